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
    let corners: [(&str, &[f64]); 17] = [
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
    let output = |name| outputs.number(name).unwrap_or(0.0);
    let window = (input("barrier", 0.055) - input("drawn_spread", 0.025)).max(0.0);
    let size = input("notional", 1.0) * input("period", 1.0) * input("periods", 1.0);
    let rounding = 1e-12 * size;
    let caplets = output("price") - output("term_out_value");
    let signed = |name: &str| name == "delta" || name == "vega";
    let sound = outputs
        .iter()
        .all(|(name, value)| signed(name) || value.as_number().is_none_or(|x| x >= 0.0))
        && output("knockout_probability") <= 1.0
        && output("expected_payoff") <= window * size + rounding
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
    let answered = (0..40)
        .filter(|&case| is_answered_within_bounds(&corner(case).with("engine", "pde"), &names));
    assert!(answered.count() > 15);
}
