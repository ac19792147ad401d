//! The model `revolver`: a revolving credit line's value, fair spread and exposure.

mod drawdown;
mod exposure;
mod fair_spread;
mod legs;
mod quadrature;
mod rates;
mod sweep;
mod terms;

use std::cmp::Ordering;

use rayon::prelude::*;

use self::exposure::Exposure;
use self::legs::Legs;
use self::rates::{Market, Rates};
use self::sweep::Sweep;
pub(super) use self::terms::Terms;
use super::grid::PaperGrid;
use super::inputs::{self, YEARLY, output};
use super::process::Process;
use crate::models::zero_curve::ZeroCurve;
use crate::models::{Args, Model};
use crate::value::{Answer, Input, Output, Outputs, Refusal, Signature};

/// The share of the undrawn amount that the BIS rule counts, if the term is over a year.
const BIS_FACTOR: f64 = 0.5;
/// An undrawn share below this is rounding error.
const LEAST_UNDRAWN: f64 = 1e-12;

pub(super) fn model() -> Model {
    let method = Input::choice("method", &["converged", "paper"])
        .default("converged")
        .about("`paper` is the coarse grid behind the paper's tables");
    let recursion = Input::choice("recursion", &["text", "tables"])
        .default("text")
        .about(
            "`text` is the contract described; `tables` counts defaults twice, as the tables do",
        );
    let signature = Signature::new("revolver")
        .about("Revolving credit line whose drawdown follows the borrower's credit (Jones and Wu 2009)")
        .inputs(inputs::credit())
        .inputs(Terms::inputs())
        .inputs([method, recursion, inputs::refine()]);
    let outputs = expectations().into_iter().chain([
        output(
            "bond_equivalent",
            "money",
            "The constant loan whose protection costs as much; none without losses",
        ),
        output("drawdown", "money", "The amount drawn today"),
        output(
            "opportunity_spread",
            YEARLY,
            "The market's rate today on a one-period loan to the borrower, less the reference rate",
        ),
        output(
            "fair_spread",
            YEARLY,
            "The lowest spread from -1 to 1 at which `value` changes sign, or none",
        ),
        output(
            "bis_exposure",
            "money",
            "The amount drawn, plus half of the rest if the term is over a year",
        ),
        output(
            "implied_conversion_factor",
            "share",
            "The share of the undrawn amount that the bond equivalent adds to the drawn, or none",
        ),
    ]);
    Model::batched(outputs.fold(signature, Signature::output), price)
}

/// The outputs that are plain expectations, which a simulation gives too.
pub(super) fn expectations() -> [Output; 3] {
    [
        output(
            "value",
            "money",
            "The line's value to the lender, fees included",
        ),
        output(
            "cds",
            "money",
            "The up-front cost of protection on the drawn amount",
        ),
        output(
            "default_probability",
            "probability",
            "The probability of default within the term",
        ),
    ]
}

/// One valid request.
struct Case<'a> {
    index: usize,
    args: &'a Args<'a>,
    process: Process,
    terms: Terms,
    state: f64,
    curve: ZeroCurve,
    counts_twice: bool,
    /// `None` for the paper's grid.
    refine: Option<usize>,
}

impl<'a> Case<'a> {
    fn read(index: usize, args: &'a Args<'a>) -> Result<Self, Refusal> {
        let terms = Terms::read(args)?;
        let refine = match (args.text("method")?, args.count("refine")?) {
            ("converged", refine) => Some(refine),
            (_, 1) => None,
            _ => {
                return Err(Refusal::new(
                    "`refine` must be 1 with `method: paper`, whose grid is fixed",
                ));
            }
        };
        Ok(Self {
            index,
            args,
            process: inputs::process(args)?,
            terms,
            state: args.number("state")?,
            curve: inputs::curve(args)?,
            counts_twice: args.text("recursion")? == "tables",
            refine,
        })
    }

    fn grid_key(&self) -> impl Ord + use<> {
        (self.process.key(), self.terms.period.to_bits(), self.refine)
    }

    /// Equal for cases that can share a sweep, if they share a grid.
    fn sweep_order(&self, other: &Self) -> Ordering {
        let key = |case: &Self| {
            let numbers = [case.state, case.terms.reference_tenor].map(f64::to_bits);
            (numbers, case.terms.periods, case.counts_twice)
        };
        (key(self).cmp(&key(other))).then_with(|| self.curve.key().cmp(other.curve.key()))
    }

    fn outputs(&self, exposure: &Exposure, today: Market) -> Outputs {
        let Self { args, terms, .. } = *self;
        let legs = Legs::new(terms, exposure);
        let market_spread = legs::market_spread(&terms, today, exposure.risk_today);
        let drawn = legs.drawn(market_spread);
        let undrawn = 1.0 - drawn;
        let is_long = terms.periods as f64 * terms.period > 1.0;
        let counted = if is_long { BIS_FACTOR * undrawn } else { 0.0 };
        let mut outputs = Outputs::new()
            .with("default_probability", exposure.default_probability)
            .with("drawdown", terms.limit * drawn)
            .with("opportunity_spread", market_spread)
            .with("bis_exposure", terms.limit * (drawn + counted));
        if args.wants("value") {
            outputs.insert("value", terms.limit * legs.value(terms.spread));
        }
        let protected = ["cds", "bond_equivalent", "implied_conversion_factor"];
        if protected.iter().any(|name| args.wants(name)) {
            let (cds, share) = legs.protection();
            outputs.insert("cds", terms.limit * cds);
            outputs.insert("bond_equivalent", share.map(|share| terms.limit * share));
            let share = share.filter(|_| undrawn > LEAST_UNDRAWN);
            let factor = share.map(|share| (share - drawn) / undrawn);
            outputs.insert("implied_conversion_factor", factor);
        }
        if args.wants("fair_spread") {
            outputs.insert("fair_spread", fair_spread::lowest(&legs));
        }
        outputs
    }
}

/// Requests that differ only in spread, fees and drawdown share one sweep.
fn price(batch: &[Args]) -> Vec<Answer> {
    let (mut cases, mut answers) = (Vec::new(), Vec::new());
    for (index, args) in batch.iter().enumerate() {
        match Case::read(index, args) {
            Ok(case) => cases.push(case),
            Err(refusal) => answers.push((index, Err(refusal))),
        }
    }
    cases.sort_by(|a, b| {
        a.grid_key()
            .cmp(&b.grid_key())
            .then_with(|| a.sweep_order(b))
    });
    let by_grid = cases.par_chunk_by(|a, b| a.grid_key() == b.grid_key());
    answers.par_extend(by_grid.flat_map_iter(price_on_one_grid));
    answers.sort_by_key(|(index, _)| *index);
    answers.into_iter().map(|(_, answer)| answer).collect()
}

fn price_on_one_grid(cases: &[Case]) -> Vec<(usize, Answer)> {
    let Case {
        process,
        terms,
        refine,
        ..
    } = &cases[0];
    let paper_grid = refine
        .is_none()
        .then(|| PaperGrid::new(process, terms.period))
        .flatten();
    let by_sweep = cases.par_chunk_by(|a, b| a.sweep_order(b).is_eq());
    let price_on_one_sweep = |cases: &[Case]| -> Vec<(usize, Answer)> {
        let Case { terms, curve, .. } = &cases[0];
        let rates = Rates::new(curve, terms.periods, terms.period, terms.reference_tenor);
        let sweep = Sweep {
            state: cases[0].state,
            rates: &rates,
            counts_twice: cases[0].counts_twice,
        };
        let exposure = match *refine {
            Some(refine) => Exposure::converged(process, terms.period, refine, sweep),
            None => Exposure::on_paper_grid(paper_grid.as_ref(), sweep),
        };
        let answer = |case: &Case| {
            exposure
                .as_ref()
                .map(|exposure| case.outputs(exposure, rates.markets[0]))
                .map_err(Clone::clone)
        };
        cases
            .par_iter()
            .map(|case| (case.index, answer(case)))
            .collect()
    };
    by_sweep.flat_map_iter(price_on_one_sweep).collect()
}
