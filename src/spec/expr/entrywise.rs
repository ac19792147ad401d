//! Pairs off the entries of lists and the fields of maps. A single value stretches over them.

use super::{EvalError, Reading};
use crate::value::{Record, Value};

/// The form that some operands have in common.
pub(super) enum Layout<'a> {
    Single,
    List(usize),
    Map(Vec<&'a str>),
}

/// The layout of `operands`, or why their entries do not pair off.
pub(super) fn layout<'a>(
    operands: impl IntoIterator<Item = &'a Reading>,
) -> Result<Layout<'a>, String> {
    let mut common = Layout::Single;
    for operand in operands {
        let own = match operand {
            Reading::List(list) => Layout::List(list.len()),
            Reading::Other(Value::Map(map)) => Layout::Map(map.iter().map(|it| it.0).collect()),
            _ => continue,
        };
        match (&common, &own) {
            (Layout::Single, _) => common = own,
            (Layout::List(a), Layout::List(b)) if a != b => return Err(unequal_lengths(*a, *b)),
            (Layout::Map(a), Layout::Map(b)) if a != b => {
                let (a, b) = (a.join(", "), b.join(", "));
                return Err(format!("the maps differ in their fields: {a} against {b}"));
            }
            (Layout::List(_), Layout::List(_)) | (Layout::Map(_), Layout::Map(_)) => {}
            _ => return Err("one side is a list and the other a map".to_owned()),
        }
    }
    Ok(common)
}

pub(super) fn unequal_lengths(a: usize, b: usize) -> String {
    format!("the lists differ in length: {a} against {b}")
}

impl Layout<'_> {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Single => 1,
            Self::List(length) => *length,
            Self::Map(names) => names.len(),
        }
    }

    /// One entry of an operand that has this layout, or all of one that stretches.
    #[inline]
    pub(super) fn entry(&self, operand: &Reading, index: usize) -> Reading {
        match (self, operand) {
            (_, Reading::List(list)) => list.get(index),
            (Self::Map(names), Reading::Other(Value::Map(map))) => {
                Reading::field(map, names[index]).unwrap_or(Reading::Other(Value::None))
            }
            _ => operand.clone(),
        }
    }

    pub(super) fn label(&self, index: usize) -> String {
        match self {
            Self::Map(names) => format!(".{}", names[index]),
            _ => format!("[{index}]"),
        }
    }
}

pub(super) fn in_entry(mut error: EvalError, label: &str) -> EvalError {
    let (EvalError::Absent(message) | EvalError::Invalid(message) | EvalError::Unanswered(message)) =
        &mut error;
    *message = match message.strip_prefix("at entry ") {
        Some(inner) => format!("at entry {label}{inner}"),
        None => format!("at entry {label}: {message}"),
    };
    error
}

/// Applies `single` to the operands' entries, at any depth.
pub(super) fn entrywise(
    operands: &[Reading],
    single: &impl Fn(&[Reading]) -> Result<Reading, EvalError>,
) -> Result<Reading, EvalError> {
    if !operands.iter().any(Reading::has_entries) {
        return single(operands);
    }
    let layout = layout(operands).map_err(EvalError::Invalid)?;
    let (mut row, mut results) = (Vec::new(), Vec::with_capacity(layout.len()));
    for index in 0..layout.len() {
        row.clear();
        row.extend(operands.iter().map(|operand| layout.entry(operand, index)));
        let result = entrywise(&row, single);
        results.push(result.map_err(|error| in_entry(error, &layout.label(index)))?);
    }
    Ok(match layout {
        Layout::Map(names) => map_of(names.into_iter().zip(results)),
        _ => Reading::List(results.into()),
    })
}

pub(super) fn map_of<'a>(fields: impl IntoIterator<Item = (&'a str, Reading)>) -> Reading {
    let mut map = Record::new();
    for (name, value) in fields {
        map.insert_shared(name, &value.into_shared());
    }
    Reading::Other(Value::Map(map))
}
