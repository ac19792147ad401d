//! The legs when the drawn share is a function of the present default intensity λ.
//!
//! The payoffs are piecewise quadratic in λ, which is a Poisson mixture of gammas, so they need
//! only its partial moments.

use num_complex::Complex64;

use super::facility::{Facility, Legs};
use crate::models::usage::factor::Tilted;
use crate::numerics::poisson::Window;
use crate::numerics::{gamma, normal};

/// From this mean shape on, the mixture has too many terms, and is all but normal.
const NORMAL_FROM: f64 = 1e6;

/// The expected legs at `time`, counting survivors only.
pub(super) fn legs(facility: &Facility, time: f64) -> Legs {
    let borrower = &facility.borrower;
    let law = borrower.own.tilted(Complex64::ONE, time);
    // The drawn share is base + slope·λ, until that is 1.
    let slope = borrower.alpha / facility.jumps as f64;
    let base = slope * borrower.base_rate;
    let (strike, full) = (facility.strike(), (1.0 - base) / slope);
    let [all, below_strike, below_full] =
        [f64::INFINITY, strike, full].map(|level| moments_below(&law, level));
    let between = |low: [f64; 3], high: [f64; 3]| [0, 1, 2].map(|power| high[power] - low[power]);
    let (filling, filled) = if strike < full {
        (between(below_strike, below_full), between(below_full, all))
    } else {
        ([0.0; 3], between(below_strike, all))
    };
    let spread = base * facility.gain(filling[0], filling[1])
        + slope * facility.gain(filling[1], filling[2])
        + facility.gain(filled[0], filled[1]);
    let undrawn = (1.0 - base) * below_full[0] - slope * below_full[1];
    let survival = libm::exp(law.log_mass.re);
    Legs {
        spread: survival * facility.at_least_floor(spread),
        undrawn: survival * undrawn.max(0.0),
    }
}

/// E[λᵖ; λ < level] for p = 0, 1, 2.
fn moments_below(law: &Tilted, level: f64) -> [f64; 3] {
    let spread = law.spread();
    let (mean, scale) = (spread.mean, law.scale.re);
    if level <= spread.floor(50.0) {
        [0.0; 3]
    } else if level > spread.ceiling(50.0) {
        [1.0, mean, mean * mean + spread.variance]
    } else if mean < NORMAL_FROM * scale {
        let [mass, first, second] = mixture_moments(
            law.central.re / scale,
            law.noncentral.re / scale,
            level / scale,
        );
        [mass, scale * first, scale * scale * second]
    } else {
        let deviation = spread.variance.sqrt();
        let skewness =
            scale / deviation * (2.0 * mean + 4.0 * law.noncentral.re) / (mean + law.noncentral.re);
        let [mass, first, second] = skewed_normal_moments(skewness, (level - mean) / deviation);
        let cross = mean * mass + deviation * first;
        [
            mass,
            cross,
            mean * (cross + deviation * first) + spread.variance * second,
        ]
    }
}

/// The partial moments of Gamma(shape + Poisson(events)) below x.
fn mixture_moments(shape: f64, events: f64, x: f64) -> [f64; 3] {
    let mut window = Window::default();
    window.set(events, usize::MAX);
    // Downwards, the CDF of each shape follows from the one above by adding a positive term.
    let top = shape + (window.first + window.probabilities.len()) as f64;
    let mut above = [gamma::cdf(top, x), gamma::cdf(top + 1.0, x)];
    let mut moments = [0.0; 3];
    for (count, probability) in window.iter().rev() {
        let shape = shape + count as f64;
        let cdf = above[0] + gamma::term(shape, x);
        moments[0] += probability * cdf;
        moments[1] += probability * shape * above[0];
        moments[2] += probability * shape * (shape + 1.0) * above[1];
        above = [cdf, above[0]];
    }
    moments
}

/// The partial moments below z of the density φ(t)·(1 + skewness·(t³ − 3t)/6).
fn skewed_normal_moments(skewness: f64, z: f64) -> [f64; 3] {
    let mut boundary = normal::pdf(z);
    let mut plain = [normal::cdf(z), -boundary, 0.0, 0.0, 0.0, 0.0];
    for power in 2..plain.len() {
        boundary *= z;
        plain[power] = (power - 1) as f64 * plain[power - 2] - boundary;
    }
    [0, 1, 2]
        .map(|power| plain[power] + skewness / 6.0 * (plain[power + 3] - 3.0 * plain[power + 1]))
}
