//! Polynomial interpolation through the `N` nodes nearest to a point.

use std::ops::Range;

/// The weights that turn values at nodes `first..first + N` into the value at one point.
pub(crate) struct Stencil<const N: usize> {
    first: usize,
    weights: [f64; N],
}

impl<const N: usize> Stencil<N> {
    /// At `position` among `count` nodes, at least `N`, that stand at 0, 1, 2 and so on.
    #[inline]
    pub(crate) fn uniform(position: f64, count: usize) -> Self {
        let first = Self::first_node(position as usize, count);
        let nodes = std::array::from_fn(|index| index as f64);
        let weights = basis(&nodes, position - first as f64);
        Self { first, weights }
    }

    /// At `x` among at least `N` increasing `nodes`.
    pub(crate) fn among(nodes: &[f64], x: f64) -> Self {
        let cell = nodes.partition_point(|&node| node <= x).saturating_sub(1);
        let first = Self::first_node(cell, nodes.len());
        let weights = basis(&std::array::from_fn(|index| nodes[first + index]), x);
        Self { first, weights }
    }

    pub(crate) fn nodes(&self) -> Range<usize> {
        self.first..self.first + N
    }

    /// The interpolated value, from the values at all the nodes.
    #[inline]
    pub(crate) fn of(&self, values: &[f64]) -> f64 {
        let values = &values[self.nodes()];
        self.of_each(|index| values[index])
    }

    /// The interpolated value, from the value at each of [`Self::nodes`], counted from 0.
    #[inline]
    pub(crate) fn of_each(&self, value: impl Fn(usize) -> f64) -> f64 {
        (0..N).map(|index| self.weights[index] * value(index)).sum()
    }

    /// The transpose of [`Self::of`]: shares `amount` among the nodes.
    #[inline]
    pub(crate) fn deposit(&self, amount: f64, onto: &mut [f64]) {
        for (weight, node) in std::iter::zip(self.weights, &mut onto[self.first..]) {
            *node += amount * weight;
        }
    }

    fn first_node(cell: usize, count: usize) -> usize {
        cell.saturating_sub(N / 2 - 1).min(count - N)
    }
}

/// Each of Lagrange's polynomials at `x`. Inlined, constant nodes leave no division.
#[inline(always)]
fn basis<const N: usize>(nodes: &[f64; N], x: f64) -> [f64; N] {
    let mut weights = [0.0; N];
    for own in 0..N {
        let (mut numerator, mut denominator) = (1.0, 1.0);
        for other in 0..N {
            if other != own {
                numerator *= x - nodes[other];
                denominator *= nodes[own] - nodes[other];
            }
        }
        weights[own] = numerator * (1.0 / denominator);
    }
    weights
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn a_cubic_is_met_exactly_up_to_both_ends() {
        let cubic = |x: f64| 2.0 + x * (1.0 - x * (0.5 + 0.3 * x));
        let even = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
        let uneven = [0.0, 0.1, 0.5, 2.0, 2.2, 5.0];
        for x in [0.0, 0.3, 2.0, 2.7, 4.9, 5.0] {
            let on_even = Stencil::<4>::uniform(x, 6).of(&even.map(cubic));
            let on_uneven = Stencil::<4>::among(&uneven, x).of(&uneven.map(cubic));
            assert_relative_eq!(on_even, cubic(x), max_relative = 1e-13);
            assert_relative_eq!(on_uneven, cubic(x), max_relative = 1e-13);
        }
    }

    #[test]
    fn a_deposit_is_centred_on_its_cell() {
        let mut nodes = [0.0; 6];
        Stencil::<4>::uniform(2.5, 6).deposit(16.0, &mut nodes);
        assert_relative_eq!(nodes[..], [0.0, -1.0, 9.0, 9.0, -1.0, 0.0][..]);
    }
}
