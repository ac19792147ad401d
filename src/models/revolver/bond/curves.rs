//! The probability of default by each of many times, from each of many states, in one sweep.

use std::iter::zip;
use std::ops::Range;

use crate::models::revolver::grid::{Chain, Demand, Direction, Mesh, extrapolate};
use crate::models::revolver::process::Process;
use crate::value::Refusal;

/// Steps double in length whenever they can stay within this share of the time passed.
const STEPS_PER_DOUBLING: f64 = 10.0;
/// A draft has this many times fewer nodes and steps than the least that is accurate.
const DRAFT_THINNING: f64 = 2.5;
/// Diffusion alone all but never covers this many deviations.
const REACH: f64 = 6.0;

/// What bonds need to know of default.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) states: [f64; 2],
    pub(super) first_payment: f64,
    pub(super) maturities: [f64; 2],
    pub(super) refine: usize,
    pub(super) names: &'static str,
}

/// A mesh and a list of times.
#[derive(PartialEq)]
pub(super) struct Lattice {
    pub(super) mesh: Mesh,
    /// Runs of equal steps: their length in years, and how many.
    runs: Vec<(f64, usize)>,
}

impl Lattice {
    pub(super) fn new(process: &Process, span: &Span) -> Result<Self, Refusal> {
        let [shortest_maturity, horizon] = span.maturities;
        let distance = span.states[0] / (REACH * process.sigma);
        let first_defaults = distance * distance;
        let settled = 0.25 / f64::max(1.0, process.lambda0 + process.kappa);
        let shortest = span
            .first_payment
            .max(first_defaults)
            .min(shortest_maturity)
            .min(settled);
        let demand = Demand {
            state: span.states[1],
            shortest,
            horizon,
            refine: span.refine,
            names: span.names,
        };
        let opening = first_defaults.clamp(1e-4 * shortest, shortest);
        let mut runs = Vec::new();
        let mesh = Mesh::new(process, &demand, |_| {
            runs = time_steps(
                opening,
                horizon,
                process.kappa,
                STEPS_PER_DOUBLING,
                span.refine,
            );
            runs.iter().map(|(_, count)| *count as f64).sum()
        })?;
        Ok(Self { mesh, runs })
    }

    /// A far cheaper lattice, good for prices to about a cent.
    pub(super) fn draft(process: &Process, span: &Span) -> Result<Self, Refusal> {
        let [shortest, horizon] = span.maturities;
        let span = Span {
            first_payment: shortest,
            refine: 1,
            ..*span
        };
        let (opening, least) = (
            f64::min(0.5 * shortest, 0.25),
            STEPS_PER_DOUBLING / DRAFT_THINNING,
        );
        Ok(Self {
            mesh: Self::new(process, &span)?.mesh.thinned(DRAFT_THINNING),
            runs: time_steps(opening, horizon, process.kappa, least, 1),
        })
    }

    /// From 0 to the horizon or a little beyond.
    pub(super) fn times(&self) -> Vec<f64> {
        let mut times = vec![0.0];
        for &(step, count) in &self.runs {
            let start = times[times.len() - 1];
            times.extend((1..=count).map(|index| start + index as f64 * step));
        }
        times
    }

    /// For each of [`Self::times`], the probability of default by then from each of `nodes`.
    pub(super) fn curves(
        &self,
        process: &Process,
        nodes: Range<usize>,
    ) -> Result<Vec<Vec<f64>>, Refusal> {
        let sweep = |chain: &Chain, stride: usize| -> Result<Vec<Vec<f64>>, Refusal> {
            let mut curves = vec![vec![0.0; nodes.len()]];
            let mut defaulted = chain.default_indicator();
            let read = defaulted.reader(nodes.clone().map(|node| stride * node));
            for &(years, count) in &self.runs {
                let mut step = chain.step(years, Direction::Backward)?;
                for _ in 0..count {
                    step.take(1, &mut defaulted);
                    curves.push(read(&defaulted));
                }
            }
            Ok(curves)
        };
        let [coarse, fine] = Chain::pair(process, self.mesh);
        let mut curves = sweep(&coarse, 1)?;
        let finer = sweep(&fine, 2)?;
        for (coarse, fine) in zip(&mut curves, &finer) {
            zip(coarse, fine).for_each(|(coarse, fine)| *coarse = extrapolate(*coarse, *fine));
        }
        Ok(curves)
    }
}

/// Equal steps to `opening`, then ever longer ones. They stay short while the state reverts.
fn time_steps(
    opening: f64,
    horizon: f64,
    kappa: f64,
    least: f64,
    refine: usize,
) -> Vec<(f64, usize)> {
    let (mut step, mut time) = (opening / least, 0.0);
    let mut runs = Vec::new();
    while time < horizon {
        let mut until = 2.0 * step * least;
        if 2.0 * step * kappa > 0.04 {
            until = until.max(8.0 / kappa);
        }
        let count = ((until.min(horizon) - time) / step - 1e-9).ceil().max(1.0);
        runs.push((step / refine as f64, count as usize * refine));
        time += count * step;
        step *= 2.0;
    }
    runs
}
