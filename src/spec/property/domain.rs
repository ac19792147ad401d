//! A property's domain: ranges, choices, the number of cases, and examples.

use super::{Axis, Group};
use crate::spec::expr::{Scalars, read_value, read_value_of};
use crate::spec::shape::Range;
use crate::spec::yaml::{At, Entry};
use crate::value::{Diagnostic, Dimension, Scale, Value, date};

pub(crate) const MOST_SAMPLES: usize = 10_000_000;

/// A point that is always tried. For each name of `over`: its value, or several along an axis.
#[derive(Debug)]
pub(crate) struct Example(pub(crate) Vec<Vec<Value>>);

pub(in crate::spec) fn read_cases(at: At) -> Result<usize, Diagnostic> {
    match at.number()? {
        0.0 => Err(at
            .error("with `cases: 0` nothing is sampled")
            .help("ask for at least 1")),
        cases if cases > MOST_SAMPLES as f64 => Err(at
            .error("this is over the limit of 10 million samples")
            .help("ask for fewer")),
        cases if cases < 0.0 || cases.fract() != 0.0 => Err(at.expected("a whole number above 0")),
        cases => Ok(cases as usize),
    }
}

/// How many points may follow the first stage.
pub(in crate::spec) fn read_search(at: At) -> Result<usize, Diagnostic> {
    match at.number()? {
        0.0 => Ok(0),
        points if points < 0.0 || points.fract() != 0.0 => {
            Err(at.expected("a whole number, 0 or more"))
        }
        _ => read_cases(at),
    }
}

/// Numbers, or else dates as day numbers; and whether they are dates.
pub(in crate::spec) fn read_positions(items: &[At]) -> Result<(Vec<f64>, bool), Diagnostic> {
    let (mut positions, mut are_dates) = (Vec::new(), None);
    for &at in items {
        let value = read_value(at)?;
        let looks_like_date = value.as_text().is_some_and(date::has_iso_form);
        positions.push(if *are_dates.get_or_insert(looks_like_date) {
            (value.as_day()).ok_or_else(|| at.expected("a date such as 2026-06-30"))?
        } else {
            (value.as_number()).ok_or_else(|| at.expected("a finite number"))?
        });
    }
    Ok((positions, are_dates == Some(true)))
}

/// The ends and scale of `{from: …, to: …}`.
pub(in crate::spec) fn read_range(at: At, range: &Range) -> Result<(f64, f64, Scale), Diagnostic> {
    let (ends, are_dates) = read_positions(&[at.value(range.from), at.value(range.to)])?;
    let (from, to) = (ends[0], ends[1]);
    let switch = |key| at.node(key).map_or(Ok(false), At::flag);
    let scale = match (switch(range.log)?, switch(range.integer)?) {
        (false, _) if are_dates => Scale::Date,
        (true, _) if are_dates => {
            return Err((at.error("a range of dates has no `log` scale")).help("remove `log`"));
        }
        (false, false) => Scale::Linear,
        (true, false) => Scale::Log,
        (false, true) => Scale::Integer,
        (true, true) => Scale::LogInteger,
    };
    let (message, remedy) = if from > to {
        ("the range is reversed", "swap `from` and `to`")
    } else if from == to {
        (
            "the range is a single value",
            "set it in `inputs`, or widen the range",
        )
    } else if !(to - from).is_finite() {
        ("the range is too wide to sample", "narrow it")
    } else if scale.is_log() && from <= 0.0 {
        (
            "a `log` range must lie above 0",
            "raise `from`, or remove `log`",
        )
    } else if scale.is_integer() && (from.fract() != 0.0 || to.fract() != 0.0) {
        (
            "an `integer` range needs whole ends",
            "round `from` and `to`",
        )
    } else {
        return Ok((from, to, scale));
    };
    Err(at.error(message).help(remedy))
}

pub(super) fn read_dimension(at: At, scalars: Scalars) -> Result<Dimension, Diagnostic> {
    if at.is_map() {
        let (from, to, scale) = read_range(at, &at.read()?)?;
        return Ok(Dimension::Range { from, to, scale });
    }
    if !at.is_list() || at.items().is_empty() {
        return Err(at.expected("a range such as `{from: 1, to: 5}`, or a list of choices"));
    }
    at.items()
        .into_iter()
        .map(|choice| read_value_of(scalars, choice))
        .collect::<Result<_, _>>()
        .map(Dimension::Choices)
}

/// Values that show every type that a dimension yields.
pub(super) fn typical_values(dimension: &Dimension) -> Vec<Value> {
    match dimension {
        Dimension::Range { from, scale, .. } => vec![scale.value(*from)],
        Dimension::Choices(choices) => choices.clone(),
    }
}

impl Example {
    pub(super) fn read(
        at: At,
        ranges: &[Entry],
        scalars: &[Scalars],
        over: &[Dimension],
        groups: &[Group],
    ) -> Result<Self, Diagnostic> {
        at.only_keys(&ranges.iter().map(|range| range.name).collect::<Vec<_>>())?;
        let mut values = Vec::new();
        for ((range, dimension), &scalars) in ranges.iter().zip(over).zip(scalars) {
            let at = at.require(range.name)?;
            let mut along = match read_value_of(scalars, at)? {
                whole @ Value::List(_) if dimension.contains(&whole) => vec![whole],
                Value::List(several) if !several.is_empty() => several,
                single => vec![single],
            };
            if !along.iter().all(|value| dimension.contains(value)) {
                let error = at.error(format!("the example lies outside `over`: {dimension}"));
                return Err(error.help("move it inside, or widen the domain"));
            }
            let number = |value: &Value| value.position().unwrap_or(0.0);
            along.sort_by(|a, b| number(a).total_cmp(&number(b)));
            along.dedup();
            values.push(along);
        }
        let example = Self(values);
        if !groups.iter().any(|group| example.suits(&group.axis)) {
            return Err(at.error("this example fits none of the property's claims").help(
                "give one value per name; along a monotone claim's input two, a convex one's three, a continuous one's five",
            ));
        }
        Ok(example)
    }

    /// Whether it has as many values along each name as a sample along `axis` does.
    pub(crate) fn suits(&self, axis: &Axis) -> bool {
        self.0.iter().enumerate().all(|(index, values)| match axis {
            Axis::Along { variable, points } if *variable == index => values.len() == *points,
            _ => values.len() == 1,
        })
    }
}
