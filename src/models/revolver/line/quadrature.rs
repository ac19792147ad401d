//! The few points that stand for the whole density of a borrower's states.

use std::sync::LazyLock;

use super::exposure::Exposure;
use crate::models::revolver::grid::Sextic;
use crate::numerics::quadrature::GaussLegendre;
use crate::numerics::simd;

/// A panel has two cells, or up to this many where it spans no more than the risk and argument below.
const MAX_CELLS: usize = 10;
const PANEL_RISK: f64 = 3e-4;
const PANEL_ARGUMENT: f64 = 1.5;
/// A panel in which drawdown switches sharply is cut into at most this many parts.
const MAX_PARTS: f64 = 64.0;

/// Weights and one-period risks: the atoms, then Gauss's rule on panels of the density.
///
/// Drawdown is Φ of `argument`, up to a shift. The points do not depend on that shift, so they serve
/// every spread.
pub(super) fn points(exposure: &Exposure, argument: impl Fn(f64) -> f64) -> (Vec<f64>, Vec<f64>) {
    static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(3));
    let Exposure {
        atoms,
        density,
        risks: nodal,
        ..
    } = exposure;
    let (mut weights, mut risks): (Vec<f64>, Vec<f64>) = atoms.iter().copied().unzip();
    let argument = |node: usize| argument(nodal[node].clamp(0.0, 1.0));
    let mut from = 0;
    while from + 1 < nodal.len() {
        let at_start = argument(from);
        let calm = |&to: &usize| {
            (nodal[to] - nodal[from]).abs() <= PANEL_RISK
                && (argument(to) - at_start).abs() <= PANEL_ARGUMENT
        };
        let ends = (from + 4..nodal.len().min(from + MAX_CELLS + 1)).step_by(2);
        let to = ends.take_while(calm).last().unwrap_or(from + 2);
        let parts = simd::min(
            (argument(to) - at_start).abs() / PANEL_ARGUMENT + 1.0,
            MAX_PARTS,
        ) as u32;
        let edge =
            |part: u32| from as f64 + (to - from) as f64 * f64::from(part) / f64::from(parts);
        for (position, weight) in
            (0..parts).flat_map(|part| RULE.points(edge(part), edge(part + 1)))
        {
            let stencil = Sextic::uniform(position, nodal.len());
            weights.push(weight * stencil.of(density).max(0.0));
            risks.push(stencil.of(nodal).clamp(0.0, 1.0));
        }
        from = to;
    }
    (weights, risks)
}
