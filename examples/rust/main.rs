//! A Rust team's own pricer, checked from `cargo test`.
//!
//! `cargo run --example rust` prints the report; `cargo test --example rust` is the gate.

use tieout::{
    Checker, Diagnostic, Fault, Identity, Input, Output, Outputs, Pricer, Refusal, Request, Role,
    Signature,
};

const SPECS: &str = "examples/rust/specs";

struct Bonds {
    /// The days in its year. The spec's year has 365.
    days: f64,
}

impl Pricer for Bonds {
    fn identity(&self) -> Identity {
        Identity::new("bonds").with_version(env!("CARGO_PKG_VERSION"))
    }

    // With a signature, a misspelt name in a spec is refused.
    fn describe(&self, model: &str) -> Option<Signature> {
        (model == "zero-coupon").then(|| {
            Signature::new(model)
                .input(Input::new("rate").role(Role::Rate))
                .input(Input::new("maturity").role(Role::Time))
                .output(Output::new("price"))
        })
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        let price = |request: &Request| {
            let input = |name| {
                request
                    .inputs()
                    .number(name)
                    .ok_or(Refusal::new(format!("no {name}")))
            };
            let years = input("maturity")? * 365.0 / self.days;
            Ok(Outputs::new().with("price", 100.0 * libm::exp(-input("rate")? * years)))
        };
        Ok(requests.iter().map(price).collect())
    }
}

fn main() -> Result<(), Diagnostic> {
    print!("{}", Checker::new(&Bonds { days: 365.0 }).check([SPECS])?);
    Ok(())
}

#[test]
fn the_pricer_ties_out() -> Result<(), Diagnostic> {
    let run = Checker::new(&Bonds { days: 365.0 }).check([SPECS])?;
    assert_eq!(run.verdict(), tieout::Verdict::Pass, "{run}");
    Ok(())
}

#[test]
fn a_wrong_day_count_does_not() -> Result<(), Diagnostic> {
    let run = Checker::new(&Bonds { days: 360.0 })
        .diagnose()
        .check([SPECS])?;
    assert_eq!(run.counts().get(tieout::Verdict::Fail), 4, "{run}");
    assert!(
        run.causes().any(|cause| cause.contains("maturity")),
        "{run}"
    );
    Ok(())
}
