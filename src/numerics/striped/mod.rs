//! A tridiagonal matrix plus one of rank one, solved with vector instructions.
//!
//! Elimination is a chain in which each row waits for the last. So the rows are cut into stripes
//! that run side by side, each as if it began from zero. What one stripe owes the next is then passed
//! along the stripes alone, and added during the following pass.

mod factors;
mod solver;

use std::iter::zip;

pub(crate) use factors::Matrix;
pub(crate) use solver::{Chebyshev, Solver};

const STRIPES: usize = 8;

/// One entry of each stripe.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f64; STRIPES]);

macro_rules! lanewise {
    ($operator:ident, $method:ident) => {
        impl std::ops::$operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..STRIPES {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    };
}
lanewise!(Add, add);
lanewise!(Sub, sub);
lanewise!(Mul, mul);
lanewise!(Div, div);

impl Lanes {
    #[inline(always)]
    fn all(value: f64) -> Self {
        Self([value; STRIPES])
    }

    fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    /// Zero in place of what is about to become subnormal, and so slow.
    #[inline(always)]
    fn flushed(mut self) -> Self {
        for x in &mut self.0 {
            *x = if x.abs() < 1e-100 { 0.0 } else { *x };
        }
        self
    }
}

/// A vector in the order that [`Solver`] needs, padded with zeros.
#[derive(Clone)]
pub(crate) struct Striped {
    rows: Vec<Lanes>,
    len: usize,
}

impl Striped {
    pub(crate) fn new(values: &[f64]) -> Self {
        let depth = values.len().div_ceil(STRIPES).max(1);
        let mut rows = vec![Lanes::default(); depth];
        for (lane, stripe) in values.chunks(depth).enumerate() {
            for (row, value) in zip(&mut rows, stripe) {
                row.0[lane] = *value;
            }
        }
        let len = values.len();
        Self { rows, len }
    }

    /// Zeros, of the same length.
    pub(crate) fn zeroed(&self) -> Self {
        Self {
            rows: vec![Lanes::default(); self.rows.len()],
            len: self.len,
        }
    }

    pub(crate) fn get(&self, index: usize) -> f64 {
        self.rows[index % self.rows.len()].0[index / self.rows.len()]
    }

    /// Reads the entries at `indices` from any vector of this length, without a division for each.
    pub(crate) fn reader<I: Iterator<Item = usize>>(
        &self,
        indices: I,
    ) -> impl Fn(&Self) -> Vec<f64> + use<I> {
        let depth = self.rows.len();
        let places: Vec<_> = indices
            .map(|index| (index % depth, index / depth))
            .collect();
        move |vector| {
            places
                .iter()
                .map(|&(row, lane)| vector.rows[row].0[lane])
                .collect()
        }
    }

    pub(crate) fn to_vec(&self) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.rows.len() * STRIPES);
        for lane in 0..STRIPES {
            values.extend(self.rows.iter().map(|row| row.0[lane]));
        }
        values.truncate(self.len);
        values
    }

    /// The sum of the entries' sizes.
    pub(crate) fn size(&self) -> f64 {
        let add = |sum: Lanes, row: &Lanes| sum + Lanes(row.0.map(f64::abs));
        self.rows.iter().fold(Lanes::default(), add).sum()
    }

    /// Adds `factor` times `other`.
    pub(crate) fn add_multiple(&mut self, factor: f64, other: &Self) {
        for (row, other) in zip(&mut self.rows, &other.rows) {
            *row = *row + Lanes::all(factor) * *other;
        }
    }

    /// Multiplies entry by entry.
    pub(crate) fn multiply(&mut self, other: &Self) {
        for (row, other) in zip(&mut self.rows, &other.rows) {
            *row = *row * *other;
        }
    }
}
