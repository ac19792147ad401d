//! Three-point operators along one direction of a grid that is stored row by row.

use super::axis::Weights;

/// For each node, weights on itself and on its neighbours `stride` entries away.
pub(super) struct Stencil {
    stride: usize,
    below: Vec<f64>,
    centre: Vec<f64>,
    above: Vec<f64>,
}

impl Stencil {
    /// A weight that would reach past the end of a line must be zero.
    pub(super) fn new(stride: usize, weights: impl Iterator<Item = Weights>) -> Self {
        let (below, centre, above) = weights
            .map(|[below, centre, above]| (below, centre, above))
            .collect();
        Self {
            stride,
            below,
            centre,
            above,
        }
    }

    /// Adds `factor` times the operator applied to `values` to `sums`.
    #[inline(always)]
    pub(super) fn add(&self, factor: f64, values: &[f64], sums: &mut [f64]) {
        let stride = self.stride;
        add_products(sums, factor, &self.centre, values);
        add_products(&mut sums[stride..], factor, &self.below[stride..], values);
        add_products(sums, factor, &self.above, &values[stride..]);
    }

    /// The factors of I − `factor` × the operator, whose lines have `length` nodes.
    pub(super) fn implicit(&self, factor: f64, length: usize) -> Implicit {
        let stride = self.stride;
        let mut lower: Vec<f64> = self.below.iter().map(|weight| factor * weight).collect();
        let mut upper: Vec<f64> = self.above.iter().map(|weight| factor * weight).collect();
        let mut scale = vec![0.0; lower.len()];
        for node in 0..scale.len() {
            let fill = node
                .checked_sub(stride)
                .map_or(0.0, |before| lower[node] * upper[before]);
            scale[node] = 1.0 / (1.0 - factor * self.centre[node] - fill);
            lower[node] *= scale[node];
            upper[node] *= scale[node];
        }
        Implicit {
            stride,
            length,
            scale,
            lower,
            upper,
        }
    }
}

/// Thomas's algorithm on all lines in step, so that they hide each other's latency.
pub(super) struct Implicit {
    stride: usize,
    length: usize,
    scale: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Implicit {
    #[inline(always)]
    pub(super) fn solve(&self, values: &mut [f64]) {
        std::iter::zip(&mut *values, &self.scale).for_each(|(value, scale)| *value *= scale);
        if self.stride == 1 {
            self.solve_rows(values, |_, value| value);
        } else {
            self.solve_columns(values);
        }
    }

    /// Along rows, with no value under its entry in `least`.
    #[inline(always)]
    pub(super) fn solve_above(&self, least: &[f64], values: &mut [f64]) {
        std::iter::zip(&mut *values, &self.scale).for_each(|(value, scale)| *value *= scale);
        // In this order NaN stays NaN.
        self.solve_rows(values, |node, value| {
            if value < least[node] {
                least[node]
            } else {
                value
            }
        });
    }

    /// `settle` has the last word on each node's value, from the end of a row to its start.
    #[inline(always)]
    fn solve_rows(&self, values: &mut [f64], settle: impl Fn(usize, f64) -> f64) {
        // Few enough rows at a time to stay in the fastest cache.
        let (length, group) = (self.length, 8 * self.length);
        let weights = self.lower.chunks(group).zip(self.upper.chunks(group));
        for (index, (values, (lower, upper))) in values.chunks_mut(group).zip(weights).enumerate() {
            let first = index * group;
            for position in 1..length {
                for node in (position..values.len()).step_by(length) {
                    values[node] += lower[node] * values[node - 1];
                }
            }
            for node in (length - 1..values.len()).step_by(length) {
                values[node] = settle(first + node, values[node]);
            }
            for position in (0..length - 1).rev() {
                for node in (position..values.len()).step_by(length) {
                    values[node] =
                        settle(first + node, values[node] + upper[node] * values[node + 1]);
                }
            }
        }
    }

    #[inline(always)]
    fn solve_columns(&self, values: &mut [f64]) {
        let width = self.stride;
        for start in (1..self.length).map(|row| row * width) {
            let (before, row) = values[start - width..start + width].split_at_mut(width);
            add_products(row, 1.0, &self.lower[start..], before);
        }
        for start in (0..self.length - 1).rev().map(|row| row * width) {
            let (row, after) = values[start..start + 2 * width].split_at_mut(width);
            add_products(row, 1.0, &self.upper[start..], after);
        }
    }
}

#[inline(always)]
fn add_products(sums: &mut [f64], factor: f64, weights: &[f64], values: &[f64]) {
    for ((sum, weight), value) in sums.iter_mut().zip(weights).zip(values) {
        *sum += factor * weight * value;
    }
}
