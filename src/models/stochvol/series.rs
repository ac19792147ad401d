//! The paper's price: Hull and White's (1988) series to second order in xi, equation 14.
//!
//! It is regrouped by powers of rho and written in Hermite polynomials of Black's d₂, so that it
//! holds as kappa goes to zero. It admits arbitrage far from par, and is never floored.

use super::contract::Contract;
use super::variance::{SLOW, Variance, slow_series};
use crate::numerics::normal;

/// The time value, as a share of the contract's ceiling: a quadratic in rho.
pub(super) struct Series {
    /// Black's time value at the expected variance.
    black: f64,
    /// What xi adds to it, by power of rho.
    corrections: [f64; 3],
}

impl Series {
    pub(super) fn new(contract: &Contract, process: &Variance) -> Self {
        let variance = process.expected();
        let black = contract.black_time_value(variance);
        let deviation = variance.sqrt();
        let d = -contract.log_strike / deviation - 0.5 * deviation;
        // K·φ(d₂) = F·φ(d₁), as a share of the smaller of K and F.
        let density = normal::pdf(contract.log_strike.abs() / deviation - 0.5 * deviation);
        if variance == 0.0 || density == 0.0 {
            let corrections = [0.0; 3];
            return Self { black, corrections };
        }
        let [j1, j2, j3] = weights(process.kappa)
            .map(|[of_v0, of_theta]| (process.v0 * of_v0 + process.theta * of_theta) / variance);
        let square = d * d;
        let (he2, he3, he4) = (
            square - 1.0,
            d * (square - 3.0),
            square * (square - 6.0) + 3.0,
        );
        let first = 0.5 * density * process.xi;
        let second = first * (process.xi / deviation);
        let corrections = [
            second * j3 * (he2 + deviation * d) / 4.0,
            -first * j1 * d,
            second * (j2 * he2 + j1 * j1 * (he4 + deviation * he3) / 4.0),
        ];
        Self { black, corrections }
    }

    pub(super) fn time_value(&self, rho: f64) -> f64 {
        let [constant, linear, quadratic] = self.corrections;
        self.black + (constant + rho * (linear + rho * quadratic))
    }

    /// The rho nearest zero, in [−1, 1] or not, at which the series crosses `time_value`.
    pub(super) fn rho_for(&self, time_value: f64) -> Option<f64> {
        let [constant, linear, quadratic] = self.corrections;
        let coefficients = [quadratic, linear, (self.black - time_value) + constant];
        // Far from par all three are tiny, and their products would underflow.
        let largest = coefficients.iter().fold(0.0, |most, c| c.abs().max(most));
        let [a, b, c] = coefficients.map(|coefficient| coefficient / largest);
        let discriminant = b * b - 4.0 * a * c;
        (discriminant > 0.0).then(|| -2.0 * c / (b + discriminant.sqrt().copysign(b)))
    }
}

/// The weights of v0 and theta in the series' three integrals of the expected variance.
fn weights(kappa: f64) -> [[f64; 2]; 3] {
    if kappa < SLOW {
        let sum = |weight: fn(f64) -> f64| slow_series(kappa, weight);
        return [
            [sum(|n| (n + 1.0) * (n + 3.0)), sum(|n| -n * (n + 3.0))],
            [
                sum(|n| (n + 1.0) * (n + 2.0) / 2.0),
                sum(|n| -n * (n + 1.0) / 2.0),
            ],
            [
                sum(|n| libm::exp2(n + 3.0) - 2.0 * n - 6.0),
                sum(|n| 2.0 * n + 4.0 - libm::exp2(n + 2.0)),
            ],
        ];
    }
    let (r, e) = (1.0 / kappa, libm::exp(-kappa));
    // Each pair is the weight of v0, and that of v0 and theta together.
    [
        [r * (r * (1.0 - e) - e), r * (1.0 - r * (1.0 - e))],
        [
            r * (r * (r * (1.0 - e) - e) - 0.5 * e),
            r * r * (1.0 + e - 2.0 * r * (1.0 - e)),
        ],
        [
            r * r * (r * (1.0 - e * e) - 2.0 * e),
            r * r * (1.0 - 0.5 * r * (1.0 - e) * (3.0 - e)),
        ],
    ]
    .map(|[of_v0, of_both]| [of_v0, of_both - of_v0])
}
