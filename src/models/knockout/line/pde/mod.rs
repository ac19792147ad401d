//! The deterministic challenger: finite differences in the credit spread c and ln F.
//!
//! In these coordinates the barrier and the payoff's kink are both straight lines, so the error falls
//! evenly with the spacing and can be extrapolated away. Each value is refined until it settles.

mod claim;
mod region;
mod scheme;
mod span;

use super::contract::{Line, Strip};
use super::quantity::{Estimate, Quantity};
use crate::value::Refusal;
use claim::Claim;
use region::Region;

/// Two successive extrapolations must agree to this share of the value.
const RELATIVE_TOLERANCE: f64 = 1e-3;
/// The tolerance is this many times wider on the finest grid that the work allows.
const LAST_RESORT: f64 = 10.0;
/// The most grid nodes times steps in one solution.
const MAX_WORK: f64 = 1e8;
/// The most that `vol_risky` times the root of the last reset may be.
const MAX_DEVIATION: f64 = 5.0;

/// A value for each of `wanted`, but none for the prepayment option, which depends on the path.
pub(super) fn values(line: &Line, wanted: &[Quantity]) -> Result<Vec<Option<Estimate>>, Refusal> {
    let deviation = |strip: &Strip| strip.dynamics.vol_risky * strip.schedule.last_reset().sqrt();
    if line
        .strips
        .iter()
        .any(|strip| deviation(strip) > MAX_DEVIATION)
    {
        return Err(Refusal::new(format!(
            "`engine: pde` needs `vol_risky` times the root of the time to the last reset to be at \
             most {MAX_DEVIATION}: use `engine: simulation`"
        )));
    }
    let exact = |&quantity: &Quantity| {
        if quantity == Quantity::PrepaymentValue {
            return Ok(None);
        }
        let value = value(line, quantity).ok_or_else(|| {
            Refusal::new(format!(
                "`engine: pde` cannot resolve `{}` at these volatilities and `periods`: use \
                 `engine: simulation`",
                quantity.name()
            ))
        })?;
        Ok(Some(Estimate {
            value,
            standard_error: Some(0.0),
        }))
    };
    wanted.iter().map(exact).collect()
}

fn value(line: &Line, quantity: Quantity) -> Option<f64> {
    let difference = line.difference(quantity);
    let of_strip = |index: usize| {
        let strip = &line.strips[index];
        let Some(difference) = &difference else {
            return level(strip, quantity);
        };
        // Both prices come from one grid, so that its error cancels.
        let region = Region::new(strip, true);
        let price = |line: &Line, level| {
            let strip = &line.strips[index];
            scheme::solve(strip, &Claim::whole(strip), &region, level)
        };
        let per_unit = if quantity == Quantity::Delta {
            1.0
        } else {
            strip.risky_rate()
        };
        let negligible = 1e-4 * per_unit * Claim::whole(strip).total_weight();
        extrapolate(strip, &region, negligible, |level| {
            (price(&difference.up, level) - price(&difference.down, level)) / difference.width
        })
    };
    line.strips_of(quantity).map(of_strip).sum()
}

fn level(strip: &Strip, quantity: Quantity) -> Option<f64> {
    let term_out = || expectation(strip, &Claim::term_out(strip));
    match quantity {
        Quantity::Price => Some(caplets(strip)? + term_out()?),
        Quantity::ExpectedPayoff => expectation(strip, &Claim::undiscounted(strip)),
        Quantity::VanillaCap => expectation(strip, &Claim::vanilla(strip)),
        Quantity::TermOutValue => term_out(),
        Quantity::KnockoutProbability => {
            Some(expectation(strip, &Claim::knockout(strip))?.min(1.0))
        }
        Quantity::PrepaymentValue | Quantity::Delta | Quantity::Vega => None,
    }
}

fn caplets(strip: &Strip) -> Option<f64> {
    let caplets = expectation(strip, &Claim::caplets(strip))?;
    // A remote barrier takes off less than the two grids differ by, so keep the bound exact.
    let ceiling =
        Region::barrier_is_remote(strip).then(|| expectation(strip, &Claim::vanilla(strip)));
    Some(
        ceiling
            .flatten()
            .map_or(caplets, |vanilla| caplets.min(vanilla)),
    )
}

fn expectation(strip: &Strip, claim: &Claim) -> Option<f64> {
    let negligible = 1e-6 * strip.risky_rate() * claim.total_weight() + 1e-5 * claim.at_barrier;
    if negligible == 0.0 {
        return Some(0.0);
    }
    let region = Region::new(strip, claim.knocks_out);
    let value = extrapolate(strip, &region, negligible, |level| {
        scheme::solve(strip, claim, &region, level)
    });
    Some(value?.max(0.0))
}

/// Richardson's limit of `solve(level)`, where each level halves every spacing.
fn extrapolate(
    strip: &Strip,
    region: &Region,
    negligible: f64,
    solve: impl Fn(u32) -> f64,
) -> Option<f64> {
    let affordable = |level| scheme::work(strip, region, level) <= MAX_WORK;
    let (mut coarse, mut previous) = (f64::NAN, f64::NAN);
    for level in (0..).take_while(|_| affordable(2)) {
        let fine = solve(level);
        let limit = fine + (fine - coarse) / 3.0;
        let tolerance = RELATIVE_TOLERANCE * limit.abs() + negligible;
        let change = (limit - previous).abs();
        if change <= tolerance || !affordable(level + 1) || !fine.is_finite() {
            return (change <= LAST_RESORT * tolerance).then_some(limit);
        }
        (coarse, previous) = (fine, limit);
    }
    None
}
