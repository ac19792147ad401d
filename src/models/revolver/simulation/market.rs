//! The one-period default probability by state, from which the market sets its rate.
//!
//! Only drawdown and the passed-on spread read it: defaults themselves are simulated. An explicit
//! trinomial lattice gives it.

use super::credit::Credit;
use crate::models::revolver::process::Process;
use crate::value::Refusal;

/// The lattice's steps in a period, at least.
const STEPS: f64 = 600.0;
const MAX_NODE_STEPS: f64 = 1e9;
const MAX_NODES: f64 = 1e6;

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
        if !(nodes <= MAX_NODES && nodes * steps <= MAX_NODE_STEPS) {
            return Err(Refusal::new(
                "the simulation's table of market rates would be too large: choose a less extreme \
                 `sigma`, `kappa`, `state_mean`, `lambda0` or `periods_per_year`",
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
        let (direct, landings) = table.landings(credit);

        // Sampled at the nodes, the step at the barrier needs Euler and Maclaurin's correction.
        table.risks[..2].copy_from_slice(&[1.0, 1.0 / 12.0]);
        let mut next = table.risks.clone();
        for _ in 0..steps as usize {
            let risks = &table.risks;
            let landed = direct
                + landings
                    .iter()
                    .map(|&(node, share)| share * risks[node])
                    .sum::<f64>();
            for ((next, near), [down, up, jump]) in next[1..]
                .iter_mut()
                .zip(risks.windows(3))
                .zip(&chances[1..])
            {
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

    /// The chance that a jump defaults at once, and each node's share of the other jumps.
    fn landings(&self, credit: &Credit) -> (f64, Vec<(usize, f64)>) {
        const QUANTILES: u32 = 4000;
        let (mut direct, mut shares) = (0.0, vec![0.0; self.risks.len()]);
        let (low, high) = (credit.landing(0.0), credit.landing(1.0));
        if low <= 0.0 {
            direct = if high > 0.0 { low / (low - high) } else { 1.0 };
        }
        let share = (1.0 - direct) / f64::from(QUANTILES);
        for rank in 0..QUANTILES {
            let position = credit.landing(direct + (f64::from(rank) + 0.5) * share) / self.spacing;
            let (node, beyond) = (position as usize, position.fract());
            if let Some([below, above, ..]) = shares.get_mut(node..) {
                *below += share * (1.0 - beyond);
                *above += share * beyond;
            }
        }
        let landed = shares
            .into_iter()
            .enumerate()
            .filter(|(_, share)| *share > 0.0);
        (direct, landed.collect())
    }
}
