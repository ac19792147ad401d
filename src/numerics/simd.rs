//! Vector instructions chosen at run time, and elementary functions that they can speed up.
//!
//! A kernel is ordinary scalar code in branch-free loops over slices. [`vectorized`] compiles it once
//! for the target's baseline and once for AVX2. The compiler neither reorders nor fuses
//! floating-point operations, so both versions give the same bits.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};
use std::sync::LazyLock;

/// ln 2 in two parts; the first has so few bits that its product with an exponent is exact.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// 1.5 × 2⁵². Adding it rounds to a whole number, which is left in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
const MANTISSA_BITS: u32 = 52;

/// Runs `kernel` with AVX2, if the CPU has it and `TIEOUT_SIMD` is not `off`.
///
/// Only inlined code gains: mark the closure and all that its loops call `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<T>(kernel: impl FnOnce() -> T) -> T {
    static ALLOWED: LazyLock<bool> = LazyLock::new(|| {
        !std::env::var_os("TIEOUT_SIMD").is_some_and(|value| value.eq_ignore_ascii_case("off"))
    });
    if *ALLOWED {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
            return fearless_simd::Simd::vectorize(avx2, kernel);
        }
    }
    kernel()
}

/// The larger of two numbers, or `b` if either is NaN: one instruction, where `f64::max` takes three.
#[inline(always)]
pub(crate) fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The smaller of two numbers, or `b` if either is NaN.
#[inline(always)]
pub(crate) fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The sum, as eight partial sums that do not wait for each other.
#[inline(always)]
pub(crate) fn sum(values: &[f64]) -> f64 {
    let (blocks, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for block in blocks {
        std::iter::zip(&mut sums, block).for_each(|(sum, value)| *sum += value);
    }
    sums.iter().chain(rest).sum()
}

/// Σ cᵢxⁱ by Horner's rule on pairs of terms, which halves the chain of dependent operations.
#[inline(always)]
pub(crate) fn polynomial<const PAIRS: usize>(x: f64, pairs: &[[f64; 2]; PAIRS]) -> f64 {
    let square = x * x;
    let mut sum = pairs[PAIRS - 1][0] + pairs[PAIRS - 1][1] * x;
    for index in (0..PAIRS - 1).rev() {
        sum = sum * square + (pairs[index][0] + pairs[index][1] * x);
    }
    sum
}

/// eˣ within 1e-15 relative. It is 0 below −708, and stays at e⁷⁰⁹ above 709.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let capped = min(709.0, x);
    let rounded = capped * LOG2_E + (ROUNDER + 1023.0);
    let exponent = rounded - (ROUNDER + 1023.0);
    let r = capped - exponent * LN_2_HIGH - exponent * LN_2_LOW;
    let power_of_two = f64::from_bits(rounded.to_bits() << MANTISSA_BITS);
    let value = exp_near_zero(r) * power_of_two;
    if x < -708.0 { 0.0 } else { value }
}

/// Replaces each number by its [`exp`], sooner if all are near zero.
#[inline(always)]
pub(crate) fn exp_all(values: &mut [f64]) {
    // Within ½ ln 2 the reduction changes nothing, so the bits are the same either way.
    if values.iter().fold(true, |near, x| near & (x.abs() < 0.346)) {
        for x in values {
            *x = exp_near_zero(*x);
        }
    } else {
        for x in values {
            *x = exp(*x);
        }
    }
}

#[inline(always)]
fn exp_near_zero(r: f64) -> f64 {
    /// Taylor's series of (eʳ − 1)/r.
    const SERIES: [[f64; 2]; 6] = [
        [1.0, 1.0 / 2.0],
        [1.0 / 6.0, 1.0 / 24.0],
        [1.0 / 120.0, 1.0 / 720.0],
        [1.0 / 5_040.0, 1.0 / 40_320.0],
        [1.0 / 362_880.0, 1.0 / 3_628_800.0],
        [1.0 / 39_916_800.0, 1.0 / 479_001_600.0],
    ];
    1.0 + r * polynomial(r, &SERIES)
}

/// 1 − e⁻ˣ for x ≥ 0, within 3e-7 relative. Single precision doubles the lanes of a vector.
#[inline(always)]
pub(crate) fn one_minus_decay(x: f32) -> f32 {
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let capped = if x < 20.0 { x } else { 20.0 };
    let rounded = ROUNDER - capped * std::f32::consts::LOG2_E;
    let r = (ROUNDER - rounded) * std::f32::consts::LN_2 - capped;
    let square = r * r;
    let high = (1.0 / 24.0 + r * (1.0 / 120.0)) + square * (1.0 / 720.0 + r * (1.0 / 5_040.0));
    let series = r + square * ((0.5 + r * (1.0 / 6.0)) + square * high);
    let power_of_two = f32::from_bits(rounded.to_bits() << 23);
    (1.0 - power_of_two) - power_of_two * series
}

/// ln x within 1e-15 relative, for a finite x of at least `f64::MIN_POSITIVE`; ln 0 is about −709.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    let (exponent, s) = reduce_for_ln(x);
    ln_of_reduced(exponent, s)
}

/// Replaces each number by its [`ln`]. Two short loops overlap their iterations better than one.
#[inline(always)]
pub(crate) fn ln_all<const N: usize>(values: &mut [f64; N]) {
    let mut exponents = [0.0; N];
    for (x, exponent) in std::iter::zip(&mut *values, &mut exponents) {
        (*exponent, *x) = reduce_for_ln(*x);
    }
    for (s, exponent) in std::iter::zip(values, &exponents) {
        *s = ln_of_reduced(*exponent, *s);
    }
}

/// The exponent and s with x = 2^exponent × (1 + s)/(1 − s).
#[inline(always)]
fn reduce_for_ln(x: f64) -> (f64, f64) {
    // The mantissa is taken between √½ and √2.
    let shifted = (x.to_bits()).wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let biased = f64::from_bits(ROUNDER.to_bits() | shifted >> MANTISSA_BITS);
    let exponent = biased - (ROUNDER + 1023.0);
    let fraction = shifted & ((1 << MANTISSA_BITS) - 1);
    let mantissa = f64::from_bits(fraction + FRAC_1_SQRT_2.to_bits());
    (exponent, (mantissa - 1.0) / (mantissa + 1.0))
}

#[inline(always)]
fn ln_of_reduced(exponent: f64, s: f64) -> f64 {
    /// Taylor's series of 2 artanh(s)/s in s².
    const SERIES: [[f64; 2]; 5] = [
        [2.0, 2.0 / 3.0],
        [2.0 / 5.0, 2.0 / 7.0],
        [2.0 / 9.0, 2.0 / 11.0],
        [2.0 / 13.0, 2.0 / 15.0],
        [2.0 / 17.0, 2.0 / 19.0],
    ];
    exponent * LN_2_HIGH + (s * polynomial(s * s, &SERIES) + exponent * LN_2_LOW)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn arguments() -> impl Iterator<Item = f64> {
        (-7000..=7000).flat_map(|i| [0.101_1, 1.3e-4].map(|step| f64::from(i) * step))
    }

    #[test]
    fn exp_and_ln_agree_with_libm() {
        for x in arguments() {
            let y = libm::exp(x);
            assert_relative_eq!(exp(x), y, epsilon = 0.0, max_relative = 1e-15);
            assert_relative_eq!(ln(y), libm::log(y), epsilon = 0.0, max_relative = 1e-15);
        }
    }

    #[test]
    fn one_minus_decay_agrees_with_libm() {
        for x in arguments()
            .map(|x| x.abs() as f32)
            .chain([1e-30, f32::INFINITY])
        {
            let exact = -libm::expm1(-f64::from(x));
            assert_relative_eq!(
                f64::from(one_minus_decay(x)),
                exact,
                epsilon = 0.0,
                max_relative = 3e-7
            );
        }
    }

    #[test]
    fn the_short_cut_near_zero_changes_no_bit() {
        for x in arguments() {
            let mut values = [x, 0.1];
            exp_all(&mut values);
            assert_eq!(values, [exp(x), exp(0.1)]);
        }
    }

    #[test]
    fn exp_saturates_and_keeps_nan() {
        assert_eq!([exp(-709.0), exp(f64::NEG_INFINITY)], [0.0, 0.0]);
        assert_eq!([exp(0.0), ln(1.0)], [1.0, 0.0]);
        assert_eq!(exp(f64::INFINITY), exp(709.0));
        assert!(exp(f64::NAN).is_nan());
    }

    #[test]
    fn vector_and_baseline_code_give_the_same_bits() {
        #[inline(always)]
        fn kernel(mut values: Vec<f64>) -> Vec<f64> {
            for x in &mut values {
                *x = ln(exp(*x) + 0.5);
            }
            values
        }
        let vector = vectorized(
            #[inline(always)]
            || kernel(arguments().collect()),
        );
        assert_eq!(vector, kernel(arguments().collect()));
    }
}
