//! The LU factors of a tridiagonal matrix, found for all stripes at once.

use std::iter::zip;

use super::{Lanes, STRIPES, Striped};
use crate::numerics::simd;

/// The matrix G = T + column × rowᵀ, where T is tridiagonal.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a> {
    pub(crate) diagonal: &'a Striped,
    /// Entry i of these is T(i, i − 1) and T(i − 1, i). Entry 0 must be zero.
    pub(crate) below: &'a Striped,
    pub(crate) above: &'a Striped,
    pub(crate) column: &'a Striped,
    pub(crate) row: &'a Striped,
}

impl Matrix<'_> {
    pub(crate) fn transposed(self) -> Self {
        Self {
            diagonal: self.diagonal,
            below: self.above,
            above: self.below,
            column: self.row,
            row: self.column,
        }
    }

    /// The entries of 1 − `scale` × T, as `below`, `diagonal` and `above`.
    #[inline(always)]
    fn bands(self, scale: f64, index: usize) -> [Lanes; 3] {
        let scale = Lanes::all(-scale);
        [
            scale * self.below.rows[index],
            Lanes::all(1.0) + scale * self.diagonal.rows[index],
            scale * self.above.rows[index],
        ]
    }

    /// The inverse pivot of the row before each stripe.
    ///
    /// If that is u, a stripe's last inverse pivot is 1 + u·last/(1 − u·total) times what it is for
    /// u = 0, by Sherman and Morrison's formula.
    fn entering_pivots(self, scale: f64) -> Lanes {
        let (inverse, last, total) = simd::vectorized(
            #[inline(always)]
            move || {
                let one = Lanes::all(1.0);
                let [below, diagonal, above] = self.bands(scale, 0);
                let mut inverse = one / diagonal;
                let mut last = below * (above * inverse);
                let mut total = last;
                for index in 1..self.diagonal.rows.len() {
                    let [below, diagonal, above] = self.bands(scale, index);
                    let taken = below * inverse * above;
                    inverse = one / (diagonal - taken);
                    last = (last * (taken * inverse)).flushed();
                    total = total + last;
                }
                (inverse, last, total)
            },
        );
        let mut entering = Lanes::default();
        for lane in 0..STRIPES - 1 {
            let u = entering.0[lane];
            entering.0[lane + 1] =
                inverse.0[lane] * (1.0 + u * last.0[lane] / (1.0 - u * total.0[lane]));
        }
        entering
    }
}

/// What the pass down the stripes reads of one row.
#[derive(Default)]
pub(super) struct Down {
    pub(super) lower: Lanes,
    /// The solution's share of the value that enters from the stripe after.
    pub(super) from_after: Lanes,
    /// Sherman and Morrison's vector: the solution's share of its own product with the row vector.
    pub(super) response: Lanes,
}

/// What the pass up the stripes reads of one row.
#[derive(Default)]
pub(super) struct Up {
    pub(super) inverse_pivot: Lanes,
    pub(super) upper: Lanes,
    /// The eliminated entry's share of the value that enters from the stripe before.
    pub(super) from_before: Lanes,
    pub(super) row_vector: Lanes,
}

/// What follows from the rows before: the pivots, `lower` and `from_before`.
pub(super) fn factor_down(matrix: Matrix, scale: f64) -> (Vec<Down>, Vec<Up>) {
    let (depth, entering) = (matrix.diagonal.rows.len(), matrix.entering_pivots(scale));
    let (mut down, mut up) = (Vec::with_capacity(depth), Vec::with_capacity(depth));
    simd::vectorized(
        #[inline(always)]
        || {
            let (mut inverse_pivot, mut from_before) = (entering, Lanes::all(1.0));
            for index in 0..depth {
                let [below, diagonal, above] = matrix.bands(scale, index);
                let lower = below * inverse_pivot;
                inverse_pivot = Lanes::all(1.0) / (diagonal - lower * above);
                from_before = (Lanes::default() - lower * from_before).flushed();
                down.push(Down {
                    lower,
                    ..Down::default()
                });
                up.push(Up {
                    inverse_pivot,
                    from_before,
                    ..Up::default()
                });
            }
        },
    );
    (down, up)
}

/// Sets the rest, but for `response`. Gives each stripe's sum of `row_vector` × `from_after`.
pub(super) fn factor_up(matrix: Matrix, scale: f64, down: &mut [Down], up: &mut [Up]) -> Lanes {
    let mut entering = Lanes::default();
    entering.0[..STRIPES - 1].copy_from_slice(&matrix.above.rows[0].0[1..]);
    simd::vectorized(
        #[inline(always)]
        move || {
            let (mut above, mut share, mut product) = (entering, Lanes::all(1.0), Lanes::default());
            let given = zip(&matrix.above.rows, &matrix.row.rows);
            for ((down, up), (next, row)) in zip(zip(down, up), given).rev() {
                let pull = Lanes::all(scale) * above * up.inverse_pivot;
                share = (pull * share).flushed();
                product = product + *row * share;
                above = *next;
                (up.upper, up.row_vector, down.from_after) = (Lanes::default() - pull, *row, share);
            }
            product
        },
    )
}
