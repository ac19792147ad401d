//! A table's cells: one subject at one case each, stored so that millions fit.

use super::cases::Texts;
use crate::spec::yaml::Span;
use crate::value::Value;

static NOTHING: Expected = Expected::Nothing;

/// One subject at one case.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<'a> {
    /// Among the table's cells.
    pub(crate) index: u32,
    pub(crate) case: u32,
    pub(crate) subject: u32,
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) span: Span,
    pub(crate) typed: &'a str,
    pub(crate) expected: &'a Expected,
    pub(super) rule: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expected {
    /// A number, and how far the actual one may lie from it, noise apart.
    Near { target: f64, allowed: f64 },
    /// `none`, text or a boolean.
    Exactly(Box<Value>),
    /// The subject is not one that a source prints.
    Nothing,
}

/// Where a cell stands, and the index of its tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub(crate) case: u32,
    pub(crate) subject: u32,
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(super) rule: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Entry {
    position: Position,
    /// Its index among the cells that the source prints.
    printed: Option<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Cells {
    /// Of the first row alone, if every row has the same layout.
    entries: Vec<Entry>,
    count: u32,
    /// How many cases and printed cells each such row has.
    cases_per_row: u32,
    printed_per_row: u32,
    /// For each printed cell.
    pub(super) expected: Vec<Expected>,
    typed: Texts,
    spans: Vec<Span>,
    /// For each row, if it has cells that are not printed.
    row_spans: Vec<Span>,
}

impl Cells {
    /// Adds a cell that the source prints, and tells its index among those.
    pub(super) fn push_printed(
        &mut self,
        position: Position,
        (typed, span): (&str, Span),
        expected: Expected,
    ) -> usize {
        let index = self.typed.len();
        self.push(position, Some(index));
        self.typed.push(typed);
        self.spans.push(span);
        self.expected.push(expected);
        index as usize
    }

    /// Adds a cell of a claim, or of a value to show or total, in the row that starts at `span`.
    pub(super) fn push_unprinted(&mut self, position: Position, span: Span) {
        self.push(position, None);
        self.row_spans.resize(position.row as usize + 1, span);
    }

    fn push(&mut self, position: Position, printed: Option<u32>) {
        self.entries.push(Entry { position, printed });
        self.count += 1;
    }

    /// Moves each cell to the case that `firsts` gives for its own, and sorts them by case.
    pub(super) fn merge_cases(&mut self, firsts: &[u32]) {
        for Entry { position, .. } in &mut self.entries {
            position.case = firsts[position.case as usize];
        }
        let order = |it: Position| (it.case, it.subject, it.row, it.column);
        self.entries.sort_unstable_by_key(|it| order(it.position));
    }

    /// Keeps the first row's entries alone, if they give all the others. No cell is added after it.
    pub(super) fn compact(&mut self, cases_per_row: u32) {
        let first = self.entries.iter().take_while(|it| it.position.row == 0);
        let width = first.clone().count();
        self.printed_per_row = first.filter(|it| it.printed.is_some()).count() as u32;
        self.cases_per_row = cases_per_row;
        let repeats_first = |(entries, row): (&[Entry], u32)| {
            std::iter::zip(entries, &self.entries).all(|(it, first)| *it == self.below(*first, row))
        };
        if width > 0 && self.entries.chunks(width).zip(0..).all(repeats_first) {
            self.entries.truncate(width);
            self.entries.shrink_to_fit();
        }
    }

    /// The entry so many `rows` below `entry`.
    #[inline]
    fn below(&self, mut entry: Entry, rows: u32) -> Entry {
        entry.position.row += rows;
        entry.position.case += rows * self.cases_per_row;
        entry.printed = entry.printed.map(|it| it + rows * self.printed_per_row);
        entry
    }

    #[inline]
    fn entry(&self, index: u32) -> Entry {
        let width = self.entries.len() as u32;
        self.below(self.entries[(index % width) as usize], index / width)
    }

    pub(crate) fn len(&self) -> usize {
        self.count as usize
    }

    /// Quicker than [`Cells::get`].
    #[inline]
    pub(crate) fn position(&self, index: u32) -> Position {
        self.entry(index).position
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> Cell<'_> {
        let Entry { position, printed } = self.entry(index);
        let ((typed, span), expected) = match printed.map(|it| it as usize) {
            Some(index) => (self.printed(index), &self.expected[index]),
            None => (("", self.row_spans[position.row as usize]), &NOTHING),
        };
        Cell {
            index,
            case: position.case,
            subject: position.subject,
            row: position.row,
            column: position.column,
            span,
            typed,
            expected,
            rule: position.rule,
        }
    }

    /// The text and place of the printed cell `index`.
    pub(super) fn printed(&self, index: usize) -> (&str, Span) {
        (self.typed.get(index as u32), self.spans[index])
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.count).map(|index| self.get(index))
    }

    /// Printed cells that have every subject and tolerance that any has.
    pub(crate) fn typical_printed(&self) -> impl Iterator<Item = Cell<'_>> {
        let entries = self.entries.iter().zip(0..);
        entries.filter_map(|(entry, index)| entry.printed.map(|_| self.get(index)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three rows of two cases, each with a printed cell and a claim, but for the cell `blank`.
    fn cells(blank: Option<u32>) -> Cells {
        let mut cells = Cells::default();
        for case in 0..6 {
            let position = |subject| Position {
                case,
                subject,
                row: case / 2,
                column: case % 2,
                rule: subject,
            };
            let (target, allowed) = (f64::from(case), 0.5);
            if blank != Some(case) {
                let typed = (&*case.to_string(), Span::new(case as usize, 3, 1));
                cells.push_printed(position(0), typed, Expected::Near { target, allowed });
            }
            cells.push_unprinted(position(1), Span::new(case as usize / 2, 0, 1));
        }
        cells
    }

    #[test]
    fn compacting_changes_no_cell_and_keeps_one_row_if_all_are_alike() {
        for (blank, kept) in [(None, 4), (Some(0), 11), (Some(3), 11), (Some(5), 11)] {
            let mut cells = cells(blank);
            let listed = |cells: &Cells| format!("{:?}", Vec::from_iter(cells.iter()));
            let before = listed(&cells);
            cells.compact(2);
            assert_eq!((listed(&cells), cells.entries.len()), (before, kept));
        }
    }
}
