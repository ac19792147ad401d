use approx::assert_abs_diff_eq;

use super::*;
use crate::numerics::normal;
use crate::value::Value;

#[test]
fn without_jumps_a_zero_coupon_bond_has_a_closed_form() {
    for (state, maturity) in [(0.01, 4.0), (0.3, 0.02), (2.0, 7.3), (9.0, 60.0)] {
        let case = inputs(&[
            ("state", state),
            ("maturity", maturity),
            ("lambda0", 0.0),
            ("coupon", 0.0),
        ]);
        let (root, decay) = (f64::sqrt(maturity), f64::sqrt(2.0 * 0.05));
        let survival = 1.0 - 2.0 * normal::cdf(-state / root);
        // The value of 1 paid at the first passage, if that comes before maturity.
        let side =
            |decay: f64| libm::exp(decay * state) * normal::cdf(-state / root - decay * root);
        let exact =
            100.0 * libm::exp(-0.05 * maturity) * survival + 50.0 * (side(decay) + side(-decay));
        assert_abs_diff_eq!(output("risky-bond", &case, "price"), exact, epsilon = 1e-4);
        assert_eq!(output("risky-bond", &case, "duration"), maturity);
    }
}

#[test]
fn a_bond_that_cannot_default_is_its_discounted_payments() {
    let case = inputs(&[
        ("state", 15.0),
        ("lambda0", 0.0),
        ("maturity", 1.2),
        ("coupon", 0.08),
    ]);
    let values = [(0.2, 4.0), (0.7, 4.0), (1.2, 104.0)]
        .map(|(date, amount)| (date, amount * libm::exp(-0.05 * date)));
    let price: f64 = values.iter().map(|(_, value)| value).sum();
    let duration: f64 = values
        .iter()
        .map(|(date, value)| date * value / price)
        .sum();
    assert_abs_diff_eq!(output("risky-bond", &case, "price"), price, epsilon = 1e-10);
    assert_abs_diff_eq!(
        output("risky-bond", &case, "duration"),
        duration,
        epsilon = 1e-10
    );
    assert_abs_diff_eq!(
        output("risky-bond", &case, "par_spread"),
        0.0,
        epsilon = 1e-12
    );
}

#[test]
fn rounding_in_the_maturity_adds_no_coupon() {
    let price = |maturity: f64| {
        output(
            "risky-bond",
            &inputs(&[("maturity", maturity), ("frequency", 10.0)]),
            "price",
        )
    };
    assert_abs_diff_eq!(price(0.1 + 0.2), price(0.3), epsilon = 1e-9);
}

/// The inputs of a calibration to prices made with `process`, for a firm in each of `states`.
pub(super) fn quotes(process: &[(&str, f64)], states: &[f64]) -> Inputs {
    let mut columns = [const { Vec::new() }; 4];
    for (group, &state) in states.iter().enumerate() {
        for (maturity, coupon) in [
            (1.0, 0.05),
            (2.5, 0.07),
            (4.0, 0.04),
            (7.0, 0.06),
            (12.0, 0.08),
        ] {
            let bond = inputs(process)
                .with("state", state)
                .with("maturity", maturity)
                .with("coupon", coupon);
            let row = [
                group as f64,
                maturity,
                coupon,
                output("risky-bond", &bond, "price"),
            ];
            std::iter::zip(&mut columns, row).for_each(|(column, cell)| column.push(cell));
        }
    }
    std::iter::zip(["groups", "maturities", "coupons", "prices"], columns).collect()
}

#[test]
fn calibration_escapes_a_local_minimum_and_recovers_the_process() {
    let process = [
        ("lambda0", 1.42),
        ("delta", 0.45),
        ("jump_mean", 2.7),
        ("jump_sd", 0.47),
    ];
    let states = [2.2, 6.9];
    let fit = price("credit-calibration", &quotes(&process, &states)).unwrap();
    for (name, truth) in process {
        assert_abs_diff_eq!(fit.number(name).unwrap(), truth, epsilon = 1e-3);
    }
    let fitted = fit.get("states").and_then(Value::as_list).unwrap();
    let fitted: Vec<f64> = fitted.iter().filter_map(Value::as_number).collect();
    assert_abs_diff_eq!(fitted[..], states[..], epsilon = 1e-3);
}

#[test]
fn calibration_refuses_what_the_prices_cannot_tell() {
    // Jumps that always default leave no trace of where they land.
    let always_default = quotes(&[("jump_mean", -3.0)], &[3.0, 6.0]);
    let message = refusal("credit-calibration", always_default);
    assert!(
        message.contains("do not identify `jump_mean`, `jump_sd`"),
        "{message}"
    );
    let above_riskless = quotes(&[("rate", 0.01)], &[9.0]).with("rate", 0.2);
    let message = refusal("credit-calibration", above_riskless);
    assert!(
        message.contains("fits the `prices` of group 0"),
        "{message}"
    );
}

#[test]
fn calibration_refuses_malformed_lists() {
    let cases = [
        (
            "coupons",
            vec![0.05],
            "`coupons` has 1 entries and `groups` has 5",
        ),
        (
            "groups",
            vec![0.0, 0.0, 0.5, 0.0, 0.0],
            "not 0.5 at index 2",
        ),
        ("groups", vec![1e300; 5], "not 1e300 at index 0"),
        (
            "groups",
            vec![0.0, 0.0, 2.0, 2.0, 2.0],
            "no bond is in group 1",
        ),
        ("groups", vec![0.0, 0.0, 0.0, 1.0, 1.0], "give at least 6"),
    ];
    let valid = quotes(&[], &[5.0]);
    for (name, list, expected) in cases {
        let message = refusal("credit-calibration", valid.clone().with(name, list));
        assert!(message.contains(expected), "{message}");
    }
}
