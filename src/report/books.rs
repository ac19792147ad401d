//! A book in a few lines: the rows that break each claim, and the values that it shows.

use std::collections::BTreeMap;

use super::digest::line;
use crate::run::{BookOutline, Check, Entry, Kind, Run};
use crate::value::Value;
use crate::value::text::{counted, significant};

/// How many of the rows that break a claim are listed, and how many rows of `show`.
const MOST_BREAKS: usize = 10;
const MOST_SHOWN_ROWS: usize = 20;

/// The rows at which one claim is red.
pub(super) struct Breaks<'a> {
    /// `SPEC/TABLE/CLAIM: 3 of 50 rows break CLAIM`
    pub(super) heading: String,
    /// The largest gaps first, each with its key and what is wrong.
    pub(super) worst: Vec<(&'a str, &'a Check)>,
    pub(super) more: usize,
}

/// Each book's id and outline.
fn books(run: &Run) -> impl Iterator<Item = (String, &BookOutline)> {
    run.specs.iter().flat_map(|spec| {
        let tables = spec.tables.iter();
        tables.filter_map(|it| Some((format!("{}/{}", spec.name, it.name), it.book.as_ref()?)))
    })
}

/// What names the row in the id of a check of `book` that is called `name`.
fn key_of<'a>(check: &'a Check, book: &str, name: &str) -> &'a str {
    let rest = check.id.get(book.len() + 1..).unwrap_or_default();
    (rest.strip_suffix(name).unwrap_or(rest)).trim_end_matches('/')
}

pub(super) fn breaks(run: &Run) -> Vec<Breaks<'_>> {
    let mut all = Vec::new();
    for (id, book) in books(run) {
        let mut by_claim: BTreeMap<usize, Vec<(f64, Entry)>> = BTreeMap::new();
        for entry in run
            .checks
            .below(&id)
            .select(|it| it.kind == Kind::Row && it.verdict.is_red())
        {
            let check = entry.unpack();
            let place = check.cell.map_or(0, |(_, column)| book.place_of(column).1);
            let gap = check.gap().map_or(f64::INFINITY, f64::abs);
            by_claim.entry(place).or_default().push((gap, entry));
        }
        for (place, mut rows) in by_claim {
            let Some((name, claim)) = book.holds.get(place) else {
                continue;
            };
            rows.sort_by(|a, b| b.0.total_cmp(&a.0));
            let worst = rows.iter().take(MOST_BREAKS).map(|(_, entry)| entry.get());
            let of = counted(book.rows * book.across.len(), "row");
            let verb = if rows.len() == 1 { "breaks" } else { "break" };
            all.push(Breaks {
                heading: line(&format!(
                    "{id}/{name}: {} of {of} {verb} {}",
                    rows.len(),
                    claim.text
                )),
                worst: worst
                    .map(|check| (key_of(check, &id, name), check))
                    .collect(),
                more: rows.len().saturating_sub(MOST_BREAKS),
            });
        }
    }
    all
}

/// Each book's first rows of `show` under their headings, and how many more it has.
pub(super) fn shown(run: &Run) -> Vec<(Vec<Vec<String>>, usize)> {
    let mut all = Vec::new();
    for (id, book) in books(run) {
        let (values, mut cases) = (run.shown.below(&id), BTreeMap::new());
        for value in values.unsorted().map(Entry::unpack) {
            let (row, column) = value.cell.unwrap_or_default();
            let (across, place) = book.place_of(column);
            let place = place.saturating_sub(book.holds.len());
            if cases.len() == MOST_SHOWN_ROWS && !cases.contains_key(&(row, across)) {
                break;
            }
            let cells = cases.entry((row, across));
            let cells = cells.or_insert_with(|| vec![String::new(); 1 + book.show.len()]);
            if let Some(name) = book.show.get(place) {
                cells[0] = line(key_of(&value, &id, name));
                cells[1 + place] = match &value.actual {
                    Some(Value::Number(it)) => significant(it / value.unit.unwrap_or(1.0), 10),
                    other => line(&other.as_ref().unwrap_or(&Value::None).to_string()),
                };
            }
        }
        if !cases.is_empty() {
            let more = (values.len() / book.show.len().max(1)).saturating_sub(cases.len());
            let headings = [&id]
                .into_iter()
                .chain(&book.show)
                .map(|it| line(it))
                .collect();
            let rows = [headings].into_iter().chain(cases.into_values()).collect();
            all.push((rows, more));
        }
    }
    all
}
