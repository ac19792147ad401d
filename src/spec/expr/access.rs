//! Reads and replaces the entries of lists and the fields of maps.

use std::ops::Range;

use super::entrywise::{in_entry, map_of, unequal_lengths};
use super::reading::List;
use super::{EvalError, Reading};
use crate::value::{Record, Value, suggestion};

/// `container[key]`, or `container[from:to]` if there are two keys.
///
/// A name reads that column of a list of maps, and a position that row of a map of columns.
pub(super) fn select(container: &Reading, keys: &[Reading]) -> Result<Reading, EvalError> {
    match (container, keys) {
        (Reading::Other(Value::Map(map)), [Reading::Other(Value::Text(name))]) => field(map, name),
        (Reading::List(list), [Reading::Other(Value::Text(_))]) => {
            each(list, |_, it| select(it, keys))
        }
        (other, [Reading::Other(Value::Text(name))]) => {
            Err(other.misuse(&format!("a map with the field `{name}`")))
        }
        (Reading::List(list), [key]) => Ok(list.get(position(list, key)?)),
        (Reading::List(list), _) => Ok(Reading::List(
            span(list, keys)?.map(|at| list.get(at)).collect(),
        )),
        (Reading::Other(Value::Map(map)), _) => {
            let column = |(name, _)| Ok((name, select(&field(map, name)?, keys)?));
            Ok(map_of(
                map.iter()
                    .map(column)
                    .collect::<Result<Vec<_>, EvalError>>()?,
            ))
        }
        (other, _) => Err(other.misuse("a list")),
    }
}

/// `container`, with `new` at the end of `path`. A step that is a list holds the ends of a slice.
pub(super) fn replace(
    container: &Reading,
    path: &[Reading],
    new: &Reading,
) -> Result<Reading, EvalError> {
    let keys = match &path[0] {
        Reading::List(ends) if ends.len() == 2 => ends.iter().collect(),
        key => vec![key.clone()],
    };
    match &path[1..] {
        [] => put(container, &keys, new),
        rest => put(
            container,
            &keys,
            &replace(&select(container, &keys)?, rest, new)?,
        ),
    }
}

/// `container`, with `new` in place of what [`select`] finds. A number stretches over a list.
fn put(container: &Reading, keys: &[Reading], new: &Reading) -> Result<Reading, EvalError> {
    let old = select(container, keys)?;
    let new = match (&old, new) {
        (Reading::List(old), Reading::Number(_)) => {
            Reading::List(old.iter().map(|_| new.clone()).collect())
        }
        _ => new.clone(),
    };
    let in_place_of = |length: usize| match &new {
        Reading::List(list) if list.len() == length => Ok(list.clone()),
        Reading::List(list) => Err(EvalError::Invalid(unequal_lengths(length, list.len()))),
        single => Ok((0..length).map(|_| single.clone()).collect::<List>()),
    };
    match (container, keys) {
        (Reading::Other(Value::Map(map)), [Reading::Other(Value::Text(name))]) => {
            let mut map = map.clone();
            map.insert_shared(name, &new.into_shared());
            Ok(Reading::Other(Value::Map(map)))
        }
        (Reading::List(list), [Reading::Other(Value::Text(_))]) => {
            let column = in_place_of(list.len())?;
            each(list, |index, entry| put(entry, keys, &column.get(index)))
        }
        (Reading::List(list), [key]) => {
            let at = position(list, key)?;
            each(list, |index, entry| {
                Ok(if index == at { &new } else { entry }.clone())
            })
        }
        (Reading::List(list), _) => {
            let span = span(list, keys)?;
            let part = in_place_of(span.len())?;
            each(list, |index, entry| match span.contains(&index) {
                true => Ok(part.get(index - span.start)),
                false => Ok(entry.clone()),
            })
        }
        (other, _) => Err(other.misuse("a list")),
    }
}

fn each(
    list: &List,
    make: impl Fn(usize, &Reading) -> Result<Reading, EvalError>,
) -> Result<Reading, EvalError> {
    let entry =
        |(index, entry)| make(index, &entry).map_err(|it| in_entry(it, &format!("[{index}]")));
    let entries: Result<List, _> = list.iter().enumerate().map(entry).collect();
    entries.map(Reading::List)
}

fn field(map: &Record, name: &str) -> Result<Reading, EvalError> {
    Reading::field(map, name).ok_or_else(|| {
        let known = suggestion(name, map.iter().map(|(name, _)| name));
        EvalError::Invalid(format!("the map has no `{name}`; {known}"))
    })
}

fn position(list: &List, key: &Reading) -> Result<usize, EvalError> {
    let (position, length) = (key.number()?.value, list.len());
    if position.fract() != 0.0 || !(0.0..length as f64).contains(&position) {
        let problem = format!("a list of {length} has no entry [{key}]; the first is [0]");
        return Err(EvalError::Invalid(problem));
    }
    Ok(position as usize)
}

/// From the first key up to the second, which is left out. `true` stands for an open end.
fn span(list: &List, keys: &[Reading]) -> Result<Range<usize>, EvalError> {
    let length = list.len() as f64;
    let from = keys[0].number()?.value;
    let to = match &keys[1] {
        Reading::Other(Value::Bool(true)) => length,
        key => key.number()?.value,
    };
    if from.fract() != 0.0 || to.fract() != 0.0 || ![0.0, from, to, length].is_sorted() {
        let problem = format!("a list of {length} has no slice [{from}:{to}]");
        return Err(EvalError::Invalid(problem));
    }
    Ok(from as usize..to as usize)
}
