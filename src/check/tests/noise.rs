use super::*;
use Verdict::{Fail, Pass};

fn simulated(y: f64, error: impl Into<Value> + Clone + Sync) -> impl Pricer {
    outputs(move |_| Outputs::new().with("y", y).with("y_se", error.clone()))
}

#[test]
fn a_cell_allows_its_sigmas_on_top_of_any_bias() {
    for (tolerance, allowed) in [("{sigmas: 3}", 0.3), ("{sigmas: 3, abs: 0.05}", 0.35)] {
        let body = cell("10", &format!("tolerance: {tolerance}"));
        assert_eq!(verdict(&body, &simulated(10.0 + allowed - 1e-6, 0.1)), Pass);
        assert_eq!(verdict(&body, &simulated(10.0 + allowed + 1e-6, 0.1)), Fail);
    }
    assert_eq!(verdict(&cell("10.00", ""), &simulated(10.1, 0.1)), Fail);
}

#[test]
fn a_standard_error_must_be_there_sound_and_small() {
    let tolerance = "tolerance: {sigmas: 3}";
    for body in [
        cell("-10", tolerance),
        property(&format!("holds: y ~= -10, {tolerance}")),
    ] {
        assert_eq!(verdict(&body, &simulated(-10.0, 1.0)), Pass);
        assert_eq!(verdict(&body, &simulated(-10.0, 0.0)), Pass);
        assert_eq!(verdict(&body, &curve(|_| -10.0)), Fail);
        for error in [
            1.01.into(),
            (-0.1).into(),
            f64::NAN.into(),
            f64::INFINITY.into(),
            Value::None,
        ] {
            assert_eq!(
                verdict(&body, &simulated(-10.0, Value::clone(&error))),
                Fail,
                "{error}"
            );
        }
    }
}

#[test]
fn max_se_replaces_the_default_limit() {
    let tolerance = "tolerance: {sigmas: 3, max_se: 0.2}";
    for body in [
        cell("10", tolerance),
        property(&format!("holds: y ~= 10, {tolerance}")),
    ] {
        assert_eq!(verdict(&body, &simulated(10.0, 0.2)), Pass);
        assert_eq!(verdict(&body, &simulated(10.0, 0.21)), Fail);
    }
}

#[test]
fn a_list_needs_an_error_for_each_entry() {
    let body = "properties: {p: {holds: 'y[1] ~= 2', tolerance: {sigmas: 3}}}";
    let of = |errors: &'static [f64]| {
        verdict(
            body,
            &outputs(move |_| {
                Outputs::new()
                    .with("y", vec![1.0, 2.25])
                    .with("y_se", errors.to_vec())
            }),
        )
    };
    assert_eq!(of(&[0.0, 0.1]), Pass);
    for errors in [&[0.1, 0.0][..], &[0.1, 0.1, 0.1], &[-0.1, 0.1], &[0.3, 0.1]] {
        assert_eq!(of(errors), Fail, "{errors:?}");
    }
}

#[test]
fn a_property_allows_for_its_number_of_comparisons() {
    // The tail beyond 4.1974 sigmas is a hundredth of that beyond 3.
    let body = "properties: {p: {over: {x: {from: 1, to: 50, integer: true}}, holds: 10 <= y <= 10, tolerance: {sigmas: 3}}}";
    assert_eq!(verdict(body, &simulated(10.419, 0.1)), Pass);
    assert_eq!(verdict(body, &simulated(10.420, 0.1)), Fail);
}

#[test]
fn a_strict_bound_and_a_slope_must_clear_the_noise() {
    let strict = "properties: {p: {holds: y > 10, tolerance: {sigmas: 3}}}";
    assert_eq!(verdict(strict, &simulated(10.29, 0.1)), Fail);
    assert_eq!(verdict(strict, &simulated(10.31, 0.1)), Pass);
    let rising = |rise: f64| {
        let pricer = outputs(move |x| Outputs::new().with("y", 10.0 + rise * x).with("y_se", 0.1));
        verdict(
            "properties: {p: {over: {x: [0, 1]}, increasing: {y: x}, tolerance: {sigmas: 3}}}",
            &pricer,
        )
    };
    assert_eq!((rising(0.59), rising(0.61)), (Fail, Pass));
}

#[test]
fn a_bend_must_clear_the_noise_of_the_middle_and_the_chord() {
    let bending = |sag: f64| {
        let at = move |x: f64| {
            Outputs::new()
                .with("y", 10.0 - sag * f64::from(x == 1.0))
                .with("y_se", 0.1 + 0.05 * x)
        };
        verdict(
            "properties: {p: {over: {x: [0, 1, 4]}, convex: {y: x}, tolerance: {sigmas: 3}}}",
            &outputs(at),
        )
    };
    assert_eq!((bending(0.89), bending(0.91)), (Fail, Pass));
}

#[test]
fn a_variant_that_cannot_be_priced_hides_no_standard_error() {
    let body = "properties: {p: {variants: {next: {inputs: {x: =z}}}, tolerance: {sigmas: 3},
      holds: y ~= 10 and (not exists(z) or next.y > 0)}}";
    let of = |y: f64, error: f64| {
        let answer = Outputs::new().with("y", y).with("y_se", error);
        verdict(body, &outputs(|_| answer.clone().with("z", Value::None)))
    };
    assert_eq!((of(10.0, 0.1), of(500.0, 1000.0)), (Pass, Fail));
}

#[test]
fn a_guard_hides_no_bad_standard_error() {
    let holed = outputs(|x| {
        let error = if x > 5.0 { f64::NAN } else { 0.1 };
        Outputs::new().with("y", 1.0).with("y_se", error)
    });
    for claim in ["x > 5 or y_se < 1", "x > 5 or y_se < y"] {
        assert_eq!(verdict(&property(&format!("holds: {claim}")), &holed), Fail);
    }
    let picky = Toy(|request: &Request| {
        let answer = (x(request) <= 5.0).then(|| Outputs::new().with("y_se", 0.1));
        answer.ok_or(Refusal::new("no"))
    });
    let body = property("holds: x > 5 or y_se < 1");
    assert_eq!(verdict(&body, &picky), Verdict::Error);
}

#[test]
fn the_error_of_an_output_that_does_not_exist_never_drifts() {
    let pricer = outputs(|_| Outputs::new().with("y", Value::None).with("y_se", f64::NAN));
    let desk = Desk::accepted(&cell("none", "tolerance: {sigmas: 3}"), &pricer);
    assert_eq!(desk.check(desk.checker(&pricer).locked()).verdict(), Pass);
}
