//! The inputs and outputs of `contingent-line`. Defaults down to `periods` are the paper's.

use super::pairs::LISTS;
use super::quantity::Quantity;
use crate::value::{Domain, Input, Output, Range, Role, Signature};

const RATE: &str = "decimal a year";
/// Smaller rates and times are lost in the rounding of the others.
const SMALLEST: f64 = 1e-9;

pub(super) fn signature() -> Signature {
    let inputs = Signature::new("contingent-line")
        .about(
            "A contingent credit line, as a cap on the credit spread that a downgrade knocks out",
        )
        .inputs(market())
        .inputs(by_period())
        .inputs(contract())
        .inputs(settings());
    Quantity::ALL
        .into_iter()
        .fold(inputs, |signature, quantity| {
            signature.simulated(output(quantity))
        })
        .output(
            Output::new("risky_rate")
                .unit(RATE)
                .about("The borrower's forward rate today"),
        )
        .output(Output::new("lambda").unit("a root year").about(
            "The calibrated drift of the risk-free factor; 0 in method 1 or if `vol_riskfree` is 0",
        ))
        .output(
            Output::new("hazard_rate")
                .unit(RATE)
                .about("The hazard rate H today; none in method 2"),
        )
        .output(
            Output::new("hazard_drift")
                .unit("decimal a year, each year")
                .about("Its drift today, by equation 25 as corrected; none in method 2"),
        )
}

fn rate(name: &str, range: Range, default: f64) -> Input {
    Input::number(name, RATE, range)
        .role(Role::Rate)
        .default(default)
}

fn market() -> [Input; 10] {
    let vol = |name, range: Range, default: f64| {
        Input::number(name, "decimal", range.at_most(10.0))
            .role(Role::Volatility)
            .default(default)
    };
    [
        Input::integer("method", "", Range::closed(1.0, 2.0))
            .default(1.0)
            .about(
                "1: one factor, under the survival measure; 2: two factors, with mean reversion",
            ),
        rate("forward_rate", Range::closed(SMALLEST, 100.0), 0.067)
            .about("The risk-free forward rate today"),
        rate("credit_spread", Range::closed(0.0, 100.0), 0.016)
            .about("The borrower's forward credit spread today"),
        vol("vol_risky", Range::NON_NEGATIVE, 0.25)
            .about("Volatility of the borrower's forward rate"),
        vol("vol_riskfree", Range::NON_NEGATIVE, 0.15)
            .about("Volatility of the risk-free forward rate"),
        Input::number("correlation", "", Range::CORRELATION)
            .role(Role::Share)
            .default(0.5)
            .about("Method 2: correlation of the two forward rates"),
        rate("mean_reversion", Range::closed(0.0, 100.0), 0.05)
            .about("Method 2: speed at which the risk-free forward reverts"),
        rate("long_run_rate", Range::closed(0.0, 100.0), 0.065)
            .about("Method 2: level to which it reverts"),
        vol("caplet_vol", Range::at_least(SMALLEST), 0.15)
            .about("Method 2: Black volatility of the at-the-money caplet that fixes `lambda`"),
        vol("prior_alpha", Range::at_least(-10.0), 0.0)
            .optional()
            .about("Method 1: the first term of equation 21, a constant added to alpha"),
    ]
}

/// The lists that give each period its own pair of forwards. Entries have their scalar's domain.
fn by_period() -> impl Iterator<Item = Input> {
    market().into_iter().filter_map(|scalar| {
        let (_, list) = LISTS.iter().find(|(name, _)| *name == scalar.name)?;
        let Domain::Number(range) = scalar.domain else {
            return None;
        };
        let about = format!(
            "`{}` for each period in turn; if empty, that serves all",
            scalar.name
        );
        Some(
            Input::numbers(list, &scalar.unit, range)
                .role(scalar.role?)
                .default(Vec::<f64>::new())
                .optional()
                .about(&about),
        )
    })
}

fn contract() -> [Input; 9] {
    let time = |name| {
        Input::number(name, "years", Range::closed(SMALLEST, 1000.0))
            .role(Role::Time)
            .default(1.0)
    };
    let periods = |name, least: f64| {
        Input::integer(name, "periods", Range::closed(least, 10_000.0)).default(least)
    };
    [
        Input::number("notional", "money", Range::POSITIVE)
            .role(Role::Amount)
            .default(1.0)
            .about("The line's size, drawn in full or not at all"),
        rate("drawn_spread", Range::NON_NEGATIVE, 0.025)
            .about("The spread paid on a drawing: the cap's strike"),
        rate("barrier", Range::at_least(SMALLEST), 0.055)
            .about("The credit spread at which the line is voided"),
        time("first_reset").about("Time to the first date on which the line can be drawn"),
        time("period").about("Time between resets, and the term of each loan"),
        periods("periods", 1.0).about("The number of resets"),
        Input::flag("prepayment")
            .default(true)
            .about("Whether a drawn loan may be repaid at a later reset"),
        periods("term_out_periods", 0.0).about("Periods by which the last loan may be extended"),
        rate("term_out_fee", Range::NON_NEGATIVE, 0.0025)
            .about("The further spread paid while extended"),
    ]
}

fn settings() -> [Input; 5] {
    let count = |name, unit, default: f64| {
        Input::integer(name, unit, Range::at_least(1.0))
            .role(Role::Setting)
            .default(default)
    };
    [
        Input::choice("monitoring", &["continuous", "discrete"])
            .default("continuous")
            .about("Whether the barrier is watched at all times, or at the end of each step"),
        Input::choice("engine", &["simulation", "pde"])
            .role(Role::Setting)
            .default("simulation")
            .about("`pde` is the deterministic challenger; it needs prepayment and continuous monitoring"),
        Input::choice("sampling", &["plain", "sobol"])
            .role(Role::Setting)
            .default("plain")
            .about("`plain` is the paper's method; `sobol` gives a smaller error from the same paths"),
        count("steps_per_year", "steps", 16.0).about("Simulated steps a year; each reset ends a step"),
        count("paths", "paths", 65_536.0).about("Simulated paths"),
    ]
}

fn output(quantity: Quantity) -> Output {
    let (unit, about) = match quantity {
        Quantity::Price => ("money", "The premium, paid up front"),
        Quantity::ExpectedPayoff => ("money", "The caplets, undiscounted"),
        Quantity::VanillaCap => ("money", "The caplets, discounted, with no barrier"),
        Quantity::KnockoutProbability => (
            "probability",
            "Chance that the line is void by the last reset",
        ),
        Quantity::TermOutValue => (
            "money",
            "The option to extend the last loan; part of `price`",
        ),
        Quantity::PrepaymentValue => (
            "money",
            "The option to repay at a reset; none from the `pde` engine, or with any list",
        ),
        Quantity::Delta => ("money", "Slope of `price` in `credit_spread`, over ±0.0001"),
        Quantity::Vega => ("money", "Slope of `price` in `vol_risky`, over ±0.001"),
    };
    Output::new(quantity.name()).unit(unit).about(about)
}
