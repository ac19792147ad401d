//! The model `portfolio-usage`: the total usage of lines that share the common factor.
//!
//! Lines are independent only given Y, the integral of the common factor. So each method finds the
//! law of the total given Y, and averages it over the law of Y. Only a `pair` of lines with
//! different expiries is inverted jointly.

mod atoms;
mod book;
mod common;
mod curve;
mod distribution;
mod holdings;
mod lattice;
mod moments;
mod pair;
mod series;
mod smoothed;
#[cfg(test)]
mod tests;
mod transform;
mod waves;

use self::book::Holding;
use self::distribution::Bins;
use self::transform::Usage;
use super::inputs::{ALPHA, BASE_RATE, FACTOR, LIMIT, LOADING, Outlook};
use super::simulation::{Simulation, Walk, sample_line};
use super::summary::{Estimate, Summary};
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};

pub(super) fn model() -> Model {
    let factor: [&[f64]; 4] = [&[0.01, 0.005], &[0.8], &[0.02, 0.04], &[0.15, 0.02]];
    let signature = Signature::new("portfolio-usage")
        .about("Total usage of credit lines that depend on a common factor; a list of one entry serves every line")
        .inputs([LIMIT.list(&[7e6, 5e6]), ALPHA.list(&[1139.0, 623.0]), BASE_RATE.list(&[0.02]), LOADING.list(&[0.4])])
        .inputs(std::iter::zip(FACTOR, factor).map(|(part, default)| part.list(default)))
        .input(
            Input::numbers("counts", "count", Range::closed(0.0, 1e9))
                .default(vec![1.0])
                .about("Number of lines of each kind"),
        )
        .input(
            Input::numbers("expiries", "years", Range::POSITIVE)
                .role(Role::Time)
                .default(Vec::<f64>::new()).optional()
                .about("Time at which withdrawals stop, by line; empty if none does"),
        )
        .inputs(Outlook::inputs(0.015, 1e4, 1e-6))
        .input(
            Input::integer("bins", "count", Range::closed(0.0, 1e5))
                .default(0.0).optional()
                .about("Number of equal parts of the total limit in `probabilities`"),
        )
        .inputs(Simulation::inputs());
    let signature = Summary::declare(signature)
        .simulated(
            Output::new("probabilities")
                .unit("probability")
                .about("List: the chance of no usage, then of each bin, its upper edge included")
                .list(),
        )
        .output(
            Output::new("total_limit")
                .unit("money")
                .about("Sum of all limits"),
        )
        .output(Output::new("tail_method").unit("text").about(
            "How the tail and the probabilities were found: exact, smoothed, edgeworth or monte-carlo",
        ))
        .output(
            Output::new("resolution").unit("money").about(
                "Width over which an approximate method smooths the distribution; otherwise 0",
            ),
        );
    Model::new(signature, price)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let outlook = Outlook::read(args)?;
    let (holdings, unit) = holdings::read(args, &outlook)?;
    let total: f64 = holdings.iter().map(|held| held.limit * held.count).sum();
    if (total * unit).is_infinite() {
        return Err(Refusal::new(
            "`limits` add up to more than a number can hold: use a larger unit of money",
        ));
    }
    let bins = Bins {
        count: args.count("bins")?,
        total_limit: total,
    };
    let (summary, probabilities, method, resolution): (_, Vec<Estimate>, _, _);
    if let Some(simulation) = Simulation::read(args)? {
        let totals = simulate(&holdings, &outlook, &simulation)?;
        let tally = bins.sums(totals.iter().map(|&total| (total, 1.0)));
        let frequency = |seen| Estimate::frequency(seen, totals.len() as f64);
        probabilities = tally.into_iter().map(frequency).collect();
        summary = Summary::of_samples(totals, outlook.confidence, total);
        (method, resolution) = ("monte-carlo", 0.0);
    } else {
        let of_shape = [
            "quantile",
            "expected_shortfall",
            "probabilities",
            "tail_method",
            "resolution",
        ];
        let wants_shape = of_shape.iter().any(|name| args.wants(name));
        let Usage {
            mean,
            variance,
            shape,
        } = transform::usage(&holdings, &outlook, bins, wants_shape)?;
        probabilities = shape.probabilities.into_iter().map(Into::into).collect();
        summary = Summary::exact(mean, variance, shape.tail, outlook.confidence, total);
        (method, resolution) = (shape.method, shape.resolution);
    }
    let mut outputs = summary.outputs(unit, total * unit);
    Estimate::write_list(&probabilities, "probabilities", &mut outputs);
    Ok(outputs
        .with("total_limit", total * unit)
        .with("tail_method", method)
        .with("resolution", resolution * unit))
}

/// The total usage on each path.
fn simulate(
    holdings: &[Holding],
    outlook: &Outlook,
    simulation: &Simulation,
) -> Result<Vec<f64>, Refusal> {
    let shared = outlook
        .schedule
        .split_at(holdings.iter().map(|held| held.end));
    let common = simulation.walk(&outlook.common, &shared);
    // For each kind: its own factor's walk, and the last of the shared stretches that it sees.
    let own = |held: &Holding| {
        let walk = simulation.walk(&held.borrower.own, &outlook.schedule.until(held.end));
        (
            walk,
            shared.stretches().partition_point(|it| it.end < held.end),
        )
    };
    let owns: Vec<(Walk, usize)> = holdings.iter().map(own).collect();
    let kinds = || holdings.iter().zip(&owns);
    let own_steps: f64 = kinds()
        .map(|(held, (own, _))| held.count * own.steps())
        .sum();
    simulation.run(common.steps() + own_steps, |stream| {
        let common: Vec<_> = common.sample(stream).collect();
        let usage = kinds().map(|(held, (own, last))| {
            let counts = (0..held.count as u64)
                .map(|_| sample_line(&held.borrower, own, common[*last], outlook.jumps, stream).0);
            counts.sum::<f64>() * (held.limit / outlook.jumps as f64)
        });
        usage.sum()
    })
}
