//! Tables from CSV and xlsx files, as people really save them.
//!
//! A reader finds the header row, then hands over the wanted cells of each row in one spelling.
//! Whether a cell ought to be a number is for the caller to say: doubtful text is passed on as is.

mod archive;
mod date_spelling;
mod dates;
mod decimal;
mod delimited;
mod digit_string;
mod header;
mod headings;
mod number_format;
pub(crate) mod pasted;
mod read_ahead;
#[cfg(test)]
mod tests;
mod workbook;

use std::path::Path;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::disk;
use crate::value::text::decode;
use crate::value::{Diagnostic, Place};
use dates::DateColumn;
pub(crate) use dates::{DateOrder, may_spell};
use header::{Content, Header, Names};
pub(crate) use header::{is_total, key, key_without_unit};
pub(crate) use headings::Headings;

const LIMIT_MIB: u64 = 1024;
/// A file of this many bytes is worth a second thread.
const LARGE: usize = 1 << 20;
const MOST_ROWS: usize = 10_000_000;

/// The character between a number's whole part and its decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What to read from a file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted<'a> {
    /// Header names. Case, spaces, `_` and `-` do not matter.
    pub(crate) columns: &'a [String],
    /// The columns, wanted or optional, that hold text, which is never read as a number.
    pub(crate) text: &'a [String],
    /// The columns that hold dates, which come out as ISO text.
    pub(crate) dates: &'a [String],
    /// The columns that hold numbers or dates.
    pub(crate) maybe_dates: &'a [String],
    /// Without it, each column's own dates must settle the order.
    pub(crate) date_order: Option<DateOrder>,
    /// Without it, the one sheet that has the columns.
    pub(crate) sheet: Option<&'a str>,
    /// Without it, the file's own numbers must settle the mark.
    pub(crate) decimal: Option<DecimalMark>,
}

/// One cell: trimmed text, or a number with a decimal point and no grouping.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field {
    /// Holds every digit of the stored value, so it serves as an input. Empty if blank.
    pub(crate) text: String,
    pub(crate) precision: Precision,
    /// What stands in the quotes of `="007"`, which is how a CSV file marks text.
    pub(crate) marked_text: Option<String>,
    /// Whether the cell stands for an optional column that the file lacks.
    pub(crate) is_left_out: bool,
    /// The number as its xlsx format rounds it, where that hides digits.
    rounded: Option<String>,
}

/// What a number's digits say about its precision.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Precision {
    /// Its last digit is the one that its reader sees.
    #[default]
    Shown,
    /// The General format of xlsx, which drops trailing zeros and shows ten digits at most.
    General,
    /// An xlsx format, given here, whose last digit cannot be told for certain.
    Unreadable(Arc<str>),
}

impl Field {
    /// A blank cell for each of the columns at these positions.
    fn blanks<T>(positions: &[Option<T>]) -> Vec<Self> {
        let blank = |position: &Option<T>| Self {
            is_left_out: position.is_none(),
            ..Self::default()
        };
        positions.iter().map(blank).collect()
    }

    /// What a reader of the file sees, which is what an expected value is held to.
    pub(crate) fn as_shown(&self) -> &str {
        self.rounded.as_deref().unwrap_or(&self.text)
    }

    /// Makes the cell blank, keeping its buffer.
    fn clear(&mut self) {
        self.text.clear();
        self.precision = Precision::Shown;
        self.marked_text = None;
        self.rounded = None;
    }
}

/// Takes a line or sheet row's number, from 1, and its cells in the order asked for.
pub(crate) type OnRow<'a> = dyn FnMut(usize, &[Field]) -> Result<(), Diagnostic> + 'a;

/// Like [`OnRow`], before dates are rewritten.
type OnRawRow<'a> = dyn FnMut(usize, &mut [Field]) -> Result<(), Diagnostic> + 'a;

/// What a file turned out to hold.
#[derive(Debug)]
pub(crate) struct Found {
    /// The header's line, and the headings of the columns that were not read.
    pub(crate) ignored: (usize, Vec<String>),
    pub(crate) warnings: Vec<Diagnostic>,
}

/// Calls `row` for each row under the header that is not blank.
///
/// `shown` is the file's name in messages.
pub(crate) fn read(
    path: &Path,
    shown: &str,
    wanted: &Wanted,
    row: &mut OnRow,
) -> Result<Found, Diagnostic> {
    let bytes = disk::read(path, shown, LIMIT_MIB)?;
    parse(&bytes, shown, wanted, &[], row)
}

/// Like [`read`], for a file that the caller has read, as it must to hash it.
///
/// The `optional` columns follow the wanted ones, and are blank where the file lacks them.
pub(crate) fn parse(
    bytes: &[u8],
    shown: &str,
    wanted: &Wanted,
    optional: &[String],
    row: &mut OnRow,
) -> Result<Found, Diagnostic> {
    let names = Names::new(wanted, optional);
    let text = (!bytes.starts_with(b"PK\x03\x04")).then(|| decode(bytes));
    let mut warnings = Vec::new();
    if let Some(text) = &text {
        expect_text(bytes, text, wanted).map_err(|fault| fault.at(Place::file(shown)))?;
        warnings.extend(Diagnostic::undecoded(text, shown));
    }
    let read = |on_row: &mut OnRawRow| match &text {
        Some(text) => delimited::read(text, shown, wanted.decimal, &names, on_row),
        None => workbook::read(bytes, shown, wanted, &names, on_row),
    };
    let date_column = |(index, content): (usize, &Content)| {
        let column = DateColumn::new(shown, *content == Content::Dates, wanted.date_order);
        matches!(content, Content::Dates | Content::NumbersOrDates).then_some((index, column))
    };
    let mut dates: Vec<_> = names
        .contents
        .iter()
        .enumerate()
        .filter_map(date_column)
        .collect();
    let mut rows = 0;
    let on_row: &mut OnRawRow = &mut |line, fields| {
        rows += 1;
        if rows > MOST_ROWS {
            return Err(too_many_rows(shown, line));
        }
        for (index, column) in &mut dates {
            column.rewrite(line, &mut fields[*index].text, || {
                first_proof(*index, &read)
            })?;
        }
        row(line, fields)
    };
    let header = if bytes.len() >= LARGE && rayon::current_num_threads() > 1 {
        read_ahead::read(&read, on_row)?
    } else {
        read(on_row)?
    };
    warnings.extend(dates.into_iter().filter_map(|(_, column)| column.warning));
    warnings.extend(header.warning(shown));
    Ok(Found {
        ignored: (header.line, header.unread().map(str::to_owned).collect()),
        warnings,
    })
}

/// Reads the file again, up to the first date of a column that proves an order of day and month.
fn first_proof(
    column: usize,
    read: &dyn Fn(&mut OnRawRow) -> Result<Header, Diagnostic>,
) -> Result<Option<dates::Settled>, Diagnostic> {
    let mut proof = None;
    let outcome = read(&mut |line, fields| {
        proof = dates::proof(line, &fields[column].text);
        proof
            .as_ref()
            .map_or(Ok(()), |_| Err(Diagnostic::new("found")))
    });
    if proof.is_some() {
        Ok(proof)
    } else {
        outcome.map(|_| None)
    }
}

fn too_many_rows(shown: &str, line: usize) -> Diagnostic {
    Diagnostic::new("the file has more than 10 million rows, which is the limit")
        .at(Place::line(shown, line))
        .help("split it between several specs")
}

/// Whether a spreadsheet would take this CSV text for a formula, or the reader for guarded text.
///
/// A writer puts an apostrophe before such text, and the reader takes it off.
pub(crate) fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

fn expect_text(bytes: &[u8], text: &str, wanted: &Wanted) -> Result<(), Diagnostic> {
    const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
    if bytes.starts_with(COMPOUND_FILE) {
        Err(
            Diagnostic::new("this is an old .xls workbook, or one with a password")
                .help("save it as .xlsx without a password, or as CSV"),
        )
    } else if text.contains('\0') {
        Err(
            Diagnostic::new("this is neither text nor an xlsx workbook: it holds a NUL byte")
                .help("save the table as CSV or .xlsx"),
        )
    } else if wanted.sheet.is_some() {
        Err(Diagnostic::new("`sheet` is given, but this is a text file")
            .help("remove `sheet`, or name the .xlsx workbook in `file`"))
    } else {
        Ok(())
    }
}
