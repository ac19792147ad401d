//! Complex elementary functions without branches, for kernels under [`simd::vectorized`].
//!
//! All take their principal branch.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

use num_complex::Complex64;

use super::simd::{self, max, min, polynomial};

/// π in two parts; the first has so few bits that its product with a count of turns is exact.
const PI_HIGH: f64 = 3.141_592_653_468_251_2;
const PI_LOW: f64 = 1.215_420_101_301_238_4e-10;

/// 1/first!, 1/(first + step)!, … in pairs, for [`polynomial`].
pub(crate) const fn inverse_factorials<const PAIRS: usize>(
    first: usize,
    step: usize,
) -> [[f64; 2]; PAIRS] {
    let mut pairs = [[0.0; 2]; PAIRS];
    let (mut index, mut n, mut factorial) = (0, 0, 1.0);
    while index < 2 * PAIRS {
        if n == first + step * index {
            pairs[index / 2][index % 2] = 1.0 / factorial;
            index += 1;
        }
        n += 1;
        factorial *= n as f64;
    }
    pairs
}

/// 1/first, 1/(first + 2), … in pairs, for [`polynomial`].
pub(crate) const fn inverse_odds<const PAIRS: usize>(first: usize) -> [[f64; 2]; PAIRS] {
    let mut pairs = [[0.0; 2]; PAIRS];
    let mut index = 0;
    while index < 2 * PAIRS {
        pairs[index / 2][index % 2] = 1.0 / (first + 2 * index) as f64;
        index += 1;
    }
    pairs
}

/// Replaces each number by `function` of it, which must be marked `#[inline(always)]`.
#[inline(always)]
pub(crate) fn map(values: &mut [Complex64], function: impl Fn(Complex64) -> Complex64) {
    simd::vectorized(
        #[inline(always)]
        move || {
            for value in values {
                *value = function(*value);
            }
        },
    );
}

/// `yes` if `test` holds, or else `no`. The one left out may be NaN.
#[inline(always)]
pub(crate) fn select(test: bool, yes: Complex64, no: Complex64) -> Complex64 {
    Complex64::new(
        if test { yes.re } else { no.re },
        if test { yes.im } else { no.im },
    )
}

/// 1/z, by one division, for |z| between 1e-150 and 1e150.
#[inline(always)]
pub(crate) fn inverse(z: Complex64) -> Complex64 {
    z.conj() * (1.0 / z.norm_sqr())
}

/// Σ cᵢzⁱ for real coefficients, in the manner of [`polynomial`].
#[inline(always)]
pub(crate) fn series<const PAIRS: usize>(z: Complex64, pairs: &[[f64; 2]; PAIRS]) -> Complex64 {
    let square = z * z;
    let mut sum = z * pairs[PAIRS - 1][1] + pairs[PAIRS - 1][0];
    for index in (0..PAIRS - 1).rev() {
        sum = sum * square + (z * pairs[index][1] + pairs[index][0]);
    }
    sum
}

/// e^z, within about 1e-15 of its size for an angle below a million.
#[inline(always)]
pub(crate) fn exp(z: Complex64) -> Complex64 {
    const COS: [[f64; 2]; 6] = inverse_factorials(0, 2);
    const SIN: [[f64; 2]; 6] = inverse_factorials(1, 2);
    /// 1.5 × 2⁵². Adding it rounds to a whole number, which is left in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let rounded = z.im * FRAC_1_PI + ROUNDER;
    let half_turns = rounded - ROUNDER;
    // An angle too large to reduce has no digits left; the clamp only keeps the answer finite.
    let rest = min(
        2.0,
        max(-2.0, z.im - half_turns * PI_HIGH - half_turns * PI_LOW),
    );
    let size = f64::from_bits(simd::exp(z.re).to_bits() ^ (rounded.to_bits() << 63));
    let square = -rest * rest;
    Complex64::new(polynomial(square, &COS), rest * polynomial(square, &SIN)) * size
}

/// Replaces each z by e^z − 1, with relative accuracy near zero.
pub(crate) fn exp_m1_all(values: &mut [Complex64]) {
    const SERIES: [[f64; 2]; 7] = inverse_factorials(1, 1);
    map(
        values,
        #[inline(always)]
        |z| select(z.norm_sqr() < 0.25, z * series(z, &SERIES), exp(z) - 1.0),
    );
}

/// ln z, within about 1e-15, for |z| between 1e-150 and 1e150.
#[inline(always)]
pub(crate) fn ln(z: Complex64) -> Complex64 {
    Complex64::new(0.5 * simd::ln(z.norm_sqr()), arg(z))
}

/// ln(1 + z), with relative accuracy near zero.
#[inline(always)]
pub(crate) fn ln_1p(z: Complex64) -> Complex64 {
    let square = (1.0 + z).norm_sqr();
    // What rounding took from the square, to first order.
    let lost = (z.re * (2.0 + z.re) + z.im * z.im - (square - 1.0)) / square;
    let lost = if z.norm_sqr() < 0.25 { lost } else { 0.0 };
    Complex64::new(0.5 * (simd::ln(square) + lost), arg(1.0 + z))
}

#[inline(always)]
fn arg(z: Complex64) -> f64 {
    const ARCTAN: [[f64; 2]; 10] = inverse_odds(1);
    let (across, up) = (z.re.abs(), z.im.abs());
    let (low, high) = (min(across, up), max(across, up));
    // The angle within the first octant, measured from whichever of its sides is nearer.
    let diagonal = low > (SQRT_2 - 1.0) * high;
    let tangent =
        (if diagonal { low - high } else { low }) / (if diagonal { low + high } else { high });
    let side = if diagonal { FRAC_PI_4 } else { 0.0 };
    let octant = side + tangent * polynomial(-tangent * tangent, &ARCTAN);
    let quadrant = if up > across {
        FRAC_PI_2 - octant
    } else {
        octant
    };
    let angle = if z.re < 0.0 { PI - quadrant } else { quadrant };
    angle.copysign(z.im)
}

/// The square root whose real part is not negative.
#[inline(always)]
pub(crate) fn sqrt(z: Complex64) -> Complex64 {
    let scale = max(z.re.abs() + z.im.abs(), f64::MIN_POSITIVE);
    let size = scale * (z * (1.0 / scale)).norm_sqr().sqrt();
    let larger = (0.5 * (size + z.re.abs())).sqrt();
    let smaller = 0.5 * z.im / max(larger, f64::MIN_POSITIVE);
    select(
        z.re >= 0.0,
        Complex64::new(larger, smaller),
        Complex64::new(smaller.abs(), larger.copysign(z.im)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::complex;

    fn polar(size: f64, angle: f64) -> Complex64 {
        Complex64::new(libm::cos(angle), libm::sin(angle)) * size
    }

    fn assert_close(actual: Complex64, expected: Complex64, size: f64) {
        let gap = (actual - expected).l1_norm();
        assert!(gap <= 2e-15 * size, "{actual} is not {expected}");
    }

    #[test]
    fn the_functions_agree_with_libm_all_round_the_circle() {
        for angle in (-314..=314).map(|step| f64::from(step) / 100.0) {
            for log_size in [-300.0, -0.7, 0.0, 2.5, 300.0] {
                let (size, log) = (libm::exp(log_size), Complex64::new(log_size, angle));
                let z = polar(size, angle);
                assert_close(exp(log), z, size);
                assert_close(ln(z), log, log.l1_norm().max(1.0));
                assert_close(
                    sqrt(polar(size * size, angle)),
                    polar(size, 0.5 * angle),
                    size,
                );
                assert_close(inverse(z) * z, Complex64::ONE, 1.0);
            }
            let wound = 1e5 * angle;
            assert_close(exp(Complex64::new(0.0, wound)), polar(1.0, wound), 1.0);
        }
    }

    #[test]
    fn the_functions_of_a_small_number_keep_its_digits() {
        for angle in (-31..=31).map(|step| f64::from(step) / 10.0) {
            for size in [1e-200, 1e-9, 0.01, 0.49, 0.51, 3.0] {
                let z = polar(size, angle);
                let mut grown = [z];
                exp_m1_all(&mut grown);
                for (ours, libms) in [
                    (grown[0], complex::exp_m1(z)),
                    (ln_1p(z), complex::ln_1p(z)),
                ] {
                    assert_close(ours, libms, libms.l1_norm());
                }
            }
        }
    }

    #[test]
    fn zero_and_both_sides_of_the_cut_are_right() {
        assert_eq!(sqrt(Complex64::ZERO), Complex64::ZERO);
        assert_eq!(sqrt(Complex64::new(-4.0, -0.0)), Complex64::new(0.0, -2.0));
        assert_eq!(ln(Complex64::new(-1.0, 0.0)), Complex64::new(0.0, PI));
        assert_eq!(exp(Complex64::new(-1e9, 1e200)), Complex64::ZERO);
    }
}
