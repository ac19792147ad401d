//! Judges one computed value against one cell.

use jiff::civil::Date;

use super::findings;
use crate::run::{Check, Verdict};
use crate::spec::expr::{EvalError, Reading, swamps};
use crate::spec::{Cover, Expected, Finding, Noise};
use crate::value::Value;
use crate::value::printed::Unit;
use crate::value::text::significant;

/// A tolerance or standard error above this share of the value says little about it.
pub(super) const WEAK_SHARE: f64 = 0.1;

/// Everything that a cell asks of its value.
pub(super) struct Terms<'a> {
    pub(super) expected: &'a Expected,
    pub(super) noise: Option<Noise>,
    pub(super) unit: Unit,
    pub(super) cover: Option<(&'a Cover, &'a Finding)>,
    pub(super) as_of: Date,
}

/// The verdict on a check whose value could not be had. No finding covers that.
pub(super) fn conclude_invalid(check: &mut Check, error: &EvalError) {
    let verdict = match error {
        EvalError::Unanswered(_) => Verdict::Error,
        EvalError::Absent(_) | EvalError::Invalid(_) => Verdict::Fail,
    };
    check.conclude(verdict, error.message());
}

/// The verdict on a check that the step of a derivative leaves open. No finding covers that.
pub(super) fn conclude_swamped(check: &mut Check, size: &str) {
    let problem = format!("it cannot be told: the step's error{size} swamps it");
    let remedy = "move off any kink, have the pricer give more digits, or widen the tolerance";
    check.conclude(Verdict::Fail, problem).help = Some(remedy.to_owned());
}

/// Gives `check` its verdict on `actual`.
pub(super) fn judge(check: &mut Check, actual: Reading, terms: &Terms) {
    let (error, step_error, size) = match &actual {
        Reading::Number(number) => (number.error, number.step_error, number.size),
        _ => (0.0, 0.0, 0.0),
    };
    let sampling = terms.noise.map_or(0.0, |noise| noise.sigmas * error);
    let noise = sampling + step_error;
    check.actual = Some(actual.into_value());
    let agrees = hold_to(check, terms.expected, noise);
    if let Expected::Near { target, allowed } = *terms.expected
        && swamps(step_error, size.max(target.abs()), allowed, sampling)
        && check
            .gap()
            .is_some_and(|gap| gap.abs() <= allowed + noise + step_error)
    {
        let step = significant(step_error / terms.unit.apply(1.0), 3);
        conclude_swamped(check, &format!(" of up to {step}"));
        return;
    }
    let gap_from_source = check.gap();
    let recorded = terms
        .cover
        .and_then(|(cover, _)| cover.recorded.as_ref())
        .filter(|_| !agrees);
    let as_recorded = recorded.is_some_and(|(recorded, _)| hold_to(check, recorded, noise));
    if let Some(problem) = excess_noise(check.target, error, terms) {
        let remedy = "use more paths, or state a `max_se` that suits the value";
        check.conclude(Verdict::Fail, problem).help = Some(remedy.to_owned());
        return;
    }
    let Some((_, finding)) = terms.cover else {
        if !agrees {
            let blame = if step_error > 0.0 {
                "; that allows for the step's error, so the gap is the model's"
            } else {
                ""
            };
            check.conclude(Verdict::Fail, difference(check, terms.unit) + blame);
        }
        return;
    };
    if agrees {
        return findings::conclude_stale(check, finding);
    }
    let difference = difference(check, terms.unit);
    let beyond = findings::beyond_terms(finding, gap_from_source, terms.unit, terms.as_of);
    let (verdict, message) = match (recorded, beyond) {
        (Some((_, text)), _) if !as_recorded => (
            Verdict::Fail,
            format!(
                "the finding `{}` records {text}: {difference}",
                finding.name
            ),
        ),
        (_, Some(problem)) => (Verdict::Fail, problem),
        (Some((_, text)), None) => (finding.kind.into(), format!("recorded as {text}")),
        (None, None) => (finding.kind.into(), difference),
    };
    check.conclude(verdict, message).finding = Some(finding.name.clone());
}

/// Whether the check's value meets `expected`, which becomes its target.
fn hold_to(check: &mut Check, expected: &Expected, noise: f64) -> bool {
    match *expected {
        Expected::Exactly(ref value) => {
            (check.target, check.tolerance, check.weak) = (None, None, false);
            check.actual.as_ref() == Some(value)
        }
        Expected::Nothing => false,
        Expected::Near { target, allowed } => {
            let tolerance = allowed + noise;
            (check.target, check.tolerance) = (Some(target), Some(tolerance));
            check.weak = is_weak(tolerance, target);
            check
                .gap()
                .is_some_and(|gap| !exceeds(gap.abs(), tolerance, target))
        }
    }
}

/// Whether `tolerance` says little about `value`. Zero has no size to measure it by.
pub(super) fn is_weak(tolerance: f64, value: f64) -> bool {
    value != 0.0 && exceeds(tolerance, WEAK_SHARE * value.abs(), value)
}

/// Whether `size` is over `limit` by more than the error of writing decimals near `scale` in binary.
fn exceeds(size: f64, limit: f64, scale: f64) -> bool {
    let representation = if limit == 0.0 {
        0.0
    } else {
        2.0 * f64::EPSILON * scale.abs().max(limit)
    };
    size > limit + representation
}

fn excess_noise(target: Option<f64>, error: f64, terms: &Terms) -> Option<String> {
    let (limit, which) = match terms.noise?.max_se {
        Some(stated) => (stated, "`max_se`"),
        None => (WEAK_SHARE * target?.abs(), "10% of the expected value"),
    };
    let typed = |size: f64| significant(size / terms.unit.apply(1.0), 3);
    (error > limit).then(|| {
        format!(
            "the standard error {} is above {}, which is {which}",
            typed(error),
            typed(limit)
        )
    })
}

fn difference(check: &Check, unit: Unit) -> String {
    let typed = |size: f64| significant(size / unit.apply(1.0), 3);
    match (check.gap().zip(check.tolerance), &check.actual) {
        (Some((gap, tolerance)), _) => {
            format!(
                "off by {}, where {} is allowed",
                typed(gap.abs()),
                typed(tolerance)
            )
        }
        (None, Some(Value::List(_))) => {
            "the output is a list; expect an entry, as `NAME[0]`".into()
        }
        (None, Some(Value::Text(text))) if check.target.is_some() => {
            format!("the pricer gave the text \"{text}\"; it must send a JSON number")
        }
        (None, actual) => {
            let (expected, actual) = (check.expected.as_deref(), actual.as_ref());
            format!(
                "expected {}, found {}",
                expected.unwrap_or_default(),
                actual.unwrap_or(&Value::None)
            )
        }
    }
}
