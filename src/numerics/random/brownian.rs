//! Increments of independent Brownian motions, for a block of paths at a time.
//!
//! Under Sobol sampling, a few evenly spaced dates (knots) are drawn first, coarsest scale first, from
//! the sequence's dimensions. Steps between knots are filled in forward with pseudo-random numbers, so
//! memory does not grow with the steps of a path.

use std::collections::VecDeque;

use super::philox::philox;
use super::{LANES, sobol, variates};

type Lanes = [f32; LANES];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sampling {
    /// Every path is independent of the others.
    Plain,
    /// The paths of one replicate are spread evenly; replicates are independent.
    Sobol,
}

/// Which paths: those from `index * LANES` on, in one replicate.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) seed: u64,
    pub(crate) replicate: u16,
    pub(crate) index: u32,
}

/// The recipe for paths over given time steps.
pub(crate) struct Brownian {
    factors: usize,
    /// In the order of drawing. Knot 0 is the start.
    knots: Vec<Knot>,
    steps: Vec<Step>,
}

/// A knot drawn given two others: `left + share * (right - left) + deviation * normal`.
struct Knot {
    index: usize,
    left: usize,
    right: usize,
    share: f32,
    deviation: f32,
}

/// An increment: `share` of the way that remains to the next knot, plus `deviation * normal`.
struct Step {
    leaves_knot: Option<usize>,
    share: f32,
    deviation: f32,
}

impl Brownian {
    /// `lengths` are positive times, at least one; `factors` is from 1 to 32.
    pub(crate) fn new(lengths: &[f64], factors: usize, sampling: Sampling) -> Self {
        let (knots, steps) = match sampling {
            Sampling::Plain => {
                let free = |length: &f64| Step {
                    leaves_knot: None,
                    share: 0.0,
                    deviation: length.sqrt() as f32,
                };
                (Vec::new(), lengths.iter().map(free).collect())
            }
            Sampling::Sobol => {
                let count = lengths.len().min(sobol::DIMENSIONS / factors);
                let edge = |knot: usize| knot * lengths.len() / count;
                let spans: Vec<&[f64]> =
                    (0..count).map(|k| &lengths[edge(k)..edge(k + 1)]).collect();
                let steps = spans
                    .iter()
                    .enumerate()
                    .flat_map(|(knot, span)| bridge(knot, span));
                (bisect(&spans), steps.collect())
            }
        };
        Self {
            factors,
            knots,
            steps,
        }
    }
}

/// The last knot, then each gap's middle knot, widest gap first.
fn bisect(spans: &[&[f64]]) -> Vec<Knot> {
    let lengths: Vec<f64> = spans.iter().map(|span| span.iter().sum()).collect();
    let time = |from: usize, to: usize| lengths[from..to].iter().sum::<f64>();
    let last = spans.len();
    let deviation = time(0, last).sqrt() as f32;
    let mut knots = vec![Knot {
        index: last,
        left: 0,
        right: 0,
        share: 0.0,
        deviation,
    }];
    let mut gaps = VecDeque::from([(0, last)]);
    while let Some((left, right)) = gaps.pop_front() {
        let index = (left + right) / 2;
        if index > left {
            let (share, deviation) = pinned(time(left, index), time(index, right));
            knots.push(Knot {
                index,
                left,
                right,
                share,
                deviation,
            });
            gaps.extend([(left, index), (index, right)]);
        }
    }
    knots
}

/// The steps from `knot` to the next one.
fn bridge(knot: usize, lengths: &[f64]) -> Vec<Step> {
    let mut after = 0.0;
    let backward = lengths.iter().enumerate().rev().map(|(index, length)| {
        let (share, deviation) = pinned(*length, after);
        after += length;
        Step {
            leaves_knot: (index == 0).then_some(knot),
            share,
            deviation,
        }
    });
    let mut steps: Vec<Step> = backward.collect();
    steps.reverse();
    steps
}

/// The mean share of the whole move, and the deviation, at a time between two known values.
fn pinned(before: f64, after: f64) -> (f32, f32) {
    let share = before / (before + after);
    (share as f32, (share * after).sqrt() as f32)
}

/// One block's paths under way. It can be used again for the next block.
pub(crate) struct Walk<'a> {
    brownian: &'a Brownian,
    block: Block,
    /// The value at knot k of factor f is at `k * factors + f`.
    knots: Vec<Lanes>,
    to_next_knot: Vec<Lanes>,
    words: [u32; LANES],
    increments: Vec<Lanes>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(brownian: &'a Brownian, block: Block) -> Self {
        let rows = |count: usize| vec![[0.0; LANES]; count * brownian.factors];
        Self {
            brownian,
            block,
            knots: rows(brownian.knots.len() + 1),
            to_next_knot: rows(1),
            words: [0; LANES],
            increments: rows(1),
        }
    }

    /// Starts the paths of the block at `index` in the same replicate.
    #[inline(always)]
    pub(crate) fn start(&mut self, index: u32) {
        self.block.index = index;
        let Block {
            seed, replicate, ..
        } = self.block;
        let factors = self.brownian.factors;
        let inner_knots = self.brownian.knots.len().saturating_sub(1);
        for (order, knot) in self.brownian.knots.iter().enumerate() {
            for factor in 0..factors {
                // Early dimensions are the most even: they go to the ends, then to the first factor.
                let dimension = match order {
                    0 => factor,
                    _ => factors + factor * inner_knots + (order - 1),
                };
                // Rows count up from 0, so counting down keeps the keys apart from them.
                let [key, _] = philox(seed, [replicate.into(), u64::MAX - dimension as u64]);
                sobol::scrambled_words(dimension, index * LANES as u32, key, &mut self.words);
                let values = &mut self.increments[0];
                variates::normals(&self.words, values);
                let [left, right] =
                    [knot.left, knot.right].map(|k| &self.knots[k * factors + factor]);
                for lane in 0..LANES {
                    let mean = left[lane] + knot.share * (right[lane] - left[lane]);
                    values[lane] = mean + knot.deviation * values[lane];
                }
                self.knots[knot.index * factors + factor] = *values;
            }
        }
    }

    /// Each factor's increments over step number `number`. Steps must be taken in order.
    #[inline(always)]
    pub(crate) fn step(&mut self, number: usize) -> &[Lanes] {
        let Brownian { factors, steps, .. } = self.brownian;
        let Block {
            seed,
            replicate,
            index,
        } = self.block;
        let step = &steps[number];
        for factor in 0..*factors {
            let (rest, increments) = (&mut self.to_next_knot[factor], &mut self.increments[factor]);
            if let Some(knot) = step.leaves_knot {
                let [from, to] = [knot, knot + 1].map(|k| &self.knots[k * factors + factor]);
                for lane in 0..LANES {
                    rest[lane] = to[lane] - from[lane];
                }
            }
            if step.deviation > 0.0 {
                let block = u64::from(replicate) << 32 | u64::from(index);
                let row = (number * factors + factor) as u64;
                variates::random_words(seed, block, row, &mut self.words);
                variates::normals(&self.words, increments);
            }
            for lane in 0..LANES {
                increments[lane] = step.share * rest[lane] + step.deviation * increments[lane];
                rest[lane] -= increments[lane];
            }
        }
        &self.increments
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn increments_are_uncorrelated_with_the_right_variance() {
        const BLOCKS: u32 = 64;
        // More steps than knots, of uneven lengths.
        let lengths: Vec<f64> = (0..37)
            .map(|step| 0.01 + 0.02 * f64::from(step % 5))
            .collect();
        for sampling in [Sampling::Plain, Sampling::Sobol] {
            let brownian = Brownian::new(&lengths, 2, sampling);
            let mut walk = Walk::new(
                &brownian,
                Block {
                    seed: 5,
                    replicate: 1,
                    index: 0,
                },
            );
            let mut rows = vec![Vec::new(); 2 * lengths.len()];
            for index in 0..BLOCKS {
                walk.start(index);
                for (number, length) in lengths.iter().enumerate() {
                    for (factor, lanes) in walk.step(number).iter().enumerate() {
                        rows[2 * number + factor]
                            .extend(lanes.map(|x| f64::from(x) / length.sqrt()));
                    }
                }
            }
            let paths = rows[0].len() as f64;
            for (i, first) in rows.iter().enumerate() {
                for (j, second) in rows[..=i].iter().enumerate() {
                    let moment = std::iter::zip(first, second)
                        .map(|(a, b)| a * b)
                        .sum::<f64>()
                        / paths;
                    let gap = moment - f64::from(i == j);
                    assert!(
                        gap.abs() < 6.0 / paths.sqrt(),
                        "{sampling:?} {i} {j}: {moment}"
                    );
                }
            }
        }
    }
}
