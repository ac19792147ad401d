//! Normal numbers for a block of paths, in single precision, which doubles the lanes of a vector.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

use super::LANES;
use super::philox::philox;

/// The random words of one block and row. Different blocks and rows are independent.
#[inline(always)]
pub(super) fn random_words(seed: u64, block: u64, row: u64, words: &mut [u32; LANES]) {
    const CALLS: usize = LANES / 4;
    for call in 0..CALLS {
        let [first, second] = philox(seed, [block * CALLS as u64 + call as u64, row]);
        words[call] = first as u32;
        words[call + CALLS] = (first >> 32) as u32;
        words[call + 2 * CALLS] = second as u32;
        words[call + 3 * CALLS] = (second >> 32) as u32;
    }
}

/// The normal quantile of (word + ½)/2³² for each word, within 1e-6 relative.
#[inline(always)]
pub(super) fn normals(words: &[u32; LANES], normals: &mut [f32; LANES]) {
    /// A minimax fit of quantile(u)/(2u − 1) in w = −ln 4u(1 − u), highest power first.
    const FIT: [(f32, f32); 6] = [
        (2.963_402e-5, 1.029_025_7e-6),
        (9.864_887e-4, 1.700_072_3e-4),
        (0.011_759_74, 0.002_230_727_3),
        (0.089_159_68, 0.032_585_792),
        (0.450_246_6, 0.097_447_84),
        (1.253_314_3, 1.0),
    ];
    const UNIT: f32 = 1.0 / (1u32 << 31) as f32;
    // The first two loops are `simd::ln_all` in single precision.
    let mut exponents = [0.0; LANES];
    for lane in 0..LANES {
        let from_nearer_end = words[lane] as i32 ^ (words[lane] as i32 >> 31);
        let tails = (from_nearer_end as f32 + 0.5) * UNIT;
        let shifted = (tails * (2.0 - tails))
            .to_bits()
            .wrapping_sub(FRAC_1_SQRT_2.to_bits());
        let mantissa = f32::from_bits((shifted & 0x007F_FFFF) + FRAC_1_SQRT_2.to_bits());
        exponents[lane] = (shifted as i32 >> 23) as f32;
        normals[lane] = (mantissa - 1.0) / (mantissa + 1.0);
    }
    for (s, exponent) in std::iter::zip(&mut *normals, &exponents) {
        let square = *s * *s;
        let series = 2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0)));
        *s = exponent * -LN_2 - *s * series;
    }
    for (w, &word) in std::iter::zip(normals, words) {
        let (mut above, mut below) = FIT[0];
        for (a, b) in &FIT[1..] {
            (above, below) = (above * *w + a, below * *w + b);
        }
        let centred = ((word ^ 1 << 31) as i32 as f32 + 0.5) * UNIT;
        *w = centred * above / below;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::normal::quantile;

    #[test]
    fn normals_match_the_quantile_from_the_centre_to_the_last_word() {
        let (mut words, mut found) = ([0; LANES], [0.0; LANES]);
        for row in 0..640 {
            random_words(3, 0, row, &mut words);
            let words = words.map(|word| (word as i32 >> (row % 32)) as u32);
            normals(&words, &mut found);
            for (word, z) in std::iter::zip(words, found) {
                let exact = quantile((f64::from(word) + 0.5) / 4_294_967_296.0);
                assert!(
                    (f64::from(z) - exact).abs() <= 1e-6 * exact.abs(),
                    "{word}: {z}"
                );
            }
        }
    }
}
