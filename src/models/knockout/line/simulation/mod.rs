//! The Monte Carlo engine. Blocks of paths are tallied in a fixed tree, so the bits do not depend on
//! the threads, and memory does not grow with the paths.

mod moments;
mod paths;
mod plan;

use std::ops::Range;

use rayon::prelude::*;

use super::contract::Line;
use super::quantity::{Estimate, Quantity};
use crate::numerics::random::{Block, LANES, Sampling, Walk};
use crate::numerics::simd::vectorized;
use crate::value::Refusal;
use moments::Moments;
use paths::Paths;
use plan::{Plan, Reading};

/// Independent scramblings of the Sobol points. The standard error is their scatter, so an error
/// over its standard error follows Student's t; with fewer, its tails would raise false alarms.
const REPLICATES: u64 = 32;
/// Blocks that one thread takes at a time.
const BLOCKS_PER_TASK: u64 = 8;

pub(super) struct Settings {
    /// Whether the barrier is watched at the ends of steps only.
    pub(super) discrete: bool,
    pub(super) steps_per_year: f64,
    pub(super) paths: u64,
    pub(super) sampling: Sampling,
    pub(super) seed: u64,
}

/// An estimate for each of `wanted`, all from the same random numbers.
pub(super) fn estimates(
    line: &Line,
    settings: &Settings,
    wanted: &[Quantity],
) -> Result<Vec<Option<Estimate>>, Refusal> {
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let plan = Plan::new(line, settings, wanted)?;
    let tallies = match settings.sampling {
        Sampling::Plain => tally(&plan, 0, 0..settings.paths),
        Sampling::Sobol => replicate_means(&plan, settings.paths),
    };
    Ok(tallies
        .iter()
        .map(|moments| Some(moments.estimate()))
        .collect())
}

/// For each reading, the moments of the replicates' means.
fn replicate_means(plan: &Plan, paths: u64) -> Vec<Moments> {
    let count = REPLICATES.min(paths);
    let replicates: Vec<Vec<Moments>> = (0..count as u16)
        .into_par_iter()
        .map(|replicate| tally(plan, replicate, 0..(paths + u64::from(replicate)) / count))
        .collect();
    let means = |reading: usize| {
        replicates
            .iter()
            .map(|tallies| tallies[reading].mean())
            .collect::<Vec<_>>()
    };
    (0..plan.readings.len())
        .map(|reading| Moments::of(&means(reading)))
        .collect()
}

/// For each reading, its moments over some paths of a replicate. They start at a whole block.
fn tally(plan: &Plan, replicate: u16, paths: Range<u64>) -> Vec<Moments> {
    let blocks = (paths.end - paths.start).div_ceil(LANES as u64);
    if blocks <= BLOCKS_PER_TASK {
        return vectorized(
            #[inline(always)]
            || tally_on_one_thread(plan, replicate, paths),
        );
    }
    let middle = paths.start + blocks / 2 * LANES as u64;
    let (mut first, second) = rayon::join(
        || tally(plan, replicate, paths.start..middle),
        || tally(plan, replicate, middle..paths.end),
    );
    std::iter::zip(&mut first, second).for_each(|(first, second)| first.merge(second));
    first
}

#[inline(always)]
fn tally_on_one_thread(plan: &Plan, replicate: u16, range: Range<u64>) -> Vec<Moments> {
    let mut walk = Walk::new(
        &plan.brownian,
        Block {
            seed: plan.seed,
            replicate,
            index: 0,
        },
    );
    let mut tallies = vec![Moments::default(); plan.readings.len()];
    let mut scenarios = Vec::with_capacity(plan.scenarios.len());
    for first in range.clone().step_by(LANES) {
        walk.start((first / LANES as u64) as u32);
        scenarios.clear();
        scenarios.extend(plan.scenarios.iter().map(Paths::new));
        for (number, step) in plan.steps.iter().enumerate() {
            let increments = walk.step(number);
            for paths in &mut scenarios {
                paths.advance(step, increments);
            }
        }
        let used = (range.end - first).min(LANES as u64) as usize;
        for (moments, reading) in std::iter::zip(&mut tallies, &plan.readings) {
            let values = match reading {
                Reading::Level(quantity, strips) => total(&scenarios[strips.clone()], *quantity),
                Reading::Slope { up, down, width } => {
                    let [up, down] =
                        [up, down].map(|strips| total(&scenarios[strips.clone()], Quantity::Price));
                    std::array::from_fn(|lane| (up[lane] - down[lane]) / width)
                }
            };
            moments.merge(Moments::of(&values[..used]));
        }
    }
    tallies
}

/// Each path's sum over strips. They share random numbers, which leaves each one's mean as it is.
#[inline(always)]
fn total(strips: &[Paths], quantity: Quantity) -> [f64; LANES] {
    let mut sums = strips[0].values(quantity);
    for strip in &strips[1..] {
        std::iter::zip(&mut sums, strip.values(quantity)).for_each(|(sum, value)| *sum += value);
    }
    sums
}
