//! `d(…)`: Greeks that are a little off must fail, and sound ones must pass however they are priced.

use super::search::{checked, desk, of};
use super::*;
use crate::numerics::normal;
use crate::numerics::random::Stream;
use crate::value::Inputs;

const OVER: &str = "over: {s: {from: 50, to: 200}, q: {from: 5%, to: 1}}, cases: 40, search: 160";

/// Each derivative of a call with the volatility `q`, and its value from `d1` and its density.
#[allow(clippy::type_complexity)]
const GREEKS: [(&str, fn(f64, f64, f64) -> f64); 3] = [
    ("d(y, s)", |_, _, d1| normal::cdf(d1)),
    ("d(y, s, s)", |s, q, d1| normal::pdf(d1) / s / q),
    ("d(y, s, q)", |_, q, d1| -normal::pdf(d1) * (d1 - q) / q),
];

/// A call, whose price `y` passes through `price` and whose `z` is `greek` times `factor`.
fn call(
    greek: fn(f64, f64, f64) -> f64,
    factor: f64,
    price: fn(f64, &Inputs) -> f64,
) -> impl Pricer {
    Toy(move |request: &Request| {
        let at = request.inputs();
        let (s, q, k) = (of(at, "s"), of(at, "q"), of(at, "k"));
        assert!(
            (50.0..=200.0).contains(&s) && (0.05..=1.0).contains(&q),
            "{at}"
        );
        let d1 = libm::log(s / k) / q + q / 2.0;
        let value = s * normal::cdf(d1) - k * normal::cdf(d1 - q);
        let outputs = Outputs::new()
            .with("y", price(value, at))
            .with("y_se", 0.005);
        Ok(outputs.with("z", factor * greek(s, q, d1)))
    })
}

/// A standard normal number that is fixed by the inputs.
fn noise(at: &Inputs) -> f64 {
    Stream::new(of(at, "s").to_bits(), of(at, "q").to_bits()).normal()
}

#[test]
fn a_greek_that_is_a_thousandth_off_fails_and_a_sound_one_passes() {
    let prices: [fn(f64, &Inputs) -> f64; 3] = [
        |exact, _| exact,
        |exact, _| (exact * 1e8).round() / 1e8,
        |exact, at| exact + 1e-11 * noise(at),
    ];
    for (derivative, greek) in GREEKS {
        let desk = desk(&format!("{OVER}, holds: 'z ~= {derivative}'"), "");
        for price in prices {
            assert_eq!(checked(&desk, &call(greek, 1.0, price), 0).message(), "");
            let wrong = checked(&desk, &call(greek, 1.001, price), 0);
            assert!(
                wrong.message().ends_with("so the gap is the model's"),
                "{}",
                wrong.message()
            );
        }
    }
}

#[test]
fn a_price_too_coarse_to_bump_fails_as_the_step_s() {
    let over = OVER.replace("5%", "30%");
    let desk = desk(&format!("{over}, holds: 'z ~= d(y, s, s)'"), "");
    let check = checked(
        &desk,
        &call(GREEKS[1].1, 1.0, |exact, _| (exact * 100.0).round() / 100.0),
        0,
    );
    assert_eq!(check.verdict, Verdict::Fail);
    assert!(
        check.message().contains("the step's error swamps"),
        "{}",
        check.message()
    );
}

#[test]
fn simulated_prices_have_sound_derivatives() {
    let desk = desk(
        &format!("{OVER}, tolerance: {{sigmas: 3}}, holds: 'z ~= d(y, s)'"),
        "",
    );
    let simulated = |factor| call(GREEKS[0].1, factor, |exact, at| exact + 0.005 * noise(at));
    assert_eq!(checked(&desk, &simulated(1.0), 0).message(), "");
    assert_eq!(checked(&desk, &simulated(1.1), 0).verdict, Verdict::Fail);
}

#[test]
fn a_kink_raises_no_alarm_from_either_side() {
    for is_in in [f64::gt, f64::ge] {
        for (derivative, power) in [("d(y, s)", 1.0), ("d(y, s, s)", 2.0)] {
            let payoff = Toy(move |request: &Request| {
                let (s, k) = (of(request.inputs(), "s"), of(request.inputs(), "k"));
                let y = libm::pow((s - k).max(0.0), power) / power;
                Ok(Outputs::new()
                    .with("y", y)
                    .with("z", f64::from(is_in(&s, &k))))
            });
            let desk = desk(&format!("{OVER}, holds: 'z ~= {derivative}'"), "");
            assert_eq!(checked(&desk, &payoff, 0).message(), "");
        }
    }
}

#[test]
fn a_cell_may_be_a_derivative_and_a_refused_bump_is_passed_over() {
    let cube = Toy(|request: &Request| match x(request) {
        2.05.. => Err(Refusal::new("too large")),
        x => Ok(Outputs::new().with("y", x * x * x)),
    });
    let table = |typed: &str| {
        format!(
            "tables: {{t: {{let: {{slope: 'd(y, x)'}}, given: [x], expect: [slope], rows: [[2, {typed}]]}}}}"
        )
    };
    assert_eq!(verdict(&table("12.000000000"), &cube), Verdict::Pass);
    assert_eq!(verdict(&table("12.012"), &cube), Verdict::Fail);
    let cents = curve(|x| (x * x * x * 100.0).round() / 100.0);
    assert!(
        only(&table("12.000"), &cents)
            .message()
            .contains("the step's error")
    );
}

#[test]
fn by_a_list_it_is_the_list_of_derivatives() {
    let pricer = |slip: f64| {
        Toy(move |request: &Request| {
            let Some(Value::Map(curve)) = request.inputs().get("r") else {
                panic!("{}", request.inputs())
            };
            let zero = |at: usize| {
                curve.get("zero").unwrap().as_list().unwrap()[at]
                    .as_number()
                    .unwrap()
            };
            let flows = [libm::exp(-zero(0)), libm::exp(-2.0 * zero(1))];
            let buckets = vec![-flows[0], -2.0 * flows[1] * slip, 0.0];
            Ok(Outputs::new()
                .with("y", flows[0] + flows[1])
                .with("z", buckets))
        })
    };
    let keys =
        "params: [shift], over: {shift: [0, 1%]}, inputs: {r: {zero: '=[0, 3%, 4%] + shift'}}";
    let desk = desk(
        &format!("{keys}, holds: ['z ~= d(y, r.zero)', 'z[0] ~= d(y, r.zero[0])']"),
        "",
    );
    assert_eq!(checked(&desk, &pricer(1.0), 0).message(), "");
    assert!(
        checked(&desk, &pricer(1.001), 0)
            .message()
            .starts_with("at entry [1]")
    );
}

#[test]
fn only_a_real_input_can_be_bumped() {
    for (keys, problem) in [
        ("holds: 'd(y, z) > 0'", "`z` is neither"),
        (
            "inputs: {s: 1}, holds: 'd(y, 2 * s) > 0'",
            "this is neither",
        ),
        (
            "over: {s: {from: 1, to: 9, integer: true}}, holds: 'd(y, s) > 0'",
            "whole steps",
        ),
        (
            "inputs: {s: 1}, holds: 'd(y, s, s, s) > 0'",
            "does not take 4",
        ),
    ] {
        let error = desk(keys, "")
            .try_check(Checker::new(&curve(|x| x)))
            .unwrap_err();
        assert!(error.message().contains(problem), "{error}");
    }
}
