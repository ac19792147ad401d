//! Appendix A's scheme, on the grid that reproduces the tables. The paper does not state the grid.

use std::array::from_fn;
use std::iter::zip;

use crate::models::revolver::process::{BEST_STATE, Process};
use crate::numerics::lagrange::Stencil;
use crate::numerics::simd;
use crate::numerics::tridiagonal::Factors;

const NODES: usize = 61;
const TOP: usize = NODES - 1;
const SPACING: f64 = BEST_STATE / TOP as f64;
/// A period has 2² steps.
const SQUARINGS: u32 = 2;
const JUMP_SUBSTEPS: u32 = 64;

type Vector = [f64; NODES];

/// The matrix of transitions over one period. With so few nodes it is cheapest to hold it whole.
pub(crate) struct PaperGrid(Vec<Vector>);

impl PaperGrid {
    /// `None` if Crank-Nicolson's matrix is singular.
    pub(crate) fn new(process: &Process, period: f64) -> Option<Self> {
        let step = period / f64::from(1 << SQUARINGS);
        // Values diffuse and then jump. Equation 9 has the other order, which misses the tables.
        let matrix = Self::jumps(process, step).times(&Self::diffusion(process, step)?);
        Some(matrix.squared(SQUARINGS))
    }

    /// The weights of cubic interpolation at `state`.
    pub(crate) fn point_mass(state: f64) -> Vector {
        let mut masses = [0.0; NODES];
        Stencil::<4>::uniform(state / SPACING, NODES).deposit(1.0, &mut masses);
        masses
    }

    /// Each node's probability of default within one period.
    pub(crate) fn default_risks(&self) -> Vector {
        from_fn(|node| self.0[node][0])
    }

    /// The row vector times the matrix: where `masses` are one period later.
    pub(crate) fn advance(&self, masses: &Vector) -> Vector {
        simd::vectorized(
            #[inline(always)]
            || {
                let mut sums = [0.0; NODES];
                for (&mass, row) in zip(masses, &self.0) {
                    if mass != 0.0 {
                        for node in 0..NODES {
                            sums[node] += mass * row[node];
                        }
                    }
                }
                sums
            },
        )
    }

    fn times(&self, other: &Self) -> Self {
        Self(self.0.iter().map(|row| other.advance(row)).collect())
    }

    fn squared(self, times: u32) -> Self {
        (0..times).fold(self, |matrix, _| matrix.times(&matrix))
    }

    /// M of equation 8.
    fn jumps(process: &Process, step: f64) -> Self {
        let landing = |from: usize| -> Vector {
            let origin = process.jump_origin(from as f64 * SPACING);
            let below: [f64; NODES + 1] = from_fn(|node| match node {
                0 => 0.0,
                NODES => 1.0,
                _ => process.jump_below((node as f64 - 0.5) * SPACING - origin),
            });
            from_fn(|node| below[node + 1] - below[node])
        };
        let substep = step / f64::from(JUMP_SUBSTEPS);
        let chances: Vector = from_fn(|node| process.intensity(node as f64 * SPACING) * substep);
        if process.has_relative_jumps() {
            let row = |from: usize| {
                let chance = if from == 0 { 0.0 } else { chances[from] };
                let mut row = landing(from).map(|share| chance * share);
                row[from] += 1.0 - chance;
                row
            };
            return Self((0..NODES).map(row).collect()).squared(JUMP_SUBSTEPS.ilog2());
        }
        // Absolute jumps share one landing, so each substep costs less than a product of matrices.
        let landing = landing(0);
        let mut matrix = Self((0..NODES).map(unit).collect());
        for _ in 0..JUMP_SUBSTEPS {
            let landed = matrix.advance(&landing);
            let rows = zip(&mut matrix.0, chances).skip(1);
            for (row, chance) in rows.take_while(|(_, chance)| *chance > 0.0) {
                zip(row, &landed).for_each(|(entry, landed)| *entry += chance * (landed - *entry));
            }
        }
        matrix
    }

    /// C: one Crank-Nicolson step of equation 7, with the values quadratic at the top.
    fn diffusion(process: &Process, step: f64) -> Option<Self> {
        let spread = 0.25 * step * (process.sigma / SPACING) * (process.sigma / SPACING);
        let half_step: [[f64; 3]; NODES] = from_fn(|node| {
            let drift = 0.25 * step * process.drift(node as f64 * SPACING) / SPACING;
            match node {
                0 | TOP => [0.0; 3],
                _ => [spread - drift, -2.0 * spread, spread + drift],
            }
        });
        let factors = Factors::new(half_step.map(|[down, stay, up]| [-down, 1.0 - stay, -up]))?;
        let solve = |mut values: Vector| {
            factors.solve(&mut values);
            values
        };
        // Adding a multiple of the solution for a unit value at the top meets the condition there.
        let from_top = solve(unit(TOP));
        let excess = |v: &Vector| v[TOP] - 3.0 * (v[TOP - 1] - v[TOP - 2]) - v[TOP - 3];
        let column = |source: usize| -> Vector {
            let solved = solve(from_fn(|node| match (source + 1).wrapping_sub(node) {
                1 => 1.0 + half_step[node][1],
                side @ (0 | 2) => half_step[node][side],
                _ => 0.0,
            }));
            let multiple = excess(&solved) / excess(&from_top);
            from_fn(|node| solved[node] - multiple * from_top[node])
        };
        let columns: Vec<Vector> = (0..NODES).map(column).collect();
        let row = |node: usize| from_fn(|source| columns[source][node]);
        Some(Self((0..NODES).map(row).collect()))
    }
}

fn unit(node: usize) -> Vector {
    from_fn(|other| f64::from(other == node))
}
