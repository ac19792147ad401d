use super::*;
use crate::checker::Checker;
use crate::pricer::{Builtin, Fault, Identity, Pricer};
use crate::run::{Diagnosis, SpecPower};
use crate::value::{Inputs, Outputs, Refusal, Request, Signature};

/// Black's model, with a fault in how it reads its inputs and another in what it reports.
struct Faulty(fn(Inputs) -> Inputs, fn(&Inputs, &str, f64) -> f64);

impl Pricer for Faulty {
    fn identity(&self) -> Identity {
        Identity::new("faulty")
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        let answer = |request: &Request| {
            let read = Request::new("black", (self.0)(request.inputs().clone()));
            let outputs = Builtin.price(&[read]).unwrap().remove(0)?;
            let report = |(name, value): (&str, &crate::Value)| {
                (
                    name.to_owned(),
                    (self.1)(request.inputs(), name, value.as_number().unwrap()),
                )
            };
            Ok(outputs.iter().map(report).collect())
        };
        Ok(requests.iter().map(answer).collect())
    }
}

fn get(inputs: &Inputs, name: &str) -> f64 {
    inputs.number(name).unwrap()
}

fn reading(fault: fn(Inputs) -> Inputs) -> Faulty {
    Faulty(fault, |_, _, value| value)
}

fn reporting(fault: fn(&Inputs, &str, f64) -> f64) -> Faulty {
    Faulty(|inputs| inputs, fault)
}

/// A table of both outputs to `decimals`, with every input varied.
fn thorough(decimals: usize) -> String {
    let names = ["spot", "strike", "maturity", "vol", "rate", "carry"];
    let row = |step: f64| {
        let values = [
            91.0 + 3.0 * step,
            104.0 - step,
            0.3 + 0.4 * step,
            0.35 - 0.04 * step,
            0.07 - 0.01 * step,
            0.013 * (step - 1.5),
        ];
        let values = values.map(|value| (value * 1e4).round() / 1e4);
        let outputs = Builtin
            .price(&[Request::new(
                "black",
                names.into_iter().zip(values).collect(),
            )])
            .unwrap()
            .remove(0)
            .unwrap();
        let given = values.map(|value| value.to_string()).join(", ");
        format!(
            "[{given}, {:.decimals$}, {:.decimals$}]",
            get(&outputs, "put"),
            get(&outputs, "call")
        )
    };
    let rows: Vec<String> = (0..6).map(|step| row(f64::from(step))).collect();
    format!(
        "tables: {{t: {{given: [{}], expect: [put, call], rows: [{}]}}}}",
        names.join(", "),
        rows.join(", ")
    )
}

fn with_spec<T>(
    body: &str,
    pricer: &dyn Pricer,
    work: impl FnOnce(&Checker, &crate::spec::Suite) -> T,
) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("s.yaml"),
        format!("format: 1\nmodel: black\n{body}"),
    )
    .unwrap();
    let checker = Checker::new(pricer);
    work(&checker, &checker.load([folder.path()]).unwrap())
}

fn power_of(body: &str) -> SpecPower {
    with_spec(body, &Builtin, |checker, suite| {
        match measure(suite, &checker.pricers, &checker.options).unwrap() {
            Measured::Power(mut specs) => specs.remove(0),
            Measured::Red(run) => panic!("{run}"),
        }
    })
}

fn diagnoses(body: &str, pricer: &dyn Pricer) -> Vec<Diagnosis> {
    with_spec(
        body,
        pricer,
        |Checker {
             pricers, options, ..
         },
         suite| {
            diagnose(
                &crate::check::run(suite, pricers, options).unwrap(),
                suite,
                pricers,
                options,
            )
            .unwrap()
        },
    )
}

#[test]
fn a_thorough_table_catches_everything() {
    let power = power_of(&thorough(10));
    assert_eq!((&power.missed, power.percent()), (&Vec::new(), 100.0));
    assert!(
        power.caught.len() > 25 && power.never_varied.is_empty() && power.never_checked.is_empty()
    );
}

#[test]
fn a_thin_table_is_told_what_it_misses() {
    let power =
        power_of("tables: {t: {given: [spot], expect: [put], rows: [[99, 1.688], [98, 2.348]]}}");
    let missed = |text: &str| {
        power
            .missed
            .iter()
            .find(|missed| missed.mistake.contains(text))
    };
    assert!(
        missed("`carry` is negated")
            .unwrap()
            .advice
            .contains("carry=0.0")
    );
    assert!(
        missed("`call` is scaled by 1.01")
            .unwrap()
            .advice
            .contains("`call`")
    );
    assert!(missed("single precision").is_some() && missed("`put` is scaled").is_none());
    assert_eq!(power.never_checked, ["black.call"]);
    assert_eq!(power.never_varied.len(), 5);
    // 2.34791 lies 0.00009 under its cell and 1.68810 as much over, with 0.001 allowed.
    assert_eq!(power.smallest_bias["black.put"], Some(0.0005));
}

#[test]
fn a_mistake_without_effect_is_neither_caught_nor_missed() {
    let body = "tables: {t: {model: bivariate-normal, inputs: {a: 0.5, b: -0.3, rho: 0.99}, expect: [cdf], rows: [[0.382088577739]]}}";
    let power = power_of(body);
    assert_eq!(
        power.without_effect,
        ["bivariate-normal: two inputs swapped: `a` and `b` are swapped"]
    );
}

#[test]
fn power_is_not_measured_on_a_failing_pricer() {
    with_spec(
        &thorough(4),
        &reporting(|_, _, value| value + 1.0),
        |checker, suite| {
            assert!(matches!(
                measure(suite, &checker.pricers, &checker.options),
                Ok(Measured::Red(_))
            ));
        },
    );
}

#[test]
fn each_kind_of_mistake_is_named_first() {
    fn scaled(inputs: Inputs, name: &str, factor: f64) -> Inputs {
        let value = get(&inputs, name) * factor;
        inputs.with(name, value)
    }
    for (pricer, expected) in [
        (
            reading(|it| scaled(it, "maturity", 360.0 / 365.0)),
            "all 12 failures vanish if `maturity` is scaled by 365/360",
        ),
        (
            reading(|it| scaled(it, "rate", 0.01)),
            "`rate` is multiplied by 100",
        ),
        (
            reading(|it| scaled(it, "carry", -1.0)),
            "`carry` is negated",
        ),
        (
            reading(|it| it.clone().with("rate", libm::log1p(get(&it, "rate")))),
            "annual for continuous",
        ),
        (
            reading(|it| it.clone().with("vol", get(&it, "vol").sqrt())),
            "`vol` is squared",
        ),
        (
            reading(|it| {
                it.clone()
                    .with("rate", get(&it, "carry"))
                    .with("carry", get(&it, "rate"))
            }),
            "`rate` and `carry` are swapped",
        ),
        (reading(|it| it.with("carry", 0.0)), "`carry` held at 0"),
        (
            reading(|it| it.with("vol", 0.25)),
            "changing `vol` moves no failing value, and it moves the built-in",
        ),
        (
            reporting(|it, _, value| value * libm::exp(get(it, "rate") * get(it, "maturity"))),
            "missing discounting",
        ),
        (
            reporting(|_, name, value| if name == "put" { value * 1.02 } else { value }),
            "`put` is divided by 1.02",
        ),
        (
            reporting(|_, name, value| if name == "call" { value - 0.25 } else { value }),
            "`call` is shifted by 0.25",
        ),
        (
            reporting(|_, _, value| f64::from(value as f32)),
            "single precision",
        ),
    ] {
        let found = diagnoses(&thorough(9), &pricer);
        let first = found[0]
            .causes
            .first()
            .unwrap_or_else(|| panic!("{expected}: {found:?}"));
        assert!(
            first.confident && first.text.contains(expected),
            "{expected}: {found:?}"
        );
    }
}

const THREE_PUTS: &str =
    "given: [spot], expect: [put], rows: [[100, 1.150], [99, 1.688], [98, 2.348]";

#[test]
fn a_constant_is_not_sure_while_an_input_is_never_varied() {
    // Discounting at 7 times the rate is one factor only because rate and maturity are fixed.
    let pricer = reading(|it| it.clone().with("rate", 7.0 * get(&it, "rate")));
    let found = diagnoses(&format!("tables: {{t: {{{THREE_PUTS}]}}}}"), &pricer);
    let first = &found[0].causes[0];
    assert!(
        !first.confident && first.text.contains("`rate`"),
        "{found:?}"
    );
}

#[test]
fn a_mistake_is_not_sure_if_a_constant_fits_as_well() {
    let undiscounted = reporting(|it, _, value| value * libm::exp(get(it, "rate")));
    let found = diagnoses(&format!("tables: {{t: {{{THREE_PUTS}]}}}}"), &undiscounted);
    let first = &found[0].causes[0];
    assert!(
        !first.confident && first.mistake.starts_with("missing discounting"),
        "{found:?}"
    );
}

#[test]
fn a_clamped_input_is_not_taken_for_an_ignored_one() {
    let clamped = reading(|it| it.clone().with("vol", get(&it, "vol").min(0.1)));
    assert_eq!(diagnoses(&thorough(6), &clamped)[0].causes, []);
}

#[test]
fn only_the_first_cause_is_sure() {
    let found = diagnoses(
        &thorough(6),
        &reporting(|_, name, it| if name == "put" { -it } else { it }),
    );
    let sure: Vec<bool> = found[0].causes.iter().map(|it| it.confident).collect();
    assert_eq!(sure, [true, false], "{found:?}");
}

#[test]
fn an_input_that_moves_nothing_in_an_unknown_model_is_a_hint() {
    let declared =
        "models: {own: {inputs: [spot, strike, maturity, vol, rate, carry], outputs: [put, call]}}";
    let table = thorough(6).replace("{given", "{model: own, given");
    let found = diagnoses(
        &format!("{declared}\n{table}"),
        &reading(|it| it.with("vol", 0.25)),
    );
    let causes: Vec<_> = found[0]
        .causes
        .iter()
        .map(|it| (&*it.mistake, it.confident))
        .collect();
    assert_eq!(causes, [("an ignored input: `vol`", false)]);
}

#[test]
fn a_correction_is_as_long_as_the_rest_of_its_column() {
    // The put is 3.112; without its last digit the cell would pass, but only by being vaguer.
    let found = diagnoses(
        &format!("tables: {{t: {{{THREE_PUTS}, [97, 3.116]]}}}}"),
        &Builtin,
    );
    assert_eq!((found[0].failures, &found[0].causes), (1, &Vec::new()));
}

#[test]
fn no_cause_is_named_that_would_break_a_passing_cell() {
    let long_only = reporting(|it, _, value| {
        if get(it, "maturity") > 1.0 {
            value * 1.02
        } else {
            value
        }
    });
    let found = diagnoses(&thorough(4), &long_only);
    assert_eq!(
        (found.len(), found[0].failures, &found[0].causes),
        (1, 8, &Vec::new())
    );
    assert!(found[0].separators.contains(
        &"cells fail exactly where `maturity` is 1.1 or more (they pass at 0.7)".to_owned()
    ));
}

#[test]
fn a_lone_cell_is_tried_as_a_misprint() {
    for (typed, expected) in [
        ("2.438", "2.348 with two digits swapped"),
        ("23.48", "2.348 with its point shifted"),
        (r#""2\u200b3.48""#, "2.348 with its point shifted"),
        ("0.2348", "2.348 with its point shifted"),
        ("-2.348", "2.348 with its sign"),
        ("2.48", "2.348 with a digit dropped"),
        ("2.3348", "2.348 with a digit too many"),
        ("2.848", "2.348 with one digit wrong"),
        ("1.688", "its neighbour s/t/spot=99/put"),
    ] {
        let body = format!(
            "tables: {{t: {{given: [spot], expect: [put], rows: [[100, 1.150], [99, 1.688], [98, {typed}]]}}}}"
        );
        let found = diagnoses(&body, &Builtin);
        assert!(
            found[0]
                .causes
                .first()
                .is_some_and(|it| it.text.contains(expected)),
            "{typed}: {found:?}"
        );
    }
}
