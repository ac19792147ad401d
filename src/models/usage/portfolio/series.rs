//! A distribution given by the first terms of its Fourier series.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::numerics::fft::Fft;
use crate::numerics::{complex, roots};

/// A distribution on [0, 1], by its coefficients E e^(−2πikX).
pub(super) struct Series {
    pub(super) coefficients: Vec<Complex64>,
}

impl Series {
    /// Beside a mass the series rings, and may cross the level often. The outermost crossing counts.
    pub(super) fn quantile(&self, confidence: f64) -> f64 {
        let fft = Fft::at_least(4 * self.coefficients.len());
        let points = fft.len() as f64;
        let integrated = self
            .coefficients
            .iter()
            .enumerate()
            .map(|(k, coefficient)| match k {
                0 => Complex64::ZERO,
                _ => coefficient * Complex64::new(0.0, -points / (TAU * k as f64)),
            });
        let ripples = fft.inverse_real(&integrated.collect::<Vec<_>>());
        let short =
            |&point: &usize| point as f64 / points + ripples[point] - ripples[0] < confidence;
        let last_short = if confidence >= 0.5 {
            (0..fft.len()).rfind(short)
        } else {
            (0..fft.len()).take_while(short).last()
        };
        let from = last_short.unwrap_or(0) as f64 / points;
        let to = from + points.recip();
        roots::brent(|x| self.cdf(x) - confidence, from, to, 1e-14).unwrap_or(to)
    }

    /// The CDF, with less work at each of many points and some more rounding error.
    pub(super) fn quick_cdf(&self) -> impl Fn(f64) -> f64 {
        let terms = (1..).map(f64::from).zip(&self.coefficients[1..]);
        let integrated: Vec<Complex64> = terms.map(|(k, c)| c / (PI * k)).collect();
        let at_zero: f64 = integrated.iter().map(|c| c.im).sum();
        move |x| {
            let turn = complex::cis(TAU * x);
            let waves = integrated
                .iter()
                .rfold(Complex64::ZERO, |rest, c| (rest + c) * turn);
            x + waves.im - at_zero
        }
    }

    fn cdf(&self, x: f64) -> f64 {
        x + self.sum(x, |_, coefficient, turned| (turned - coefficient).im)
    }

    /// E(X − x)⁺, the integral of 1 − CDF from x to 1.
    pub(super) fn excess(&self, x: f64) -> f64 {
        let rest = 1.0 - x;
        let term = |k: f64, coefficient: Complex64, turned: Complex64| {
            (coefficient - turned).re / (TAU * k) + rest * coefficient.im
        };
        0.5 * rest * rest + self.sum(x, term)
    }

    /// Σ term(k, coefficient, coefficient·e^(2πikx))/(πk) over k ≥ 1.
    fn sum(&self, x: f64, term: impl Fn(f64, Complex64, Complex64) -> f64) -> f64 {
        let terms = (1..).map(f64::from).zip(&self.coefficients[1..]);
        terms
            .map(|(k, &c)| term(k, c, c * complex::cis(TAU * k * x)) / (PI * k))
            .sum()
    }
}
