mod bins;
mod schedule;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::{Value as Json, json};
use statrs::distribution::{Discrete, Poisson};

use super::factor::Factor;
use crate::models::testing;
use crate::numerics::complex;
use crate::numerics::random::Stream;
use crate::value::{Outputs, Refusal, Value};

fn try_price(model: &str, inputs: &Json) -> Result<Outputs, Refusal> {
    testing::price(model, &serde_json::from_value(inputs.clone()).unwrap())
}

/// The outputs of a request that must be answered, by name.
fn price(model: &str, inputs: &Json) -> impl Fn(&str) -> f64 + use<> {
    let outputs = try_price(model, inputs).unwrap();
    move |name| outputs.number(name).unwrap()
}

fn probabilities(model: &str, inputs: &Json) -> Vec<f64> {
    list(&try_price(model, inputs).unwrap(), "probabilities")
}

fn list(outputs: &Outputs, name: &str) -> Vec<f64> {
    let entries = outputs.get(name).and_then(Value::as_list).unwrap();
    entries.iter().map(|it| it.as_number().unwrap()).collect()
}

fn merged(mut inputs: Json, more: Json) -> Json {
    let Json::Object(more) = more else { panic!() };
    inputs.as_object_mut().unwrap().extend(more);
    inputs
}

/// Seeded inputs.
pub(super) struct Draw(Stream);

impl Draw {
    pub(super) fn new(seed: u64) -> Self {
        Self(Stream::new(seed, 0))
    }

    /// Evenly spread in the logarithm.
    pub(super) fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.log_uniform(low, high)
    }

    pub(super) fn among<T: Copy>(&mut self, choices: &[T]) -> T {
        self.0.pick(choices)
    }

    pub(super) fn factor(&mut self) -> Factor {
        Factor {
            start: self.between(1e-6, 0.3) * self.among(&[0.0, 1.0, 1.0, 1.0]),
            kappa: self.between(1e-4, 20.0),
            theta: self.between(1e-4, 0.3),
            sigma: self.between(1e-4, 5.0),
        }
    }

    /// A usual value, a corner of the domain, or anything between.
    fn size(&mut self, usual: f64) -> f64 {
        let far = usual * self.between(1e-8, 1e8);
        self.among(&[usual, usual, usual, far, far, 0.0, 1e-300, 1e12])
    }

    fn extreme_factor(&mut self, prefix: &str) -> Json {
        let usual = [
            ("lambda0", 0.02),
            ("kappa", 0.8),
            ("theta", 0.02),
            ("sigma", 0.2),
        ];
        usual
            .map(|(name, usual)| (format!("{prefix}{name}"), self.size(usual)))
            .into_iter()
            .collect()
    }

    fn extreme_borrower(&mut self) -> Json {
        let more = json!({"alpha": self.size(200.0), "base_rate": self.size(0.02)});
        merged(self.extreme_factor(""), more)
    }

    fn extreme_line(&mut self) -> Json {
        let more = json!({
            "limit": self.among(&[5.0, 7.0, 2.345_678, 1e-300, 1e250]),
            "loading": self.among(&[0.0, 1e-300, 0.3, 1.0]),
        });
        merged(self.extreme_borrower(), more)
    }

    fn extreme_outlook(&mut self) -> Json {
        let more = json!({
            "horizon": self.among(&[1e-300, 1e-5, 1.0, 1.0, 1e4]),
            "confidence": self.among(&[1e-6, 0.5, 0.99, 1.0 - 1e-6]),
        });
        merged(self.extreme_factor("common_"), more)
    }

    fn settings(&mut self) -> Json {
        let method = self.among(&["transform", "transform", "transform", "monte-carlo"]);
        json!({"jumps": self.among(&[1, 2, 12]), "method": method, "paths": 2, "steps_per_year": 1})
    }
}

fn factor_inputs(prefix: &str, factor: &Factor) -> Json {
    let Factor {
        start,
        kappa,
        theta,
        sigma,
    } = *factor;
    let named = [
        ("lambda0", start),
        ("kappa", kappa),
        ("theta", theta),
        ("sigma", sigma),
    ];
    named
        .map(|(name, value)| (format!("{prefix}{name}"), value))
        .into_iter()
        .collect()
}

/// The lists of a portfolio that holds these lines.
fn as_lists(lines: &[Json]) -> Json {
    let list = |name: &String| {
        lines
            .iter()
            .map(|line| line[name].clone())
            .collect::<Json>()
    };
    lines[0]
        .as_object()
        .unwrap()
        .keys()
        .map(|name| (format!("{name}s"), list(name)))
        .collect()
}

fn bond([start, kappa, theta, sigma, maturity]: [f64; 5]) -> f64 {
    Factor {
        start,
        kappa,
        theta,
        sigma,
    }
    .bond(maturity)
}

#[test]
fn the_bond_solves_the_riccati_equations() {
    let mut draw = Draw::new(1);
    for _ in 0..100 {
        let (mut factor, maturity) = (draw.factor(), draw.between(1e-3, 10.0));
        factor.sigma *= draw.among(&[0.0, 1e-8, 1.0, 1.0]);
        factor.kappa *= draw.among(&[0.0, 1e-8, 1.0, 1.0]);
        let slope = |b: f64| 1.0 - factor.kappa * b - 0.5 * factor.sigma * factor.sigma * b * b;
        let (step, mut b, mut area) = (maturity / 4000.0, 0.0, 0.0);
        for _ in 0..4000 {
            let second = b + 0.5 * step * slope(b);
            let third = b + 0.5 * step * slope(second);
            let fourth = b + step * slope(third);
            area += step * (b + 2.0 * (second + third) + fourth) / 6.0;
            b += step * (slope(b) + 2.0 * (slope(second) + slope(third)) + slope(fourth)) / 6.0;
        }
        let expected = libm::exp(-factor.kappa * factor.theta * area - factor.start * b);
        assert_relative_eq!(factor.bond(maturity), expected, max_relative = 1e-12);
    }
}

#[test]
fn the_bond_is_right_at_its_edges() {
    assert_abs_diff_eq!(
        bond([0.03, 0.1, 0.05, 1e-10, 10.0]),
        0.688_268_752_814,
        epsilon = 1e-12
    );
    for (inputs, exponent) in [
        ([1e300, 1e300, 1e300, 1e300, 0.0], 0.0),
        ([1e300, 0.0, 0.0, 0.0, 1e-300], 1.0),
        ([0.03, 1e300, 0.05, 0.2, 10.0], 0.5),
        ([0.0, 1e-300, 1e300, 0.0, 1.0], 0.5),
        ([1e300, 0.0, 0.0, 1e300, 1e300], 2f64.sqrt()),
        ([0.0, 1e-300, 1e300, 1e300, 1e300], 2f64.sqrt()),
    ] {
        assert_relative_eq!(bond(inputs), libm::exp(-exponent), max_relative = 1e-14);
    }
    let sizes = [0.0, 5e-324, 1e-300, 0.3, 1e300, f64::MAX];
    for corner in 0..6usize.pow(5) {
        let inputs = [0, 1, 2, 3, 4].map(|place| sizes[corner / 6usize.pow(place) % 6]);
        assert!((0.0..=1.0).contains(&bond(inputs)), "{inputs:?}");
    }
}

#[test]
fn the_transforms_of_many_points_are_those_of_each() {
    let mut draw = Draw::new(6);
    for _ in 0..100 {
        let (factor, time) = (draw.factor(), draw.between(0.01, 30.0));
        let mut point = |_| complex::cis(draw.among(&[0.0, -1.2, 1.96])) * draw.between(1e-9, 1e9);
        let points: Vec<_> = (0..11).map(&mut point).collect();
        for (log, &u) in factor.log_transforms(&points, time).iter().zip(&points) {
            let expected = factor.log_transform(u, time);
            assert!(
                (log - expected).l1_norm() <= 1e-13 * expected.l1_norm(),
                "{factor:?} {u}"
            );
        }
    }
}

#[test]
fn a_limit_far_above_the_usual_count_leaves_the_mean_as_it_is() {
    // The generating function is near 1 at the start of the circle, and negligible soon after.
    let inputs = json!({"limit": 1e4, "jumps": 1e4, "alpha": 5000, "sigma": 0.3});
    let outputs = try_price("line-usage", &inputs).unwrap();
    let probabilities = outputs
        .get("probabilities")
        .and_then(Value::as_list)
        .unwrap();
    let counts = (0..).map(f64::from).zip(probabilities);
    let mean: f64 = counts
        .map(|(count, p)| count * p.as_number().unwrap())
        .sum();
    assert_relative_eq!(
        mean,
        outputs.number("mean_uncapped").unwrap(),
        max_relative = 1e-8
    );
}

#[test]
fn a_certain_intensity_gives_poisson_probabilities() {
    for (alpha, jumps) in [(1e-9, 100), (1.0, 100_000), (900.0, 40), (4e4, 3000)] {
        let inputs = json!({
            "alpha": alpha, "jumps": jumps, "limit": jumps, "sigma": 0, "lambda0": 0.02, "loading": 0,
        });
        let outputs = try_price("line-usage", &inputs).unwrap();
        let law = Poisson::new(0.04 * alpha).unwrap();
        let probabilities = outputs
            .get("probabilities")
            .and_then(Value::as_list)
            .unwrap();
        for (count, probability) in (0..jumps.min(3000)).zip(probabilities) {
            assert_abs_diff_eq!(
                probability.as_number().unwrap(),
                law.pmf(count),
                epsilon = 1e-13
            );
        }
        if jumps != 40 {
            let [mean, std_dev] = ["mean", "std_dev"].map(|name| outputs.number(name).unwrap());
            assert_relative_eq!(mean, 0.04 * alpha, epsilon = 0.0, max_relative = 1e-10);
            assert_relative_eq!(std_dev * std_dev, mean, epsilon = 0.0, max_relative = 1e-8);
        }
    }
}

#[test]
fn a_portfolio_of_one_line_is_that_line() {
    let mut draw = Draw::new(2);
    for _ in 0..100 {
        let line =
            json!({"limit": 1, "alpha": draw.between(1.0, 3e3), "loading": draw.between(0.1, 1.0)});
        let line = merged(line, factor_inputs("", &draw.factor()));
        let outlook =
            json!({"horizon": draw.between(0.01, 30.0), "jumps": draw.among(&[1, 9, 100, 250])});
        let outlook = merged(outlook, factor_inputs("common_", &draw.factor()));
        let book = merged(as_lists(std::slice::from_ref(&line)), outlook.clone());
        let (book, line) = (
            price("portfolio-usage", &book),
            price("line-usage", &merged(line, outlook)),
        );
        for name in ["mean", "quantile", "expected_shortfall"] {
            assert_abs_diff_eq!(book(name), line(name), epsilon = 1e-9);
        }
        let variances = [book("std_dev"), line("std_dev")].map(|x| x * x);
        assert_abs_diff_eq!(variances[0], variances[1], epsilon = 1e-11);
    }
}

#[test]
fn the_simulation_agrees_far_from_the_slides() {
    let factor = json!({"lambda0": 0.09, "kappa": 2.0, "theta": 0.03, "sigma": 0.9, "alpha": 120});
    let outlook = json!({"common_sigma": 0.6, "horizon": 0.6, "confidence": 0.8});
    let line = merged(
        merged(factor.clone(), outlook.clone()),
        json!({"loading": 0.9}),
    );
    let book = merged(outlook, json!({"alphas": [300, 90], "counts": [1, 2]}));
    let usage = [
        "mean",
        "std_dev",
        "expected_shortfall",
        "prob_fully_drawn",
        "default_probability",
    ];
    let mut cases = vec![
        ("line-usage", line, &usage[..]),
        ("portfolio-usage", book, &usage[..3]),
    ];
    for (rule, payoff) in [
        ("jumps", "option"),
        ("jumps", "forward"),
        ("intensity", "option"),
    ] {
        let terms =
            json!({"usage_rule": rule, "payoff": payoff, "periods": 4, "periods_per_year": 4});
        cases.push((
            "standby-fee",
            merged(factor.clone(), terms),
            &["fee", "spread_leg", "fee_annuity"],
        ));
    }
    for (model, inputs, names) in cases {
        let inputs = merged(
            inputs,
            json!({"jumps": 15, "paths": 10_000, "steps_per_year": 24}),
        );
        let exact = price(model, &inputs);
        let simulated = price(model, &merged(inputs, json!({"method": "monte-carlo"})));
        for name in names {
            let error = simulated(&format!("{name}_se"));
            assert!(error < 0.05 * exact(name), "{model} {name}");
            assert_abs_diff_eq!(simulated(name), exact(name), epsilon = 4.0 * error);
        }
    }
}

#[test]
fn on_a_full_line_the_two_methods_price_the_same_option() {
    // One rule inverts a Laplace transform; the other sums gamma functions, or a skewed normal.
    let mut draw = Draw::new(3);
    for _ in 0..400 {
        let mut factor = draw.factor();
        factor.sigma *= draw.among(&[1e-9, 1e-3, 1.0, 1.0]);
        let law = factor.tilted(1.0.into(), 0.5).spread();
        let near = law.mean + draw.among(&[-2.0, -0.3, 0.0, 1.0, 4.0]) * law.variance.sqrt();
        let strike = if near > 0.0 {
            near
        } else {
            draw.between(1e-9, 0.1)
        };
        let terms = json!({
            "base_rate": 1, "jumps": 1, "lgd": 1, "contract_spread": strike, "periods": 2, "periods_per_year": 2,
        });
        let inputs = merged(factor_inputs("", &factor), terms);
        let [by_jumps, by_intensity] = ["jumps", "intensity"].map(|rule| {
            price(
                "standby-fee",
                &merged(inputs.clone(), json!({"usage_rule": rule})),
            )("spread_leg")
        });
        assert_abs_diff_eq!(
            by_jumps,
            by_intensity,
            epsilon = 1e-10 * strike.max(law.mean)
        );
    }
}

#[test]
fn the_borrower_gains_the_options_and_pays_the_fee() {
    let terms = json!({"limit": 5e6, "periods": 4, "jumps": 12, "alpha": 120, "paths": 4000});
    let with = |more: Json| price("standby-fee", &merged(terms.clone(), more));
    let free = with(json!({}));
    assert_relative_eq!(
        free("borrower_value"),
        5e6 * free("spread_leg"),
        max_relative = 1e-15
    );
    assert_abs_diff_eq!(
        with(json!({"contract_fee": free("fee")}))("borrower_value"),
        0.0,
        epsilon = 1e-9
    );
    for fee in [-0.01, 0.002, 0.05] {
        let exact = with(json!({"contract_fee": fee}));
        let simulated = with(json!({"contract_fee": fee, "method": "monte-carlo"}));
        let error = simulated("borrower_value_se");
        assert!(exact("borrower_value_se") == 0.0 && error < 0.02 * exact("borrower_value").abs());
        assert_abs_diff_eq!(
            simulated("borrower_value"),
            exact("borrower_value"),
            epsilon = 4.0 * error
        );
    }
}

#[test]
fn a_line_that_is_always_full_has_no_fair_fee() {
    let outputs = try_price(
        "standby-fee",
        &json!({"usage_rule": "intensity", "alpha": 5000}),
    )
    .unwrap();
    assert_eq!(outputs.get("fee"), Some(&Value::None));
    assert_eq!(outputs.number("fee_annuity"), Some(0.0));
}

#[test]
fn usage_stays_within_its_bounds_over_the_whole_domain() {
    let mut draw = Draw::new(4);
    for kinds in [[0; 600].as_slice(), &[1; 40], &[2; 40], &[5; 12], &[20; 6]].concat() {
        let shared = merged(draw.extreme_outlook(), draw.settings());
        let (model, limit, inputs) = if kinds == 0 {
            ("line-usage", "limit", draw.extreme_line())
        } else {
            let most = if shared["method"] == "transform" {
                1e9
            } else {
                1.0
            };
            let lines: Vec<Json> = (0..kinds)
                .map(|_| {
                    merged(
                        draw.extreme_line(),
                        json!({"count": draw.among(&[1.0, 1.0, 3.0, most])}),
                    )
                })
                .collect();
            ("portfolio-usage", "total_limit", as_lists(&lines))
        };
        let inputs = merged(inputs, shared);
        let usage = price(model, &inputs);
        let limit = inputs[limit].as_f64().unwrap_or_else(|| usage(limit));
        let blur = if kinds == 0 {
            0.0
        } else {
            20.0 * usage("resolution")
        };
        let shortfall = usage("expected_shortfall");
        assert!((0.0..=limit).contains(&shortfall), "{inputs}");
        assert!((0.0..=shortfall).contains(&usage("quantile")), "{inputs}");
        assert!(
            (0.0..=shortfall + blur + 1e-7 * limit).contains(&usage("mean")),
            "{inputs}"
        );
        assert!((0.0..=limit).contains(&usage("std_dev")), "{inputs}");
    }
}

#[test]
fn the_legs_stay_within_their_bounds_over_the_whole_domain() {
    let mut draw = Draw::new(5);
    for _ in 0..1000 {
        let (spread, per_year) = (draw.size(0.01), draw.among(&[1.0, 12.0, 1e4]));
        let terms = json!({
            "contract_spread": spread, "periods": 3, "periods_per_year": per_year,
            "lgd": draw.among(&[0.0, 1e-300, 0.5, 1.0]),
            "usage_rule": draw.among(&["jumps", "intensity"]),
            "payoff": draw.among(&["option", "forward"]),
            "zero_tenors": [draw.size(1.0)], "zero_rates": [draw.size(0.02)],
        });
        let inputs = merged(merged(draw.extreme_borrower(), draw.settings()), terms);
        let legs = price("standby-fee", &inputs);
        let life = 3.000_001 / per_year;
        let least = if inputs["payoff"] == "option" {
            0.0
        } else {
            -spread * life - 1e-13
        };
        assert!((0.0..=life).contains(&legs("fee_annuity")), "{inputs}");
        assert!(legs("spread_leg") >= least, "{inputs}");
    }
}

#[test]
fn rarely_drawn_lines_are_not_taken_for_a_smooth_bulk() {
    let line = json!({
        "limits": [1], "alphas": [0.4], "lambda0s": [0.01], "thetas": [0.02], "sigmas": [0.15],
        "jumps": 20,
    });
    let [exact, listed] = [json!([300]), json!(vec![1; 300])].map(|counts| {
        price(
            "portfolio-usage",
            &merged(line.clone(), json!({"counts": counts})),
        )
    });
    assert!(exact("resolution") == 0.0 && listed("resolution") > 0.0);
    let shortfalls = [exact, listed].map(|usage| usage("expected_shortfall"));
    assert_relative_eq!(shortfalls[0], shortfalls[1], max_relative = 1e-3);
}

#[test]
fn a_refusal_names_the_inputs_at_fault() {
    let rare: Vec<f64> = (0..4000).map(|line| 1e6 + 1.37 * f64::from(line)).collect();
    let rare = json!({
        "limits": rare, "alphas": [0.01], "lambda0s": [0], "thetas": [0], "sigmas": [0], "jumps": 1,
    });
    for (model, inputs, words) in [
        (
            "portfolio-usage",
            json!({"limits": [1, 2, 3]}),
            "`alphas` has 2 entries and `limits` has 3",
        ),
        (
            "portfolio-usage",
            json!({"kappas": []}),
            "`kappas` is empty",
        ),
        (
            "portfolio-usage",
            json!({"counts": [1, 2.5]}),
            "`counts` must hold whole numbers, not 2.5",
        ),
        (
            "portfolio-usage",
            json!({"counts": [0]}),
            "`counts` is all zeros",
        ),
        (
            "portfolio-usage",
            json!({"limits": [1e308]}),
            "`limits` add up to more",
        ),
        (
            "portfolio-usage",
            json!({"limits": vec![1; 5001], "jumps": 1e4, "alphas": [1], "lambda0s": [0], "thetas": [0], "sigmas": [0]}),
            "`limits` times `jumps`",
        ),
        (
            "portfolio-usage",
            json!({"counts": [1e6], "method": "monte-carlo"}),
            "lower `paths`",
        ),
        ("portfolio-usage", rare, "`limits` are drawn too rarely"),
        (
            "standby-fee",
            json!({"zero_rates": [0.02]}),
            "`zero_tenors` has 12 entries",
        ),
        (
            "standby-fee",
            json!({"zero_tenors": [1, 1], "zero_rates": [0, 0]}),
            "must increase",
        ),
        (
            "standby-fee",
            json!({"zero_tenors": [1], "zero_rates": [-500]}),
            "`zero_rates` is so negative",
        ),
        (
            "standby-fee",
            json!({"jumps": 1e5}),
            "`periods` times `jumps`",
        ),
        (
            "line-usage",
            json!({"change_times": [0.5, 0.5]}),
            "`change_times` must increase",
        ),
        (
            "line-usage",
            json!({"change_times": [0]}),
            "`change_times` must",
        ),
        (
            "line-usage",
            json!({"change_times": Vec::from_iter(1..=1001)}),
            "the limit is 1000",
        ),
        (
            "line-usage",
            json!({"alpha_scales": [1, 2]}),
            "`alpha_scales` has 2 entries",
        ),
        (
            "line-usage",
            json!({"base_rate_scales": []}),
            "`base_rate_scales` has 0 entries",
        ),
        (
            "portfolio-usage",
            json!({"expiries": [1, 2, 3]}),
            "`expiries` has 3 entries",
        ),
        (
            "portfolio-usage",
            json!({"expiries": [0.5, 1], "counts": [1, 2]}),
            "`method` monte-carlo",
        ),
        (
            "portfolio-usage",
            json!({"expiries": [0.5, 1], "jumps": 1e4, "alphas": [1e5]}),
            "lower `jumps`",
        ),
        (
            "line-usage",
            json!({"confidence": 1}),
            "`confidence` must be",
        ),
    ] {
        let refusal = try_price(model, &inputs).unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let limits: Vec<f64> = (0..600)
        .map(|line| 1e6 + 1234.567 * f64::from(line))
        .collect();
    let book = json!({
        "limits": limits, "alphas": [100], "lambda0s": [0.01], "thetas": [0.02], "sigmas": [0.1], "jumps": 10,
    });
    for inputs in [book, json!({"method": "monte-carlo", "paths": 500})] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| try_price("portfolio-usage", &inputs).unwrap())
        });
        assert_eq!(one, three);
    }
}
