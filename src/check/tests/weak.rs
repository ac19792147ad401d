//! A tolerance so wide that a pass says little is marked.

use super::*;

#[test]
fn a_claim_is_weak_if_its_tolerance_is_over_a_tenth_of_what_it_compares() {
    let pricer = outputs(|x| Outputs::new().with("y", x).with("z", x));
    let weak = |claim: &str, abs: f64| {
        let check = only(
            &property(&format!("{claim}, tolerance: {{abs: {abs}}}")),
            &pricer,
        );
        assert_eq!(check.verdict, Verdict::Pass, "{claim}");
        check.weak
    };
    for claim in [
        "holds: y ~= z",
        "holds: y - z ~= 0",
        "holds: abs(100 * (y - z) / 100) <= 0",
        "holds: y >= 0",
        "holds: not y < 0",
        "holds: y <= 1000 and y ~= z",
        "holds: x < 1 or y ~= z",
        "somewhere: y ~= 5",
        "increasing: {y: x}",
    ] {
        assert_eq!(
            (weak(claim, 1.0), weak(claim, 1.01)),
            (false, true),
            "{claim}"
        );
    }
    // A wide tolerance makes these harder, or has no bearing on them.
    for claim in [
        "holds: y > -3",
        "holds: y == z",
        "holds: not y <= -3",
        "somewhere: y >= 1",
        "holds: y <= 1000 and n <= 2",
    ] {
        assert!(!weak(claim, 2.0), "{claim}");
    }
    let relative = |rel: &str| property(&format!("holds: y ~= z, tolerance: {{rel: {rel}}}"));
    assert!(!only(&relative("10%"), &pricer).weak && only(&relative("11%"), &pricer).weak);
}

#[test]
fn a_claim_that_an_output_vanishes_is_not_weak() {
    let weak = |claim: &str| only(&property(claim), &curve(|x| x * 1e-12)).weak;
    assert!(!weak("holds: y ~= 0") && weak("holds: y ~= 1e-12"));
}

#[test]
fn noise_counts_as_tolerance() {
    let weak = |error: f64| {
        let pricer = outputs(|_| Outputs::new().with("y", 10.0).with("y_se", error));
        only(
            "properties: {p: {holds: y ~= 10, tolerance: {sigmas: 3}}}",
            &pricer,
        )
        .weak
    };
    assert!(!weak(0.33) && weak(0.34));
}

#[test]
fn drift_is_weak_if_its_allowance_is_over_a_tenth_of_the_largest_value() {
    let pricer = curve(|x| x);
    let run = |drift: &str| {
        let table = "tables: {t: {given: [x], expect: [y], rows: [[1, 1.00], [-2, -2.00]]}}";
        let desk = Desk::accepted(&format!("{table}\ndrift: {{{drift}}}"), &pricer);
        desk.check(desk.checker(&pricer))
    };
    let weak = |drift| run(drift).find("s/t/@snapshot").unwrap().weak;
    assert_eq!(
        ["abs: 0.2", "abs: 0.21", "rel: 10%", "rel: 11%"].map(weak),
        [false, true, false, true]
    );
    let report = run("abs: 9").to_string();
    assert!(
        report.contains("Weak tolerance on 1 drift check."),
        "{report}"
    );
}

#[test]
fn a_standard_error_that_swamps_one_sample_is_weak_and_named() {
    let body = "properties: {p: {over: {x: [1, 1000]}, holds: y ~= x, tolerance: {sigmas: 3}}}";
    let of = |error: f64| {
        run(
            body,
            &outputs(|x| Outputs::new().with("y", x).with("y_se", error)),
        )
    };
    assert!(!of(0.1).to_string().contains("Weak"));
    assert!(of(0.11).to_string().contains("Weak: s/p."));
}
