//! A table's cells, laid out as its source prints them and fitted to the width of a page.

use std::ops::Range;

use serde::Serialize;

use super::views::{Anchors, Cell};
use crate::report::summary::{Telling, is_from_file, most_telling, row_headings, row_labels};
use crate::run::{Entry, TableOutline, Verdict};

/// How many digits of the tables' type fit across a printed page.
const PAGE_WIDTH: usize = 121;
/// What a column's padding takes of that.
const GUTTER: usize = 3;
/// The least room for the share of tolerance, and for the labels of stacked lines.
const USED_WIDTH: usize = 6;
const LABEL_WIDTH: usize = 9;
/// Given columns that take more than this are folded into one.
const WIDEST_STUB: usize = 72;
/// Text longer than this wraps.
const WIDEST: usize = 24;
/// How many passing rows an abridged table shows.
const CLOSEST_PASSES: usize = 20;

#[derive(Serialize)]
pub(super) struct Grid<'a> {
    /// Whether printed, computed and share stand on three lines, for want of width.
    stacked: bool,
    given: Vec<Heading<'a>>,
    /// Runs of columns, each of which fits the page.
    panels: Vec<Panel<'a>>,
    /// The rows that have a check, and how many of them are shown.
    pub(super) rows: usize,
    pub(super) shown: usize,
    /// The rows with a red cell that are not shown.
    failing_unseen: usize,
}

#[derive(Clone, Serialize)]
struct Heading<'a> {
    name: &'a str,
    unit: Option<&'a str>,
}

#[derive(Serialize)]
struct Panel<'a> {
    /// The `across` values, each with the number of columns under it.
    across: Vec<(String, usize)>,
    columns: Vec<Heading<'a>>,
    rows: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    given: Vec<String>,
    cells: Vec<Option<Cell<'a>>>,
}

impl<'a> Grid<'a> {
    /// Lays out at most `most_rows` rows of `checks`, which are cells of `table`.
    pub(super) fn of(
        table: &'a TableOutline,
        checks: &[Entry<'a>],
        most_rows: usize,
        anchors: &Anchors,
    ) -> Self {
        let choice = Choice::of(checks, most_rows);
        let mut rows = rows(table, checks, &choice.rows, anchors);
        let heading = |name: &'a str| Heading {
            name,
            unit: table.units.get(name).map(String::as_str),
        };
        // The ids, from which a data file's rows are named, hold values in the model's units.
        let names = row_headings(table).into_iter();
        let mut given: Vec<Heading> = if is_from_file(table) {
            let names = ["line"].into_iter().chain(names);
            names.map(|name| Heading { name, unit: None }).collect()
        } else {
            names.map(heading).collect()
        };
        let columns: Vec<Heading> = table.columns.iter().map(|c| heading(&c.output)).collect();
        if stub_width(&given, &rows) > WIDEST_STUB {
            fold(&mut given, &mut rows);
        }
        let (stacked, ranges) = fit(table, &given, &columns, &rows);
        Self {
            stacked,
            given,
            panels: panels(table, &columns, &ranges, rows),
            rows: choice.of,
            shown: choice.rows.len(),
            failing_unseen: choice.failing_unseen,
        }
    }
}

/// The rows to show.
struct Choice {
    /// In the source's order.
    rows: Vec<u32>,
    of: usize,
    failing_unseen: usize,
}

impl Choice {
    /// Every row if they fit; else failures, then findings, then the closest passes.
    fn of(checks: &[Entry], most: usize) -> Self {
        let keyed = checks
            .iter()
            .map(|entry| entry.unpack())
            .filter_map(|check| Some((check.cell?.0, most_telling(&check))));
        let mut rows: Vec<_> = keyed.collect();
        rows.sort_unstable();
        rows.dedup_by_key(|(row, _)| *row);
        let count = |rows: &[(u32, (Telling, u64))], class| {
            rows.iter().filter(|(_, key)| key.0 == class).count()
        };
        let (of, failing) = (rows.len(), count(&rows, Telling::Red));
        if of > most {
            let kept = most.min(of - count(&rows, Telling::Pass) + CLOSEST_PASSES);
            rows.select_nth_unstable_by_key(kept, |(row, key)| (*key, *row));
            rows.truncate(kept);
            rows.sort_unstable();
        }
        Self {
            failing_unseen: failing.saturating_sub(rows.len()),
            rows: rows.into_iter().map(|(row, _)| row).collect(),
            of,
        }
    }
}

fn rows<'a>(
    table: &TableOutline,
    checks: &[Entry<'a>],
    chosen: &[u32],
    anchors: &Anchors,
) -> Vec<Row<'a>> {
    let blank = |_| Row {
        given: Vec::new(),
        cells: table.columns.iter().map(|_| None).collect(),
    };
    let mut rows: Vec<Row> = chosen.iter().map(blank).collect();
    for entry in checks {
        let Some((number, column)) = entry.unpack().cell else {
            continue;
        };
        let Ok(index) = chosen.binary_search(&number) else {
            continue;
        };
        let (row, check) = (&mut rows[index], entry.get());
        if row.given.is_empty() {
            let line = check.line.unwrap_or_default().to_string();
            row.given.extend(is_from_file(table).then_some(line));
            row.given.extend(row_labels(table, check));
            add_output_unit(table, &mut row.given);
        }
        if let Some(slot) = row.cells.get_mut(column as usize) {
            *slot = Some(Cell::of(check, anchors));
        }
    }
    rows
}

/// Where outputs run down the side, each row has a unit of its own.
fn add_output_unit(table: &TableOutline, given: &mut [String]) {
    let from_end = table.given.iter().rev().position(|name| name == "output");
    let output = from_end.and_then(|index| given.iter_mut().nth_back(index));
    if let Some(output) = output
        && let Some(unit) = table.units.get(output.as_str())
    {
        *output += &unit_note(unit);
    }
}

pub(super) fn unit_note(unit: &str) -> String {
    let times = if matches!(unit, "%" | "bp") {
        ""
    } else {
        "× "
    };
    format!(" ({times}{unit})")
}

fn width(text: &str) -> usize {
    text.chars().take(WIDEST).count()
}

fn stub_width(given: &[Heading], rows: &[Row]) -> usize {
    (given.iter().enumerate())
        .map(|(index, heading)| {
            let cells = rows.iter().filter_map(|row| row.given.get(index));
            GUTTER
                + cells
                    .map(|text| width(text))
                    .fold(width(heading.name), usize::max)
        })
        .sum()
}

/// Writes each row's given values, with their names, as one text that wraps.
fn fold(given: &mut Vec<Heading>, rows: &mut [Row]) {
    for row in rows {
        let named = given.iter().zip(&row.given).map(|(heading, value)| {
            let unit = heading.unit.map(unit_note).unwrap_or_default();
            format!("{}{unit}:\u{a0}{value}", heading.name)
        });
        row.given = vec![named.collect::<Vec<_>>().join(", ")];
    }
    *given = vec![Heading {
        name: "given",
        unit: None,
    }];
}

/// Whether to stack each cell's figures, and which columns go in each panel.
fn fit(
    table: &TableOutline,
    given: &[Heading],
    columns: &[Heading],
    rows: &[Row],
) -> (bool, Vec<Range<usize>>) {
    let stub = stub_width(given, rows);
    let widest = |column: usize, least: usize, measure: fn(&Cell) -> usize| {
        let cells = rows.iter().filter_map(|row| row.cells[column].as_ref());
        cells.map(measure).fold(least, usize::max)
    };
    let (mut beside, mut stacked) = (0, Vec::new());
    for (column, heading) in columns.iter().enumerate() {
        let printed = widest(column, 6, |cell| width(cell.printed).max(note_width(cell)));
        let computed = widest(column, 0, |cell| width(&cell.computed));
        let used = widest(column, USED_WIDTH, |cell| {
            width(&cell.used) + if cell.verdict == Verdict::Pass { 0 } else { 2 }
        });
        let pairs = across(table, column);
        let titles = pairs.lines().chain([heading.name]);
        let title = titles.map(|line| line.chars().count()).max().unwrap_or(0);
        // Headings are bold, and so wider than digits.
        let title = title + title / 6;
        beside += (printed + computed.max(8) + used + 2 * GUTTER).max(title) + GUTTER;
        stacked.push(GUTTER + printed.max(computed).max(used).max(title));
    }
    if stub + beside <= PAGE_WIDTH {
        return (false, std::iter::once(0..columns.len()).collect());
    }
    let room = PAGE_WIDTH.saturating_sub(stub + LABEL_WIDTH);
    (true, split(table, &stacked, room))
}

/// The width of a finding's letter and value under a printed number, which are in smaller type.
fn note_width(cell: &Cell) -> usize {
    cell.recorded.as_deref().map_or(0, |value| width(value) + 2)
}

/// Divides columns of these widths among the fewest panels, evenly, and between `across` values
/// where it can.
fn split(table: &TableOutline, widths: &[usize], room: usize) -> Vec<Range<usize>> {
    let mut blocks: Vec<Range<usize>> = Vec::new();
    let mut start = 0;
    for group in table.columns.chunk_by(|a, b| a.across == b.across) {
        let whole = start..start + group.len();
        start = whole.end;
        if widths[whole.clone()].iter().sum::<usize>() <= room {
            blocks.push(whole);
        } else {
            blocks.extend(whole.map(|column| column..column + 1));
        }
    }
    let pack = |room: usize| {
        let mut panels: Vec<Range<usize>> = Vec::new();
        for block in &blocks {
            match panels.last_mut() {
                Some(last) if widths[last.start..block.end].iter().sum::<usize>() <= room => {
                    last.end = block.end;
                }
                _ => panels.push(block.clone()),
            }
        }
        panels
    };
    let fewest = pack(room);
    let even = (0..room)
        .map(pack)
        .find(|panels| panels.len() == fewest.len());
    even.unwrap_or(fewest)
}

fn panels<'a>(
    table: &TableOutline,
    columns: &[Heading<'a>],
    ranges: &[Range<usize>],
    mut rows: Vec<Row<'a>>,
) -> Vec<Panel<'a>> {
    let panel = |range: &Range<usize>| {
        let indices: Vec<usize> = range.clone().collect();
        let typed = |column: usize| &table.columns[column].across;
        let groups = indices.chunk_by(|a, b| typed(*a) == typed(*b));
        let part = |row: &mut Row<'a>| Row {
            given: row.given.clone(),
            cells: row.cells[range.clone()]
                .iter_mut()
                .map(Option::take)
                .collect(),
        };
        let has_cells = |row: &Row| row.cells.iter().any(Option::is_some);
        Panel {
            across: (groups.filter(|group| !typed(group[0]).is_empty()))
                .map(|group| (across(table, group[0]), group.len()))
                .collect(),
            columns: columns[range.clone()].to_vec(),
            rows: rows.iter_mut().map(part).filter(has_cells).collect(),
        }
    };
    ranges
        .iter()
        .map(panel)
        .filter(|panel| !panel.rows.is_empty())
        .collect()
}

/// The values above a column, such as `vol 2%` and `rate 4`, each on a line.
fn across(table: &TableOutline, column: usize) -> String {
    let pair = |(name, value): &(String, String)| {
        let bare = value.ends_with(|c: char| c.is_ascii_digit());
        let line = match table.units.get(name).filter(|_| bare).map(String::as_str) {
            None => format!("{name} {value}"),
            Some(suffix @ ("%" | "bp")) => format!("{name} {value}{suffix}"),
            Some(factor) => format!("{name} {value} × {factor}"),
        };
        // A long list goes on over further lines.
        match line.len() > WIDEST {
            true => line.replace(", ", ",\n"),
            false => line,
        }
    };
    let values = table
        .across
        .get(column * table.across.len() / table.columns.len());
    let lines: Vec<String> = values.into_iter().flatten().map(pair).collect();
    lines.join("\n").trim().to_owned()
}
