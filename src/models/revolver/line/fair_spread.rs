//! The lowest spread at which a line breaks even.
//!
//! Value is humped in the spread, since a dearer line is drawn less. It may cross zero twice, close
//! together, or never, so the search discards only ranges in which a bound rules a crossing out.

use super::legs::{Legs, REACH};
use crate::numerics::roots::brent;

/// Two crossings closer together than this may be missed.
const RESOLUTION: f64 = 1e-4;
const TOLERANCE: f64 = 1e-13;

/// The lowest spread at which the value changes sign.
///
/// A line worth exactly 0 at the edge (never drawn, or priced at market throughout) has none.
pub(super) fn lowest(legs: &Legs) -> Option<f64> {
    let at_edge = legs.value(-REACH);
    if at_edge == 0.0 || !at_edge.is_finite() {
        return None;
    }
    let search = Search {
        legs,
        sign: -at_edge.signum(),
    };
    // Fair spreads are mostly small, so the first cuts fall near 0.
    let cuts = [-REACH, 0.0, 0.2 * REACH, REACH];
    cuts.array_windows()
        .find_map(|&[low, high]| search.between(low, high))
}

struct Search<'a> {
    legs: &'a Legs,
    /// The sign that the value has once it has crossed.
    sign: f64,
}

impl Search<'_> {
    /// The first crossing up to `high`, given that there is none up to `low`.
    fn between(&self, low: f64, high: f64) -> Option<f64> {
        let crossed = |value: f64| self.sign * value > 0.0;
        if low >= high || !crossed(self.legs.value_bound([low, high], self.sign)) {
            return None;
        }
        let at_high = self.legs.value(high);
        if crossed(at_high) {
            let value = |spread| {
                if spread == high {
                    at_high
                } else {
                    self.legs.value(spread)
                }
            };
            let root = brent(value, low, high, TOLERANCE)?;
            return self.between(low, root - RESOLUTION).or(Some(root));
        }
        if high - low < RESOLUTION {
            return None;
        }
        let cut = low + (high - low) * if low == 0.0 { 0.2 } else { 0.5 };
        self.between(low, cut).or_else(|| self.between(cut, high))
    }
}
