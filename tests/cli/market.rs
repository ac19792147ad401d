//! Dates, lists and market data, from a spec to a pack.

use crate::support::{Outcome, Project};

const CURVE: &str =
    "USD zero curve\n\nDays;Zero (%);Pillar\n30;3,0;31/01/2027\n365;3,5;01/02/2028\n";
const DATA: &str = "data: {usd: {file: usd.csv, columns: {zero: 'Zero (%)', days: Days}, unit: {zero: '%'}}}\n\
    inputs: {curve: =usd}\n";

/// A spec on a model of its own, with the input `x` in `role`.
fn project(role: &str, body: &str) -> Project {
    let project = Project::new();
    let head = format!(
        "format: 1\nmodel: m\nmodels: {{m: {{inputs: {{x: {role}, curve: rate}}, outputs: [y]}}}}\n"
    );
    project
        .write("specs/s.yaml", head + body)
        .write("specs/usd.csv", CURVE);
    project
}

fn check(project: &Project, y: &str, more: &[&str]) -> Outcome {
    let pricer = project.pricer(&format!("{{'y': {y}}}"));
    project.check(&[&["--pricer", pricer], more].concat())
}

#[test]
fn a_range_of_dates_is_sampled_and_shrunk() {
    let project = project(
        "date",
        "properties:\n  p: {over: {x: {from: 2020-03-17, to: 2030-12-31}}, increasing: {y: x}, holds: y == year(x)}",
    );
    let run = check(&project, "int(x[:4])", &["--format", "json"]).exits(0);
    assert!(run.stdout.contains("\"2020-03-17\"") && run.stdout.contains("dates_x"));
    check(&project, "int(x[:4]) * (x < '2025-06')", &[])
        .exits(1)
        .says("x=2026-01-01");
}

#[test]
fn a_sweep_runs_along_dates() {
    let project = project(
        "date",
        "properties:\n  p: {sweep: {x: {from: 2026-01-01, to: 2026-03-02, points: 3}}, holds: argmax(y) == 2026-01-31}",
    );
    check(&project, "int(x[8:])", &[]).exits(0);
    check(&project, "int(x[5:7])", &[])
        .exits(1)
        .says("off by 30 days");
}

#[test]
fn a_cell_expects_a_date() {
    let project = project(
        "date",
        "tables:\n  t: {given: [x], expect: [y], rows: [[2026-02-03, 2026-02-28]]}",
    );
    check(&project, "x[:8] + '28'", &[]).exits(0);
    check(&project, "x[:8] + '27'", &[])
        .exits(1)
        .says("expected 2026-02-28, found 2026-02-27");
    project.edit("specs/s.yaml", "2026-02-03", "2026-02-30");
    check(&project, "x", &[]).exits(2).says("must be a date");
    Project::with_spec("tables:\n  t: {given: [spot], expect: [put], rows: [[99, 2026-02-28]]}")
        .check(&[])
        .exits(2)
        .says("is not a number");
}

#[test]
fn a_misuse_of_types_is_an_error_in_the_spec() {
    for (claim, problem) in [
        ("y > 2 * x", "a date stands where a number is needed"),
        ("y > 0 and x > 5", "a date is compared with a number"),
        ("y > year(3)", "where a date is needed"),
        ("y > curve.zeros", "no `zeros`"),
        ("y > curve.zero[2]", "no entry [2]"),
        ("y > curve.zero + [1, 2, 3]", "differ in length"),
        ("corr(y, y) > 0.8", "vacuous"),
        ("y > std(3)", "where a list is needed"),
        ("count(y + 1) > 0", "where a condition is needed"),
    ] {
        let over = "over: {x: {from: 2020-01-01, to: 2021-01-01}}";
        let project = project(
            "date",
            &format!("{DATA}properties:\n  p: {{{over}, holds: '{claim}'}}"),
        );
        check(&project, "1", &[]).exits(2).says(problem);
    }
}

#[test]
fn a_claim_must_meet_an_entry() {
    for claim in [
        "holds: y >= 0",
        "holds: sum(y) >= 0",
        "holds: count(y < 0) == 0",
        "somewhere: y > 0",
    ] {
        let project = project(
            "amount",
            &format!("properties:\n  p: {{over: {{x: [1, 2]}}, {claim}}}"),
        );
        check(&project, "[5] * (x - 1)", &[]).exits(0);
        check(&project, "[]", &[])
            .exits(1)
            .says("only ever met an empty list");
    }
}

#[test]
fn variants_and_params_set_parts_of_a_curve() {
    let body = "properties:
  p:
    params: [k]
    over: {k: {from: 0, to: 1, integer: true}}
    inputs: {'curve.days[0]': 31}
    variants:
      up: {inputs: {curve.zero: =curve.zero + 1%}}
      one: {inputs: {'curve.zero[k]': '=curve.zero[k] * 2'}}
      cut: {inputs: {curve: '=curve[:k]'}}
    holds:
      - up.y.zero ~= [4%, 4.5%] and up.y.days == [31, 365]
      - sum(one.y.zero - y.zero) ~= usd.zero[k]
      - len(cut.y.days) == k";
    check(&project("amount", &format!("{DATA}{body}")), "curve", &[]).exits(0);
}

#[test]
fn every_kind_of_data_file_is_read() {
    let claim = "properties:\n  p: {inputs: {curve: =usd}, holds: 'y.Days == [30, 365] and y.Pillar[1] == 2028-02-01'}";
    let project = project(
        "amount",
        &format!("data: {{usd: {{file: usd.csv}}}}\n{claim}"),
    );
    check(&project, "curve", &[]).exits(0);
    project.edit("specs/usd.csv", "3,5", "#N/A");
    check(&project, "curve", &[]).exits(2).says("usd.csv:5");
    let document = r#"{"Days": [30, 365], "Pillar": ["2027-01-31", "2028-02-01"]}"#;
    for (old, new) in [("usd.csv", "usd.json"), ("usd.json", "a.yaml")] {
        project
            .write(&format!("specs/{new}"), document)
            .edit("specs/s.yaml", old, new);
        check(&project, "curve", &[]).exits(0);
    }
    project.edit("specs/a.yaml", "365", "null");
    check(&project, "curve", &[]).exits(2).says(".Days[1]");
}

#[test]
fn results_name_the_data_and_the_repeat_command_finds_it() {
    let table = "tables:\n  t:\n    params: [shift]\n    given: [shift]\n    expect: [up.y]\n    \
        variants: {up: {inputs: {curve.zero: =curve.zero + shift}}}\n    rows: [[0.5, 9.000]]";
    let project = project("amount", &format!("{DATA}{table}"));
    let run = check(&project, "curve['zero'][0]", &["--format", "json"]).exits(1);
    assert!(!run.stdout.contains("0.535"), "{}", run.stdout);
    let failure = run.find("s/t/shift=0.5/up.y");
    assert_eq!(
        failure["inputs"]["curve"],
        "=replace(usd, \"zero\", usd.zero + 0.5)"
    );
    let command = failure["detail"]["repeat"][0].as_str().unwrap();
    project.shell(command).exits(0).says("y:  0.53");
}

#[test]
fn a_pack_holds_the_data_once_and_diff_sees_it_change() {
    let project = project(
        "amount",
        &format!("{DATA}properties:\n  p: {{over: {{x: [1, 2]}}, holds: y > 0}}"),
    );
    let mapping =
        "format: 1\npricers:\n  desk: {command: python3 pricer.py, inputs: {zeros: =curve.zero}}";
    project
        .write("tieout.yaml", mapping)
        .pricer("{'y': x * zeros[0]}");
    let pack = |name| {
        project
            .run(&["pack", "--pricer", "desk", "--out", name])
            .exits(0)
    };
    pack("a.zip");
    project.shell("python3 -m zipfile -e a.zip a").exits(0);
    assert_eq!(project.read("a/files/specs/usd.csv"), CURVE);
    for file in ["a/calls.jsonl", "a/result.json"] {
        assert!(!project.read(file).contains("0.035"), "{file}");
    }
    project.edit("specs/usd.csv", "3,5", "5,5");
    project.run(&["verify", "a.zip", "--replay"]).exits(0);
    pack("b.zip");
    project.run(&["diff", "a.zip", "b.zip"]).says("data.usd");
}
