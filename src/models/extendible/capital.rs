//! The model `commitment-capital`: Basel III capital by the paper's ratings-based approach and by
//! the simplified approach (section 4.3).

use super::contract::Method;
use super::{black, put};
use crate::models::{Args, Model};
use crate::value::{Input, Outputs, Range, Refusal, Role, Signature};

/// Basel's highest risk weight, 1,250%.
const MAX_RISK_FACTOR: f64 = 12.5;

pub(super) fn model() -> Model {
    let signature = Signature::new("commitment-capital")
        .about("Basel III capital for a book of extendible commitments (Chateau 2016)")
        .input(black::spot_input())
        .inputs(put::contract_inputs())
        .inputs(book_inputs(0.6, "the extendible, short and long puts"))
        .inputs([
            Input::number("conversion_factor", "share", Range::SHARE)
                .role(Role::Share)
                .default(0.2)
                .about("The simplified approach's credit-conversion factor"),
            Input::number("risk_factor", "share", Range::closed(0.0, MAX_RISK_FACTOR))
                .role(Role::Share)
                .default(1.0)
                .about("The simplified approach's principal-risk factor"),
        ]);
    Model::new(super::with_outputs(signature, OUTPUTS), price)
}

#[rustfmt::skip]
const OUTPUTS: &[[&str; 3]] = &[
    ["exposure", "money", "Exposure at funding: `amount` times `funding_proportion`"],
    ["risk_weight", "share", "The extendible put over `strike`"],
    ["rwa", "money", "Risk-weighted assets: `exposure` times `risk_weight`"],
    ["capital", "money", "The capital charge: `capital_ratio` times `rwa`"],
    ["risk_weight_short", "share", "`risk_weight` with the put that expires at `maturity`"],
    ["rwa_short", "money", "`rwa` with that put"],
    ["capital_short", "money", "`capital` with that put"],
    ["risk_weight_long", "share", "`risk_weight` with the put that expires after the extension"],
    ["rwa_long", "money", "`rwa` with that put"],
    ["capital_long", "money", "`capital` with that put"],
    ["credit_equivalent", "money", "`amount` times `conversion_factor`"],
    ["rwa_simplified", "money", "`credit_equivalent` times `risk_factor`"],
    ["capital_simplified", "money", "`capital_ratio` times `rwa_simplified`"],
    ["excess_over_short", "money", "`capital` less `capital_short`"],
    ["excess_over_long", "money", "`capital` less `capital_long`"],
    ["relief", "money", "`capital_simplified` less `capital`"],
];

/// The inputs that describe a bank's book, where `quoted` says which puts may be quoted.
pub(super) fn book_inputs(funding_proportion: f64, quoted: &str) -> [Input; 4] {
    [
        Input::number("amount", "money", Range::NON_NEGATIVE)
            .role(Role::Amount)
            .default(93.27)
            .about("The contractual amount of unused commitments, in any unit"),
        Input::number("funding_proportion", "share", Range::SHARE)
            .role(Role::Share)
            .default(funding_proportion)
            .about("The share of the amount that will be drawn"),
        Input::number("capital_ratio", "share", Range::SHARE)
            .role(Role::Share)
            .default(0.08)
            .about("Capital per unit of risk-weighted assets"),
        Input::numbers("quoted_puts", "money", Range::NON_NEGATIVE)
            .role(Role::Amount)
            .default(Vec::<f64>::new())
            .about(&format!(
                "Prices that replace the model's, if any: {quoted}"
            )),
    ]
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let (amount, ratio) = (args.number("amount")?, args.number("capital_ratio")?);
    let strike = args.number("strike")?;
    let exposure = amount * args.number("funding_proportion")?;
    let weights = puts(args)?.map(|put| put / strike);
    let rwa = weights.map(|weight| exposure * weight);
    let [capital, short, long] = rwa.map(|rwa| ratio * rwa);
    let credit_equivalent = amount * args.number("conversion_factor")?;
    let rwa_simplified = credit_equivalent * args.number("risk_factor")?;
    let simplified = ratio * rwa_simplified;
    Ok(Outputs::from_iter([
        ("exposure", exposure),
        ("risk_weight", weights[0]),
        ("rwa", rwa[0]),
        ("capital", capital),
        ("risk_weight_short", weights[1]),
        ("rwa_short", rwa[1]),
        ("capital_short", short),
        ("risk_weight_long", weights[2]),
        ("rwa_long", rwa[2]),
        ("capital_long", long),
        ("credit_equivalent", credit_equivalent),
        ("rwa_simplified", rwa_simplified),
        ("capital_simplified", simplified),
        ("excess_over_short", capital - short),
        ("excess_over_long", capital - long),
        ("relief", simplified - capital),
    ]))
}

/// The extendible, short and long puts.
fn puts(args: &Args) -> Result<[f64; 3], Refusal> {
    match args.numbers("quoted_puts")?[..] {
        [] => {
            let (contract, spot) = (put::contract(args)?, args.number("spot")?);
            let valuation = contract.valuation(spot, Method::ClosedForm);
            Ok([
                valuation.value()?,
                valuation.short_put,
                contract.long_put(spot),
            ])
        }
        [value, short, long] => Ok([value, short, long]),
        ref quoted => Err(Refusal::new(format!(
            "`quoted_puts` must be empty or hold 3 prices (extendible, short, long), not {}",
            quoted.len()
        ))),
    }
}
