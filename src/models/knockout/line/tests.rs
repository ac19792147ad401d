use super::pairs::LISTS;
use super::quantity::Quantity;
use crate::models::testing::{answer, inputs};
use crate::numerics::random::Stream;
use crate::value::{Inputs, Outputs, Refusal, Request, Value};

/// The outputs called `names`, with their standard errors.
fn line(inputs: &Inputs, seed: u64, names: &[&str]) -> Result<Outputs, Refusal> {
    let wanted = (names.iter()).flat_map(|name| [(*name).to_owned(), format!("{name}_se")]);
    let request = Request::new("contingent-line", inputs.clone());
    answer(&request.with_seed(seed).with_outputs(wanted))
}

fn number(outputs: &Outputs, name: &str) -> f64 {
    let number = outputs.number(name);
    number.unwrap_or_else(|| panic!("no `{name}` in {outputs}"))
}

fn with_error(outputs: &Outputs, name: &str) -> (f64, f64) {
    (
        number(outputs, name),
        number(outputs, &format!("{name}_se")),
    )
}

fn all_names() -> [&'static str; 8] {
    Quantity::ALL.map(Quantity::name)
}

#[test]
fn standard_errors_match_the_scatter_over_seeds() {
    const SEEDS: u32 = 150;
    let contract = [
        ("periods", 2.0),
        ("term_out_periods", 1.0),
        ("steps_per_year", 1.0),
        ("paths", 4096.0),
    ];
    for (method, sampling) in [(1.0, "sobol"), (2.0, "sobol"), (2.0, "plain")] {
        let inputs = inputs(&contract)
            .with("method", method)
            .with("sampling", sampling);
        let runs: Vec<Outputs> = (0..SEEDS)
            .map(|seed| line(&inputs, seed.into(), &all_names()).unwrap())
            .collect();
        let mean =
            |of: &dyn Fn(&Outputs) -> f64| runs.iter().map(of).sum::<f64>() / f64::from(SEEDS);
        for name in all_names() {
            let centre = mean(&|run| number(run, name));
            let scatter = mean(&|run| (number(run, name) - centre) * (number(run, name) - centre));
            let reported = mean(&|run| with_error(run, name).1 * with_error(run, name).1);
            // The ratio's own standard error is 6%.
            let ratio = (scatter / reported).sqrt();
            assert!((0.8..1.2).contains(&ratio), "{name}, {inputs}: {ratio}");
        }
    }
}

#[test]
fn the_bits_do_not_depend_on_threads_or_on_the_other_outputs() {
    for sampling in ["plain", "sobol"] {
        let inputs = inputs(&[
            ("method", 2.0),
            ("paths", 40_001.0),
            ("steps_per_year", 2.0),
        ])
        .with("sampling", sampling);
        let on = |threads, names: &[&str]| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            with_error(&pool.install(|| line(&inputs, 3, names)).unwrap(), "price")
        };
        assert_eq!(on(1, &["price"]), on(5, &all_names()));
    }
}

#[test]
fn a_sensitivity_is_the_central_difference_of_prices_on_the_same_paths() {
    let base =
        inputs(&[("method", 2.0), ("periods", 2.0), ("paths", 1000.0)]).with("prepayment", false);
    let slopes = line(&base, 9, &["delta", "vega"]).unwrap();
    for (slope, name, centre, bump) in [
        ("delta", "credit_spread", 0.016, 1e-4),
        ("vega", "vol_risky", 0.25, 1e-3),
    ] {
        let price = |x: f64| {
            number(
                &line(&base.clone().with(name, x), 9, &["price"]).unwrap(),
                "price",
            )
        };
        let difference = (price(centre + bump) - price(centre - bump)) / (2.0 * bump);
        approx::assert_relative_eq!(number(&slopes, slope), difference, max_relative = 1e-9);
    }
}

#[test]
fn the_engines_agree_far_from_the_paper() {
    for case in 0..12 {
        let mut draws = Stream::new(4, case);
        let mut between = |low: f64, high: f64| low + (high - low) * draws.uniform();
        let (forward, vol) = (between(0.02, 0.12), between(0.0, 0.2));
        let contract = inputs(&[
            ("method", (1 + case % 2) as f64),
            ("forward_rate", forward),
            ("credit_spread", forward * between(0.0, 0.4)),
            ("drawn_spread", forward * between(0.0, 0.4)),
            ("barrier", forward * between(0.7, 1.2)),
            ("vol_risky", between(0.3, 0.6)),
            ("vol_riskfree", vol),
            ("caplet_vol", vol * between(0.8, 1.2)),
            ("correlation", between(-1.0, 1.0)),
            ("mean_reversion", between(0.0, 1.0)),
            ("first_reset", between(0.2, 1.0)),
            ("period", between(0.1, 0.5)),
            ("periods", (1 + case % 3) as f64),
            ("term_out_periods", 2.0),
        ]);
        let names = ["price", "vanilla_cap", "knockout_probability"];
        let solved = line(&contract.clone().with("engine", "pde"), 0, &names).unwrap();
        let sampled = contract
            .clone()
            .with("sampling", "sobol")
            .with("paths", 8192.0)
            .with("steps_per_year", 32.0);
        let sampled = line(&sampled, case, &names).unwrap();
        for name in names {
            let (exact, (value, error)) = (number(&solved, name), with_error(&sampled, name));
            assert!(
                (value - exact).abs() <= 5.0 * error + 2e-3 * exact,
                "{name} at {contract}: {value} ± {error}, not {exact}"
            );
        }
    }
}

/// Three different pairs of forwards, by the name of each scalar.
const PAIRS: [(&str, [f64; 3]); 5] = [
    ("forward_rate", [0.052, 0.047, 0.061]),
    ("credit_spread", [0.019, 0.026, 0.013]),
    ("vol_risky", [0.29, 0.22, 0.33]),
    ("vol_riskfree", [0.12, 0.09, 0.14]),
    ("caplet_vol", [0.135, 0.1, 0.13]),
];

fn with_pairs(mut contract: Inputs, change: impl Fn(&str, [f64; 3]) -> [f64; 3]) -> Inputs {
    for ((scalar, list), (name, entries)) in std::iter::zip(LISTS, PAIRS) {
        assert_eq!(scalar, name);
        contract.insert(list, change(name, entries).to_vec());
    }
    contract
}

fn three_periods(method: f64) -> Inputs {
    inputs(&[
        ("method", method),
        ("first_reset", 0.8),
        ("period", 0.45),
        ("periods", 3.0),
        ("term_out_periods", 2.0),
        ("prior_alpha", -0.07),
        ("paths", 2048.0),
        ("steps_per_year", 7.0),
    ])
}

#[test]
fn each_caplet_is_that_of_a_line_with_its_pair_throughout() {
    for (method, monitoring) in [(1.0, "continuous"), (2.0, "continuous"), (2.0, "discrete")] {
        let contract = three_periods(method).with("monitoring", monitoring);
        let ours = line(
            &with_pairs(contract.clone(), |_, entries| entries),
            5,
            &all_names(),
        )
        .unwrap();
        let (mut price, mut discount) = (0.0, libm::pow(1.0 + 0.45 * 0.071, -0.8 / 0.45));
        for index in 0..3 {
            let mut alone = contract.clone();
            for (name, entries) in PAIRS {
                alone.insert(name, entries[index]);
            }
            let up_to = |periods: usize| {
                line(
                    &alone.clone().with("periods", periods as f64),
                    5,
                    &all_names(),
                )
                .unwrap()
            };
            let before = if index == 0 {
                0.0
            } else {
                number(&up_to(index), "expected_payoff")
            };
            let alone = up_to(index + 1);
            let growth = 1.0 + 0.45 * (PAIRS[0].1[index] + PAIRS[1].1[index]);
            discount /= growth;
            price += discount * (number(&alone, "expected_payoff") - before);
            if index == 2 {
                price += number(&alone, "term_out_value")
                    * discount
                    * libm::pow(growth, 0.8 / 0.45 + 3.0);
                assert_eq!(
                    ours.get("knockout_probability"),
                    alone.get("knockout_probability")
                );
            }
        }
        approx::assert_relative_eq!(number(&ours, "price"), price, max_relative = 1e-10);
        assert_eq!(ours.get("prepayment_value"), Some(&Value::None));
    }
}

#[test]
fn with_pairs_the_sensitivities_move_them_all_and_the_engines_agree() {
    for method in [1.0, 2.0] {
        let plain = three_periods(method);
        let contract = with_pairs(plain.clone(), |_, entries| entries);
        let slopes = line(&contract, 9, &["delta", "vega"]).unwrap();
        for (slope, bumped, bump) in [
            ("delta", "credit_spread", 1e-4),
            ("vega", "vol_risky", 1e-3),
        ] {
            let price = |by: f64| {
                let moved = |name: &str, entries: [f64; 3]| {
                    entries.map(|x| x + f64::from(name == bumped) * by)
                };
                number(
                    &line(&with_pairs(plain.clone(), moved), 9, &["price"]).unwrap(),
                    "price",
                )
            };
            let difference = (price(bump) - price(-bump)) / (2.0 * bump);
            approx::assert_relative_eq!(number(&slopes, slope), difference, max_relative = 1e-9);
        }
        let names = [
            "price",
            "vanilla_cap",
            "knockout_probability",
            "term_out_value",
            "delta",
        ];
        let solved = line(&contract.clone().with("engine", "pde"), 0, &names).unwrap();
        let sampled = contract
            .with("sampling", "sobol")
            .with("paths", 16_384.0)
            .with("steps_per_year", 16.0);
        let sampled = line(&sampled, 0, &names).unwrap();
        for name in names {
            let (exact, (value, error)) = (number(&solved, name), with_error(&sampled, name));
            assert!(
                (value - exact).abs() <= 5.0 * error + 2e-3 * exact.abs(),
                "{name}: {value} ± {error}, not {exact}"
            );
        }
    }
}

#[test]
fn flat_lists_give_the_scalars_bits_and_a_void_pair_loses_only_its_own_caplet() {
    for engine in ["simulation", "pde"] {
        let contract = three_periods(2.0).with("engine", engine);
        let payoff = |inputs: Inputs| {
            number(
                &line(&inputs, 1, &["expected_payoff"]).unwrap(),
                "expected_payoff",
            )
        };
        let spreads =
            |spreads: [f64; 3]| payoff(contract.clone().with("credit_spreads", spreads.to_vec()));
        let whole = payoff(contract.clone());
        assert_eq!(spreads([0.016; 3]), whole);
        let first = payoff(contract.clone().with("periods", 1.0));
        approx::assert_relative_eq!(
            spreads([0.055, 0.016, 0.016]),
            whole - first,
            max_relative = 2e-3
        );
    }
}

#[test]
fn the_cap_keeps_its_value_when_its_tail_is_too_heavy_to_sample() {
    let inputs = inputs(&[
        ("vol_risky", 5.0),
        ("vol_riskfree", 0.0),
        ("steps_per_year", 1.0),
    ]);
    let (cap, error) = with_error(&line(&inputs, 0, &["vanilla_cap"]).unwrap(), "vanilla_cap");
    let d = libm::log(0.083 / 0.092) / 5.0 + 2.5;
    let cdf = crate::numerics::normal::cdf;
    let black = (0.083 * cdf(d) - 0.092 * cdf(d - 5.0)) / (1.083 * 1.083);
    assert!(
        (cap - black).abs() < 4.0 * error && error < 1e-3 * black,
        "{cap} ± {error}"
    );
}

#[test]
fn one_path_has_no_standard_error() {
    for sampling in ["plain", "sobol"] {
        let outputs = line(
            &inputs(&[("paths", 1.0)]).with("sampling", sampling),
            0,
            &["price"],
        )
        .unwrap();
        assert_eq!(outputs.get("price_se"), Some(&Value::from(None::<f64>)));
    }
}

#[test]
fn work_past_a_limit_is_refused_by_name() {
    let pde = Inputs::new().with("engine", "pde");
    for (inputs, name) in [
        (inputs(&[("paths", 1e300)]), "`paths`"),
        (inputs(&[("steps_per_year", 1e300)]), "`steps_per_year`"),
        (
            inputs(&[("vol_riskfree", 2.0), ("periods", 3.0)]),
            "`vol_riskfree`",
        ),
        (inputs(&[("vol_risky", 4.0), ("barrier", 1e6)]), "`barrier`"),
        (
            inputs(&[("method", 2.0), ("mean_reversion", 50.0)]),
            "`steps_per_year`",
        ),
        (
            pde.clone().with("monitoring", "discrete"),
            "`monitoring: continuous`",
        ),
        (pde.clone().with("prepayment", false), "`prepayment: true`"),
        (pde.with("vol_risky", 6.0), "`vol_risky`"),
        (
            inputs(&[("prior_alpha", -10.0), ("first_reset", 40.0)]),
            "`prior_alpha`",
        ),
        (
            three_periods(1.0).with("vols_risky", vec![0.2]),
            "`vols_risky` must be empty or have as many entries as `periods`: 3, not 1",
        ),
        (
            three_periods(1.0).with("vols_riskfree", vec![0.1, 4.0, 0.1]),
            "at index 1 of the lists, `vol_riskfree`",
        ),
        (
            three_periods(1.0)
                .with("caplet_vols", vec![0.1; 3])
                .with("prepayment", false),
            "leave `caplet_vols` empty",
        ),
        (
            inputs(&[("periods", 1001.0)]).with(
                "vols_risky",
                (0..1001).map(|k| 1e-4 * f64::from(k)).collect::<Vec<_>>(),
            ),
            "at most 1000 different pairs",
        ),
    ] {
        let refusal = line(&inputs, 0, &["price"]).unwrap_err().to_string();
        assert!(refusal.contains(name), "{inputs}: {refusal}");
    }
}

/// Each input is at its default half of the time, and otherwise at a corner of its domain.
fn corner(case: u64) -> Inputs {
    let mut draws = Stream::new(2, case);
    let (rates, vols, times) = (
        [0.0, 1e-300, 0.03, 100.0],
        [0.0, 1e-300, 0.6, 10.0],
        [1e-9, 0.02, 3.0, 1000.0],
    );
    let corners: [(&str, &[f64]); 18] = [
        ("method", &[2.0]),
        ("notional", &[1e-100, 1e100]),
        ("forward_rate", &[1e-9, 0.001, 100.0]),
        ("barrier", &[1e-9, 0.016, 0.03, 1e300]),
        ("credit_spread", &rates),
        ("drawn_spread", &[0.0, 0.055, 1e300]),
        ("vol_risky", &vols),
        ("vol_riskfree", &vols),
        ("correlation", &[-1.0, 0.0, 1.0]),
        ("mean_reversion", &rates),
        ("long_run_rate", &rates),
        ("caplet_vol", &[1e-9, 0.5, 10.0]),
        ("first_reset", &times),
        ("period", &times),
        ("periods", &[2.0, 3.0]),
        ("term_out_periods", &[1.0, 100.0]),
        ("term_out_fee", &[0.0, 1e300]),
        ("prior_alpha", &[-10.0, -0.1, 0.1, 10.0]),
    ];
    let mut inputs = Inputs::new();
    for (name, values) in corners {
        if draws.pick(&[true, false]) {
            inputs.insert(name, draws.pick(values));
        }
    }
    inputs
}

/// Checks the bounds of an answer, or that a refusal is the model's own. Returns whether it answered.
fn is_answered_within_bounds(inputs: &Inputs, names: &[&str]) -> bool {
    let outputs = match line(inputs, 1, names) {
        Ok(outputs) => outputs,
        Err(refusal) => {
            let reason = refusal.to_string();
            assert!(
                reason.contains('`') && !reason.contains("range of a number"),
                "{reason}"
            );
            return false;
        }
    };
    let input = |name, default| inputs.number(name).unwrap_or(default);
    let output = |name| number(&outputs, name);
    let window = (input("barrier", 0.055) - input("drawn_spread", 0.025)).max(0.0);
    let size = input("notional", 1.0) * input("period", 1.0) * input("periods", 1.0);
    let rounding = 1e-12 * size;
    let caplets = output("price") - output("term_out_value");
    let signed = |name: &str| name == "delta" || name == "vega";
    let sound = outputs
        .iter()
        .all(|(name, value)| signed(name) || value.as_number().is_none_or(|x| x >= 0.0))
        && output("knockout_probability") <= 1.0
        && (!names.contains(&"expected_payoff")
            || output("expected_payoff") <= window * size + rounding)
        && caplets <= output("vanilla_cap") * (1.0 + 1e-9) + 1e-12 * output("price") + rounding;
    assert!(sound, "{inputs}: {outputs}");
    true
}

#[test]
fn simulation_gives_a_bounded_answer_or_a_refusal_over_the_whole_domain() {
    let answered = (0..300).filter(|&case| {
        let inputs = corner(case)
            .with("paths", 32.0)
            .with("steps_per_year", 1.0)
            .with("monitoring", ["continuous", "discrete"][case as usize % 2])
            .with("sampling", if case % 7 == 0 { "sobol" } else { "plain" });
        is_answered_within_bounds(&inputs, &all_names())
    });
    assert!(answered.count() > 120);
}

#[test]
fn finite_differences_give_a_bounded_answer_or_a_refusal_over_the_whole_domain() {
    let names = [
        "price",
        "vanilla_cap",
        "term_out_value",
        "knockout_probability",
    ];
    let answered = (0..40).filter(|&case| {
        // A drift that swamps the diffusion is slow to resolve or refuse.
        let prior_alpha = [0.0, 0.1, -0.1][case as usize % 3];
        let inputs = corner(case).with("prior_alpha", prior_alpha);
        is_answered_within_bounds(&inputs.with("engine", "pde"), &names)
    });
    assert!(answered.count() > 15);
}
