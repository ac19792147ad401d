//! Applies a function to single numbers and dates, carrying standard errors along.

use super::functions::{Function, Kind};
use super::{EvalError, Noisy, Reading};
use crate::value::{date, number_text};

pub(super) fn call(function: &Function, operands: &[Reading]) -> Result<Reading, EvalError> {
    let is_date = |index: usize| operands.get(index).and_then(Reading::day).is_some();
    let (date_at, gives_date) = match (function.kind, function.name, operands.len()) {
        (Kind::PartOfDate, ..) => ([true, false, false], false),
        (Kind::MovedDate, ..) => ([true, false, false], true),
        (_, "-", 2) if is_date(0) => ([true, is_date(1), false], !is_date(1)),
        (_, "+", 2) if is_date(0) || is_date(1) => ([is_date(0), !is_date(0), false], true),
        _ => ([false; 3], false),
    };
    let mut numbers = [Noisy::from(0.0); 3];
    for ((number, operand), is_date) in numbers.iter_mut().zip(operands).zip(date_at) {
        *number = match is_date {
            true => (operand.day().ok_or_else(|| operand.misuse("a date"))?).into(),
            false => operand.number()?,
        };
    }
    let values = numbers.map(|number| number.value);
    let value = (function.compute)(values);
    if gives_date && date::from_day_number(value).is_none() {
        let call = written(function, operands);
        return Err(EvalError::Invalid(format!(
            "{call} is no date: days and months are whole, and years run from 1 to 9999"
        )));
    }
    if !value.is_finite() {
        let (call, value) = (written(function, operands), number_text(value));
        return Err(EvalError::Invalid(format!("{call} is {value}")));
    }
    if gives_date {
        return Ok(Reading::Other(date::value(value)));
    } else if date_at.contains(&true) {
        return Ok(Reading::Number(value.into()));
    }
    // Each argument's error moves the result; the moves are added, so any correlation is covered.
    let moved = |index: usize, by: f64| {
        let end = |side: f64| {
            let mut values = values;
            values[index] += side * by;
            ((function.compute)(values) - value).abs()
        };
        let moves = [1.0, -1.0].map(end).into_iter();
        moves.filter(|size| size.is_finite()).fold(0.0, f64::max)
    };
    let spread = |error: fn(&Noisy) -> f64| {
        let errors = numbers
            .iter()
            .map(error)
            .enumerate()
            .filter(|it| it.1 != 0.0);
        errors.fold(0.0, |sum, (index, by)| sum + moved(index, by))
    };
    let (error, step_error) = (spread(|it| it.error), spread(|it| it.step_error));
    let size = size_of_terms(function, numbers[0], numbers[1]).clamp(value.abs(), f64::MAX);
    Ok(Reading::Number(Noisy {
        value,
        error,
        step_error,
        size,
    }))
}

fn written(function: &Function, operands: &[Reading]) -> String {
    let texts: Vec<String> = operands.iter().map(Reading::to_string).collect();
    match &texts[..] {
        [x, y] if function.name.len() == 1 => format!("{x} {} {y}", function.name),
        _ => format!("{}({})", function.name, texts.join(", ")),
    }
}

/// How large the terms of an arithmetic result were; 0 for any other function.
///
/// A large factor, such as a notional or the step of a difference quotient, counts a thousandth:
/// enough for the rounding error that it magnifies, but not to hide a wrong value.
fn size_of_terms(function: &Function, x: Noisy, y: Noisy) -> f64 {
    let scaled = |size: f64, factor: f64| size * factor.abs().min(1.0).max(factor.abs() / 1e3);
    match function.name {
        "+" | "-" | "abs" => x.size.max(y.size),
        "*" => scaled(x.size, y.value).max(scaled(y.size, x.value)),
        "/" if x.size > 0.0 => scaled(x.size, 1.0 / y.value),
        _ => 0.0,
    }
}
