//! `barrier-option`: European options on a lognormal price with one continuously watched barrier.

mod passage;
#[cfg(test)]
mod tests;

use crate::models::european::{log_ratio, times_exp};
use crate::models::{Args, Model};
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};
use passage::Passage;

const KINDS: &[&str] = &["up-and-out", "up-and-in", "down-and-out", "down-and-in"];
/// The largest size of `rate` or `carry` times `maturity`: e to this power is still a number.
const MAX_GROWTH: f64 = 700.0;
/// Prices have reached their limits long before vol × √maturity leaves this range.
const DEVIATIONS: [f64; 2] = [1e-100, 1e100];

pub(super) fn model() -> Model {
    let amount = |name, range| Input::number(name, "money", range).role(Role::Amount);
    let rate = |name| Input::number(name, "decimal a year", Range::REAL).role(Role::Rate);
    let signature = Signature::new("barrier-option")
        .about("European call and put that a continuously watched barrier knocks out or in")
        .inputs([
            amount("spot", Range::POSITIVE).about("Price of the underlying"),
            amount("strike", Range::POSITIVE).about("Exercise price"),
            amount("barrier", Range::POSITIVE)
                .about("Level that triggers; a spot at or past it has touched it"),
            amount("rebate", Range::NON_NEGATIVE).default(0.0).about(
                "Paid at the hit by a knock-out, at expiry by a knock-in that was never hit",
            ),
            Input::number("maturity", "years", Range::POSITIVE)
                .role(Role::Time)
                .about("Time to expiry"),
            rate("rate").about("Discount rate, continuously compounded"),
            rate("carry").about("Growth rate of the forward price, continuously compounded"),
            Input::number("vol", "decimal", Range::POSITIVE)
                .role(Role::Volatility)
                .about("Volatility of the underlying"),
            Input::choice("kind", KINDS)
                .default(KINDS[0])
                .about("Where the barrier lies, and whether it ends or starts the option"),
        ])
        .output(Output::new("call").unit("money").about("Value of the call"))
        .output(Output::new("put").unit("money").about("Value of the put"));
    Model::new(signature, price)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let kind = args.text("kind")?;
    let option = BarrierOption {
        spot: args.number("spot")?,
        strike: args.number("strike")?,
        barrier: args.number("barrier")?,
        rebate: args.number("rebate")?,
        maturity: args.number("maturity")?,
        rate: args.number("rate")?,
        carry: args.number("carry")?,
        vol: args.number("vol")?,
        up: kind.starts_with("up"),
        knocks_out: kind.ends_with("out"),
    };
    let [call, put] = option.call_and_put()?;
    Ok(Outputs::new().with("call", call).with("put", put))
}

struct BarrierOption {
    spot: f64,
    strike: f64,
    barrier: f64,
    rebate: f64,
    maturity: f64,
    rate: f64,
    carry: f64,
    vol: f64,
    up: bool,
    knocks_out: bool,
}

impl BarrierOption {
    fn call_and_put(&self) -> Result<[f64; 2], Refusal> {
        let growth = self.over_life("carry", self.carry)?;
        let decay = self.over_life("rate", self.rate)?;
        let asset = present_value("spot", self.spot, growth - decay)?;
        let cash = present_value("strike", self.strike, -decay)?;

        // Log prices are measured in deviations, toward the barrier.
        let [least, most] = DEVIATIONS;
        let deviation = (self.vol * self.maturity.sqrt()).clamp(least, most);
        let toward = if self.up { 1.0 } else { -1.0 };
        let measure = |level| toward * log_ratio(level, self.spot) / deviation;
        let strike = measure(self.strike);
        let [cash_measure, asset_measure] = [-0.5, 0.5].map(|half| Passage {
            barrier: measure(self.barrier),
            drift: toward * (growth / deviation + half * deviation),
        });

        let rebate = self.rebate_value(cash_measure, decay)?;
        Ok([1.0, -1.0].map(|sign| {
            let (from, to) = if sign == toward {
                (strike, f64::INFINITY)
            } else {
                (f64::NEG_INFINITY, strike)
            };
            let exercised = |passage: Passage| match self.knocks_out {
                true => passage.untouched(from, to),
                false => passage.touched(from, to),
            };
            let value = sign * (asset * exercised(asset_measure) - cash * exercised(cash_measure));
            value.max(0.0) + rebate
        }))
    }

    fn rebate_value(&self, passage: Passage, decay: f64) -> Result<f64, Refusal> {
        if self.rebate == 0.0 {
            return Ok(0.0);
        }
        let at_expiry = present_value("rebate", self.rebate, -decay)?;
        if !self.knocks_out {
            return Ok(at_expiry * passage.untouched(f64::NEG_INFINITY, f64::INFINITY));
        }
        let discount = passage.discount_at_hit(decay).ok_or_else(|| {
            Refusal::new("`rate` times `maturity` is too far below zero to value the `rebate`")
        })?;
        Ok(self.rebate * discount)
    }

    fn over_life(&self, name: &str, rate: f64) -> Result<f64, Refusal> {
        let total = rate * self.maturity;
        (total.abs() <= MAX_GROWTH).then_some(total).ok_or_else(|| {
            Refusal::new(format!(
                "`{name}` times `maturity` must lie between -{MAX_GROWTH} and {MAX_GROWTH}"
            ))
        })
    }
}

/// amount × e^exponent, with room to add a rebate.
fn present_value(name: &str, amount: f64, exponent: f64) -> Result<f64, Refusal> {
    let value = times_exp(amount, exponent);
    (value < 0.25 * f64::MAX).then_some(value).ok_or_else(|| {
        Refusal::new(format!(
            "the present value of `{name}` is too large for a number at this `rate`, `carry` and \
             `maturity`: use a larger unit of money"
        ))
    })
}
