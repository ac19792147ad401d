//! The CI formats from the command line, and the commands of the example CI files.

use std::fs;

use crate::specs::table;
use crate::support::{Outcome, Project, REPOSITORY, assert_stored};

/// One check of each sort. The waiver runs out between the fixed commit's date and today.
const SPEC: &str = "
title: European put
inputs: {strike: 100, maturity: 1, rate: 4%, carry: 0, vol: 3%}
tables:
  table-1:
    given: [spot]
    expect: [put, call]
    rows:
      - [99, 1.688, 0.772]
      - [98, 2.348, null]
      - [97, 3.000, null]
properties:
  falls:
    over: {spot: {from: 80, to: 120}}
    decreasing: {put: spot}
findings:
  F1:
    kind: erratum
    checks: {table-1/spot=99/call: 0.727}
    reason: Two digits are transposed.
  F2:
    kind: waiver
    checks: [table-1/spot=97/put]
    owner: validator@example.com
    expires: 2026-02-28
    up_to: 0.2
    reason: A fix is due.
untested:
  exhibit-2: The loan data was never published.
";

#[test]
fn each_format_tells_of_failures_findings_and_gaps_and_keeps_the_exit_code() {
    let project = Project::with_spec(SPEC);
    project.edit("specs/put.yaml", "2.348", "2.384");
    project.edit("specs/put.yaml", "decreasing", "increasing");
    project
        .check(&["--report", "r.xml", "--report", "r.md"])
        .exits(1);
    for (format, file) in [
        ("junit", Some("r.xml")),
        ("markdown", Some("r.md")),
        ("github", None),
    ] {
        let printed = project.check(&["--format", format]).exits(1).stdout;
        assert_stored(&format!("ci-{format}"), &printed);
        if let Some(file) = file {
            assert_eq!(project.read(file), printed);
        }
    }
}

#[test]
fn github_annotates_an_invalid_spec() {
    let project = Project::with_spec(&SPEC.replace("expect", "expcet"));
    let outcome = project.check(&["--format", "github"]).exits(2);
    assert_stored("ci-github-invalid", &outcome.stdout);
}

#[test]
fn github_gets_ten_errors_and_ten_warnings_at_most() {
    let rows: Vec<String> = (80..95).map(|spot| format!("[{spot}, 0.100]")).collect();
    let comments: String = (0..15).map(|n| format!("  u{n}: see #12\n")).collect();
    let spec = table("", &format!("[{}]", rows.join(", "))) + "untested:\n" + &comments;
    let run = Project::with_spec(&spec)
        .check(&["--format=github"])
        .exits(1);
    let count = |start| {
        run.stdout
            .lines()
            .filter(|it| it.starts_with(start))
            .count()
    };
    assert_eq!(["::error ", "::warning "].map(count), [10, 10]);
    // The verdict takes one error; the rest are in the log.
    assert_eq!(["failure: ", "warning: "].map(count), [6, 5]);
}

fn example(name: &str) -> serde_yaml::Value {
    let text = fs::read_to_string(format!("{REPOSITORY}/examples/ci/{name}")).unwrap();
    serde_yaml::from_str(&text).unwrap()
}

/// Runs an example's script on a commit: red with no snapshot, green at the commit's date, and red
/// on a schedule, when the waiver has expired. `event` is the variable that names the trigger.
fn assert_gates(script: &str, event: &str) -> Project {
    let project = Project::with_spec(SPEC);
    project.commit();
    let run = |trigger: &str| {
        let mut shell = project.command("sh");
        shell
            .env(event, trigger)
            .env("GITHUB_STEP_SUMMARY", "summary");
        Outcome::of(shell.args(["-ec", script]))
    };
    run("push").exits(1).says("there is no snapshot");
    project.accept(&[]).exits(0);
    run("schedule").exits(1).says("expired");
    run("push").exits(0).says("as of 2026-01-31, locked");
    assert!(project.read("tieout.json").contains("\"waived\""));
    project
}

#[test]
fn the_github_example_gates_a_commit() {
    let workflow = example("github-actions.yml");
    let steps = workflow["jobs"]["check"]["steps"].as_sequence().unwrap();
    let after_installing = steps.iter().filter_map(|step| step["run"].as_str()).skip(1);
    let script = after_installing.collect::<Vec<_>>().join("\n");
    let project = assert_gates(&script, "GITHUB_EVENT_NAME");
    assert!(project.read("summary").starts_with("# tieout PASS"));
}

#[test]
fn the_gitlab_example_gates_a_commit() {
    let job = &example("gitlab-ci.yml")["tieout"];
    let project = assert_gates(job["script"][0].as_str().unwrap(), "CI_PIPELINE_SOURCE");
    let report = job["artifacts"]["reports"]["junit"].as_str().unwrap();
    assert!(project.read(report).contains("failures=\"0\""));
}
