//! `contingent-line`: a credit line as a cap on the borrower's credit spread, knocked out when the
//! spread reaches a barrier (equations 9, 10 and 26).

mod calibration;
mod contract;
mod dynamics;
mod pde;
mod quantity;
mod signature;
mod simulation;
#[cfg(test)]
mod tests;

use crate::models::{Args, Model};
use crate::numerics::random::Sampling;
use crate::value::{Outputs, Refusal, Value};
use contract::{Line, Schedule};
use dynamics::{Drift, Dynamics};
use quantity::Quantity;

/// The most that `vol_riskfree` times the root of the last reset may be. Beyond it, the rate's mean
/// comes from tails that neither engine reaches.
const MAX_RISKFREE_DEVIATION: f64 = 3.0;
/// The most that the logarithm of the risk-free forward may drift up by the last reset.
const MAX_GROWTH: f64 = 50.0;

pub(super) fn model() -> Model {
    Model::new(signature::signature(), price)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let (line, lambda) = line(args)?;
    let wanted: Vec<Quantity> = Quantity::ALL
        .into_iter()
        .filter(|quantity| args.wants(quantity.name()))
        .collect();
    let discrete = args.text("monitoring")? == "discrete";
    let estimates = if args.text("engine")? == "pde" {
        if discrete || !line.prepayment {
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
            sampling: match args.text("sampling")? {
                "plain" => Sampling::Plain,
                _ => Sampling::Sobol,
            },
            seed: args.seed(),
        };
        simulation::estimates(&line, &settings, &wanted)?
    };

    let notional = args.number("notional")?;
    let mut outputs = Outputs::new()
        .with("risky_rate", line.risky_rate())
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

/// The line for a notional of 1, and λ.
fn line(args: &Args) -> Result<(Line, f64), Refusal> {
    let schedule = Schedule {
        first_reset: args.number("first_reset")?,
        period: args.number("period")?,
        periods: args.count("periods")?,
        term_out_periods: args.count("term_out_periods")?,
    };
    let (dynamics, lambda) = dynamics(args, &schedule)?;
    let line = Line {
        schedule,
        dynamics,
        forward_rate: args.number("forward_rate")?,
        credit_spread: args.number("credit_spread")?,
        drawn_spread: args.number("drawn_spread")?,
        barrier: args.number("barrier")?,
        term_out_fee: args.number("term_out_fee")?,
        prepayment: args.flag("prepayment")?,
    };
    Ok((line, lambda))
}

fn dynamics(args: &Args, schedule: &Schedule) -> Result<(Dynamics, f64), Refusal> {
    let (vol_risky, vol_riskfree) = (args.number("vol_risky")?, args.number("vol_riskfree")?);
    if vol_riskfree * schedule.last_reset().sqrt() > MAX_RISKFREE_DEVIATION {
        return Err(Refusal::new(format!(
            "`vol_riskfree` times the root of the time to the last reset (`first_reset`, `period`, \
             `periods`) must be at most {MAX_RISKFREE_DEVIATION}"
        )));
    }
    let with = |correlation, drift| Dynamics {
        vol_risky,
        vol_riskfree,
        correlation,
        drift,
    };
    if args.count("method")? == 1 {
        return Ok((
            with(
                1.0,
                Drift::SurvivalMeasure {
                    period: schedule.period,
                },
            ),
            0.0,
        ));
    }

    let reversion = args.number("mean_reversion")?;
    let inflow = reversion * args.number("long_run_rate")?;
    let (growth, lambda) = if vol_riskfree == 0.0 {
        (-reversion, 0.0)
    } else {
        let caplet = calibration::Caplet {
            expiry: schedule.first_reset,
            relative_inflow: inflow / args.number("forward_rate")?,
            vol_riskfree,
        };
        let growth = caplet
            .growth_that_matches(args.number("caplet_vol")?)
            .filter(|growth| growth * schedule.last_reset() <= MAX_GROWTH)
            .ok_or_else(|| {
                Refusal::new(
                    "no `lambda` both prices the caplet and keeps the risk-free forward in range: \
                     bring `caplet_vol` nearer to `vol_riskfree`, or lengthen `first_reset`",
                )
            })?;
        (growth, (growth + reversion) / vol_riskfree)
    };
    Ok((
        with(
            args.number("correlation")?,
            Drift::Reverting { inflow, growth },
        ),
        lambda,
    ))
}
