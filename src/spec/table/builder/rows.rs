//! Reads a table's rows, from the spec or from a data file.

use std::collections::HashMap;
use std::path::Path;

use super::{CellText, TableBuilder};
use crate::disk;
use crate::spec::data::{self, Headings, Wanted, pasted};
use crate::spec::expr::{Scalars, literal};
use crate::spec::shape::{Row, TableShape};
use crate::spec::table::given::GivenInput;
use crate::spec::tolerance::Tolerance;
use crate::spec::yaml::{At, Span};
use crate::value::Diagnostic;
use crate::value::printed::Printed;
use crate::value::text::counted;

impl<'a> TableBuilder<'a, '_, '_> {
    pub(super) fn read_rows(&mut self, shape: &TableShape) -> Result<(), Diagnostic> {
        let table = self.entry.value;
        let stray = (table.node(shape.sheet).or(table.node(shape.decimal)))
            .or(table.node(shape.columns).or(table.node(shape.dates)));
        match (table.node(shape.rows), table.node(shape.file), stray) {
            (Some(_), Some(file), _) => {
                return Err(file
                    .error("the table has both `rows` and `file`")
                    .help("keep one"));
            }
            (None, Some(file), _) => self.read_file(file, shape)?,
            (_, None, Some(stray)) => {
                return Err(stray
                    .error("this applies only to a `file`")
                    .help("remove it"));
            }
            (Some(rows), None, None) if rows.as_text().is_some() => self.read_pasted(rows)?,
            (Some(rows), None, None) => self.read_inline(rows)?,
            (None, None, None) => {}
        }
        Ok(())
    }

    fn read_inline(&mut self, rows: At<'a>) -> Result<(), Diagnostic> {
        for row in rows.items() {
            let (mut cells, mut tolerance) = (row, Tolerance::default());
            if row.is_map() {
                let keys: Row = row.read()?;
                if let Some(own) = row
                    .node(keys.tolerance)
                    .filter(|_| self.head.width() == self.head.stub_width())
                {
                    let error = own
                        .error("a row's own tolerance is for its expected values, and it has none");
                    return Err(error.help("key the table's `tolerance` by the claim's name"));
                }
                (cells, tolerance) = (
                    row.value(keys.row),
                    Tolerance::read(row.node(keys.tolerance))?,
                );
            }
            if !cells.is_list() {
                return Err(cells.expected("a row such as `[99, 1.406]`"));
            }
            let typed = |at: At<'a>| {
                let text = if at.is_null() {
                    ""
                } else {
                    at.text("a single value")?.trim()
                };
                Ok(CellText::typed(text, at.span()))
            };
            let items = cells.items();
            let mut typed: Vec<_> = items.iter().copied().map(typed).collect::<Result<_, _>>()?;
            // YAML drops the blank that ends `[99, 1.406, ]`.
            if typed.len() + 1 == self.head.width()
                && items.last().is_some_and(|last| last.has_trailing_comma())
            {
                typed.push(CellText::typed("", typed[typed.len() - 1].span));
            }
            let remedy = "put a comma between cells, a point in decimals and null in empty cells";
            self.expect_width(typed.len(), cells.span(), remedy)?;
            self.add_typed(&typed, &tolerance, row)?;
            tolerance.check_keys(&self.tolerance_keys())?;
        }
        Ok(())
    }

    fn read_pasted(&mut self, rows: At<'a>) -> Result<(), Diagnostic> {
        let across = self.head.across.iter().flat_map(|column| &column.values);
        let across: Vec<String> = across.map(|(_, at, _)| at.to_string()).collect();
        let mut may_be_heading = true;
        let is_text = |column: usize| match column.checked_sub(self.head.labels.len()) {
            Some(index) => (self.inputs.get(index)).is_some_and(|it| it.scalars == Scalars::Text),
            None => true,
        };
        // Where the rows hold nothing but words, a line of words is no sign of headings.
        let has_values = rows.lines().any(|(line, _)| {
            let cells = pasted::cells(line, self.head.width());
            let is_value = |cell: &str| {
                self.head.marks.contains_key(cell)
                    || cell.contains(|c: char| c.is_ascii_digit())
                    || literal(cell).as_text().is_none()
            };
            (cells.iter().enumerate()).any(|(column, cell)| !is_text(column) && is_value(cell))
        });
        for (line, span) in rows.lines() {
            let cells = pasted::cells(line, self.head.width());
            let first_name = self.head.given.first().map_or("", |(name, _)| name);
            let first_name = self.head.labels.first().unwrap_or(&first_name);
            let is_mark = |text: &str| {
                self.unmarked(text) != Some(text)
                    || self.head.marks.contains_key(text)
                    || literal(text).as_text().is_none() && Printed::parse(text).is_none()
            };
            if cells.is_empty() {
                continue;
            } else if std::mem::take(&mut may_be_heading)
                && pasted::is_heading(&cells, first_name, &across, has_values, is_mark)
            {
                self.expect_order(&cells, across.is_empty(), span)?;
                continue;
            }
            let remedy = "paste one row to a line, below one line of headings at most; write `-` \
                          in an empty cell, and `|` between cells that hold spaces";
            self.expect_width(cells.len(), span, remedy)?;
            let mut rest = 0;
            let typed = cells.iter().map(|cell| {
                let start = line[rest..].find(cell).map(|at| rest + at);
                rest = start.map_or(rest, |start| start + cell.len());
                CellText::typed(
                    cell,
                    start.map_or(span, |start| span.part(line, start..rest)),
                )
            });
            self.add_typed(&typed.collect::<Vec<_>>(), &Tolerance::default(), rows)?;
        }
        Ok(())
    }

    /// Pasted columns are read by position, which their headings must not contradict.
    fn expect_order(
        &self,
        headings: &[String],
        is_flat: bool,
        row: Span,
    ) -> Result<(), Diagnostic> {
        let given = self.head.given.iter().map(|(name, _)| *name);
        let expected = self.subjects.iter().take(self.head.expect.len());
        let expected = expected.filter(|_| is_flat).map(|it| &*it.name);
        let names = Vec::from_iter(
            self.head
                .labels
                .iter()
                .copied()
                .chain(given)
                .chain(expected),
        );
        match pasted::misplaced(headings, &names).filter(|_| headings.len() == self.head.width()) {
            Some([named, own]) => {
                let message = format!("the column headed `{named}` would be read as `{own}`");
                let remedy = "list `given` and `expect` in the order of the columns";
                Err(self.error(row, message).help(remedy))
            }
            None => Ok(()),
        }
    }

    fn expect_width(&self, cells: usize, row: Span, remedy: &str) -> Result<(), Diagnostic> {
        let needed = self.head.width();
        if cells == needed {
            return Ok(());
        }
        let found = counted(cells, "cell");
        let message = format!("the row has {found}, but the table has {needed} columns");
        Err(self.error(row, message).help(remedy))
    }

    fn add_typed(
        &mut self,
        row: &[CellText],
        tolerance: &Tolerance,
        at: At,
    ) -> Result<(), Diagnostic> {
        let given = &row[..self.head.stub_width()];
        (self.row_labels).push(given.iter().map(|cell| cell.text.to_owned()).collect());
        self.add(row, tolerance, at)
    }

    fn read_file(&mut self, file: At<'a>, shape: &TableShape) -> Result<(), Diagnostic> {
        if let Some(across) = file.node(shape.across) {
            return Err(
                (across.error("a data file's columns are found by name, not by `across`"))
                    .help("give each case a row of its own, and move these names to `given`"),
            );
        }
        let name = file.text("a file's name")?.replace('\\', "/");
        let folder = Path::new(&*self.context.source.file)
            .parent()
            .unwrap_or(Path::new(""));
        let shown = disk::shown(&folder.join(&name));
        let path = self.context.folder.join(&name);
        if !path.is_file() {
            let error = file.error(format!("there is no file {shown}"));
            return Err(error.help("the path is relative to the spec's folder"));
        }
        self.data_file = Some((shown.as_str().into(), path.clone()));
        let outputs = (self.subjects.iter().take(self.head.expect.len())).map(|it| &*it.name);
        let outputs: Vec<&str> = outputs
            .chain(self.head.rows_name_outputs().then_some("value"))
            .collect();
        let given = self.head.given.iter().map(|(name, _)| *name);
        let labels = self.head.labels.iter().copied();
        let names: Vec<&str> = (labels.clone().chain(given))
            .chain(outputs.iter().copied())
            .collect();
        let headings = Headings::read(file.entries_at(shape.columns)?, &names)?;
        let inputs = |is_kept: fn(&&GivenInput) -> bool| {
            headings.of(self.inputs.iter().filter(is_kept).map(|input| input.name))
        };
        let maybe_dates =
            (0..outputs.len()).filter(|&it| self.head.rows_name_outputs() || self.may_be_date(it));
        let wanted = Wanted {
            columns: &headings.of(names),
            text: &[
                inputs(|input| input.scalars == Scalars::Text),
                headings.of(labels),
            ]
            .concat(),
            dates: &inputs(|input| input.is_date),
            maybe_dates: &headings.of(maybe_dates.map(|index| outputs[index])),
            date_order: file.node(shape.dates).map(At::read).transpose()?,
            sheet: (file.node(shape.sheet).map(|it| it.text("a sheet's name"))).transpose()?,
            decimal: file.node(shape.decimal).map(At::read).transpose()?,
        };
        let no_tolerance = Tolerance::default();
        let found = data::read(&path, &shown, &wanted, &mut |line, cells| {
            let typed = cells.iter().map(|cell| CellText {
                text: &cell.text,
                shown: cell.as_shown(),
                precision: &cell.precision,
                marked_text: cell.marked_text.as_deref(),
                span: Span::new(line, 0, 0),
            });
            self.add(&typed.collect::<Vec<_>>(), &no_tolerance, file)
        })?;
        self.context.warnings.extend(found.warnings);
        let (line, headings) = found.ignored;
        self.warn_of_ignored_inputs(Span::new(line, 0, 0), &headings);
        Ok(())
    }

    /// A book may well carry a column that repeats the base case, so this is no refusal.
    fn warn_of_ignored_inputs(&mut self, header: Span, headings: &[String]) {
        let not_given = (self.compiler.settable_names())
            .filter(|name| self.compiler.variable(name).is_none())
            .map(|name| (data::key(name), name));
        let not_given: HashMap<String, &str> = not_given.collect();
        for heading in headings {
            if let Some(name) = not_given.get(&data::key_without_unit(heading)) {
                let message =
                    format!("the column `{heading}` is not read, so no row has its own `{name}`");
                let remedy =
                    format!("add `{name}` to `given`; if it is no input, rename the column");
                let warning = self.error(header, message).help(remedy);
                self.context.warnings.push(warning);
            }
        }
    }
}
