//! Reduces a list to one value: its sum, its largest entry, and the like.

use super::entrywise::{entrywise, in_entry};
use super::reading::List;
use super::sum::exact_sum;
use super::{EvalError, Noisy, Reading, Reducer};

/// Where the entries are lists themselves, they are reduced position by position.
pub(super) fn reduce(reducer: Reducer, list: &List) -> Result<Reading, EvalError> {
    match (reducer, list.len()) {
        (Reducer::Len, count) | (Reducer::Sum, count @ 0) => {
            Ok(Reading::Number((count as f64).into()))
        }
        (_, 0) => Err(EvalError::Invalid("the list is empty".to_owned())),
        (Reducer::First, _) => Ok(list.get(0)),
        (Reducer::Last, count) => Ok(list.get(count - 1)),
        (Reducer::Sum, _) => entrywise(&list.entries(), &|entries| sum(entries, 1.0)),
        (Reducer::Mean, count) => entrywise(&list.entries(), &|entries| sum(entries, count as f64)),
        _ => entrywise(&list.entries(), &|entries| extreme(reducer, entries)),
    }
}

pub(super) fn numbers(entries: &[Reading]) -> Result<Vec<Noisy>, EvalError> {
    let number = |(index, entry): (usize, &Reading)| match entry {
        Reading::Number(number) if number.value.is_finite() => Ok(*number),
        other => Err(in_entry(other.misuse("a number"), &format!("[{index}]"))),
    };
    entries.iter().enumerate().map(number).collect()
}

fn sum(entries: &[Reading], divisor: f64) -> Result<Reading, EvalError> {
    let numbers = numbers(entries)?;
    let value = exact_sum(numbers.iter().map(|x| x.value)) / divisor;
    if !value.is_finite() {
        let problem = "the sum is beyond the range of a number";
        return Err(EvalError::Invalid(problem.to_owned()));
    }
    Ok(Reading::Number(Noisy {
        value,
        error: exact_sum(numbers.iter().map(|x| x.error)) / divisor,
        step_error: numbers.iter().fold(0.0, |sum, x| sum + x.step_error) / divisor,
        size: (numbers.iter().map(|x| x.size / divisor)).fold(value.abs(), f64::max),
    }))
}

/// The least or greatest number or date, or its position.
fn extreme(reducer: Reducer, entries: &[Reading]) -> Result<Reading, EvalError> {
    let are_dates = entries[0].day().is_some();
    let day = |entry: &Reading| Ok(entry.day().ok_or_else(|| entry.misuse("a date"))?.into());
    let numbers: Vec<Noisy> = match are_dates {
        true => entries.iter().map(day).collect::<Result<_, EvalError>>()?,
        false => numbers(entries)?,
    };
    let sign = if matches!(reducer, Reducer::Max | Reducer::ArgMax) {
        1.0
    } else {
        -1.0
    };
    let beats = |a: usize, b: usize| sign * numbers[a].value > sign * numbers[b].value;
    let best = (1..numbers.len()).fold(0, |best, x| if beats(x, best) { x } else { best });
    let value = numbers[best].value;
    let ties = numbers.iter().filter(|x| x.value == value);
    if matches!(reducer, Reducer::ArgMin | Reducer::ArgMax) {
        if numbers.len() > 1 && ties.count() == numbers.len() {
            let problem = "the curve is flat, so it has no peak or trough";
            return Err(EvalError::Invalid(problem.to_owned()));
        }
        return Ok(Reading::Number((best as f64).into()));
    } else if are_dates {
        return Ok(entries[best].clone());
    }
    Ok(Reading::Number(Noisy {
        step_error: numbers.iter().fold(0.0, |most, x| x.step_error.max(most)),
        value,
        error: numbers.iter().map(|x| x.error).fold(0.0, f64::max),
        size: ties.map(|x| x.size).fold(0.0, f64::max),
    }))
}
