//! The one-period default probability by state, from which the market sets its rate.
//!
//! Only drawdown and the passed-on spread read it: defaults themselves are simulated. An explicit
//! trinomial lattice gives it.

use std::iter::zip;

use super::credit::Credit;
use crate::models::revolver::process::Process;
use crate::numerics::simd;
use crate::value::Refusal;

/// The lattice's steps in a period, at least.
const STEPS: f64 = 600.0;
const MAX_NODE_STEPS: f64 = 1e9;
const MAX_NODES: f64 = 1e6;
/// Jumps are placed on the lattice by this many of their quantiles.
const QUANTILES: u32 = 4000;

pub(super) struct RiskTable {
    spacing: f64,
    risks: Vec<f64>,
}

impl RiskTable {
    pub(super) fn new(credit: &Credit, period: f64) -> Result<Self, Refusal> {
        let Process {
            sigma,
            kappa,
            state_mean,
            lambda0,
            ..
        } = credit.process;
        // Above this, neither diffusion nor drift reaches the states that jump within a period.
        let top = (10.0 + 7.0 * sigma * period.sqrt()) * libm::exp(f64::min(kappa * period, 3.0));
        let drift = kappa * state_mean.max(top) / sigma;
        let steps = (STEPS + period * (100.0 * lambda0 + 12.0 * drift * drift)).ceil();
        let step = period / steps;
        // With this spacing the lattice matches the normal distribution's fourth moment too.
        let spacing = sigma * (3.0 * step).sqrt();
        let nodes = (top / spacing).ceil() + 3.0;
        // Relative jumps take a sum over their range at each node, several terms at a time.
        let range = f64::min(8.0 * credit.process.jump_sd, 2.0 * top) / spacing;
        let effort = if credit.is_relative() {
            1.0 + range / 20.0
        } else {
            1.0
        };
        if !(nodes <= MAX_NODES && nodes * steps * effort <= MAX_NODE_STEPS) {
            return Err(Refusal::new(
                "the simulation's table of market rates would be too large: choose a less extreme \
                 `sigma`, `kappa`, `state_mean`, `lambda0`, `jump_mode` or `periods_per_year`",
            ));
        }
        let nodes = nodes as usize;
        // For each node: the chances of moving down and up, and of jumping.
        let chances = |node: usize| {
            let state = node as f64 * spacing;
            let shift = kappa * (state_mean - state) * step / spacing;
            let side = 1.0 / 6.0 + 0.5 * shift * shift;
            [
                side - 0.5 * shift,
                side + 0.5 * shift,
                lambda0 * credit.jump_share(state) * step,
            ]
        };
        let chances: Vec<[f64; 3]> = (0..nodes).map(chances).collect();
        let mut table = Self {
            spacing,
            risks: vec![0.0; nodes],
        };
        let landings = Landings::new(credit, spacing, nodes);
        let mut landed = vec![0.0; nodes];

        // Sampled at the nodes, the step at the barrier needs Euler and Maclaurin's correction.
        table.risks[..2].copy_from_slice(&[1.0, 1.0 / 12.0]);
        let mut next = table.risks.clone();
        for _ in 0..steps as usize {
            let risks = &table.risks;
            landings.mean_risks(risks, &mut landed);
            let inner = zip(risks.windows(3), zip(&chances[1..], &landed[1..]));
            for (next, (near, ([down, up, jump], landed))) in zip(&mut next[1..], inner) {
                let diffused = near[1] + down * (near[0] - near[1]) + up * (near[2] - near[1]);
                *next = diffused + jump * (landed - diffused);
            }
            std::mem::swap(&mut table.risks, &mut next);
        }
        Ok(table)
    }

    /// By the parabola through the three nearest nodes.
    pub(super) fn at(&self, state: f64) -> f64 {
        let position = (state / self.spacing).min((self.risks.len() - 1) as f64);
        let middle = ((position + 0.5) as usize).clamp(1, self.risks.len() - 2);
        let [below, here, above] = [middle - 1, middle, middle + 1].map(|node| self.risks[node]);
        let x = position - middle as f64;
        (here + 0.5 * x * (above - below + x * (above - 2.0 * here + below))).clamp(0.0, 1.0)
    }
}

enum Landings {
    /// The chance that a jump defaults at once, and each node's share of the other jumps.
    Absolute(f64, Vec<(usize, f64)>),
    /// The share of each move, in nodes; and the number of nodes that jump.
    Relative(Vec<(isize, f64)>, usize),
}

impl Landings {
    fn new(credit: &Credit, spacing: f64, nodes: usize) -> Self {
        if credit.is_relative() {
            let (reach, share) = (nodes as f64, 1.0 / f64::from(QUANTILES));
            let position = |rank: f64| (credit.draw(rank * share) / spacing).clamp(-reach, reach);
            let shares = spread(|rank| position(rank) + reach, share, 2 * nodes + 2);
            let moves = shares.map(|(place, share)| (place as isize - nodes as isize, share));
            return Self::Relative(moves.collect(), nodes.min((10.0 / spacing) as usize + 1));
        }
        let direct = credit.chance_of_no_gain();
        let share = (1.0 - direct) / f64::from(QUANTILES);
        let position = |rank: f64| credit.draw(direct + rank * share) / spacing;
        Self::Absolute(direct, spread(position, share, nodes).collect())
    }

    /// Sets each of `means` to the expected risk after a jump from its node.
    fn mean_risks(&self, risks: &[f64], means: &mut [f64]) {
        match self {
            Self::Absolute(direct, shares) => {
                let terms = shares.iter().map(|&(node, share)| share * risks[node]);
                means.fill(direct + terms.sum::<f64>());
            }
            Self::Relative(moves, jumping) => simd::vectorized(
                #[inline(always)]
                || {
                    means.fill(0.0);
                    for &(by, share) in moves {
                        let defaulting = (-by).clamp(0, *jumping as isize) as usize;
                        let (defaults, survives) = means[..*jumping].split_at_mut(defaulting);
                        defaults.iter_mut().for_each(|mean| *mean += share);
                        let reached = &risks[by.max(0).min(risks.len() as isize) as usize..];
                        zip(survives, reached).for_each(|(mean, risk)| *mean += share * risk);
                    }
                },
            ),
        }
    }
}

/// Splits each quantile's `share` between the places around its `position`, if there are such.
fn spread(
    position: impl Fn(f64) -> f64,
    share: f64,
    places: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let mut shares = vec![0.0; places];
    for rank in 0..QUANTILES {
        let position = position(f64::from(rank) + 0.5);
        let (place, beyond) = (position as usize, position.fract());
        if let Some([below, above, ..]) = shares.get_mut(place..) {
            *below += share * (1.0 - beyond);
            *above += share * beyond;
        }
    }
    shares
        .into_iter()
        .enumerate()
        .filter(|(_, share)| *share > 0.0)
}
