//! Shrinks a failing sample to round numbers.

use proptest::num::u32::BinarySearch;
use proptest::strategy::ValueTree;

use super::sample::{Coordinate, Draw};

/// The simplest draw found that `fails`, starting from one that does.
///
/// Digits go first, so that the search toward the low end of each range moves in round steps
/// rather than creeping up to the exact edge of the failure.
pub(super) fn shrink(mut draw: Draw, fails: &mut dyn FnMut(&Draw) -> bool) -> Draw {
    let digits: fn(&mut Coordinate) -> &mut u32 = |at| &mut at.fineness;
    let position: fn(&mut Coordinate) -> &mut u32 = |at| &mut at.position;
    for part in [digits, position, digits] {
        for dimension in 0..draw.len() {
            for index in 0..draw[dimension].len() {
                let mut trial = draw.clone();
                let mut tree = BinarySearch::new(*part(&mut draw[dimension][index]));
                let mut moved = tree.simplify();
                while moved {
                    *part(&mut trial[dimension][index]) = tree.current();
                    moved = if fails(&trial) {
                        draw.clone_from(&trial);
                        tree.simplify()
                    } else {
                        tree.complicate()
                    };
                }
            }
        }
    }
    draw
}
