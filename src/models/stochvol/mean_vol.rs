//! The mean volatility E√W, where W is the average variance to expiry (sections III.b and V).
//!
//! E√W = ∫ (1 − E e^(−sW))·s^(−3/2) ds/(2√π) over s > 0, by the trapezoidal rule in ln s.

use std::f64::consts::PI;

use super::variance::{SLOW, Variance, slow_series};

/// The rule's error is about exp(−π²/STEP).
const STEP: f64 = 0.3;
/// The integrand falls as exp(−|ln s|/2) beyond the scales that xi sets.
const TAIL: f64 = 64.0;
/// A larger xi leaves nothing of the volatility, unless kappa is as large: only their ratio counts.
const LARGEST: f64 = 1e100;

/// For an annual process and a maturity in years.
pub(super) fn mean_vol(annual: &Variance, maturity: f64) -> f64 {
    let kappa = annual.kappa * maturity;
    let mean = Variance { kappa, ..*annual }.expected();
    if mean == 0.0 || annual.xi == 0.0 || maturity == 0.0 {
        return mean.sqrt();
    }
    let from_v0 = (annual.v0 * mean_decay(kappa) / mean).min(1.0);
    let xi = (annual.xi * maturity.sqrt() / mean.sqrt()).min(f64::MAX);
    let shrink = (LARGEST / xi).min(1.0);
    let average = Average::new(from_v0, (kappa * shrink).min(1e50 * LARGEST), xi * shrink);
    let count = ((TAIL + 2.0 * libm::log1p(average.xi)) / STEP) as i32;
    let term = |index: i32| {
        let root = libm::exp(0.5 * STEP * f64::from(index));
        -libm::expm1(average.log_transform(root)) / root
    };
    let integral = STEP * (-count..=count).map(term).sum::<f64>() / (2.0 * PI.sqrt());
    mean.sqrt() * integral.min(1.0)
}

/// The variance over a life of 1, in units that give its average a mean of 1.
struct Average {
    v0: f64,
    /// kappa·theta
    inflow: f64,
    kappa: f64,
    xi: f64,
}

impl Average {
    /// `from_v0` is the share of the mean that today's variance supplies.
    fn new(from_v0: f64, kappa: f64, xi: f64) -> Self {
        Self {
            v0: from_v0 / mean_decay(kappa),
            inflow: (1.0 - from_v0) / loss_per_rate(kappa),
            kappa,
            xi,
        }
    }

    /// ln E e^(−sW) at s = `root`²: Cox, Ingersoll and Ross's bond, arranged not to cancel.
    fn log_transform(&self, root: f64) -> f64 {
        let noise = self.xi * root * std::f64::consts::SQRT_2;
        let rate = libm::hypot(self.kappa, noise);
        if rate == 0.0 {
            return -root * root;
        }
        let (mean, sum) = (mean_decay(rate), self.kappa + rate);
        // It lies between −1/2 and 0.
        let y = -0.5 * (noise / sum) * (noise * mean);
        let shortfall = rate / sum * loss_per_rate(rate) + mean * log_shortfall(y) / sum;
        -root * root * (2.0 * self.inflow * shortfall + self.v0 * mean / (1.0 + y))
    }
}

/// (1 − e^−x)/x
fn mean_decay(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { -libm::expm1(-x) / x }
}

/// (1 − [`mean_decay`])/x
fn loss_per_rate(x: f64) -> f64 {
    if x < SLOW {
        slow_series(x, |n| n + 3.0)
    } else {
        (1.0 - mean_decay(x)) / x
    }
}

/// 1 − ln(1 + y)/y
fn log_shortfall(y: f64) -> f64 {
    if y.abs() < 0.01 {
        (2..10)
            .rev()
            .fold(0.0, |rest, n| y * (1.0 / f64::from(n) - rest))
    } else {
        1.0 - libm::log1p(y) / y
    }
}
