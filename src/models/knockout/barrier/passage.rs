//! First passage of a Brownian motion with drift, by the method of images.
//!
//! The textbook formulas multiply a power of barrier/spot, which overflows at low volatility, by a
//! normal tail, which underflows. Here each such product is a density times Mills' ratio.

use libm::exp;

use crate::numerics::{normal, quadrature};

/// A Brownian motion from 0 with unit variance at time 1, below a barrier.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    /// At or below 0, it is touched from the start.
    pub(super) barrier: f64,
    pub(super) drift: f64,
}

impl Passage {
    /// The probability of ending between `from` and `to` without having touched the barrier.
    pub(super) fn untouched(self, from: f64, to: f64) -> f64 {
        if self.barrier <= 0.0 {
            return 0.0;
        }
        let to = to.min(self.barrier);
        (self.ending(from, to) - self.returned(from, to)).max(0.0)
    }

    /// The probability of ending between `from` and `to` after touching the barrier.
    pub(super) fn touched(self, from: f64, to: f64) -> f64 {
        if self.barrier <= 0.0 {
            return self.ending(from, to);
        }
        self.ending(from.max(self.barrier), to) + self.returned(from, to.min(self.barrier))
    }

    /// E[exp(−decay × τ); τ ≤ 1] for the hitting time τ, or `None` if it cannot be integrated.
    pub(super) fn discount_at_hit(self, decay: f64) -> Option<f64> {
        let Self { barrier, drift } = self;
        if barrier <= 0.0 {
            return Some(1.0);
        }
        let density = exp(-0.5 * (barrier - drift) * (barrier - drift) - decay) * normal::pdf(0.0);
        let square = drift * drift + 2.0 * decay;
        if square < 0.0 {
            return Some(2.0 * density * self.hitting_integral(-0.5 * square)?);
        }
        let speed = square.sqrt();
        let direct = if speed < barrier {
            density * normal::mills_ratio(barrier - speed)
        } else {
            // drift − speed, without cancellation.
            let lag = match drift > 0.0 {
                true => -2.0 * decay / (drift + speed),
                false => drift - speed,
            };
            exp(barrier * lag) * normal::cdf(speed - barrier)
        };
        Some(direct + density * normal::mills_ratio(barrier + speed))
    }

    fn ending(self, from: f64, to: f64) -> f64 {
        normal::between(from - self.drift, to - self.drift)
    }

    /// The probability of touching the barrier and ending between two levels at or below it.
    fn returned(self, from: f64, to: f64) -> f64 {
        let Self { barrier, drift } = self;
        let image = 2.0 * barrier + drift;
        if from >= to {
            return 0.0;
        }
        if to > image {
            // Only with a drift away from the barrier, so this weight is below 1.
            return exp(2.0 * drift * barrier) * normal::between(from - image, to - image);
        }
        let below = |level: f64| {
            let bridge_touches = exp(-2.0 * barrier * (barrier - level));
            normal::pdf(level - drift) * bridge_touches * normal::mills_ratio(image - level)
        };
        below(to) - below(from)
    }

    /// The hitting density over w = −½ ln τ, relative to its value at τ = 1, where a negative rate
    /// makes the closed form's square root imaginary: `excess` is −decay − ½ drift².
    fn hitting_integral(self, excess: f64) -> Option<f64> {
        let square = self.barrier * self.barrier;
        let integrand = |w: f64| {
            let exponent = w - 0.5 * square * libm::expm1(2.0 * w) + excess * libm::expm1(-2.0 * w);
            self.barrier * exp(exponent)
        };
        // One peak may lie against each end.
        let end = 0.5 * libm::log1p(100.0 / square);
        let early = (20.0 / (square + 2.0 * excess)).min(end);
        let breaks = [0.0, early, (end - 8.0).max(early), end];
        quadrature::adaptive(&breaks, 0.0, 1e-12, integrand)
    }
}
