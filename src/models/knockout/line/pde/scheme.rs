//! One solution on one grid, by Craig and Sneyd's alternating directions.
//!
//! With y = ln F, f = F + c, and b the drift of F over F, the value at a time τ before the end solves
//!
//! V_τ = ½ var(σf f dW − σF F dZ) V_cc + σF(ρ σf f − σF F) V_cy + ½σF² V_yy − bF V_c + (b − ½σF²) V_y.

use super::super::contract::Line;
use super::axis::{Axis, Weights};
use super::claim::Claim;
use super::region::Region;
use super::stencil::{Implicit, Stencil};
use crate::numerics::simd::vectorized;

/// Time steps to the first reset on the coarsest grid.
const STEPS: f64 = 6.0;

/// Nodes times steps.
pub(super) fn work(line: &Line, region: &Region, level: u32) -> f64 {
    let steps: usize = (0..line.schedule.periods)
        .map(|reset| steps(line, reset, level))
        .sum();
    let nodes = region.spread.intervals(level) * region.log_riskfree.intervals(level);
    nodes as f64 * steps as f64
}

/// A later payoff is smoothed over all the time before it, so its own period needs fewer steps.
fn steps(line: &Line, reset: usize, level: u32) -> usize {
    let share = line.schedule.wait(reset) / line.schedule.reset(reset);
    ((STEPS * share).ceil() as usize) << level
}

/// The claim's value today.
pub(super) fn solve(line: &Line, claim: &Claim, region: &Region, level: u32) -> f64 {
    if region.knocks_out && line.is_void() {
        return claim.at_barrier;
    }
    let (spreads, rates) = (region.spread.axis(level), region.log_riskfree.axis(level));
    let width = spreads.nodes.len();
    let mut solver = Solver::new(line, &spreads, &rates, region.ends_at_barrier);
    let live = width - usize::from(region.ends_at_barrier);
    for row in solver.values.chunks_mut(width) {
        row[live..].fill(claim.at_barrier);
    }
    for reset in (0..line.schedule.periods).rev() {
        let payment = |i: usize| claim.payment(line, reset, spreads.nodes[i], spreads.half_cell(i));
        let payments: Vec<f64> = (0..live).map(payment).collect();
        for row in solver.values.chunks_mut(width) {
            std::iter::zip(row, &payments).for_each(|(value, payment)| *value += payment);
        }
        solver.roll_back(line.schedule.wait(reset), steps(line, reset, level));
    }
    rates.interpolate(libm::log(line.forward_rate), |row| {
        spreads.interpolate(line.credit_spread, |column| {
            solver.values[row * width + column]
        })
    })
}

/// The values on a grid whose rows hold ln F fixed, and the equation's terms.
struct Solver {
    width: usize,
    along_spread: Stencil,
    along_rate: Stencil,
    /// The mixed term is `mixed` applied to `rate_slope` of the values.
    rate_slope: Stencil,
    mixed: Stencil,
    values: Vec<f64>,
}

impl Solver {
    fn new(line: &Line, spreads: &Axis, rates: &Axis, ends_at_barrier: bool) -> Self {
        let dynamics = &line.dynamics;
        let (width, vol) = (spreads.nodes.len(), dynamics.vol_riskfree);
        let mut terms: Vec<[Weights; 4]> = Vec::with_capacity(width * rates.nodes.len());
        for (row, log_riskfree) in rates.nodes.iter().enumerate() {
            let (riskfree, rate_slope) = (libm::exp(*log_riskfree), rates.slope(row));
            for (column, spread) in spreads.nodes.iter().enumerate() {
                // A corner of the grid has f < 0, where no path goes.
                let risky = (riskfree + spread).max(0.0);
                let drift = dynamics.growth(risky, riskfree) + dynamics.inflow() / riskfree;
                let (risky_vol, riskfree_vol) = (dynamics.vol_risky * risky, vol * riskfree);
                let variance = dynamics.variance_of_difference(risky_vol, riskfree_vol);
                // Where drift swamps diffusion, central differences would ripple from the kink.
                let upwind = drift * riskfree * spreads.half_cell(column);
                let variance = (variance * variance + upwind * upwind).sqrt();
                let covariance = vol * (dynamics.correlation * risky_vol - riskfree_vol);
                let is_barrier = ends_at_barrier && column + 1 == width;
                let weights = [
                    spreads.generator(column, -drift * riskfree, variance),
                    rates.generator(row, drift - 0.5 * vol * vol, vol * vol),
                    rate_slope,
                    spreads.slope(column).map(|weight| covariance * weight),
                ];
                terms.push(if is_barrier { [[0.0; 3]; 4] } else { weights });
            }
        }
        let stencil =
            |term: usize, stride| Stencil::new(stride, terms.iter().map(|node| node[term]));
        Self {
            width,
            along_spread: stencil(0, 1),
            along_rate: stencil(1, width),
            rate_slope: stencil(2, width),
            mixed: stencil(3, 1),
            values: vec![0.0; terms.len()],
        }
    }

    /// The first step is two implicit half-steps, which damp the payoff's kink and its jump at the
    /// barrier (Rannacher).
    fn roll_back(&mut self, time: f64, steps: usize) {
        let (length, nodes) = (time / steps as f64, self.values.len());
        let implicit = [
            self.along_spread.implicit(0.5 * length, self.width),
            self.along_rate.implicit(0.5 * length, nodes / self.width),
        ];
        let mut buffers = [(); 3].map(|()| vec![0.0; nodes]);
        vectorized(
            #[inline(always)]
            || {
                for step in 0..=steps {
                    let damped = step < 2;
                    self.step(
                        if damped { 0.5 * length } else { length },
                        damped,
                        &implicit,
                        &mut buffers,
                    );
                }
            },
        );
    }

    #[inline(always)]
    fn step(
        &mut self,
        length: f64,
        damped: bool,
        implicit: &[Implicit; 2],
        buffers: &mut [Vec<f64>; 3],
    ) {
        let [change, predicted, slopes] = buffers;
        change.fill(0.0);
        self.along_spread.add(length, &self.values, change);
        self.along_rate.add(length, &self.values, change);
        self.add_mixed(length, &self.values, slopes, change);
        if !damped {
            predicted.copy_from_slice(change);
            for direction in implicit {
                direction.solve(predicted);
            }
            self.add_mixed(0.5 * length, predicted, slopes, change);
        }
        for direction in implicit {
            direction.solve(change);
        }
        std::iter::zip(&mut self.values, change).for_each(|(value, change)| *value += *change);
    }

    #[inline(always)]
    fn add_mixed(&self, factor: f64, values: &[f64], slopes: &mut [f64], sums: &mut [f64]) {
        slopes.fill(0.0);
        self.rate_slope.add(1.0, values, slopes);
        self.mixed.add(factor, slopes, sums);
    }
}
