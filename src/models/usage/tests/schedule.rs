//! Scales that change with time, and expiries.

use num_complex::Complex64;

use super::*;
use crate::models::usage::schedule::Schedule;

const STATISTICS: [&str; 4] = ["mean", "std_dev", "quantile", "expected_shortfall"];

fn steps() -> Json {
    json!({"change_times": [0.21, 0.66, 7], "alpha_scales": [1.7, 0, 2.4, 9], "base_rate_scales": [0.3, 5, 1.4, 9]})
}

#[test]
fn the_scaled_transform_solves_the_riccati_equations() {
    let mut draw = Draw::new(7);
    for _ in 0..60 {
        let mut factor = draw.factor();
        factor.sigma *= draw.among(&[0.0, 1.0, 1.0, 1.0]);
        factor.kappa *= draw.among(&[0.0, 1.0, 1.0, 1.0]);
        let scales = [(); 3].map(|()| (draw.among(&[0.0, 0.4, 1.0, 2.5]), 1.0));
        let schedule = Schedule::of_steps([0.3, 0.35, 1.4], scales);
        let u = complex::cis(draw.among(&[0.0, -1.5, 1.0, 1.8])) * draw.between(0.01, 300.0);
        let (mut b, mut area) = (u * 0.0, u * 0.0);
        for stretch in schedule.stretches().iter().rev() {
            let step = stretch.length() / 4000.0;
            let slope = |b: Complex64| {
                u * stretch.alpha_scale
                    - factor.kappa * b
                    - 0.5 * factor.sigma * factor.sigma * b * b
            };
            for _ in 0..4000 {
                let second = b + 0.5 * step * slope(b);
                let third = b + 0.5 * step * slope(second);
                let fourth = b + step * slope(third);
                area += step * (b + 2.0 * (second + third) + fourth) / 6.0;
                b += step * (slope(b) + 2.0 * (slope(second) + slope(third)) + slope(fourth)) / 6.0;
            }
        }
        let expected = -factor.kappa * factor.theta * area - factor.start * b;
        let gap = factor.scaled_log_transform(u, &schedule) - expected;
        assert!(
            gap.l1_norm() <= 1e-8 * expected.l1_norm(),
            "{factor:?} {schedule:?} {u}"
        );
    }
}

#[test]
fn one_scale_is_another_alpha_and_base_rate() {
    let scaled = price(
        "line-usage",
        &json!({"change_times": [1], "alpha_scales": [1.5, 0], "base_rate_scales": [0.5]}),
    );
    let plain = price("line-usage", &json!({"alpha": 1500, "base_rate": 0.01}));
    for name in
        STATISTICS
            .into_iter()
            .chain(["mean_uncapped", "initial_intensity", "default_probability"])
    {
        assert_relative_eq!(scaled(name), plain(name), max_relative = 1e-10);
    }
}

#[test]
fn a_portfolio_of_one_line_is_that_line_under_any_scales() {
    let mut draw = Draw::new(8);
    for _ in 0..60 {
        let line =
            json!({"limit": 1, "alpha": draw.between(1.0, 3e3), "loading": draw.between(0.1, 1.0)});
        let line = merged(line, factor_inputs("", &draw.factor()));
        let first = draw.between(1e-6, 0.5);
        let scales =
            [1.0 / first, 1.0, 1.0].map(|scale| scale * draw.among(&[0.0, 0.02, 0.5, 2.0]));
        let shared = json!({"change_times": [first, 0.8], "alpha_scales": scales, "jumps": draw.among(&[1, 9, 100])});
        let shared = merged(shared, factor_inputs("common_", &draw.factor()));
        // The line of the book expires where the single line's horizon is.
        let ends = json!({"expiries": [1], "horizon": 3, "bins": shared["jumps"]});
        let book = merged(
            merged(as_lists(std::slice::from_ref(&line)), shared.clone()),
            ends,
        );
        let expected = probabilities("line-usage", &merged(line, shared));
        let found = probabilities("portfolio-usage", &book);
        let gap = std::iter::zip(found, expected)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        assert!(gap < 1e-8, "{gap} {book}");
    }
}

#[test]
fn expiries_that_all_but_tie_give_the_book_with_one_end() {
    // One method inverts both counts jointly, and the other conditions on the common factor.
    for more in [
        json!({}),
        steps(),
        json!({"alphas": [9000, 0.001], "common_sigma": 1.5}),
    ] {
        let book = merged(
            json!({"jumps": 30, "alphas": [340, 190], "bins": 12, "confidence": 0.9}),
            more,
        );
        let [tied, first, second] =
            [[0.8, 0.8], [0.8 - 1e-13, 0.8], [0.8, 0.8 - 1e-13]].map(|ends| {
                try_price(
                    "portfolio-usage",
                    &merged(book.clone(), json!({"expiries": ends})),
                )
                .unwrap()
            });
        for apart in [first, second] {
            for name in STATISTICS {
                assert_relative_eq!(
                    apart.number(name).unwrap(),
                    tied.number(name).unwrap(),
                    max_relative = 1e-8
                );
            }
            assert_abs_diff_eq!(
                list(&apart, "probabilities")[..],
                list(&tied, "probabilities")[..],
                epsilon = 1e-9
            );
        }
    }
}

#[test]
fn lines_free_of_the_common_factor_may_end_at_any_time() {
    let lines = [(0.3, 0.0), (0.6, 0.9), (5.0, 0.0)];
    let book = json!({
        "expiries": lines.map(|line| line.0), "loadings": lines.map(|line| line.1), "common_lambda0": 0.02,
        "limits": [5e6], "alphas": [1000], "lambda0s": [0.015], "thetas": [0.02], "sigmas": [0.15],
    });
    let book = price("portfolio-usage", &book);
    let lines = lines.map(|(end, loading)| {
        price(
            "line-usage",
            &json!({"horizon": f64::min(end, 1.0), "loading": loading}),
        )
    });
    let variance: f64 = lines
        .iter()
        .map(|line| line("std_dev") * line("std_dev"))
        .sum();
    assert_relative_eq!(
        book("mean"),
        lines.iter().map(|line| line("mean")).sum(),
        max_relative = 1e-10
    );
    assert_relative_eq!(book("std_dev"), variance.sqrt(), max_relative = 1e-9);
}

#[test]
fn the_simulation_lands_on_every_change_and_expiry() {
    let shared = json!({"jumps": 15, "common_sigma": 0.5, "confidence": 0.8, "paths": 10_000, "steps_per_year": 8});
    let book = |ends: Json| json!({"alphas": [150, 90], "loadings": [1], "expiries": ends});
    for (model, inputs) in [
        ("line-usage", json!({"alpha": 120})),
        ("portfolio-usage", book(json!([0.71, 0.13]))),
        ("portfolio-usage", book(json!([0.21, 4]))),
        (
            "portfolio-usage",
            merged(book(json!([0.9])), json!({"counts": [1, 2]})),
        ),
    ] {
        let inputs = merged(merged(inputs, steps()), shared.clone());
        let exact = price(model, &inputs);
        let simulated = price(model, &merged(inputs, json!({"method": "monte-carlo"})));
        for name in ["mean", "std_dev", "expected_shortfall"] {
            let error = simulated(&format!("{name}_se"));
            assert!(error < 0.02 * exact(name), "{model} {name}");
            assert_abs_diff_eq!(simulated(name), exact(name), epsilon = 4.0 * error);
        }
    }
}

#[test]
fn the_mean_is_the_sum_of_the_lines_over_the_whole_domain() {
    let mut draw = Draw::new(9);
    for _ in 0..300 {
        let lines = [draw.extreme_line(), draw.extreme_line()]
            .map(|line| merged(line, json!({"limit": 1})));
        let outlook = draw.extreme_outlook();
        let horizon = outlook["horizon"].as_f64().unwrap();
        let more = json!({
            "change_times": [horizon * draw.among(&[1e-9, 0.3]), horizon * draw.among(&[0.5, 1.0])],
            "alpha_scales": ([(); 3].map(|()| draw.size(1.0))),
            "base_rate_scales": ([(); 3].map(|()| draw.size(1.0))),
            "jumps": draw.among(&[1, 2, 12]),
        });
        let shared = merged(outlook, more);
        let ends = [(); 2].map(|()| horizon * draw.among(&[0.3, 1.0, 1.0, 2.0]));
        let inputs = merged(
            merged(as_lists(&lines), shared.clone()),
            json!({"expiries": ends, "bins": 5}),
        );
        let line_mean = |(line, end): (Json, f64)| {
            let line = merged(
                merged(line, shared.clone()),
                json!({"horizon": end.min(horizon)}),
            );
            price("line-usage", &line)("mean")
        };
        let expected: f64 = std::iter::zip(lines, ends).map(line_mean).sum();
        let outputs = try_price("portfolio-usage", &inputs).unwrap();
        let [mean, _, quantile, shortfall] = STATISTICS.map(|name| outputs.number(name).unwrap());
        assert!((mean - expected).abs() < 1e-7, "{mean} {expected} {inputs}");
        assert!(
            0.0 <= quantile && quantile <= shortfall && shortfall <= 2.0,
            "{inputs}"
        );
        let total: f64 = list(&outputs, "probabilities").iter().sum();
        assert!((total - 1.0).abs() < 1e-7, "{total} {inputs}");
    }
}
