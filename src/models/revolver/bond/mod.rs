//! The model `risky-bond`: a fixed-rate bond of a borrower whose credit follows the paper's process.

pub(super) mod calibration;
mod curves;
mod quotes;
mod schedule;

use self::curves::{Lattice, Span};
use self::schedule::{FACE, Schedule};
use super::inputs::{self, MATURITY, YEARLY, number, output};
use super::process::JumpShape;
use crate::models::{Args, Model};
use crate::numerics::lagrange::Stencil;
use crate::value::{Outputs, Range, Refusal, Role, Signature};

pub(super) fn model() -> Model {
    let signature = Signature::new("risky-bond")
        .about(
            "Fixed-rate bond that recovers a share of par and accrued interest (Jones and Wu 2009)",
        )
        .inputs(inputs::credit())
        .inputs([
            number(
                "maturity",
                "years",
                MATURITY,
                5.0,
                "Time to the last payment; coupon dates count back from it",
            )
            .role(Role::Time),
            number(
                "coupon",
                YEARLY,
                Range::NON_NEGATIVE,
                0.06,
                "The coupon rate",
            )
            .role(Role::Rate),
            inputs::frequency(),
            inputs::refine(),
        ]);
    let outputs = [
        output(
            "price",
            "money",
            "The price of 100 face, accrued interest included",
        ),
        output(
            "duration",
            "years",
            "Macaulay's duration at the bond's own yield",
        ),
        output(
            "default_probability",
            "probability",
            "The probability of default by maturity",
        ),
        output(
            "par_spread",
            YEARLY,
            "The coupon for a clean price of 100, less a riskless bond's; or none",
        ),
        output(
            "short_spread",
            YEARLY,
            "The spread on a loan that matures at once",
        ),
        output(
            "jump_low",
            "state",
            "The lowest state after a jump; none if jumps are normal",
        ),
        output(
            "jump_high",
            "state",
            "The highest state after a jump; none if jumps are normal",
        ),
    ];
    Model::new(
        outputs.into_iter().fold(signature, Signature::output),
        price,
    )
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let (process, state) = (inputs::process(args)?, args.number("state")?);
    let (recovery, coupon) = (args.number("recovery")?, args.number("coupon")?);
    let schedule = Schedule {
        maturity: args.number("maturity")?,
        frequency: args.number("frequency")?,
    };
    let span = Span {
        states: [state; 2],
        first_payment: schedule.first_date(),
        maturities: [schedule.maturity; 2],
        refine: args.count("refine")?,
        names: "maturity state",
    };
    let lattice = Lattice::new(&process, &span)?;
    let stencil = lattice.mesh.stencil(state);
    let curves = lattice.curves(&process, stencil.nodes())?;
    let times = lattice.times();
    let at_state = |time: usize| stencil.of_each(|index| curves[time][index]).clamp(0.0, 1.0);
    let curve: Vec<f64> = (0..times.len()).map(at_state).collect();

    let [principal, coupons] = schedule.legs(&times, &inputs::curve(args)?, recovery);
    let (principal_value, coupons_value) = (principal.value(&curve), coupons.value(&curve));
    let price = (principal_value + coupon * coupons_value).max(f64::MIN_POSITIVE);
    // Where a higher coupon adds more to accrued interest than to the price, none gives par.
    let par_coupon = |principal: f64, coupons: f64| {
        let clean_coupons = coupons - FACE * schedule.accrued();
        (clean_coupons > 0.0).then(|| (FACE - principal) / clean_coupons)
    };
    let par_spread = par_coupon(principal_value, coupons_value)
        .zip(par_coupon(principal.riskless, coupons.riskless))
        .map(|(risky, riskless)| risky - riskless);
    let default_probability = Stencil::<6>::among(&times, schedule.maturity).of(&curve);
    let origin = process.jump_origin(state);
    let jump_to_default = process.intensity(state) * process.jump_below(-origin);
    let is_bounded = process.jump_shape == JumpShape::Uniform;
    let [jump_low, jump_high] = process
        .jump_range()
        .map(|end| is_bounded.then_some(origin + end));
    Ok(Outputs::new()
        .with("price", price)
        .with("duration", schedule.duration(coupon, price))
        .with("default_probability", default_probability.clamp(0.0, 1.0))
        .with("par_spread", par_spread)
        .with("short_spread", (1.0 - recovery) * jump_to_default)
        .with("jump_low", jump_low)
        .with("jump_high", jump_high))
}
