//! How much a borrower draws, and what that earns the lender: equations 5 and 6.
//!
//! The margin is the line's rate, less the standby fee that drawing saves, less the market's rate.
//! Everything here is free of branches and inlined, so that sums over many borrowers vectorise.

use std::f64::consts::TAU;

use super::terms::Terms;
use crate::numerics::normal_kernel;
use crate::numerics::simd::{max, min};

/// z Φ(−z) is greatest here.
const HUMP: f64 = 0.751_791_524_693_564_5;
/// Φ is 1 from here on.
const SATURATED: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct Drawdown {
    least: f64,
    /// The share that depends on the margin.
    optional: f64,
    steepness: f64,
    beta: f64,
    standby_fee: f64,
}

impl Drawdown {
    pub(super) fn new(terms: &Terms) -> Self {
        Self {
            least: terms.d_min,
            optional: terms.d_max - terms.d_min,
            // Equation 6 lacks the √(2π) that makes `d_sen` the steepest slope. Table 6 needs it.
            steepness: min(TAU.sqrt() * terms.d_sen, 1e300),
            beta: terms.beta,
            standby_fee: terms.standby_fee,
        }
    }

    /// A function of the market's spread that moves at least as fast as Φ's argument does, wherever
    /// that matters to a line whose spread is at most `highest`.
    pub(super) fn argument(self, highest: f64) -> impl Fn(f64) -> f64 {
        let fully_drawn = match self.beta {
            0.0 => highest + self.standby_fee.abs() + SATURATED / self.steepness,
            _ => f64::INFINITY,
        };
        move |market| self.steepness * max(1.0, self.beta - 1.0) * min(market, fully_drawn)
    }

    /// The share of the limit that is drawn when the line costs `spread` and the market asks `market`.
    #[inline(always)]
    pub(super) fn share(self, spread: f64, market: f64) -> f64 {
        self.least + self.optional * self.eagerness(self.margin(spread, market))
    }

    /// The share drawn times the margin.
    #[inline(always)]
    pub(super) fn earnings(self, spread: f64, market: f64) -> f64 {
        self.share(spread, market) * self.margin(spread, market)
    }

    /// At least the earnings at any of `spreads`.
    #[inline(always)]
    pub(super) fn most_earnings(self, spreads: [f64; 2], market: f64) -> f64 {
        let [low, high] = self.margins(spreads, market);
        let best = min(max(HUMP / self.steepness, low), high);
        self.least * high + self.optional * best * self.eagerness(best)
    }

    /// At most the earnings at any of `spreads`.
    #[inline(always)]
    pub(super) fn least_earnings(self, spreads: [f64; 2], market: f64) -> f64 {
        let [low, high] = self.margins(spreads, market);
        let worst = min(low * self.eagerness(low), high * self.eagerness(high));
        self.least * low + self.optional * worst
    }

    #[inline(always)]
    fn eagerness(self, margin: f64) -> f64 {
        normal_kernel::cdf(-self.steepness * margin)
    }

    #[inline(always)]
    fn margin(self, spread: f64, market: f64) -> f64 {
        let excess = market - spread;
        let passed_on = if excess > 0.0 { self.beta } else { 0.0 };
        (passed_on - 1.0) * excess - self.standby_fee
    }

    /// The range of the margin, which is linear in the spread on both sides of the market's.
    #[inline(always)]
    fn margins(self, [low, high]: [f64; 2], market: f64) -> [f64; 2] {
        let kink = self.margin(min(max(market, low), high), market);
        let (first, last) = (self.margin(low, market), self.margin(high, market));
        [min(kink, min(first, last)), max(kink, max(first, last))]
    }
}
