//! The model `cir-bond`.

use super::factor::Factor;
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};

pub(super) fn model() -> Model {
    let inputs = [
        (
            "r0",
            "per year",
            Role::Rate,
            "Short rate or default intensity today",
        ),
        ("kappa", "per year", Role::Rate, "Speed of mean reversion"),
        ("theta", "per year", Role::Rate, "Long-run mean"),
        (
            "sigma",
            "decimal",
            Role::Volatility,
            "Volatility; Feller's condition is not needed",
        ),
        ("maturity", "years", Role::Time, "Time to the payment"),
    ];
    let signature = Signature::new("cir-bond")
        .about("Zero-coupon bond, or survival probability, under a Cox-Ingersoll-Ross rate")
        .inputs(inputs.map(|(name, unit, role, about)| {
            Input::number(name, unit, Range::NON_NEGATIVE)
                .role(role)
                .about(about)
        }))
        .output(
            Output::new("price")
                .unit("share")
                .about("Value of 1 paid at maturity"),
        );
    Model::new(signature, price)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let rate = Factor {
        start: args.number("r0")?,
        kappa: args.number("kappa")?,
        theta: args.number("theta")?,
        sigma: args.number("sigma")?,
    };
    Ok(Outputs::new().with("price", rate.bond(args.number("maturity")?)))
}
