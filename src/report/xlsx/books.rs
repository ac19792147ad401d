//! A sheet for each book: one line for each row, with its claims and the values that it shows.

use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::SPOOLED_FROM;
use super::rows::{Cell, Rows, alarm};
use crate::report::digest::left_out;
use crate::report::summary::{Figures, row_headings, row_labels};
use crate::run::{BookOutline, Check, Kind, Run, TableOutline};
use crate::value::Value;

const MOST_SHEETS: usize = 200;
/// Excel's limits: the columns of a sheet, and the characters of its name.
const MOST_COLUMNS: usize = 16_384;
const LONGEST_NAME: usize = 31;

/// Each sheet lists at most `most_rows` rows.
pub(super) fn write_books(
    workbook: &mut Workbook,
    run: &Run,
    most_rows: usize,
) -> Result<(), XlsxError> {
    let tables = run
        .specs
        .iter()
        .flat_map(|spec| spec.tables.iter().map(move |it| (spec, it)));
    let books = tables.filter_map(|(spec, table)| Some((spec, table, table.book.as_ref()?)));
    let books = books.filter(|(.., book)| !book.holds.is_empty() || !book.show.is_empty());
    for (number, (spec, table, book)) in (1..=MOST_SHEETS).zip(books) {
        let sheet = match book.rows {
            ..SPOOLED_FROM => workbook.add_worksheet(),
            _ => workbook.add_worksheet_with_constant_memory()?,
        };
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
        let name = format!(
            "{number} {}",
            String::from_iter(table.name.chars().map(plain))
        );
        let id = format!("{}/{}", spec.name, table.name);
        let checks = run
            .checks
            .below(&id)
            .iter()
            .filter(|it| it.kind == Kind::Row);
        let entries = merged(checks, run.shown.below(&id).iter());
        let name = &name[..name.len().min(LONGEST_NAME)];
        write_book(sheet, (name, &spec.name), (table, book), entries, most_rows)?;
    }
    Ok(())
}

/// Two lists as one, in the order of their ids, which keeps each row's entries together.
fn merged(
    first: impl Iterator<Item = Check>,
    second: impl Iterator<Item = Check>,
) -> impl Iterator<Item = Check> {
    let (mut first, mut second) = (first.peekable(), second.peekable());
    std::iter::from_fn(move || {
        let is_next = |it: &Check| second.peek().is_none_or(|other| it.id < other.id);
        first.next_if(is_next).or_else(|| second.next())
    })
}

fn write_book(
    sheet: &mut Worksheet,
    (name, spec): (&str, &str),
    (table, book): (&TableOutline, &BookOutline),
    entries: impl Iterator<Item = Check>,
    most_rows: usize,
) -> Result<(), XlsxError> {
    let across = book.across.first().into_iter().flatten().map(|it| &*it.0);
    let mut titles = Vec::from_iter(
        row_headings(table)
            .into_iter()
            .chain(across)
            .map(str::to_owned),
    );
    for (claim, _) in &book.holds {
        let sides = book
            .sides
            .get(claim)
            .map_or(["left", "right"], |[a, b]| [a, b]);
        titles.push(claim.clone());
        titles.extend([sides[0], sides[1], "gap", "tolerance"].map(|it| format!("{claim}: {it}")));
    }
    titles.extend(book.show.iter().map(|name| match table.units.get(name) {
        Some(unit) => format!("{name} ({unit})"),
        None => name.clone(),
    }));
    titles.push("spec".to_owned());
    let columns = Vec::from_iter(titles.iter().take(MOST_COLUMNS).map(|it| (&**it, 20)));
    let (mut rows, alarm) = (Rows::list(sheet, name, &columns)?, alarm());
    let place = |check: &Check| {
        let (row, column) = check.cell.unwrap_or_default();
        let (across, place) = book.place_of(column);
        ((row, across), place)
    };
    let mut entries = entries.peekable();
    while let Some(first) = entries.next() {
        if rows.next as usize >= most_rows {
            let left = (book.rows * book.across.len() + 1).saturating_sub(rows.next as usize);
            rows.add([Cell::Text(&left_out(left, "row"))])?;
            break;
        }
        let ((case, index), mut labels) = (place(&first), row_labels(table, &first));
        labels.extend(
            book.across
                .get(case.1)
                .into_iter()
                .flatten()
                .map(|it| it.1.clone()),
        );
        let mut found = vec![None; book.holds.len() + book.show.len()];
        found[index] = Some(first);
        while let Some(next) = entries.next_if(|it| place(it).0 == case) {
            let index = place(&next).1;
            found[index] = Some(next);
        }
        let words = |check: &Check| match check.kind {
            Kind::Row => check.verdict.to_string(),
            _ => check
                .actual
                .as_ref()
                .map(Value::to_string)
                .unwrap_or_default(),
        };
        let words = Vec::from_iter(
            found
                .iter()
                .map(|it| it.as_ref().map(words).unwrap_or_default()),
        );
        let mut cells = Vec::from_iter(labels.iter().map(|label| Cell::Text(label)));
        for (index, (check, words)) in found.iter().zip(&words).enumerate() {
            let figures = check.as_ref().map(Figures::of);
            let figures = figures.map_or([None; 4], |it| {
                [it.computed, it.target, it.gap, it.tolerance]
            });
            let words = match check.as_ref().is_some_and(|it| it.verdict.is_red()) {
                true => Cell::Styled(words, &alarm),
                false => Cell::Text(words),
            };
            if index < book.holds.len() {
                cells.push(words);
                cells.extend(figures.map(Cell::from));
            } else {
                cells.push(figures[0].map_or(words, Cell::Number));
            }
        }
        rows.add(
            cells
                .into_iter()
                .chain([Cell::Text(spec)])
                .take(MOST_COLUMNS),
        )?;
    }
    rows.filter(&columns)
}
