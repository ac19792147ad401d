//! The model `revolver`: a revolving credit line's value, fair spread and exposure.

mod drawdown;
mod exposure;
mod fair_spread;
mod legs;
mod quadrature;
mod terms;

use rayon::prelude::*;

use self::exposure::{Exposure, Sweep};
use self::legs::Legs;
pub(super) use self::terms::Terms;
use super::grid::PaperGrid;
use super::inputs::{self, YEARLY, output};
use super::process::Process;
use crate::models::{Args, Model};
use crate::value::{Answer, Input, Output, Outputs, Refusal, Signature};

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
            "The market's spread today on a one-period loan to the borrower",
        ),
        output(
            "fair_spread",
            YEARLY,
            "The lowest spread from -1 to 1 at which `value` changes sign, or none",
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
    sweep: Sweep,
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
        let sweep = Sweep {
            state: args.number("state")?,
            periods: terms.periods,
            discount: libm::exp(-terms.rate * terms.period),
            counts_twice: args.text("recursion")? == "tables",
        };
        let process = inputs::process(args)?;
        Ok(Self {
            index,
            args,
            process,
            terms,
            sweep,
            refine,
        })
    }

    fn grid_key(&self) -> impl Ord + use<> {
        (self.process.key(), self.terms.period.to_bits(), self.refine)
    }

    fn sweep_key(&self) -> impl Ord + use<> {
        let Sweep {
            state,
            periods,
            discount,
            counts_twice,
        } = self.sweep;
        (state.to_bits(), periods, discount.to_bits(), counts_twice)
    }

    fn outputs(&self, exposure: &Exposure) -> Outputs {
        let Self {
            args, terms, sweep, ..
        } = *self;
        let legs = Legs::new(terms, sweep.discount, exposure);
        let market_spread = legs::market_spread(&terms, sweep.discount, exposure.risk_today);
        let mut outputs = Outputs::new()
            .with("default_probability", exposure.default_probability)
            .with("drawdown", terms.limit * legs.drawn(market_spread))
            .with("opportunity_spread", market_spread);
        if args.wants("value") {
            outputs.insert("value", terms.limit * legs.value(terms.spread));
        }
        if args.wants("cds") || args.wants("bond_equivalent") {
            let (cds, share) = legs.protection();
            outputs.insert("cds", terms.limit * cds);
            outputs.insert("bond_equivalent", share.map(|share| terms.limit * share));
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
    cases.sort_by_key(|case| (case.grid_key(), case.sweep_key()));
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
    let by_sweep = cases.par_chunk_by(|a, b| a.sweep_key() == b.sweep_key());
    let price_on_one_sweep = |cases: &[Case]| -> Vec<(usize, Answer)> {
        let exposure = match *refine {
            Some(refine) => Exposure::converged(process, terms.period, refine, cases[0].sweep),
            None => Exposure::on_paper_grid(paper_grid.as_ref(), cases[0].sweep),
        };
        let answer = |case: &Case| {
            exposure
                .as_ref()
                .map(|exposure| case.outputs(exposure))
                .map_err(Clone::clone)
        };
        cases
            .par_iter()
            .map(|case| (case.index, answer(case)))
            .collect()
    };
    by_sweep.flat_map_iter(price_on_one_sweep).collect()
}
