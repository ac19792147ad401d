//! A line's cash flows, summed over where the borrower will be.
//!
//! With p the price of the borrower's own one-period bond, equation 13 comes to
//! limit × pΔ × (f × margin + fees), where the margin is the line's rate less the market's.

use std::cell::RefCell;
use std::iter::zip;

use super::drawdown::Drawdown;
use super::exposure::{Exposure, Point};
use super::quadrature;
use super::rates::Market;
use super::terms::Terms;
use crate::numerics::simd;

/// The legs serve the spreads from minus this to plus this, beside the line's own.
pub(super) const REACH: f64 = 1.0;
const LANES: usize = 8;
/// Expected defaults below which the ratio of two losses would be rounding noise.
const NEGLIGIBLE: f64 = 1e-12;

/// Values are per unit of the limit.
pub(super) struct Legs {
    terms: Terms,
    drawdown: Drawdown,
    /// Interpolation among the paper's nodes gives some.
    has_negative_weights: bool,
    /// By point, padded to whole vectors: the value of a rate of 1 on the limit, …
    annuities: Vec<f64>,
    /// … the discounted probability of default, and the market's spread.
    defaults: Vec<f64>,
    market_spreads: Vec<f64>,
    /// The value of the fees on the whole limit.
    fees: f64,
    /// Room for the terms of one sum.
    scratch: RefCell<Vec<f64>>,
}

impl Legs {
    pub(super) fn new(terms: Terms, exposure: &Exposure) -> Self {
        let drawdown = Drawdown::new(&terms);
        let argument = drawdown.argument(terms.spread.max(REACH));
        let points = quadrature::points(exposure, |market, risk| {
            argument(market_spread(&terms, market, risk))
        });
        let padded = points.len().next_multiple_of(LANES);
        let annuities = column(&points, padded, |point| {
            point.weight * point.market.discount * repaid(&terms, point.risk) * terms.period
        });
        let running = terms.standby_fee + terms.facility_fee;
        Self {
            terms,
            drawdown,
            has_negative_weights: points.iter().any(|point| point.weight < 0.0),
            fees: terms.origination_fee + running * annuities.iter().sum::<f64>(),
            annuities,
            defaults: column(&points, padded, |point| point.weight * point.risk),
            market_spreads: column(&points, padded, |point| {
                market_spread(&terms, point.market, point.risk)
            }),
            scratch: RefCell::new(vec![0.0; padded]),
        }
    }

    pub(super) fn value(&self, spread: f64) -> f64 {
        let drawdown = self.drawdown;
        self.fees
            + self.sum(
                &self.annuities,
                #[inline(always)]
                move |_, market| drawdown.earnings(spread, market),
            )
    }

    /// A bound on the value over a range of `spreads`: from above if `sign` is 1, from below if −1.
    pub(super) fn value_bound(&self, spreads: [f64; 2], sign: f64) -> f64 {
        let drawdown = self.drawdown;
        let earnings = if sign > 0.0 && !self.has_negative_weights {
            self.sum(
                &self.annuities,
                #[inline(always)]
                move |_, market| drawdown.most_earnings(spreads, market),
            )
        } else {
            self.sum(
                &self.annuities,
                #[inline(always)]
                move |annuity, market| {
                    let most = drawdown.most_earnings(spreads, market);
                    let least = drawdown.least_earnings(spreads, market);
                    if sign * annuity > 0.0 { most } else { least }
                },
            )
        };
        self.fees + earnings
    }

    /// The value of protection, and the constant share drawn whose protection costs the same.
    pub(super) fn protection(&self) -> (f64, Option<f64>) {
        let Terms {
            d_min,
            d_max,
            recovery,
            spread,
            ..
        } = self.terms;
        let on_limit = simd::sum(&self.defaults);
        if on_limit <= 0.0 {
            return (0.0, None);
        }
        let drawdown = self.drawdown;
        let on_line = self.sum(
            &self.defaults,
            #[inline(always)]
            move |_, market| drawdown.share(spread, market),
        );
        let share = (on_line / on_limit).clamp(d_min, d_max);
        let has_losses = recovery < 1.0 && on_limit > NEGLIGIBLE;
        (
            (1.0 - recovery) * share * on_limit,
            has_losses.then_some(share),
        )
    }

    /// The share of the limit that a borrower draws when the market asks `market_spread`.
    pub(super) fn drawn(&self, market_spread: f64) -> f64 {
        let share = self.drawdown.share(self.terms.spread, market_spread);
        share.min(self.terms.d_max)
    }

    /// Σ weight × `term`(weight, market spread), in a fixed order.
    #[inline(always)]
    fn sum(&self, weights: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
        // The terms are stored first, because a loop that also sums them does not vectorise.
        let mut terms = self.scratch.borrow_mut();
        let points = zip(&mut *terms, zip(weights, &self.market_spreads));
        simd::vectorized(
            #[inline(always)]
            move || {
                for (product, (weight, market)) in points {
                    *product = weight * term(*weight, *market);
                }
            },
        );
        simd::sum(&terms)
    }
}

/// One entry for each point, and then zeros up to `len`.
fn column(points: &[Point], len: usize, entry: impl Fn(&Point) -> f64) -> Vec<f64> {
    let mut column = Vec::with_capacity(len);
    column.extend(points.iter().map(entry));
    column.resize(len, 0.0);
    column
}

/// r_opp − r_ref, for a borrower whose one-period default probability is `risk`.
pub(super) fn market_spread(terms: &Terms, market: Market, risk: f64) -> f64 {
    let Market { discount, basis } = market;
    basis + (1.0 - terms.recovery) * risk / (repaid(terms, risk) * discount * terms.period)
}

/// The expected share of a one-period claim that is paid.
fn repaid(terms: &Terms, risk: f64) -> f64 {
    (1.0 - risk) + terms.recovery * risk
}
