//! The discrete Fourier transform, for lengths that are powers of two.
//!
//! `rustfft` takes its roots of unity from the standard library's sine and cosine, which vary by
//! platform, so it serves only as the check in the tests.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::complex;

/// The transforms of one length.
pub(crate) struct Fft {
    /// e^(−2πik/len) for the first half turn.
    roots: Vec<Complex64>,
}

impl Fft {
    /// Transforms of the smallest power of two that is at least `len`, and at least 4.
    pub(crate) fn at_least(len: usize) -> Self {
        let len = len.next_power_of_two().max(4);
        let mut roots = Vec::with_capacity(len / 2);
        roots.extend((0..len / 4).map(|k| complex::cis(-TAU * k as f64 / len as f64)));
        for k in 0..len / 4 {
            roots.push(Complex64::new(roots[k].im, -roots[k].re));
        }
        Self { roots }
    }

    pub(crate) fn len(&self) -> usize {
        2 * self.roots.len()
    }

    /// e^(−2πik/len)
    pub(crate) fn root(&self, k: usize) -> Complex64 {
        let k = k % self.len();
        match k.checked_sub(self.roots.len()) {
            Some(past_half) => -self.roots[past_half],
            None => self.roots[k],
        }
    }

    /// Replaces x by X, where X[k] = Σ x[n]·e^(−2πikn/len).
    pub(crate) fn forward(&self, values: &mut [Complex64]) {
        let len = self.len();
        debug_assert_eq!(values.len(), len);
        for index in 0..len {
            let mirror = index.reverse_bits() >> (usize::BITS - len.ilog2());
            if index < mirror {
                values.swap(index, mirror);
            }
        }
        for half in (0..len.ilog2()).map(|stage| 1 << stage) {
            let stride = self.roots.len() / half;
            for block in values.chunks_exact_mut(2 * half) {
                let (evens, odds) = block.split_at_mut(half);
                for (k, (even, odd)) in evens.iter_mut().zip(odds).enumerate() {
                    let turned = *odd * self.roots[k * stride];
                    (*even, *odd) = (*even + turned, *even - turned);
                }
            }
        }
    }

    /// The real sequence whose transform starts with `spectrum`.
    ///
    /// Symmetry gives the entries past len/2; any that are missing before then are zero.
    pub(crate) fn inverse_real(&self, spectrum: &[Complex64]) -> Vec<f64> {
        let len = self.len();
        let mut values = vec![Complex64::ZERO; len];
        for (k, entry) in spectrum.iter().enumerate().take(len / 2 + 1) {
            values[(len - k) % len] = *entry;
            values[k] = entry.conj();
        }
        self.forward(&mut values);
        values.iter().map(|value| value.re / len as f64).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn the_transform_agrees_with_rustfft_and_inverts() {
        for len in [4, 8, 64, 2048] {
            let mut stream = Stream::new(1, len as u64);
            let reals: Vec<f64> = (0..len).map(|_| stream.normal()).collect();
            let mut ours: Vec<Complex64> = reals.iter().map(Into::into).collect();
            let mut theirs = ours.clone();
            let fft = Fft::at_least(len - 1);
            fft.forward(&mut ours);
            let plan = rustfft::FftPlanner::new().plan_fft_forward(len);
            plan.process(&mut theirs);
            for (ours, theirs) in ours.iter().zip(theirs) {
                assert!(complex::abs(ours - theirs) < 1e-12);
            }
            for (back, real) in fft.inverse_real(&ours).iter().zip(reals) {
                assert!((back - real).abs() < 1e-14);
            }
        }
    }

    #[test]
    fn roots_go_round_the_circle() {
        let fft = Fft::at_least(16);
        for k in 0..40 {
            let expected = complex::cis(-TAU * k as f64 / 16.0);
            assert!(complex::abs(fft.root(k) - expected) < 1e-14);
        }
    }
}
