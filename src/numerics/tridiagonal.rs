//! Tridiagonal systems: factor once, then solve for any number of right-hand sides.

/// The LU factors of a tridiagonal matrix, without pivoting.
///
/// That is stable for the diagonally dominant matrices that implicit time steps give.
#[derive(Clone, Debug)]
pub(crate) struct Factors {
    /// Row `i`'s multiple of the row above, subtracted on the way down.
    lower: Vec<f64>,
    inverse_pivot: Vec<f64>,
    /// The upper diagonal over the pivot.
    upper: Vec<f64>,
}

impl Factors {
    /// Factors the matrix whose row `i` is `[below, diagonal, above]`, or finds a zero pivot.
    ///
    /// The first row's `below` and the last row's `above` lie outside the matrix and are ignored.
    pub(crate) fn new(rows: impl IntoIterator<Item = [f64; 3]>) -> Option<Self> {
        let rows = rows.into_iter();
        let [mut lower, mut inverse_pivot, mut upper] =
            [(); 3].map(|()| Vec::with_capacity(rows.size_hint().0));
        let mut previous = None;
        for [below, diagonal, above] in rows {
            let (multiple, pivot) = match previous {
                Some((inverse, scaled)) => (below * inverse, diagonal - below * scaled),
                None => (0.0, diagonal),
            };
            let inverse: f64 = 1.0 / pivot;
            if !inverse.is_finite() {
                return None;
            }
            lower.push(multiple);
            inverse_pivot.push(inverse);
            upper.push(above * inverse);
            previous = Some((inverse, above * inverse));
        }
        if let Some(last) = upper.last_mut() {
            *last = 0.0;
        }
        Some(Self {
            lower,
            inverse_pivot,
            upper,
        })
    }

    /// Replaces the right-hand side, one entry a row, by the solution.
    pub(crate) fn solve(&self, values: &mut [f64]) {
        assert_eq!(values.len(), self.lower.len(), "one entry for each row");
        let mut carried = 0.0;
        for (value, lower) in values.iter_mut().zip(&self.lower) {
            carried = *value - lower * carried;
            *value = carried;
        }
        carried = 0.0;
        let rows = values.iter_mut().zip(&self.inverse_pivot).zip(&self.upper);
        for ((value, inverse_pivot), upper) in rows.rev() {
            carried = *value * inverse_pivot - upper * carried;
            *value = carried;
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn rows(size: usize) -> Vec<[f64; 3]> {
        let row = |i: f64| [libm::sin(i), 3.0 + libm::cos(2.0 * i), -0.7];
        (0..size).map(|i| row(i as f64 + 1.0)).collect()
    }

    fn times(rows: &[[f64; 3]], x: &[f64]) -> Vec<f64> {
        let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
        let entry = |(i, row): (usize, &[f64; 3])| {
            row[0] * at(i.wrapping_sub(1)) + row[1] * at(i) + row[2] * at(i + 1)
        };
        rows.iter().enumerate().map(entry).collect()
    }

    #[test]
    fn solving_undoes_multiplying() {
        for size in [0, 1, 2, 3, 40] {
            let rows = rows(size);
            let solution: Vec<f64> = (0..size).map(|i| 1.5 - i as f64).collect();
            let mut values = times(&rows, &solution);
            Factors::new(rows).unwrap().solve(&mut values);
            assert_abs_diff_eq!(values[..], solution[..], epsilon = 1e-13);
        }
    }

    #[test]
    fn a_zero_pivot_is_reported() {
        assert!(Factors::new([[0.0, 1.0, 2.0], [2.0, 4.0, 0.0]]).is_none());
    }
}
