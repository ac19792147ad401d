//! The model `commitment-balance`: a book's risk-adjusted balance by the 1988 Basel rules (Table 3)
//! and by the paper's option-based rule (Table 4).

use super::commitment::{self, Commitment, Values};
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};

/// The outputs that need the put, in the order of [`option_based`].
const OPTION_BASED: [(&str, &str); 4] = [
    (
        "option_credit_equivalent",
        "The total amount times the put per unit of par",
    ),
    ("option_balance", "That credit equivalent times `takedown`"),
    (
        "exposure",
        "The total amount times the exposure per unit of par",
    ),
    ("net_liability", "The exposure with its sign reversed"),
];

pub(super) fn model() -> Model {
    let money = |name, about| Output::new(name).unit("money").about(about);
    let accounting = Signature::new("commitment-balance")
        .about("A book of commitments' risk-adjusted balance (Chateau and Dufresne 1998)")
        .inputs(commitment::inputs())
        .inputs([
            Input::numbers("amounts", "money", Range::NON_NEGATIVE)
                .role(Role::Amount)
                .default(vec![62_100.0])
                .about("Each class's contractual amount; their sum must be positive"),
            Input::numbers("conversion_factors", "share", Range::SHARE)
                .role(Role::Share)
                .default(vec![0.0])
                .about("Each class's credit conversion factor"),
            Input::numbers("risk_weights", "decimal", Range::NON_NEGATIVE)
                .role(Role::Share)
                .default(vec![0.0])
                .about("Each class's principal risk factor"),
            Input::number("rounding", "share of par", Range::NON_NEGATIVE)
                .role(Role::Setting)
                .default(0.0)
                .about("The step to which values per unit of par are rounded first; 0 is off"),
        ])
        .output(money("total_amount", "The sum of the amounts"))
        .output(money(
            "bis_credit_equivalent",
            "The sum of amount times factor",
        ))
        .output(money(
            "bis_balance",
            "The sum of amount times factor times weight",
        ))
        .output(
            Output::new("zero_weight_share")
                .unit("share")
                .about("The share of the total that needs no capital under those rules"),
        );
    let outputs = OPTION_BASED.map(|(name, about)| money(name, about));
    Model::new(
        outputs.into_iter().fold(accounting, Signature::output),
        price,
    )
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let amounts = args.numbers("amounts")?;
    let per_amount = |name| match args.numbers(name)? {
        list if list.len() == amounts.len() => Ok(list),
        list => Err(Refusal::new(format!(
            "`{name}` must have as many entries as `amounts`: {}, not {}",
            amounts.len(),
            list.len()
        ))),
    };
    let total: f64 = amounts.iter().sum();
    if total == 0.0 || total.is_infinite() {
        return Err(Refusal::new(
            "`amounts` must have a sum that is positive and finite",
        ));
    }
    let (factors, weights) = (
        per_amount("conversion_factors")?,
        per_amount("risk_weights")?,
    );
    let (mut credit_equivalent, mut balance, mut unweighted) = (0.0, 0.0, 0.0);
    for ((amount, factor), weight) in amounts.iter().zip(factors).zip(weights) {
        credit_equivalent += amount * factor;
        balance += amount * factor * weight;
        if factor == 0.0 || weight == 0.0 {
            unweighted += amount;
        }
    }
    let mut outputs = Outputs::new()
        .with("bis_balance", balance)
        .with("bis_credit_equivalent", credit_equivalent)
        .with("total_amount", total)
        .with("zero_weight_share", unweighted / total);
    if OPTION_BASED.iter().any(|(name, _)| args.wants(name)) {
        for ((name, _), per_unit) in OPTION_BASED.iter().zip(option_based(args)?) {
            outputs.insert(name, total * per_unit);
        }
    }
    Ok(outputs)
}

/// The option-based outputs for one unit of the book.
fn option_based(args: &Args) -> Result<[f64; 4], Refusal> {
    let (par, step) = (args.number("par")?, args.number("rounding")?);
    let takedown = args.number("takedown")?;
    let Values { put, cnv1, cnv2 } = Commitment::read(args)?.values(args)?;
    let [put, cnv1, cnv2] = [put, cnv1, cnv2].map(|value| round_to(step, value / par));
    let exposure = Values { put, cnv1, cnv2 }.exposure(takedown);
    Ok([put, put * takedown, exposure, 0.0 - exposure])
}

/// The nearest multiple of `step`, halves away from zero; `value` itself if the step is too fine.
fn round_to(step: f64, value: f64) -> f64 {
    // A decimal half, such as 0.0035 in steps of 0.001, may fall just short of one in binary.
    let steps = value / step * (1.0 + 4.0 * f64::EPSILON);
    if steps.abs() < 1e14 {
        steps.round() * step
    } else {
        value
    }
}
