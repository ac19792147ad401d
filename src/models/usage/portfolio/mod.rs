//! The model `portfolio-usage`: the total usage of lines that share the common factor.
//!
//! Lines are independent only given Y, the integral of the common factor. So each method finds the
//! law of the total given Y, and averages it over the law of Y.

mod atoms;
mod book;
mod common;
mod curve;
mod lattice;
mod moments;
mod series;
mod smoothed;
#[cfg(test)]
mod tests;
mod waves;

use std::collections::BTreeMap;

use self::book::{Book, Holding};
use self::moments::Moments;
use super::inputs::{self, ALPHA, BASE_RATE, FACTOR, LIMIT, LOADING, Outlook};
use super::simulation::{Simulation, sample_line};
use super::summary::{Summary, Tail};
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Signature, number_text};

/// The lists by line, by their names in the singular.
const LISTS: [&str; 9] = [
    "limit",
    "alpha",
    "base_rate",
    "loading",
    "lambda0",
    "kappa",
    "theta",
    "sigma",
    "count",
];
/// The most of kinds of line × jumps, which takes 400 MB.
const MOST_PROBABILITIES: usize = 50_000_000;
/// The estimated nanoseconds that each exact method may take, before an approximation is preferred.
const ATOMS_BUDGET: f64 = 1e9;
const LATTICE_BUDGET: f64 = 2e8;
/// An exact method is given up once it has taken this many.
const PATIENCE: f64 = 2e10;
/// The nanoseconds that any node of Y takes.
const NODE_OVERHEAD: f64 = 1e3;

pub(super) fn model() -> Model {
    let factor: [&[f64]; 4] = [&[0.01, 0.005], &[0.8], &[0.02, 0.04], &[0.15, 0.02]];
    let signature = Signature::new("portfolio-usage")
        .about("Total usage of credit lines that depend on a common factor; a list of one entry serves every line")
        .inputs([LIMIT.list(&[7e6, 5e6]), ALPHA.list(&[1139.0, 623.0]), BASE_RATE.list(&[0.02]), LOADING.list(&[0.4])])
        .inputs(std::iter::zip(FACTOR, factor).map(|(part, default)| part.list(default)))
        .input(
            Input::numbers("counts", "count", Range::closed(0.0, 1e9))
                .default(vec![1.0])
                .about("Number of lines of each kind"),
        )
        .inputs(Outlook::inputs(0.015, 1e4, 1e-6))
        .inputs(Simulation::inputs());
    let signature = Summary::declare(signature)
        .output(
            Output::new("total_limit")
                .unit("money")
                .about("Sum of all limits"),
        )
        .output(Output::new("tail_method").unit("text").about(
            "How the quantile and shortfall were found: exact, smoothed, edgeworth or monte-carlo",
        ))
        .output(
            Output::new("resolution").unit("money").about(
                "Width over which an approximate method smooths the distribution; otherwise 0",
            ),
        );
    Model::new(signature, price)
}

/// How the tail was found.
struct Method {
    name: &'static str,
    resolution: f64,
}

impl Method {
    const fn unsmoothed(name: &'static str) -> Self {
        Self {
            name,
            resolution: 0.0,
        }
    }
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let outlook = Outlook::read(args)?;
    let (holdings, unit) = read_holdings(args, outlook.jumps)?;
    let total: f64 = holdings.iter().map(|held| held.limit * held.count).sum();
    if (total * unit).is_infinite() {
        return Err(Refusal::new(
            "`limits` add up to more than a number can hold: use a larger unit of money",
        ));
    }
    let (summary, method) = match Simulation::read(args)? {
        Some(simulation) => {
            let totals = simulate(&holdings, &outlook, &simulation)?;
            (
                Summary::of_samples(totals, outlook.confidence, total),
                Method::unsmoothed("monte-carlo"),
            )
        }
        None => {
            let book = Book::new(&holdings, &outlook);
            let moments = Moments::of(&book);
            let needs_tail = [
                "quantile",
                "expected_shortfall",
                "tail_method",
                "resolution",
            ];
            let (tail, method) = if needs_tail.iter().any(|name| args.wants(name)) {
                tail(&book, &moments, outlook.confidence)?
            } else {
                (
                    Tail {
                        quantile: 0.0,
                        excess: 0.0,
                    },
                    Method::unsmoothed(""),
                )
            };
            (
                Summary::exact(
                    moments.mean,
                    moments.variance,
                    tail,
                    outlook.confidence,
                    total,
                ),
                method,
            )
        }
    };
    Ok(summary
        .outputs(unit, total * unit)
        .with("total_limit", total * unit)
        .with("tail_method", method.name)
        .with("resolution", method.resolution * unit))
}

/// The kinds of line that are held, and the unit of money of their limits.
///
/// The unit is a power of two near the largest limit, so that no moment overflows and no digit changes.
fn read_holdings(args: &Args, jumps: usize) -> Result<(Vec<Holding>, f64), Refusal> {
    let mut lists = BTreeMap::new();
    let (mut kinds, mut longest) = (1, LISTS[0]);
    for name in LISTS {
        let list = args.numbers(&format!("{name}s"))?;
        if list.len() > kinds {
            (kinds, longest) = (list.len(), name);
        }
        lists.insert(name, list);
    }
    if let Some(name) = LISTS
        .iter()
        .find(|name| ![1, kinds].contains(&lists[*name].len()))
    {
        return Err(Refusal::new(match lists[name].len() {
            0 => format!("`{name}s` is empty: give one entry for each line, or one for all"),
            len => format!(
                "`{name}s` has {len} entries and `{longest}s` has {kinds}: give one entry for each line, or one for all"
            ),
        }));
    }
    if kinds * jumps > MOST_PROBABILITIES {
        return Err(Refusal::new(format!(
            "the length of `{longest}s` times `jumps` may not exceed {MOST_PROBABILITIES}: \
             lower `jumps`, or give equal lines once with `counts`"
        )));
    }
    let mut holdings = Vec::with_capacity(kinds);
    for kind in 0..kinds {
        let entry = |name: &str| lists[name][kind % lists[name].len()];
        let count = entry("count");
        if count.fract() != 0.0 {
            return Err(Refusal::new(format!(
                "`counts` must hold whole numbers, not {} at index {kind}",
                number_text(count)
            )));
        }
        if count > 0.0 {
            let borrower = inputs::read_borrower(entry("loading"), |name| Ok(entry(name)))?;
            holdings.push(Holding {
                borrower,
                limit: entry("limit"),
                count,
            });
        }
    }
    let largest = holdings.iter().map(|held| held.limit).reduce(f64::max);
    let largest =
        largest.ok_or_else(|| Refusal::new("`counts` is all zeros: hold at least one line"))?;
    let unit = libm::scalbn(1.0, libm::ilogb(largest));
    holdings.iter_mut().for_each(|held| held.limit /= unit);
    Ok((holdings, unit))
}

/// The tail by the cheaper exact method, or `None` if each is over its budget.
fn exact_tail(book: &Book, moments: &Moments, confidence: f64) -> Option<Tail> {
    if book.unused_probability >= confidence {
        return Some(Tail {
            quantile: 0.0,
            excess: moments.mean,
        });
    }
    let lattice = lattice::Lattice::of(book);
    let lattice_cost = lattice
        .as_ref()
        .map_or(f64::INFINITY, |lattice| lattice.cost(book));
    let atoms_cost = atoms::cost(book);
    // More withdrawals say more about Y, so the average over it takes more nodes.
    let likely_nodes = 6.0 * (book.lines() * book.jumps as f64).sqrt();
    if atoms_cost * likely_nodes > ATOMS_BUDGET && lattice_cost * likely_nodes > LATTICE_BUDGET {
        return None;
    }
    let most_nodes = PATIENCE / (atoms_cost.min(lattice_cost) + NODE_OVERHEAD);
    match lattice {
        Some(lattice) if lattice_cost < atoms_cost => lattice.tail(book, confidence, most_nodes),
        _ => atoms::tail(book, confidence, most_nodes),
    }
}

fn tail(book: &Book, moments: &Moments, confidence: f64) -> Result<(Tail, Method), Refusal> {
    if let Some(tail) = exact_tail(book, moments, confidence) {
        return Ok((tail, Method::unsmoothed("exact")));
    }
    let plan = smoothed::Plan::new(book, moments)?;
    let name = if plan.has_bulk() {
        "edgeworth"
    } else {
        "smoothed"
    };
    Ok((
        plan.tail(book, confidence)?,
        Method {
            name,
            resolution: plan.resolution(),
        },
    ))
}

/// The total usage on each path.
fn simulate(
    holdings: &[Holding],
    outlook: &Outlook,
    simulation: &Simulation,
) -> Result<Vec<f64>, Refusal> {
    let stride = |factor| simulation.stride(factor, outlook.horizon);
    let common = stride(&outlook.common);
    let owns: Vec<_> = holdings
        .iter()
        .map(|held| stride(&held.borrower.own))
        .collect();
    let lines: f64 = holdings.iter().map(|held| held.count).sum();
    simulation.run(1.0 + lines, outlook.horizon, |stream| {
        let (_, common) = common.sample(outlook.common.start, stream);
        let usage = holdings.iter().zip(&owns).map(|(held, own)| {
            let counts = (0..held.count as u64)
                .map(|_| sample_line(&held.borrower, own, common, outlook, stream).0);
            counts.sum::<f64>() * (held.limit / outlook.jumps as f64)
        });
        usage.sum()
    })
}
