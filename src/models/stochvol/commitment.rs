//! The model `stochvol-commitment`: the put, the net values and the exposure, equations 12 to 16.

use super::american::AmericanPut;
use super::contract::Contract;
use super::heston;
use super::mean_vol::mean_vol;
use super::series::Series;
use super::variance::{Shift, Variance, market_inputs};
use crate::models::european::{log_ratio, times_exp};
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

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Exact,
    Series,
}

/// A commitment's put, in a market that has its price of volatility risk taken in.
pub(super) struct Commitment {
    contract: Contract,
    par: f64,
    /// ln(indebtedness/par)
    log_price: f64,
    maturity: f64,
    rate: f64,
    annual: Variance,
    /// The same process over the put's life.
    process: Variance,
    method: Method,
    is_american: bool,
}

impl Commitment {
    pub(super) fn read(args: &Args) -> Result<Self, Refusal> {
        let (indebtedness, par) = (args.number("indebtedness")?, args.number("par")?);
        let (maturity, rate) = (args.number("maturity")?, args.number("rate")?);
        let method = args.choice(
            "method",
            &[("exact", Method::Exact), ("series", Method::Series)],
        )?;
        let is_american = args.choice("exercise", &[("european", false), ("american", true)])?;
        if is_american && method == Method::Series {
            return Err(Refusal::new(
                "`method: series` prices only the European put: with `exercise: american`, use \
                 `method: exact`",
            ));
        }
        let shift = args.choice("vol_risk_shift", &[("a", Shift::A), ("b", Shift::B)])?;
        let annual =
            Variance::annual(args)?.risk_adjusted(args.number("vol_risk_price")?, shift)?;
        Ok(Self {
            contract: Contract::new(indebtedness, par, maturity, rate, 0.0),
            par,
            log_price: log_ratio(indebtedness, par),
            maturity,
            rate,
            annual,
            process: annual.over_life(maturity)?,
            method,
            is_american,
        })
    }

    pub(super) fn values(&self, args: &Args) -> Result<Values, Refusal> {
        let put = self.put()?;
        let upfront_fee = self.par * args.number("upfront_fee")?;
        let cnv2 = times_exp(upfront_fee, self.rate * args.number("elapsed")?);
        let cnv1 = cnv2 + self.contract.cash * args.number("usage_fee")? - put;
        Ok(Values { put, cnv1, cnv2 })
    }

    fn put(&self) -> Result<f64, Refusal> {
        let time_value = match self.method {
            Method::Exact => heston::time_value(&self.contract, &self.process)?,
            Method::Series => {
                Series::new(&self.contract, &self.process).time_value(self.process.rho)
            }
        };
        self.with_exercise(self.contract.put(time_value), self.process)
    }

    fn put_constant_vol(&self) -> Result<f64, Refusal> {
        self.with_exercise(self.black_put(self.process.v0), self.process.frozen())
    }

    /// The European put, given the log price's variance at expiry.
    fn black_put(&self, variance: f64) -> f64 {
        self.contract.put(self.contract.black_time_value(variance))
    }

    fn neutral_rho(&self) -> Option<f64> {
        let constant_vol = self.contract.black_time_value(self.process.v0);
        let series =
            (self.method == Method::Series).then(|| Series::new(&self.contract, &self.process));
        series?.rho_for(constant_vol)
    }

    /// The put under `exercise`, given the European one. Only interest makes exercising early pay.
    fn with_exercise(&self, european: f64, process: Variance) -> Result<f64, Refusal> {
        let interest = self.rate * self.maturity;
        if !self.is_american || interest <= 0.0 {
            return Ok(european);
        }
        let put = AmericanPut {
            log_price: self.log_price,
            interest,
            process,
        };
        let share = put.value(european / self.par).ok_or_else(|| {
            Refusal::new(
                "the grids for `exercise: american` do not settle at this `xi`, `rho` and \
                 `maturity`: lower `xi`, bring `rho` nearer to 0, or use `exercise: european`",
            )
        })?;
        // Both bounds hold to the last bit.
        Ok((self.par * share)
            .max(european)
            .max(self.par - self.contract.asset))
    }
}

pub(super) fn model() -> Model {
    let money = |name, about| Output::new(name).unit("money").about(about);
    let signature =
        Signature::new("stochvol-commitment")
            .about("A credit line's commitment put and net value (Chateau and Dufresne 1998)")
            .inputs(inputs())
            .output(money(
                "put",
                "The commitment put, by `method` and `exercise`",
            ))
            .output(money(
                "put_constant_vol",
                "The Black-Scholes put at the variance `v0`, by `exercise`",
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
            ))
            .output(
                Output::new("mean_vol")
                    .unit("decimal")
                    .about("The expected root of the average variance to expiry"),
            )
            .output(money(
                "put_at_mean_vol",
                "The European Black-Scholes put at `mean_vol`",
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
    let pricing = [
        Input::choice("method", &["exact", "series"])
            .default("exact")
            .about("Heston's price, or the paper's second-order series in xi"),
        Input::choice("exercise", &["european", "american"])
            .default("european")
            .optional()
            .about("Whether the line is drawn at expiry, or at any time; `american` needs `exact`"),
        Input::number("vol_risk_price", "a root year", Range::REAL)
            .role(Role::Share)
            .default(0.0)
            .optional()
            .about("Today's price of volatility risk; the variance's drift falls by it times xi√V"),
        Input::choice("vol_risk_shift", &["b", "a"])
            .default("b")
            .optional()
            .about("Which of the drift's a + bV takes it: `b` moves kappa, and `a` only theta"),
    ];
    line.into_iter().chain(market_inputs()).chain(pricing)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let commitment = Commitment::read(args)?;
    let wants = |names: &[&str]| names.iter().any(|name| args.wants(name));
    let put_constant_vol = commitment.put_constant_vol()?;
    let mut outputs = Outputs::new()
        .with("neutral_rho", commitment.neutral_rho())
        .with("put_constant_vol", put_constant_vol);
    if wants(&["put", "bias", "cnv1", "cnv2", "exposure"]) {
        let values = commitment.values(args)?;
        let comparable = put_constant_vol > WORTHLESS * commitment.par;
        outputs = outputs
            .with(
                "bias",
                comparable.then(|| values.put / put_constant_vol - 1.0),
            )
            .with("cnv1", values.cnv1)
            .with("cnv2", values.cnv2)
            .with("exposure", values.exposure(args.number("takedown")?))
            .with("put", values.put);
    }
    if wants(&["mean_vol", "put_at_mean_vol"]) {
        let vol = mean_vol(&commitment.annual, commitment.maturity);
        outputs.insert("mean_vol", vol);
        outputs.insert(
            "put_at_mean_vol",
            commitment.black_put(vol * commitment.maturity * vol),
        );
    }
    Ok(outputs)
}
