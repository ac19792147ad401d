//! The normal distribution function without branches, for loops that [`simd::vectorized`] runs.

use super::simd;

/// P(X ≤ x) within 1e-15, and within 1e-12 relative down to x = −37. It is 0 below −38.
#[inline(always)]
pub(crate) fn cdf(x: f64) -> f64 {
    /// Chebyshev's fit to (z + 4) exp(z²/2) P(X > z) in t = (z − 4)/(z + 4), for z from 0 to 38.
    const FIT: [[f64; 2]; 11] = [
        [0.755_285_130_415_751_5, -0.607_896_641_971_891_1],
        [0.387_137_400_742_204_54, -0.186_521_857_959_760_48],
        [0.060_396_574_891_379_125, -0.007_540_188_963_465_008],
        [-0.003_479_692_374_641_556, 0.001_630_818_410_018_451],
        [0.000_133_344_367_344_218_04, -0.000_231_094_552_642_289_26],
        [-1.908_448_609_646_09e-6, 3.514_283_891_422_958e-5],
        [7.167_537_523_550_296e-7, -5.914_620_948_969_679e-6],
        [-6.281_043_354_366_88e-7, 1.011_196_833_206_713_7e-6],
        [2.659_889_862_610_720_6e-7, -1.436_157_126_987_952_4e-7],
        [-7.594_009_208_185_775e-8, 7.206_397_894_804_019e-9],
        [1.193_528_635_318_991_5e-8, 2.259_282_464_975_835_4e-9],
    ];
    let z = simd::min(38.0, x.abs());
    let inverse = 1.0 / (z + 4.0);
    let tail = simd::exp(-0.5 * z * z) * inverse * simd::polynomial((z - 4.0) * inverse, &FIT);
    if x > 0.0 { 1.0 - tail } else { tail }
}

#[cfg(test)]
mod tests {
    use approx::{assert_abs_diff_eq, assert_relative_eq};

    use super::*;
    use crate::numerics::normal;

    #[test]
    fn it_agrees_with_the_scalar_function() {
        for x in (-3700..=3700).map(|i| f64::from(i) / 100.0) {
            assert_abs_diff_eq!(cdf(x), normal::cdf(x), epsilon = 1e-15);
            assert_relative_eq!(cdf(x), normal::cdf(x), epsilon = 0.0, max_relative = 1e-12);
        }
        assert_eq!([cdf(f64::NEG_INFINITY), cdf(f64::INFINITY)], [0.0, 1.0]);
        assert!(cdf(f64::NAN).is_nan());
    }
}
