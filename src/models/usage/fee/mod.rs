//! The model `standby-fee`: the fee on the unused line that pays for the borrower's spread options.

mod by_intensity;
mod by_jumps;
mod facility;

use self::facility::{Facility, Legs, UsageRule};
use super::inputs::{self, ALPHA, BASE_RATE, LIMIT, SIZE};
use super::simulation::Simulation;
use super::summary::Estimate;
use crate::models::zero_curve::ZeroCurve;
use crate::models::{Args, Model};
use crate::numerics::poisson;
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature, Value};

/// The slides' zero rates for months 1 to 12.
const ZERO_RATES: [f64; 12] = [
    0.0125, 0.013, 0.0137, 0.0144, 0.0151, 0.0158, 0.0165, 0.0172, 0.0179, 0.0186, 0.0193, 0.02,
];
/// The most of periods × jumps under the rule `jumps`: about half a minute of one core.
const MOST_WORK: usize = 1_000_000;
/// An annuity below this share of that of an undrawn line is not told apart from zero.
const LEAST_ANNUITY: f64 = 1e-12;

pub(super) fn model() -> Model {
    let output = |name, unit, about| Output::new(name).unit(unit).about(about);
    let count = |name| Input::integer(name, "count", Range::closed(1.0, 1e4)).default(12.0);
    let months: Vec<f64> = (1..=12).map(|month| f64::from(month) / 12.0).collect();
    let signature = Signature::new("standby-fee")
        .about("Fee on the unused part of a line that pays for the options to borrow at a fixed spread")
        .inputs(inputs::own_factor([0.01, 0.8, 0.02, 0.4]))
        .inputs([
            ALPHA.single(1000.0),
            BASE_RATE.single(0.02),
            inputs::jumps(1e5),
            Input::number("contract_spread", "per year", SIZE)
                .role(Role::Rate)
                .default(0.01)
                .about("Spread that the borrower pays on the drawn part"),
            Input::number("contract_fee", "per year", Range::closed(-1e12, 1e12))
                .role(Role::Rate)
                .default(0.0).optional()
                .about("Fee that the borrower pays on the unused part"),
            LIMIT.single(1.0).optional(),
            Input::number("lgd", "share", Range::SHARE)
                .role(Role::Share)
                .default(0.5)
                .about("Loss given default"),
            count("periods").about("Periods until the line expires"),
            count("periods_per_year").about("Periods in a year"),
            Input::numbers("zero_tenors", "years", SIZE)
                .role(Role::Time)
                .default(months)
                .about("Increasing tenors of the zero curve"),
            Input::numbers("zero_rates", "per year", Range::closed(-1e12, 1e12))
                .role(Role::Rate)
                .default(ZERO_RATES.to_vec())
                .about("Continuous zero rates, linear between the tenors and flat outside"),
            Input::choice("usage_rule", &["jumps", "intensity"])
                .default("jumps")
                .about("The drawn share follows the withdrawals so far, or their present intensity"),
            Input::choice("payoff", &["option", "forward"])
                .default("option")
                .about("The market spread less the contract's is floored at zero, or not"),
        ])
        .inputs(Simulation::inputs())
        .simulated(output("fee", "per year", "Fair fee on the unused part; none if nothing is unused"))
        .simulated(output("fee_per_period", "per period", "The same fee for one period"))
        .simulated(output("spread_leg", "share of the limit", "Value of the spread options"))
        .simulated(output("fee_annuity", "years", "Value of a fee of 1 a year, per unit of limit"))
        .simulated(output("borrower_value", "money", "Value of the line to the borrower, net of `contract_fee`"))
        .output(output("discount_factor", "share", "Discount factor at expiry"));
    Model::new(signature, price)
}

/// The present values of both legs.
struct Valuation {
    spread_leg: Estimate,
    fee_annuity: Estimate,
    /// The legs on each path, if they were simulated.
    paths: Vec<Legs>,
}

impl Valuation {
    /// The borrower's value per unit of limit, at this yearly `fee`.
    fn net_of(&self, fee: f64) -> Estimate {
        let nets = self
            .paths
            .iter()
            .map(|path| path.spread - fee * path.undrawn);
        Estimate {
            value: self.spread_leg.value - fee * self.fee_annuity.value,
            error: if self.paths.is_empty() {
                0.0
            } else {
                Estimate::mean_of(nets).error
            },
        }
    }
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let facility = Facility {
        borrower: inputs::read_borrower(0.0, |name| args.number(name))?,
        jumps: args.count("jumps")?,
        contract_spread: args.number("contract_spread")?,
        lgd: args.number("lgd")?,
        usage_rule: if args.text("usage_rule")? == "jumps" {
            UsageRule::Jumps
        } else {
            UsageRule::Intensity
        },
        floored: args.text("payoff")? == "option",
    };
    let (periods, period) = (
        args.count("periods")?,
        args.number("periods_per_year")?.recip(),
    );
    let mut discounts = discount_factors(args, periods, period)?;
    let mut outputs = Outputs::new().with("discount_factor", discounts.pop());
    let legs = [
        "fee",
        "fee_per_period",
        "spread_leg",
        "fee_annuity",
        "borrower_value",
    ];
    if !legs.iter().any(|name| args.wants(name)) {
        return Ok(outputs);
    }
    let accruals: Vec<f64> = discounts.iter().map(|discount| discount * period).collect();
    let value = match Simulation::read(args)? {
        Some(simulation) => simulate(&facility, &accruals, period, &simulation)?,
        None => invert(&facility, &accruals, period)?,
    };
    value.spread_leg.write("spread_leg", &mut outputs);
    value.fee_annuity.write("fee_annuity", &mut outputs);
    let net = value.net_of(args.number("contract_fee")?);
    net.scaled(args.number("limit")?)
        .write("borrower_value", &mut outputs);
    let fair = value.spread_leg.value / value.fee_annuity.value;
    let fee = Estimate {
        value: fair,
        error: value.net_of(fair).error / value.fee_annuity.value,
    };
    for (name, time) in [("fee", 1.0), ("fee_per_period", period)] {
        fee.scaled(time).write(name, &mut outputs);
        if value.fee_annuity.value == 0.0 {
            outputs = outputs
                .with(name, Value::None)
                .with(&format!("{name}_se"), 0.0);
        }
    }
    Ok(outputs)
}

/// The discount factors at the start of each period, and at expiry.
fn discount_factors(args: &Args, periods: usize, period: f64) -> Result<Vec<f64>, Refusal> {
    let curve = ZeroCurve::new(args.numbers("zero_tenors")?, args.numbers("zero_rates")?)?;
    let times = (0..=periods).map(|index| index as f64 * period);
    let discounts: Vec<f64> = times.map(|time| curve.discount(time)).collect();
    if discounts.iter().any(|&discount| discount > 1e100) {
        return Err(Refusal::new(
            "`zero_rates` is so negative that a discount factor exceeds 1e100: give rates as decimals",
        ));
    }
    Ok(discounts)
}

/// `accruals` holds the discounted length of each period.
fn invert(facility: &Facility, accruals: &[f64], period: f64) -> Result<Valuation, Refusal> {
    let legs_at = match facility.usage_rule {
        UsageRule::Jumps if accruals.len() * facility.jumps > MOST_WORK => {
            return Err(Refusal::new(format!(
                "`periods` times `jumps` may not exceed {MOST_WORK}: lower one of them"
            )));
        }
        UsageRule::Jumps => by_jumps::legs,
        UsageRule::Intensity => by_intensity::legs,
    };
    let mut total = facility.opening(accruals[0]);
    let mut undrawn_annuity = accruals[0];
    for (index, &accrual) in accruals.iter().enumerate().skip(1) {
        let time = index as f64 * period;
        total.add(accrual, legs_at(facility, time));
        undrawn_annuity += accrual * facility.borrower.own.bond(time);
    }
    if facility.usage_rule == UsageRule::Intensity
        && total.undrawn < LEAST_ANNUITY * undrawn_annuity
    {
        total.undrawn = 0.0;
    }
    Ok(Valuation {
        spread_leg: total.spread.into(),
        fee_annuity: total.undrawn.into(),
        paths: Vec::new(),
    })
}

fn simulate(
    facility: &Facility,
    accruals: &[f64],
    period: f64,
    simulation: &Simulation,
) -> Result<Valuation, Refusal> {
    let borrower = &facility.borrower;
    let stride = simulation.stride(&borrower.own, period);
    let steps = accruals.len() as f64 * simulation.steps(period);
    let paths: Vec<Legs> = simulation.run(steps, |stream| {
        let mut total = facility.opening(accruals[0]);
        let (mut intensity, mut hazard, mut count) = (borrower.own.start, 0.0, 0.0);
        for accrual in &accruals[1..] {
            let (next, integral) = stride.sample(intensity, stream);
            (intensity, hazard) = (next, hazard + integral);
            if facility.usage_rule == UsageRule::Jumps {
                count += poisson::sample(borrower.expected_jumps(period, integral, 0.0), stream);
            }
            total.add(
                accrual * libm::exp(-hazard),
                facility.legs(intensity, count),
            );
        }
        total
    })?;
    Ok(Valuation {
        spread_leg: Estimate::mean_of(paths.iter().map(|path| path.spread)),
        fee_annuity: Estimate::mean_of(paths.iter().map(|path| path.undrawn)),
        paths,
    })
}
