//! The model `stochvol-commitment`: the put, the net values and the exposure, equations 12 to 16.

use super::contract::Contract;
use super::heston;
use super::series::Series;
use super::variance::{Variance, market_inputs};
use crate::models::european::times_exp;
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};

/// The bias is not reported against a put that is at most this share of par.
const WORTHLESS: f64 = 1e-12;

/// What one commitment is worth to the bank, in money.
#[derive(Clone, Copy, Debug)]
pub(super) struct Values {
    pub(super) put: f64,
    /// The net value if the line is drawn, equation 15a.
    pub(super) cnv1: f64,
    /// The net value if it is not, equation 15b.
    pub(super) cnv2: f64,
}

impl Values {
    /// Equation 16.
    pub(super) fn exposure(&self, takedown: f64) -> f64 {
        takedown * self.cnv1 + (1.0 - takedown) * self.cnv2
    }
}

/// A commitment whose put has been priced.
pub(super) struct Valuation {
    pub(super) values: Values,
    put_constant_vol: f64,
    neutral_rho: Option<f64>,
}

impl Valuation {
    pub(super) fn new(args: &Args) -> Result<Self, Refusal> {
        let (par, rate) = (args.number("par")?, args.number("rate")?);
        let maturity = args.number("maturity")?;
        let contract = Contract::new(args.number("indebtedness")?, par, maturity, rate, 0.0);
        let process = Variance::read(args)?;
        let constant_vol = contract.black_time_value(process.v0);
        let (time_value, neutral_rho) = if args.text("method")? == "series" {
            let series = Series::new(&contract, &process);
            (series.time_value(process.rho), series.rho_for(constant_vol))
        } else {
            (heston::time_value(&contract, &process)?, None)
        };
        let put = contract.put(time_value);
        let upfront_fee = par * args.number("upfront_fee")?;
        let cnv2 = times_exp(upfront_fee, rate * args.number("elapsed")?);
        let cnv1 = cnv2 + contract.cash * args.number("usage_fee")? - put;
        Ok(Self {
            values: Values { put, cnv1, cnv2 },
            put_constant_vol: contract.put(constant_vol),
            neutral_rho,
        })
    }
}

pub(super) fn model() -> Model {
    let money = |name, about| Output::new(name).unit("money").about(about);
    let signature =
        Signature::new("stochvol-commitment")
            .about("A credit line's commitment put and net value (Chateau and Dufresne 1998)")
            .inputs(inputs())
            .output(money("put", "The commitment put, by `method`"))
            .output(money(
                "put_constant_vol",
                "The Black-Scholes put at the variance `v0`",
            ))
            .output(Output::new("bias").unit("decimal").about(
                "put / put_constant_vol - 1; none if put_constant_vol is at most 1e-12 of par",
            ))
            .output(money(
                "cnv1",
                "The net value if the line is drawn: both fees less the put",
            ))
            .output(money(
                "cnv2",
                "The net value if it is not: the upfront fee with interest",
            ))
            .output(money(
                "exposure",
                "The two net values, weighted by `takedown`",
            ))
            .output(Output::new("neutral_rho").unit("correlation").about(
                "The rho nearest 0, even beyond -1 or 1, at which the series has no bias; \
             none if there is none, or for the exact method",
            ));
    Model::new(signature, price)
}

pub(super) fn inputs() -> impl Iterator<Item = Input> {
    let money = |name| Input::number(name, "money", Range::POSITIVE).role(Role::Amount);
    let fee = |name| {
        Input::number(name, "share of par", Range::NON_NEGATIVE)
            .role(Role::Share)
            .default(0.0025)
    };
    let line = [
        money("indebtedness")
            .default(99.0)
            .about("The line's marked-to-market value, the put's underlying"),
        money("par")
            .default(100.0)
            .about("The line's face value, the put's strike"),
        Input::number("elapsed", "years", Range::NON_NEGATIVE)
            .role(Role::Time)
            .default(0.5)
            .about("Time since the commitment was written"),
        fee("upfront_fee").about("Paid when the commitment was written"),
        fee("usage_fee").about("Paid at expiry if the line is drawn"),
        Input::number("takedown", "share", Range::SHARE)
            .role(Role::Share)
            .default(0.5)
            .about("The share of commitments that is drawn"),
    ];
    let method = Input::choice("method", &["exact", "series"])
        .default("exact")
        .about("Heston's price, or the paper's second-order series in xi");
    line.into_iter().chain(market_inputs()).chain([method])
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let Valuation {
        values,
        put_constant_vol,
        neutral_rho,
    } = Valuation::new(args)?;
    let comparable = put_constant_vol > WORTHLESS * args.number("par")?;
    Ok(Outputs::new()
        .with(
            "bias",
            comparable.then(|| values.put / put_constant_vol - 1.0),
        )
        .with("cnv1", values.cnv1)
        .with("cnv2", values.cnv2)
        .with("exposure", values.exposure(args.number("takedown")?))
        .with("neutral_rho", neutral_rho)
        .with("put", values.put)
        .with("put_constant_vol", put_constant_vol))
}
