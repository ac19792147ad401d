//! Where the borrower will be at the start of each period.
//!
//! Appendix C works back from maturity, once for each payoff. The transpose of that recursion runs
//! forward from today, once, and gives weights that value every payoff: each leg, at any spread.

use std::iter::zip;

use super::rates::{Band, Market};
use super::sweep::{Pace, Plan, Sweep};
use crate::models::revolver::grid::{
    Chain, Demand, Mesh, PaperGrid, Series, extrapolate, extrapolate_nodes,
};
use crate::models::revolver::process::Process;
use crate::numerics::least_squares::dot;
use crate::numerics::striped::Striped;
use crate::value::Refusal;

/// How far outside 0 to 1 a probability on the paper's grid may stray.
const STRAY: f64 = 0.05;
/// How far the one-period discount factors of a band may differ.
const BAND_WIDTH: f64 = 0.004;
/// With more weightings than this, time steps cost less than the series.
const MAX_SERIES_SUMS: usize = 16;
/// A limit on the nodes times the bands, each of which has weights of its own.
const MAX_WEIGHTS: usize = 4_000_000;

/// Borrowers in one state, at the start of periods with the same rates.
#[derive(Clone, Copy)]
pub(super) struct Point {
    /// Their probability, discounted to today.
    pub(super) weight: f64,
    /// Their probability of default within the period.
    pub(super) risk: f64,
    pub(super) market: Market,
}

/// The weight of one cell's width at each node, over a band of periods. It is smooth.
pub(super) struct Density {
    pub(super) band: Band,
    pub(super) weights: Vec<f64>,
    /// The same, discounted from the end of each period, unless the band is uniform.
    pub(super) discounted: Option<Vec<f64>>,
}

pub(super) struct Exposure {
    /// Today's probability of default within one period.
    pub(super) risk_today: f64,
    /// The probability of default within the term.
    pub(super) default_probability: f64,
    /// Points known exactly.
    pub(super) atoms: Vec<Point>,
    pub(super) densities: Vec<Density>,
    /// The one-period risk at each node of the densities.
    pub(super) risks: Vec<f64>,
}

impl Exposure {
    /// The paper's nodes are atoms, and today's state is interpolated among them like any other.
    pub(super) fn on_paper_grid(grid: Option<&PaperGrid>, sweep: Sweep) -> Result<Self, Refusal> {
        let unstable = || {
            Refusal::new(
                "the paper's grid is unstable at this `sigma`, `kappa`, `state_mean`, `lambda0` and \
                 `periods_per_year`: use `method: converged`",
            )
        };
        let grid = grid.ok_or_else(unstable)?;
        let risks = grid.default_risks();
        let bands = sweep.rates.bands(0, 0.0);
        check_size(&bands, risks.len())?;
        let today = PaperGrid::point_mass(sweep.state);
        let (mut masses, mut weighted) = (today, today);
        let mut atoms = Vec::with_capacity(bands.len() * risks.len());
        for (band, weighting) in zip(&bands, sweep.rates.weightings(&bands)) {
            let mut weights = today.map(|_| 0.0);
            for (index, present) in (weighting.first..).zip(weighting.weights) {
                if index > 0 {
                    masses = grid.advance(&masses);
                    if sweep.counts_twice {
                        zip(&mut weighted, risks).for_each(|(mass, risk)| *mass *= 1.0 - risk);
                        weighted = grid.advance(&weighted);
                    } else {
                        weighted = masses;
                        weighted[0] = 0.0;
                    }
                }
                zip(&mut weights, weighted).for_each(|(weight, mass)| *weight += present * mass);
            }
            atoms.extend(zip(weights, risks).map(|(weight, risk)| Point {
                weight,
                risk: risk.min(1.0),
                market: band.market,
            }));
        }
        let default_probability = dot(&masses, &risks);
        let plausible = |probability: &f64| (-STRAY..=1.0 + STRAY).contains(probability);
        if !risks.iter().chain([&default_probability]).all(plausible) {
            return Err(unstable());
        }
        Ok(Self {
            risk_today: dot(&today, &risks).clamp(0.0, 1.0),
            default_probability: default_probability.clamp(0.0, 1.0),
            atoms,
            densities: Vec::new(),
            risks: Vec::new(),
        })
    }

    /// Today's state is an atom, as is default if it counts twice; the rest is a density.
    pub(super) fn converged(
        process: &Process,
        period: f64,
        refine: usize,
        sweep: Sweep,
    ) -> Result<Self, Refusal> {
        let (rates, periods) = (sweep.rates, sweep.rates.periods());
        let demand = Demand {
            state: sweep.state,
            shortest: period,
            horizon: period * periods as f64,
            refine,
            names: "maturity periods_per_year",
        };
        let mut pace = Pace::default();
        let mesh = Mesh::new(process, &demand, |drift| {
            pace = Pace::new(process, drift, period, refine);
            pace.steps(sweep)
        })?;
        let [_, fine_mesh] = mesh.pair();
        // No density smooths the drawdown of the atom in default, so its periods stay apart.
        let width = f64::from(!sweep.counts_twice) * BAND_WIDTH / (refine * refine) as f64;
        let bands = rates.bands(1, width);
        check_size(&bands, fine_mesh.nodes)?;
        let weightings = rates.weightings(&bands);
        let series = if rates.is_flat() {
            Some(Series::flat(
                period,
                periods,
                rates.markets[0].discount,
                refine,
            ))
        } else {
            (weightings.len() <= MAX_SERIES_SUMS)
                .then(|| Series::weighted(period, periods, &weightings, refine))
        };
        let plan = Plan {
            sweep,
            period,
            pace,
            weightings,
            series,
        };
        let [coarse, fine] = Chain::pair(process, mesh);
        let (coarse, fine) = (plan.solve(&coarse)?, plan.solve(&fine)?);

        let risks = extrapolate_nodes(&coarse.risks, &fine.risks);
        let risk_today = fine_mesh.stencil(sweep.state).of(&risks).clamp(0.0, 1.0);
        let mut atoms = vec![Point {
            weight: 1.0,
            risk: risk_today,
            market: rates.markets[0],
        }];
        let mut sums = zip(&coarse.sums, &fine.sums).map(|(coarse, fine)| {
            let in_default = extrapolate(coarse.get(0), fine.get(0)).max(0.0);
            (
                in_default,
                extrapolate_nodes(&density(coarse, 0.5), &density(fine, 1.0)),
            )
        });
        let (mut densities, mut bands) = (Vec::new(), bands.into_iter());
        while let Some((band, (in_default, weights))) = bands.next().zip(sums.next()) {
            if sweep.counts_twice {
                atoms.push(Point {
                    weight: in_default,
                    risk: 1.0,
                    market: band.market,
                });
            }
            let discounted = (!band.is_uniform()).then(|| sums.next()).flatten();
            densities.push(Density {
                band,
                weights,
                discounted: discounted.map(|(_, weights)| weights),
            });
        }
        let default_probability = extrapolate(coarse.defaulted, fine.defaulted).clamp(0.0, 1.0);
        Ok(Self {
            risk_today,
            default_probability,
            atoms,
            densities,
            risks,
        })
    }
}

fn check_size(bands: &[Band], nodes: usize) -> Result<(), Refusal> {
    if bands.len() * nodes > MAX_WEIGHTS {
        return Err(Refusal::new(format!(
            "{} periods with rates of their own, on {nodes} nodes each, pass the limit of \
             {MAX_WEIGHTS}: lower `maturity`, `periods_per_year` or `refine`, or use a flat `rate`",
            bands.len()
        )));
    }
    Ok(())
}

/// The weights of borrowers not in default, over `cells` of the width of a cell.
fn density(weights: &Striped, cells: f64) -> Vec<f64> {
    let mut density = weights.to_vec();
    density.iter_mut().for_each(|weight| *weight *= cells);
    let top = density.len() - 1;
    density[0] = 0.0;
    density[top] *= 2.0;
    density
}
