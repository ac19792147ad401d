//! The two options of equation 14, as expectations at the extension date in the units of [`Gain`].

use super::gain::{Gain, Region};
use super::premium::{self, Difference, Law, PartialMeans};

#[derive(Clone, Copy)]
pub(super) enum Leg {
    /// The first strike less the price, where the holder exercises at once.
    Exercised,
    /// The second put, where the holder extends.
    Extended,
}

impl Leg {
    /// For a law with no deviation. At a tie the holder does not extend.
    pub(super) fn certain(self, gain: &Gain, region: Region, law: Law) -> f64 {
        let extends = law.probability(region) > 0.0;
        match (self, extends) {
            (Self::Exercised, false) | (Self::Extended, true) => {
                self.payment(gain, law.log_forward)
            }
            (Self::Exercised, true) | (Self::Extended, false) => 0.0,
        }
    }

    pub(super) fn closed_form(self, gain: &Gain, region: Region, law: Law) -> Difference {
        let partial = PartialMeans::new(gain, law);
        let up_to = |y: f64| match self {
            _ if y == f64::NEG_INFINITY => 0.0,
            Self::Exercised => partial.payoff(partial.below(y)),
            Self::Extended => partial.extended_put(partial.below(y)),
        };
        let over = |(low, high)| up_to(high) - up_to(low);
        Difference {
            value: self.intervals(region).into_iter().map(over).sum(),
            scale: partial.scale(),
        }
    }

    pub(super) fn quadrature(self, gain: &Gain, region: Region, law: Law) -> Option<f64> {
        let over = |interval| premium::integrate(gain, law, interval, |y| self.payment(gain, y));
        self.intervals(region).into_iter().map(over).sum()
    }

    fn payment(self, gain: &Gain, y: f64) -> f64 {
        match self {
            Self::Exercised => (-libm::expm1(y)).max(0.0),
            Self::Extended => gain.extended_put(y),
        }
    }

    fn intervals(self, region: Region) -> Vec<(f64, f64)> {
        match self {
            Self::Exercised => region.exercised().into_iter().collect(),
            Self::Extended => region.intervals().collect(),
        }
    }
}
