//! Weakening of a table as a whole. Its cells are compared in [`super::checks`].

use super::books;
use super::changes::Weakened;
use super::checks::SectionChecks;
use super::settings::{Edits, Section};
use crate::run::{NoiseOutline, TableOutline};
use crate::value::Origin;

/// The keys whose whole effect shows in the cells, or is compared here.
fn is_judged(path: &[&str]) -> bool {
    matches!(
        path,
        ["origin" | "given" | "expect" | "rows" | "file" | "sheet" | "decimal"]
            | ["across" | "unit", ..]
    )
}

/// In a book, the keys that say how rows are read show only in the cases that it records.
fn is_judged_by_cases(path: &[&str]) -> bool {
    is_judged(path) || matches!(path, ["content" | "dates"] | ["columns", ..])
}

fn is_judged_in_any_book(path: &[&str]) -> bool {
    matches!(path, ["origin" | "file"])
}

pub(super) fn compare<'a>(
    id: &str,
    [was, now]: [&'a TableOutline; 2],
    settings: &Section<'a>,
    cells: &mut SectionChecks,
    found: &mut Weakened,
) -> Edits {
    let texts = was.outputs.keys().chain(&was.given).map(String::as_str);
    let is_given = |name: &str| now.given.iter().any(|given| given == name);
    let is_judged = match (&was.book, &now.book) {
        (None, _) => is_judged,
        (Some(was), Some(now)) if !was.cases.is_empty() && !now.cases.is_empty() => {
            is_judged_by_cases
        }
        _ => is_judged_in_any_book,
    };
    let mut edits = settings.compare(id, texts, is_given, is_judged, found);
    if let Some((was, now)) = was.book.as_ref().zip(now.book.as_ref()) {
        edits.reprices |= books::compare(id, [was, now], found);
    }
    if (was.origin, now.origin) == (Origin::Source, Origin::Ours) {
        found.add(id, "no longer the source's numbers", "source", "ours");
    }
    found.0.append(&mut cells.weakened.0);
    let allows_more_noise = (was.outputs.iter())
        .filter_map(|(output, old)| Some((old, now.outputs.get(output)?)))
        .any(|(old, new)| allows_more_noise(old, new));
    if allows_more_noise || (cells.has_unknown_tolerance && !settings.has_same_tolerance()) {
        found.add(id, "changed tolerance", &was.tolerance, &now.tolerance);
    }
    for name in &cells.unsent {
        found.add(id, "an input is no longer sent", name, "");
    }
    edits
}

/// Rules that differ from row to row cannot be matched up, so any change to them counts.
fn allows_more_noise(was: &[NoiseOutline], now: &[NoiseOutline]) -> bool {
    match (was, now) {
        ([was], [now]) => now.is_looser_than(was),
        _ => was != now,
    }
}
