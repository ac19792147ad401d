//! The law of a book's total usage, as each method gives it, and its split into equal bins.

use std::iter::zip;

use crate::models::usage::summary::Tail;

/// A total this far above an edge, in widths of a bin, is on the edge but for rounding.
const EDGE_SLACK: f64 = 1e-9;

/// Every possible total, in any order, and its probability.
pub(super) struct Atoms {
    pub(super) values: Vec<f64>,
    pub(super) masses: Vec<f64>,
}

impl Atoms {
    pub(super) fn tail(&self, confidence: f64) -> Tail {
        Tail::of_atoms(&self.values, &self.masses, confidence)
    }

    pub(super) fn binned(&self, bins: Bins) -> Vec<f64> {
        let sums = bins.sums(zip(
            self.values.iter().copied(),
            self.masses.iter().copied(),
        ));
        sums.into_iter().map(|sum| sum.clamp(0.0, 1.0)).collect()
    }
}

/// Bin 0 is no usage at all. Bin k runs from k − 1 widths, excluded, to k widths.
#[derive(Clone, Copy)]
pub(super) struct Bins {
    /// Not counting bin 0; but if this is 0, there is not even that.
    pub(super) count: usize,
    pub(super) total_limit: f64,
}

impl Bins {
    fn width(self) -> f64 {
        self.total_limit / self.count as f64
    }

    /// The weight in each bin, from pairs of a total and its weight.
    pub(super) fn sums(self, weighted: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
        if self.count == 0 {
            return Vec::new();
        }
        let (mut sums, width) = (vec![0.0; self.count + 1], self.width());
        for (total, weight) in weighted {
            sums[self.count.min((total / width - EDGE_SLACK).ceil() as usize)] += weight;
        }
        sums
    }

    /// The probabilities from that of no usage and an approximate `cdf`, which may ring.
    pub(super) fn differences(self, unused: f64, cdf: impl Fn(f64) -> f64) -> Vec<f64> {
        if self.count == 0 {
            return Vec::new();
        }
        let inner = (1..self.count).map(|edge| cdf((edge as f64 + EDGE_SLACK) * self.width()));
        let mut below = 0.0;
        let difference = |level: f64| {
            let level = level.min(1.0).max(below);
            level - std::mem::replace(&mut below, level)
        };
        [unused]
            .into_iter()
            .chain(inner)
            .chain([1.0])
            .map(difference)
            .collect()
    }
}
