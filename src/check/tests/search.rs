//! The search: planted faults of each kind that it must find, and sound pricers that must pass.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use jiff::civil::{Date, Weekday};

use super::*;
use crate::value::{Inputs, date};

const SEEDS: std::ops::Range<u64> = 0..3;

const MARKET: &str =
    "over: {s: {from: 50, to: 200}, r: {from: -1%, to: 10%}, q: {from: -3%, to: 8%},
    t: {from: 0.1, to: 5}, kind: [call, put]}";

const CALENDAR: &str = "over: {start: {from: 2020-01-01, to: 2030-12-31},
    end: {from: 2020-01-01, to: 2050-12-31}}, where: start <= end";

/// A property `p` with these keys, of a model that also has a fixed `k`, and then `rest`.
pub(super) fn desk(keys: &str, rest: &str) -> Desk {
    let desk = Desk::new("");
    let text = format!(
        "format: 1\nmodel: m\nsearch: 800\ninputs: {{k: 103.7}}\n\
         models: {{m: {{inputs: [s, k, r, q, t, kind, start, end, days], outputs: [y, y_se, z]}}}}\n\
         properties: {{p: {{{keys}}}}}\n{rest}"
    );
    std::fs::write(desk.specs().join("s.yaml"), text).unwrap();
    desk
}

/// A pricer whose `y` is a function of its inputs.
pub(super) fn formula(y: impl Fn(&Inputs) -> f64 + Sync) -> impl Pricer {
    Toy(move |request: &Request| Ok(Outputs::new().with("y", y(request.inputs()))))
}

pub(super) fn of(inputs: &Inputs, name: &str) -> f64 {
    inputs.get(name).unwrap().position().unwrap()
}

fn day(inputs: &Inputs, name: &str) -> Date {
    date::from_day_number(of(inputs, name)).unwrap()
}

pub(super) fn checked(desk: &Desk, pricer: &dyn Pricer, seed: u64) -> Check {
    let run = desk.check(Checker::new(pricer).seed(seed));
    run.find("s/p").unwrap().clone()
}

fn explanation(check: &Check) -> &crate::run::Explanation {
    check.detail.as_ref().unwrap().search.as_ref().unwrap()
}

/// Holds that a pricer which is wrong where `is_wrong` fails under every seed.
#[track_caller]
fn is_found(domain: &str, is_wrong: impl Fn(&Inputs) -> bool + Sync) -> Check {
    let desk = desk(&format!("{domain}, holds: y ~= 1"), "");
    let pricer = formula(|at| 1.0 + f64::from(is_wrong(at)));
    let mut checks: Vec<Check> = SEEDS.map(|seed| checked(&desk, &pricer, seed)).collect();
    for (seed, check) in checks.iter().enumerate() {
        assert_eq!(check.verdict, Verdict::Fail, "seed {seed}");
        assert!(is_wrong(check.inputs().unwrap()), "{check:?}");
    }
    checks.swap_remove(0)
}

#[track_caller]
fn when(check: Check) -> String {
    explanation(&check).when.clone().unwrap()
}

#[test]
fn zeros_and_ties_are_found_and_described() {
    assert_eq!(when(is_found(MARKET, |at| of(at, "r") == 0.0)), "r == 0");
    assert_eq!(
        when(is_found(MARKET, |at| of(at, "s") == of(at, "k"))),
        "s == 103.7"
    );
    assert_eq!(
        when(is_found(MARKET, |at| of(at, "r") == of(at, "q"))),
        "r == q"
    );
    let is_put = |at: &Inputs| at.get("kind") == Some(&"put".into());
    assert_eq!(
        when(is_found(MARKET, |at| of(at, "t") == 1.0 && is_put(at))),
        "t == 1 and kind == \"put\""
    );
    is_found(MARKET, |at| of(at, "r") == 0.0 && of(at, "q") == 0.0);
}

#[test]
fn a_narrow_band_is_met_by_the_scan() {
    is_found(MARKET, |at| (3.151..3.181).contains(&of(at, "t")));
}

#[test]
fn special_days_and_related_dates_are_found() {
    let leap_day = is_found(CALENDAR, |at| {
        (day(at, "start").month(), day(at, "start").day()) == (2, 29)
    });
    assert!(when(leap_day).contains("day(start) == 29"));
    is_found(CALENDAR, |at| of(at, "end") - of(at, "start") == 1.0);
    is_found(CALENDAR, |at| {
        day(at, "start").day() == 31 && day(at, "end").day() == 31
    });
    is_found(CALENDAR, |at| {
        let (start, end) = (day(at, "start"), day(at, "end"));
        start < end && (start.month(), start.day()) == (end.month(), end.day())
    });
    let days = "over: {start: {from: 2020-01-01, to: 2030-12-31}, days: {from: 1, to: 9000, integer: true}}";
    is_found(days, |at| {
        day(at, "start").day() == 30 && of(at, "days") == 1.0
    });
}

#[test]
fn one_holiday_a_year_is_met_by_a_run_of_days() {
    let domain = "over: {start: {from: 2000-01-01, to: 2099-12-31}, s: {from: 1, to: 2}}";
    is_found(domain, |at| {
        let start = day(at, "start");
        start.month() == 11
            && Ok(start)
                == start
                    .nth_weekday_of_month(4, Weekday::Thursday)
                    .map_err(drop)
    });
}

#[test]
fn a_small_domain_is_tried_whole() {
    let domain = "over: {start: {from: 2024-01-01, to: 2025-12-31}}";
    is_found(domain, |at| {
        day(at, "start") == jiff::civil::date(2025, 1, 9)
    });
}

fn distance(at: &Inputs) -> f64 {
    let parts = [
        (of(at, "s") - 137.0) / 150.0,
        (of(at, "r") - 0.037) / 0.11,
        (of(at, "t") - 1.3) / 5.0,
    ];
    parts.into_iter().fold(0.0, libm::hypot)
}

#[test]
fn a_dip_is_followed_down_beside_a_bound_that_is_just_met() {
    let desk = desk(&format!("{MARKET}, holds: [y >= 0, z >= 0]"), "");
    let pricer = Toy(|request: &Request| {
        let at = request.inputs();
        let worthless = 1e-6 * (of(at, "s") - 100.0).max(0.0);
        Ok(Outputs::new()
            .with("y", worthless)
            .with("z", 1e6 * (distance(at) - 0.01)))
    });
    SEEDS.for_each(|seed| assert_eq!(checked(&desk, &pricer, seed).verdict, Verdict::Fail));
}

#[test]
fn an_error_is_followed_up_to_its_peak() {
    let desk = desk(
        &format!("{MARKET}, tolerance: {{abs: 0.9}}, holds: y ~= 1"),
        "",
    );
    let pricer = formula(|at| 1.0 + libm::exp(-300.0 * distance(at) * distance(at)));
    SEEDS.for_each(|seed| assert_eq!(checked(&desk, &pricer, seed).verdict, Verdict::Fail));
}

#[test]
fn a_claim_that_a_special_value_leaves_undefined_raises_no_alarm() {
    let annuity = |at: &Inputs| match of(at, "r") {
        0.0 => of(at, "t"),
        rate => -libm::expm1(-rate * of(at, "t")) / rate,
    };
    let desk = desk(&format!("{MARKET}, holds: y ~= -expm1(-r * t) / r"), "");
    assert_eq!(checked(&desk, &formula(annuity), 0).verdict, Verdict::Pass);
    let naive = formula(|at| -libm::expm1(-of(at, "r") * of(at, "t")) / of(at, "r"));
    assert_eq!(checked(&desk, &naive, 0).message(), "`y` is NaN or null");
}

#[test]
fn the_search_follows_the_first_stage_and_keeps_to_its_budget() {
    let asked = |keys: &str, effort| {
        let requests = Mutex::new(Vec::new());
        let pricer = formula(|at| {
            requests.lock().unwrap().push(at.to_string());
            1.0 + distance(at)
        });
        let desk = desk(&format!("{MARKET}, cases: 50, holds: y > 0, {keys}"), "");
        let run = desk.check(Checker::new(&pricer).effort(effort));
        assert_eq!(run.verdict(), Verdict::Pass);
        drop(pricer);
        requests.into_inner().unwrap()
    };
    let (first, all) = (asked("search: 0", 1), asked("search: 200", 1));
    assert_eq!((first.len(), all.len()), (32 + 50, 32 + 50 + 200));
    assert!(all.starts_with(&first));
    assert_eq!(asked("search: 200", 0), first);
    assert_eq!(asked("search: 100", 2), all);
}

#[test]
fn a_nan_is_named_beside_the_refusals_that_would_hide_it() {
    let pricer = Toy(|request: &Request| match of(request.inputs(), "r") {
        ..0.0 => Err(Refusal::new("no negative rates")),
        rate => Ok(Outputs::new().with("y", rate / rate)),
    });
    let check = checked(&desk(&format!("{MARKET}, holds: y > 0"), ""), &pricer, 0);
    let found = explanation(&check);
    assert_eq!(check.verdict, Verdict::Error);
    assert!(found.refused > 0 && found.invalid > 0 && found.failed == 0);
    assert_eq!(found.others[0].message, "`y` is NaN or null");
    assert_eq!(found.when.as_deref(), Some("r <= 0"));
}

#[test]
fn a_failure_that_does_not_recur_says_so() {
    let (count, desk) = (
        AtomicUsize::new(0),
        desk(&format!("{MARKET}, holds: y ~= 1"), ""),
    );
    let once = formula(|_| 1.0 + f64::from(count.fetch_add(1, Ordering::Relaxed) == 40));
    let check = checked(&desk, &once, 0);
    assert!(check.verdict == Verdict::Fail && explanation(&check).did_not_recur);
    assert!(!explanation(&checked(&desk, &formula(|_| 2.0), 0)).did_not_recur);
}

#[test]
fn a_failure_shows_the_inputs_that_failed() {
    let peak = formula(|at| 2.0 - (of(at, "t") - 3.0).abs());
    let swept = checked(
        &desk("sweep: {t: [1, 2, 3, 4]}, holds: max(y) <= 1", ""),
        &peak,
        0,
    );
    assert_eq!(of(swept.inputs().unwrap(), "t"), 3.0);
    assert_eq!(swept.detail.unwrap().inputs_of, "t=3");

    let keys = "inputs: {t: 1}, variants: {later: {inputs: {t: 3}}}, holds: later.y <= y";
    let compared = checked(&desk(keys, ""), &peak, 0);
    assert_eq!(of(compared.inputs().unwrap(), "t"), 1.0);
    let later = &compared.detail.unwrap().compared[0];
    assert_eq!(
        (&*later.of, later.inputs.to_string()),
        ("later", "t=3".to_owned())
    );

    let nan = checked(
        &desk(keys, ""),
        &formula(|at| (2.0 - of(at, "t")).sqrt()),
        0,
    );
    assert_eq!(of(nan.inputs().unwrap(), "t"), 3.0);
    assert_eq!(nan.detail.unwrap().inputs_of, "later");
}

fn smooth(at: &Inputs) -> f64 {
    of(at, "s") * libm::exp(-of(at, "r") * of(at, "t"))
}

#[test]
fn a_jump_is_placed_and_sized() {
    let desk = desk(&format!("{MARKET}, continuous: {{y: r}}"), "");
    let message = |jump: fn(f64) -> f64| {
        let pricer = formula(|at| smooth(at).max(100.0) + jump(of(at, "r")));
        checked(&desk, &pricer, 0).message().to_owned()
    };
    let step = message(|r| 0.01 * f64::from(r > 0.0137));
    assert!(
        step.starts_with("y jumps at r = 0.0137,") && step.contains("off by 0.01,"),
        "{step}"
    );
    let spike = message(|r| f64::from(r == 0.0));
    assert!(spike.starts_with("y jumps at r = 0,"), "{spike}");
}

#[test]
fn kinks_cusps_steep_rises_and_rounding_are_no_jumps() {
    let desk = desk(
        &format!("{MARKET}, cases: 40, search: 160, continuous: {{y: r}}"),
        "",
    );
    let curves: [fn(&Inputs) -> f64; 4] = [
        |at| smooth(at).max(100.0),
        |at| 1e4 * of(at, "r").abs().sqrt(),
        |at| 50.0 * libm::tanh((of(at, "r") - 0.0137) * 1e8),
        |at| (smooth(at) * 1e8).round() / 1e8,
    ];
    for curve in curves {
        assert_eq!(checked(&desk, &formula(curve), 0).message(), "");
    }
}

/// Refuses negative rates, and gives `at_zero` at a rate of 0.
fn positive_rates(at_zero: f64) -> impl Pricer {
    Toy(move |request: &Request| match of(request.inputs(), "r") {
        ..0.0 => Err(Refusal::new("no negative rates")),
        0.0 => Ok(Outputs::new().with("y", at_zero)),
        _ => Ok(Outputs::new().with("y", 1.0)),
    })
}

#[test]
fn only_a_refusal_meets_refuses() {
    let verdict = |to: &str, pricer: &dyn Pricer| {
        let keys = format!("over: {{r: {{from: -1, to: {to}}}}}, refuses: true");
        checked(&desk(&keys, ""), pricer, 0).verdict
    };
    assert_eq!(verdict("-1%", &positive_rates(1.0)), Verdict::Pass);
    assert_eq!(verdict("0", &positive_rates(1.0)), Verdict::Fail);
    assert_eq!(verdict("0", &positive_rates(f64::NAN)), Verdict::Fail);
    assert_eq!(
        verdict("0", &Toy(|_: &Request| Ok(Outputs::new()))),
        Verdict::Fail
    );
    let crash = Toy(|_: &Request| Err(Fault::new("the pricer crashed").to_refusal()));
    assert_eq!(verdict("0", &crash), Verdict::Error);
}

#[test]
fn a_waiver_covers_refusals_and_nan_inside_its_when_alone() {
    let waiver = |terms: &str| {
        let finding = finding(&format!(
            "kind: waiver, checks: [p], owner: o, expires: 2030-01-01, {terms}"
        ));
        desk(&format!("{MARKET}, holds: y ~= 1"), &finding)
    };
    let verdict = |terms: &str, pricer: &dyn Pricer| checked(&waiver(terms), pricer, 0).verdict;
    let (nan, wrong) = (positive_rates(f64::NAN), positive_rates(2.0));
    assert_eq!(
        verdict("when: r <= 0, unanswered: true", &nan),
        Verdict::Waived
    );
    assert_eq!(
        verdict("when: r < 0, unanswered: true", &nan),
        Verdict::Fail
    );
    assert_eq!(
        verdict("when: r == 0, unanswered: true", &nan),
        Verdict::Error
    );
    assert_eq!(verdict("when: r <= 0, up_to: 1", &nan), Verdict::Error);
    assert_eq!(
        verdict("when: r <= 1, unanswered: true", &nan),
        Verdict::Fail
    );
    assert_eq!(
        verdict("when: r <= 0, unanswered: true", &wrong),
        Verdict::Fail
    );
    assert_eq!(
        verdict("when: r <= 0, unanswered: true, up_to: 1", &wrong),
        Verdict::Waived
    );
    assert_eq!(
        verdict("when: r <= 0, unanswered: true", &formula(|_| 1.0)),
        Verdict::Fail
    );

    let desk = waiver("when: r <= 5%, unanswered: true");
    let refusing = Toy(|request: &Request| match of(request.inputs(), "r") {
        ..0.05 => Err(Refusal::new("too low")),
        _ => Ok(Outputs::new().with("y", 1.0)),
    });
    desk.accept(desk.checker(&refusing)).unwrap();
    assert_eq!(
        desk.check(desk.checker(&refusing).locked()).verdict(),
        Verdict::Pass
    );
}

#[test]
fn sigmas_count_the_search_and_a_snapshot_pins_the_first_stage() {
    // 3 sigmas become 4.35 over the first stage's 202 samples, and 4.59 with the search's 400.
    let biased = |sigmas: f64| {
        Toy(move |_: &Request| {
            Ok(Outputs::new()
                .with("y", 1.0 + 0.01 * sigmas)
                .with("y_se", 0.01))
        })
    };
    let keys = |search: &str| {
        format!(
            "over: {{s: {{from: 1, to: 2}}}}, tolerance: {{sigmas: 3}}, holds: y ~= 1, {search}"
        )
    };
    assert_eq!(
        checked(&desk(&keys("search: 0"), ""), &biased(4.5), 0).verdict,
        Verdict::Fail
    );
    assert_eq!(
        checked(&desk(&keys(""), ""), &biased(4.5), 0).verdict,
        Verdict::Pass
    );

    let desk = desk(&keys(""), &finding("kind: erratum, checks: [p]"));
    let rising = Toy(|request: &Request| {
        Ok(Outputs::new()
            .with("y", 1.02 + 0.02 * of(request.inputs(), "s"))
            .with("y_se", 0.01))
    });
    desk.accept(desk.checker(&rising).effort(0)).unwrap();
    assert_eq!(
        desk.check(desk.checker(&rising).locked()).verdict(),
        Verdict::Pass
    );
}

#[test]
fn a_crash_at_some_samples_hides_no_failure_at_others() {
    let pricer = Toy(|request: &Request| match of(request.inputs(), "r") {
        0.1 => Err(Fault::new("the pricer crashed").to_refusal()),
        rate => Ok(Outputs::new().with("y", 1.0 + f64::from(rate == 0.0))),
    });
    let run = desk(&format!("{MARKET}, holds: y ~= 1"), "").check(Checker::new(&pricer));
    let message = run.find("s/p").unwrap().message().to_owned();
    assert!(
        message.contains("2 ~= 1 is off by 1") && message.ends_with("the pricer crashed"),
        "{message}"
    );
    assert_eq!((run.verdict(), run.faults.len()), (Verdict::Error, 1));
}

#[test]
fn repricing_finds_an_answer_that_depends_on_the_last() {
    let desk = desk(&format!("{MARKET}, cases: 10, holds: y > 0"), "");
    let verdict = |memory: f64| {
        let last = Mutex::new(0.0);
        let pricer =
            formula(|at| 1.0 + memory * std::mem::replace(&mut *last.lock().unwrap(), of(at, "s")));
        desk.check(Checker::new(&pricer).reprice())
            .find("s/@reprice")
            .unwrap()
            .verdict
    };
    assert_eq!(
        (verdict(0.0), verdict(1e-6)),
        (Verdict::Pass, Verdict::Fail)
    );
}
