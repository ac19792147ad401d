//! Edit any one key of a spec or of `tieout.yaml`: if a failure goes, `diff` says so.

use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use proptest::{prop_assert, strategy::Strategy};
use serde_json::Value;

use crate::support::Project;

const FILES: [&str; 2] = ["specs/put.yaml", "tieout.yaml"];

/// Nearly every check fails, each in its own way. Numbers are quoted to keep their digits.
const DOCUMENTS: &str = "
- format: '1'
  model: black
  cases: '4'
  inputs: {rate: 4%, vol: '0.03'}
  params: {cap: '5'}
  let: {room: cap - put}
  tables:
    typed: {given: [spot], expect: [put], cells: {x: none}, rows: [['99', '1.690'], ['98', x]]}
    noisy: {given: [spot], expect: [put], tolerance: {put: {sigmas: '3', max_se: '0.005'}}, rows: [['99', '1.688']]}
    grid: {given: [spot], across: {vol: ['3']}, unit: {vol: '%'}, expect: [put], rows: [{row: ['99', '1.7'], tolerance: {abs: '0.01'}}]}
    known: {given: [spot], expect: [put], rows: [['99', '1.688'], ['98', '2.000'], ['97', '3.000']]}
  properties:
    capped: {over: {spot: {from: '90', to: '110'}}, where: spot < 109, holds: room >= 0}
    gap: {over: {spot: {from: '95', to: '105'}}, examples: [{spot: '99.5'}], holds: put > 0 and abs(spot - 99.5) > 0.001}
    large: {over: {spot: ['99', '100']}, somewhere: put > 2}
    agrees: {variants: {c: {pricer: other}}, tolerance: {abs: '0.3'}, holds: call ~= c.call}
    curve: {sweep: {spot: ['98', '99']}, holds: max(put) <= 2}
  findings:
    stale: {kind: erratum, checks: {known/spot=99/put: '1.5'}, reason: Misprinted.}
    small: {kind: waiver, checks: [known/spot=98/put], up_to: '0.3', expires: '2026-06-30', owner: Desk, reason: Known.}
    lapsed: {kind: waiver, checks: [known/spot=97/put], up_to: '1', expires: '2025-06-30', owner: Desk, reason: Known.}
- pricers:
    desk: {command: tieout price --stdin, jobs: '1', outputs: {call: =call + 0.5, put_se: '0.01'}}
    other: {command: tieout price --stdin, jobs: '1', inputs: {strike: =strike}}
";

/// Keys to add to any map, and values to put in place of any text.
const ADDITIONS: &str = "{
    tolerance: {abs: '9'}, inputs: {strike: '90'}, ignore: [spot], where: spot > 100, cases: '1',
    cells: {'1.690': '1.688'}, params: {spot: '100'}, let: {put: call}, pricer: builtin, abs: '9',
    integer: 'true', outputs: {call: =call}, decimals: '0', version: '2', over: {strike: ['50', '120']}}";
const TEXTS: [&str; 9] = [
    "1.688",
    "2.348",
    "builtin",
    "desk",
    "call",
    "=call",
    "put > 0",
    "spot > 100",
    "2027-01-01",
];
const FACTORS: [f64; 6] = [0.0, 0.5, 0.95, 1.05, 2.0, 1e3];

/// The JSON pointer of every value below `value`.
fn pointers(value: &Value, at: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map
            .iter()
            .map(|(key, it)| (key.replace('/', "~1"), it))
            .collect(),
        Value::Array(list) => (0..)
            .map(|index: u32| index.to_string())
            .zip(list)
            .collect(),
        _ => Vec::new(),
    };
    let below = |(key, child): (String, &Value)| {
        let at = format!("{at}/{key}");
        [pointers(child, &at), vec![at]].concat()
    };
    children.into_iter().flat_map(below).collect()
}

fn edit(value: &mut Value, removes: bool, choice: Index) {
    let additions: Value = serde_yaml::from_str(ADDITIONS).unwrap();
    let additions = Vec::from_iter(additions.as_object().unwrap().clone());
    match value {
        Value::Object(map) if removes && !map.is_empty() => {
            let key = map.keys().nth(choice.index(map.len())).unwrap().clone();
            map.remove(&key);
        }
        Value::Object(map) => map.extend([choice.get(&additions).clone()]),
        Value::Array(list) => drop(list.remove(choice.index(list.len()))),
        Value::String(text) => match text.parse::<f64>() {
            Ok(number) => *text = (number * choice.get(&FACTORS)).to_string(),
            Err(_) => *text = (*choice.get(&TEXTS)).to_owned(),
        },
        _ => {}
    }
}

/// The ids of the red checks, which are saved as `result`; none if the documents are invalid.
fn failures(project: &Project, documents: &Value, result: &str) -> Option<BTreeSet<String>> {
    for (index, file) in FILES.into_iter().enumerate() {
        project.write(file, format!("{:#}", documents[index]));
    }
    let outcome = project.check(&["--pricer", "desk", "--with", "other", "--format", "json"]);
    let run = (outcome.code != 2).then(|| outcome.json())?;
    project.write(result, &outcome.stdout);
    let checks = run["checks"].as_array()?.iter();
    let red = checks.filter(|it| it["verdict"] == "fail" || it["verdict"] == "error");
    Some(red.map(|it| it["id"].to_string()).collect())
}

#[test]
fn no_edit_of_one_key_takes_a_failure_away_unseen() {
    let (project, documents) = (Project::new(), serde_yaml::from_str(DOCUMENTS).unwrap());
    let before = failures(&project, &documents, "a.json").unwrap();
    assert_eq!(before.len(), 12, "{before:#?}");
    let edits = (
        select(pointers(&documents, "")),
        proptest::bool::ANY,
        proptest::arbitrary::any::<Index>(),
    );
    let config = Config {
        cases: 150,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let mended = Cell::new(0);
    let outcome = runner.run(&edits.no_shrink(), |(pointer, removes, choice)| {
        let mut edited = documents.clone();
        edit(edited.pointer_mut(&pointer).unwrap(), removes, choice);
        if failures(&project, &edited, "b.json").is_some_and(|after| !after.is_superset(&before)) {
            mended.set(mended.get() + 1);
            let gate = project.run(&["diff", "a.json", "b.json", "--fail-on", "weakened"]);
            let now = edited.pointer(&pointer).unwrap();
            prop_assert!(gate.code == 1, "{pointer} is now {now}\n{}", gate.text());
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(
        mended.get() >= 15,
        "only {} edits took a failure away",
        mended.get()
    );
}
