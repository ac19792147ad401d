//! A pricer that can be asked only once, as a file of results can.

use super::*;
use Verdict::{Fail, Pass, Untested};

const CHAINED: &str = "variants: {next: {inputs: {x: =y + 1}}}";

fn once(mut checker: Checker) -> Checker {
    checker.options.one_round = true;
    checker
}

#[test]
fn only_what_needs_a_second_round_is_left_untested() {
    let desk = Desk::new(&format!(
        "tables: {{t: {{{CHAINED}, expect: [next.y, y], rows: [[2.0, 9.0]]}}}}
properties: {{chained: {{{CHAINED}, holds: next.y > y}}, direct: {{holds: y > 9}}}}"
    ));
    let pricer = curve(|x| x);
    let verdicts =
        |checker| Vec::from_iter(desk.check(checker).checks().iter().map(Check::verdict));
    assert_eq!(verdicts(Checker::new(&pricer)), [Pass, Fail, Pass, Fail]);
    assert_eq!(
        verdicts(once(Checker::new(&pricer))),
        [Untested, Fail, Untested, Fail]
    );
}

#[test]
fn a_run_that_tests_nothing_fails_though_it_has_a_snapshot() {
    let pricer = curve(|x| x);
    let desk = Desk::accepted(&property(&format!("{CHAINED}, holds: next.y > y")), &pricer);
    let run = desk.check(once(desk.checker(&pricer)));
    assert_eq!((run.verdict(), run.checks().len()), (Fail, 1), "{run}");
}

#[test]
fn a_deleted_row_is_lost_but_an_untested_cell_is_not() {
    let pricer = curve(|x| x);
    let rows = |rows: &str| format!("tables: {{t: {{given: [x], expect: [y], rows: [{rows}]}}}}");
    let desk = Desk::accepted(&rows("[1, 1.0], [2, 2.0]"), &pricer);
    desk.write(&rows("[1, 1.0]"));
    let run = desk.check(once(desk.checker(&pricer)));
    let loss = run.find("s/t/@snapshot").unwrap();
    assert_eq!(
        (loss.verdict, loss.message()),
        (Fail, "the spec no longer checks 1 value")
    );
    let body = format!("tables: {{t: {{{CHAINED}, expect: [next.y, y], rows: [[2.0, 1.0]]}}}}");
    let desk = Desk::accepted(&body, &pricer);
    assert_eq!(desk.check(once(desk.checker(&pricer))).verdict(), Pass);
}

#[test]
fn a_deleted_row_is_lost_beside_an_untested_cell() {
    let pricer = curve(|x| x);
    let rows = |rows: &str| {
        format!("tables: {{t: {{{CHAINED}, given: [x], expect: [y, next.y], rows: [{rows}]}}}}")
    };
    let desk = Desk::accepted(&rows("[1, 1.0, 2.0], [2, 2.0, null]"), &pricer);
    desk.write(&rows("[1, 1.0, 2.0]"));
    let run = desk.check(once(desk.checker(&pricer)));
    let loss = run.find("s/t/@snapshot").unwrap();
    assert_eq!(loss.message(), "the spec no longer checks 1 value");
}

#[test]
fn the_requests_to_export_are_those_of_the_checks_that_one_round_allows() {
    let desk = Desk::new(&format!(
        "tables: {{t: {{{CHAINED}, given: [x], expect: [y, next.y], rows: [[3, 3, null], [4, null, 5]]}}}}
properties: {{p: {{over: {{x: [5, 6]}}, holds: y > 0}}}}"
    ));
    let pricer = curve(|x| x);
    let checker = Checker::new(&pricer);
    let suite = checker.load([desk.specs()]).unwrap();
    let mut asked = Vec::new();
    let mut take = |request: &crate::Request| asked.push(x(request));
    crate::check::requests(&suite, "toy", None, &checker.options, &mut take).unwrap();
    assert_eq!(asked, [3.0, 5.0, 6.0]);
}
