//! Coefficients of a generating function G(z), from its values on a circle inside the unit disc.
//!
//! With M points on a circle of radius r, the coefficient of zⁿ comes with those of z^(n+M),
//! z^(n+2M), … added in, damped by r^M: Abate and Whitt (1992), Numerical inversion of probability
//! generating functions. Undoing the damping multiplies the rounding error of a coefficient by
//! r^(−n), which is at most 631 here.

use num_complex::Complex64;

use crate::numerics::fft::Fft;
use crate::numerics::simd_complex;

/// r^M, which bounds the aliasing error of all the probabilities together.
const ALIASING: f64 = 1e-14;
const POINTS_PER_TERM: usize = 5;
/// ln of a value of G that adds nothing to any coefficient.
pub(super) const LOG_NEGLIGIBLE: f64 = -42.0;
/// G is found at this many points at once: whole vectors, and four batches for 100 terms.
const BATCH: usize = 68;

pub(super) struct Circle {
    terms: usize,
    fft: Fft,
    log_radius: f64,
}

impl Circle {
    /// A circle for the first `terms` coefficients, at least one.
    pub(super) fn new(terms: usize) -> Self {
        let fft = Fft::at_least(POINTS_PER_TERM * terms);
        let log_radius = libm::log(ALIASING) / fft.len() as f64;
        Self {
            terms,
            fft,
            log_radius,
        }
    }

    /// The law of min(N, terms), given ln E z^N as a function of several 1 − z.
    ///
    /// |E z^N| must fall along the half circle, as it does for each count in these models.
    pub(super) fn probabilities(
        &self,
        log_generating: impl Fn(Vec<Complex64>) -> Vec<Complex64>,
    ) -> Vec<f64> {
        let (mut gaps, mut values) = (self.gaps(), Vec::with_capacity(self.fft.len() / 2 + 1));
        let significant = |log: &Complex64| log.re > LOG_NEGLIGIBLE;
        while gaps.len() > 0 && values.last().is_none_or(significant) {
            values.extend(log_generating(gaps.by_ref().take(BATCH).collect()));
        }
        // Where N is mostly 0, inverting G − 1 keeps the digits of the small probabilities.
        let mostly_zero = values[0].re > -0.5;
        if mostly_zero {
            simd_complex::exp_m1_all(&mut values);
            values.extend(gaps.map(|_| -Complex64::ONE));
        } else {
            simd_complex::map(&mut values, simd_complex::exp);
        }
        let mut probabilities = self.real_coefficients(&values);
        let set_aside = f64::from(mostly_zero);
        probabilities.push(1.0 - set_aside - probabilities.iter().sum::<f64>());
        probabilities[0] += set_aside;
        probabilities.iter().map(|p| p.clamp(0.0, 1.0)).collect()
    }

    /// The coefficients of a real G, from its values at the first of [`Self::gaps`]; the rest are 0.
    pub(super) fn real_coefficients(&self, values: &[Complex64]) -> Vec<f64> {
        let mut coefficients = self.fft.inverse_real(values);
        coefficients.truncate(self.terms);
        for (n, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient *= self.undamping(n);
        }
        coefficients
    }

    /// The coefficients of a complex G, from its values at [`Self::all_gaps`].
    pub(super) fn coefficients(&self, values: &[Complex64]) -> Vec<Complex64> {
        let points = self.fft.len();
        let mut spectrum = vec![Complex64::ZERO; points];
        self.fft.forward(values, &mut spectrum);
        let coefficient =
            |n: usize| spectrum[(points - n) % points] * (self.undamping(n) / points as f64);
        (0..self.terms).map(coefficient).collect()
    }

    /// 1 − z round the whole circle.
    pub(super) fn all_gaps(&self) -> Vec<Complex64> {
        let half: Vec<Complex64> = self.gaps().collect();
        let mirrored = half[1..half.len() - 1].iter().rev().map(Complex64::conj);
        half.iter().copied().chain(mirrored).collect()
    }

    /// Pairs of 1 − z and a weight, with E[(terms − N)⁺·X] = Re Σ weight·E[z^N·X] for any real X.
    pub(super) fn shortfall_rule(&self) -> impl Iterator<Item = (Complex64, Complex64)> {
        // The shortfall is the coefficient of z^(terms − 1) in G/(1 − z)².
        let (power, points) = (self.terms - 1, self.fft.len());
        let size = self.undamping(power) / points as f64;
        self.gaps().enumerate().map(move |(k, gap)| {
            let mirrored = if k == 0 || k == points / 2 { 1.0 } else { 2.0 };
            let turn = self.fft.root(k * power).conj();
            (gap, mirrored * size * turn / (gap * gap))
        })
    }

    /// 1 − z along half of the circle, without cancellation near z = 1.
    pub(super) fn gaps(&self) -> impl ExactSizeIterator<Item = Complex64> {
        let (radius, margin) = (libm::exp(self.log_radius), -libm::expm1(self.log_radius));
        (0..self.fft.len() / 2 + 1).map(move |k| {
            let Complex64 { re: cos, im: sin } = self.fft.root(k);
            let versine = if cos > 0.0 {
                sin * sin / (1.0 + cos)
            } else {
                1.0 - cos
            };
            Complex64::new(margin + radius * versine, -radius * sin)
        })
    }

    fn undamping(&self, power: usize) -> f64 {
        libm::exp(-self.log_radius * power as f64)
    }
}
