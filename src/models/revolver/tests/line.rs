use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::curve::on_curve;
use super::*;
use crate::numerics::normal;
use crate::value::Value;

/// Every input differs from its default, and matters.
pub(super) fn generic() -> Inputs {
    inputs(&[
        ("state", 2.7),
        ("sigma", 1.3),
        ("kappa", 0.23),
        ("state_mean", 3.9),
        ("lambda0", 0.9),
        ("delta", 0.17),
        ("jump_mean", 1.6),
        ("jump_sd", 1.4),
        ("recovery", 0.35),
        ("rate", 0.031),
        ("maturity", 2.3),
        ("periods_per_year", 4.0),
        ("limit", 250.0),
        ("spread", 0.047),
        ("facility_fee", 0.004),
        ("standby_fee", 0.0065),
        ("origination_fee", 0.012),
        ("beta", 0.45),
        ("d_min", 0.15),
        ("d_max", 0.85),
        ("d_sen", 3.3),
    ])
}

fn fair_spread(inputs: Inputs) -> Option<f64> {
    match price("revolver", &inputs)
        .unwrap()
        .get("fair_spread")
        .unwrap()
    {
        Value::None => None,
        spread => Some(spread.as_number().unwrap()),
    }
}

#[test]
fn without_jumps_a_constant_loan_has_a_closed_form() {
    for (state, sigma) in [(0.05, 1.0), (1.37, 0.6), (4.0, 2.5), (0.11, 0.05)] {
        let case = inputs(&[
            ("state", state),
            ("sigma", sigma),
            ("lambda0", 0.0),
            ("d_sen", 0.0),
        ]);
        let defaulted = |month: f64| 2.0 * normal::cdf(-state / (sigma * (month / 12.0).sqrt()));
        let loss = |month: f64| {
            25.0 * libm::exp(-0.05 * month / 12.0) * (defaulted(month + 1.0) - defaulted(month))
        };
        let cds: f64 = (0..36).map(f64::from).map(loss).sum();
        assert_abs_diff_eq!(output("revolver", &case, "cds"), cds, epsilon = 5e-4);
        let probability = output("revolver", &case, "default_probability");
        assert_abs_diff_eq!(probability, defaulted(36.0), epsilon = 2e-6);
    }
}

#[test]
fn a_term_of_a_few_periods_loses_no_accuracy_under_either_recursion() {
    let case = inputs(&[("state", 0.25), ("lambda0", 0.0), ("maturity", 0.25)]);
    for recursion in ["text", "tables"] {
        let case = case.clone().with("recursion", recursion);
        let probability = output("revolver", &case, "default_probability");
        assert_abs_diff_eq!(probability, 2.0 * normal::cdf(-0.5), epsilon = 2e-7);
    }
}

#[test]
fn reversion_to_the_barrier_is_a_change_of_clock() {
    for (state, sigma, kappa) in [(6.0, 1.0, 0.7), (14.0, 0.4, 1.5), (3.0, 2.0, 0.1)] {
        let case = inputs(&[
            ("state", state),
            ("sigma", sigma),
            ("kappa", kappa),
            ("lambda0", 0.0),
        ]);
        let clock = libm::expm1(2.0 * kappa * 3.0) / (2.0 * kappa);
        let exact = 2.0 * normal::cdf(-state / (sigma * clock.sqrt()));
        assert_abs_diff_eq!(
            output("revolver", &case, "default_probability"),
            exact,
            epsilon = 2e-6
        );
    }
}

#[test]
fn refining_moves_little_whether_or_not_the_series_converges() {
    let cases = [
        generic(),
        inputs(&[("state", 0.2), ("maturity", 0.1)]),
        inputs(&[("maturity", 30.0), ("rate", -0.04)]),
        // Drift that the series must give up on, and a probability too small for it.
        inputs(&[("state", 14.0), ("sigma", 0.5), ("kappa", 1.5)]),
        inputs(&[("state", 13.0), ("maturity", 0.5)]),
    ];
    for case in cases {
        let refined = price("revolver", &case.clone().with("refine", 2.0)).unwrap();
        for name in ["value", "cds", "default_probability"] {
            let expected = refined.number(name).unwrap();
            assert_relative_eq!(
                output("revolver", &case, name),
                expected,
                epsilon = 1e-11,
                max_relative = 5e-5
            );
        }
    }
}

#[test]
fn the_simulation_agrees_within_its_error() {
    for case in [generic(), generic().with("kappa", 0.0).with("d_sen", 400.0)] {
        let simulated = price(
            "revolver-simulation",
            &case.clone().with("paths", 150_000.0),
        )
        .unwrap();
        for (name, most) in [("value", 0.2), ("cds", 0.2), ("default_probability", 0.002)] {
            let error = simulated.number(&format!("{name}_se")).unwrap();
            let solved = output("revolver", &case, name);
            assert!(error < most, "{name}: {error}");
            assert_abs_diff_eq!(
                simulated.number(name).unwrap(),
                solved,
                epsilon = 3.5 * error
            );
        }
    }
}

#[test]
fn a_fair_spread_is_the_first_crossing_of_a_fine_scan() {
    let lines = [
        inputs(&[("d_sen", 11.0)]),
        inputs(&[("d_sen", 14.0)]),
        inputs(&[("state", 3.3), ("d_sen", 2.0)]).with("method", "paper"),
        inputs(&[("beta", 3.0), ("d_sen", 1.0), ("origination_fee", -0.03)]),
        generic(),
    ];
    for line in lines {
        let spread = |index: usize| index as f64 / 250.0 - 1.0;
        let at = |index| {
            Request::new("revolver", line.clone().with("spread", spread(index)))
                .with_outputs(["value"])
        };
        let requests: Vec<Request> = (0..=500).map(at).collect();
        let answers = models::find("revolver")
            .unwrap()
            .price(&Vec::from_iter(&requests));
        let gains = |index: usize| answers[index].as_ref().unwrap().number("value").unwrap() > 0.0;
        let crossing = (0..=500).find(|&index| gains(index) != gains(0));
        let found = fair_spread(line.clone());
        assert_eq!(found.is_some(), crossing.is_some(), "{line}");
        if let Some((found, index)) = found.zip(crossing) {
            assert!(
                (spread(index - 1)..=spread(index)).contains(&found),
                "{line}"
            );
            assert_abs_diff_eq!(
                output("revolver", &line.with("spread", found), "value"),
                0.0,
                epsilon = 1e-9
            );
        }
    }
}

#[test]
fn a_hump_that_barely_clears_zero_is_found_and_one_that_barely_fails_is_not() {
    let value = |step: u32| {
        output(
            "revolver",
            &inputs(&[("spread", 0.06 + 2e-4 * f64::from(step))]),
            "value",
        )
    };
    let peak = (0..40).map(value).fold(f64::MIN, f64::max);
    let leaving = |rest: f64| fair_spread(inputs(&[("origination_fee", (rest - peak) / 100.0)]));
    assert!((0.06..0.068).contains(&leaving(1e-4).unwrap()));
    assert_eq!(leaving(-1e-4), None);
}

#[test]
fn a_line_worth_nothing_over_a_range_of_spreads_has_no_fair_one() {
    assert_eq!(fair_spread(inputs(&[("d_max", 0.0)])), None);
    assert_eq!(fair_spread(inputs(&[("beta", 1.0)])), None);
    assert_eq!(fair_spread(inputs(&[("d_sen", 1e300)])), None);
}

#[test]
fn without_losses_there_is_no_bond_equivalent() {
    for case in [
        inputs(&[("recovery", 1.0)]),
        inputs(&[("lambda0", 0.0), ("maturity", 0.1)]),
    ] {
        let outputs = price("revolver", &case).unwrap();
        assert_eq!(outputs.get("bond_equivalent"), Some(&Value::None));
    }
}

#[test]
fn the_bis_rule_counts_half_of_the_undrawn_amount_beyond_a_year() {
    // The rule reads the term as it is rounded to whole periods.
    for (maturity, per_year, counted) in [
        (1.0, 49.0, 0.0),
        (1.04, 12.0, 0.0),
        (1.05, 12.0, 0.5),
        (0.1, 0.5, 0.5),
    ] {
        let case = generic()
            .with("maturity", maturity)
            .with("periods_per_year", per_year);
        let outputs = price("revolver", &case).unwrap();
        let [drawn, bond, bis, factor] = [
            "drawdown",
            "bond_equivalent",
            "bis_exposure",
            "implied_conversion_factor",
        ]
        .map(|name| outputs.number(name).unwrap());
        assert_abs_diff_eq!(bis, drawn + counted * (250.0 - drawn), epsilon = 1e-12);
        assert_abs_diff_eq!(bond, drawn + factor * (250.0 - drawn), epsilon = 1e-12);
    }
    for case in [
        inputs(&[("recovery", 1.0)]),
        inputs(&[("d_min", 1.0)]),
        inputs(&[("state", 0.01)]),
    ] {
        let outputs = price("revolver", &case).unwrap();
        assert_eq!(
            outputs.get("implied_conversion_factor"),
            Some(&Value::None),
            "{case}"
        );
    }
}

#[test]
fn an_answer_does_not_depend_on_the_rest_of_its_batch() {
    let mut cases = vec![generic(), generic().with("d_min", 0.9)];
    for (name, value) in generic().iter() {
        let changed = generic().with(name, value.as_number().unwrap() * 0.8);
        cases.extend([changed.clone().with("method", "paper"), changed]);
    }
    cases.extend([
        generic().with("recursion", "tables"),
        generic().with("refine", 2.0),
        generic().with("reference_tenor", 1.0),
        generic().with("jump_shape", "normal"),
        generic().with("jump_mode", "relative"),
        on_curve(generic(), &[1.0, 5.0], &[0.02, 0.06]),
        on_curve(generic(), &[1.0, 5.0], &[0.02, 0.05]),
        on_curve(generic(), &[1.0, 4.0], &[0.02, 0.05]),
    ]);
    let requests: Vec<_> = cases
        .iter()
        .map(|case| Request::new("revolver", case.clone()))
        .collect();
    let together = models::find("revolver")
        .unwrap()
        .price(&Vec::from_iter(&requests));
    let alone: Vec<_> = cases
        .into_iter()
        .map(|case| price("revolver", &case))
        .collect();
    assert_eq!(together, alone);
}

#[test]
fn refusals_name_the_inputs_at_fault() {
    let cases = [
        (
            inputs(&[("d_min", 0.6), ("d_max", 0.5)]),
            "`d_min` must be at most `d_max`",
        ),
        (
            inputs(&[("refine", 2.0)]).with("method", "paper"),
            "`refine` must be 1",
        ),
        (
            inputs(&[("lambda0", 1e5)]).with("method", "paper"),
            "unstable",
        ),
        (inputs(&[("sigma", 1e-6)]), "`sigma`"),
        (inputs(&[("jump_mean", 1e9)]), "`jump_mean`"),
        (inputs(&[("kappa", 300.0)]), "`kappa`"),
    ];
    for (case, expected) in cases {
        let message = refusal("revolver", case);
        assert!(message.contains(expected), "{message}");
    }
}
