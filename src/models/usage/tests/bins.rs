//! The whole distribution of a portfolio's usage.

use super::*;

fn lines(more: Json) -> Json {
    let line = json!({"alphas": [230], "lambda0s": [0.01], "thetas": [0.02], "sigmas": [0.15], "jumps": 20});
    merged(line, more)
}

#[test]
fn without_bins_the_list_is_empty() {
    for method in ["transform", "monte-carlo"] {
        let outputs = try_price("portfolio-usage", &json!({"method": method, "paths": 2})).unwrap();
        assert!(
            list(&outputs, "probabilities").is_empty()
                && list(&outputs, "probabilities_se").is_empty()
        );
    }
}

#[test]
fn a_total_on_an_edge_belongs_to_the_bin_below() {
    // No multiple of a tenth of 0.7 is exact, and every possible total is on an edge.
    let book = lines(
        json!({"limits": [0.7], "counts": [3], "bins": 60, "paths": 5000, "steps_per_year": 6}),
    );
    for method in ["transform", "monte-carlo"] {
        let outputs = try_price(
            "portfolio-usage",
            &merged(book.clone(), json!({"method": method})),
        )
        .unwrap();
        let bins = (0..).map(f64::from).zip(list(&outputs, "probabilities"));
        let mean: f64 = bins
            .map(|(bin, probability)| bin * 0.035 * probability)
            .sum();
        assert_abs_diff_eq!(mean, outputs.number("mean").unwrap(), epsilon = 1e-10);
    }
}

#[test]
fn a_book_that_is_mostly_unused_still_has_its_distribution() {
    let book = json!({"horizon": 1e-4, "bins": 1});
    assert_eq!(price("portfolio-usage", &book)("quantile"), 0.0);
    // Both lines' withdrawal intensities today, for a ten-thousandth of a year.
    let drawn = -libm::expm1(-1e-4 * (1139.0 * 0.036 + 623.0 * 0.031));
    assert_abs_diff_eq!(
        probabilities("portfolio-usage", &book)[..],
        [1.0 - drawn, drawn][..],
        epsilon = 1e-6
    );
}

#[test]
fn the_approximate_methods_stay_near_the_exact_distribution() {
    // Listed one by one, equal lines are too much work for an exact method.
    for (count, jumps, alpha, method) in
        [(16, 500, 5700.0, "smoothed"), (150, 20, 230.0, "edgeworth")]
    {
        let book = lines(json!({"limits": [1], "bins": 30, "jumps": jumps, "alphas": [alpha]}));
        let [exact, approximate] = [json!([count]), json!(vec![1; count])].map(|counts| {
            try_price(
                "portfolio-usage",
                &merged(book.clone(), json!({"counts": counts})),
            )
            .unwrap()
        });
        assert_eq!(exact.get("tail_method"), Some(&"exact".into()));
        assert_eq!(approximate.get("tail_method"), Some(&method.into()));
        let [exact, approximate] =
            [exact, approximate].map(|outputs| list(&outputs, "probabilities"));
        println!(
            "{method} {:e}",
            std::iter::zip(&exact, &approximate)
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max)
        );
        assert_abs_diff_eq!(approximate[..], exact[..], epsilon = 2e-5);
    }
}
