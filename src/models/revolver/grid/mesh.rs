//! Where the nodes of the converged grid go, and how many are too many.

use std::collections::BTreeSet;

use crate::models::revolver::process::{JUMP_FREE, Process};
use crate::numerics::lagrange::Stencil;
use crate::value::Refusal;

/// Limits on the finer mesh: its nodes, and its nodes times the time steps.
const MAX_NODES: f64 = 200_000.0;
const MAX_NODE_STEPS: f64 = 400_000_000.0;

/// Interpolation through six nodes, whose error is of higher order than the extrapolated grid's.
pub(crate) type Sextic = Stencil<6>;

/// What a contract needs of the mesh.
pub(crate) struct Demand {
    /// The best state whose value is wanted.
    pub(crate) state: f64,
    /// The shortest time in years over which default must be resolved.
    pub(crate) shortest: f64,
    pub(crate) horizon: f64,
    pub(crate) refine: usize,
    /// The contract's inputs that set these times, separated by spaces, for a refusal.
    pub(crate) names: &'static str,
}

/// Evenly spaced nodes from default upward. One stands at the kink of the jump intensity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mesh {
    pub(crate) spacing: f64,
    pub(crate) nodes: usize,
}

impl Mesh {
    /// The coarser mesh. `steps` gives the number of time steps for the strongest drift on it.
    pub(crate) fn new(
        process: &Process,
        demand: &Demand,
        steps: impl FnOnce(f64) -> f64,
    ) -> Result<Self, Refusal> {
        let Process {
            sigma,
            kappa,
            state_mean,
            lambda0,
            delta,
            jump_sd,
            ..
        } = *process;
        let if_jumps = |value: f64| if lambda0 > 0.0 { value } else { 0.0 };
        let if_reverting = |value: f64| if kappa > 0.0 { value } else { 0.0 };

        // The top reflects, so a path must travel the margin twice for it to matter.
        let margin = sigma * f64::min(3.0 * demand.horizon.sqrt(), 3.5 / kappa.sqrt());
        let highest_landing = process.jump_origin(JUMP_FREE) + process.jump_range()[1];
        let (highest, raised_by) = greatest([
            (demand.state.max(JUMP_FREE), "sigma"),
            (if_jumps(highest_landing), "jump_mean jump_sd"),
            (if_reverting(state_mean), "state_mean"),
        ]);
        let top = highest + margin;
        let drift = kappa * f64::max(state_mean, top - state_mean);

        // Nodes per unit of state that each feature of the solution needs.
        let diffusion = 5.0 / (sigma * demand.shortest.sqrt());
        let (density, set_by) = greatest([
            (diffusion, "sigma"),
            (8.0, "sigma"),
            (
                if_jumps(f64::min(2.0 / jump_sd, 3.0 * diffusion)),
                "sigma jump_sd",
            ),
            (if_jumps(6.0 * delta), "delta"),
            (8.0 * lambda0.sqrt() / sigma, "lambda0 sigma"),
            (8.0 * kappa.sqrt() / sigma, "kappa sigma"),
            (2.0 * drift / sigma / sigma, "kappa sigma"),
            (
                10.0 * kappa * state_mean / sigma / sigma,
                "kappa state_mean sigma",
            ),
        ]);
        let refine = demand.refine as f64;
        let spacing = JUMP_FREE / (JUMP_FREE * density).ceil();
        let cells = (top / spacing).ceil() * refine;

        let refuse = |limit: f64, what: &str, also: &str| {
            let causes = [set_by, raised_by, also, demand.names, "refine"].join(" ");
            let causes: BTreeSet<&str> = causes.split_whitespace().collect();
            Err(Refusal::new(format!(
                "an accurate grid would pass the limit of {limit} {what}: \
                 choose a less extreme `{}`",
                Vec::from_iter(causes).join("` or `")
            )))
        };
        let fine_nodes = 2.0 * cells + 1.0;
        if fine_nodes > MAX_NODES || fine_nodes.is_nan() {
            return refuse(MAX_NODES, "nodes", "");
        }
        let steps = steps(drift);
        let effort = relative_effort(process, fine_nodes / top, top, demand.horizon / steps);
        if fine_nodes * steps * effort > MAX_NODE_STEPS {
            let (_, hurried_by) = greatest([
                (1.0, ""),
                (kappa, "kappa"),
                (lambda0, "lambda0"),
                (effort, "jump_mode jump_sd lambda0"),
            ]);
            return refuse(MAX_NODE_STEPS, "nodes times steps", hurried_by);
        }
        Ok(Self {
            spacing: spacing / refine,
            nodes: cells as usize + 1,
        })
    }

    /// A mesh as long, with about a `factor`th of the nodes.
    pub(crate) fn thinned(self, factor: f64) -> Self {
        let spacing = JUMP_FREE / ((JUMP_FREE / self.spacing).round() / factor).ceil();
        let top = self.spacing * (self.nodes - 1) as f64;
        Self {
            spacing,
            nodes: (top / spacing).ceil() as usize + 1,
        }
    }

    /// This mesh, then the one with a further node in each cell.
    pub(crate) fn pair(self) -> [Self; 2] {
        let fine = Self {
            spacing: self.spacing / 2.0,
            nodes: 2 * self.nodes - 1,
        };
        [self, fine]
    }

    pub(crate) fn stencil(self, state: f64) -> Sextic {
        let position = f64::min(state / self.spacing, (self.nodes - 1) as f64);
        Sextic::uniform(position, self.nodes)
    }
}

/// Roughly how many times the work relative jumps make of a step of `years`, or else 1.
fn relative_effort(process: &Process, density: f64, top: f64, years: f64) -> f64 {
    if !process.has_relative_jumps() {
        return 1.0;
    }
    let [low, high] = process.jump_range().map(|end| end.clamp(-JUMP_FREE, top));
    let passes = 4.0 + 10.0 * process.lambda0 * years;
    passes * (1.0 + (high - low) * density / 100.0)
}

/// Richardson's extrapolation: it cancels the error that falls with the square of the spacing.
pub(crate) fn extrapolate(coarse: f64, fine: f64) -> f64 {
    fine + (fine - coarse) / 3.0
}

/// [`extrapolate`] at each node of the finer mesh, interpolating on the coarser.
pub(crate) fn extrapolate_nodes(coarse: &[f64], fine: &[f64]) -> Vec<f64> {
    let inner = Sextic::uniform(2.5, 6);
    let mut values = fine.to_vec();
    let (cells, top) = values.as_chunks_mut();
    for (cell, [node, middle]) in cells.iter_mut().enumerate() {
        let between = match coarse.get(cell.wrapping_sub(2)..cell + 4) {
            Some(around) => inner.of(around),
            None => Sextic::uniform(cell as f64 + 0.5, coarse.len()).of(coarse),
        };
        (*node, *middle) = (
            extrapolate(coarse[cell], *node),
            extrapolate(between, *middle),
        );
    }
    top[0] = extrapolate(coarse[cells.len()], top[0]);
    values
}

/// The first entry with the greatest number.
fn greatest<const N: usize>(entries: [(f64, &'static str); N]) -> (f64, &'static str) {
    let greater = |best: (f64, &'static str), entry: (f64, &'static str)| {
        if entry.0 > best.0 { entry } else { best }
    };
    entries.into_iter().fold((0.0, ""), greater)
}
