//! Tries the usual misprints on a cell that fails alone.

use super::cells::JudgedCell;
use crate::run::Cause;
use crate::value::printed::Printed;

pub(super) fn cause(cell: &JudgedCell, all: &[&JudgedCell]) -> Option<Cause> {
    let (typed, unit) = (cell.cell().typed, cell.table.unit(&cell.cell()));
    let actual = cell.actual()?;
    let tolerance = cell.check.tolerance?;
    let mends = |text: &String| {
        Printed::parse(text).is_some_and(|printed| {
            // A correction with more digits is held to them; one with fewer gets no more room.
            let digit = printed.last_digit(unit);
            let finer = Printed::parse(typed).is_some_and(|own| digit < own.last_digit(unit));
            let allowed = if finer {
                digit
            } else {
                tolerance.max(digit.min(0.01 * actual.abs()))
            };
            (printed.value(unit) - actual).abs() <= allowed
        })
    };
    let corrected = |name: &'static str, candidates: Vec<String>| {
        let distance = |text: &String| {
            Printed::parse(text).map_or(f64::INFINITY, |it| (it.value(unit) - actual).abs())
        };
        let best = candidates
            .into_iter()
            .filter(mends)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some((name, format!("{typed} may be {best} with {name}")))
    };
    // A correction of another length must look like the rest of its column.
    let usual = usual_digit(cell, all);
    let plausible = |mut candidates: Vec<String>| {
        candidates.retain(|text| {
            let digit = Printed::parse(text).map(|it| it.last_digit(unit));
            !has_leading_zero(text) && (usual.is_none() || digit == usual)
        });
        candidates
    };
    let (name, text) = corrected("two digits swapped", swaps(typed))
        .or_else(|| corrected("its sign lost or added", vec![negated(typed)]))
        .or_else(|| corrected("its point shifted", shifts(typed)))
        .or_else(|| neighbour(cell, all))
        .or_else(|| corrected("a digit dropped", plausible(insertions(typed))))
        .or_else(|| corrected("a digit too many", plausible(deletions(typed))))
        .or_else(|| corrected("one digit wrong", replacements(typed)))?;
    Some(Cause {
        mistake: format!("a misprint: {name}"),
        text: format!("{}: {text}", cell.check.id),
        confident: false,
        misprint: true,
        suspects: Vec::new(),
    })
}

/// The size of the last digit in the rest of the column, if that is one size and no accident.
fn usual_digit(cell: &JudgedCell, all: &[&JudgedCell]) -> Option<f64> {
    let others = all.iter().filter(|other| {
        std::ptr::eq(cell.table, other.table)
            && other.cell().column == cell.cell().column
            && !other.fails()
    });
    let last_digit = |other: &&JudgedCell| {
        Some(Printed::parse(other.cell().typed)?.last_digit(other.table.unit(&other.cell())))
    };
    let digits: Vec<f64> = others.filter_map(last_digit).collect();
    (digits.len() > super::FEW && digits.iter().all(|digit| *digit == digits[0])).then(|| digits[0])
}

fn has_leading_zero(text: &str) -> bool {
    matches!(digits(text)[..], [first, second, ..] if second == first + 1
        && text[first..].starts_with('0')
        && !text[..first].ends_with('.'))
}

/// The cell holds what was computed for the one above, below or beside it.
fn neighbour(cell: &JudgedCell, all: &[&JudgedCell]) -> Option<(&'static str, String)> {
    let (own, (target, tolerance)) = (cell.cell(), cell.check.target.zip(cell.check.tolerance)?);
    let found = all.iter().find(|other| {
        let steps = own.row.abs_diff(other.cell().row) + own.column.abs_diff(other.cell().column);
        let is_copied = other
            .actual()
            .is_some_and(|value| (value - target).abs() <= tolerance);
        std::ptr::eq(cell.table, other.table) && steps == 1 && is_copied
    })?;
    Some((
        "a neighbour's value",
        format!(
            "{} is the value of its neighbour {}",
            own.typed, found.check.id
        ),
    ))
}

/// The byte positions of the digits before any exponent.
fn digits(typed: &str) -> Vec<usize> {
    let mantissa = typed.split(['e', 'E']).next().unwrap_or(typed);
    mantissa
        .match_indices(|c: char| c.is_ascii_digit())
        .map(|(index, _)| index)
        .collect()
}

fn edited(typed: &str, range: std::ops::Range<usize>, replacement: &str) -> String {
    [&typed[..range.start], replacement, &typed[range.end..]].concat()
}

fn swaps(typed: &str) -> Vec<String> {
    let swap = |pair: &[usize]| {
        let (a, b) = (pair[0], pair[1]);
        edited(
            &edited(typed, a..a + 1, &typed[b..=b]),
            b..b + 1,
            &typed[a..=a],
        )
    };
    digits(typed).windows(2).map(swap).collect()
}

fn negated(typed: &str) -> String {
    typed.strip_prefix(['-', '–']).map_or_else(
        || format!("-{}", typed.trim_start_matches('+')),
        str::to_owned,
    )
}

/// The same digits, with the point up to three places to either side.
fn shifts(typed: &str) -> Vec<String> {
    let positions = digits(typed);
    let (Some(&first), Some(&last)) = (positions.first(), positions.last()) else {
        return Vec::new();
    };
    let start = typed[..first].strip_suffix('.').map_or(first, str::len);
    let bare: String = positions.iter().map(|&at| &typed[at..=at]).collect();
    let padded = format!("000{bare}000");
    let whole = positions
        .iter()
        .filter(|&&at| typed.find('.').is_none_or(|point| at < point))
        .count();
    let shifted = |point: usize| {
        let (before, after) = padded[..point.max(padded.len() - 3)].split_at(point);
        let before = Some(before.trim_start_matches('0'))
            .filter(|it| !it.is_empty())
            .unwrap_or("0");
        edited(
            typed,
            start..last + 1,
            format!("{before}.{after}").trim_end_matches('.'),
        )
    };
    (whole..=whole + 6)
        .filter(|point| *point != whole + 3)
        .map(shifted)
        .collect()
}

fn insertions(typed: &str) -> Vec<String> {
    let places = digits(typed).into_iter().chain(typed.find('.'));
    places
        .flat_map(|at| (0..10).map(move |digit| edited(typed, at..at, &digit.to_string())))
        .collect()
}

/// Not of the last digit, which would only widen the tolerance.
fn deletions(typed: &str) -> Vec<String> {
    digits(typed)
        .into_iter()
        .rev()
        .skip(1)
        .map(|at| edited(typed, at..at + 1, ""))
        .collect()
}

/// Not of the last digit: that would be any small gap at all.
fn replacements(typed: &str) -> Vec<String> {
    let places = digits(typed).into_iter().rev().skip(1);
    places
        .flat_map(|at| (0..10).map(move |digit| edited(typed, at..at + 1, &digit.to_string())))
        .collect()
}
