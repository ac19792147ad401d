//! Finds the rates or volatilities inside a curve, apart from the days or strikes beside them.

use std::collections::BTreeMap;
use std::fmt;

use crate::value::{Domain, Input, Role, Value};

/// A field with one of these in its name places the values of a curve, however small its numbers.
const AXES: [&str; 9] = [
    "day", "month", "year", "time", "tenor", "term", "matur", "expir", "strike",
];

/// An input, or a field inside it. A field of a list of maps is that column.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Part {
    pub(super) input: String,
    fields: Vec<String>,
}

impl Part {
    /// The parts of `value` that hold what the input's role describes.
    pub(super) fn all(input: &Input, value: &Value) -> Vec<Self> {
        let part = |fields| Self {
            input: input.name.clone(),
            fields,
        };
        let mut sizes = BTreeMap::new();
        note_sizes(value, &mut Vec::new(), &mut sizes);
        if sizes.contains_key(&Vec::new()) || value.as_list().is_some_and(<[_]>::is_empty) {
            return vec![part(Vec::new())];
        }
        let count = sizes.len();
        sizes.retain(|fields, _| !fields.last().is_some_and(|name| is_axis(name)));
        // Rates are decimals. If none is, the smallest numbers are the likeliest.
        let smallest = sizes.values().copied().fold(f64::INFINITY, f64::min);
        sizes.retain(|_, size| *size < 1.0 || *size == smallest);
        if count > 0 && sizes.len() == count && !has_list(value) {
            return vec![part(Vec::new())];
        }
        sizes.into_keys().map(part).collect()
    }

    /// Those of [`Part::all`] that are curves, each with its number of pillars.
    pub(super) fn curves(input: &Input, value: &Value) -> Vec<(Self, usize)> {
        let is_curve = is_of_a_curve(input) || input.role.is_none() && input.domain == Domain::Any;
        let with_length = |part: Self| {
            let length = part.numbers(value).len();
            (length > 1 && has_list(value)).then_some((part, length))
        };
        let parts = Self::all(input, value).into_iter().filter(|_| is_curve);
        parts.filter_map(with_length).collect()
    }

    /// The input's `value`, with `function` of the position and size of each number of this part.
    pub(super) fn mapped(&self, value: &Value, function: &dyn Fn(usize, f64) -> f64) -> Value {
        let mut position = 0;
        map_below(value, &self.fields, &mut |number| {
            position += 1;
            function(position - 1, number)
        })
    }

    /// The numbers of this part in the input's `value`.
    pub(super) fn numbers(&self, value: &Value) -> Vec<f64> {
        let mut numbers = Vec::new();
        map_below(value, &self.fields, &mut |number| {
            numbers.push(number);
            number
        });
        numbers
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.input)?;
        self.fields.iter().try_for_each(|it| write!(f, ".{it}"))
    }
}

/// `value` with `function` applied to its numbers, but for those that place the values of a curve.
pub(super) fn with_values(input: &Input, value: &Value, function: &dyn Fn(f64) -> f64) -> Value {
    if !is_of_a_curve(input) {
        return map_below(value, &[], &mut |number| function(number));
    }
    let change = |value: Value, part: &Part| part.mapped(&value, &|_, number| function(number));
    Part::all(input, value).iter().fold(value.clone(), change)
}

fn is_of_a_curve(input: &Input) -> bool {
    matches!(
        input.role,
        Some(Role::Rate | Role::Volatility | Role::Variance)
    )
}

fn is_axis(name: &str) -> bool {
    let name = name.to_lowercase();
    name == "t" || AXES.iter().any(|axis| name.contains(axis)) && !name.contains("rate")
}

fn has_list(value: &Value) -> bool {
    match value {
        Value::Map(record) => record.iter().any(|(_, it)| has_list(it)),
        other => other.as_list().is_some(),
    }
}

/// Notes the size of the largest number under each path of fields.
fn note_sizes(value: &Value, fields: &mut Vec<String>, sizes: &mut BTreeMap<Vec<String>, f64>) {
    match value {
        Value::Number(number) => {
            let size = sizes.entry(fields.clone()).or_default();
            *size = size.max(number.abs());
        }
        Value::List(entries) => entries.iter().for_each(|it| note_sizes(it, fields, sizes)),
        Value::Map(record) => {
            for (name, value) in record.iter() {
                fields.push(name.to_owned());
                note_sizes(value, fields, sizes);
                fields.pop();
            }
        }
        _ => {}
    }
}

fn map_below(value: &Value, fields: &[String], function: &mut dyn FnMut(f64) -> f64) -> Value {
    match value {
        Value::Number(number) if fields.is_empty() => function(*number).into(),
        Value::List(entries) => {
            let entries = entries.iter().map(|it| map_below(it, fields, function));
            Value::List(entries.collect())
        }
        Value::Map(record) => {
            let entries = record.iter().map(|(name, it)| match fields {
                [] => (name, map_below(it, fields, function)),
                [first, rest @ ..] if first == name => (name, map_below(it, rest, function)),
                _ => (name, it.clone()),
            });
            Value::Map(entries.collect())
        }
        other => other.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rates_of_a_curve_are_told_from_what_places_them() {
        let input = Input::new("c").role(Role::Rate);
        for (json, parts, pillars) in [
            ("0.03", "c", 0),
            ("[0.03, 0.04]", "c", 2),
            (r#"["a", "b"]"#, "", 0),
            (r#"{"1Y": 0.03, "2Y": 0.04}"#, "c", 0),
            (r#"{"x": [1, 5], "zero": [0.03, 0.04]}"#, "c.zero", 2),
            (r#"{"x": [30, 90], "zero": [3, 4]}"#, "c.zero", 2),
            (r#"{"Years": [0.1, 0.5], "r": [0.03, 0.04]}"#, "c.r", 2),
            (r#"[{"t": 0.5, "r": 0.03}, {"t": 0.7, "r": 0}]"#, "c.r", 2),
            (r#"{"a": {"r": [0.03, 0.04]}, "b": 0.01}"#, "c.a.r c.b", 2),
        ] {
            let value: Value = serde_json::from_str(json).unwrap();
            let found = Vec::from_iter(Part::all(&input, &value).iter().map(Part::to_string));
            assert_eq!(found.join(" "), parts, "{json}");
            let lengths = Part::curves(&input, &value).into_iter().map(|it| it.1);
            assert_eq!(lengths.sum::<usize>(), pillars, "{json}");
        }
    }
}
