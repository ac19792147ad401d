//! Method 2's drift: the one that gives the at-the-money caplet its Black price (equations 32-33).
//!
//! The paper simulates the caplet. Here F(t₁) is taken as lognormal with its exact mean and variance,
//! which is free of noise.

use super::dynamics::mean_exp;
use crate::numerics::{normal, quadrature, roots};

/// A caplet on a forward that starts at 1.
pub(super) struct Caplet {
    pub(super) expiry: f64,
    /// βμ/F₀
    pub(super) relative_inflow: f64,
    pub(super) vol_riskfree: f64,
}

impl Caplet {
    /// The growth κ = λσ − β at which the caplet is worth Black's value at `caplet_vol`.
    pub(super) fn growth_that_matches(&self, caplet_vol: f64) -> Option<f64> {
        let target = call(0.0, caplet_vol * self.expiry.sqrt());
        let gap = |growth| self.value(growth).map_or(f64::NAN, |value| value - target);
        // At this growth the mean stays at 1. The root is within about one deviation of it.
        let neutral = -self.relative_inflow;
        let direction = -gap(neutral).signum();
        let mut near = neutral;
        let mut stride = caplet_vol.max(self.vol_riskfree) / self.expiry.sqrt() / 8.0;
        for _ in 0..100 {
            // The mean is at least e^(κt), and the target is below 1.
            let far = (near + direction * stride).min(1.0 / self.expiry);
            if direction * gap(far) >= 0.0 {
                return roots::brent(gap, near, far, 1e-15 * target / self.expiry);
            }
            (near, stride) = (far, 2.0 * stride);
        }
        None
    }

    fn value(&self, growth: f64) -> Option<f64> {
        let mean = |t: f64| libm::exp(growth * t) + self.relative_inflow * t * mean_exp(growth * t);
        let last = mean(self.expiry);
        // The variance V solves V′ = (2κ + σ²)V + σ²m². Integrate it, over σ², back from expiry.
        let square = self.vol_riskfree * self.vol_riskfree;
        let added = |back: f64| {
            let carried = libm::exp(growth * back) * mean(self.expiry - back) / last;
            libm::exp(square * back) * carried * carried
        };
        let memory = (20.0 / growth.abs()).min(self.expiry);
        let relative_variance =
            square * quadrature::adaptive(&[0.0, memory, self.expiry], 0.0, 1e-12, added)?;
        Some(call(libm::log(last), libm::log1p(relative_variance).sqrt()))
    }
}

/// E(X − 1)⁺ for a lognormal X, given the logarithm of its mean and the deviation of its logarithm.
fn call(log_mean: f64, deviation: f64) -> f64 {
    if deviation == 0.0 {
        return libm::expm1(log_mean).max(0.0);
    }
    let high = log_mean / deviation + 0.5 * deviation;
    libm::expm1(log_mean) * normal::cdf(high) + normal::between(high - deviation, high)
}
