//! CSV and its kin: text with commas, semicolons, tabs or bars between the cells.

use csv::{ReaderBuilder, StringRecord};

use super::decimal::{MarkSurvey, NumberNormalizer};
use super::header::{Header, HeaderSearch, Names};
use super::{DecimalMark, Field, MOST_ROWS, OnRawRow, needs_guard, too_many_rows};
use crate::value::text::counted;
use crate::value::{Diagnostic, Place};

/// The last wins a tie, so a file of one column is not split at its decimal commas.
const SEPARATORS: [u8; 4] = *b",;|\t";
/// The parser keeps a word for each cell of a line, so this bounds its memory.
const LONGEST_LINE: usize = 16 << 20;

pub(super) fn read(
    text: &str,
    shown: &str,
    decimal: Option<DecimalMark>,
    names: &Names,
    on_row: &mut OnRawRow,
) -> Result<Header, Diagnostic> {
    // Old Windows programs end a file with Ctrl-Z.
    let text = text.strip_suffix('\x1a').unwrap_or(text);
    expect_short_lines(text, shown)?;
    let (separator, header) = find_header(text, shown, names)?;
    header.expect_distinct(names, shown, |column| (column + 1).to_string())?;

    expect_few_rows(text, header.line, shown)?;
    let survey = || survey(RecordReader::new(text, separator), &header, names);
    let usual = match separator {
        b';' => DecimalMark::Comma,
        _ => DecimalMark::Point,
    };
    let mut normalizer = NumberNormalizer::new(shown, decimal, usual, &survey);
    let mut cells = Field::blanks(&header.positions);
    let mut rows = RecordReader::new(text, separator);
    let mut header_cells = 0;
    while rows.advance() {
        if rows.line == header.line {
            header_cells = rows.record.len();
        }
        if rows.line <= header.line || header.is_repeated_by(|column| rows.cell(column)) {
            continue;
        }
        rows.expect_closed(shown)?;
        if let Some(first) = rows.cells().find(|(_, text)| !text.is_empty()) {
            header.expect_no_total(first, || rows.place(shown))?;
        }
        rows.expect_even(&header, header_cells, shown)?;
        for (index, cell) in cells.iter_mut().enumerate() {
            cell.clear();
            let Some(field) = header.positions[index].and_then(|it| rows.record.get(it)) else {
                continue;
            };
            let text = unwrap_cell(field);
            if text.len() < field.len() && field.trim_start().starts_with("=\"") {
                cell.marked_text = Some(text.to_owned());
            }
            // `="1,5"` may stand for a number, in a file whose writer marks every cell.
            if !names.contents[index].has_numbers() {
                cell.text.push_str(text);
            } else {
                normalizer.write(rows.line, text, &mut cell.text)?;
            }
        }
        on_row(rows.line, &mut cells)?;
    }
    Ok(header)
}

/// Counts the lines that hold anything, so that too many are refused before any is read.
fn expect_few_rows(text: &str, header_line: usize, shown: &str) -> Result<(), Diagnostic> {
    if text.bytes().filter(|byte| *byte == b'\n').count() <= MOST_ROWS {
        return Ok(());
    }
    let lines = text.lines().zip(1..).skip(header_line);
    let mut rows = lines.filter(|(line, _)| line.contains(char::is_alphanumeric));
    rows.nth(MOST_ROWS)
        .map_or(Ok(()), |(_, line)| Err(too_many_rows(shown, line)))
}

fn expect_short_lines(text: &str, shown: &str) -> Result<(), Diagnostic> {
    let mut rest = text.as_bytes();
    while let Some(window) = rest.get(..=LONGEST_LINE) {
        let Some(end) = window.iter().rposition(|byte| b"\r\n".contains(byte)) else {
            let line = 1 + line_ends(&text.as_bytes()[..text.len() - rest.len()]);
            return Err(
                Diagnostic::new("this line is longer than 16 MiB, which is the limit")
                    .at(Place::line(shown, line))
                    .help("put each row of the table on a line of its own"),
            );
        };
        rest = &rest[end + 1..];
    }
    Ok(())
}

/// Counts LF, CRLF and the lone CR of old Macs.
fn line_ends(bytes: &[u8]) -> usize {
    let ends = |&(at, byte): &(usize, &u8)| {
        *byte == b'\n' || *byte == b'\r' && bytes.get(at + 1) != Some(&b'\n')
    };
    bytes.iter().enumerate().filter(ends).count()
}

/// The separator that Excel's first line `sep=;` states.
fn stated_separator(text: &str) -> Option<u8> {
    let (word, rest) = text.trim_start_matches('"').split_at_checked(4)?;
    let separator = rest.bytes().next().filter(u8::is_ascii)?;
    let usable = !separator.is_ascii_alphanumeric() && !b"\"\r\n".contains(&separator);
    (word.eq_ignore_ascii_case("sep=") && usable).then_some(separator)
}

/// The separator is the one that reveals the header, so titles and decimal commas cannot mislead.
fn find_header(text: &str, shown: &str, names: &Names) -> Result<(u8, Header), Diagnostic> {
    let search = |separator: u8| {
        let mut search = HeaderSearch::new(names);
        let mut rows = RecordReader::new(text, separator);
        while rows.advance() {
            let filled = rows.cells().filter(|(_, text)| !text.is_empty());
            let headings = filled.map(|(column, text)| (column, text.to_owned()));
            if !search.offer(rows.line, headings.collect()) {
                break;
            }
        }
        (separator, search)
    };
    let (separator, best) = match stated_separator(text) {
        Some(separator) => search(separator),
        None => {
            let [first, others @ ..] = SEPARATORS.map(search);
            others.into_iter().fold(first, |best, next| {
                std::cmp::max_by_key(best, next, |(_, search)| search.score())
            })
        }
    };
    Ok((separator, best.finish(shown, "")?))
}

fn survey(mut rows: RecordReader, header: &Header, names: &Names) -> MarkSurvey {
    let columns = 0..header.width();
    let wanted: Vec<_> = columns.map(|it| header.reads_numbers(it, names)).collect();
    let mut survey = MarkSurvey::default();
    while rows.advance() {
        let mut cells = rows.cells().zip(&wanted);
        let go_on = |((_, text), wanted): (_, &Option<bool>)| {
            wanted.is_none_or(|wanted| survey.see(rows.line, text, wanted))
        };
        if rows.line > header.line && !cells.all(go_on) {
            break;
        }
    }
    survey
}

/// A cell's text without padding, or what a writer added to keep a spreadsheet from evaluating it.
fn unwrap_cell(field: &str) -> &str {
    if let [first, .., last] = field.as_bytes()
        && first.is_ascii_alphanumeric()
        && last.is_ascii_alphanumeric()
    {
        return field;
    }
    let text = field.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let within_quotes = |text| str::strip_suffix(text, '"').filter(|inner| !inner.contains('"'));
    let inner = match text.as_bytes() {
        [b'\'', ..] if needs_guard(text) => Some(&text[1..]),
        [b'=', b'"', ..] => within_quotes(&text[2..]),
        // The parser leaves the quotes on if a space comes before them.
        [b'"', ..] if field.starts_with(' ') => within_quotes(&text[1..]),
        _ => None,
    };
    inner.unwrap_or(text)
}

/// The rows that are not blank, each with the line on which it starts.
struct RecordReader<'a> {
    text: &'a str,
    separator: u8,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    line: usize,
    /// Where the row starts in `text`.
    start: usize,
}

impl<'a> RecordReader<'a> {
    fn new(text: &'a str, separator: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        Self {
            text,
            separator,
            reader,
            record: StringRecord::new(),
            line: 1,
            start: 0,
        }
    }

    fn advance(&mut self) -> bool {
        loop {
            let after_last = self.offset();
            // Valid text in memory, with rows of any length, leaves the parser nothing to refuse.
            if !self.reader.read_record(&mut self.record).unwrap_or(false) {
                return false;
            }
            // The parser's own line count misses blank lines and lone CRs.
            let bytes = self.text.as_bytes();
            let blank = bytes[after_last..]
                .iter()
                .take_while(|b| b"\r\n".contains(b));
            let start = after_last + blank.count();
            self.line += line_ends(&bytes[self.start..start]);
            self.start = start;
            if self.cells().any(|(_, text)| !text.is_empty()) {
                return true;
            }
        }
    }

    fn offset(&self) -> usize {
        self.reader.position().byte() as usize
    }

    fn cell(&self, column: usize) -> Option<&str> {
        self.record.get(column).map(unwrap_cell)
    }

    fn cells(&self) -> impl Iterator<Item = (usize, &str)> {
        self.record.iter().map(unwrap_cell).enumerate()
    }

    /// The row as it stands in the file.
    fn source(&self) -> &str {
        let source = self.text.get(self.start..self.offset()).unwrap_or_default();
        source.trim_end_matches(['\r', '\n'])
    }

    fn place(&self, shown: &str) -> Place {
        let first = self.source().split(['\r', '\n']).next().unwrap_or_default();
        Place::line(shown, self.line).showing(first, 0, first.chars().count())
    }

    /// A quote that is never closed would swallow the rows after it without a trace.
    fn expect_closed(&self, shown: &str) -> Result<(), Diagnostic> {
        let broken = |byte: &u8| *byte == b'\n' || *byte == b'\r';
        if !self.record.as_slice().as_bytes().iter().any(broken) {
            return Ok(());
        }
        let separator = char::from(self.separator);
        let like_a_row = |line: &str| {
            let mut cells = line.split(separator).map(unwrap_cell);
            cells.clone().count() == self.record.len() && cells.any(super::decimal::is_number)
        };
        let swallows = |field: &str| field.split(['\r', '\n']).skip(1).any(like_a_row);
        if self.source().matches('"').count().is_multiple_of(2) && !self.record.iter().any(swallows)
        {
            return Ok(());
        }
        Err(
            Diagnostic::new("a quote opens on this line and runs on over the rows after it")
                .at(self.place(shown))
                .help("close the quote; within quotes, write a quote twice"),
        )
    }

    /// Refuses a row with more or fewer cells than the header, but for blank ones at the end.
    fn expect_even(
        &self,
        header: &Header,
        header_cells: usize,
        shown: &str,
    ) -> Result<(), Diagnostic> {
        let (cells, named) = (self.record.len(), header.width());
        if cells == named {
            return Ok(());
        }
        let commas = self.separator == b',';
        // In `99,1,406,` the decimals have slid into a column that nobody reads.
        let slid = |column: usize| {
            let digits = |text: &str| text.parse::<u64>().is_ok();
            commas
                && !header.positions.contains(&Some(column))
                && self.cell(column).is_some_and(digits)
                && self
                    .cell(column.wrapping_sub(1))
                    .is_some_and(|before| digits(before.trim_start_matches('-')))
        };
        let mut beyond = self.cells().skip(header_cells);
        if cells > named
            && beyond.all(|(_, text)| text.is_empty())
            && !slid(named)
            && (cells <= header_cells || !slid(named - 1))
        {
            return Ok(());
        }
        let help = match (cells > named, commas) {
            (true, true) => "put quotes around a cell that holds a comma, as in \"1,406\"",
            (true, false) => "put quotes around a cell that holds the separator",
            (false, _) => {
                "give each row a cell, even a blank one, in every column; move notes above the header"
            }
        };
        let (cells, line) = (counted(cells, "cell"), header.line);
        Err(Diagnostic::new(format!(
            "this row has {cells}, but the header on line {line} has {named}"
        ))
        .at(self.place(shown))
        .help(help))
    }
}
