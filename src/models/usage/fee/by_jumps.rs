//! The legs when the drawn share counts the withdrawals so far.
//!
//! Weighting paths by survival and the drawn share gives a positive measure of the default
//! intensity λ. It is a sum, over points z on a circle, of the laws tilted by survival and z^N.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::facility::{Facility, Legs};
use crate::models::usage::circle::Circle;
use crate::models::usage::factor::{Spread, Tilted};
use crate::models::usage::schedule::Schedule;
use crate::numerics::complex;

/// A strike beyond the levels of this rarity leaves the option worthless, or a forward.
const RARITY: f64 = 32.0;
/// Aliasing adds at most 3·e^(−26) < 2e-11 of the strike to a put.
const DAMPING: f64 = 26.0;
/// The partial sums that Euler summation averages, less one.
const EULER_ORDER: usize = 16;

/// The expected legs at `time`, counting survivors only.
pub(super) fn legs(facility: &Facility, time: f64) -> Legs {
    let survivors = facility.borrower.own.tilted(Complex64::ONE, time);
    let survival = libm::exp(survivors.log_mass.re);
    let spread = survivors.spread();
    let drawn = Drawn::new(facility, time);
    let mass = drawn
        .sum(|law| complex::exp(law.log_mass))
        .clamp(0.0, survival);
    let moment = drawn.sum(|law| complex::exp(law.log_mass) * law.mean());
    let forward = facility.gain(mass, moment);
    let strike = facility.strike();
    // A put is worth less than its strike, and its time value less than a standard deviation.
    let negligible = (1e-13 * spread.mean).max(1e-30);
    let certain = strike.min(spread.variance.sqrt()) <= negligible
        || !(spread.floor(RARITY)..spread.ceiling(RARITY)).contains(&strike);
    let put = if certain {
        0.0
    } else {
        drawn.put(strike, &spread)
    };
    Legs {
        spread: facility.at_least_floor(forward + facility.lgd * put),
        undrawn: survival - mass,
    }
}

/// The measure of λ with the weight survival × drawn share: the real part of a sum of laws.
struct Drawn(Vec<(Complex64, Tilted)>);

impl Drawn {
    fn new(facility: &Facility, time: f64) -> Self {
        let (borrower, jumps) = (&facility.borrower, facility.jumps as f64);
        let most = borrower.most_jumps(&borrower.own, &Schedule::constant(time), facility.jumps);
        if most == 0 {
            return Self(Vec::new());
        }
        // min(N, most) = most − (most − N)⁺
        let circle = Circle::new(most);
        let shortfall = circle.shortfall_rule().map(|(gap, weight)| (gap, -weight));
        let rule = shortfall.chain([(Complex64::ZERO, Complex64::from(most as f64))]);
        let laws = rule.map(|(gap, weight)| {
            let u = borrower.alpha * gap;
            let mut law = borrower.own.tilted(1.0 + u, time);
            law.log_mass -= u * (borrower.base_rate * time);
            (weight / jumps, law)
        });
        Self(laws.collect())
    }

    fn sum(&self, value: impl Fn(&Tilted) -> Complex64) -> f64 {
        self.0
            .iter()
            .map(|(weight, law)| (weight * value(law)).re)
            .sum()
    }

    /// ∫(strike − λ)⁺, whose Laplace transform in the strike is that of the measure over w².
    ///
    /// Abate and Whitt (1995), Numerical inversion of Laplace transforms of probability
    /// distributions. Measuring λ from just below its mass keeps the series short as σ falls.
    fn put(&self, strike: f64, spread: &Spread) -> f64 {
        let deviation = spread.variance.sqrt();
        let span = strike - (spread.mean - 20.0 * deviation).max(0.0);
        let plain_terms = 20 + (3.0 * span / deviation.max(spread.tail_scale)) as usize;
        let term = |index: usize| {
            let w = Complex64::new(0.5 * DAMPING, PI * index as f64) / span;
            let one_side = |law: &Tilted, w: Complex64| {
                complex::exp(law.log_transform(w) + w * strike) / (w * w)
            };
            self.sum(|law| one_side(law, w) + one_side(law, w.conj())) / (2.0 * span)
        };
        let mut partial = 0.5 * term(0) + (1..plain_terms).map(term).sum::<f64>();
        let (mut average, mut weight) = (0.0, libm::scalbn(1.0, -(EULER_ORDER as i32)));
        for extra in 0..=EULER_ORDER {
            partial += term(plain_terms + extra);
            average += weight * partial;
            weight *= (EULER_ORDER - extra) as f64 / (extra + 1) as f64;
        }
        average
    }
}
