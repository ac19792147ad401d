//! One solution on one grid, by Craig and Sneyd's alternating directions.
//!
//! With y = ln F, f = F + c, and b the drift of F over F, the value at a time τ before the end solves
//!
//! V_τ = ½ var(σf f dW − σF F dZ) V_cc + σF(ρ σf f − σF F) V_cy + ½σF² V_yy − bF V_c + (b − ½σF²) V_y.

use super::super::contract::Strip;
use super::claim::Claim;
use super::region::Region;
use crate::numerics::adi::{Axis, Equation, Terms};

/// Time steps to the first reset on the coarsest grid.
const STEPS: f64 = 6.0;

/// Nodes times steps.
pub(super) fn work(strip: &Strip, region: &Region, level: u32) -> f64 {
    let steps: usize = (0..strip.schedule.periods)
        .map(|reset| steps(strip, reset, level))
        .sum();
    let nodes = region.spread.intervals(level) * region.log_riskfree.intervals(level);
    nodes as f64 * steps as f64
}

/// A later payoff is smoothed over all the time before it, so its own period needs fewer steps.
fn steps(strip: &Strip, reset: usize, level: u32) -> usize {
    let share = strip.schedule.wait(reset) / strip.schedule.reset(reset);
    ((STEPS * share).ceil() as usize) << level
}

/// The claim's value today.
pub(super) fn solve(strip: &Strip, claim: &Claim, region: &Region, level: u32) -> f64 {
    if region.knocks_out && strip.is_void() {
        return claim.at_barrier;
    }
    let (spreads, rates) = (region.spread.axis(level), region.log_riskfree.axis(level));
    let width = spreads.nodes.len();
    let equation = equation(strip, &spreads, &rates, region.ends_at_barrier);
    let mut values = vec![0.0; width * rates.nodes.len()];
    let live = width - usize::from(region.ends_at_barrier);
    for row in values.chunks_mut(width) {
        row[live..].fill(claim.at_barrier);
    }
    for reset in (0..strip.schedule.periods).rev() {
        let payment =
            |i: usize| claim.payment(strip, reset, spreads.nodes[i], spreads.half_cell(i));
        let payments: Vec<f64> = (0..live).map(payment).collect();
        for row in values.chunks_mut(width) {
            std::iter::zip(row, &payments).for_each(|(value, payment)| *value += payment);
        }
        equation.roll_back(
            &mut values,
            strip.schedule.wait(reset),
            steps(strip, reset, level),
        );
    }
    rates.interpolate(libm::log(strip.forward_rate), |row| {
        spreads.interpolate(strip.credit_spread, |column| values[row * width + column])
    })
}

/// The equation on a grid whose rows hold ln F fixed.
fn equation(strip: &Strip, spreads: &Axis, rates: &Axis, ends_at_barrier: bool) -> Equation {
    let dynamics = &strip.dynamics;
    let (width, vol) = (spreads.nodes.len(), dynamics.vol_riskfree);
    let mut terms = Vec::with_capacity(width * rates.nodes.len());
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
            let node = Terms {
                along_row: spreads.generator(column, -drift * riskfree, variance),
                along_column: rates.generator(row, drift - 0.5 * vol * vol, vol * vol),
                column_slope: rate_slope,
                mixed: spreads.slope(column).map(|weight| covariance * weight),
            };
            terms.push(if is_barrier { Terms::default() } else { node });
        }
    }
    Equation::new(width, &terms)
}
