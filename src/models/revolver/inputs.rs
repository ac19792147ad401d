//! The inputs that the paper's models share, and the typed values that they give.

use super::process::{BEST_STATE, JumpMode, JumpShape, Process};
use crate::models::Args;
use crate::models::zero_curve::ZeroCurve;
use crate::value::{Domain, Input, Output, Range, Refusal, Role};

pub(super) const YEARLY: &str = "decimal a year";
pub(super) const MATURITY: Range = Range::POSITIVE.at_most(100.0);
const RATE: Range = Range::closed(-1.0, 1.0);

pub(super) fn number(name: &str, unit: &str, range: Range, default: f64, about: &str) -> Input {
    Input::number(name, unit, range)
        .default(default)
        .about(about)
}

pub(super) fn output(name: &str, unit: &str, about: &str) -> Output {
    Output::new(name).unit(unit).about(about)
}

/// The borrower's state and its process, then the market.
pub(super) fn credit() -> impl Iterator<Item = Input> {
    let (any, zero_up) = (Range::REAL, Range::NON_NEGATIVE);
    let borrower = [
        number(
            "state",
            "state",
            Range::POSITIVE.at_most(BEST_STATE),
            6.0,
            "Credit quality today; 0 is default",
        ),
        sigma(),
        number(
            "kappa",
            "a year",
            zero_up,
            0.0,
            "The speed at which the state reverts to its mean",
        )
        .role(Role::Rate),
        number(
            "state_mean",
            "state",
            zero_up,
            0.0,
            "The mean to which the state reverts",
        ),
        number(
            "lambda0",
            "a year",
            zero_up,
            0.48,
            "Jump intensity next to default; it falls to 0 at state 10",
        )
        .role(Role::Rate),
        number(
            "delta",
            "per state",
            zero_up,
            0.38,
            "Curvature of the jump intensity; 0 is linear",
        ),
        number(
            "jump_mean",
            "state",
            any,
            1.1,
            "Mean of the state after a jump, or of its change if jumps are relative",
        ),
        number(
            "jump_sd",
            "state",
            Range::POSITIVE,
            0.8,
            "Standard deviation of the state after a jump",
        ),
        Input::choice("jump_shape", &["uniform", "normal"])
            .default("uniform")
            .optional()
            .about("The distribution of a jump"),
        Input::choice("jump_mode", &["absolute", "relative"])
            .default("absolute")
            .optional()
            .about("A jump lands at its draw, or at the state plus its draw"),
    ];
    borrower.into_iter().chain(market())
}

pub(super) fn sigma() -> Input {
    let about = "Volatility of the state";
    number("sigma", "state per root year", Range::POSITIVE, 1.0, about).role(Role::Volatility)
}

pub(super) fn market() -> [Input; 4] {
    let [tenors, mut rates] = ZeroCurve::inputs();
    rates.domain = Domain::Numbers(RATE);
    [
        number(
            "recovery",
            "share",
            Range::POSITIVE.at_most(1.0),
            0.5,
            "The share of a claim that is paid after default",
        )
        .role(Role::Share),
        number(
            "rate",
            YEARLY,
            RATE,
            0.05,
            "The riskless rate, continuously compounded",
        )
        .role(Role::Rate),
        tenors,
        rates,
    ]
}

pub(super) fn frequency() -> Input {
    Input::integer("frequency", "a year", Range::closed(1.0, 365.0))
        .default(2.0)
        .about("Coupons a year")
}

pub(super) fn refine() -> Input {
    Input::integer("refine", "factor", Range::closed(1.0, 64.0))
        .role(Role::Setting)
        .default(1.0)
        .about("Multiplies the nodes and time steps of the converged grid")
}

pub(super) fn process(args: &Args) -> Result<Process, Refusal> {
    Ok(Process {
        sigma: args.number("sigma")?,
        kappa: args.number("kappa")?,
        state_mean: args.number("state_mean")?,
        lambda0: args.number("lambda0")?,
        delta: args.number("delta")?,
        jump_mean: args.number("jump_mean")?,
        jump_sd: args.number("jump_sd")?,
        jump_shape: if args.text("jump_shape")? == "normal" {
            JumpShape::Normal
        } else {
            JumpShape::Uniform
        },
        jump_mode: if args.text("jump_mode")? == "relative" {
            JumpMode::Relative
        } else {
            JumpMode::Absolute
        },
    })
}

/// The zero curve, or without one the flat `rate`.
pub(super) fn curve(args: &Args) -> Result<ZeroCurve, Refusal> {
    let rate = args.number("rate")?;
    Ok(ZeroCurve::read(args)?.unwrap_or_else(|| ZeroCurve::flat(rate)))
}
