//! A tridiagonal matrix less one of rank one, solved with vector instructions.
//!
//! Elimination is a chain in which each row waits for the last. So the rows are cut into stripes
//! that run side by side, each as if it began from zero. What one stripe owes the next is then passed
//! along the stripes alone, and added during the following pass.

use std::iter::zip;

use super::simd;
use super::tridiagonal::Factors;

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
    fn flushed(self) -> Self {
        Self(self.0.map(|x| if x.abs() < 1e-100 { 0.0 } else { x }))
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

/// What the pass down the stripes reads of one row.
struct Down {
    lower: Lanes,
    /// The solution's share of the value that enters from the stripe after.
    from_after: Lanes,
    /// Sherman and Morrison's vector: the solution's share of its own product with the row vector.
    response: Lanes,
}

/// What the pass up the stripes reads of one row.
struct Up {
    inverse_pivot: Lanes,
    upper: Lanes,
    /// The eliminated entry's share of the value that enters from the stripe before.
    from_before: Lanes,
    row_vector: Lanes,
}

/// The inverse of A = T − column × rowᵀ, where T is tridiagonal.
pub(crate) struct Solver {
    down: Vec<Down>,
    up: Vec<Up>,
    /// Each stripe's sum of `row_vector` × `from_after`.
    product_from_after: Lanes,
    work: Vec<Lanes>,
}

impl Solver {
    /// `column` and `row` have one entry for each row of `tridiagonal`. A must not be singular.
    pub(crate) fn new(tridiagonal: &Factors, column: &Striped, row: &Striped) -> Self {
        let [lower, inverse_pivot, upper] = tridiagonal.diagonals().map(|d| Striped::new(d).rows);
        let zero = Lanes::default();
        let (mut down, mut up) = (
            Vec::with_capacity(lower.len()),
            Vec::with_capacity(lower.len()),
        );
        let mut share = Lanes::all(1.0);
        for index in 0..lower.len() {
            share = (zero - lower[index] * share).flushed();
            down.push(Down {
                lower: lower[index],
                from_after: zero,
                response: zero,
            });
            up.push(Up {
                inverse_pivot: inverse_pivot[index],
                upper: upper[index],
                from_before: share,
                row_vector: row.rows[index],
            });
        }
        let (mut share, mut product_from_after) = (Lanes::all(1.0), zero);
        for (down, up) in zip(&mut down, &up).rev() {
            share = (zero - up.upper * share).flushed();
            down.from_after = share;
            product_from_after = product_from_after + up.row_vector * share;
        }
        let mut solver = Self {
            down,
            up,
            product_from_after,
            work: lower,
        };
        // While `response` is zero, the solver inverts T alone.
        let mut response = column.clone();
        solver.apply(&[1.0], &mut response);
        let products = zip(&response.rows, &row.rows).fold(zero, |sum, (a, b)| sum + *a * *b);
        let scale = Lanes::all(1.0 / (1.0 - products.sum()));
        for (down, response) in zip(&mut solver.down, response.rows) {
            down.response = (response * scale).flushed();
        }
        solver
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
            let factors = Factors::new(rows.iter().copied()).unwrap();
            Solver::new(&factors, &Striped::new(&column), &Striped::new(&row))
                .apply(&[2.0, -3.0], &mut vector);
            let expected: Vec<f64> = zip(once, x).map(|(once, x)| 2.0 * once - 3.0 * x).collect();
            assert_abs_diff_eq!(vector.to_vec()[..], expected[..], epsilon = 1e-11);
            assert_eq!(vector.get(size - 1), vector.to_vec()[size - 1]);
        }
    }
}
