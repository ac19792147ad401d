//! The few points that stand for the whole density of a borrower's states.

use std::sync::LazyLock;

use super::exposure::{Density, Exposure, Point};
use super::rates::Market;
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

/// The atoms, then Gauss's rule on panels of each density.
///
/// Drawdown is Φ of `argument`, a function of the rates and the risk, up to a shift. The points do
/// not depend on that shift, so they serve every spread.
pub(super) fn points(exposure: &Exposure, argument: impl Fn(Market, f64) -> f64) -> Vec<Point> {
    let Exposure {
        atoms,
        densities,
        risks,
        ..
    } = exposure;
    let mut points = Vec::with_capacity(atoms.len() + 2 * risks.len() * densities.len());
    points.extend(atoms);
    for density in densities {
        let argument = |node: usize| argument(density.band.market, risks[node].clamp(0.0, 1.0));
        add_panels(&mut points, density, risks, argument);
    }
    points
}

fn add_panels(
    points: &mut Vec<Point>,
    density: &Density,
    nodal: &[f64],
    argument: impl Fn(usize) -> f64,
) {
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
                points.push(point(density, nodal, from - 2, stencil, *weight));
            }
        } else {
            let edge =
                |part: u32| from as f64 + (to - from) as f64 * f64::from(part) / f64::from(parts);
            for (position, weight) in
                (0..parts).flat_map(|part| RULE.points(edge(part), edge(part + 1)))
            {
                let stencil = Sextic::uniform(position, nodal.len());
                points.push(point(density, nodal, 0, &stencil, weight));
            }
        }
        from = to;
    }
}

/// The point of a `stencil` whose nodes count from `origin`.
#[inline(always)]
fn point(density: &Density, risks: &[f64], origin: usize, stencil: &Sextic, weight: f64) -> Point {
    let here = stencil.of(&density.weights[origin..]);
    Point {
        weight: weight * here.max(0.0),
        risk: stencil.of(&risks[origin..]).clamp(0.0, 1.0),
        market: match &density.discounted {
            Some(discounted) => density
                .band
                .market_at(here, stencil.of(&discounted[origin..])),
            None => density.band.market,
        },
    }
}
