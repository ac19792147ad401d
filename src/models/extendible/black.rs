//! The model `black`, whose inputs the paper's other models share.

use crate::models::european::Market;
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};

pub(super) fn model() -> Model {
    let signature = Signature::new("black")
        .about("European call and put on a lognormal asset (Black 1976, with a cost of carry)")
        .input(spot_input())
        .inputs(inputs_but_spot())
        .output(
            Output::new("call")
                .unit("money")
                .about("The call's value today"),
        )
        .output(
            Output::new("put")
                .unit("money")
                .about("The put's value today"),
        );
    Model::filling(signature, price)
}

pub(super) fn spot_input() -> Input {
    Input::number("spot", "money", Range::POSITIVE)
        .role(Role::Amount)
        .default(99.0)
        .about("The asset's value today; for a commitment, the indebtedness value")
}

pub(super) fn inputs_but_spot() -> [Input; 5] {
    [
        Input::number("strike", "money", Range::POSITIVE)
            .role(Role::Amount)
            .default(100.0)
            .about("The strike; for a commitment, the line's par value"),
        Input::number("maturity", "years", Range::NON_NEGATIVE)
            .role(Role::Time)
            .default(1.0)
            .about("Time to expiry"),
        Input::number("vol", "decimal", Range::NON_NEGATIVE)
            .role(Role::Volatility)
            .default(0.03)
            .about("The asset's annual volatility"),
        Input::number("rate", "decimal a year", Range::REAL)
            .role(Role::Rate)
            .default(0.04)
            .about("The riskless rate, continuously compounded"),
        Input::number("carry", "decimal a year", Range::REAL)
            .role(Role::Rate)
            .default(0.0)
            .about("The asset's drift: 0 for a forward, the rate less the yield for a share"),
    ]
}

pub(super) fn market(args: &Args) -> Result<Market, Refusal> {
    Ok(Market {
        vol: args.number("vol")?,
        rate: args.number("rate")?,
        carry: args.number("carry")?,
    })
}

fn price(args: &Args, outputs: &mut Outputs) -> Result<(), Refusal> {
    let prices = market(args)?.european(
        args.number("spot")?,
        args.number("strike")?,
        args.number("maturity")?,
    );
    for (name, value) in outputs.iter_mut() {
        *value = match name {
            "call" => prices.call.into(),
            "put" => prices.put.into(),
            other => return Err(no_formula(other)),
        };
    }
    Ok(())
}

/// For an output that a signature lists and its pricing function does not know.
#[cold]
pub(super) fn no_formula(output: &str) -> Refusal {
    Refusal::new(format!("the model has no formula for `{output}`"))
}
