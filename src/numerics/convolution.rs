//! Direct convolution of short lists of probabilities.

use std::iter::zip;
use std::ops::Range;

use super::simd;

/// This many sums stay in registers at once.
pub(crate) const BLOCK: usize = 36;

/// A workspace that is kept between convolutions.
#[derive(Default)]
pub(crate) struct Convolver {
    padded: Vec<f64>,
}

impl Convolver {
    /// Sets `sums[n]` to Σ a[k]·b[n − k] wherever that sum has terms.
    pub(crate) fn convolve(&mut self, a: &[f64], b: &[f64], sums: &mut [f64]) {
        self.convolve_from(0, a, b, sums);
    }

    /// The same without the first `skipped` sums.
    pub(crate) fn convolve_from(&mut self, skipped: usize, a: &[f64], b: &[f64], sums: &mut [f64]) {
        self.padded.clear();
        self.padded.resize(b.len() + 2 * BLOCK, 0.0);
        self.padded[BLOCK..][..b.len()].copy_from_slice(b);
        let len = sums
            .len()
            .min((a.len() + b.len()).saturating_sub(1 + skipped));
        for (first, block) in (skipped..)
            .step_by(BLOCK)
            .zip(sums[..len].chunks_mut(BLOCK))
        {
            let terms = (first + 1usize).saturating_sub(b.len())..a.len().min(first + BLOCK);
            let windows = self.padded[..first + 2 * BLOCK - terms.start].array_windows();
            let totals = weighted_sum(&a[terms], windows.rev());
            block.copy_from_slice(&totals[..block.len()]);
        }
    }
}

/// Σ weight × block.
pub(crate) fn weighted_sum<'a>(
    weights: &[f64],
    blocks: impl Iterator<Item = &'a [f64; BLOCK]>,
) -> [f64; BLOCK] {
    let mut sums = [0.0; BLOCK];
    simd::vectorized(
        #[inline(always)]
        || {
            let mut totals = [[0.0; 4]; BLOCK / 4];
            for (weight, block) in zip(weights, blocks) {
                for (totals, terms) in zip(&mut totals, block.as_chunks::<4>().0) {
                    for lane in 0..4 {
                        totals[lane] += weight * terms[lane];
                    }
                }
            }
            // Stored one vector at a time, the sums are grouped that way in the loop too.
            for (sums, totals) in zip(sums.as_chunks_mut().0, totals) {
                *sums = totals;
                std::hint::black_box(());
            }
        },
    );
    sums
}

/// The indices outside which no probability exceeds `negligible` in size.
pub(crate) fn support(probabilities: &[f64], negligible: f64) -> Range<usize> {
    let matters = |probability: &f64| probability.abs() > negligible;
    let end = probabilities
        .iter()
        .rposition(matters)
        .map_or(0, |last| last + 1);
    probabilities[..end].iter().position(matters).unwrap_or(0)..end
}

/// Adds weight × terms to the first entries of `sums`.
#[inline(always)]
pub(crate) fn add_scaled(sums: &mut [f64], weight: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += weight * term;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_the_plain_sums_at_every_length() {
        let lens = [0, 1, 2, 35, 36, 37, 100];
        let list = |len: i32| {
            (1..=len)
                .map(|n| f64::from(n * n % 7))
                .collect::<Vec<f64>>()
        };
        for (a, b) in lens
            .into_iter()
            .flat_map(|a| lens.map(|b| (list(a), list(b))))
        {
            let mut expected = [0.0; 200];
            for (k, &weight) in a.iter().enumerate() {
                add_scaled(&mut expected[k..], weight, &b);
            }
            for len in [0, 40, 200] {
                let mut sums = vec![0.0; len];
                Convolver::default().convolve(&a, &b, &mut sums);
                assert_eq!(sums, expected[..len]);
            }
            let mut sums = [0.0; 160];
            Convolver::default().convolve_from(40, &a, &b, &mut sums);
            assert_eq!(sums, expected[40..]);
        }
    }
}
