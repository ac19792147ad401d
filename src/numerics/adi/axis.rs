//! One direction of a grid: its finite differences and interpolation.

use crate::numerics::lagrange;

/// Nodes used to interpolate, and so the fewest that an axis may have.
pub(crate) const POINTS: usize = 6;

pub(crate) struct Axis {
    pub(crate) nodes: Vec<f64>,
}

/// Weights on the node below, the node itself and the node above.
pub(crate) type Weights = [f64; 3];

impl Axis {
    /// The first derivative; zero at the ends.
    pub(crate) fn slope(&self, index: usize) -> Weights {
        self.gaps(index).map_or([0.0; 3], |(below, above)| {
            let (down, up) = (
                above / below / (below + above),
                below / above / (below + above),
            );
            [-down, down - up, up]
        })
    }

    /// drift × V′ + ½ variance × V″. At an end, V is taken as straight and only an inward drift acts.
    pub(crate) fn generator(&self, index: usize, drift: f64, variance: f64) -> Weights {
        let nodes = &self.nodes;
        let (down, up) = match self.gaps(index) {
            Some((below, above)) => (
                (variance - drift * above) / (below * (below + above)),
                (variance + drift * below) / (above * (below + above)),
            ),
            None if index == 0 => (0.0, drift.max(0.0) / (nodes[1] - nodes[0])),
            None => (-drift.min(0.0) / (nodes[index] - nodes[index - 1]), 0.0),
        };
        [down, -down - up, up]
    }

    /// Half the width of the cell around a node; zero at the ends.
    pub(crate) fn half_cell(&self, index: usize) -> f64 {
        self.gaps(index)
            .map_or(0.0, |(below, above)| 0.25 * (below + above))
    }

    /// Lagrange's interpolation of `value(index)` at `x`.
    pub(crate) fn interpolate(&self, x: f64, value: impl Fn(usize) -> f64) -> f64 {
        let stencil = lagrange::Stencil::<POINTS>::among(&self.nodes, x);
        stencil.of_each(|index| value(stencil.nodes().start + index))
    }

    fn gaps(&self, index: usize) -> Option<(f64, f64)> {
        let (below, above) = (
            self.nodes[index.checked_sub(1)?],
            self.nodes.get(index + 1)?,
        );
        Some((self.nodes[index] - below, above - self.nodes[index]))
    }
}
