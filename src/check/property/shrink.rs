//! Shrinks a failing sample to round numbers.

use proptest::num::u32::BinarySearch;
use proptest::strategy::ValueTree;

use super::extent::Extent;
use super::sample::{Coordinate, Draw};
use crate::value::Dimension;
use crate::value::text::rounded;

/// Tries ever simpler draws, starting from one that `fails`. The last that fails is the simplest.
///
/// Digits go first, so that the search toward the low end of each range moves in round steps
/// rather than creeping up to the exact edge of the failure.
pub(super) fn shrink(mut draw: Draw, over: &[Dimension], fails: &mut dyn FnMut(&Draw) -> bool) {
    release(&mut draw, over, fails);
    let digits: fn(&mut Coordinate) -> &mut u32 = |at| &mut at.fineness;
    let position: fn(&mut Coordinate) -> &mut u32 = |at| &mut at.position;
    for part in [digits, position, digits] {
        for dimension in 0..draw.len() {
            for index in 0..draw[dimension].len() {
                if draw[dimension][index].exact.is_some() {
                    continue;
                }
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
}

/// Puts back on the grid each exact value that the failure does not need, and rounds any tie.
fn release(draw: &mut Draw, over: &[Dimension], fails: &mut dyn FnMut(&Draw) -> bool) {
    for dimension in 0..draw.len() {
        for index in 0..draw[dimension].len() {
            let Some(exact) = draw[dimension][index].exact else {
                continue;
            };
            let mut holders: Vec<(usize, usize)> = Vec::new();
            for (name, along) in draw.iter().enumerate() {
                let tied = (0..along.len()).filter(|&at| along[at].exact == Some(exact));
                holders.extend(tied.map(|at| (name, at)));
            }
            let fits = |number: &f64| {
                holders
                    .iter()
                    .all(|it| Extent::of(&over[it.0]).contains(*number))
            };
            let rounder = (1..=4).map(|digits| rounded(exact, digits)).filter(fits);
            let mut trials = rounder.filter(|_| holders.len() > 1).map(|number| {
                let mut trial = draw.clone();
                holders
                    .iter()
                    .for_each(|it| trial[it.0][it.1].exact = Some(number));
                trial
            });
            let rounded = trials.find(|trial| fails(trial));
            *draw = rounded.unwrap_or_else(|| draw.clone());
        }
    }
    for dimension in 0..draw.len() {
        for index in 0..draw[dimension].len() {
            let mut trial = draw.clone();
            if trial[dimension][index].exact.take().is_some() && fails(&trial) {
                *draw = trial;
            }
        }
    }
}
