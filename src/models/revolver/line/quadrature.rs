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

static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(3));
/// By its number of cells, the stencils and weights of a whole panel that starts at node 2.
static PANELS: LazyLock<[Vec<(Sextic, f64)>; MAX_CELLS + 1]> = LazyLock::new(|| {
    let stencil = |(position, weight)| (Sextic::uniform(position, usize::MAX), weight);
    std::array::from_fn(|cells| RULE.points(2.0, 2.0 + cells as f64).map(stencil).collect())
});

/// Weights and one-period risks.
type Points = (Vec<f64>, Vec<f64>);

/// The atoms, then Gauss's rule on panels of the density.
///
/// Drawdown is Φ of `argument`, up to a shift. The points do not depend on that shift, so they serve
/// every spread.
pub(super) fn points(exposure: &Exposure, argument: impl Fn(f64) -> f64) -> Points {
    let Exposure {
        atoms,
        density,
        risks: nodal,
        ..
    } = exposure;
    let capacity = atoms.len() + 2 * nodal.len();
    let mut points = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
    points.extend(atoms.iter().copied());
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
        if parts == 1 && from >= 2 && to + 3 <= nodal.len() {
            for (stencil, weight) in &PANELS[to - from] {
                add(
                    &mut points,
                    stencil,
                    *weight,
                    [&density[from - 2..], &nodal[from - 2..]],
                );
            }
        } else {
            let edge =
                |part: u32| from as f64 + (to - from) as f64 * f64::from(part) / f64::from(parts);
            for (position, weight) in
                (0..parts).flat_map(|part| RULE.points(edge(part), edge(part + 1)))
            {
                add(
                    &mut points,
                    &Sextic::uniform(position, nodal.len()),
                    weight,
                    [density, nodal],
                );
            }
        }
        from = to;
    }
    points
}

#[inline(always)]
fn add(points: &mut Points, stencil: &Sextic, weight: f64, [density, risks]: [&[f64]; 2]) {
    points.0.push(weight * stencil.of(density).max(0.0));
    points.1.push(stencil.of(risks).clamp(0.0, 1.0));
}
