//! Causes that show in the numbers alone: a constant factor or offset, and single precision.

use super::Scope;
use super::cells::{JudgedCell, ModelCells, Side};
use crate::power::catalogue::Profile;
use crate::power::mistake::{Mistake, to_single};
use crate::run::Cause;
use crate::value::number_text;
use crate::value::text::significant;

/// Single precision's rounding, after some cancellation, stays below this share of the values.
const SINGLE_ERROR: f64 = 1e-4;

/// A constant must be pinned to this share of its size, or it could be imitating anything.
const SHARPNESS: f64 = 0.2;

const MOST_INPUTS_NAMED: usize = 5;

pub(super) fn single_precision(scope: &Scope) -> Option<Cause> {
    let mut sides = scope.sides().into_iter();
    sides.find_map(|side| single_precision_of(scope, side))
}

fn single_precision_of(scope: &Scope, side: Side) -> Option<Cause> {
    let targets = scope.failing.iter().filter_map(|cell| cell.check.target);
    let size = targets.fold(0.0, |largest: f64, target| largest.max(target.abs()));
    let fits = |cell: &&JudgedCell| {
        let near = cell
            .check
            .gap()
            .is_some_and(|gap| gap.abs() <= SINGLE_ERROR * size);
        // Some languages print the 24-bit number's shortest digits rather than its exact value.
        let is_single = |x: f64| {
            to_single(x) == x
                || (x as f32).to_string().parse() == Ok(x) && significant(x, 6).parse() != Ok(x)
        };
        (near, cell.values(side).is_some_and(|it| is_single(it.0)))
    };
    let fits: Vec<(bool, bool)> = scope.failing.iter().map(fits).collect();
    let singles = fits.iter().filter(|(_, is_single)| *is_single).count();
    (fits.iter().all(|(near, _)| *near) && 4 * singles >= 3 * fits.len()).then(|| {
        let text = "the failing values are 32-bit floats, off by little more than their rounding, which points to single precision";
        scope.cause(Mistake::SinglePrecision.to_string(), text.to_owned(), Some(side))
    })
}

/// The factor, and the offset, that would mend every cell in `cells`, where there is one.
pub(super) fn constants(profile: &Profile, cells: &[&JudgedCell], scope: &Scope) -> Vec<Cause> {
    if scope.failing.len() <= super::FEW {
        return Vec::new();
    }
    let mut names: Vec<String> = scope
        .failing
        .iter()
        .map(|cell| format!("`{}`", cell.output()))
        .collect();
    names.sort();
    names.dedup();
    let is = if names.len() == 1 { "is" } else { "are" };
    let (names, vanish) = (names.join(" and "), scope.vanish());
    // The chosen pricer is to blame, unless a check that it passes alone rules that out.
    let is_challenged = |cell: &&JudgedCell| cell.challenger() == scope.challenger;
    let challenged: Vec<&JudgedCell> = cells.iter().copied().filter(is_challenged).collect();
    let (side, suspect, [factor, offset]) = match factor_and_offset(cells, Side::Chosen) {
        [None, None] if scope.challenger.is_some() => {
            let side = Side::Challenger;
            (side, Some(side), factor_and_offset(&challenged, side))
        }
        found => (Side::Chosen, None, found),
    };
    let within = scope.within(side);
    let scaled = factor.map(|(low, high)| {
        // The pricer's own factor is the inverse, and is often the rounder of the two.
        let (mend, own) = (roundest(low, high), roundest(1.0 / high, 1.0 / low));
        let action = if own.len() < mend.len() {
            format!("divided by {own}")
        } else {
            format!("multiplied by {mend}")
        };
        (
            format!("a biased output: {names} is scaled by {own}"),
            action,
            (high - low) / (low - 1.0).abs().min((high - 1.0).abs()),
        )
    });
    let shifted = offset.map(|(low, high)| {
        let mistake = format!(
            "a biased output: {names} is shifted by {}",
            roundest(-high, -low)
        );
        (
            mistake,
            format!("shifted by {}", roundest(low, high)),
            (high - low) / low.abs().min(high.abs()),
        )
    });
    // If both fit, the cells are too much alike to tell a constant from anything else.
    let is_unique = scaled.is_none() || shifted.is_none();
    let caveat = never_varied(profile, cells).map_or(String::new(), |names| {
        format!(" or to a fault in {names}, which these cells never vary")
    });
    let cause = |(mistake, action, spread): (String, String, f64)| {
        let cause = scope.cause(
            mistake,
            format!(
                "{vanish} if {names} {is} {action}{within}, which points to a biased output{caveat}"
            ),
            suspect,
        );
        Cause {
            confident: cause.confident && is_unique && caveat.is_empty() && spread < SHARPNESS,
            ..cause
        }
    };
    [scaled, shifted].into_iter().flatten().map(cause).collect()
}

/// Whether a constant mends the cells of `outputs`, and may be a function of an input held fixed.
pub(super) fn is_open_to_a_constant(model_cells: &ModelCells, outputs: &[String]) -> bool {
    let cells: Vec<&JudgedCell> = (model_cells.cells.iter())
        .filter(|cell| outputs.iter().any(|output| output == cell.output()))
        .collect();
    factor_and_offset(&cells, Side::Chosen) != [None, None]
        && never_varied(&model_cells.profile, &cells).is_some()
}

/// The range of the factors, and of the offsets, that mend every cell.
fn factor_and_offset(cells: &[&JudgedCell], side: Side) -> [Option<(f64, f64)>; 2] {
    let factor = common(cells, side, 1.0, |actual, low, high| match actual {
        0.0 if low <= 0.0 && 0.0 <= high => (f64::NEG_INFINITY, f64::INFINITY),
        0.0 => (f64::INFINITY, f64::NEG_INFINITY),
        _ => (
            (low / actual).min(high / actual),
            (low / actual).max(high / actual),
        ),
    });
    let offset = common(cells, side, 0.0, |actual, low, high| {
        (low - actual, high - actual)
    });
    [factor, offset]
}

/// The inputs that have one value in all of `cells`. A constant may be a function of them.
fn never_varied(profile: &Profile, cells: &[&JudgedCell]) -> Option<String> {
    let is_fixed = |name: &&String| {
        let mut values = (cells.iter()).filter_map(|cell| cell.check.inputs.as_ref()?.get(name));
        let first = values.next();
        first.is_some_and(|first| values.all(|value| value == first))
    };
    let fixed = profile
        .terms()
        .map(|(input, _)| &input.name)
        .filter(is_fixed);
    let mut names: Vec<String> = fixed.map(|name| format!("`{name}`")).collect();
    if names.len() > MOST_INPUTS_NAMED {
        names.truncate(MOST_INPUTS_NAMED);
        names.push("others".to_owned());
    }
    let last = names.pop()?;
    Some(if names.is_empty() {
        last
    } else {
        format!("{} or {last}", names.join(", "))
    })
}

/// The constants that suit every cell, given those that suit one. `neutral` is no correction.
fn common(
    cells: &[&JudgedCell],
    side: Side,
    neutral: f64,
    suiting: impl Fn(f64, f64, f64) -> (f64, f64),
) -> Option<(f64, f64)> {
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for cell in cells {
        match (cell.values(side), cell.check.tolerance) {
            (Some((actual, target)), Some(tolerance)) => {
                let (least, most) = suiting(actual, target - tolerance, target + tolerance);
                (low, high) = (low.max(least), high.min(most));
            }
            _ if cell.fails() => return None,
            _ => {}
        }
    }
    let excludes = |point: f64| point < low || high < point;
    (low <= high && excludes(neutral) && excludes(0.0) && (high - low).is_finite())
        .then_some((low, high))
}

/// The number with the fewest digits from `low` to `high`.
fn roundest(low: f64, high: f64) -> String {
    let middle = low + (high - low) / 2.0;
    let mut rounded = (1..17).map(|digits| significant(middle, digits));
    let inside = rounded.find(|text| {
        text.parse()
            .is_ok_and(|number: f64| (low..=high).contains(&number))
    });
    inside.unwrap_or_else(|| number_text(middle))
}
