//! The credit process as a Markov chain on a mesh, and its steps through time.

use std::iter::zip;

use super::landing::{self, Shifts};
use super::mesh::Mesh;
use super::resolvent::{Banded, Direction, Resolvent};
use crate::models::revolver::process::Process;
use crate::numerics::striped::{Matrix, Solver, Striped};
use crate::numerics::tridiagonal::Factors;
use crate::value::Refusal;

/// exp(z) = Σ cⱼ (1 − γz)^−(j+1) to fifth order, with 1/γ a zero of Laguerre's fifth polynomial.
///
/// Unlike Crank-Nicolson, this damps a discontinuity at once, and it too needs only one matrix.
const GAMMA: f64 = 0.278_053_841_136_452_3;
const COEFFICIENTS: [f64; 5] = [
    1.913_472_162_527_492,
    -9.035_312_527_939_016,
    14.110_114_916_751_414,
    -7.364_606_670_836_468,
    1.376_332_119_496_578_7,
];
/// Added to a starting vector, this keeps its tails from becoming subnormal, and so slow.
const FLOOR: f64 = 1e-150;

/// Node 0 absorbs and the top reflects. The generator is tridiagonal, plus the arrivals of jumps.
pub(crate) struct Chain {
    mesh: Mesh,
    /// The rate of leaving each node, negated.
    diagonal: Striped,
    /// The rates of moving from each node to the one below, and back.
    down: Striped,
    back_up: Striped,
    jumps: Jumps,
}

enum Jumps {
    /// Where a jump lands does not depend on where it began: the matrix is `intensity` × `landing`ᵀ.
    Absolute {
        intensity: Striped,
        landing: Striped,
    },
    Relative(Shifts),
}

impl Chain {
    /// The chains on `mesh` and on the one twice as fine.
    pub(crate) fn pair(process: &Process, mesh: Mesh) -> [Self; 2] {
        let [coarse, fine] = mesh.pair();
        let mut intensity = process.intensities(fine.spacing, fine.nodes);
        intensity[0] = 0.0;
        let every_other: Vec<f64> = intensity.iter().copied().step_by(2).collect();
        [
            Self::new(process, coarse, &every_other),
            Self::new(process, fine, &intensity),
        ]
    }

    fn new(process: &Process, mesh: Mesh, intensity: &[f64]) -> Self {
        let per_state = 1.0 / mesh.spacing;
        let diffusion = 0.5 * (process.sigma * per_state) * (process.sigma * per_state);
        let drift = |node: i32| 0.5 * process.drift(f64::from(node) * mesh.spacing) * per_state;
        let nodes = mesh.nodes as i32;
        let mut down: Vec<f64> = (0..nodes).map(|node| diffusion - drift(node)).collect();
        // The rate of moving up from each node stands one place later.
        let mut up: Vec<f64> = (-1..nodes).map(|node| diffusion + drift(node)).collect();
        (down[0], up[0], up[1], up[mesh.nodes]) = (0.0, 0.0, 0.0, 0.0);
        // The top node has half a cell.
        down[mesh.nodes - 1] *= 2.0;
        let diagonal: Vec<f64> = zip(zip(&down, &up[1..]), intensity)
            .map(|((down, up), intensity)| -(down + up + intensity))
            .collect();
        let jumps = if process.has_relative_jumps() {
            Jumps::Relative(Shifts::new(process, mesh, intensity))
        } else {
            let landing = landing::shares(process, mesh.spacing, 0..=nodes as isize - 1);
            Jumps::Absolute {
                intensity: Striped::new(intensity),
                landing: Striped::new(&landing),
            }
        };
        Self {
            mesh,
            diagonal: Striped::new(&diagonal),
            down: Striped::new(&down),
            back_up: Striped::new(&up[..mesh.nodes]),
            jumps,
        }
    }

    /// The value of 1 paid in default.
    pub(crate) fn default_indicator(&self) -> Striped {
        self.point_mass(0.0)
    }

    /// The probabilities of a borrower known to be in `state`.
    pub(crate) fn point_mass(&self, state: f64) -> Striped {
        let mut masses = vec![FLOOR; self.mesh.nodes];
        self.mesh.stencil(state).deposit(1.0, &mut masses);
        Striped::new(&masses)
    }

    /// Factors the matrix for steps of `years`.
    pub(crate) fn step(&self, years: f64, direction: Direction) -> Result<Step<'_>, Refusal> {
        self.resolvent(GAMMA * years, direction).map(Step)
    }

    /// The inverse of 1 − `scale` × the generator.
    pub(super) fn resolvent(
        &self,
        scale: f64,
        direction: Direction,
    ) -> Result<Resolvent<'_>, Refusal> {
        let resolvent = match &self.jumps {
            Jumps::Absolute { intensity, landing } => {
                let generator = Matrix {
                    diagonal: &self.diagonal,
                    below: &self.down,
                    above: &self.back_up,
                    column: intensity,
                    row: landing,
                };
                let matrix = match direction {
                    Direction::Backward => generator,
                    Direction::Forward => generator.transposed(),
                };
                Solver::new(matrix, scale).map(Resolvent::RankOne)
            }
            Jumps::Relative(shifts) => self.tridiagonal(scale, direction).map(|tridiagonal| {
                Resolvent::Banded(Banded {
                    tridiagonal,
                    shifts,
                    scale,
                    direction,
                })
            }),
        };
        resolvent
            .ok_or_else(|| Refusal::new("`sigma`, `kappa` or `lambda0` is too large to solve for"))
    }

    /// The factors of 1 − `scale` × the generator's tridiagonal part.
    fn tridiagonal(&self, scale: f64, direction: Direction) -> Option<Factors> {
        let [below, above] = match direction {
            Direction::Backward => [&self.down, &self.back_up],
            Direction::Forward => [&self.back_up, &self.down],
        }
        .map(Striped::to_vec);
        let above = above.into_iter().skip(1).chain([0.0]);
        let rows = zip(self.diagonal.to_vec(), zip(below, above));
        Factors::new(rows.map(|(diagonal, (below, above))| {
            [-scale * below, 1.0 - scale * diagonal, -scale * above]
        }))
    }
}

/// A time step of one length, in one direction.
pub(crate) struct Step<'a>(Resolvent<'a>);

impl Step<'_> {
    pub(crate) fn take(&mut self, count: usize, vector: &mut Striped) {
        for _ in 0..count {
            self.0.apply(&COEFFICIENTS, vector);
        }
    }
}
