//! xlsx workbooks. Cells are streamed, so a sheet costs what it holds, whatever its dimensions.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx, XlsxCellReader, XlsxError};

use super::archive::{self, Package, damaged};
use super::dates::from_serial;
use super::decimal::{MarkSurvey, NumberNormalizer};
use super::header::{Content, Header, HeaderSearch, Names, key, quoted};
use super::number_format::NumberFormat;
use super::{DecimalMark, Field, OnRawRow, Wanted};
use crate::value::{Diagnostic, Place, suggestion};

const MOST_COLUMNS: usize = 16_384;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(
    bytes: &[u8],
    shown: &str,
    wanted: &Wanted,
    names: &Names,
    on_row: &mut OnRawRow,
) -> Result<Header, Diagnostic> {
    let mut read = || {
        let package = archive::inspect(bytes)?;
        let mut book = open(bytes)?;
        let repaired = has_unreadable_sheet(&mut book).then(|| archive::without_dimensions(bytes));
        let repaired = repaired.transpose()?;
        let bytes = repaired.as_deref().unwrap_or(bytes);
        if repaired.is_some() {
            book = open(bytes)?;
        }
        let (name, header) = find_sheet(&mut book, shown, wanted.sheet, names)?;
        header.expect_distinct(names, shown, column_letters)?;
        let sheet = Sheet {
            bytes,
            shown,
            package,
            name: &name,
            header: &header,
            names,
        };
        sheet.read(&mut book, wanted.decimal, on_row)?;
        Ok(header)
    };
    read().map_err(|fault: Diagnostic| match fault.place() {
        Some(_) => fault,
        None => fault.at(Place::file(shown)),
    })
}

fn open(bytes: &[u8]) -> Result<Book<'_>, Diagnostic> {
    Xlsx::new(Cursor::new(bytes)).map_err(damaged)
}

/// The parser refuses a sheet that states its size in whole rows or columns, as `1:3`.
fn has_unreadable_sheet(book: &mut Book) -> bool {
    let names = book.sheet_names();
    let is_refused = |name: &String| {
        let fault = book.worksheet_cells_reader(name).err();
        fault.is_some_and(|fault| !matches!(fault, XlsxError::NotAWorksheet(_)))
    };
    names.iter().any(is_refused)
}

/// The named sheet, or else the only one that has the columns.
fn find_sheet(
    book: &mut Book,
    shown: &str,
    named: Option<&str>,
    names: &Names,
) -> Result<(String, Header), Diagnostic> {
    let all = book.sheets_metadata().iter();
    let worksheets = all.filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut sheets: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    if let Some(named) = named {
        let help = suggestion(named, sheets.iter().map(String::as_str));
        let exact = sheets.iter().any(|sheet| sheet == named);
        sheets.retain(|sheet| sheet == named || !exact && key(sheet) == key(named));
        if sheets.is_empty() {
            return Err(Diagnostic::new(format!("there is no sheet named `{named}`")).help(help));
        }
    }
    let mut searches = Vec::new();
    for sheet in sheets {
        let mut search = HeaderSearch::new(names);
        let mut rows = SheetReader::new(book, &sheet)?;
        while rows.advance()? {
            let texts = rows.cells.iter().map(|c| (c.column, text_of(&c.value)));
            let headings: Vec<_> = texts.filter(|(_, text)| !text.is_empty()).collect();
            if !headings.is_empty() && !search.offer(rows.line, headings) {
                break;
            }
        }
        searches.push((sheet, search));
    }
    let matching = searches.iter().filter(|(_, search)| search.has_header());
    let matching: Vec<String> = matching.take(10).map(|(name, _)| quoted(name)).collect();
    if let [first, _, ..] = &matching[..] {
        let listed = matching.join("`, `");
        return Err(
            Diagnostic::new(format!("several sheets have these columns: `{listed}`")).help(
                format!("say which one the table reads, as in `sheet: {first}`"),
            ),
        );
    }
    let best = searches.into_iter().rev().max_by_key(|(_, s)| s.score());
    let (name, search) = best.ok_or_else(|| damaged("it has no worksheet"))?;
    let header = search.finish(shown, &format!(" in sheet `{}`", quoted(&name)))?;
    Ok((name, header))
}

/// The sheet that holds the table.
struct Sheet<'a> {
    bytes: &'a [u8],
    shown: &'a str,
    package: Package,
    name: &'a str,
    header: &'a Header,
    names: &'a Names<'a>,
}

impl Sheet<'_> {
    fn read(
        &self,
        book: &mut Book,
        decimal: Option<DecimalMark>,
        on_row: &mut OnRawRow,
    ) -> Result<(), Diagnostic> {
        // A fault met while looking ahead is met again, and reported, in its turn.
        let survey = || self.survey().unwrap_or_default();
        let mut normalizer =
            NumberNormalizer::new(self.shown, decimal, DecimalMark::Point, &survey);
        let counts_from_1904 = book.has_1904_epoch();
        let mut rows = SheetReader::new(book, self.name)?;
        let formats: Vec<NumberFormat> = (rows.reader.styles().iter())
            .map(|style| NumberFormat::of(style.number_format.as_ref()))
            .collect();
        let mut cells = Field::blanks(&self.header.positions);
        let general = NumberFormat::of(None);
        let mut formulas_checked = false;
        while rows.advance()? {
            let text_in = |column| rows.cell(column).and_then(|cell| typed(&cell.value));
            if rows.line <= self.header.line || self.header.is_repeated_by(text_in) {
                continue;
            }
            for (index, cell) in cells.iter_mut().enumerate() {
                let position = self.header.positions[index];
                cell.clear();
                let Some(stored) = position.and_then(|column| rows.cell(column)) else {
                    continue;
                };
                if !formulas_checked && self.may_be_uncalculated(&stored.value) {
                    self.expect_calculated()?;
                    formulas_checked = true;
                }
                let format = formats.get(stored.style).unwrap_or(&general);
                match (
                    &stored.value,
                    typed(&stored.value),
                    self.names.contents[index],
                ) {
                    (DataRef::Float(number), _, Content::Text) => {
                        let text = format.identifier(*number);
                        cell.text = text.ok_or_else(|| self.not_text(stored, index))?;
                    }
                    (DataRef::Float(number), _, Content::Dates) => {
                        let day = from_serial(*number, counts_from_1904);
                        cell.text = day.map_or_else(|| number.to_string(), |day| day.to_string());
                    }
                    (DataRef::Float(number), ..) => format.write(*number, cell),
                    (_, Some(text), content) if content.has_numbers() => {
                        normalizer.write(rows.line, text, &mut cell.text)?
                    }
                    (other, ..) => cell.text = text_of(other),
                }
            }
            // Notes beside the table do not make a row of it.
            let within = |cell: &&StoredValue| cell.column < self.header.width();
            let filled = |cell: &&StoredValue| {
                cell.value != DataRef::Empty && typed(&cell.value) != Some("")
            };
            if let Some(first) = rows.cells.iter().take_while(within).find(filled) {
                let label = (first.column, typed(&first.value).unwrap_or_default());
                let place = || Place::line(self.shown, rows.line);
                self.header.expect_no_total(label, place)?;
                on_row(rows.line, &mut cells)?;
            }
        }
        Ok(())
    }

    fn not_text(&self, stored: &StoredValue, index: usize) -> Diagnostic {
        let (name, column) = (self.names.get(index), column_letters(stored.column));
        let cell = format!("{column}{}", stored.line);
        Diagnostic::new(format!(
            "`{name}` is text, but cell {cell} holds a number that may differ from what was typed"
        ))
        .at(Place::line(self.shown, stored.line))
        .help("format the column as Text, and enter its values again")
    }

    fn wants(&self, column: usize) -> bool {
        self.header.positions.contains(&Some(column))
    }

    fn survey(&self) -> Result<MarkSurvey, Diagnostic> {
        let mut book = open(self.bytes)?;
        let mut rows = SheetReader::new(&mut book, self.name)?;
        let mut survey = MarkSurvey::default();
        while rows.advance()? {
            let line = rows.line;
            let go_on = |cell: &StoredValue| {
                (typed(&cell.value))
                    .zip(self.header.reads_numbers(cell.column, self.names))
                    .is_none_or(|(text, wanted)| survey.see(line, text, wanted))
            };
            if line > self.header.line && !rows.cells.iter().all(go_on) {
                break;
            }
        }
        Ok(survey)
    }

    fn may_be_uncalculated(&self, value: &DataRef) -> bool {
        *value == DataRef::Empty || self.package.uncalculated && *value == DataRef::Float(0.0)
    }

    /// Takes a pass of its own, because the parser gives a cell's style or its formula, not both.
    fn expect_calculated(&self) -> Result<(), Diagnostic> {
        let mut book = open(self.bytes)?;
        let mut reader = book.worksheet_cells_reader(self.name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let (line, column) = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
            if cell.formula.is_some()
                && line > self.header.line
                && self.wants(column)
                && self.may_be_uncalculated(&cell.value)
            {
                let (sheet, column) = (quoted(self.name), column_letters(column));
                return Err(Diagnostic::new(format!(
                    "the formula in cell {column}{line} of sheet `{sheet}` has no saved result"
                ))
                .at(Place::line(self.shown, line))
                .help("open the workbook in a spreadsheet, recalculate it and save it"));
            }
        }
        Ok(())
    }
}

/// A cell as the workbook holds it.
struct StoredValue<'a> {
    line: usize,
    column: usize,
    value: DataRef<'a>,
    style: usize,
}

/// The rows that a sheet stores, each with its cells in column order.
struct SheetReader<'a, 'b> {
    reader: XlsxCellReader<'a, Cursor<&'b [u8]>>,
    line: usize,
    cells: Vec<StoredValue<'a>>,
    /// The first cell of the next row; none at the end of the sheet.
    next: Option<StoredValue<'a>>,
}

impl<'a, 'b> SheetReader<'a, 'b> {
    fn new(book: &'a mut Book<'b>, sheet: &str) -> Result<Self, Diagnostic> {
        let mut rows = Self {
            reader: book.worksheet_cells_reader(sheet).map_err(damaged)?,
            line: 0,
            cells: Vec::new(),
            next: None,
        };
        rows.next = rows.next_cell()?;
        Ok(rows)
    }

    fn next_cell(&mut self) -> Result<Option<StoredValue<'a>>, Diagnostic> {
        let next = self.reader.next_cell_with_style_id().map_err(damaged)?;
        Ok(next.map(|(cell, style)| StoredValue {
            line: cell.get_position().0 as usize + 1,
            column: cell.get_position().1 as usize,
            value: cell.get_value().clone(),
            style,
        }))
    }

    fn advance(&mut self) -> Result<bool, Diagnostic> {
        self.cells.clear();
        match &self.next {
            None => return Ok(false),
            Some(first) if first.line < self.line => return Err(damaged("rows are out of order")),
            Some(first) => self.line = first.line,
        }
        while let Some(cell) = self.next.take_if(|cell| cell.line == self.line) {
            if self.cells.len() == MOST_COLUMNS {
                return Err(damaged("a row has more than 16,384 cells"));
            }
            self.cells.push(cell);
            self.next = self.next_cell()?;
        }
        self.cells.sort_by_key(|cell| cell.column);
        Ok(true)
    }

    fn cell(&self, column: usize) -> Option<&StoredValue<'a>> {
        let index = self.cells.binary_search_by_key(&column, |cell| cell.column);
        index.ok().map(|index| &self.cells[index])
    }
}

/// The text of a cell that was typed as text.
fn typed<'a>(value: &'a DataRef) -> Option<&'a str> {
    match value {
        DataRef::String(text) => Some(text.trim()),
        DataRef::SharedString(text) => Some(text.trim()),
        _ => None,
    }
}

/// Any cell as text. Errors and dates come out as `#N/A` and `2024-01-31`, which are no numbers.
fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => date_text(moment),
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::Error(error) => error.to_string(),
        _ => typed(value).unwrap_or_default().to_owned(),
    }
}

fn date_text(moment: &ExcelDateTime) -> String {
    const LAST_DAY: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if moment.is_duration() || !(0.0..LAST_DAY).contains(&days) {
        return format!("{days} days");
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (hour, minute, second) {
        (0, 0, 0) => date,
        _ => format!("{date}T{hour:02}:{minute:02}:{second:02}"),
    }
}

/// `A` for column 0, `AA` for column 26.
fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.to_string(),
        before => format!("{}{last}", column_letters(before - 1)),
    }
}
