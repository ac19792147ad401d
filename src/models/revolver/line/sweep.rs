//! One chain's passage from today to maturity, and the weighted sums of its probabilities.

use std::iter::zip;

use super::rates::Rates;
use crate::models::revolver::grid::{Chain, Direction, Series, Weighting};
use crate::models::revolver::process::Process;
use crate::numerics::striped::Striped;
use crate::value::Refusal;

/// The periods that take short steps, while the point mass of today spreads out.
const OPENING_PERIODS: usize = 2;

/// What the weights depend on, beside the process and the length of a period.
#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub(super) state: f64,
    pub(super) rates: &'a Rates,
    /// As in the tables: a borrower in default draws and loses again, and survival applies twice.
    pub(super) counts_twice: bool,
}

/// Time steps per period.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    opening: usize,
    later: usize,
}

impl Pace {
    pub(super) fn new(process: &Process, drift: f64, period: f64, refine: usize) -> Self {
        // How far drift outruns diffusion in a period, and how many jumps and reversions one holds.
        let hurry =
            drift * period.sqrt() / process.sigma + (process.lambda0 + process.kappa) * period;
        let steps = |count: f64| (count.ceil() * refine as f64) as usize;
        Self {
            opening: steps(5.5 + 4.0 * hurry),
            later: steps(0.5 + 1.5 * hurry),
        }
    }

    /// The time steps of a whole sweep, at most.
    pub(super) fn steps(self, sweep: Sweep) -> f64 {
        let (opening, later) = (self.opening as f64, self.later as f64);
        let per_period = later + f64::from(sweep.counts_twice) * opening;
        (OPENING_PERIODS + 1) as f64 * opening + per_period * sweep.rates.periods() as f64
    }
}

/// One chain's results, by node.
pub(super) struct Solution {
    pub(super) risks: Vec<f64>,
    /// The probabilities at the start of the periods, summed under each weighting.
    pub(super) sums: Vec<Striped>,
    pub(super) defaulted: f64,
}

/// What the coarse and the fine chain share.
pub(super) struct Plan<'a> {
    pub(super) sweep: Sweep<'a>,
    pub(super) period: f64,
    pub(super) pace: Pace,
    /// In the order of their periods.
    pub(super) weightings: Vec<Weighting>,
    pub(super) series: Option<Series>,
}

impl Plan<'_> {
    pub(super) fn solve(&self, chain: &Chain) -> Result<Solution, Refusal> {
        let mut risks = chain.default_indicator();
        let mut backward =
            chain.step(self.period / self.pace.opening as f64, Direction::Backward)?;
        backward.take(self.pace.opening, &mut risks);
        let risks = risks.to_vec();
        let series = self.series.as_ref();
        let (mut sums, defaulted) = match series.and_then(|it| it.sum(chain, self.sweep.state)) {
            Some(sums) => sums,
            None => self.by_steps(chain)?,
        };
        if self.sweep.counts_twice {
            sums = self.counted_twice(chain, &risks)?;
        }
        Ok(Solution {
            risks,
            sums,
            defaulted,
        })
    }

    /// What [`Series::sum`] gives, where it does not converge or would cost more.
    fn by_steps(&self, chain: &Chain) -> Result<(Vec<Striped>, f64), Refusal> {
        let step = |count: usize| chain.step(self.period / count as f64, Direction::Forward);
        let (mut opening, mut later) = (step(self.pace.opening)?, step(self.pace.later)?);
        let mut advance = |index: usize, masses: &mut Striped| {
            if index < OPENING_PERIODS {
                opening.take(self.pace.opening, masses);
            } else {
                later.take(self.pace.later, masses);
            }
        };
        let mut masses = chain.point_mass(self.sweep.state);
        let sums = self.sums(&mut masses, &mut advance);
        advance(self.sweep.rates.periods() - 1, &mut masses);
        Ok((sums, masses.get(0)))
    }

    /// The sums of the tables' recursion, in which survival applies twice.
    fn counted_twice(&self, chain: &Chain, risks: &[f64]) -> Result<Vec<Striped>, Refusal> {
        let survival = Striped::new(&risks.iter().map(|risk| 1.0 - risk).collect::<Vec<_>>());
        // The product has a steep edge next to default, so every period takes short steps.
        let mut step = chain.step(self.period / self.pace.opening as f64, Direction::Forward)?;
        Ok(
            self.sums(&mut chain.point_mass(self.sweep.state), |_, masses| {
                masses.multiply(&survival);
                step.take(self.pace.opening, masses);
            }),
        )
    }

    /// Moves `masses` to the start of the last period; `advance` takes them through the one given.
    fn sums(
        &self,
        masses: &mut Striped,
        mut advance: impl FnMut(usize, &mut Striped),
    ) -> Vec<Striped> {
        let mut sums = vec![masses.zeroed(); self.weightings.len()];
        for index in 1..self.sweep.rates.periods() {
            advance(index - 1, masses);
            let ended =
                (self.weightings).partition_point(|it| it.first + it.weights.len() <= index);
            let later = zip(&mut sums[ended..], &self.weightings[ended..]);
            for (sum, weighting) in later.take_while(|(_, it)| it.first <= index) {
                sum.add_multiple(weighting.weights[index - weighting.first], masses);
            }
        }
        sums
    }
}
