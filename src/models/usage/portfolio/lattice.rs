//! The exact law of a book whose jumps are all multiples of one unit, by Fourier convolution.
//!
//! The transform is longer than the whole book's limit, so nothing wraps round. It takes eight nodes
//! of Y at once: four as real parts, and four as imaginary parts.

use std::iter::zip;

use super::book::{Book, Conditional};
use super::distribution::Atoms;
use super::waves::average_waves;
use crate::numerics::complex_lanes::{ComplexLanes, LANES};
use crate::numerics::fft::Fft;
use crate::numerics::simd;

const MOST_POINTS: f64 = 262_144.0;

pub(super) struct Lattice {
    unit: f64,
    /// The jump of each kind, in units.
    strides: Vec<usize>,
    /// From no usage to the whole limit.
    points: usize,
}

impl Lattice {
    /// The coarsest lattice that holds every possible total, unless it has too many points.
    pub(super) fn of(book: &Book) -> Option<Self> {
        let jumps = || book.kinds.iter().map(|kind| kind.jump);
        let smallest = jumps().fold(f64::INFINITY, f64::min);
        let total = book
            .kinds
            .iter()
            .map(|kind| kind.count * kind.jump)
            .sum::<f64>()
            * book.jumps as f64;
        let divides = |unit: &f64| {
            jumps().all(|jump| ((jump / unit).round() * unit - jump).abs() <= 1e-14 * jump)
        };
        let units = (1..).map(|parts| smallest / f64::from(parts));
        let unit = units
            .take_while(|unit| total / unit < MOST_POINTS)
            .find(divides)?;
        Some(Self {
            unit,
            strides: jumps().map(|jump| (jump / unit).round() as usize).collect(),
            points: (total / unit).round() as usize + 1,
        })
    }

    /// Halfway from the last possible total that is at most `level` to the next.
    pub(super) fn midpoint_near(&self, level: f64) -> f64 {
        ((level / self.unit).floor() + 0.5) * self.unit
    }

    /// Roughly the nanoseconds for one node of Y.
    pub(super) fn cost(&self, book: &Book) -> f64 {
        let len = self.points.next_power_of_two();
        let passes = f64::from(book.jumps.ilog2() + 2);
        let convolution = 0.02 * (book.jumps * book.jumps) as f64;
        book.kinds.len() as f64 * (0.3 * len as f64 * passes + convolution)
    }

    /// `None` if the average over Y takes more than `most_nodes` nodes.
    pub(super) fn law(&self, book: &Book, most_nodes: f64) -> Option<Atoms> {
        let fft = Fft::at_least(self.points);
        let mut line = Conditional::default();
        let modes = fft.len() / 2 + 1;
        let mut laws = vec![ComplexLanes::default(); book.jumps + 1];
        let mut transform = vec![ComplexLanes::default(); fft.len()];
        let mut products = vec![[ComplexLanes::default(); 2]; modes];
        let coefficients = average_waves(book, modes, most_nodes, |nodes, sums| {
            for nodes in nodes.chunks(2 * LANES) {
                let weight = |index: usize| nodes.get(index).map_or(0.0, |node| node.weight);
                let weights = [0, LANES]
                    .map(|first| ComplexLanes::from_fn(|lane| weight(first + lane).into()));
                simd::vectorized(
                    #[inline(always)]
                    || products.fill(weights),
                );
                for (kind, &stride) in zip(&book.kinds, &self.strides) {
                    laws.fill(ComplexLanes::default());
                    for (index, node) in nodes.iter().enumerate() {
                        for (law, probability) in zip(&mut laws, line.of(kind, node.y)) {
                            let part = if index < LANES {
                                &mut law.re
                            } else {
                                &mut law.im
                            };
                            // Telling the two parts apart again doubles each.
                            part[index % LANES] = 0.5 * probability;
                        }
                    }
                    simd::vectorized(
                        #[inline(always)]
                        || fft.forward(&laws, &mut transform),
                    );
                    multiply(&mut products, &transform, stride, kind.count as u64);
                }
                add_lanes(sums, &products);
            }
        })?;
        let mut masses = fft.inverse_real(&coefficients);
        masses.truncate(self.points);
        let values: Vec<f64> = (0..self.points)
            .map(|point| point as f64 * self.unit)
            .collect();
        Some(Atoms { values, masses })
    }
}

/// Multiplies by the transforms of `count` lines whose jump is `stride` units.
///
/// `transform` is that of half of two laws on a jump of one unit, as its real and imaginary parts.
fn multiply(
    products: &mut [[ComplexLanes; 2]],
    transform: &[ComplexLanes],
    stride: usize,
    count: u64,
) {
    simd::vectorized(
        #[inline(always)]
        move || {
            let mask = transform.len() - 1;
            for (k, [first, second]) in products.iter_mut().enumerate() {
                let index = k.wrapping_mul(stride);
                let (up, down) = (
                    transform[index & mask],
                    transform[index.wrapping_neg() & mask],
                );
                let (sum, gap, back) = (up + down, up - down, down - up);
                *first = first.times_power(
                    ComplexLanes {
                        re: sum.re,
                        im: gap.im,
                    },
                    count,
                );
                *second = second.times_power(
                    ComplexLanes {
                        re: sum.im,
                        im: back.re,
                    },
                    count,
                );
            }
        },
    );
}

/// Adds the eight products of each mode to its sum.
fn add_lanes(sums: &mut [[f64; 2]], products: &[[ComplexLanes; 2]]) {
    simd::vectorized(
        #[inline(always)]
        move || {
            for ([re, im], [first, second]) in zip(sums, products) {
                let both = *first + *second;
                let total = (both.at(0) + both.at(2)) + (both.at(1) + both.at(3));
                (*re, *im) = (*re + total.re, *im + total.im);
                // Otherwise the compiler vectorises across modes, which takes slow shuffles.
                std::hint::black_box(());
            }
        },
    );
}
