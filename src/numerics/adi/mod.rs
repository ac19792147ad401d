//! A diffusion equation in two variables, by Craig and Sneyd's alternating directions.
//!
//! Values are stored row by row, and time runs back from a payoff.

mod axis;
mod stencil;

use std::iter::zip;

use super::simd::vectorized;
pub(crate) use axis::{Axis, POINTS, Weights};
use stencil::{Implicit, Stencil};

/// The equation's terms at one node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms {
    pub(crate) along_row: Weights,
    pub(crate) along_column: Weights,
    /// The mixed term is `mixed`, along the row, applied to `column_slope` of the values.
    pub(crate) column_slope: Weights,
    pub(crate) mixed: Weights,
}

pub(crate) struct Equation {
    width: usize,
    along_row: Stencil,
    along_column: Stencil,
    column_slope: Stencil,
    mixed: Stencil,
}

impl Equation {
    pub(crate) fn new(width: usize, terms: &[Terms]) -> Self {
        let stencil =
            |stride, of: fn(&Terms) -> Weights| Stencil::new(stride, terms.iter().map(of));
        Self {
            width,
            along_row: stencil(1, |node| node.along_row),
            along_column: stencil(width, |node| node.along_column),
            column_slope: stencil(width, |node| node.column_slope),
            mixed: stencil(1, |node| node.mixed),
        }
    }

    /// Takes `values` back by `time`. The first step is two implicit half-steps, which damp a kink
    /// or a jump (Rannacher).
    pub(crate) fn roll_back(&self, values: &mut [f64], time: f64, steps: usize) {
        self.march(
            values,
            &[(time, steps)],
            #[inline(always)]
            |factors, change, _| {
                factors.along_row.solve(change);
                factors.along_column.solve(change);
            },
        );
    }

    /// The same through stages, each a time and its steps, with the values kept at or above
    /// `floor`. In each row the floor must bind on one run of nodes, at the row's end.
    ///
    /// Rows are solved with the floor, by Brennan and Schwartz's method, and then columns without it.
    pub(crate) fn roll_back_above(
        &self,
        floor: &[f64],
        values: &mut [f64],
        stages: &[(f64, usize)],
    ) {
        let mut least = vec![0.0; values.len()];
        self.march(
            values,
            stages,
            #[inline(always)]
            |factors, change, values| {
                for (least, (floor, value)) in zip(&mut least, zip(floor, values)) {
                    *least = floor - value;
                }
                factors.along_row.solve_above(&least, change);
                factors.along_column.solve(change);
            },
        );
    }

    /// `solve` turns an explicit change in the values into an implicit one.
    #[inline(always)]
    fn march(
        &self,
        values: &mut [f64],
        stages: &[(f64, usize)],
        mut solve: impl FnMut(&Factors, &mut [f64], &[f64]),
    ) {
        let nodes = values.len();
        let [mut change, mut predicted, mut slopes] = [(); 3].map(|()| vec![0.0; nodes]);
        for (stage, &(time, steps)) in stages.iter().enumerate() {
            let whole = time / steps as f64;
            let weight = 0.5 * whole;
            let factors = Factors {
                along_row: self.along_row.implicit(weight, self.width),
                along_column: self.along_column.implicit(weight, nodes / self.width),
            };
            let halves = if stage == 0 { 2 } else { 0 };
            vectorized(
                #[inline(always)]
                || {
                    for step in 0..steps + halves / 2 {
                        let length = if step < halves { weight } else { whole };
                        change.fill(0.0);
                        self.along_row.add(length, values, &mut change);
                        self.along_column.add(length, values, &mut change);
                        self.add_mixed(length, values, &mut slopes, &mut change);
                        if step >= halves {
                            predicted.copy_from_slice(&change);
                            solve(&factors, &mut predicted, values);
                            self.add_mixed(0.5 * length, &predicted, &mut slopes, &mut change);
                        }
                        solve(&factors, &mut change, values);
                        zip(&mut *values, &change).for_each(|(value, change)| *value += change);
                    }
                },
            );
        }
    }

    #[inline(always)]
    fn add_mixed(&self, factor: f64, values: &[f64], slopes: &mut [f64], sums: &mut [f64]) {
        slopes.fill(0.0);
        self.column_slope.add(1.0, values, slopes);
        self.mixed.add(factor, slopes, sums);
    }
}

/// The factors of I − half a step × each direction's operator.
struct Factors {
    along_row: Implicit,
    along_column: Implicit,
}
