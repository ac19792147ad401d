use std::sync::Mutex;

use super::*;
use crate::pricer::{Fault, Identity, Pricer};
use crate::value::{Answer, Inputs, Outputs, Request, Signature};

/// Gives one answer to everything, and remembers the last question.
struct Fixed {
    answer: Outputs,
    asked: Mutex<String>,
}

impl Pricer for Fixed {
    fn identity(&self) -> Identity {
        Identity::new("fixed")
    }

    fn describe(&self, _: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        for request in requests {
            let wanted: Vec<&str> = request.output_names().collect();
            *self.asked.lock().unwrap() = format!(
                "{} {} -> {}",
                request.model,
                request.inputs,
                wanted.join(" ")
            );
        }
        Ok(vec![Ok(self.answer.clone()); requests.len()])
    }
}

fn desk(yaml: &str, answer: &str) -> Translated<Fixed> {
    let document = Document::parse(FILE, &format!("pricers:\n  desk: {yaml}")).unwrap();
    let project = Project::from_document(document).unwrap();
    let (answer, asked) = (serde_json::from_str(answer).unwrap(), Mutex::default());
    let mappings = project.pricers["desk"].mappings.clone();
    Translated::new(Fixed { answer, asked }, Identity::new("desk"), mappings)
}

fn ask(pricer: &Translated<Fixed>, vol: f64, wanted: &[&str]) -> String {
    let inputs = Inputs::new()
        .with("vol", vol)
        .with("strike", 50.0)
        .with("carry", 0.0);
    let request = Request::new("black", inputs).with_outputs(wanted.iter().copied());
    let answer = pricer.price(&[request]).unwrap().remove(0);
    answer.map_or_else(|no| no.to_string(), |yes| yes.to_string())
}

#[test]
fn rules_replace_the_inputs_that_they_read_and_the_rest_pass() {
    let pricer = desk(
        "{inputs: {Vol: =vol * 100, Type: call}, outputs: {put: =PV * inputs.strike},
         models: {black: {model: B76, inputs: {Type: put}, ignore: [carry]}}}",
        r#"{"PV": 0.5, "call": 3}"#,
    );
    assert_eq!(ask(&pricer, 0.25, &["put", "call"]), "call=3 put=25");
    let asked = pricer.inner.asked.lock().unwrap();
    assert_eq!(*asked, "B76 Type=put Vol=25 strike=50 -> PV call");
}

#[test]
fn each_kind_of_output_comes_through_a_rule_as_what_it_is() {
    for (rule, theirs, ours) in [
        ("Net PV", r#"{"Net PV": 2}"#, "put=2"),
        (
            "=put / 4",
            r#"{"put": 2, "put_se": 1}"#,
            "put=0.5 put_se=0.25",
        ),
        ("=-2 * PV", r#"{"PV": 2, "PV_se": 1}"#, "put=-4 put_se=2"),
        ("=2 * PV", r#"{"PV": 2, "PV_se": -1}"#, "put=4 put_se=-1"),
        ("=2 * PV", r#"{"PV": 2, "put_se": 1}"#, "put=4"),
        ("=2 * PV", r#"{"PV": "none"}"#, "put=none"),
        ("'=if(true, 1, PV)'", r#"{"PV": null}"#, "put=NaN"),
        ("PV", r#"{"PV": "Infinity"}"#, "put=Infinity"),
        (
            "=2 * PV",
            r#"{"pv": 2, "put": 1}"#,
            "cannot map `put` (tieout.yaml:2): the output `PV` is missing: did you mean `pv`?",
        ),
    ] {
        let pricer = desk(&format!("{{outputs: {{put: {rule}}}}}"), theirs);
        assert_eq!(ask(&pricer, 0.2, &["put", "put_se"]), ours, "{rule}");
    }
}

#[test]
fn varying_an_ignored_input_is_warned_of() {
    let pricer = desk("{ignore: [vol, carry]}", r#"{"put": 1}"#);
    ask(&pricer, 0.2, &["put"]);
    assert!(pricer.warnings().is_empty());
    ask(&pricer, 0.3, &["put"]);
    assert!(matches!(&pricer.warnings()[..], [one] if one.message().contains("`vol`")));
}

#[test]
fn a_rule_without_a_value_refuses_the_request_and_names_its_line() {
    let pricer = desk("{inputs: {Vol: =ln(carry)}}", r#"{"put": 1}"#);
    assert_eq!(
        ask(&pricer, 0.2, &["put"]),
        "cannot map `Vol` (tieout.yaml:2): ln(0) is -Infinity"
    );
}
