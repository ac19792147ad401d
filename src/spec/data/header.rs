//! Finding the header row below any titles, and the wanted columns in it.

use std::collections::HashMap;

use super::Wanted;
use super::decimal::is_number;
use crate::value::text::untypeset;
use crate::value::{Diagnostic, Place, suggestion};

/// How many rows that are not blank may stand above the header.
const MOST_TITLE_ROWS: usize = 1000;
/// How many characters of a file's text a message quotes.
const QUOTED: usize = 60;

/// What a column is known to hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    /// And any doubtful text, which is passed on.
    Numbers,
    NumbersOrDates,
    Dates,
    Text,
}

impl Content {
    pub(super) fn has_numbers(self) -> bool {
        matches!(self, Self::Numbers | Self::NumbersOrDates)
    }
}

/// The names to look for: first those that must be there, then the optional ones.
pub(super) struct Names<'a> {
    all: Vec<&'a str>,
    required: usize,
    /// For each name.
    pub(super) contents: Vec<Content>,
    by_key: HashMap<String, Vec<usize>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(wanted: &Wanted<'a>, optional: &'a [String]) -> Self {
        let required = wanted.columns;
        let content = |name: &String| match name {
            _ if wanted.text.contains(name) => Content::Text,
            _ if wanted.dates.contains(name) => Content::Dates,
            _ if wanted.maybe_dates.contains(name) => Content::NumbersOrDates,
            _ => Content::Numbers,
        };
        let all: Vec<&str> = required
            .iter()
            .chain(optional)
            .map(|name| &**name)
            .collect();
        let mut by_key: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, name) in all.iter().enumerate() {
            by_key.entry(key(name)).or_default().push(index);
        }
        Self {
            contents: required.iter().chain(optional).map(content).collect(),
            all,
            required: required.len(),
            by_key,
        }
    }

    pub(super) fn get(&self, index: usize) -> &str {
        self.all[index]
    }

    /// The names that a heading stands for. Only its spelling can tell `T` from `t`.
    fn matching(&self, heading: &str) -> impl Iterator<Item = usize> {
        let alike = self.by_key.get(&key(heading)).map_or(&[][..], |all| all);
        let rivals = alike.iter().any(|&i| self.all[i] != self.all[alike[0]]);
        let spelt = move |index: &usize| !rivals || self.all[*index] == heading;
        alike.iter().copied().filter(spelt)
    }
}

/// The [`key`] of a heading without its unit: `Spread (bp)` is `spread`.
pub(crate) fn key_without_unit(heading: &str) -> String {
    key(heading.split(['(', '[']).next().unwrap_or_default())
}

/// A name without its case and spacing: ` Fair spread` and `fair_spread` are one.
pub(crate) fn key(name: &str) -> String {
    let name = untypeset(name).to_lowercase();
    let words = name.split(|c: char| c.is_whitespace() || c == '_');
    // A hyphen joins words, but one at either end is a sign.
    let joined = words.collect::<Vec<_>>().join("");
    match (joined.starts_with('-'), joined.ends_with('-')) {
        (false, false) => joined.replace('-', ""),
        _ => joined,
    }
}

/// The start of a file's text, for a message.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A header row.
#[derive(Debug)]
pub(super) struct Header {
    pub(super) line: usize,
    /// The column of each name, from 0.
    pub(super) positions: Vec<Option<usize>>,
    /// The cells that are not blank, by column.
    headings: Vec<(usize, String)>,
    /// A name that heads a second column, and that column.
    repeated: Option<(usize, usize)>,
    /// A line above the header that holds only numbers.
    skipped_numbers: Option<usize>,
}

impl Header {
    /// How many columns there are, up to the last that has a name.
    pub(super) fn width(&self) -> usize {
        self.headings.last().map_or(0, |(column, _)| column + 1)
    }

    /// Whether a column is read as numbers. `None` if it holds text, which tells nothing of them.
    pub(super) fn reads_numbers(&self, column: usize, names: &Names) -> Option<bool> {
        match self.positions.iter().position(|it| *it == Some(column)) {
            Some(index) => names.contents[index].has_numbers().then_some(true),
            None => Some(false),
        }
    }

    /// The headings that stand for none of the names.
    pub(super) fn unread(&self) -> impl Iterator<Item = &str> {
        let is_unread = |(column, _): &&(usize, String)| !self.positions.contains(&Some(*column));
        self.headings
            .iter()
            .filter(is_unread)
            .map(|(_, text)| &**text)
    }

    /// Whether a later row is this header again, as where exports were joined.
    pub(super) fn is_repeated_by<'a>(&self, cell: impl Fn(usize) -> Option<&'a str>) -> bool {
        let same = |(column, heading): &(usize, String)| cell(*column) == Some(heading);
        self.headings.iter().all(same)
    }

    /// Refuses a name that heads two columns; `label` names a column as its user would.
    pub(super) fn expect_distinct(
        &self,
        names: &Names,
        shown: &str,
        label: impl Fn(usize) -> String,
    ) -> Result<(), Diagnostic> {
        let Some((index, second)) = self.repeated else {
            return Ok(());
        };
        let first = label(self.positions[index].unwrap_or_default());
        let (name, second) = (names.get(index), label(second));
        Err(Diagnostic::new(format!(
            "columns {first} and {second} are both named `{name}`"
        ))
        .at(Place::line(shown, self.line))
        .help("rename or remove the one that is not meant"))
    }

    /// Refuses a row of totals, given its first cell that is not blank.
    ///
    /// In a column that is read the label is the caller's to refuse, and may be an input.
    pub(super) fn expect_no_total(
        &self,
        (column, label): (usize, &str),
        place: impl Fn() -> Place,
    ) -> Result<(), Diagnostic> {
        if !is_total(label) || self.positions.contains(&Some(column)) {
            return Ok(());
        }
        Err(Diagnostic::new(format!(
            "this row is labelled `{}`, so it is no case to price",
            quoted(label)
        ))
        .at(place())
        .help("delete the row, or change its label if it is a case"))
    }

    pub(super) fn warning(&self, shown: &str) -> Option<Diagnostic> {
        self.skipped_numbers.map(|line| {
            let header = self.line;
            let message = format!("these numbers stand above the header in row {header}");
            Diagnostic::new(message + ", so they are not read")
                .at(Place::line(shown, line))
                .help("if they belong to the table, move them below the header")
        })
    }

    fn missing(&self, names: &Names) -> impl Iterator<Item = usize> {
        (0..names.required).filter(|&index| self.positions[index].is_none())
    }
}

/// Whether a spreadsheet would label a row of totals so.
pub(crate) fn is_total(label: &str) -> bool {
    const LABELS: [&str; 7] = [
        "total",
        "totals",
        "subtotal",
        "grand total",
        "sum",
        "summe",
        "gesamt",
    ];
    let label = label.trim_end_matches(':');
    LABELS.iter().any(|total| label.eq_ignore_ascii_case(total))
}

/// Looks through the first rows of a sheet for the one that has every required name.
pub(super) struct HeaderSearch<'a> {
    names: &'a Names<'a>,
    rows: usize,
    numbers: Option<usize>,
    best: Option<Header>,
}

impl<'a> HeaderSearch<'a> {
    pub(super) fn new(names: &'a Names<'a>) -> Self {
        Self {
            names,
            rows: 0,
            numbers: None,
            best: None,
        }
    }

    /// Takes a row's cells that are not blank, and says whether to go on.
    pub(super) fn offer(&mut self, line: usize, headings: Vec<(usize, String)>) -> bool {
        let mut positions = vec![None; self.names.all.len()];
        let mut repeated = None;
        for (column, heading) in &headings {
            for index in self.names.matching(heading) {
                match positions[index] {
                    None => positions[index] = Some(*column),
                    Some(_) => repeated = repeated.or(Some((index, *column))),
                }
            }
        }
        let numbers = headings.len() >= self.names.required.max(2)
            && headings.iter().all(|(_, text)| is_number(text));
        let row = Header {
            line,
            positions,
            headings,
            repeated,
            skipped_numbers: self.numbers,
        };
        if numbers {
            self.numbers.get_or_insert(line);
        }
        if self.best.is_none() || self.score_of(&row) > self.score() {
            self.best = Some(row);
        }
        self.rows += 1;
        !self.is_found() && self.rows <= MOST_TITLE_ROWS
    }

    /// How much the best row so far looks like the header: by names found, words, then cells.
    pub(super) fn score(&self) -> (bool, usize, usize, usize) {
        let best = self.best.as_ref();
        best.map_or((false, 0, 0, 0), |row| self.score_of(row))
    }

    fn score_of(&self, row: &Header) -> (bool, usize, usize, usize) {
        let found = row.positions.iter().flatten().count();
        let words = row
            .headings
            .iter()
            .filter(|(_, text)| text.contains(char::is_alphabetic));
        let whole = found > 0 && row.missing(self.names).next().is_none();
        (whole, found, words.count(), row.headings.len())
    }

    pub(super) fn is_found(&self) -> bool {
        self.score().0
    }

    /// Where no name is looked for, the header is the first of the rows with the most words.
    pub(super) fn has_header(&self) -> bool {
        let (whole, _, words, _) = self.score();
        whole || self.names.all.is_empty() && words > 0
    }

    /// The header, or what the nearest row lacks. `within` is empty or names the sheet.
    pub(super) fn finish(self, shown: &str, within: &str) -> Result<Header, Diagnostic> {
        let (whole, found) = (self.has_header(), self.score().1);
        let names = self.names;
        let listed = |names: Vec<&str>| format!("`{}`", names.join("`, `"));
        let required = match names.required {
            0 => "the columns".to_owned(),
            count => listed(names.all[..count].to_vec()),
        };
        let Some(row) = self.best else {
            return Err(Diagnostic::new(format!("there are no rows{within}"))
                .at(Place::file(shown))
                .help(format!(
                    "add a header row that names {required}, and rows under it"
                )));
        };
        if whole {
            return Ok(row);
        }
        let missing: Vec<&str> = row.missing(names).map(|index| names.get(index)).collect();
        let others: Vec<String> = row.unread().take(200).map(quoted).collect();
        let help = if others.is_empty() {
            "add it, or remove the name from the spec".to_owned()
        } else if found == 0 && others.iter().all(|text| is_number(text)) {
            format!("add a header row that names {required}")
        } else {
            let first = missing.first().copied().unwrap_or_default();
            let choice = suggestion(first, others.iter().map(String::as_str));
            format!("rename the column that holds `{first}`: {choice}")
        };
        let message = match missing.is_empty() {
            true => format!("no row{within} holds headings"),
            false => format!("no column{within} is named {}", listed(missing)),
        };
        Err(Diagnostic::new(message)
            .at(Place::line(shown, row.line))
            .help(help))
    }
}
