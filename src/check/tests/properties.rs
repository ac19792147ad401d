use super::*;
use Verdict::{Error, Fail, Pass};

fn of(keys: &str, y: fn(f64) -> f64) -> Verdict {
    verdict(&property(keys), &curve(y))
}

fn counterexample(check: &Check) -> Vec<f64> {
    let samples = &check.detail.as_ref().unwrap().counterexample;
    samples
        .iter()
        .map(|sample| sample.at.number("x").unwrap())
        .collect()
}

#[test]
fn a_shape_holds_for_its_own_curves_only() {
    type Curve = fn(f64) -> f64;
    let curves: [(Curve, &[&str]); 7] = [
        (|x| x * x, &["increasing", "convex"]),
        (|x| -x * x, &["decreasing", "concave"]),
        (|x| x.sqrt(), &["increasing", "concave"]),
        (|x| 3.0 - 2.0 * x, &["decreasing"]),
        (|x| (x - 3.0).max(0.0), &["increasing", "convex"]),
        (|x| (x - 3.0) * (x - 3.0), &["convex"]),
        (|_| 7.0, &[]),
    ];
    for (index, (y, shapes)) in curves.into_iter().enumerate() {
        for shape in ["increasing", "decreasing", "convex", "concave"] {
            let expected = if shapes.contains(&shape) { Pass } else { Fail };
            assert_eq!(
                of(&format!("{shape}: {{y: x}}"), y),
                expected,
                "curve {index}, {shape}"
            );
        }
    }
}

#[test]
fn a_local_dip_is_found_though_the_ends_rise() {
    let dipping = |x: f64| {
        if (4.0..4.5).contains(&x) {
            8.0 - x
        } else if x < 4.0 {
            x
        } else {
            x - 1.0
        }
    };
    assert_eq!(of("increasing: {y: x}", dipping), Fail);
}

#[test]
fn a_slope_within_the_tolerance_is_no_slope() {
    assert_eq!(
        of("increasing: {y: x}, tolerance: {abs: 0.11}", |x| x / 100.0),
        Fail
    );
    assert_eq!(
        of("increasing: {y: x}, tolerance: {abs: 0.09}", |x| x / 100.0),
        Pass
    );
}

#[test]
fn the_chord_is_taken_where_the_middle_point_lies() {
    let uneven = |middle: f64| {
        let pricer = curve(move |x| if x == 2.0 { middle } else { 3.0 * x });
        verdict(
            "properties: {p: {over: {x: [11, 1, 2]}, convex: {y: x}}}",
            &pricer,
        )
    };
    assert_eq!((uneven(5.99), uneven(6.01)), (Pass, Fail));
}

#[test]
fn every_claim_of_a_property_must_hold() {
    assert_eq!(
        of("holds: [y >= 0, y <= 10], increasing: {y: x}", |x| x),
        Pass
    );
    assert_eq!(
        of("holds: [y >= 0, y <= 9], increasing: {y: x}", |x| x),
        Fail
    );
    assert_eq!(of("holds: 0 <= y <= 9", |x| x), Fail);
    assert_eq!(of("holds: y >= 0, decreasing: {y: x}", |x| x), Fail);
    assert_eq!(of("holds: not y >= 5", |x| x), Fail);
    assert_eq!(of("holds: y != 10", |x| x), Fail);
}

#[test]
fn corners_examples_and_every_choice_are_tried() {
    assert_eq!(
        of("holds: y == 0, cases: 1", |x| f64::from(x == 10.0)),
        Fail
    );
    assert_eq!(of("holds: y == 0, cases: 1", |x| f64::from(x == 0.0)), Fail);
    assert_eq!(
        of("holds: y == 0, examples: [{x: 1.23456789}]", |x| f64::from(
            x == 1.234_567_89
        )),
        Fail
    );
    let spike = curve(|x| if x == 37.0 { 0.0 } else { x });
    for over in ["{from: 1, to: 200, integer: true}", "[1, 36, 37, 38]"] {
        for claim in ["holds: y > 0", "increasing: {y: x}"] {
            assert_eq!(
                verdict(
                    &format!("properties: {{p: {{over: {{x: {over}}}, {claim}}}}}"),
                    &spike
                ),
                Fail
            );
        }
    }
}

#[test]
fn all_cases_are_judged_and_the_seed_chooses_them() {
    let desk = Desk::new(&property("holds: y >= 0, cases: 9000, search: 0"));
    let pricer = curve(|x| x);
    let outline =
        |seed| desk.check(Checker::new(&pricer).seed(seed)).specs[0].properties[0].clone();
    assert_eq!(outline(1).samples, 9002);
    assert_ne!(outline(1).chart, outline(2).chart);
}

#[test]
fn a_failure_is_shrunk_to_round_numbers() {
    let check = only(
        &property("holds: y > 0"),
        &curve(|x| if (3.3..7.7).contains(&x) { -1.0 } else { 1.0 }),
    );
    assert_eq!(counterexample(&check), [4.0]);
    let check = only(
        &property("increasing: {y: x}"),
        &curve(|x| if (3.3..7.7).contains(&x) { -1.0 } else { x }),
    );
    assert_eq!(counterexample(&check), [0.0, 4.0]);
}

#[test]
fn a_witness_must_clear_the_tolerance() {
    assert_eq!(of("somewhere: y > 0", |_| 0.0), Fail);
    assert_eq!(of("somewhere: y >= 0", |_| 0.0), Fail);
    assert_eq!(of("somewhere: y > 0", |x| x - 9.0), Pass);
    assert_eq!(of("somewhere: x > 5 or y > 0", |_| 0.0), Fail);
    let absent = curve(|_| Value::None);
    assert_eq!(
        verdict(&property("somewhere: not exists(y)"), &absent),
        Pass
    );
}

#[test]
fn nan_fails_wherever_it_hides() {
    let holed = |x: f64| if x > 5.0 { f64::NAN } else { 1.0 };
    for keys in [
        "holds: not y < 0",
        "holds: x > 5 or y > 0",
        "where: y > 0, holds: y >= 0",
        "somewhere: y > 0",
    ] {
        assert_eq!(of(keys, holed), Fail, "{keys}");
    }
    assert_eq!(of("where: sqrt(5 - x) >= 0, holds: y > 0", |_| 1.0), Fail);
}

#[test]
fn none_fails_unless_it_is_tested_for() {
    let partial = curve(|x| (x < 5.0).then_some(1.0));
    assert_eq!(verdict(&property("holds: y > 0"), &partial), Fail);
    assert_eq!(
        verdict(&property("holds: exists(y) and y > 0"), &partial),
        Fail
    );
    assert_eq!(
        verdict(&property("holds: not exists(y) or y > 0"), &partial),
        Pass
    );
    assert_eq!(
        verdict(&property("where: exists(y), holds: y > 0"), &partial),
        Pass
    );
}

#[test]
fn where_keeps_exactly_its_samples_and_at_least_a_tenth() {
    assert_eq!(of("where: x < 5, holds: y < 5.01", |x| x), Pass);
    assert_eq!(of("where: x < 5, holds: y < 4", |x| x), Fail);
    assert_eq!(
        of("where: x < 5 and y > 1, increasing: {y: x}", |x| 5.0
            - (x - 5.0).abs()),
        Pass
    );
    let keeping = |kept: u32| {
        let body = format!(
            "properties: {{p: {{over: {{x: {{from: 1, to: 100, integer: true}}}}, where: x <= {kept}, holds: y > 0}}}}"
        );
        verdict(&body, &curve(|x| x))
    };
    assert_eq!([keeping(0), keeping(9), keeping(10)], [Fail, Fail, Pass]);
}

#[test]
fn a_refusal_is_an_error_unless_where_ruled_its_inputs_out() {
    let picky = Toy(|request: &Request| match x(request) {
        9.0.. => Err(Refusal::new("too large")),
        0.0 => Ok(Outputs::new().with("y", f64::NAN)),
        _ => Ok(Outputs::new().with("y", 1.0)),
    });
    assert_eq!(
        verdict(&property("where: y > 0, holds: y >= 0"), &picky),
        Error
    );
    assert_eq!(verdict(&property("increasing: {y: x}"), &picky), Error);
    assert_eq!(
        verdict(&property("where: 0 < x < 9, holds: y > 0"), &picky),
        Pass
    );
}

#[test]
fn variants_read_the_base_case_and_share_its_seed() {
    let keys = "variants: {twice: {inputs: {x: =2 * x}}}, holds: twice.y ~= 2 * y";
    assert_eq!(
        (of(keys, |x| 3.0 * x), of(keys, |x| 3.0 * x + 1e-6)),
        (Pass, Fail)
    );
    let seeded =
        Toy(|request: &Request| Ok(Outputs::new().with("y", x(request) * request.seed() as f64)));
    assert_eq!(verdict(&property(keys), &seeded), Pass);
}

#[test]
fn a_variant_may_name_another_pricer() {
    let desk = Desk::new(&property(
        "variants: {other: {pricer: rival}}, holds: other.y ~= y",
    ));
    let (ours, same, off) = (curve(|x| x), curve(|x| x), curve(|x| x + 1e-6));
    assert_eq!(
        desk.check(Checker::new(&ours).with("rival", &same))
            .verdict(),
        Pass
    );
    assert_eq!(
        desk.check(Checker::new(&ours).with("rival", &off))
            .verdict(),
        Fail
    );
    assert!(desk.try_check(Checker::new(&ours)).is_err());
}

#[test]
fn a_variant_that_is_the_base_case_again_is_refused() {
    let pricer = curve(|x| x);
    for variant in [
        "{}",
        "{inputs: {n: 1}}",
        "{inputs: {x: =1 * x}}",
        "{pricer: toy}",
        "{model: toy}",
    ] {
        let desk = Desk::new(&property(&format!(
            "variants: {{same: {variant}}}, holds: same.y ~= y"
        )));
        assert!(desk.try_check(Checker::new(&pricer)).is_err(), "{variant}");
    }
}

#[test]
fn a_sweep_shows_a_hump_and_where_it_is() {
    let body = "properties: {p: {sweep: {x: {from: 0, to: 1, points: 11}},
      holds: ['argmax(y) == 0.3', 'argmin(y) == 1', 'max(y) > first(y) > last(y)', 'min(y) ~= -0.7']}}";
    assert_eq!(verdict(body, &curve(|x| -(x - 0.3).abs())), Pass);
    assert_eq!(verdict(body, &curve(|x| -0.7 * x)), Fail);
}

#[test]
fn convergence_is_held_to_its_order() {
    let of = |keys: &str, error: fn(f64) -> f64| {
        let pricer = refined(move |x, n| x + error(n));
        verdict(
            &property(&format!("converges: {{of: y, as: n, {keys}}}")),
            &pricer,
        )
    };
    for to in ["", "to: x,"] {
        let keys = format!("{to} through: [2, 4, 8, 16], order: 2");
        assert_eq!(of(&keys, |n| 1.0 / (n * n)), Pass);
        assert_eq!(of(&keys, |n| libm::pow(n, -1.76)), Pass);
        assert_eq!(of(&keys, |n| libm::pow(n, -1.74)), Fail);
        assert_eq!(of(&keys, |n| n), Fail);
        assert_eq!(of(&keys, |_| 0.0), Fail);
    }
    assert_eq!(
        of("to: x, through: [2, 4, 8], order: 2", |n| 0.01
            + 1.0 / (n * n)),
        Fail
    );
    assert_eq!(
        of("to: x, through: [0.4, 0.2, 0.1], order: 3", |h| h * h * h),
        Pass
    );
    assert_eq!(
        of("to: x, through: [0.4, 0.2, 0.1], order: 3", |h| h * h),
        Fail
    );
    // An error that merely dips under the tolerance shows no order.
    assert_eq!(
        of("to: x + 0, through: [100, 200], order: 2", |n| 2.5e-9
            * (100.0 / n)),
        Fail
    );
}

#[test]
fn a_guard_must_let_some_sample_through() {
    let (never, always) = (curve(|_| Value::None), curve(|_| 1.0));
    for claim in [
        "not exists(y) or y > 0",
        "if(exists(y), y > 0, true)",
        "not (exists(y) and y <= 0)",
    ] {
        let body = property(&format!("holds: '{claim}'"));
        assert_eq!(verdict(&body, &always), Pass, "{claim}");
        assert_eq!(verdict(&body, &never), Fail, "{claim}");
    }
    assert_eq!(verdict(&property("holds: not exists(y)"), &never), Pass);
    assert_eq!(of("holds: x < 10 or y > 0", |_| 1.0), Pass);
    let unreached = property("holds: x < 11 or y > 0");
    assert_eq!(verdict(&unreached, &always), Fail);
    let excused = unreached + &finding("kind: erratum, checks: [p]");
    assert_eq!(verdict(&excused, &always), Fail);
}

#[test]
fn every_sample_must_converge_unless_it_starts_all_but_exact() {
    let of = |elsewhere: fn(f64) -> f64| {
        let pricer = refined(move |x, n| if x < 5.0 { 1.0 / (n * n) } else { elsewhere(n) });
        verdict(&property(SECOND_ORDER), &pricer)
    };
    assert_eq!(of(|n| 1.0 / n), Fail);
    assert_eq!(of(|n| 3e-9 / n), Pass);
}

#[test]
fn two_variants_must_differ_from_each_other() {
    let is_read = |second: &str| {
        let variants = format!("variants: {{a: {{inputs: {{n: 2}}}}, b: {{inputs: {second}}}}}");
        let desk = Desk::new(&property(&format!("{variants}, holds: a.y ~= b.y")));
        desk.try_check(Checker::new(&curve(|x| x))).is_ok()
    };
    assert!(is_read("{n: 3}") && !is_read("{n: 2}"));
}

#[test]
fn twins_are_found_among_many_variants_and_along_a_sweep() {
    let refusal = |keys: &str| {
        let run = Desk::new(&property(keys)).try_check(Checker::new(&curve(|x| x)));
        run.err()
            .map(|refusal| refusal.message().contains("vacuous"))
    };
    let many = |distinct: usize| {
        let variant = |index| format!("v{index}: {{inputs: {{n: {}}}}}", 2 + index % distinct);
        let variants = Vec::from_iter((0..50).map(variant)).join(", ");
        let outputs = Vec::from_iter((0..50).map(|index| format!("v{index}.y"))).join(", ");
        refusal(&format!(
            "cases: 2, variants: {{{variants}}}, holds: 'max({outputs}) ~= y'"
        ))
    };
    assert_eq!((many(50), many(49)), (None, Some(true)));
    let swept = |n: &str| {
        let variants = format!("variants: {{v: {{inputs: {{n: {n}}}}}}}");
        refusal(&format!(
            "sweep: {{n: [1, 2]}}, {variants}, holds: max(v.y) ~= max(y)"
        ))
    };
    assert_eq!((swept("1"), swept("=1 * n")), (None, Some(true)));
}

#[test]
fn choices_that_print_alike_are_each_priced() {
    let numbers_only = Toy(|request: &Request| {
        Ok(Outputs::new().with("y", request.inputs().number("x").unwrap_or(-1.0)))
    });
    let body = r#"properties: {p: {over: {x: [1, '="1"']}, holds: y > 0}}"#;
    assert_eq!(verdict(body, &numbers_only), Fail);
}
