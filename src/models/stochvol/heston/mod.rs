//! The model `heston`: Heston's (1993) European call and put.

mod contour;
#[cfg(test)]
mod tests;
mod transform;

use contour::FarPut;
use transform::Transform;

use super::contract::Contract;
use super::variance::{Variance, market_inputs};
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};

/// Up to this size of its arguments, no step of the integral overflows.
const LARGEST: f64 = 1e50;
/// Below this expected variance, the time value in any model is under 1e-30.
const VANISHING_VARIANCE: f64 = 1e-60;

pub(super) fn model() -> Model {
    let money = |name| Input::number(name, "money", Range::POSITIVE).role(Role::Amount);
    let value = |name| Output::new(name).unit("money");
    let signature = Signature::new("heston")
        .about("European call and put under square-root stochastic variance (Heston 1993)")
        .input(money("spot").default(99.0).about("The asset's value today"))
        .input(money("strike").default(100.0).about("The strike"))
        .input(
            Input::number("dividend", "decimal a year", Range::REAL)
                .role(Role::Rate)
                .default(0.0)
                .about("The asset's yield, continuously compounded"),
        )
        .inputs(market_inputs())
        .output(value("call").about("The call's value today"))
        .output(value("put").about("The put's value today"));
    Model::new(signature, price)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let contract = Contract::new(
        args.number("spot")?,
        args.number("strike")?,
        args.number("maturity")?,
        args.number("rate")?,
        args.number("dividend")?,
    );
    let process = Variance::annual(args)?.over_life(args.number("maturity")?)?;
    let time_value = time_value(&contract, &process)?;
    Ok(Outputs::new()
        .with("call", contract.call(time_value))
        .with("put", contract.put(time_value)))
}

/// The exact time value, as a share of the contract's ceiling.
pub(super) fn time_value(contract: &Contract, process: &Variance) -> Result<f64, Refusal> {
    let Variance {
        v0,
        theta,
        kappa,
        xi,
        ..
    } = *process;
    if contract.ceiling() == 0.0 {
        return Ok(0.0);
    }
    let variance = process.expected();
    // Then xi moves the price by less than its last digit.
    let steady = xi <= 1e-22 * kappa.max(1.0) * variance.sqrt().min(1.0);
    if steady || variance < VANISHING_VARIANCE {
        return Ok(contract.black_time_value(variance));
    }
    let distance = contract.log_strike.abs();
    let sizes = [
        ("`v0`", v0),
        ("`theta`", theta),
        ("`kappa`", kappa),
        ("`xi`", xi),
        ("`rate`, less any `dividend`,", distance),
    ];
    if let Some((name, _)) = sizes
        .iter()
        .find(|(_, size)| size.is_nan() || *size > LARGEST)
    {
        return Err(Refusal::new(format!(
            "{name} times `maturity` must be at most {LARGEST:e} in size"
        )));
    }
    let direct = Transform::new(process);
    let put = FarPut {
        transform: if contract.log_strike > 0.0 {
            direct.mirrored()
        } else {
            direct
        },
        log_strike: -distance,
        variance,
    };
    put.share_of_strike().ok_or_else(|| {
        Refusal::new(
            "Heston's integral does not converge at this `v0`, `theta`, `kappa`, `xi`, `rho` \
             and `maturity`",
        )
    })
}
