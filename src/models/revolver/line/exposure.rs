//! Where the borrower will be at the start of each period.
//!
//! Appendix C works back from maturity, once for each payoff. The transpose of that recursion runs
//! forward from today, once, and gives weights that value every payoff: each leg, at any spread.

use std::iter::zip;

use crate::models::revolver::grid::{
    Chain, Demand, Direction, Mesh, PaperGrid, Series, extrapolate, extrapolate_nodes,
};
use crate::models::revolver::process::Process;
use crate::numerics::least_squares::dot;
use crate::numerics::striped::Striped;
use crate::value::Refusal;

/// The periods that take short steps, while the point mass of today spreads out.
const OPENING_PERIODS: usize = 2;
/// How far outside 0 to 1 a probability on the paper's grid may stray.
const STRAY: f64 = 0.05;

/// What the weights depend on, beside the process and the length of a period.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    pub(super) state: f64,
    pub(super) periods: usize,
    /// The riskless discount factor of one period.
    pub(super) discount: f64,
    /// As in the tables: a borrower in default draws and loses again, and survival applies twice.
    pub(super) counts_twice: bool,
}

pub(super) struct Exposure {
    /// Today's probability of default within one period.
    pub(super) risk_today: f64,
    /// The probability of default within the term.
    pub(super) default_probability: f64,
    /// Points known exactly: a weight, and the one-period risk there.
    pub(super) atoms: Vec<(f64, f64)>,
    /// By node: the weight of one cell's width, and the one-period risk. Both are smooth.
    pub(super) density: Vec<f64>,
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
        let today = PaperGrid::point_mass(sweep.state);
        let (mut masses, mut weighted, mut weights) = (today, today, today);
        let mut discount = 1.0;
        for _ in 1..sweep.periods {
            masses = grid.advance(&masses);
            if sweep.counts_twice {
                zip(&mut weighted, risks).for_each(|(mass, risk)| *mass *= 1.0 - risk);
                weighted = grid.advance(&weighted);
            } else {
                weighted = masses;
                weighted[0] = 0.0;
            }
            discount *= sweep.discount;
            zip(&mut weights, weighted).for_each(|(weight, mass)| *weight += discount * mass);
        }
        let default_probability = dot(&masses, &risks);
        let plausible = |probability: &f64| (-STRAY..=1.0 + STRAY).contains(probability);
        if !risks.iter().chain([&default_probability]).all(plausible) {
            return Err(unstable());
        }
        Ok(Self {
            risk_today: dot(&today, &risks).clamp(0.0, 1.0),
            default_probability: default_probability.clamp(0.0, 1.0),
            atoms: zip(weights, risks.map(|risk| risk.min(1.0))).collect(),
            density: Vec::new(),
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
        let demand = Demand {
            state: sweep.state,
            shortest: period,
            horizon: period * sweep.periods as f64,
            refine,
            names: "maturity periods_per_year",
        };
        let mut pace = Pace::default();
        let mesh = Mesh::new(process, &demand, |drift| {
            pace = Pace::new(process, drift, period, refine);
            let (opening, later) = (pace.opening as f64, pace.later as f64);
            let per_period = later + f64::from(sweep.counts_twice) * opening;
            (OPENING_PERIODS + 1) as f64 * opening + per_period * sweep.periods as f64
        })?;
        let [coarse, fine] = Chain::pair(process, mesh);
        let series = Series::new(period, sweep.periods, sweep.discount, refine);
        let solve = |chain| Solution::new(chain, &series, period, pace, sweep);
        let (coarse, fine) = (solve(&coarse)?, solve(&fine)?);

        let risks = extrapolate_nodes(&coarse.risks, &fine.risks);
        let density = extrapolate_nodes(&coarse.density(0.5), &fine.density(1.0));
        let [_, mesh] = mesh.pair();
        let risk_today = mesh.stencil(sweep.state).of(&risks).clamp(0.0, 1.0);
        let mut atoms = vec![(1.0, risk_today)];
        if sweep.counts_twice {
            atoms.push((
                extrapolate(coarse.weights[0], fine.weights[0]).max(0.0),
                1.0,
            ));
        }
        let default_probability = extrapolate(coarse.defaulted, fine.defaulted).clamp(0.0, 1.0);
        Ok(Self {
            risk_today,
            default_probability,
            atoms,
            density,
            risks,
        })
    }
}

/// Time steps per period.
#[derive(Clone, Copy, Default)]
struct Pace {
    opening: usize,
    later: usize,
}

impl Pace {
    fn new(process: &Process, drift: f64, period: f64, refine: usize) -> Self {
        // How far drift outruns diffusion in a period, and how many jumps and reversions one holds.
        let hurry =
            drift * period.sqrt() / process.sigma + (process.lambda0 + process.kappa) * period;
        let steps = |count: f64| (count.ceil() * refine as f64) as usize;
        Self {
            opening: steps(5.5 + 4.0 * hurry),
            later: steps(0.5 + 1.5 * hurry),
        }
    }
}

/// One chain's results, by node.
struct Solution {
    risks: Vec<f64>,
    /// The discounted probabilities at the start of each period but the first, summed.
    weights: Vec<f64>,
    defaulted: f64,
}

impl Solution {
    /// The weights of borrowers not in default, over `cells` of the width of a cell.
    fn density(&self, cells: f64) -> Vec<f64> {
        let mut density: Vec<f64> = self.weights.iter().map(|weight| cells * weight).collect();
        density[0] = 0.0;
        density[self.weights.len() - 1] *= 2.0;
        density
    }

    fn new(
        chain: &Chain,
        series: &Series,
        period: f64,
        pace: Pace,
        sweep: Sweep,
    ) -> Result<Self, Refusal> {
        let mut risks = chain.default_indicator();
        let mut backward = chain.step(period / pace.opening as f64, Direction::Backward)?;
        backward.take(pace.opening, &mut risks);
        let risks = risks.to_vec();
        let (mut weights, defaulted) = match series.sum(chain, sweep.state) {
            Some(sums) => sums,
            None => by_steps(chain, period, pace, sweep)?,
        };
        if sweep.counts_twice {
            weights = counted_twice(chain, &risks, period, pace, sweep)?;
        }
        Ok(Self {
            risks,
            weights: weights.to_vec(),
            defaulted,
        })
    }
}

/// What [`Series::sum`] gives, where it does not converge.
fn by_steps(
    chain: &Chain,
    period: f64,
    pace: Pace,
    sweep: Sweep,
) -> Result<(Striped, f64), Refusal> {
    let step = |count: usize| chain.step(period / count as f64, Direction::Forward);
    let (mut opening, mut later) = (step(pace.opening)?, step(pace.later)?);
    let mut masses = chain.point_mass(sweep.state);
    let (mut weights, mut discount) = (masses.zeroed(), 1.0);
    for index in 0..sweep.periods {
        if index > 0 {
            discount *= sweep.discount;
            weights.add_multiple(discount, &masses);
        }
        if index < OPENING_PERIODS {
            opening.take(pace.opening, &mut masses);
        } else {
            later.take(pace.later, &mut masses);
        }
    }
    Ok((weights, masses.get(0)))
}

/// The weights of the tables' recursion, in which survival applies twice.
fn counted_twice(
    chain: &Chain,
    risks: &[f64],
    period: f64,
    pace: Pace,
    sweep: Sweep,
) -> Result<Striped, Refusal> {
    let survival = Striped::new(&risks.iter().map(|risk| 1.0 - risk).collect::<Vec<_>>());
    // The product has a steep edge next to default, so every period takes short steps.
    let mut step = chain.step(period / pace.opening as f64, Direction::Forward)?;
    let mut masses = chain.point_mass(sweep.state);
    let (mut weights, mut discount) = (masses.zeroed(), 1.0);
    for _ in 1..sweep.periods {
        masses.multiply(&survival);
        step.take(pace.opening, &mut masses);
        discount *= sweep.discount;
        weights.add_multiple(discount, &masses);
    }
    Ok(weights)
}
