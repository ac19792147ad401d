//! The model `credit-calibration`: Appendix B's least-squares fit of the jumps to bond prices.

use std::iter::zip;

use rayon::prelude::*;

use super::curves::{Lattice, Span};
use super::quotes::{Implied, Quotes, Residuals};
use crate::models::revolver::inputs::{self, MATURITY, YEARLY, number, output};
use crate::models::revolver::process::{BEST_STATE, JumpMode, JumpShape, Process};
use crate::models::{Args, Model};
use crate::numerics::least_squares::{Effort, Fit, dot, marquardt};
use crate::value::{Input, Outputs, Range, Refusal, Role, Signature};

const NAMES: [&str; 4] = ["lambda0", "delta", "jump_mean", "jump_sd"];
const UNITS: [&str; 4] = ["a year", "per state", "state", "state"];
const STARTS: [f64; 4] = [0.3, 0.3, 1.5, 1.0];
const BOUNDS: [[f64; 2]; 4] = [[0.0, 10.0], [0.0, 3.0], [-10.0, 10.0], [0.01, 10.0]];
/// The sum of squares has local minima, so the search also starts from jumps that mostly default and
/// from jumps that rarely do.
const OTHER_STARTS: [[f64; 4]; 3] = [
    [0.8, 0.5, 0.2, 0.5],
    [1.2, 0.2, 2.8, 0.8],
    [1.0, 0.5, 2.5, 2.0],
];
const UNFINISHED: &str = "the fit to the `prices` did not converge";
const MORE_DATA: &str = "add bonds of other maturities and firms, or try other `start_` values";
/// Every start is searched from on a draft lattice, and only what may be best on the accurate one.
const DRAFTING: Effort = Effort {
    damping: 1e-3,
    resolution: 1e-4,
    least_gain: 1e-6,
    iterations: 100,
};
const POLISHING: Effort = Effort {
    damping: 1e-10,
    resolution: 1e-8,
    least_gain: 1e-11,
    iterations: 40,
};
const EARLY_ITERATIONS: usize = 3;
/// Drafts that differ by less than this in every parameter have found the same minimum.
const SAME_MINIMUM: f64 = 0.02;
/// A limit on the nodes times the times of a lattice, which the search solves hundreds of times.
const MAX_LATTICE: usize = 1_000_000;
/// A parameter must move the residuals by this much per unit: some ten times the grid's own error.
const LEAST_LEVERAGE: f64 = 1e-4;

pub(crate) fn model() -> Model {
    let list = |name, unit, range, about| Input::numbers(name, unit, range).about(about);
    let start = |index: usize| {
        let (name, [low, high]) = (NAMES[index], BOUNDS[index]);
        let about = format!("Where the search for `{name}` starts");
        let range = Range::closed(low, high);
        number(
            &format!("start_{name}"),
            UNITS[index],
            range,
            STARTS[index],
            &about,
        )
        .role(Role::Setting)
    };
    let fitted = |index: usize| {
        output(
            NAMES[index],
            UNITS[index],
            "The fitted input of `risky-bond`",
        )
    };
    let signature = Signature::new("credit-calibration")
        .about("Jump parameters and credit states fitted to bond prices (Jones and Wu 2009)")
        .inputs([
            list(
                "groups",
                "index",
                Range::NON_NEGATIVE,
                "Each bond's firm and date, counted from 0; a group has one state",
            ),
            list(
                "maturities",
                "years",
                MATURITY,
                "Each bond's time to maturity",
            )
            .role(Role::Time),
            list(
                "coupons",
                YEARLY,
                Range::NON_NEGATIVE,
                "Each bond's coupon rate",
            )
            .role(Role::Rate),
            list(
                "prices",
                "money",
                Range::POSITIVE,
                "Each bond's quote for 100 face, accrued interest included",
            )
            .role(Role::Amount),
            inputs::sigma(),
        ])
        .inputs(inputs::market().map(|input| match input.name.as_str() {
            "zero_rates" => {
                input.about("One curve of continuous zero rates for each date, end to end")
            }
            _ => input,
        }))
        .input(
            list(
                "group_curves",
                "index",
                Range::NON_NEGATIVE,
                "Each group's curve, counted from 0; one entry serves all",
            )
            .default(vec![0.0])
            .optional(),
        )
        .input(inputs::frequency())
        .inputs((0..NAMES.len()).map(start))
        .input(inputs::refine());
    let outputs = (0..NAMES.len()).map(fitted).chain([
        output("states", "state", "A list: each group's credit state").list(),
        output(
            "sse",
            "squared money a year",
            "The sum of squares of (quote - model)/duration",
        ),
    ]);
    Model::new(outputs.fold(signature, Signature::output), calibrate)
}

fn calibrate(args: &Args) -> Result<Outputs, Refusal> {
    let quotes = Quotes::read(args)?;
    let (bonds, groups) = quotes.counts();
    if bonds < groups + NAMES.len() {
        return Err(Refusal::new(format!(
            "{bonds} `prices` cannot identify 4 parameters and a state for each of {groups} \
             `groups`: give at least {}",
            groups + NAMES.len()
        )));
    }
    let mut start = STARTS;
    for (value, name) in start.iter_mut().zip(NAMES) {
        *value = args.number(&format!("start_{name}"))?;
    }
    let search = Search {
        span: quotes.span(args.count("refine")?),
        quotes,
        sigma: args.number("sigma")?,
    };
    let best = search.best_from(start)?;
    best.check()?;
    let states: Vec<f64> = best.states.into_iter().flatten().collect();
    let parameters: Outputs = NAMES.into_iter().zip(best.fit.parameters).collect();
    Ok(parameters
        .with("states", states)
        .with("sse", best.fit.sum_of_squares))
}

struct Search {
    quotes: Quotes,
    span: Span,
    sigma: f64,
}

impl Search {
    fn process(&self, [lambda0, delta, jump_mean, jump_sd]: [f64; 4]) -> Process {
        Process {
            sigma: self.sigma,
            kappa: 0.0,
            state_mean: 0.0,
            lambda0,
            delta,
            jump_mean,
            jump_sd,
            jump_shape: JumpShape::Uniform,
            jump_mode: JumpMode::Absolute,
        }
    }

    fn lattice_for(&self, parameters: [f64; 4]) -> Result<Lattice, Refusal> {
        let lattice = Lattice::new(&self.process(parameters), &self.span)?;
        if lattice.mesh.nodes * lattice.times().len() > MAX_LATTICE {
            return Err(Refusal::new(format!(
                "an accurate grid would pass the limit of {MAX_LATTICE} nodes times steps: \
                 choose a less extreme `sigma` or `refine`, or drop the shortest `maturities`"
            )));
        }
        Ok(lattice)
    }

    fn best_from(&self, start: [f64; 4]) -> Result<Estimate, Refusal> {
        // Data that are too large are refused before any search.
        self.lattice_for(start)?;
        let lattice = Lattice::draft(&self.process(start), &self.span)?;
        let draft = Residuals::new(&self.quotes, &lattice);
        let starts = [&[start][..], &OTHER_STARTS].concat();
        let search = |start: &[f64; 4]| self.minimise(&draft, *start, DRAFTING);
        let mut drafts: Vec<Fit<4>> = starts.par_iter().map(search).collect();
        drafts.sort_by(|a, b| a.sum_of_squares.total_cmp(&b.sum_of_squares));

        let mut best = self.polish(drafts[0].parameters)?;
        let drafted = draft.under(&self.process(best.fit.parameters))?.residuals;
        let errors: Vec<f64> = zip(drafted, &best.residuals).map(|(a, b)| a - b).collect();
        let doubt = 2.0 * dot(&errors, &errors).sqrt();
        for (rank, rival) in drafts.iter().enumerate().skip(1) {
            let is_same = |other: &Fit<4>| {
                zip(rival.parameters, other.parameters).all(|(a, b)| (a - b).abs() < SAME_MINIMUM)
            };
            let may_win = rival.sum_of_squares.sqrt() - doubt < best.fit.sum_of_squares.sqrt();
            if may_win && !drafts[..rank].iter().any(is_same) {
                let rival = self.polish(rival.parameters)?;
                if rival.fit.sum_of_squares < best.fit.sum_of_squares * (1.0 - 1e-6) {
                    best = rival;
                }
            }
        }
        Ok(best)
    }

    /// The minimum near `start`, on the lattice that the process there needs.
    fn polish(&self, start: [f64; 4]) -> Result<Estimate, Refusal> {
        let lattice = self.lattice_for(start)?;
        let accurate = Residuals::new(&self.quotes, &lattice);
        let estimate = |start: [f64; 4], iterations: usize| {
            let fit = self.minimise(
                &accurate,
                start,
                Effort {
                    iterations,
                    ..POLISHING
                },
            );
            let Implied { residuals, states } = accurate.under(&self.process(fit.parameters))?;
            Ok(Estimate {
                fit,
                residuals,
                states,
            })
        };
        // The draft is close, so more steps would not mend a flaw that outlasts the first few.
        let early = estimate(start, EARLY_ITERATIONS)?;
        if early.fit.converged || early.flaw().is_some() {
            return Ok(early);
        }
        estimate(
            early.fit.parameters,
            POLISHING.iterations - EARLY_ITERATIONS,
        )
    }

    fn minimise(&self, residuals: &Residuals, start: [f64; 4], effort: Effort) -> Fit<4> {
        let values = |parameters: &[f64; 4]| match residuals.under(&self.process(*parameters)) {
            Ok(implied) => implied.residuals,
            Err(_) => vec![f64::NAN; self.quotes.counts().0],
        };
        marquardt(values, start, BOUNDS, effort)
    }
}

struct Estimate {
    fit: Fit<4>,
    residuals: Vec<f64>,
    states: Vec<Result<f64, f64>>,
}

impl Estimate {
    /// Refuses a fit that only marks where the search gave up.
    fn check(&self) -> Result<(), Refusal> {
        let (what, remedy) = match self.flaw() {
            Some(flaw) => flaw,
            None if self.fit.converged => return Ok(()),
            None => {
                let iterations = POLISHING.iterations;
                (
                    format!("{UNFINISHED} in {iterations} iterations"),
                    MORE_DATA,
                )
            }
        };
        let pair = |(name, value)| format!(" {name}={value:.4}");
        let ended: String = zip(NAMES, self.fit.parameters).map(pair).collect();
        Err(Refusal::new(format!(
            "{what} (the search ended at{ended}): {remedy}"
        )))
    }

    /// What is wrong with the place that the search has reached, and the remedy.
    fn flaw(&self) -> Option<(String, &'static str)> {
        let Fit {
            parameters,
            leverage,
            ..
        } = self.fit;
        let named = |flags: [bool; 4]| {
            let names = zip(NAMES, flags).filter_map(|(name, flag)| flag.then_some(name));
            flags
                .contains(&true)
                .then(|| names.collect::<Vec<_>>().join("`, `"))
        };
        if let Some(group) = self.states.iter().position(Result::is_err) {
            let what =
                format!("no state from 0 to {BEST_STATE} fits the `prices` of group {group}");
            return Some((
                what,
                "check them against `recovery`, and `rate` or the curves",
            ));
        }
        if let Some(names) = named(leverage.map(|leverage| leverage < LEAST_LEVERAGE)) {
            return Some((format!("the `prices` do not identify `{names}`"), MORE_DATA));
        }
        // Zero is a natural bound; the others only fence the search in.
        let fenced =
            |index: usize| parameters[index] != 0.0 && BOUNDS[index].contains(&parameters[index]);
        let names = named(std::array::from_fn(fenced))?;
        Some((
            format!("{UNFINISHED} within the bounds of `{names}`"),
            MORE_DATA,
        ))
    }
}
