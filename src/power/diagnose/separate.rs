//! Finds the inputs whose value alone tells failing cells from passing ones.

use super::cells::JudgedCell;
use crate::value::{Value, number_text};

/// With fewer cells on either side, almost any input would separate them.
const LEAST_CELLS: usize = 2;
const MOST_VALUES_NAMED: usize = 3;

pub(super) fn separators(cells: &[&JudgedCell]) -> Vec<String> {
    let (failing, passing): (Vec<&JudgedCell>, Vec<&JudgedCell>) =
        cells.iter().partition(|cell| cell.fails());
    let inputs = failing.first().and_then(|cell| cell.check.inputs.as_ref());
    let Some(inputs) = inputs.filter(|_| failing.len().min(passing.len()) >= LEAST_CELLS) else {
        return Vec::new();
    };
    let separator = |(name, _): (&str, &Value)| {
        let values = |cells: &[&JudgedCell]| -> Option<Vec<Value>> {
            cells
                .iter()
                .map(|cell| cell.check.inputs.as_ref()?.get(name).cloned())
                .collect()
        };
        let (failing, passing) = (values(&failing)?, values(&passing)?);
        let rule = threshold(&failing, &passing).or_else(|| few_values(&failing, &passing))?;
        Some(format!("cells fail exactly where `{name}` {rule}"))
    };
    inputs.iter().filter_map(separator).collect()
}

fn threshold(failing: &[Value], passing: &[Value]) -> Option<String> {
    let span = |values: &[Value]| {
        let widen = |(low, high): (f64, f64), value: &Value| {
            value.as_number().map(|x| (low.min(x), high.max(x)))
        };
        values
            .iter()
            .try_fold((f64::INFINITY, f64::NEG_INFINITY), widen)
    };
    let (failing, passing) = (span(failing)?, span(passing)?);
    let (edge, side, nearest) = if failing.0 > passing.1 {
        (failing.0, "more", passing.1)
    } else if failing.1 < passing.0 {
        (failing.1, "less", passing.0)
    } else {
        return None;
    };
    Some(format!(
        "is {} or {side} (they pass at {})",
        number_text(edge),
        number_text(nearest)
    ))
}

/// One side has a few values that recur, and the other has none of them.
fn few_values(failing: &[Value], passing: &[Value]) -> Option<String> {
    let named = |own: &[Value], other: &[Value]| {
        let mut distinct: Vec<&Value> = Vec::new();
        for value in own {
            if !distinct.contains(&value) {
                distinct.push(value);
            }
            if distinct.len() > MOST_VALUES_NAMED {
                return None;
            }
        }
        let texts: Vec<String> = distinct.iter().map(|value| value.to_string()).collect();
        (distinct.len() < own.len() && !other.iter().any(|value| distinct.contains(&value)))
            .then(|| texts.join(" or "))
    };
    (named(failing, passing).map(|values| format!("is {values}")))
        .or_else(|| named(passing, failing).map(|values| format!("is not {values}")))
}
