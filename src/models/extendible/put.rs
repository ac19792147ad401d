//! The model `extendible-put`.

use super::black;
use super::contract::{Extendible, Method, Rates, Terms};
use crate::models::zero_curve::ZeroCurve;
use crate::models::{Args, Model};
use crate::value::{Input, Outputs, Range, Refusal, Role, Signature};

pub(super) fn model() -> Model {
    let method = Input::choice("method", &["closed-form", "quadrature"])
        .role(Role::Setting)
        .default("closed-form")
        .about("Equation 12, or numerical integration as its challenger");
    let signature = Signature::new("extendible-put")
        .about("A put that its holder may extend once, for a fee (Chateau 2016)")
        .input(black::spot_input())
        .inputs(contract_inputs())
        .input(method);
    Model::filling(super::with_outputs(signature, OUTPUTS), price)
}

#[rustfmt::skip]
const OUTPUTS: &[[&str; 3]] = &[
    ["value", "money", "The extendible put, EPV"],
    ["premium", "money", "The extension premium, EP: `value` less `short_put`"],
    ["short_put", "money", "The straight put with `strike` that expires at `maturity`"],
    ["long_put", "money", "The straight put with `second_strike` that expires after the extension"],
    ["lower_bound", "money", "I2, below which the holder exercises; none if extending does not pay at the strike"],
    ["upper_bound", "money", "I1, above which the holder walks away; none likewise, or if infinite, as at no fee"],
    ["deep_bound", "money", "The holder extends below this price too; none unless the carry exceeds the rate"],
    ["critical_fee", "money", "The fee at and above which the holder never extends"],
    ["premium_share", "share", "`premium` over `value`, or 0 if the put is worthless"],
    ["extension_probability", "share", "The risk-neutral probability that the holder extends"],
    ["exercise_leg", "money", "Today's value of exercising at `maturity`, where the holder does"],
    ["fee_leg", "money", "Today's value of the fee, where the holder extends"],
    ["extended_leg", "money", "Today's value of the extended put there; `value` is the first leg, less the fee's, plus this"],
];

/// Every input of the put but the spot and the method.
pub(super) fn contract_inputs() -> impl Iterator<Item = Input> {
    black::inputs_but_spot()
        .into_iter()
        .chain([
            Input::number("second_strike", "money", Range::POSITIVE)
                .role(Role::Amount)
                .default(100.0)
                .about("The strike once extended"),
            Input::number("extension", "years", Range::NON_NEGATIVE)
                .role(Role::Time)
                .default(1.0)
                .about("The time that extending adds"),
            Input::number("fee", "money", Range::NON_NEGATIVE)
                .role(Role::Amount)
                .default(0.25)
                .about("What the holder pays at `maturity` to extend"),
        ])
        .chain(ZeroCurve::inputs())
}

pub(super) fn contract(args: &Args) -> Result<Extendible, Refusal> {
    let terms = Terms {
        strike: args.number("strike")?,
        maturity: args.number("maturity")?,
        second_strike: args.number("second_strike")?,
        extension: args.number("extension")?,
        fee: args.number("fee")?,
    };
    let market = black::market(args)?;
    let rates = ZeroCurve::read(args)?.map(|curve| Rates::on(&curve, terms));
    Extendible::new(terms, market, rates)
}

fn price(args: &Args, outputs: &mut Outputs) -> Result<(), Refusal> {
    let methods = [
        ("closed-form", Method::ClosedForm),
        ("quadrature", Method::Quadrature),
    ];
    let method = args.choice("method", &methods)?;
    let (contract, spot) = (contract(args)?, args.number("spot")?);
    let valuation = contract.valuation(spot, method);
    for (name, output) in outputs.iter_mut() {
        let value = match name {
            "value" => Some(valuation.value()?),
            "premium" => Some(valuation.premium()?),
            "short_put" => Some(valuation.short_put),
            "long_put" => Some(contract.long_put(spot)),
            "lower_bound" => contract.bounds()[0],
            "upper_bound" => contract.bounds()[1],
            "deep_bound" => contract.deep_bound(),
            "critical_fee" => Some(contract.critical_fee()),
            "premium_share" => Some(match valuation.premium()? {
                0.0 => 0.0,
                premium => premium / (valuation.short_put + premium),
            }),
            "extension_probability" => Some(valuation.extension_probability()),
            "exercise_leg" => Some(valuation.exercise_leg()?),
            "fee_leg" => Some(valuation.fee_leg()),
            "extended_leg" => Some(valuation.extended_leg()?),
            other => return Err(black::no_formula(other)),
        };
        *output = value.into();
    }
    Ok(())
}
