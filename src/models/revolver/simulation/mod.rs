//! The model `revolver-simulation`: the challenger to `revolver`.
//!
//! It pays each path's cash flows as section II describes them. It shares the solver's inputs and
//! none of its numerical code, so even the formulas of the process are written again here.

mod credit;
mod market;

use std::f64::consts::PI;

use rayon::prelude::*;

use self::credit::Credit;
use self::market::RiskTable;
use super::inputs;
use super::line::{self, Terms};
use crate::models::{Args, Model};
use crate::numerics::random::Stream;
use crate::value::{Input, Outputs, Range, Refusal, Role, Signature};

const MAX_PATH_STEPS: f64 = 2e9;
/// Paths are summed in blocks of this many, so that the order does not depend on the threads.
const BLOCK: u64 = 512;

pub(super) fn model() -> Model {
    let paths = Input::integer("paths", "count", Range::closed(100.0, 1e8))
        .role(Role::Setting)
        .default(100_000.0)
        .about("The number of simulated borrowers");
    let signature = Signature::new("revolver-simulation")
        .about("The contract of `revolver` by Monte Carlo, as an independent challenger")
        .inputs(inputs::credit())
        .inputs(Terms::inputs())
        .input(paths);
    Model::new(
        line::expectations()
            .into_iter()
            .fold(signature, Signature::simulated),
        price,
    )
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let (terms, state) = (Terms::read(args)?, args.number("state")?);
    let credit = Credit::new(inputs::process(args)?);
    let paths = args.number("paths")?;
    if paths * terms.periods as f64 * credit.steps_in(terms.period) > MAX_PATH_STEPS {
        return Err(Refusal::new(format!(
            "the simulation would pass the limit of {MAX_PATH_STEPS} steps: \
             lower `paths`, `maturity`, `periods_per_year`, `kappa`, `state_mean` or `lambda0`"
        )));
    }
    let curve = inputs::curve(args)?;
    let rates = |index: usize| {
        let start = index as f64 * terms.period;
        let growth = libm::exp(curve.forward(start, terms.period) * terms.period);
        let reference = match terms.reference_tenor {
            0.0 => (growth - 1.0) / terms.period,
            tenor @ ..1e-12 => curve.forward(start, tenor),
            tenor => libm::expm1(curve.forward(start, tenor) * tenor) / tenor,
        };
        (growth, reference)
    };
    let line = Line {
        terms,
        risks: RiskTable::new(&credit, terms.period)?,
        credit,
        rates: (0..terms.periods).map(rates).collect(),
    };
    let seed = args.seed();
    let path = |index: u64| line.path(state, &mut Stream::new(seed, index));
    // Squares are taken about the first path, which keeps their digits when paths hardly differ.
    let centre = path(0);
    let block = |block: u64| {
        let mut sums = [[0.0; 2]; 3];
        for index in block * BLOCK..((block + 1) * BLOCK).min(paths as u64) {
            for (output, result) in path(index).into_iter().enumerate() {
                let deviation = result - centre[output];
                sums[output][0] += deviation;
                sums[output][1] += deviation * deviation;
            }
        }
        sums
    };
    let blocks: Vec<_> = (0..(paths as u64).div_ceil(BLOCK))
        .into_par_iter()
        .map(block)
        .collect();
    let mut outputs = Outputs::new();
    let scales = [
        ("value", terms.limit),
        ("cds", terms.limit),
        ("default_probability", 1.0),
    ];
    for (output, (name, scale)) in scales.into_iter().enumerate() {
        let [mean, square] =
            [0, 1].map(|power| blocks.iter().map(|sums| sums[output][power]).sum::<f64>() / paths);
        let variance = (square - mean * mean).max(0.0) / (paths - 1.0);
        outputs.insert(name, scale * (centre[output] + mean));
        outputs.insert(&format!("{name}_se"), scale * variance.sqrt());
    }
    Ok(outputs)
}

struct Line {
    terms: Terms,
    credit: Credit,
    risks: RiskTable,
    /// By period: what 1 grows to without risk, and the reference rate.
    rates: Vec<(f64, f64)>,
}

impl Line {
    /// One borrower's cash flows and lost principal, discounted, per unit of the limit; and 1 for default.
    fn path(&self, mut state: f64, random: &mut Stream) -> [f64; 3] {
        let Terms {
            period,
            recovery,
            spread,
            standby_fee,
            d_min,
            d_max,
            ..
        } = self.terms;
        let (mut cash, mut discount) = (self.terms.origination_fee, 1.0);
        for &(growth, reference) in &self.rates {
            let risk = self.risks.at(state);
            let market = (growth / (1.0 - risk + recovery * risk) - 1.0) / period;
            let contract =
                reference + spread + self.terms.beta * (market - reference - spread).max(0.0);
            let saving = market - (contract - standby_fee);
            let drawn =
                d_min + (d_max - d_min) * 0.5 * libm::erfc(-self.terms.d_sen * saving * PI.sqrt());
            let charges = drawn * contract + (1.0 - drawn) * standby_fee + self.terms.facility_fee;
            let due = (drawn + charges * period) / growth;
            match self.credit.after(period, state, random) {
                Some(next) => state = next,
                None => {
                    let lost = discount * drawn * (1.0 - recovery);
                    return [cash + discount * (recovery * due - drawn), lost, 1.0];
                }
            }
            cash += discount * (due - drawn);
            discount /= growth;
        }
        [cash, 0.0, 0.0]
    }
}
