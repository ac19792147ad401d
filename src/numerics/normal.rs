//! The standard normal distribution, accurate to a few units in the last place in both tails.

use std::f64::consts::FRAC_1_SQRT_2;

use super::simd::polynomial;

/// 1/√(2π)
const DENSITY_AT_ZERO: f64 = 0.398_942_280_401_432_7;
/// 1/√2 less its nearest double.
const FRAC_1_SQRT_2_REST: f64 = -4.833_646_656_726_457e-17;
/// Beyond this many deviations the density and the tail underflow to zero.
pub(crate) const REACH: f64 = 39.0;

/// The density φ(x).
pub(crate) fn pdf(x: f64) -> f64 {
    let square = x * x;
    let density = DENSITY_AT_ZERO * libm::exp(-0.5 * square);
    if (4.0..REACH * REACH).contains(&square) {
        // The exponential magnifies the rounding of x² by x²/2.
        density * (1.0 - 0.5 * product_error(x, x))
    } else {
        density
    }
}

/// P(X ≤ x), with relative accuracy until it underflows.
pub(crate) fn cdf(x: f64) -> f64 {
    let t = -x * FRAC_1_SQRT_2;
    let tail = 0.5 * libm::erfc(t);
    if (1.5..REACH).contains(&t) {
        // erfc magnifies the rounding of t by 2t², so step along its slope to the true argument.
        let lost = product_error(-x, FRAC_1_SQRT_2) - x * FRAC_1_SQRT_2_REST;
        tail * (1.0 - 2.0 * t * lost)
    } else {
        tail
    }
}

/// P(low < X ≤ high), or 0 if the interval is empty. It keeps its relative accuracy.
pub(crate) fn between(low: f64, high: f64) -> f64 {
    let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
    if low >= high {
        0.0
    } else if middle.abs() < REACH && half * middle.abs().max(1.0) < 0.02 {
        // The tails would cancel, so integrate the density's Taylor series (Hermite polynomials).
        let (x2, h2) = (middle * middle, half * half);
        let second = (x2 - 1.0) / 6.0;
        let fourth = ((x2 - 6.0) * x2 + 3.0) / 120.0;
        let sixth = (((x2 - 15.0) * x2 + 45.0) * x2 - 15.0) / 5040.0;
        2.0 * half * pdf(middle) * (1.0 + h2 * (second + h2 * (fourth + h2 * sixth)))
    } else if low > 0.5 {
        cdf(-low) - cdf(-high)
    } else if high < -0.5 {
        cdf(high) - cdf(low)
    } else {
        0.5 * (libm::erf(high * FRAC_1_SQRT_2) - libm::erf(low * FRAC_1_SQRT_2))
    }
}

/// P(X > x)/φ(x), which is about 1/x where both have underflowed.
#[inline]
pub(crate) fn mills_ratio(x: f64) -> f64 {
    // A least-squares fit on all of [0, ∞) with a relative error of 1e-17, lowest power first.
    const ABOVE: [[f64; 2]; 6] = [
        [1.2533141373155003, 2.14735147018948],
        [1.8177983625510352, 0.9851967537696744],
        [0.3754968992041109, 0.1047722081744554],
        [0.021660222239213406, 0.0032828220997035275],
        [0.0003507883268678289, 2.407246805190389e-5],
        [8.182587015774113e-7, 0.0],
    ];
    const BELOW: [[f64; 2]; 6] = [
        [1.0, 2.511223145484387],
        [2.954059424644952, 2.1534216333304674],
        [1.0836440658140694, 0.396463726588398],
        [0.1080068853569129, 0.022009374048377786],
        [0.003306894567758327, 0.0003516065855693918],
        [2.407246805190392e-5, 8.182587015774113e-7],
    ];
    let size = x.abs();
    let ratio = if size < 1e9 {
        polynomial(size, &ABOVE) / polynomial(size, &BELOW)
    } else {
        1.0 / size
    };
    if x < 0.0 { 1.0 / pdf(x) - ratio } else { ratio }
}

/// The x with P(X ≤ x) = p: infinite at 0 and 1, NaN outside them.
///
/// Wichura (1988), Algorithm AS 241, Applied Statistics 37.
pub(crate) fn quantile(p: f64) -> f64 {
    let centred = p - 0.5;
    if centred.abs() <= 0.425 {
        return centred * rational(&CENTRE, 0.180_625 - centred * centred);
    }
    let depth = (-libm::log(p.min(1.0 - p))).sqrt();
    let size = if depth <= 5.0 {
        rational(&TAIL, depth - 1.6)
    } else if depth == f64::INFINITY {
        depth
    } else {
        rational(&FAR_TAIL, depth - 5.0)
    };
    size.copysign(centred)
}

/// The coefficients of a numerator and a denominator side by side, highest power first.
type Rational = [(f64, f64); 8];

const CENTRE: Rational = [
    (2_509.080_928_730_122_7, 5_226.495_278_852_854),
    (33_430.575_583_588_13, 28_729.085_735_721_943),
    (67_265.770_927_008_7, 39_307.895_800_092_71),
    (45_921.953_931_549_87, 21_213.794_301_586_597),
    (13_731.693_765_509_46, 5_394.196_021_424_751),
    (1_971.590_950_306_551_3, 687.187_007_492_057_9),
    (133.141_667_891_784_38, 42.313_330_701_600_91),
    (3.387_132_872_796_366_5, 1.0),
];
const TAIL: Rational = [
    (7.745_450_142_783_414e-4, 1.050_750_071_644_416_9e-9),
    (0.022_723_844_989_269_184, 5.475_938_084_995_345e-4),
    (0.241_780_725_177_450_6, 0.015_198_666_563_616_457),
    (1.270_458_252_452_368_4, 0.148_103_976_427_480_08),
    (3.647_848_324_763_204_5, 0.689_767_334_985_1),
    (5.769_497_221_460_691, 1.676_384_830_183_803_8),
    (4.630_337_846_156_546, 2.053_191_626_637_759),
    (1.423_437_110_749_683_5, 1.0),
];
const FAR_TAIL: Rational = [
    (2.010_334_399_292_288_1e-7, 2.044_263_103_389_939_7e-15),
    (2.711_555_568_743_487_6e-5, 1.421_511_758_316_446e-7),
    (0.001_242_660_947_388_078_4, 1.846_318_317_510_054_8e-5),
    (0.026_532_189_526_576_124, 7.868_691_311_456_133e-4),
    (0.296_560_571_828_504_87, 0.014_875_361_290_850_615),
    (1.784_826_539_917_291_3, 0.136_929_880_922_735_8),
    (5.463_784_911_164_114, 0.599_832_206_555_888),
    (6.657_904_643_501_103, 1.0),
];

fn rational(coefficients: &Rational, x: f64) -> f64 {
    let horner = |(above, below), &(a, b): &(f64, f64)| (above * x + a, below * x + b);
    let (above, below) = coefficients.iter().fold((0.0, 0.0), horner);
    above / below
}

/// What rounding takes from a·b (Dekker's product, which needs no fused multiply-add).
fn product_error(a: f64, b: f64) -> f64 {
    let head = |x: f64| f64::from_bits(x.to_bits() & (u64::MAX << 27));
    let (a_head, b_head) = (head(a), head(b));
    let (a_rest, b_rest) = (a - a_head, b - b_head);
    (a_head * b_head - a * b) + a_head * b_rest + a_rest * b_head + a_rest * b_rest
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    /// x, φ(x) and P(X ≤ x), from mpmath at 40 digits.
    #[rustfmt::skip]
    const REFERENCE: &[[f64; 3]] = &[
        [-100000.0, 0.0, 0.0],
        [-50.3, 0.0, 0.0],
        [-37.3, 3.062846290695667e-303, 8.205494844930773e-305],
        [-25.7, 1.5042807213400902e-144, 5.844410374380774e-146],
        [-12.1, 6.432540334635765e-33, 5.28055876743356e-34],
        [-11.9, 7.090702668428078e-32, 5.9173577163060756e-33],
        [-6.3, 9.601433370312334e-10, 1.4882282217623127e-10],
        [-2.2, 0.03547459284623142, 0.013903447513498604],
        [-0.7, 0.31225393336676127, 0.24196365222307303],
        [1.3, 0.17136859204780736, 0.9031995154143897],
        [9.1, 4.1585989791151486e-19, 1.0],
    ];

    #[test]
    fn the_tails_keep_their_relative_accuracy() {
        for &[x, density, probability] in REFERENCE {
            let ours = [pdf(x), cdf(x)];
            for (ours, exact) in ours.into_iter().zip([density, probability]) {
                assert_relative_eq!(ours, exact, epsilon = 0.0, max_relative = 1e-15);
            }
        }
    }

    #[test]
    fn mills_ratio_is_the_tail_over_the_density() {
        for x in (-300..3700).map(|step| 0.01 * f64::from(step)) {
            assert_relative_eq!(
                mills_ratio(x),
                cdf(-x) / pdf(x),
                epsilon = 0.0,
                max_relative = 2e-15
            );
        }
        for x in [1e5, 9e8, 1e300] {
            assert_relative_eq!(x * mills_ratio(x), 1.0 - 1.0 / (x * x), epsilon = 1e-15);
        }
    }

    #[test]
    fn the_quantile_inverts_the_cdf() {
        for step in 0..1000 {
            let x = -37.0 + 0.038_3 * f64::from(step);
            assert_relative_eq!(quantile(cdf(x)), x, epsilon = 1e-15, max_relative = 2e-15);
        }
        assert_eq!(quantile(1.0 - 1.0 / 1024.0), -quantile(1.0 / 1024.0));
    }

    #[test]
    fn the_ends_are_exact() {
        let ends = [f64::NEG_INFINITY, f64::INFINITY];
        assert_eq!(ends.map(cdf), [0.0, 1.0]);
        assert_eq!(ends.map(pdf), [0.0, 0.0]);
        assert_eq!([0.0, 1.0].map(quantile), ends);
        assert!(
            [-0.1, 1.1, f64::NAN]
                .map(quantile)
                .iter()
                .all(|x| x.is_nan())
        );
    }

    #[test]
    fn an_interval_is_accurate_in_either_tail_and_at_the_centre() {
        assert_eq!(between(20.0, f64::INFINITY), cdf(-20.0));
        assert_eq!(between(f64::NEG_INFINITY, -20.0), cdf(-20.0));
        assert_relative_eq!(between(-1e-20, 1e-20), 2e-20 * pdf(0.0), epsilon = 1e-35);
        assert_relative_eq!(between(1.0, 1.03), cdf(-1.0) - cdf(-1.03), epsilon = 1e-16);
        assert_eq!(between(1.0, 0.0), 0.0);
    }
}
