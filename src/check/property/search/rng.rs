//! The seeded choices of a search.

use crate::numerics::random::Stream;

pub(super) struct SearchRng(Stream);

impl SearchRng {
    /// Each `stage` has a stream of its own, so that what one spends changes no other.
    pub(super) fn new(seed: u64, stage: u64) -> Self {
        Self(Stream::new(seed, stage))
    }

    pub(super) fn share(&mut self) -> f64 {
        self.0.uniform()
    }

    pub(super) fn chance(&mut self, probability: f64) -> bool {
        self.share() < probability
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        (self.share() * count as f64) as usize
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub(super) fn sign(&mut self) -> f64 {
        self.pick(&[-1.0, 1.0])
    }

    /// A whole number from `from` to `to`.
    pub(super) fn whole(&mut self, from: f64, to: f64) -> f64 {
        from + (self.share() * (to - from + 1.0)).floor()
    }
}
