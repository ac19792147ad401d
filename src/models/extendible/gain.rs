//! What the holder gains by extending rather than exercising or walking away, and where it pays.
//!
//! Money is in units of the first strike, and the asset's price at the extension date is eʸ. In y
//! the gain keeps its digits at any volatility, and the bounds stay in range.

use crate::models::european::Wing;
use crate::numerics::{normal, roots};

/// A y so low that the asset is worthless to the last bit, at any permitted carry.
const BOTTOM: f64 = -1000.0;

/// G(y) = put(eʸ) - fee - max(1 - eʸ, 0), for the put that extending buys.
///
/// It is convex in the price below the strike, y = 0, and falls above it.
pub(super) struct Gain {
    pub(super) fee: f64,
    /// The second strike, discounted to the extension date.
    pub(super) cash: f64,
    /// y + shift is the logarithm of the forward over the second strike.
    pub(super) shift: f64,
    /// The standard deviation of the log-price over the extension.
    pub(super) deviation: f64,
    /// The share of the asset's value that is paid out over the extension.
    pub(super) payout: f64,
    /// `cash` - 1, without its rounding: the gain before the fee if the asset is worthless.
    pub(super) cash_excess: f64,
}

/// The values of y at which extending pays.
#[derive(Clone, Copy)]
pub(super) struct Region {
    /// The interval around the strike: ln I2 and ln I1, either of which may be infinite.
    pub(super) around: Option<(f64, f64)>,
    /// Extending pays below this level too. It takes a carry above the rate.
    pub(super) deep: Option<f64>,
}

impl Region {
    pub(super) fn intervals(self) -> impl Iterator<Item = (f64, f64)> {
        let deep = self.deep.map(|level| (f64::NEG_INFINITY, level));
        deep.into_iter().chain(self.around)
    }

    /// The interval below the strike in which the holder exercises, unless it is empty.
    pub(super) fn exercised(self) -> Option<(f64, f64)> {
        let low = self.deep.unwrap_or(f64::NEG_INFINITY);
        let high = self.around.map_or(0.0, |(lower, _)| lower);
        (low < high).then_some((low, high))
    }
}

/// The cheaper of the second put and its call, with its first two derivatives in y.
type Cheaper = [f64; 3];

impl Gain {
    pub(super) fn at(&self, y: f64) -> f64 {
        if y < 0.0 {
            self.below_strike(y, self.cheaper(y))[0]
        } else {
            self.put(y, self.cheaper(y))[0] - self.fee
        }
    }

    /// The put that extending buys.
    pub(super) fn extended_put(&self, y: f64) -> f64 {
        self.put(y, self.cheaper(y))[0]
    }

    /// What the rounding error of `at(y)` is proportional to, if y was summed from terms of `size`.
    pub(super) fn rounding(&self, y: f64, size: f64) -> f64 {
        let [put, slope, _] = self.put(y, self.cheaper(y));
        let asset = if y < 0.0 { libm::exp(y) } else { 0.0 };
        put + self.fee + (asset - slope) * (size + self.shift.abs())
    }

    /// The highest fee at which extending can pay. A convex gain peaks at one of its ends.
    pub(super) fn critical_fee(&self) -> f64 {
        self.put(0.0, self.cheaper(0.0))[0].max(self.cash_excess)
    }

    pub(super) fn region(&self) -> Region {
        let at_strike = self.cheaper(0.0);
        // A free put is worth having even where its value underflows.
        let pays_at_strike =
            self.put(0.0, at_strike)[0] > self.fee || (self.fee == 0.0 && self.deviation > 0.0);
        let pays_at_bottom = self.cash_excess >= self.fee;
        let trough = self.trough();
        let dips = !pays_at_bottom || (self.payout < 0.0 && self.at(trough) <= 0.0);
        let around = pays_at_strike.then(|| {
            let lower = dips.then(|| self.lower_bound(trough, at_strike));
            (
                lower.unwrap_or(f64::NEG_INFINITY),
                self.upper_bound(at_strike),
            )
        });
        let deep = (dips && self.cash_excess > self.fee).then(|| self.crossing(BOTTOM, trough));
        Region { around, deep }
    }

    /// Where the gain is least below the strike: where the put's delta is -1, if it ever is.
    fn trough(&self) -> f64 {
        if self.payout >= 0.0 {
            return BOTTOM;
        }
        // N(d1) = -payout/(1 - payout), inverted from whichever tail is the smaller.
        let d1 = if self.payout > -1.0 {
            normal::quantile(-self.payout / (1.0 - self.payout))
        } else {
            -normal::quantile(1.0 / (1.0 - self.payout))
        };
        let trough = self.deviation * (d1 - 0.5 * self.deviation) - self.shift;
        // With little volatility the put is a cliff just below the trough, so round away from it.
        (trough + 2.0 * f64::EPSILON * trough.abs()).clamp(BOTTOM, 0.0)
    }

    /// Equation 11.
    fn lower_bound(&self, trough: f64, at_strike: Cheaper) -> f64 {
        let gain = |y| self.below_strike(y, self.cheaper(y));
        let start = (0.0, self.below_strike(0.0, at_strike));
        roots::halley(gain, start, trough..=0.0, self.deviation.min(1.0))
            .unwrap_or_else(|| self.crossing(trough, 0.0))
    }

    /// Equation 10.
    fn upper_bound(&self, at_strike: Cheaper) -> f64 {
        if self.fee == 0.0 {
            return f64::INFINITY;
        }
        // The put's logarithm is close to a parabola, where the put itself is a steep tail.
        let in_logs = |[put, slope, curvature]: [f64; 3]| {
            let slope = slope / put;
            [
                libm::log(put / self.fee),
                slope,
                curvature / put - slope * slope,
            ]
        };
        let gain = |y| in_logs(self.put(y, self.cheaper(y)));
        let start = (0.0, in_logs(self.put(0.0, at_strike)));
        let worthless = self.deviation * (0.5 * self.deviation + normal::REACH) - self.shift + 1.0;
        roots::halley(gain, start, 0.0..=worthless, self.deviation.min(1.0))
            .unwrap_or_else(|| self.crossing(worthless, 0.0))
    }

    /// The root between `from` and `to`. Only rounding can hide it, by moving it onto `to`.
    fn crossing(&self, from: f64, to: f64) -> f64 {
        roots::brent(|y| self.at(y), from, to, 0.0).unwrap_or(to)
    }

    fn cheaper(&self, y: f64) -> Cheaper {
        let moneyness = y + self.shift;
        let wing = Wing::new(moneyness.abs(), self.deviation);
        let (size, slope) = if moneyness > 0.0 {
            (self.cash, wing.share - wing.exercise)
        } else {
            (self.cash * libm::exp(moneyness), wing.exercise)
        };
        let curvature = slope + wing.density / self.deviation;
        [size * wing.share, size * slope, size * curvature]
    }

    /// The second put and its derivatives.
    fn put(&self, y: f64, cheaper: Cheaper) -> [f64; 3] {
        let moneyness = y + self.shift;
        if moneyness > 0.0 {
            return cheaper;
        }
        let [call, slope, curvature] = cheaper;
        let forward_excess = self.cash * libm::expm1(moneyness);
        let asset = self.cash + forward_excess;
        [call - forward_excess, slope - asset, curvature - asset]
    }

    /// The gain and its derivatives where the alternative is to exercise.
    fn below_strike(&self, y: f64, [value, slope, curvature]: Cheaper) -> [f64; 3] {
        let (price, price_excess) = if y < -0.5 {
            let price = libm::exp(y);
            (price, price - 1.0)
        } else {
            let excess = libm::expm1(y);
            (1.0 + excess, excess)
        };
        // In the money, parity turns put less payoff into call plus a line, and nothing cancels.
        // The line starts from the strike or from zero, whichever has the smaller terms to round.
        let (line, rise) = if y + self.shift > 0.0 {
            (price_excess - self.fee, price)
        } else if y > -0.5 && self.cash * self.shift.abs().min(1.0) < self.cash_excess.abs() {
            let at_strike = -self.cash * libm::expm1(self.shift) - self.fee;
            (at_strike + self.payout * price_excess, self.payout * price)
        } else {
            (
                self.cash_excess - self.fee + self.payout * price,
                self.payout * price,
            )
        };
        [value + line, slope + rise, curvature + rise]
    }
}
