//! The spec of a simulated model must pass under any seed, and still catch a small bias.

use tieout::{
    Builtin, Checker, Fault, Identity, Outputs, Pricer, Refusal, Request, Run, Signature, Value,
    Verdict,
};

use crate::support::{Outcome, Project, REPOSITORY, TIEOUT};

const SPEC: &str = "loukoianova-neftci-sharma-2006";

/// Checks the named tables and properties, without snapshots.
fn check(pricer: &dyn Pricer, seed: u64, names: &[&str]) -> Run {
    let mut checker = Checker::new(pricer).seed(seed);
    for name in names {
        checker = checker.only(&format!("{SPEC}/{name}"));
    }
    let path = format!("{REPOSITORY}/specs/{SPEC}.yaml");
    checker.check([path]).unwrap()
}

#[test]
fn simulated_claims_hold_under_other_seeds() {
    let names = [
        "initially-rises-with-volatility",
        "finally-falls-with-volatility",
        "falls-with-correlation-at-low-volatility",
        "fixed-riskfree-rate",
    ];
    for seed in 1..=4 {
        let run = check(&Builtin, seed, &names);
        assert_eq!(run.verdict(), Verdict::Pass, "seed {seed}");
    }
}

/// The reference pricer, with `price` multiplied by a factor.
struct Biased(f64);

impl Pricer for Biased {
    fn identity(&self) -> Identity {
        Identity::new("biased")
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        Builtin.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        let mut answers = Builtin.price(requests)?;
        for outputs in answers.iter_mut().flatten() {
            if let Some(price) = outputs.get("price").and_then(Value::as_number) {
                outputs.insert("price", self.0 * price);
            }
        }
        Ok(answers)
    }
}

#[test]
fn a_bias_of_two_percent_in_the_simulated_price_fails() {
    for (seed, factor) in [(1, 1.02), (2, 0.98)] {
        let run = check(&Biased(factor), seed, &["generic-simulation/*/price"]);
        assert_eq!(run.counts().get(Verdict::Fail), 2, "factor {factor}");
    }
}

#[test]
fn the_digits_are_the_same_without_vector_instructions() {
    let project = Project::new();
    for settings in [
        ["method=1", "sampling=plain"],
        ["method=2", "sampling=sobol"],
        ["method=2", "engine=pde"],
    ] {
        let [on, off] = ["on", "off"].map(|simd| {
            let mut command = project.command(TIEOUT);
            command.args(["price", "contingent-line", "paths=4096", "vol_risky=0.28"]);
            Outcome::of(command.args(settings).env("TIEOUT_SIMD", simd))
                .exits(0)
                .stdout
        });
        assert_eq!(on, off);
    }
}
