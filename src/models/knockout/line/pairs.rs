//! From the inputs to a line: each period's pair of forwards (equation 11), and its dynamics.

use super::calibration::Caplet;
use super::contract::{Line, Schedule, Strip};
use super::dynamics::{Drift, Dynamics};
use crate::models::Args;
use crate::value::Refusal;

/// The most that `vol_riskfree` times the root of the last reset may be. Beyond it, the rate's mean
/// comes from tails that neither engine reaches.
const MAX_RISKFREE_DEVIATION: f64 = 3.0;
/// The most that the logarithm of the risk-free forward may drift by the last reset.
const MAX_GROWTH: f64 = 50.0;
/// Each strip is priced apart, so this bounds the work.
const MAX_STRIPS: usize = 1000;

/// Each input of a pair, with the list that gives it period by period.
pub(super) const LISTS: [(&str, &str); 5] = [
    ("forward_rate", "forward_rates"),
    ("credit_spread", "credit_spreads"),
    ("vol_risky", "vols_risky"),
    ("vol_riskfree", "vols_riskfree"),
    ("caplet_vol", "caplet_vols"),
];

#[derive(Clone, Copy, PartialEq)]
struct Pair {
    forward_rate: f64,
    credit_spread: f64,
    vol_risky: f64,
    vol_riskfree: f64,
    caplet_vol: f64,
}

/// The name of a list that is not empty, if there is one.
pub(super) fn first_list(args: &Args) -> Result<Option<&'static str>, Refusal> {
    for (_, list) in LISTS {
        if !args.numbers(list)?.is_empty() {
            return Ok(Some(list));
        }
    }
    Ok(None)
}

/// The line for a notional of 1, and its first pair's λ.
pub(super) fn line(args: &Args) -> Result<(Line, f64), Refusal> {
    let whole = Schedule {
        first_reset: args.number("first_reset")?,
        period: args.number("period")?,
        periods: args.count("periods")?,
        term_out_periods: args.count("term_out_periods")?,
    };
    let pairs = pairs(args, whole.periods)?;
    let runs: Vec<&[Pair]> = pairs.chunk_by(|a, b| a == b).collect();
    if runs.len() > MAX_STRIPS {
        return Err(Refusal::new(format!(
            "the lists may give at most {MAX_STRIPS} different pairs of forwards: lower `periods`"
        )));
    }
    let by_period = first_list(args)?.is_some();
    let (mut strips, mut first_lambda, mut resets_before) = (Vec::new(), None, 0);
    for run in runs {
        let end = resets_before + run.len();
        let schedule = Schedule {
            first_reset: whole.reset(resets_before),
            periods: run.len(),
            term_out_periods: if end == whole.periods {
                whole.term_out_periods
            } else {
                0
            },
            ..whole
        };
        let (dynamics, lambda) = dynamics(args, run[0], &schedule).map_err(|refusal| {
            if by_period {
                Refusal::new(format!(
                    "for the pair at index {} of the lists, {refusal}",
                    end - 1
                ))
            } else {
                refusal
            }
        })?;
        first_lambda.get_or_insert(lambda);
        strips.push(Strip {
            schedule,
            resets_before,
            log_discount_gap: 0.0,
            dynamics,
            forward_rate: run[0].forward_rate,
            credit_spread: run[0].credit_spread,
            drawn_spread: args.number("drawn_spread")?,
            barrier: args.number("barrier")?,
            term_out_fee: args.number("term_out_fee")?,
            prepayment: args.flag("prepayment")?,
        });
        resets_before = end;
    }
    Ok((Line::new(whole, strips), first_lambda.unwrap_or_default()))
}

fn pairs(args: &Args, periods: usize) -> Result<Vec<Pair>, Refusal> {
    let column = |(scalar, list)| match args.numbers(list)? {
        entries if entries.is_empty() => Ok(vec![args.number(scalar)?; periods]),
        entries if entries.len() == periods => Ok(entries),
        entries => Err(Refusal::new(format!(
            "`{list}` must be empty or have as many entries as `periods`: {periods}, not {}",
            entries.len()
        ))),
    };
    let [forwards, spreads, risky, riskfree, caplets] = LISTS.map(column);
    let (forwards, spreads, risky, riskfree, caplets) =
        (forwards?, spreads?, risky?, riskfree?, caplets?);
    let pair = |index: usize| Pair {
        forward_rate: forwards[index],
        credit_spread: spreads[index],
        vol_risky: risky[index],
        vol_riskfree: riskfree[index],
        caplet_vol: caplets[index],
    };
    Ok((0..periods).map(pair).collect())
}

/// How a pair moves up to the last reset of its own `schedule`, and its λ.
fn dynamics(args: &Args, pair: Pair, schedule: &Schedule) -> Result<(Dynamics, f64), Refusal> {
    let Pair {
        vol_risky,
        vol_riskfree,
        ..
    } = pair;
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
        let prior_alpha = args.number("prior_alpha")?;
        if (prior_alpha * vol_riskfree * schedule.last_reset()).abs() > MAX_GROWTH {
            return Err(Refusal::new(format!(
                "`prior_alpha` times `vol_riskfree` times the time to the last reset must be at \
                 most {MAX_GROWTH} in size"
            )));
        }
        let drift = Drift::SurvivalMeasure {
            period: schedule.period,
            prior_alpha,
        };
        return Ok((with(1.0, drift), 0.0));
    }

    let reversion = args.number("mean_reversion")?;
    let inflow = reversion * args.number("long_run_rate")?;
    let (growth, lambda) = if vol_riskfree == 0.0 {
        (-reversion, 0.0)
    } else {
        // Every pair is fitted at the line's first reset, so that equal pairs move alike.
        let caplet = Caplet {
            expiry: args.number("first_reset")?,
            relative_inflow: inflow / pair.forward_rate,
            vol_riskfree,
        };
        let growth = caplet
            .growth_that_matches(pair.caplet_vol)
            .filter(|growth| growth * schedule.last_reset() <= MAX_GROWTH)
            .ok_or_else(|| {
                Refusal::new(
                    "no `lambda` both prices the caplet and keeps the risk-free forward in range: \
                     bring `caplet_vol` nearer to `vol_riskfree`, or lengthen `first_reset`",
                )
            })?;
        (growth, (growth + reversion) / vol_riskfree)
    };
    let drift = Drift::Reverting { inflow, growth };
    Ok((with(args.number("correlation")?, drift), lambda))
}
