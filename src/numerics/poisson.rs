//! The Poisson distribution.

use super::random::Stream;
use super::{gamma, simd};

/// A probability below this, beside the largest, is dropped.
const NEGLIGIBLE: f64 = 1e-18;
/// Transformed rejection is valid from this mean on.
const REJECTION_FROM: f64 = 10.0;

/// The probabilities of min(N, cap) that are not negligible. The storage is kept between uses.
#[derive(Default)]
pub(crate) struct Window {
    /// The count of the first probability.
    pub(crate) first: usize,
    /// The probabilities of the counts from `first` on that lie below the cap.
    pub(crate) probabilities: Vec<f64>,
    /// P(N ≥ cap)
    pub(crate) capped: f64,
}

impl Window {
    /// Sets the mean and the cap, which is at least 1. It takes about 20·√min(mean, cap) steps.
    pub(crate) fn set(&mut self, mean: f64, cap: usize) {
        let mode = (mean as usize).min(cap - 1);
        let peak = gamma::term(mode as f64, mean);
        self.probabilities.clear();
        (self.first, self.capped) = (mode, 1.0);
        if peak < NEGLIGIBLE {
            return;
        }
        let (centre, inverse) = (mode as f64, mean.recip());
        self.probabilities.push(peak);
        self.extend(mode, |steps| (centre + 1.0 - steps) * inverse);
        self.first = mode + 1 - self.probabilities.len();
        self.probabilities.reverse();
        self.extend(cap - 1 - mode, |steps| mean / (centre + steps));
        let reaches_cap = self.first + self.probabilities.len() == cap;
        self.capped = if reaches_cap {
            (1.0 - simd::sum(&self.probabilities)).max(0.0)
        } else {
            0.0
        };
    }

    /// Adds up to `most` probabilities, each `ratio` of its rank from 1 times the one before.
    #[inline(always)]
    fn extend(&mut self, most: usize, ratio: impl Fn(f64) -> f64) {
        let list = &mut self.probabilities;
        let (end, mut last, mut done) = (list.len() + most, list[list.len() - 1], 0.0);
        // Four at a time, only one product waits for the four before.
        while list.len() < end && last >= NEGLIGIBLE {
            let [a, b, c, d] = [1.0, 2.0, 3.0, 4.0].map(|rank| ratio(done + rank));
            let next = [a, a * b, a * b * c, a * b * (c * d)].map(|product| product * last);
            list.extend_from_slice(&next);
            (last, done) = (next[3], done + 4.0);
        }
        list.truncate(end);
        while list.pop_if(|last| *last < NEGLIGIBLE).is_some() {}
    }

    /// Each count below the cap, with its probability.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        let counts = self.first..self.first + self.probabilities.len();
        counts.zip(self.probabilities.iter().copied())
    }
}

/// One draw, as a float because it may be beyond any integer.
pub(crate) fn sample(mean: f64, stream: &mut Stream) -> f64 {
    if mean >= gamma::NORMAL_FROM {
        (mean + mean.sqrt() * stream.normal()).round()
    } else if mean >= REJECTION_FROM {
        sample_by_rejection(mean, stream)
    } else {
        let (mut count, mut probability) = (0.0, libm::exp(-mean));
        let mut rest = stream.uniform();
        while rest > probability && probability > NEGLIGIBLE {
            rest -= probability;
            count += 1.0;
            probability *= mean / count;
        }
        count
    }
}

/// Hörmann (1993), The transformed rejection method for generating Poisson random variables.
fn sample_by_rejection(mean: f64, stream: &mut Stream) -> f64 {
    let b = 0.931 + 2.53 * mean.sqrt();
    let a = 0.02483 * b - 0.059;
    let (hat_height, squeeze) = (1.1239 + 1.1328 / (b - 3.4), 0.9277 - 3.6224 / (b - 2.0));
    loop {
        let (u, v) = (stream.uniform() - 0.5, stream.uniform());
        let margin = 0.5 - u.abs();
        let count = ((2.0 * a / margin + b) * u + mean + 0.43).floor();
        let within = || v * hat_height <= (a / (margin * margin) + b) * gamma::term(count, mean);
        if (margin >= 0.07 && v <= squeeze) || (count >= 0.0 && within()) {
            return count;
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use statrs::distribution::{Discrete, DiscreteCDF, Poisson};

    use super::*;

    #[test]
    fn a_window_agrees_with_statrs_and_holds_all_the_mass() {
        let mut window = Window::default();
        for mean in [1e-9, 0.7, 15.0, 99.5, 140.0, 2500.0, 1e30] {
            for cap in [1, 100, 3000] {
                window.set(mean, cap);
                let theirs = Poisson::new(mean).unwrap();
                for (count, ours) in window.iter() {
                    assert_relative_eq!(ours, theirs.pmf(count as u64), max_relative = 1e-10);
                }
                assert_relative_eq!(window.capped, theirs.sf(cap as u64 - 1), epsilon = 1e-11);
                let mass = window.capped + window.probabilities.iter().sum::<f64>();
                assert_relative_eq!(mass, 1.0, epsilon = 1e-14);
            }
        }
        window.set(0.0, 5);
        assert_eq!(window.iter().collect::<Vec<_>>(), [(0, 1.0)]);
    }

    #[test]
    fn draws_follow_the_distribution() {
        const DRAWS: u32 = 20_000;
        for mean in [0.3, 9.9, 10.0, 47.0, 900.0] {
            let mut stream = Stream::new(4, 0);
            let mut tally = vec![0; 1200];
            for _ in 0..DRAWS {
                tally[sample(mean, &mut stream) as usize] += 1;
            }
            let (theirs, mut below) = (Poisson::new(mean).unwrap(), 0);
            for (count, seen) in (0..).zip(tally) {
                below += seen;
                // Kolmogorov's bound at the 0.1% level.
                assert!((f64::from(below) / f64::from(DRAWS) - theirs.cdf(count)).abs() < 0.0138);
            }
        }
    }
}
