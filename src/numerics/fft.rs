//! The discrete Fourier transform, for lengths that are powers of two.
//!
//! `rustfft` takes its roots of unity from the standard library's sine and cosine, which vary by
//! platform, so it serves only as the check in the tests.

use std::f64::consts::TAU;
use std::iter::zip;
use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

use super::complex;
use super::complex_lanes::ComplexLanes;

/// A complex number, or several that are transformed side by side.
pub(crate) trait Entry:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Complex64, Output = Self>
{
}

impl Entry for Complex64 {}
impl Entry for ComplexLanes {}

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
        let k = k & (self.len() - 1);
        match k.checked_sub(self.roots.len()) {
            Some(past_half) => -self.roots[past_half],
            None => self.roots[k],
        }
    }

    /// Sets `spectrum[k]` to Σ `values[n]`·e^(−2πikn/M), where M is the length of `spectrum`.
    ///
    /// M must divide `len`. There may be fewer values than that, and then the work is less.
    #[inline(always)]
    pub(crate) fn forward<T: Entry>(&self, values: &[T], spectrum: &mut [T]) {
        // The first stages would only combine each value with zeros, which copies it.
        let padded = values.len().next_power_of_two().max(2);
        let mut half = spectrum.len() / padded;
        for (index, copies) in spectrum.chunks_exact_mut(half).enumerate() {
            let mirror = index.reverse_bits() >> (usize::BITS - padded.ilog2());
            copies.fill(values.get(mirror).copied().unwrap_or_default());
        }
        if padded.ilog2() % 2 == 1 {
            let stride = self.roots.len() / half;
            for block in spectrum.chunks_exact_mut(2 * half) {
                let (evens, odds) = block.split_at_mut(half);
                for (k, (even, odd)) in zip(evens, odds).enumerate() {
                    (*even, *odd) = butterfly(*even, *odd, self.roots[k * stride]);
                }
            }
            half *= 2;
        }
        // Two stages at a time halve the loads and stores.
        while half < spectrum.len() {
            let stride = self.roots.len() / (2 * half);
            for block in spectrum.chunks_exact_mut(4 * half) {
                let (low, high) = block.split_at_mut(2 * half);
                let ((a, b), (c, d)) = (low.split_at_mut(half), high.split_at_mut(half));
                for (k, ((a, b), (c, d))) in zip(zip(a, b), zip(c, d)).enumerate() {
                    let (first, second) = (self.roots[2 * k * stride], self.roots[k * stride]);
                    let (low, high) = (butterfly(*a, *b, first), butterfly(*c, *d, first));
                    (*a, *c) = butterfly(low.0, high.0, second);
                    (*b, *d) = butterfly(low.1, high.1, self.roots[(k + half) * stride]);
                }
            }
            half *= 4;
        }
    }

    /// The real sequence whose transform starts with `spectrum`.
    ///
    /// Symmetry gives the entries past len/2; any that are missing before then are zero.
    pub(crate) fn inverse_real(&self, spectrum: &[Complex64]) -> Vec<f64> {
        // The even and odd entries are the two parts of one complex sequence of half the length.
        let half = self.roots.len();
        let entry = |k: usize| spectrum.get(k).copied().unwrap_or_default();
        let pack = |(k, root): (usize, &Complex64)| {
            let (low, high) = (entry(k).conj(), entry(half - k));
            (low + high + (low - high) * root * Complex64::I) * (0.5 / half as f64)
        };
        let packed: Vec<Complex64> = self.roots.iter().enumerate().map(pack).collect();
        let mut pairs = vec![Complex64::ZERO; half];
        self.forward(&packed, &mut pairs);
        pairs.iter().flat_map(|pair| [pair.re, pair.im]).collect()
    }
}

#[inline(always)]
fn butterfly<T: Entry>(even: T, odd: T, root: Complex64) -> (T, T) {
    let turned = odd * root;
    (even + turned, even - turned)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn the_transform_agrees_with_rustfft_and_inverts() {
        for (len, given) in [(4, 4), (8, 1), (64, 11), (64, 20), (2048, 2048)] {
            let mut stream = Stream::new(1, len as u64);
            let mut reals: Vec<f64> = (0..given).map(|_| stream.normal()).collect();
            reals.resize(len, 0.0);
            let mut theirs: Vec<Complex64> = reals.iter().map(Into::into).collect();
            let mut ours = vec![Complex64::ONE; len];
            let fft = Fft::at_least(len - 1);
            fft.forward(&theirs[..given], &mut ours);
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
