//! The three models as a caller sees them.

use approx::assert_relative_eq;

use crate::models::testing::{output, price};
use crate::numerics::random::Stream;
use crate::value::{Inputs, Refusal, Value};

/// Zero, one of the two ends, or anything between 10^−digits and 10^digits.
fn any_size(stream: &mut Stream, digits: f64) -> f64 {
    let between = libm::exp10(digits * (2.0 * stream.uniform() - 1.0));
    let (least, most) = (libm::exp10(-digits), libm::exp10(digits));
    stream.pick(&[0.0, least, most, 1.0, between, between, between, between])
}

fn any_market(stream: &mut Stream, digits: f64) -> Inputs {
    let sizes =
        ["maturity", "v0", "theta", "kappa", "xi"].map(|name| (name, any_size(stream, digits)));
    let between = 2.0 * stream.uniform() - 1.0;
    let rho = stream.pick(&[-1.0, 1.0, 0.0, 1.0 - 1e-15, 1e-9 - 1.0, between, between]);
    let rate = any_size(stream, digits) * stream.pick(&[0.0, 0.0, 0.01, -0.01]);
    Inputs::from_iter(sizes).with("rho", rho).with("rate", rate)
}

fn any_money(stream: &mut Stream, digits: f64) -> f64 {
    any_size(stream, digits).max(f64::MIN_POSITIVE)
}

/// Only sizes beyond the stated limits may be refused.
fn assert_too_large(refusal: &Refusal, inputs: &Inputs) {
    let text = refusal.to_string();
    let stated = text.contains("beyond the range of a number") || text.contains("at most 1e50");
    assert!(stated, "{text}, at {inputs}");
}

#[test]
fn heston_is_right_without_vol_of_vol_and_at_a_week() {
    let base = [
        ("spot", 100.0),
        ("rate", 0.05),
        ("v0", 0.04),
        ("theta", 0.04),
        ("kappa", 1.5),
    ];
    for (maturity, xi, rho, call) in [
        (1.0, 0.0, -0.5, 10.450583572),
        (0.02, 0.3, -0.7, 1.177515624),
    ] {
        let inputs = Inputs::from_iter(base)
            .with("maturity", maturity)
            .with("xi", xi)
            .with("rho", rho);
        assert_relative_eq!(output("heston", &inputs, "call"), call, epsilon = 1e-9);
    }
}

#[test]
fn heston_keeps_its_bounds_over_the_whole_domain() {
    let mut priced = 0;
    for case in 0..20_000 {
        let stream = &mut Stream::new(4, case);
        let digits = stream.pick(&[1.0, 3.0, 10.0, 25.0, 60.0, 300.0]);
        let (spot, strike) = (any_money(stream, digits), any_money(stream, digits));
        let inputs = any_market(stream, digits)
            .with("spot", spot)
            .with("strike", strike);
        let outputs = match price("heston", &inputs) {
            Ok(outputs) => outputs,
            Err(refusal) => {
                assert_too_large(&refusal, &inputs);
                continue;
            }
        };
        let interest = inputs.number("rate").unwrap() * inputs.number("maturity").unwrap();
        let cash = libm::exp(libm::log(strike) - interest);
        let slack = 1e-12 * spot.max(cash);
        let [call, put] = ["call", "put"].map(|name| outputs.number(name).unwrap());
        assert!((0.0..=spot).contains(&call), "{inputs}: {outputs}");
        assert!((0.0..=cash + slack).contains(&put), "{inputs}: {outputs}");
        assert!(
            (call - put - (spot - cash)).abs() <= slack,
            "{inputs}: {outputs}"
        );
        priced += 1;
    }
    assert!(priced > 17_000, "only {priced} were priced");
}

#[test]
fn the_commitment_models_answer_or_refuse_by_name_over_the_whole_domain() {
    let mut priced = 0;
    for case in 0..4_000 {
        let stream = &mut Stream::new(5, case);
        let digits = stream.pick(&[1.0, 10.0, 300.0]);
        let mut line = any_market(stream, digits)
            .with("indebtedness", any_money(stream, digits))
            .with("par", any_money(stream, digits))
            .with("takedown", stream.pick(&[0.0, 0.3, 1.0]))
            .with("method", if case % 2 == 0 { "series" } else { "exact" });
        for name in ["elapsed", "upfront_fee", "usage_fee"] {
            line.insert(name, any_size(stream, digits));
        }
        let book = (line.clone())
            .with("amounts", vec![any_money(stream, digits)])
            .with("risk_weights", vec![any_size(stream, digits)])
            .with("conversion_factors", vec![stream.pick(&[0.0, 0.5, 1.0])])
            .with("rounding", any_size(stream, digits));
        for (model, inputs) in [("stochvol-commitment", line), ("commitment-balance", book)] {
            match price(model, &inputs) {
                Ok(_) => priced += 1,
                Err(refusal) => assert_too_large(&refusal, &inputs),
            }
        }
    }
    assert!(priced > 5_500, "only {priced} were priced");
}

#[test]
fn the_series_misses_the_exact_price_by_the_cube_of_xi() {
    // Both sides of the switch between closed forms and their Taylor series.
    for kappa in [0.0, 1e-9, 0.38, 0.39, 3.0, 40.0] {
        for (v0, indebtedness) in [(0.05, 85.0), (0.01, 104.0)] {
            let market = [
                ("maturity", 1.3),
                ("theta", 0.03),
                ("rho", -0.6),
                ("kappa", kappa),
            ];
            let base = Inputs::from_iter(market)
                .with("v0", v0)
                .with("indebtedness", indebtedness);
            let gap = |xi: f64| {
                let exact = base.clone().with("xi", xi * kappa.max(1.0));
                let series = exact.clone().with("method", "series");
                let [exact, series] =
                    [exact, series].map(|inputs| output("stochvol-commitment", &inputs, "put"));
                series - exact
            };
            assert_relative_eq!(gap(0.0004) / gap(0.0002), 8.0, max_relative = 0.03);
        }
    }
}

#[test]
fn the_series_has_no_bias_at_the_neutral_rho() {
    let inputs = Inputs::new().with("method", "series").with("v0", 0.0021);
    let rho = output("stochvol-commitment", &inputs, "neutral_rho");
    let bias = output(
        "stochvol-commitment",
        &inputs.clone().with("rho", rho),
        "bias",
    );
    assert!(bias.abs() < 1e-14, "{bias}");
    for without in [inputs.with("xi", 0.0), Inputs::new()] {
        let outputs = price("stochvol-commitment", &without).unwrap();
        assert_eq!(outputs.get("neutral_rho"), Some(&Value::None));
    }
}

#[test]
fn the_mean_vol_is_right_far_from_the_paper() {
    // Maturity, v0, theta, kappa, xi, and the textbook transform integrated in mpmath at 60 digits.
    for case in [
        [2.0, 0.04, 0.09, 0.3, 1.5, 0.128_142_026_584_602],
        [1.0, 0.0, 0.04, 3.0, 0.4, 0.160_075_965_021_396],
        [5.0, 0.04, 0.0, 0.0, 8.0, 0.017_012_942_104_144],
        [0.01, 0.1, 0.3, 400.0, 2.0, 0.500_549_083_701_301],
        [0.0, 0.04, 0.3, 2.0, 1.0, 0.2],
        [1.0, 0.04, 0.3, 0.0, 1e-200, 0.2],
        [1.0, 0.0, 0.3, 0.0, 1.0, 0.0],
    ] {
        let inputs: Inputs =
            std::iter::zip(["maturity", "v0", "theta", "kappa", "xi"], case).collect();
        assert_relative_eq!(
            output("stochvol-commitment", &inputs, "mean_vol"),
            case[5],
            max_relative = 1e-11
        );
    }
}

#[test]
fn the_price_of_volatility_risk_lowers_todays_drift_by_equation_9() {
    // The average variance over a short life is v0 plus half the drift's work.
    for shift in ["a", "b"] {
        let market = [
            ("v0", 0.09),
            ("theta", 0.04),
            ("xi", 0.3),
            ("maturity", 1e-6),
        ];
        let variance = |price: f64| {
            let inputs = Inputs::from_iter(market)
                .with("vol_risk_price", price)
                .with("vol_risk_shift", shift);
            let vol = output("stochvol-commitment", &inputs, "mean_vol");
            vol * vol
        };
        let fall = 2e6 * (variance(0.0) - variance(0.7));
        assert_relative_eq!(fall, 0.7 * 0.3 * 0.3, max_relative = 1e-4);
    }
}

#[test]
fn a_price_of_volatility_risk_may_empty_the_long_run_level_but_not_reverse_it() {
    let priced = |shift: &str, v0: f64, price_of_risk: f64| {
        let market = [
            ("v0", v0),
            ("theta", 0.03),
            ("kappa", 1.0),
            ("xi", 0.1),
            ("vol_risk_price", price_of_risk),
        ];
        price(
            "stochvol-commitment",
            &Inputs::from_iter(market).with("vol_risk_shift", shift),
        )
    };
    let emptied = Inputs::from_iter([("v0", 0.01), ("theta", 0.0), ("kappa", 1.0), ("xi", 0.1)]);
    assert_eq!(
        priced("a", 0.01, 3.0),
        price("stochvol-commitment", &emptied)
    );
    for (answer, needs) in [
        (priced("a", 0.01, 3.1), "needs `theta` >= 0"),
        (priced("b", 0.01, -1.0), "needs `kappa` > 0"),
        (priced("b", 0.0, 0.1), "needs `v0` > 0"),
    ] {
        let refusal = answer.unwrap_err().to_string();
        assert!(refusal.contains(needs), "{refusal}");
    }
}

#[test]
fn rounding_takes_a_decimal_half_away_from_zero() {
    let undrawn = Inputs::from_iter([("takedown", 0.0), ("elapsed", 0.0), ("rounding", 0.001)]);
    for halves in (1..200).step_by(2).map(f64::from) {
        let inputs = (undrawn.clone())
            .with("amounts", vec![1000.0])
            .with("upfront_fee", halves / 2000.0);
        let exposure = output("commitment-balance", &inputs, "exposure");
        assert_relative_eq!(exposure, (halves + 1.0) / 2.0, max_relative = 1e-14);
    }
}

#[test]
fn inputs_that_do_not_fit_together_are_refused_by_name() {
    let refusal = |model, inputs| price(model, &inputs).unwrap_err().to_string();
    let book =
        |amounts: Vec<f64>| refusal("commitment-balance", Inputs::new().with("amounts", amounts));
    assert_eq!(
        book(vec![1.0, 2.0]),
        "`conversion_factors` must have as many entries as `amounts`: 2, not 1"
    );
    for amounts in [vec![], vec![0.0]] {
        assert_eq!(
            book(amounts),
            "`amounts` must have a sum that is positive and finite"
        );
    }
    let american_series = Inputs::new()
        .with("exercise", "american")
        .with("method", "series");
    assert!(refusal("commitment-balance", american_series).ends_with("use `method: exact`"));
    assert_eq!(
        refusal("heston", Inputs::new().with("xi", 1e60)),
        "`xi` times `maturity` must be at most 1e50 in size"
    );
}
