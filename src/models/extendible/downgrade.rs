//! The model `downgrade-cost`: the capital that borrowers' rating downgrades add (section 4.4).

use super::contract::Method;
use super::{capital, put};
use crate::models::european::times_exp;
use crate::models::{Args, Model};
use crate::value::{Input, Outputs, Range, Refusal, Role, Signature, number_text};

/// A printed row of a transition matrix may sum to a little over 1, as Exhibit 1's first does.
const MAX_TOTAL_PROBABILITY: f64 = 1.001;
const MAX_RATINGS: usize = 10_000;

pub(super) fn model() -> Model {
    let quoted = "the put at `initial_addon`, then at each of `addons`";
    let signature = Signature::new("downgrade-cost")
        .about("The cost in capital of downgrades of extendible commitments (Chateau 2016)")
        .inputs(put::contract_inputs())
        .inputs(capital::book_inputs(1.0, quoted))
        .inputs([
            Input::number("initial_addon", "decimal a year", Range::REAL)
                .role(Role::Rate)
                .default(0.0)
                .about("The spread over the fixed markup that today's rating commands"),
            Input::numbers("addons", "decimal a year", Range::REAL)
                .role(Role::Rate)
                .default(vec![0.005])
                .about("The same spread at each new rating: levels, not changes"),
            Input::numbers("probabilities", "share", Range::NON_NEGATIVE)
                .role(Role::Share)
                .default(vec![0.0945])
                .about("The probability of moving to each new rating"),
            Input::number("loan_term", "years", Range::NON_NEGATIVE)
                .role(Role::Time)
                .default(1.0)
                .about("How long a drawn loan runs"),
            Input::choice("mapping", &["linear", "exact"])
                .default("linear")
                .about("From spread to indebtedness value: as in Exhibit 1, or by equation 1"),
        ]);
    Model::new(super::with_outputs(signature, OUTPUTS), price)
}

#[rustfmt::skip]
const OUTPUTS: &[[&str; 3]] = &[
    ["spot_before", "money", "The indebtedness value at `initial_addon`"],
    ["spot_after", "money", "Its mean over `addons`, given that the rating moves"],
    ["put_before", "money", "The extendible put at `initial_addon`"],
    ["put_after", "money", "Its mean over `addons`, given that the rating moves"],
    ["cost", "money", "`put_after` less `put_before`"],
    ["expected_cost", "money", "`cost` times the sum of `probabilities`"],
    ["migrated_amount", "money", "`amount` times the sum of `probabilities`"],
    ["incremental_rwa", "money", "`migrated_amount` times `funding_proportion` times `cost` over `strike`"],
    ["incremental_capital", "money", "`capital_ratio` times `incremental_rwa`"],
];

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let (addons, probabilities) = (args.numbers("addons")?, args.numbers("probabilities")?);
    let total = total_probability(&probabilities, addons.len())?;
    // Both lists hold today's rating first.
    let mut spots = vec![spot(args, "initial_addon", args.number("initial_addon")?)?];
    for addon in addons {
        spots.push(spot(args, "addons", addon)?);
    }
    let puts = puts(args, &spots)?;
    let mean_after = |values: &[f64]| -> f64 {
        let pairs = probabilities.iter().zip(&values[1..]);
        pairs
            .map(|(probability, value)| probability / total * value)
            .sum()
    };
    let put_after = mean_after(&puts);
    let cost = put_after - puts[0];
    let migrated = total * args.number("amount")?;
    let rwa = migrated * args.number("funding_proportion")? * (cost / args.number("strike")?);
    Ok(Outputs::from_iter([
        ("spot_before", spots[0]),
        ("spot_after", mean_after(&spots)),
        ("put_before", puts[0]),
        ("put_after", put_after),
        ("cost", cost),
        ("expected_cost", total * cost),
        ("migrated_amount", migrated),
        ("incremental_rwa", rwa),
        ("incremental_capital", args.number("capital_ratio")? * rwa),
    ]))
}

fn total_probability(probabilities: &[f64], ratings: usize) -> Result<f64, Refusal> {
    let total: f64 = probabilities.iter().sum();
    let objection = if !(1..=MAX_RATINGS).contains(&ratings) {
        format!("`addons` must hold 1 to {MAX_RATINGS} spreads, not {ratings}")
    } else if probabilities.len() != ratings {
        let count = probabilities.len();
        format!("`probabilities` must be as long as `addons`: {ratings}, not {count}")
    } else if total == 0.0 || total > MAX_TOTAL_PROBABILITY + 1e-12 {
        let total = number_text(total);
        format!("`probabilities` must sum to > 0 and <= {MAX_TOTAL_PROBABILITY}, not {total}")
    } else {
        return Ok(total);
    };
    Err(Refusal::new(objection))
}

/// The indebtedness value at a spread that comes from the input `name`.
fn spot(args: &Args, name: &str, addon: f64) -> Result<f64, Refusal> {
    let (strike, discount) = (args.number("strike")?, addon * args.number("loan_term")?);
    let mapping = args.text("mapping")?;
    let spot = if args.choice("mapping", &[("linear", false), ("exact", true)])? {
        times_exp(strike, -discount)
    } else {
        strike * (1.0 - discount)
    };
    if Range::POSITIVE.contains(spot) {
        return Ok(spot);
    }
    let [addon, spot] = [addon, spot].map(number_text);
    Err(Refusal::new(format!(
        "{addon} in `{name}` gives an indebtedness value of {spot} over `loan_term` by the \
         {mapping} `mapping`: it must be a number > 0, and spreads are decimals (50 bp is 0.005)"
    )))
}

fn puts(args: &Args, spots: &[f64]) -> Result<Vec<f64>, Refusal> {
    let quoted = args.numbers("quoted_puts")?;
    if quoted.is_empty() {
        let contract = put::contract(args)?;
        let value = |&spot: &f64| contract.valuation(spot, Method::ClosedForm).value();
        spots.iter().map(value).collect()
    } else if quoted.len() == spots.len() {
        Ok(quoted)
    } else {
        Err(Refusal::new(format!(
            "`quoted_puts` must be empty or hold {} prices (at `initial_addon`, then at each of \
             `addons`), not {}",
            spots.len(),
            quoted.len()
        )))
    }
}
