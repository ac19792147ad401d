//! Finds the inputs whose value alone tells failing cells from passing ones.

use std::collections::BTreeSet;

use super::cells::JudgedCell;
use crate::value::Value;

/// With fewer cells on either side, almost any input would separate them.
const LEAST_CELLS: usize = 2;
const MOST_VALUES_NAMED: usize = 3;

pub(super) fn separators(cells: &[&JudgedCell]) -> Vec<String> {
    let (failing, mut passing): (Vec<&JudgedCell>, Vec<&JudgedCell>) =
        cells.iter().partition(|cell| cell.fails());
    // A row that breaks one claim still passes the others.
    let claim = |cell: &JudgedCell| (std::ptr::from_ref(cell.table), cell.cell().subject);
    let broken: BTreeSet<_> = failing.iter().map(|cell| claim(cell)).collect();
    passing.retain(|cell| !cell.is_row() || broken.contains(&claim(cell)));
    let noun = if failing.iter().all(|it| it.is_row()) {
        "rows"
    } else {
        "cells"
    };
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
        Some(format!("{noun} fail exactly where `{name}` {rule}"))
    };
    // Market data is no term of a row, and too long to print.
    let terms = inputs
        .iter()
        .filter(|(_, value)| !matches!(value, Value::Map(_)));
    terms.filter_map(separator).collect()
}

fn threshold(failing: &[Value], passing: &[Value]) -> Option<String> {
    /// The least and the greatest, each with its position.
    fn span(values: &[Value]) -> Option<[(f64, &Value); 2]> {
        let placed = values.iter().map(|it| Some((it.position()?, it)));
        let mut placed: Vec<(f64, &Value)> = placed.collect::<Option<_>>()?;
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some([*placed.first()?, *placed.last()?])
    }
    let ([low, high], [lowest_pass, highest_pass]) = (span(failing)?, span(passing)?);
    let [more, less] = match low.1 {
        Value::Text(_) => ["later", "earlier"],
        _ => ["more", "less"],
    };
    let (edge, side, nearest) = if low.0 > highest_pass.0 {
        (low.1, more, highest_pass.1)
    } else if high.0 < lowest_pass.0 {
        (high.1, less, lowest_pass.1)
    } else {
        return None;
    };
    Some(format!("is {edge} or {side} (they pass at {nearest})"))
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
