//! The extension premium, E[max(G, 0)] at the extension date, in closed form and by quadrature.
//!
//! Units are those of [`Gain`], and nothing is discounted to today.

use std::sync::LazyLock;

use super::gain::{Gain, Region};
use crate::numerics::bivariate::{Correlation, Level};
use crate::numerics::normal::{self, REACH};
use crate::numerics::quadrature::{GaussLegendre, adaptive};

/// The normal law of y at the extension date.
#[derive(Clone, Copy)]
pub(super) struct Law {
    /// The logarithm of the forward price.
    pub(super) log_forward: f64,
    pub(super) deviation: f64,
}

impl Law {
    fn mean(self) -> f64 {
        self.log_forward - 0.5 * self.deviation * self.deviation
    }

    fn standardise(self, y: f64) -> f64 {
        (y - self.mean()) / self.deviation
    }

    pub(super) fn probability(self, region: Region) -> f64 {
        let mass = |(low, high): (f64, f64)| {
            if self.deviation > 0.0 {
                normal::between(self.standardise(low), self.standardise(high))
            } else {
                f64::from(low < self.log_forward && self.log_forward < high)
            }
        };
        region
            .intervals()
            .map(mass)
            .fold(0.0, |sum, mass| sum + mass)
    }
}

/// A result, and the size of the terms that it is the difference of.
pub(super) struct Difference {
    pub(super) value: f64,
    pub(super) scale: f64,
}

/// Equation 12, summed over the region's intervals. The law's deviation must be positive.
pub(super) fn closed_form(gain: &Gain, region: Region, law: Law) -> Difference {
    let partial = PartialMeans::new(gain, law);
    // E[G] over the prices below eʸ.
    let up_to = |y: f64| {
        if y == f64::NEG_INFINITY {
            return 0.0;
        }
        let below = partial.below(y);
        let paid = if y > 0.0 { partial.below(0.0) } else { below };
        partial.extended_put(below) - gain.fee * below[0].probability - partial.payoff(paid)
    };
    let over = |(low, high)| up_to(high) - up_to(low);
    Difference {
        value: region.intervals().map(over).sum(),
        scale: partial.scale(),
    }
}

/// Equation 12's terms: means over the prices below a level. The law's deviation must be positive.
pub(super) struct PartialMeans {
    law: Law,
    joint: Correlation,
    forward: f64,
    cash: f64,
    asset: f64,
    exercised: Levels,
}

/// Each limit comes twice: for payments of cash, and for deliveries of the asset.
type Levels = [Level; 2];

fn levels(z: f64, deviation: f64) -> Levels {
    [Level::new(z), Level::new(z - deviation)]
}

impl PartialMeans {
    #[inline]
    pub(super) fn new(gain: &Gain, law: Law) -> Self {
        let (first, second) = (law.deviation, gain.deviation);
        let total = libm::hypot(first, second);
        let rho = first / total;
        Self {
            law,
            joint: Correlation::new(rho, (second / total) * (second / total) / (1.0 + rho)),
            forward: libm::exp(law.log_forward),
            cash: gain.cash,
            asset: gain.cash * libm::exp(law.log_forward + gain.shift),
            exercised: levels(0.5 * total - (law.log_forward + gain.shift) / total, total),
        }
    }

    pub(super) fn below(&self, y: f64) -> Levels {
        levels(self.law.standardise(y), self.law.deviation)
    }

    pub(super) fn extended_put(&self, below: Levels) -> f64 {
        self.cash * self.joint.cdf(below[0], self.exercised[0])
            - self.asset * self.joint.cdf(below[1], self.exercised[1])
    }

    /// Of the first strike less the price.
    pub(super) fn payoff(&self, below: Levels) -> f64 {
        below[0].probability - self.forward * below[1].probability
    }

    pub(super) fn scale(&self) -> f64 {
        self.cash.max(self.asset).max(self.forward).max(1.0)
    }
}

/// Equation 9 integrated against the density. It needs no bivariate normal, and since the integrand
/// is positive it keeps its relative accuracy. The law's deviation must be positive.
pub(super) fn quadrature(gain: &Gain, region: Region, law: Law) -> Option<f64> {
    let over = |interval| integrate(gain, law, interval, |y| gain.at(y));
    region.intervals().map(over).sum()
}

/// The mean over an interval of y of `payment`, which is the gain or one of its terms.
pub(super) fn integrate(
    gain: &Gain,
    law: Law,
    (low, high): (f64, f64),
    payment: impl Fn(f64) -> f64,
) -> Option<f64> {
    static ROUGH: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(16));
    let level = |z: f64| law.mean() + law.deviation * z;
    let breaks = breaks(gain, law, low, high);
    // Where the gain is itself a small difference, its rounding limits what can be asked.
    let rounding = |z: f64| {
        let size = law.mean().abs() + law.deviation * z.abs();
        normal::pdf(z) * gain.rounding(level(z), size)
    };
    let panels = breaks.windows(2);
    let noise: f64 = panels
        .map(|ends| ROUGH.integrate(ends[0], ends[1], rounding))
        .sum();
    let floor = (4.0 * f64::EPSILON * noise).max(f64::MIN_POSITIVE);
    adaptive(&breaks, floor, 1e-12, |z| {
        normal::pdf(z) * payment(level(z))
    })
}

/// The standardised ends of an interval, and each place between where the integrand changes scale.
fn breaks(gain: &Gain, law: Law, low: f64, high: f64) -> Vec<f64> {
    const DEVIATIONS: [f64; 9] = [-REACH, -20.0, -9.0, -3.0, 0.0, 3.0, 9.0, 20.0, REACH];
    let [from, to] = [low, high].map(|y| law.standardise(y).clamp(-REACH, REACH));
    // The second put bends where its d2 is 0. The payoff has a kink at 0 and flattens below it.
    let bend = 0.5 * gain.deviation * gain.deviation - gain.shift;
    let of_put = DEVIATIONS.map(|count| bend + count * gain.deviation);
    let of_payoff = [0.0, -8.0, -40.0, -gain.shift - 8.0, -gain.shift - 40.0];
    let mut breaks: Vec<f64> = (of_put.into_iter().chain(of_payoff))
        .map(|y| law.standardise(y))
        .chain(DEVIATIONS)
        .filter(|&z| from < z && z < to)
        .chain([from, to])
        .collect();
    breaks.sort_by(f64::total_cmp);
    breaks
}
