//! A put as a contour integral of the moment generating function M:
//!
//! put/K = (1/2πi) ∫ M(z)·e^(−kz) / (z(z − 1)) dz,   k = ln(K/F),
//!
//! upwards along any path that crosses the real axis left of zero; crossing between 0 and 1 gives
//! one less. The path crosses at a saddle point, where nothing cancels and so a far option keeps
//! its relative accuracy (Lord and Kahl 2007). It leans towards the direction of fastest decay
//! (Andersen and Lake 2018), along a hyperbola on which the trapezoidal rule converges
//! geometrically (Boyarchenko and Levendorskii 2019).

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64;

use super::transform::{LANES, Lanes, Transform};
use crate::numerics::{simd, simd_complex};

/// The exponential of anything less is zero.
const LOG_UNDERFLOW: f64 = -760.0;
/// A gap between zero and the first exploding moment is too narrow to pass below this.
const NARROWEST_GAP: f64 = 1e-4;
/// The path ends at a term that is this share of all before it.
const NEGLIGIBLE: f64 = 1e-15;
/// The share of the angle of fastest decay by which the path leans. It must stay under a half,
/// because the integrand starts out Gaussian and so grows beyond 45 degrees.
const LEAN: f64 = 0.28;
/// The path's scale, in saddle widths. Like the first step, it is tuned for the least work.
const SCALE: f64 = 2.5;
const FIRST_STEP: f64 = 0.12;
/// The most points in one price, which bounds the work.
const MAX_POINTS: usize = 20_000;
/// The most rounds in the search for a saddle: enough to cross the range of a number.
const MAX_ROUNDS: usize = 1_000;

/// A put whose strike is at most the forward.
pub(super) struct FarPut {
    pub(super) transform: Transform,
    /// ln(K/F), at most zero.
    pub(super) log_strike: f64,
    /// The expected variance over the option's life, as a first guess at the scale.
    pub(super) variance: f64,
}

/// Where the path crosses the real axis.
#[derive(Clone, Copy, Debug)]
struct Saddle {
    z: f64,
    /// The logarithm of the integrand's size there.
    log_size: f64,
    /// How far from there the integrand keeps that size, or meets a singularity.
    width: f64,
}

impl FarPut {
    /// The undiscounted price as a share of the strike, or `None` if the rule does not converge.
    pub(super) fn share_of_strike(&self) -> Option<f64> {
        let saddle = self.saddle();
        let residue = if saddle.z > 0.0 { 1.0 } else { 0.0 };
        if saddle.log_size < LOG_UNDERFLOW {
            return Some(residue);
        }
        Some((residue + self.integral(saddle)?).clamp(0.0, 1.0))
    }

    /// The saddle left of zero, unless that is squeezed against the pole and the other is lower.
    fn saddle(&self) -> Saddle {
        // Near where Black's model has its saddle.
        let centre = 0.5 + self.log_strike / self.variance;
        let guess = 0.5 * ((centre * centre + 8.0 / self.variance).sqrt() - centre.min(0.0));
        let between_poles = || self.saddle_between(1.0, 0.5);
        let Some(gap) = self.gap(guess) else {
            return between_poles();
        };
        let outer = self.saddle_between(-gap, (guess / gap).min(0.7));
        if outer.z < -1.0 {
            return outer;
        }
        std::cmp::min_by(outer, between_poles(), |a, b| {
            a.log_size.total_cmp(&b.log_size)
        })
    }

    /// How far left of zero the moments stay finite, rounded down, and at most far beyond `guess`.
    fn gap(&self, guess: f64) -> Option<f64> {
        let explodes = |distance: f64| self.transform.explodes(-distance);
        let (mut finite, mut infinite) = (NARROWEST_GAP, 1e12 * guess);
        if explodes(finite) {
            return None;
        }
        while infinite > 1.01 * finite {
            let middle = (finite * infinite).sqrt();
            *(if explodes(middle) {
                &mut infinite
            } else {
                &mut finite
            }) = middle;
        }
        Some(finite)
    }

    /// The integrand's lowest point between 0 and `end`, sought from the share `start` of the way.
    ///
    /// Its logarithm is convex there. A barrier keeps the point off `end`, whose singularity may be
    /// too weak to do so. The search moves in the odds of the share, to reach either end quickly.
    fn saddle_between(&self, end: f64, start: f64) -> Saddle {
        let (mut centre, mut ratio) = (start / (1.0 - start), 1.6);
        let mut rounds = 0..MAX_ROUNDS;
        loop {
            let probes = self.probes(end, centre, ratio);
            let lowest = (0..LANES).fold(LANES / 2, |best, lane| {
                if probes[lane].height < probes[best].height {
                    lane
                } else {
                    best
                }
            });
            let inner = lowest.clamp(1, LANES - 2);
            let [near, best, far] = [inner - 1, inner, inner + 1].map(|lane| probes[lane]);
            let coarse = near.height + far.height - 2.0 * best.height > 4.0;
            let found = inner == lowest && !coarse;
            if found || best.log_size < LOG_UNDERFLOW || rounds.next().is_none() {
                let slope = |a: Probe, b: Probe| (b.height - a.height) / (b.z - a.z);
                let curvature = 2.0 * (slope(best, far) - slope(near, best)) / (far.z - near.z);
                let Probe { z, log_size, .. } = best;
                return Saddle {
                    z,
                    log_size,
                    width: 1.0 / curvature.sqrt(),
                };
            }
            centre = probes[lowest].odds;
            if inner == lowest {
                ratio = libm::cbrt(ratio);
            }
        }
    }

    /// The integrand at odds that grow by `ratio`, with `centre` in the middle lane.
    fn probes(&self, end: f64, centre: f64, ratio: f64) -> [Probe; LANES] {
        let mut odds = [(0..LANES / 2).fold(centre, |odds, _| odds / ratio); LANES];
        for lane in 1..LANES {
            odds[lane] = odds[lane - 1] * ratio;
        }
        let mut points = Lanes::default();
        for (lane, odds) in odds.iter().enumerate() {
            points.set(lane, (end * odds / (1.0 + odds)).into());
        }
        let log_moments = self.transform.log_moments(&points);
        std::array::from_fn(|lane| {
            let (odds, z) = (odds[lane], points.at(lane).re);
            let log_size =
                log_moments.at(lane).re - self.log_strike * z - simd::ln((z * (z - 1.0)).abs());
            let barrier = if end < 0.0 { simd::ln(1.0 + odds) } else { 0.0 };
            Probe {
                odds,
                z,
                log_size,
                height: log_size + barrier,
            }
        })
    }

    /// The trapezoidal rule in t along z = saddle + across·(cosh t − 1) + i·up·sinh t.
    ///
    /// The lower half of the path mirrors the upper, so only t ≥ 0 is summed.
    fn integral(&self, saddle: Saddle) -> Option<f64> {
        let far_slope = self.transform.far_slope() - self.log_strike;
        let steepest = libm::atan2(-far_slope.re, far_slope.im);
        let axes = simd_complex::exp(Complex64::I * (LEAN * steepest)) * (SCALE * saddle.width);
        let terms_from = |start: f64, step: f64| {
            let lanes = simd::vectorized(
                #[inline(always)]
                || self.terms(saddle, axes, start, step),
            );
            (0..LANES).map(move |lane| lanes.at(lane))
        };
        // A leaning path has less room on one side, and needs a finer step.
        let mut step = FIRST_STEP - 0.02 * steepest.abs();
        let mut terms = Vec::with_capacity(8 * LANES);
        let mut mass = 0.0;
        while terms
            .last()
            .is_none_or(|last: &Complex64| last.l1_norm() >= NEGLIGIBLE * mass)
        {
            let next = terms_from(terms.len() as f64 * step, step);
            terms.extend(next.inspect(|term| mass += term.l1_norm()));
            if terms.len() > MAX_POINTS || !mass.is_finite() {
                return None;
            }
        }
        terms[0] *= 0.5;
        while !resolved(&terms) {
            if terms.len() > MAX_POINTS {
                return None;
            }
            let starts = (0..terms.len()).step_by(LANES);
            let between = starts.flat_map(|index| terms_from((index as f64 + 0.5) * step, step));
            terms = between
                .zip(&terms)
                .flat_map(|(new, &old)| [old, new])
                .collect();
            step *= 0.5;
        }
        let sum: f64 = terms.iter().map(|term| term.re).sum();
        Some(libm::exp(saddle.log_size) * sum * step / PI)
    }

    /// The integrand times dz/(i·dt), over its size at the saddle, at t = start, start + step, …
    #[inline(always)]
    fn terms(&self, saddle: Saddle, axes: Complex64, start: f64, step: f64) -> Lanes {
        let (up, across) = (axes.re, axes.im);
        let [mut points, mut weights, mut terms] = [Lanes::default(); 3];
        for lane in 0..LANES {
            let rising = 0.5 * simd::exp(start + f64::from(lane as i32) * step);
            let (cosh, sinh) = (rising + 0.25 / rising, rising - 0.25 / rising);
            let z = Complex64::new(saddle.z + across * (cosh - 1.0), up * sinh);
            let velocity = Complex64::new(up * cosh, -across * sinh);
            points.set(lane, z);
            weights.set(lane, velocity * simd_complex::inverse(z * (z - 1.0)));
        }
        let log_moments = self.transform.log_moments(&points);
        for lane in 0..LANES {
            let exponent =
                log_moments.at(lane) - self.log_strike * points.at(lane) - saddle.log_size;
            terms.set(lane, simd_complex::exp(exponent) * weights.at(lane));
        }
        terms
    }
}

#[derive(Clone, Copy)]
struct Probe {
    odds: f64,
    z: f64,
    log_size: f64,
    height: f64,
}

/// Whether the terms hold next to nothing at the highest frequencies that their spacing can show.
///
/// The rule's error is the spectrum at twice the highest of them, so about the square of what is
/// seen here. Two frequencies are tried because the spectrum may pass through zero at one.
fn resolved(terms: &[Complex64]) -> bool {
    let mut phases = [Complex64::ZERO; 8];
    let mut mass = 0.0;
    for (index, term) in terms.iter().enumerate() {
        phases[index % 8] += term;
        mass += term.l1_norm();
    }
    let at = |turn: Complex64| {
        phases
            .iter()
            .rev()
            .fold(Complex64::ZERO, |sum, phase| sum * turn + phase)
            .re
            .abs()
    };
    let lower = Complex64::new(-FRAC_1_SQRT_2, FRAC_1_SQRT_2);
    at(-Complex64::ONE) <= 3e-8 * mass && at(lower).max(at(lower.conj())) <= 1e-5 * mass
}
