//! `power` and `check --diagnose`, on the built-in pricer and on a child process.

use crate::support::Project;

const THIN: &str =
    "tables: {t: {given: [spot], expect: [put], rows: [[99, 1.688], [98, 2.348], [97, 3.112]]}}";

#[test]
fn power_lists_what_a_thin_spec_misses_and_gates_on_the_share() {
    let project = Project::with_spec(THIN);
    project.run(&["power"]).exits(0).snapshot("power-thin");
    project
        .run(&["power", "--min", "100"])
        .exits(1)
        .says("FAIL: a spec catches less than 100%");
    let result = project
        .run(&["power", "--min", "50", "--format", "json"])
        .exits(0)
        .json();
    assert_eq!(result["specs"][0]["never_checked"][0], "black.call");
    project.run(&["power", "--min", "101"]).exits(2);
}

#[test]
fn a_snapshot_catches_nothing() {
    let project = Project::with_spec(THIN);
    let without = project.run(&["power"]).exits(0).stdout;
    project.accept(&[]).exits(0);
    assert_eq!(
        project.run(&["power", "--jobs", "1"]).exits(0).stdout,
        without
    );
}

#[test]
fn an_external_pricer_is_wrapped_like_the_built_in_one() {
    let project = Project::with_spec(THIN);
    let caught = |arguments: &[&str]| {
        project
            .run(&[&["power", "--format", "json"], arguments].concat())
            .exits(0)
            .json()["specs"][0]["caught"]
            .clone()
    };
    assert_eq!(
        caught(&["--pricer", project.pricer("{'put': put, 'call': call}")]),
        caught(&[])
    );
}

#[test]
fn a_failing_pricer_has_no_power_to_measure() {
    let project = Project::with_spec(THIN);
    project
        .run(&["power", "--pricer", project.pricer("{'put': 1}")])
        .exits(1)
        .says("mend these failures first");
}

#[test]
fn nor_has_one_that_fails_as_it_exits_or_stops_answering() {
    let project = Project::with_spec(THIN);
    let power = |pricer| {
        project
            .run(&["power", "--jobs=1", "--pricer", pricer])
            .exits(3)
    };
    power("sh -c 'tieout price --stdin; exit 1'").says("after answering");
    // The first mistaken volatility ends it for good.
    let once = "{'put': put} if vol == 0.03 and not open('ok').read() else open('ok', 'w').write('no') / 0";
    project.write("ok", "");
    power(project.pricer(once)).says("must go on answering");
}

#[test]
fn a_spec_that_never_asks_the_pricer_catches_nothing() {
    let project = Project::with_spec(THIN);
    let sums =
        "tables: {t: {given: [spot], let: {twice: 2 * spot}, expect: [twice], rows: [[1, 2.0]]}}";
    project.write(
        "specs/sums.yaml",
        format!("format: 1\nmodel: black\n{sums}"),
    );
    project.run(&["power", "--min=1"]).exits(1).says("sums");
}

#[test]
fn the_report_can_carry_the_power() {
    let project = Project::with_spec(THIN);
    project
        .check(&["--power", "--report", "report.html"])
        .exits(0);
    assert!(project.read("report.html").contains("black.call"));
}

#[test]
fn diagnose_names_the_mistake_or_says_that_it_found_none() {
    let project = Project::with_spec(&THIN.replace("1.688", "1.68810").replace("2.348", "2.34791"));
    let diagnosed = |outputs: &str| {
        project
            .check(&["--diagnose", "--pricer", project.pricer(outputs)])
            .exits(1)
    };
    diagnosed("{'put': put * math.exp(rate * maturity)}")
        .says("all 3 failures vanish if amounts are scaled by exp(-rate * maturity)");
    diagnosed("{'put': put + (spot - 96) ** 2}").says("no cause found");
}
