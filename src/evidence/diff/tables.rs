//! Weakening of a table as a whole. Its cells are compared in [`super::checks`].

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

pub(super) fn compare<'a>(
    id: &str,
    [was, now]: [&'a TableOutline; 2],
    settings: &Section<'a>,
    cells: &mut SectionChecks,
    found: &mut Weakened,
) -> Edits {
    let texts = was.outputs.keys().chain(&was.given).map(String::as_str);
    let is_given = |name: &str| now.given.iter().any(|given| given == name);
    let edits = settings.compare(id, texts, is_given, is_judged, found);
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
