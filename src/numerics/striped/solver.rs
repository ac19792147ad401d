//! The passes down and up the stripes, and the series that are made of them.

use std::iter::zip;

use super::factors::{Down, Matrix, Up, factor_down, factor_up};
use super::{Lanes, STRIPES, Striped};
use crate::numerics::simd;

/// The inverse of A = 1 − scale × G, without pivoting.
pub(crate) struct Solver {
    down: Vec<Down>,
    up: Vec<Up>,
    /// Each stripe's sum of `row_vector` × `from_after`.
    product_from_after: Lanes,
    work: Vec<Lanes>,
}

impl Solver {
    /// `None` if a pivot is zero or too large for a number.
    pub(crate) fn new(matrix: Matrix, scale: f64) -> Option<Self> {
        let (mut down, mut up) = factor_down(matrix, scale);
        let product_from_after = factor_up(matrix, scale, &mut down, &mut up);
        let mut solver = Self {
            work: vec![Lanes::default(); down.len()],
            down,
            up,
            product_from_after,
        };
        // While `response` is zero, the solver inverts the tridiagonal part alone.
        pass_down(
            &mut solver.work,
            &solver.down,
            &Owed::default(),
            scale,
            &matrix.column.rows,
        );
        let owed = solver.substitute();
        let product = owed.product.0[0];
        let size = Lanes::all(1.0 / (1.0 - product));
        let rows = zip(&mut solver.down, &solver.work);
        simd::vectorized(
            #[inline(always)]
            move || {
                for (row, work) in rows {
                    row.response = ((*work + row.from_after * owed.from_after) * size).flushed();
                    std::hint::black_box(());
                }
            },
        );
        product.is_finite().then_some(solver)
    }

    /// Multiplies `vector` by c₀A⁻¹ + c₁A⁻² + …, at the cost of one solution for each coefficient.
    pub(crate) fn apply(&mut self, coefficients: &[f64], vector: &mut Striped) {
        assert_eq!(vector.rows.len(), self.work.len(), "one entry for each row");
        self.work.fill(Lanes::default());
        let mut owed = Owed::default();
        for &coefficient in coefficients.iter().rev() {
            pass_down(&mut self.work, &self.down, &owed, coefficient, &vector.rows);
            owed = self.substitute();
        }
        let entries = zip(&mut vector.rows, zip(&self.work, &self.down));
        simd::vectorized(
            #[inline(always)]
            || {
                let owed = owed;
                for (entry, (work, row)) in entries {
                    *entry = owed.settle(*work, row);
                    // Otherwise the compiler vectorises across rows, which takes slow shuffles.
                    std::hint::black_box(());
                }
            },
        );
    }

    /// Begins a series in Chebyshev's polynomials of 2A⁻¹ − 1, with `coefficient` times `vector`.
    pub(crate) fn chebyshev(mut self, vector: Striped, coefficient: f64) -> Chebyshev {
        self.work.fill(Lanes::default());
        let (previous, mut sum) = (vector.zeroed(), vector.zeroed());
        sum.add_multiple(coefficient, &vector);
        pass_down(
            &mut self.work,
            &self.down,
            &Owed::default(),
            1.0,
            &vector.rows,
        );
        Chebyshev {
            solver: self,
            factor: 1.0,
            previous,
            latest: vector,
            sum,
        }
    }

    /// Turns what each stripe has eliminated into its own solution.
    fn substitute(&mut self) -> Owed {
        let end = self.work.len() - 1;
        let (last, through) = (self.work[end], self.up[end].from_before);
        let mut from_before = Lanes::default();
        for lane in 0..STRIPES - 1 {
            from_before.0[lane + 1] = last.0[lane] + through.0[lane] * from_before.0[lane];
        }
        let products = pass_up(&mut self.work, &self.up, &from_before);
        let (first, through) = (self.work[0], self.down[0].from_after);
        let mut from_after = Lanes::default();
        for lane in (1..STRIPES).rev() {
            from_after.0[lane - 1] = first.0[lane] + through.0[lane] * from_after.0[lane];
        }
        let product = Lanes::all((products + self.product_from_after * from_after).sum());
        Owed {
            from_after,
            product,
        }
    }
}

/// A series that grows by one term for each solution. The solver holds `latest`, eliminated.
pub(crate) struct Chebyshev {
    solver: Solver,
    /// The recurrence's: 1 for the first degree, and then 2.
    factor: f64,
    previous: Striped,
    latest: Striped,
    sum: Striped,
}

impl Chebyshev {
    /// The last polynomial times the vector, without its coefficient.
    pub(crate) fn latest(&self) -> &Striped {
        &self.latest
    }

    pub(crate) fn into_sum(self) -> Striped {
        self.sum
    }

    pub(crate) fn add_next(&mut self, coefficient: f64) {
        let (owed, factor) = (self.solver.substitute(), self.factor);
        let Self {
            solver,
            previous,
            latest,
            sum,
            ..
        } = self;
        simd::vectorized(
            #[inline(always)]
            || {
                pass_down_series(
                    &mut solver.work,
                    &solver.down,
                    &owed,
                    [factor, coefficient],
                    &mut previous.rows,
                    &latest.rows,
                    &mut sum.rows,
                )
            },
        );
        std::mem::swap(previous, latest);
        self.factor = 2.0;
    }
}

/// Completes the last solution, puts the next term in place of `previous`, adds it and eliminates it.
#[inline(always)]
fn pass_down_series(
    work: &mut [Lanes],
    rows: &[Down],
    owed: &Owed,
    factors: [f64; 2],
    previous: &mut [Lanes],
    latest: &[Lanes],
    sum: &mut [Lanes],
) {
    let (owed, mut carried) = (*owed, Lanes::default());
    let (factor, coefficient) = (Lanes::all(factors[0]), Lanes::all(factors[1]));
    for ((work, row), (sum, (previous, latest))) in
        zip(zip(work, rows), zip(sum, zip(previous, latest)))
    {
        let solved = owed.settle(*work, row);
        let next = factor * (solved + solved - *latest) - *previous;
        let total = *sum + coefficient * next;
        carried = next - row.lower * carried;
        (*previous, *sum, *work) = (next, total, carried);
    }
}

/// Completes the last solution, adds Horner's next term and eliminates.
///
/// Each pass is compiled alone: beside the scalar code between them, it gets narrower vectors.
fn pass_down(work: &mut [Lanes], rows: &[Down], owed: &Owed, coefficient: f64, term: &[Lanes]) {
    simd::vectorized(
        #[inline(always)]
        || {
            let (owed, coefficient, mut carried) =
                (*owed, Lanes::all(coefficient), Lanes::default());
            for (work, (row, term)) in zip(work, zip(rows, term)) {
                carried = owed.settle(*work, row) + coefficient * *term - row.lower * carried;
                *work = carried;
            }
        },
    );
}

/// Substitutes back within each stripe. Gives each stripe's product with the row vector.
fn pass_up(work: &mut [Lanes], rows: &[Up], from_before: &Lanes) -> Lanes {
    simd::vectorized(
        #[inline(always)]
        || {
            let from_before = *from_before;
            let (mut carried, mut products) = (Lanes::default(), Lanes::default());
            for (work, row) in zip(work, rows).rev() {
                let eliminated = *work + row.from_before * from_before;
                carried = eliminated * row.inverse_pivot - row.upper * carried;
                products = products + row.row_vector * carried;
                *work = carried;
            }
            products
        },
    )
}

/// What the stripes' own solutions lack.
#[derive(Clone, Copy, Default)]
struct Owed {
    from_after: Lanes,
    /// The row vector times the solution for T alone.
    product: Lanes,
}

impl Owed {
    #[inline(always)]
    fn settle(self, partial: Lanes, row: &Down) -> Lanes {
        partial + row.from_after * self.from_after + row.response * self.product
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_polynomial_in_the_inverse_undoes_multiplying_at_any_length() {
        for size in [1, 2, 7, 8, 9, 50, 333] {
            let wave = |pace: f64, height: f64| -> Vec<f64> {
                let entry = |i: usize| height * libm::sin(pace * (i + 1) as f64);
                (0..size).map(entry).collect()
            };
            let (column, row) = (wave(0.1, 0.5), wave(0.13, 1.0 / size as f64));
            let rows: Vec<_> = wave(1.0, 1.0)
                .iter()
                .map(|w| [-9.0 - w, 20.0, w - 10.0])
                .collect();
            let times = |x: &[f64]| -> Vec<f64> {
                let product: f64 = zip(&row, x).map(|(a, b)| a * b).sum();
                let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
                let band = |i: usize| {
                    (0..3)
                        .map(|j| rows[i][j] * at((i + j).wrapping_sub(1)))
                        .sum::<f64>()
                };
                (0..size).map(|i| band(i) - column[i] * product).collect()
            };
            let x = wave(0.7, 1.0);
            let once = times(&x);
            let mut vector = Striped::new(&times(&once));
            // With a scale of −1, the diagonal gains 1.
            let band =
                |entry: &dyn Fn(usize) -> f64| Striped::new(&Vec::from_iter((0..size).map(entry)));
            let matrix = Matrix {
                diagonal: &band(&|i| rows[i][1] - 1.0),
                below: &band(&|i| if i > 0 { rows[i][0] } else { 0.0 }),
                above: &band(&|i| if i > 0 { rows[i - 1][2] } else { 0.0 }),
                column: &band(&|i| -column[i]),
                row: &Striped::new(&row),
            };
            Solver::new(matrix, -1.0)
                .unwrap()
                .apply(&[2.0, -3.0], &mut vector);
            let expected: Vec<f64> = zip(once, x).map(|(once, x)| 2.0 * once - 3.0 * x).collect();
            assert_abs_diff_eq!(vector.to_vec()[..], expected[..], epsilon = 1e-11);
            assert_eq!(vector.get(size - 1), vector.to_vec()[size - 1]);
        }
    }

    #[test]
    fn a_stiff_matrix_whose_rows_sum_to_zero_keeps_constants_and_totals() {
        // Here a stripe's pivots depend on those of all the stripes before.
        const SIZE: usize = 203;
        let band =
            |entry: &dyn Fn(usize) -> f64| Striped::new(&Vec::from_iter((0..SIZE).map(entry)));
        let link = |i: usize, rate: f64| if (1..SIZE).contains(&i) { rate } else { 0.0 };
        let matrix = Matrix {
            diagonal: &band(&|i| -link(i, 1.0) - link(i + 1, 1.01) - 1e-6),
            below: &band(&|i| link(i, 1.0)),
            above: &band(&|i| link(i, 1.01)),
            column: &band(&|_| 1e-6),
            row: &band(&|i| f64::from(i == 7)),
        };
        let (mut ones, mut masses) = (band(&|_| 1.0), band(&|i| f64::from(i == 90)));
        Solver::new(matrix, 1e5).unwrap().apply(&[1.0], &mut ones);
        Solver::new(matrix.transposed(), 1e5)
            .unwrap()
            .apply(&[1.0], &mut masses);
        assert_abs_diff_eq!(ones.to_vec()[..], [1.0; SIZE][..], epsilon = 1e-10);
        assert_abs_diff_eq!(masses.size(), 1.0, epsilon = 1e-10);
        assert!(Solver::new(matrix, f64::INFINITY).is_none());
    }
}
