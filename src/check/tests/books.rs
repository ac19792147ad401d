//! Books: claims at every row, totals, and values that are only shown.

use super::*;
use Verdict::{Error, Fail, Limitation, Pass, Waived};

const ROWS: &str = "[[007, rates, 1], [A-2, rates, 1], [B-7, credit, 3], [C, credit, 4]]";

fn book(keys: &str) -> String {
    format!("tables: {{b: {{key: trade, group: desk, given: [x], rows: {ROWS}, {keys}}}}}\n")
}

/// A book without totals, and so without groups.
fn trades(keys: &str) -> String {
    let rows = "[[007, 1], [A-2, 1], [B-7, 3], [C, 4]]";
    format!("tables: {{b: {{key: trade, given: [x], rows: {rows}, {keys}}}}}\n")
}

/// `y` is `x`, but for `gap` at the trade B-7.
fn breaking(gap: f64) -> impl Pricer {
    curve(move |x| if x == 3.0 { x + gap } else { x })
}

fn not_passing(run: &Run) -> Vec<(&str, Verdict)> {
    let checks = run.checks().iter().filter(|check| check.verdict != Pass);
    checks
        .map(|check| (&check.id[4..], check.verdict))
        .collect()
}

fn refusal(body: &str) -> String {
    let pricer = curve(|x| x);
    let refused = Desk::new(body).try_check(Checker::new(&pricer));
    refused.map(|run| run.to_string()).unwrap_err().to_string()
}

#[test]
fn a_break_is_named_by_its_key_and_its_group() {
    let body = book("holds: {agrees: abs(y - x) <= 0.01}, totals: {net: sum(y) ~= sum(x)}");
    let right = run(&body, &breaking(0.0));
    assert_eq!((right.verdict(), right.counts().get(Pass)), (Pass, 7));
    assert!(right.find("s/b/trade=007/agrees").is_some());
    let wrong = run(&body, &breaking(0.5));
    let red = ["desk=credit/net", "net", "trade=B-7/agrees"];
    assert_eq!(not_passing(&wrong), red.map(|id| (id, Fail)));
    let report = wrong.to_string();
    for said in [
        "s/b/agrees: 1 of 4 rows breaks abs(y - x) <= 0.01",
        "trade=B-7  3.5 against 3 is off by 0.5, where 0.01 is allowed",
    ] {
        assert!(report.contains(said), "{report}");
    }
}

#[test]
fn a_total_never_passes_over_a_missing_value() {
    let body = book("totals: {net: sum(y) >= 0, small: 'count(y > 100) == 0'}");
    for (odd, verdict) in [
        (Ok(f64::NAN.into()), Fail),
        (Ok(Value::None), Fail),
        (Ok("NA".into()), Fail),
        (Err(Refusal::new("no")), Error),
    ] {
        let pricer = Toy(|request: &Request| {
            let y = if x(request) == 3.0 {
                odd.clone()?
            } else {
                Value::from(1.0)
            };
            Ok(Outputs::new().with("y", y))
        });
        let red = ["desk=credit/net", "desk=credit/small", "net", "small"];
        assert_eq!(
            not_passing(&run(&body, &pricer)),
            red.map(|id| (id, verdict))
        );
    }
}

#[test]
fn a_total_whose_guard_lets_no_row_through_fails() {
    for total in [
        "count(x > LIMIT and y < 0) == 0",
        "count(x <= LIMIT or y > 0) == len(y)",
        "count(not (x > LIMIT and y < 0)) == len(y)",
        "sum(if(x > LIMIT, y - x, 0)) ~= 0",
        "sum(if(x > LIMIT and y < 0, y, 0)) == 0",
        "sum(max(x - LIMIT, 0) * y) >= 0",
        "count(is_bad) == 0",
        "max(abs(if(x <= LIMIT, 0, y - x))) <= 0.1",
    ] {
        let run_at = |limit| {
            let keys = format!("let: {{is_bad: x > LIMIT and y < 0}}, totals: {{t: '{total}'}}");
            run(&book(&keys.replace("LIMIT", limit)), &curve(|x| x))
        };
        // No row of the group `rates` is above 2, and that is no fault.
        assert_eq!(not_passing(&run_at("2")), [], "{total}");
        assert_eq!(not_passing(&run_at("9")), [("t", Fail)], "{total}");
    }
}

#[test]
fn one_empty_bucket_does_not_fail_a_total_that_reads_others() {
    for total in [
        "count(x > 0 and y < 0) + count(x < 0 and y > 0) == 0",
        "sum(y) - sum(if(x < 0, y, 0)) ~= sum(x)",
    ] {
        let body = book(&format!("totals: {{t: '{total}'}}"));
        assert_eq!(run(&body, &curve(|x| x)).verdict(), Pass, "{total}");
        assert_eq!(run(&body, &curve(|x| -x)).verdict(), Fail, "{total}");
    }
}

#[test]
fn a_single_guard_stretches_over_the_list_that_is_counted() {
    let body = |limit: f64| {
        trades(&format!(
            "holds: {{a: 'count(x > {limit} and y < 0) == 0', b: 'count(x <= {limit} or y > 0) == 2'}}"
        ))
    };
    assert_eq!(run(&body(2.0), &curve(|x| vec![x, x])).verdict(), Pass);
    let wrong = run(&body(2.0), &curve(|x| vec![x, -x]));
    assert_eq!(wrong.counts().get(Fail), 4);
    let idle = run(&body(9.0), &curve(|x| vec![x, -x]));
    assert_eq!(not_passing(&idle), [("@rows/a", Fail), ("@rows/b", Fail)]);
}

#[test]
fn a_total_counts_what_exists_row_by_row() {
    assert!(refusal(&book("totals: {t: exists(y)}")).contains("a whole column"));
    let body = book("let: {has: exists(y)}, totals: {t: count(not has) == 0}");
    let lacking = run(&body, &curve(|x| Some(x).filter(|x| *x != 3.0)));
    assert_eq!(
        not_passing(&lacking),
        [("desk=credit/t", Fail), ("t", Fail)]
    );
}

#[test]
fn a_name_in_a_total_stands_for_its_column() {
    let body = "tables: {b: {given: [x], rows: [[1], [1], [4]], let: {twice: 2 * y},
        totals: {a: sum(twice) == 12, b: sum(y * n) == 2 * sum(n), c: max(y) == 4 * n,
          d: 'quantile(y, n) == 4', e: y <= 4}}}";
    assert_eq!(run(body, &curve(|x| x)).counts().get(Pass), 5);
    assert_eq!(run(body, &curve(|x| x + 0.5)).counts().get(Fail), 5);
}

#[test]
fn totals_are_the_same_bits_in_any_order() {
    let total = |rows: &str| {
        let body =
            format!("tables: {{b: {{given: [x], rows: [{rows}], totals: {{t: sum(y) > 0}}}}}}");
        only(&body, &curve(|x| x)).actual
    };
    assert_eq!(total("[1e16], [1], [-1e16], [0.1]"), Some(1.1.into()));
    assert_eq!(total("[0.1], [-1e16], [1e16], [1]"), Some(1.1.into()));
}

#[test]
fn a_filter_prices_what_a_total_needs() {
    let desk = Desk::new(&book("holds: {h: y ~= x}, totals: {net: sum(y) ~= sum(x)}"));
    let pricer = breaking(1.0);
    let of = |glob| {
        let run = desk.check(Checker::new(&pricer).only(glob));
        (run.verdict(), run.checks().len())
    };
    assert_eq!(of("s/b/net"), (Fail, 1));
    assert_eq!(of("s/b/desk=rates"), (Pass, 1));
    assert_eq!(of("s/b/trade=C"), (Pass, 1));
    assert_eq!(of("s/b/*/h"), (Fail, 4));
}

#[test]
fn a_book_that_could_check_nothing_is_refused() {
    let claim = "holds: {h: y > 0}";
    for (body, said) in [
        (trades(claim).replace("A-2", "007"), "repeats `007`"),
        (trades(claim).replace("A-2", "''"), "`trade` is blank"),
        (
            book("totals: {t: sum(y) > 0}").replace("credit", "null"),
            "`desk` is blank",
        ),
        (
            book(claim).replace("group: desk", "group: trade"),
            "another column",
        ),
        (
            format!("tables: {{b: {{given: [x], rows: [], {claim}}}}}"),
            "has no rows",
        ),
        (
            format!("tables: {{b: {{given: [x], rows: [[1], [1]], {claim}}}}}"),
            "`key`",
        ),
        (trades("holds: y > 0"), "gives each claim a name"),
        (trades("holds: {}"), "gives each claim a name"),
        (trades("holds: {h: x > 0}"), "vacuous"),
        (trades("holds: {h: y - y ~= 0}"), "vacuous"),
        (
            trades("holds: {h: y + 1 > 0, a/b: y > 0}"),
            "cannot be part of an id",
        ),
        (trades("totals: {t: sum(x) > 0}"), "vacuous"),
        (trades("totals: {t: sum(y) ~= sum(y)}"), "vacuous"),
        (trades("totals: {t: sum(y)}"), "a condition"),
        (
            trades("holds: {h: y > 0}, tolerance: {g: {abs: 1}}"),
            "unknown output",
        ),
        (trades("show: [y]"), "accept"),
    ] {
        assert!(refusal(&body).contains(said), "{body}{}", refusal(&body));
    }
}

#[test]
fn a_claim_that_no_row_tests_fails() {
    let of = |claim: &str, y: Value| {
        let run = run(
            &trades(&format!("holds: {{h: '{claim}'}}")),
            &curve(|_| y.clone()),
        );
        run.find("s/b/@rows/h").map(|check| check.verdict)
    };
    assert_eq!(of("x < 4 or y > 0", 1.0.into()), None);
    assert_eq!(of("x < 5 or y > 0", 1.0.into()), Some(Fail));
    assert_eq!(of("not exists(y) or y > 0", Value::None), Some(Fail));
    assert_eq!(of("y > 0", vec![1.0].into()), None);
    assert_eq!(of("y > 0", Value::List(Vec::new())), Some(Fail));
}

#[test]
fn a_tolerance_is_keyed_by_the_claims_name() {
    let body = trades("holds: {loose: y ~= x, tight: y ~= x}, tolerance: {loose: {abs: 0.2}}");
    let run = run(&body, &breaking(0.1));
    assert_eq!(not_passing(&run), [("trade=B-7/tight", Fail)]);
    assert!(run.find("s/b/trade=007/loose").unwrap().weak);
}

#[test]
fn a_finding_covers_the_rows_that_break_and_no_more() {
    let of = |keys: &str, gap| {
        let run = run(
            &(trades("holds: {h: y ~= x}") + &finding(keys)),
            &breaking(gap),
        );
        Vec::from_iter(
            not_passing(&run)
                .into_iter()
                .map(|(id, it)| (id.to_owned(), it)),
        )
    };
    let one = |id: &str, verdict| vec![(id.to_owned(), verdict)];
    let waiver = "kind: waiver, owner: desk, up_to: 0.5, expires: 2030-01-01";
    for id in ["b/trade=B-7/h", "b/*/h", "b"] {
        let keys = format!("{waiver}, checks: ['{id}']");
        assert_eq!(of(&keys, 0.4), one("trade=B-7/h", Waived));
        assert_eq!(of(&keys, 0.6), one("trade=B-7/h", Fail));
        assert_eq!(of(&keys, f64::NAN), one("trade=B-7/h", Fail));
        let stale = if id.contains("B-7") {
            "trade=B-7/h"
        } else {
            "@finding/F"
        };
        assert_eq!(of(&keys, 0.0), one(stale, Fail));
    }
    let limited = |when: &str| of(&format!("kind: limitation, checks: [b], when: {when}"), 9.0);
    assert_eq!(limited("x > 2"), one("trade=B-7/h", Limitation));
    assert_eq!(limited("x > 3"), one("trade=B-7/h", Fail));
    assert_eq!(limited("x > 0")[0], ("@rows/h".to_owned(), Fail));
}

#[test]
fn shown_values_are_a_gate_once_accepted_and_never_a_pass() {
    let desk = Desk::accepted(&trades("show: [y, 2 * y]"), &breaking(0.0));
    let of = |gap| desk.check(desk.checker(&breaking(gap)).locked());
    let (same, moved) = (of(0.0), of(1e-6));
    assert_eq!((same.counts().get(Pass), same.shown.len()), (1, 8));
    assert!(same.to_string().contains("trade=B-7  3      6"), "{same}");
    assert_eq!(moved.verdict(), Fail);
    assert!(moved.to_string().contains("b/trade=B-7/y was 3"), "{moved}");
    assert_eq!(
        of(f64::NAN).find("s/b/trade=B-7/y/@show").unwrap().verdict,
        Fail
    );
    desk.write(&trades("show: [y, 3 * y]"));
    assert_eq!(of(0.0).verdict(), Fail);
}

#[test]
fn a_book_allows_for_noise_and_needs_its_errors() {
    let body = book("holds: {h: y ~= x}, totals: {net: sum(y) ~= sum(x)}, tolerance: {sigmas: 3}");
    let of = |bias: f64, error: f64| {
        let pricer = outputs(|x| Outputs::new().with("y", x + bias).with("y_se", error));
        run(&body, &pricer).counts().get(Fail)
    };
    assert_eq!([of(0.03, 0.01), of(0.04, 0.01), of(0.0, 1.0)], [0, 7, 7]);
    assert_eq!(run(&body, &curve(|x| x)).counts().get(Fail), 7);
}
