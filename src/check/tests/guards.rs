//! What a tolerance applies to, and what stands for a value.

use super::*;
use Verdict::{Error, Fail, Pass};

#[test]
fn a_comparison_of_inputs_takes_no_tolerance() {
    let of = |claim: &str, wrong: fn(f64) -> bool| {
        let body = property(&format!("holds: '{claim}', tolerance: {{abs: 2}}"));
        verdict(&body, &curve(move |x| if wrong(x) { 9.0 } else { 0.0 }))
    };
    for claim in [
        "x <= 3 or y ~= 0",
        "not x > 3 or y ~= 0",
        "y ~= 0 or 2 * x <= 6",
        "x ~= 3 or x < 3 or y ~= 0",
        "not (x >= 3 and y > 1)",
    ] {
        assert_eq!(of(claim, |x| x < 3.0), Pass, "{claim}");
        assert_eq!(of(claim, |x| x > 3.5 && x < 4.5), Fail, "{claim}");
    }
    assert_eq!(of("x < 3 or y ~= 0", |x| x < 3.0), Pass);
}

#[test]
fn the_default_tolerance_scales_with_terms_that_cancel() {
    let of = |keys: &str, error: f64| {
        let at = move |x: f64| {
            let exact = 1e8 * (1.0 + x);
            (Outputs::new().with("y", exact * (1.0 + error))).with("z", exact)
        };
        verdict(&property(keys), &outputs(at))
    };
    for keys in [
        "holds: y - z ~= 0",
        "holds: abs(z - y) <= 0",
        "holds: (y - z) / 2 ~= 0",
        "holds: 'sum([y, -z]) ~= 0'",
        "holds: 'max(y - z, 0) ~= 0'",
    ] {
        assert_eq!((of(keys, 9e-10), of(keys, 2e-9)), (Pass, Fail), "{keys}");
    }
    // A small step must not turn the rounding of its terms into room for a wrong slope.
    let slope = "holds: (y - z) / 1e-6 ~= 0";
    assert_eq!((of(slope, 4e-16), of(slope, 1e-14)), (Pass, Fail));
    for stated in ["rel: 1e-3", "abs: 1e-9, rel: 1e-9"] {
        let keys = format!("holds: y - z ~= 0, tolerance: {{{stated}}}");
        assert_eq!(of(&keys, 1e-12), Fail, "{stated}");
    }
}

#[test]
fn a_word_for_a_missing_number_is_no_value() {
    let of = |claim: &str, y: Value| verdict(&property(claim), &curve(move |_| y.clone()));
    assert_eq!(of("holds: exists(y)", "30303E999".into()), Pass);
    for word in [
        "Inf",
        "-Inf",
        "NA",
        "nan",
        "#N/A",
        "#DIV/0!",
        "NULL",
        "",
        "-1.2E+999",
        "1e999",
    ] {
        assert_eq!(of("holds: exists(y)", word.into()), Fail, "{word}");
        assert_eq!(of("holds: len(y) == 1", vec![word].into()), Fail, "{word}");
    }
    assert_eq!(of("holds: exists(y)", "NAB".into()), Pass);
    assert_eq!(of("holds: y == \"NA\"", "NA".into()), Pass);
    let expected = cell("NA", "cells: {NA: NA}");
    assert_eq!(verdict(&expected, &curve(|_| "NA")), Pass);
}

#[test]
fn a_refusal_or_nan_hides_no_violation() {
    let body = "properties: {p: {over: {x: [1, 2, 3, 4, 5, 6]}, holds: y ~= x}}";
    let pricer = Toy(|request: &Request| match x(request) {
        1.0 => Err(Refusal::new("too low")),
        2.0 => Ok(Outputs::new().with("y", f64::NAN)),
        x => Ok(Outputs::new().with("y", x.min(4.0))),
    });
    let check = only(body, &pricer);
    assert_eq!(check.verdict, Error);
    assert_eq!(
        check.message(),
        "2 of 6 samples failing: 4 ~= 5 is off by 1, where 5e-9 is allowed; \
         1 unanswered and 1 invalid: the pricer refused: too low"
    );
    let shown = check.detail.unwrap().counterexample;
    let shown: Vec<_> = shown.iter().map(|it| it.at.number("x")).collect();
    assert_eq!(shown, [Some(5.0), Some(1.0)]);
}
