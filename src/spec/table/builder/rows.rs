//! Reads a table's rows, from the spec or from a data file.

use std::collections::HashMap;
use std::path::Path;

use super::{CellText, TableBuilder};
use crate::disk;
use crate::spec::data::{self, Precision, Wanted};
use crate::spec::expr::Scalars;
use crate::spec::shape::{Row, TableShape};
use crate::spec::tolerance::Tolerance;
use crate::spec::yaml::{At, Span};
use crate::value::Diagnostic;
use crate::value::text::counted;

impl<'a> TableBuilder<'a, '_, '_> {
    pub(super) fn read_rows(&mut self, shape: &TableShape) -> Result<(), Diagnostic> {
        let table = self.entry.value;
        let stray = table.node(shape.sheet).or(table.node(shape.decimal));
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
                Ok(CellText {
                    text,
                    shown: text,
                    precision: &Precision::Shown,
                    marked_text: None,
                    span: at.span(),
                })
            };
            let items = cells.items();
            let mut typed: Vec<_> = items.iter().copied().map(typed).collect::<Result<_, _>>()?;
            // YAML drops the blank that ends `[99, 1.406, ]`.
            if typed.len() + 1 == self.head.width()
                && items.last().is_some_and(|last| last.has_trailing_comma())
            {
                let (text, shown) = ("", "");
                typed.push(CellText {
                    text,
                    shown,
                    ..typed[typed.len() - 1]
                });
            }
            if typed.len() != self.head.width() {
                let (found, needed) = (counted(typed.len(), "cell"), self.head.width());
                return Err(cells
                    .error(format!(
                        "the row has {found}, but the table has {needed} columns"
                    ))
                    .help(
                        "put a comma between cells, a point in decimals and null in empty cells",
                    ));
            }
            let given = &typed[..self.head.given.len()];
            self.row_labels
                .push(given.iter().map(|cell| cell.text.to_owned()).collect());
            self.add(&typed, &tolerance, row)?;
            tolerance.check_keys(&self.tolerance_keys())?;
        }
        Ok(())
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
        let outputs = self.subjects.iter().map(|subject| &*subject.name);
        let columns: Vec<String> = (self.head.given.iter().map(|(name, _)| *name))
            .chain(outputs.chain(self.head.rows_name_outputs().then_some("value")))
            .map(str::to_owned)
            .collect();
        let text = self.inputs.iter().filter(|it| it.scalars == Scalars::Text);
        let text: Vec<String> = text.map(|input| input.name.to_owned()).collect();
        let wanted = Wanted {
            text: &text,
            columns: &columns,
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
            let without_unit = heading.split(['(', '[']).next().unwrap_or_default();
            if let Some(name) = not_given.get(&data::key(without_unit)) {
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
