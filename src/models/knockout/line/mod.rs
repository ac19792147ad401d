//! `contingent-line`: a credit line as a cap on the borrower's credit spread, knocked out when the
//! spread reaches a barrier (equations 9, 10 and 26).

mod calibration;
mod contract;
mod dynamics;
mod pairs;
mod pde;
mod quantity;
mod signature;
mod simulation;
#[cfg(test)]
mod tests;

use crate::models::{Args, Model};
use crate::numerics::random::Sampling;
use crate::value::{Outputs, Refusal, Value};
use quantity::Quantity;

pub(super) fn model() -> Model {
    Model::new(signature::signature(), price)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let (line, lambda) = pairs::line(args)?;
    let first = &line.strips[0];
    // The option to prepay needs the pairs' joint law, which the paper does not give.
    let by_period = pairs::first_list(args)?;
    if let Some(list) = by_period
        && !first.prepayment
    {
        return Err(Refusal::new(format!(
            "`prepayment: false` needs one pair of forwards for all periods: leave `{list}` empty, or use `prepayment: true`"
        )));
    }
    let wanted: Vec<Quantity> = Quantity::ALL
        .into_iter()
        .filter(|quantity| args.wants(quantity.name()))
        .filter(|&quantity| by_period.is_none() || quantity != Quantity::PrepaymentValue)
        .collect();
    let discrete = args.choice("monitoring", &[("continuous", false), ("discrete", true)])?;
    let estimates = if args.choice("engine", &[("simulation", false), ("pde", true)])? {
        if discrete || !first.prepayment {
            return Err(Refusal::new(
                "`engine: pde` needs `monitoring: continuous` and `prepayment: true`: use \
                 `engine: simulation`",
            ));
        }
        pde::values(&line, &wanted)?
    } else {
        let settings = simulation::Settings {
            discrete,
            steps_per_year: args.number("steps_per_year")?,
            paths: args.number("paths")? as u64,
            sampling: args.choice(
                "sampling",
                &[("plain", Sampling::Plain), ("sobol", Sampling::Sobol)],
            )?,
            seed: args.seed(),
        };
        simulation::estimates(&line, &settings, &wanted)?
    };

    let notional = args.number("notional")?;
    let (hazard_rate, hazard_drift) = first
        .dynamics
        .hazard(first.forward_rate, first.credit_spread)
        .unzip();
    let mut outputs = Outputs::new()
        .with("risky_rate", first.risky_rate())
        .with("hazard_rate", hazard_rate)
        .with("hazard_drift", hazard_drift)
        .with("prepayment_value", Value::None)
        .with("prepayment_value_se", Value::None)
        .with("lambda", lambda);
    for (quantity, estimate) in std::iter::zip(wanted, estimates) {
        let unit = if quantity == Quantity::KnockoutProbability {
            1.0
        } else {
            notional
        };
        let scaled = |number: Option<f64>| Value::from(number.map(|number| unit * number));
        outputs.insert(
            quantity.name(),
            scaled(estimate.map(|estimate| estimate.value)),
        );
        let error = estimate.and_then(|estimate| estimate.standard_error);
        outputs.insert(&format!("{}_se", quantity.name()), scaled(error));
    }
    Ok(outputs)
}
