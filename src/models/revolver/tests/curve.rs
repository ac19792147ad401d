//! Zero curves and the reference tenor, against flat rates and closed forms.

use approx::assert_abs_diff_eq;

use super::line::generic;
use super::*;
use crate::models::zero_curve::ZeroCurve;
use crate::numerics::quadrature::GaussLegendre;

/// It starts below zero, is humped, and has a tenor within a period.
const TENORS: [f64; 4] = [0.0, 0.6, 1.5, 2.0];
const RATES: [f64; 4] = [-0.01, 0.03, 0.07, 0.055];

pub(super) fn on_curve(case: Inputs, tenors: &[f64], rates: &[f64]) -> Inputs {
    case.with("zero_tenors", tenors.to_vec())
        .with("zero_rates", rates.to_vec())
}

fn discount(time: f64) -> f64 {
    ZeroCurve::new(TENORS.to_vec(), RATES.to_vec())
        .unwrap()
        .discount(time)
}

/// `value` and `cds` as sums of single periods, each priced flat at its own forward rate.
fn by_flat_periods(case: &Inputs) -> [f64; 2] {
    let number = |name: &str| case.number(name).unwrap();
    let (period, tenor) = (1.0 / number("periods_per_year"), number("reference_tenor"));
    let mut sums = [number("origination_fee") * number("limit"), 0.0];
    for index in 0..(number("maturity") / period).round() as u32 {
        let start = f64::from(index) * period;
        let simple = |span: f64| (discount(start) / discount(start + span) - 1.0) / span;
        let rate = libm::log1p(simple(period) * period) / period;
        let basis = if tenor > 0.0 {
            simple(tenor) - simple(period)
        } else {
            0.0
        };
        let flat = (case.clone().with("rate", rate).with("reference_tenor", 0.0))
            .with("spread", number("spread") + basis)
            .with("origination_fee", 0.0);
        let until = |end: f64| {
            let outputs =
                price("revolver", &flat.clone().with("maturity", end.max(period))).unwrap();
            ["value", "cds"].map(|name| f64::from(end > 0.0) * outputs.number(name).unwrap())
        };
        let (before, after) = (until(start), until(start + period));
        for leg in 0..2 {
            sums[leg] += (after[leg] - before[leg]) * discount(start) * libm::exp(rate * start);
        }
    }
    sums
}

#[test]
fn a_line_on_a_curve_is_its_periods_at_their_forward_rates() {
    let quarterly = generic().with("reference_tenor", 0.0);
    let monthly = quarterly
        .clone()
        .with("periods_per_year", 12.0)
        .with("beta", 0.0);
    let cases = [
        (quarterly.clone(), 2e-5),
        (quarterly.clone().with("maturity", 0.25), 1e-12),
        (quarterly.clone().with("reference_tenor", 0.7), 2e-5),
        (quarterly.clone().with("recursion", "tables"), 2e-5),
        (quarterly.clone().with("method", "paper"), 1e-10),
        (
            quarterly
                .with("method", "paper")
                .with("recursion", "tables")
                .with("reference_tenor", 0.1),
            1e-10,
        ),
        // Monthly periods share bands.
        (monthly.clone(), 2e-5),
        (monthly.clone().with("d_sen", 1000.0), 2e-5),
        (monthly.with("state", 0.4).with("spread", 0.3), 2e-5),
    ];
    for (case, allowed) in cases {
        let outputs = price("revolver", &on_curve(case.clone(), &TENORS, &RATES)).unwrap();
        for (name, expected) in std::iter::zip(["value", "cds"], by_flat_periods(&case)) {
            let gap = outputs.number(name).unwrap() - expected;
            assert!(gap.abs() < allowed, "{name} is off by {gap} at {case}");
        }
    }
}

#[test]
fn a_flat_curve_is_the_rate_that_it_replaces() {
    for model in ["revolver", "risky-bond"] {
        let curve = on_curve(inputs(&[("rate", 0.9)]), &[7.0], &[0.05]);
        assert_eq!(price(model, &curve), price(model, &Inputs::new()));
    }
}

#[test]
fn the_shortest_reference_rate_is_the_instantaneous_forward() {
    let spread = |tenor: f64| {
        let case = on_curve(
            generic().with("reference_tenor", tenor),
            &[0.0, 9.0],
            &[0.01, 0.1],
        );
        output("revolver", &case, "value")
    };
    assert_abs_diff_eq!(spread(5e-324), spread(1e-7), epsilon = 1e-5);
    assert!((spread(5e-324) - spread(0.0)).abs() > 0.1);
}

#[test]
fn the_simulation_agrees_on_a_curve() {
    let case = on_curve(
        generic().with("reference_tenor", 1.0).with("state", 7.0),
        &TENORS,
        &RATES,
    );
    let simulated = price("revolver-simulation", &case.clone().with("paths", 40_000.0)).unwrap();
    let error = simulated.number("value_se").unwrap();
    let solved = output("revolver", &case, "value");
    assert_abs_diff_eq!(
        simulated.number("value").unwrap(),
        solved,
        epsilon = 3.5 * error
    );
    let one_period = output("revolver", &case.with("reference_tenor", 0.0), "value");
    assert!(
        (one_period - solved).abs() > 7.0 * error,
        "{one_period} {solved} {error}"
    );
}

#[test]
fn without_jumps_a_bond_on_a_curve_is_an_integral_of_first_passage() {
    let (state, coupon) = (1.3, 0.07);
    let density = |time: f64| {
        state / (time * time.sqrt()) * crate::numerics::normal::pdf(state / time.sqrt())
    };
    let survival = |time: f64| 1.0 - 2.0 * crate::numerics::normal::cdf(-state / time.sqrt());
    let (rule, mut expected) = (GaussLegendre::new(8), 100.0 * discount(2.3) * survival(2.3));
    for date in [0.3, 1.3, 2.3] {
        expected += 100.0 * coupon * discount(date) * survival(date);
    }
    for tenth in (0..23).map(f64::from) {
        let last_coupon = ((tenth + 7.0) / 10.0).floor() - 0.7;
        let recovered = |time: f64| {
            50.0 * (1.0 + coupon * (time - last_coupon)) * discount(time) * density(time)
        };
        expected += rule.integrate(tenth / 10.0, (tenth + 1.0) / 10.0, recovered);
    }
    let case = inputs(&[
        ("state", state),
        ("coupon", coupon),
        ("lambda0", 0.0),
        ("maturity", 2.3),
        ("frequency", 1.0),
    ]);
    let found = output("risky-bond", &on_curve(case, &TENORS, &RATES), "price");
    assert_abs_diff_eq!(found, expected, epsilon = 2e-5);
}

#[test]
fn a_step_between_tenors_that_nearly_touch_is_priced() {
    let bond = |gap: f64| {
        let case = on_curve(Inputs::new(), &[2.2, 2.2 + gap], &[-0.6, 0.9]);
        output("risky-bond", &case, "price")
    };
    assert_abs_diff_eq!(bond(1e-6), bond(1e-9), epsilon = 1e-4);
}

#[test]
fn calibration_gives_each_group_its_own_curve() {
    let curves = [[0.02, 0.06], [0.07, 0.04]];
    let mut columns = [const { Vec::new() }; 4];
    for (group, state, curve) in [(0.0, 2.5, 1), (1.0, 6.0, 0), (2.0, 4.0, 1)] {
        for maturity in [1.0, 2.5, 6.0, 12.0] {
            let bond = inputs(&[("state", state), ("maturity", maturity)]);
            let quote = output(
                "risky-bond",
                &on_curve(bond, &[1.0, 5.0], &curves[curve]),
                "price",
            );
            std::iter::zip(&mut columns, [group, maturity, 0.06, quote])
                .for_each(|(column, cell)| column.push(cell));
        }
    }
    let quotes: Inputs =
        std::iter::zip(["groups", "maturities", "coupons", "prices"], columns).collect();
    let quotes = on_curve(quotes, &[1.0, 5.0], curves.as_flattened())
        .with("group_curves", vec![1.0, 0.0, 1.0]);
    let fit = price("credit-calibration", &quotes).unwrap();
    for (name, truth) in [
        ("lambda0", 0.48),
        ("delta", 0.38),
        ("jump_mean", 1.1),
        ("jump_sd", 0.8),
    ] {
        assert_abs_diff_eq!(fit.number(name).unwrap(), truth, epsilon = 1e-3);
    }
    for (name, list, expected) in [
        (
            "zero_rates",
            vec![0.02; 3],
            "`zero_tenors` has 2 entries and `zero_rates` has 3",
        ),
        ("zero_rates", vec![], "`zero_rates` has 0"),
        ("zero_tenors", vec![], "`zero_tenors` has 0 entries"),
        ("zero_tenors", vec![5.0, 1.0], "must increase"),
        ("group_curves", vec![0.0, 2.0, 1.0], "has 2 at index 1"),
        ("group_curves", vec![0.5], "has 0.5 at index 0"),
        ("group_curves", vec![0.0, 1.0], "2 entries for 3 `groups`"),
        ("group_curves", vec![], "0 entries for 3 `groups`"),
    ] {
        let message = refusal("credit-calibration", quotes.clone().with(name, list));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_malformed_or_oversized_curve_is_refused() {
    let daily = inputs(&[
        ("periods_per_year", 365.0),
        ("maturity", 9.0),
        ("reference_tenor", 1.0),
    ]);
    for (case, expected) in [
        (on_curve(Inputs::new(), &[1.0], &[]), "`zero_rates` has 0"),
        (
            on_curve(Inputs::new(), &[1.0, 1.0], &[0.01, 0.02]),
            "must increase",
        ),
        (on_curve(Inputs::new(), &[1.0], &[4.5]), "`zero_rates`"),
        (
            on_curve(daily, &[0.0, 10.0], &[0.01, 0.02]),
            "lower `maturity`",
        ),
    ] {
        let message = refusal("revolver", case);
        assert!(message.contains(expected), "{message}");
    }
}
