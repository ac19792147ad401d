//! The contract of section II, and the inputs that state it.

use crate::models::Args;
use crate::models::revolver::inputs::{MATURITY, YEARLY, number};
use crate::value::{Input, Range, Refusal, Role};

#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub(crate) periods: usize,
    /// The years between payments.
    pub(crate) period: f64,
    pub(crate) limit: f64,
    pub(crate) spread: f64,
    pub(crate) facility_fee: f64,
    pub(crate) standby_fee: f64,
    pub(crate) origination_fee: f64,
    pub(crate) beta: f64,
    pub(crate) d_min: f64,
    pub(crate) d_max: f64,
    pub(crate) d_sen: f64,
    pub(crate) recovery: f64,
    /// The years to which the reference rate runs; 0 stands for one period.
    pub(crate) reference_tenor: f64,
}

impl Terms {
    pub(crate) fn inputs() -> [Input; 12] {
        let fee = |name, default, about| {
            number(name, YEARLY, Range::REAL, default, about).role(Role::Rate)
        };
        let share = |name, range, default, about| {
            number(name, "share", range, default, about).role(Role::Share)
        };
        [
            number(
                "maturity",
                "years",
                MATURITY,
                3.0,
                "The term, rounded to a whole number of periods, at least 1",
            )
            .role(Role::Time),
            number(
                "periods_per_year",
                "a year",
                Range::closed(0.1, 1000.0),
                12.0,
                "How often the borrower repays and draws again",
            ),
            number(
                "limit",
                "money",
                Range::POSITIVE,
                100.0,
                "The most that may be drawn",
            )
            .role(Role::Amount),
            fee(
                "spread",
                0.02,
                "Simple interest over the reference rate, on the drawn amount",
            ),
            number(
                "reference_tenor",
                "years",
                Range::closed(0.0, 100.0),
                0.0,
                "The term of the reference rate; 0 stands for one period",
            )
            .optional()
            .role(Role::Time),
            fee("facility_fee", 0.0, "Simple interest on the limit"),
            fee("standby_fee", 0.0, "Simple interest on the undrawn amount"),
            share(
                "origination_fee",
                Range::REAL,
                0.0,
                "The share of the limit that is paid at the start",
            ),
            share(
                "beta",
                Range::NON_NEGATIVE,
                0.0,
                "The share of the market spread's excess over `spread` that is added to it",
            ),
            share(
                "d_min",
                Range::SHARE,
                0.0,
                "The least share of the limit that is drawn",
            ),
            share(
                "d_max",
                Range::SHARE,
                1.0,
                "The greatest share of the limit that is drawn",
            ),
            number(
                "d_sen",
                "per unit of rate",
                Range::NON_NEGATIVE,
                5.0,
                "The steepest slope of drawdown against the interest saved by drawing",
            ),
        ]
    }

    pub(crate) fn read(args: &Args) -> Result<Self, Refusal> {
        let (d_min, d_max) = (args.number("d_min")?, args.number("d_max")?);
        if d_min > d_max {
            return Err(Refusal::new(format!(
                "`d_min` must be at most `d_max`, {d_max}, not {d_min}"
            )));
        }
        let periods_per_year = args.number("periods_per_year")?;
        Ok(Self {
            periods: ((args.number("maturity")? * periods_per_year).round() as usize).max(1),
            period: 1.0 / periods_per_year,
            limit: args.number("limit")?,
            spread: args.number("spread")?,
            facility_fee: args.number("facility_fee")?,
            standby_fee: args.number("standby_fee")?,
            origination_fee: args.number("origination_fee")?,
            beta: args.number("beta")?,
            d_min,
            d_max,
            d_sen: args.number("d_sen")?,
            recovery: args.number("recovery")?,
            reference_tenor: args.number("reference_tenor")?,
        })
    }
}
