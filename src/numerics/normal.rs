//! The standard normal distribution.

use std::f64::consts::FRAC_1_SQRT_2;

/// 1/√(2π)
const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;

/// The density φ(x).
pub(crate) fn pdf(x: f64) -> f64 {
    DENSITY_AT_ZERO * libm::exp(-0.5 * x * x)
}

/// P(X ≤ x), with relative accuracy far into the lower tail.
pub(crate) fn cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}
