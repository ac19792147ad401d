//! The law of any book, from the first terms of the Fourier series of its distribution.
//!
//! Given Y, a line that matters by itself enters through its exact transform. The bulk of small
//! lines enters through an Edgeworth expansion in its first four cumulants.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::book::{self, Book, Conditional, Kind};
use super::common::Node;
use super::distribution::Bins;
use super::lattice::Lattice;
use super::moments::{self, Cumulants, Moments};
use super::series::Series;
use super::waves::average_waves;
use crate::models::usage::summary::Tail;
use crate::numerics::complex_lanes::{ComplexLanes, LANES};
use crate::numerics::convolution::support;
use crate::numerics::{complex, simd};
use crate::value::Refusal;

/// The terms of the series.
const MODES: usize = 2048;
/// Transforms are evaluated for this many frequencies at once.
const BLOCK: usize = 16;
/// A weighted probability or Fourier coefficient below this is dropped.
const NEGLIGIBLE: f64 = 1e-13;
/// Books of up to this many kinds and lines have no bulk.
const SMALL_BOOK: (usize, f64) = (16, 2000.0);
/// The bulk's fourth moments, over the squared variance of the book: 3/n for n equal normal lines.
const BULK_LUMPINESS: f64 = 0.03;
/// If the exact kinds run out and the bulk is lumpier than this, its expansion cannot be trusted.
const MOST_LUMPINESS: f64 = 0.05;
const MOST_EXACT_KINDS: usize = 2048;
/// The estimated nanoseconds that the series may take.
const BUDGET: f64 = 1e11;

/// The period of the series, and which kinds enter it how.
pub(super) struct Plan {
    /// Usage lies between `origin` and `origin + period`, but for a negligible probability.
    origin: f64,
    period: f64,
    /// The most that the book may use.
    reach: f64,
    /// Indices of kinds; the first `exact` of them have their exact transforms, the rest are the bulk.
    order: Vec<usize>,
    pub(super) exact: usize,
}

impl Plan {
    pub(super) fn new(book: &Book, moments: &Moments) -> Result<Self, Refusal> {
        let reach = book
            .kinds
            .iter()
            .map(|kind| kind.count * kind.reach())
            .sum();
        let (low, high) = range(book, moments);
        let (low, high) = (low.max(0.0), high.min(reach));
        // The margin keeps a mass at one end from being smoothed round to the other, and keeps the
        // shortest wave well above the rounding error of the mean.
        let margin = 0.02 * (high - low) + 1e-5 * high + 1e-30;
        let mut order: Vec<usize> = (0..book.kinds.len()).collect();
        order.sort_by(|&a, &b| moments.fourth[b].total_cmp(&moments.fourth[a]));
        let mut plan = Self {
            origin: low - margin,
            period: high - low + 2.0 * margin,
            reach,
            exact: order.len(),
            order,
        };
        if book.kinds.len() > SMALL_BOOK.0 || book.lines() > SMALL_BOOK.1 {
            plan.gather_bulk(moments)?;
        }
        Ok(plan)
    }

    pub(super) fn has_bulk(&self) -> bool {
        self.exact < self.order.len()
    }

    pub(super) fn resolution(&self) -> f64 {
        self.period / MODES as f64
    }

    pub(super) fn series(&self, book: &Book) -> Result<Series, Refusal> {
        let coefficients = self.coefficients(book).ok_or_else(|| {
            Refusal::new(
                "the quantile takes too much work with this many `jumps` and unlike `limits`: \
                 lower `jumps`, or use `method` monte-carlo",
            )
        })?;
        Ok(Series { coefficients })
    }

    pub(super) fn tail(&self, series: &Series, confidence: f64) -> Tail {
        let level = self.origin + self.period * series.quantile(confidence);
        let quantile = level.clamp(0.0, self.reach);
        let excess = self.period * series.excess((quantile - self.origin) / self.period);
        let excess = excess.min((self.reach - quantile) * (1.0 - confidence));
        Tail { quantile, excess }
    }

    pub(super) fn binned(&self, series: &Series, book: &Book, bins: Bins) -> Vec<f64> {
        let (cdf, lattice) = (series.quick_cdf(), Lattice::of(book));
        bins.differences(book.unused_probability, |edge| {
            // At a possible total, a smoothed CDF counts only half of its probability.
            let edge = lattice.as_ref().map_or(edge, |it| it.midpoint_near(edge));
            match (edge - self.origin) / self.period {
                x if x >= 1.0 || edge >= self.reach => 1.0,
                ..=0.0 => 0.0,
                x => cdf(x),
            }
        })
    }

    /// Moves kinds to the bulk, the least lumpy first, while the bulk stays smooth.
    fn gather_bulk(&mut self, moments: &Moments) -> Result<(), Refusal> {
        let variance = moments.residual_variance() + self.resolution() * self.resolution();
        let mut lumpiness = 0.0;
        while let Some(next) = self.exact.checked_sub(1) {
            let with_next = lumpiness + moments.fourth[self.order[next]] / (variance * variance);
            if with_next > BULK_LUMPINESS && self.exact <= MOST_EXACT_KINDS {
                break;
            }
            (self.exact, lumpiness) = (next, with_next);
        }
        if lumpiness > MOST_LUMPINESS {
            return Err(Refusal::new(format!(
                "more than {MOST_EXACT_KINDS} kinds of line in `limits` are drawn too rarely for the \
                 large-book approximation: give equal lines once with `counts`, or use `method` monte-carlo"
            )));
        }
        Ok(())
    }

    /// The filtered E e^(−2πik(usage − origin)/period), or `None` if that is over the budget.
    fn coefficients(&self, book: &Book) -> Option<Vec<Complex64>> {
        let kinds: Vec<&Kind> = self.order.iter().map(|&index| &book.kinds[index]).collect();
        let (exact, bulk) = kinds.split_at(self.exact);
        let bulk = moments::curve(book, bulk);
        let base = TAU / self.period;
        let exact: Vec<Exact> = exact.iter().map(|kind| Exact::new(kind, base)).collect();
        // An exponential filter of order 8 leaves a smooth density as it is, and damps ringing.
        let filter: Vec<f64> = (0..MODES)
            .map(|k| libm::exp(-32.0 * libm::pow(k as f64 / MODES as f64, 8.0)))
            .collect();
        let terms: f64 = exact.iter().map(|one| one.kind.most_jumps).sum();
        let cost = 2e4 + terms * (0.4 * MODES as f64 + 0.1 * book.jumps as f64);
        let (mut line, mut product) = (Conditional::default(), Vec::with_capacity(MODES));
        average_waves(book, MODES, BUDGET / cost, |nodes, sums| {
            for &node in nodes {
                let mut cumulants = bulk.at(node.y);
                cumulants[0] -= self.origin;
                product.clear();
                edgeworth(node, cumulants, base, &filter, &mut product);
                for one in &exact {
                    // No further factor exceeds 1 in size, so a negligible coefficient stays so.
                    while product.pop_if(|last| last.l1_norm() < NEGLIGIBLE).is_some() {}
                    one.multiply(line.of(one.kind, node.y), &mut product);
                }
                for ([re, im], coefficient) in sums.iter_mut().zip(&product) {
                    *re += coefficient.re;
                    *im += coefficient.im;
                }
            }
        })
    }
}

/// Bounds on usage, by Bernstein's inequality for independent bounded lines at each node of Y.
fn range(book: &Book, moments: &Moments) -> (f64, f64) {
    let largest = book
        .kinds
        .iter()
        .map(|kind| kind.reach())
        .fold(0.0, f64::max);
    let significant = moments
        .given
        .iter()
        .filter(|(node, _)| node.weight > 10.0 * NEGLIGIBLE);
    significant.fold(
        (f64::INFINITY, 0.0),
        |(low, high), (node, [mean, variance, ..])| {
            let rarity = libm::log(node.weight / NEGLIGIBLE);
            let spread = (2.0 * rarity * variance).sqrt() + rarity * largest / 3.0;
            (low.min(mean - spread), high.max(mean + spread))
        },
    )
}

/// Fills `transform` with the bulk's, times weight and filter, at multiples of the frequency `base`.
fn edgeworth(
    node: Node,
    cumulants: Cumulants,
    base: f64,
    filter: &[f64],
    transform: &mut Vec<Complex64>,
) {
    let [mean, variance, third, fourth] = cumulants;
    let deviation = variance.max(0.0).sqrt();
    // Where nearly every line is full or unused the expansion diverges; these bounds keep it a small term.
    let bounded = |cumulant: f64, bound: f64| cumulant.min(bound).max(-bound);
    let third = bounded(third, deviation * deviation * deviation);
    let fourth = bounded(fourth, 2.0 * variance * variance);
    let (turn, mut phase) = (complex::cis(-base * mean), Complex64::from(node.weight));
    for (k, filter) in filter.iter().enumerate() {
        let frequency = base * k as f64;
        let (square, spread) = (frequency * frequency, frequency * deviation);
        if spread > 9.0 {
            break;
        }
        let skew = third * square * frequency / 6.0;
        let correction = Complex64::new(
            1.0 + fourth * square * square / 24.0 - 0.5 * skew * skew,
            skew,
        );
        transform.push(phase * correction * (filter * simd::exp(-0.5 * spread * spread)));
        phase *= turn;
    }
}

/// A kind that enters through its exact transform.
struct Exact<'a> {
    kind: &'a Kind,
    /// e^(−i·frequency·jump), by frequency.
    turns: Vec<ComplexLanes>,
}

impl<'a> Exact<'a> {
    fn new(kind: &'a Kind, base: f64) -> Self {
        let turns = |first: usize| {
            ComplexLanes::from_fn(|lane| complex::cis(-base * kind.jump * (first + lane) as f64))
        };
        Self {
            kind,
            turns: (0..MODES).step_by(LANES).map(turns).collect(),
        }
    }

    /// Multiplies `product` by the transform of all the kind's lines, each of law `line`.
    fn multiply(&self, line: &[f64], product: &mut [Complex64]) {
        let line = &line[..support(line, book::NEGLIGIBLE).end];
        let count = self.kind.count as u64;
        let turns = self.turns.as_chunks::<{ BLOCK / LANES }>().0;
        for (block, turns) in product.chunks_mut(BLOCK).zip(turns) {
            let transforms = simd::vectorized(
                #[inline(always)]
                || {
                    let mut sums = [ComplexLanes::default(); BLOCK / LANES];
                    for probability in line.iter().rev() {
                        for (sum, turn) in sums.iter_mut().zip(turns) {
                            let turned = *sum * *turn;
                            *sum = ComplexLanes::from_fn(|lane| turned.at(lane) + probability);
                        }
                    }
                    for sum in &mut sums {
                        *sum = ComplexLanes::from_fn(|_| Complex64::ONE).times_power(*sum, count);
                    }
                    sums
                },
            );
            for (index, product) in block.iter_mut().enumerate() {
                *product *= transforms[index / LANES].at(index % LANES);
            }
        }
    }
}
