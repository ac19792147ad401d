//! Where one direction of the grid has its nodes.

use crate::numerics::adi::{Axis, POINTS};

/// Where nodes go: evenly within `scale` of `centre`, and geometrically beyond.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) centre: f64,
    pub(super) scale: f64,
    /// The coarsest grid's spacing at the centre, over `scale`.
    pub(super) spacing: f64,
}

impl Span {
    pub(super) fn intervals(&self, level: u32) -> usize {
        let [low, high] = self.stretched_ends();
        (((high - low) / self.spacing).ceil() as usize).clamp(POINTS, 100) << level
    }

    pub(super) fn axis(&self, level: u32) -> Axis {
        let ([low, high], intervals) = (self.stretched_ends(), self.intervals(level));
        let node = |index: usize| {
            let stretched = low + (high - low) * index as f64 / intervals as f64;
            self.centre + self.scale * libm::sinh(stretched)
        };
        Axis {
            nodes: (0..=intervals).map(node).collect(),
        }
    }

    fn stretched_ends(&self) -> [f64; 2] {
        [self.low, self.high].map(|end| libm::asinh((end - self.centre) / self.scale))
    }
}
