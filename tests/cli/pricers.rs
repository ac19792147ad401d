//! Someone else's pricer: commands, tieout.yaml, and variants that name another pricer.

use serde_json::{Value, json};

use crate::specs::SPEC;
use crate::support::{Outcome, Project, REPOSITORY, assert_stored};

const CHALLENGE: &str = "
properties:
  agrees:
    over: {spot: {from: 80, to: 120}}
    variants: {other: {pricer: rival}}
    holds: put ~= other.put
";

/// Takes the volatility in percent and the term in days, and gives the put in cents.
const DESK: &str = r#"
import json, math, sys
for request in map(json.loads, sys.stdin):
    x = request["inputs"]
    assert request["model"] == "European" and x["Type"] == "put" and "carry" not in x, request
    years = x["Days"] / 365
    deviation = x["Vol"] / 100 * math.sqrt(years)
    d = math.log(x["spot"] / x["strike"]) / deviation + deviation / 2
    owed = x["strike"] * math.erfc((d - deviation) / 2**0.5) - x["spot"] * math.erfc(d / 2**0.5)
    outputs = {"PV": 50 * owed * math.exp(-x["rate"] * years), "Call PV": 7}
    print(json.dumps({"id": request["id"], "outputs": outputs}), flush=True)
"#;

/// The id and verdict of each cell and property.
pub fn verdicts(outcome: &Outcome) -> Vec<(Value, Value)> {
    let run = outcome.json();
    let checks = run["checks"].as_array().unwrap().iter();
    let judged = checks.filter(|check| check["kind"] == "cell" || check["kind"] == "property");
    let verdicts: Vec<_> = judged
        .map(|it| (it["id"].clone(), it["verdict"].clone()))
        .collect();
    assert!(!verdicts.is_empty());
    verdicts
}

pub fn desk_project() -> Project {
    let project = Project::with_spec(SPEC);
    project
        .write("tieout.yaml", include_str!("../fixtures/tieout-1.yaml"))
        .write("curves.csv", "abc")
        .write("desk.py", DESK);
    project
}

#[test]
fn the_protocol_changes_no_verdict_and_no_value_of_a_bundled_spec() {
    let (project, spec) = (
        Project::new(),
        format!("{REPOSITORY}/specs/chateau-2016.yaml"),
    );
    let built_in = project.check(&[&spec, "--format=json"]).exits(0);
    let piped = ["--pricer", "tieout price --stdin", "--jobs=2"];
    let piped = project.check(&[&[&spec, "--format=json"], &piped[..]].concat());
    let values = |outcome: Outcome| -> Vec<_> {
        let run = outcome.json();
        let pick = |check: &Value| ["id", "verdict", "actual"].map(|key| check[key].clone());
        run["checks"].as_array().unwrap().iter().map(pick).collect()
    };
    assert!(values(piped.exits(0)) == values(built_in));
}

#[test]
fn a_stored_tieout_yaml_maps_names_and_units_and_has_its_own_snapshots() {
    let project = desk_project();
    project
        .check(&["--pricer=desk"])
        .exits(0)
        .says("run `tieout accept --pricer desk --reason");
    project.accept(&["--pricer=desk"]).exits(0);
    assert!(project.path("snapshots/desk/put.json").exists());
    let run = project
        .check(&["--pricer=desk", "--locked", "--format=json"])
        .exits(0);
    assert_eq!(verdicts(&run), verdicts(&project.check(&["--format=json"])));
    let pricer = &run.json()["pricer"];
    assert_eq!(
        (&pricer["name"], &pricer["version"]),
        (&json!("desk"), &json!("4.20"))
    );
    let files: Vec<&String> = pricer["files"].as_object().unwrap().keys().collect();
    assert_eq!(files, ["curves.csv", "desk.py", "python3", "tieout.yaml"]);
    let price = ["price", "black", "--pricer=desk", "--output=call"];
    assert_eq!(project.run(&price).exits(0).stdout.trim(), "call:  7");
}

#[test]
fn a_finding_may_be_limited_to_a_named_pricer() {
    let waiver = "findings:\n  W: {kind: waiver, pricer: rough, checks: [prices], up_to: 0.1, \
                  owner: validator@example.com, expires: 2026-12-31, reason: Rounds.}";
    let project = Project::with_spec(&format!("{SPEC}{waiver}"));
    let command = project.pricer("{'put': put + 0.01}");
    project.write(
        "tieout.yaml",
        format!("pricers: {{rough: {{command: {command}}}}}"),
    );
    project.check(&["--pricer=rough"]).exits(0).says("waived");
    project.check(&["--pricer", command]).exits(1);
    assert_eq!(project.check(&[]).exits(0).stderr, "");
    project.write("tieout.yaml", "pricers: {tough: {command: tough}}");
    let warned = project.check(&[]).exits(0);
    for words in ["`W` covers nothing: `rough`", "did you mean `tough`?"] {
        assert!(warned.stderr.contains(words), "{}", warned.stderr);
    }
}

#[test]
fn a_variants_pricer_runs_only_when_it_is_allowed() {
    let project = Project::with_spec(CHALLENGE);
    let command = project.pricer_between("touch ran", "");
    project.write(
        "tieout.yaml",
        format!("pricers: {{rival: {{command: {command}}}}}"),
    );
    project.check(&[]).exits(2).says("--with rival");
    project
        .run(&["cases", "--pricer=rival"])
        .exits(2)
        .says("vacuous");
    project.run(&["cases"]).exits(0);
    assert!(!project.path("ran").exists());
    let run = project.check(&["--with=rival", "--format=json"]).exits(0);
    assert_eq!(run.json()["with"]["rival"]["command"], command);

    project.edit(
        "tieout.yaml",
        command,
        project.pricer("{'put': put + (spot > 110)}"),
    );
    project
        .check(&["--with=rival"])
        .exits(1)
        .says("--pricer rival");
    project.write("pricer.py", "raise SystemExit(9)");
    project
        .check(&["--with=rival"])
        .exits(3)
        .says("the pricer `rival` exited with status 9");
}

#[test]
fn a_model_need_not_be_built_in() {
    let project = Project::new();
    let spec = "format: 1\nmodel: bond\nmodels: {bond: {inputs: [rate], outputs: [price]}}\n\
                tables: {par: {given: [rate], expect: [price], rows: [[5%, 0.9524]]}}";
    project.write("specs/bond.yaml", spec);
    let command = project.pricer("{'price': 1 / (1 + rate)}");
    assert_eq!(project.check(&["--pricer", command]).exits(0).stderr, "");
    project
        .run(&["cases"])
        .exits(0)
        .says(r#""inputs":{"rate":0.05}"#);
    project.check(&[]).exits(2).says("no built-in model");
}

#[test]
fn a_bad_choice_of_pricer_is_refused() {
    let project = desk_project();
    let refusal = |arguments: &[&str]| project.check(arguments).exits(2).text();
    let refusals = [
        &["--pricer=dsek"][..],
        &["--with=nobody"],
        &["--pricer=mainframe"],
        &["--pricer=python3 desk.py | tee log"],
        &["--pricer=python3 desk.py", "--results=curves.csv"],
        &["--pricer=desk", "--timeout=0"],
        &["--jobs=0"],
    ];
    assert_stored("pricer-choice-refusals", &refusals.map(refusal).join("\n"));
}

#[test]
fn a_bad_tieout_yaml_is_refused_at_its_line() {
    let refusal = |(old, new): (&str, &str)| {
        let project = desk_project();
        project.edit("tieout.yaml", old, new);
        project.check(&["--pricer=desk"]).exits(2).text()
    };
    let edits = [
        ("format: 1\n", "format: 2\n"),
        ("mainframe:", "../main frame:"),
        ("command:", "comand:"),
        ("python3 desk.py", "cd lib && python3 desk.py"),
        ("curves.csv", "absent.csv"),
        ("timeout: 120", "timeout: 2 min"),
        ("jobs: 2", "jobs: 0"),
        ("=vol * 100", "=vool * 100"),
        ("=vol * 100", "=vol *"),
        ("=maturity", "=term"),
        ("=PV / 100", "1.688"),
        ("call: Call", "cal: Call"),
        ("put: =PV", "ptu: =PV"),
        ("put: =PV / 100", "PV: put"),
        ("[carry]", "[cary]"),
        ("black:", "blak:"),
        ("python3 desk.py", "[]"),
        ("python3 desk.py", "[python3, [desk.py]]"),
    ];
    assert_stored("tieout-yaml-refusals", &edits.map(refusal).join("\n"));
}

#[test]
fn a_name_that_cannot_be_known_to_be_misspelt_gets_a_pointer_to_its_mapping() {
    let warnings = |(old, new): (&str, &str)| {
        let project = desk_project();
        project.edit("tieout.yaml", old, new);
        project.check(&["--pricer=desk"]).exits(3).stderr
    };
    let edits = [("{Vol:", "{Voll:"), ("put: =PV", "worth: =PV")];
    assert_stored("tieout-yaml-pointers", &edits.map(warnings).join("\n"));
}

#[test]
fn mappings_may_serve_specs_that_are_not_in_the_run() {
    let project = desk_project();
    project.edit(
        "tieout.yaml",
        "{put: =PV",
        "{puts: Total, duration: D, put: =PV",
    );
    project.edit("tieout.yaml", "black:", "block: {}\n      black:");
    assert_eq!(project.check(&["--pricer=desk"]).exits(0).stderr, "");
}

#[test]
fn price_refuses_a_mapping_that_reads_no_input() {
    let project = desk_project();
    project.edit("tieout.yaml", "=vol", "=vool");
    let outcome = project.run(&["price", "black", "--pricer=desk"]);
    outcome.exits(2).says("did you mean `vol`?");
}

#[test]
fn a_command_may_be_a_list_of_words_that_pass_as_they_are() {
    let project = desk_project();
    let guard = "import sys; assert sys.argv[1:] == ['|', r'C:\\a b', '1.50', '']";
    project.write("my desk.py", format!("{guard}{DESK}"));
    let words = r"[python3, my desk.py, '|', 'C:\a b', 1.50, '']";
    project.edit("tieout.yaml", "python3 desk.py", words);
    let run = project.check(&["--pricer=desk", "--format=json"]).exits(0);
    assert!(run.json()["pricer"]["files"]["my desk.py"].is_string());

    project.edit("tieout.yaml", words, "[python3 desk.py]");
    project.check(&["--pricer=desk"]).exits(3).says("one word");
}
