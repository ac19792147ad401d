//! The credit process as a Markov chain on a mesh, and its steps through time.

use std::iter::zip;

use super::Mesh;
use crate::models::revolver::process::Process;
use crate::numerics::striped::{Matrix, Solver, Striped};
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

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    /// Values move back from the future.
    Backward,
    /// Probabilities move on from today.
    Forward,
}

/// Node 0 absorbs and the top reflects. Where a jump lands does not depend on where it began, so the
/// generator is tridiagonal plus `intensity` × `landing`ᵀ.
pub(crate) struct Chain {
    mesh: Mesh,
    /// The rate of leaving each node, negated.
    diagonal: Striped,
    /// The rates of moving from each node to the one below, and back.
    down: Striped,
    back_up: Striped,
    intensity: Striped,
    landing: Striped,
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
        Self {
            mesh,
            diagonal: Striped::new(&diagonal),
            down: Striped::new(&down),
            back_up: Striped::new(&up[..mesh.nodes]),
            intensity: Striped::new(intensity),
            landing: Striped::new(&landing(process, mesh)),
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
    pub(crate) fn step(&self, years: f64, direction: Direction) -> Result<Step, Refusal> {
        self.resolvent(GAMMA * years, direction).map(Step)
    }

    /// The inverse of 1 − `scale` × the generator.
    pub(super) fn resolvent(&self, scale: f64, direction: Direction) -> Result<Solver, Refusal> {
        let generator = Matrix {
            diagonal: &self.diagonal,
            below: &self.down,
            above: &self.back_up,
            column: &self.intensity,
            row: &self.landing,
        };
        let matrix = match direction {
            Direction::Backward => generator,
            Direction::Forward => generator.transposed(),
        };
        Solver::new(matrix, scale)
            .ok_or_else(|| Refusal::new("`sigma`, `kappa` or `lambda0` is too large to solve for"))
    }
}

/// A time step of one length, in one direction.
pub(crate) struct Step(Solver);

impl Step {
    pub(crate) fn take(&mut self, count: usize, vector: &mut Striped) {
        for _ in 0..count {
            self.0.apply(&COEFFICIENTS, vector);
        }
    }
}

/// Each node's share of the jumps. A jump into a cell is split between its ends, keeping its mean.
///
/// Rounding to the nearest node instead would leave an error that extrapolation cannot cancel.
fn landing(process: &Process, mesh: Mesh) -> Vec<f64> {
    let mut shares = vec![0.0; mesh.nodes];
    let [low, high] = process.landing_range().map(|end| end / mesh.spacing);
    let mut below = process.lands_below(0.0);
    shares[0] = below;
    for cell in 0..mesh.nodes - 1 {
        if below == 1.0 {
            break;
        }
        let next = process.lands_below((cell + 1) as f64 * mesh.spacing);
        let [from, to] = [low, high].map(|end| (end - cell as f64).clamp(0.0, 1.0));
        let upper = (next - below) * 0.5 * (from + to);
        shares[cell] += next - below - upper;
        shares[cell + 1] += upper;
        below = next;
    }
    shares[mesh.nodes - 1] += 1.0 - below;
    shares
}
