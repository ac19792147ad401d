//! What can be settled only once every row is in: digits, repeated cases, and the table itself.

use std::collections::BTreeMap;

use super::TableBuilder;
use crate::spec::shape::TableShape;
use crate::spec::table::{Expected, Position, Table, Use};
use crate::spec::yaml::{At, Entry};
use crate::value::{Diagnostic, id};

impl TableBuilder<'_, '_, '_> {
    pub(super) fn finish(mut self, shape: &TableShape) -> Result<Table, Diagnostic> {
        let Entry { name, key, .. } = self.entry;
        if self.rows == 0 && self.head.width() == self.head.stub_width() {
            let error = key.error(format!("`{name}` has no rows, so nothing would be checked"));
            return Err(error.help("add rows, or list the table under `untested`"));
        }
        let expects = self.head.width() > self.head.stub_width();
        if self.cells.expected.is_empty() && (expects || self.cells.len() == 0) {
            return Err(key
                .error(format!(
                    "`{name}` has no expected value, so nothing would be checked"
                ))
                .help("add rows with numbers, or list the table under `untested`"));
        }
        self.refuse_stray_keys()?;
        self.settle_digits();
        self.refuse_repeated_keys()?;
        // Two trades may have the same terms.
        if self.keys.is_none() {
            self.cells.merge_cases(&self.cases.firsts());
            self.refuse_repeats()?;
        }
        self.cells.compact(self.head.across.len() as u32);
        let typed = |(name, at, _): &(&str, At, _)| ((*name).to_owned(), at.to_string());
        let across = self.head.across.iter();
        let across = across.map(|it| it.values.iter().map(typed).collect());
        let outputs: Vec<String> = (0..self.head.outputs_per_column())
            .map(|index| {
                self.head
                    .expect
                    .get(index)
                    .map(At::to_string)
                    .unwrap_or_default()
            })
            .collect();
        let columns = self.head.across.iter().flat_map(|across| {
            outputs
                .iter()
                .map(|output| (across.label.clone(), output.clone()))
        });
        let units = self.head.units.iter().map(|(entry, _)| entry);
        Ok(Table {
            section: self.compiler.finish()?,
            origin: shape.origin.unwrap_or_default(),
            data_file: self.data_file,
            given: self
                .head
                .given
                .iter()
                .map(|(name, _)| (*name).to_owned())
                .collect(),
            units: units
                .map(|entry| (entry.name.to_owned(), entry.value.to_string()))
                .collect(),
            columns: columns.collect(),
            row_labels: self.row_labels,
            subjects: self.subjects,
            cells: self.cells,
            covers: BTreeMap::new(),
            unchecked: self.unchecked,
            keys: self.keys,
            groups: self.groups,
            totals: self.totals,
            across: across.collect(),
            rows: self.rows,
            cases: self.cases,
            rules: self.rules,
        })
    }

    /// Refuses a tolerance or a unit for something that is no column.
    fn refuse_stray_keys(&self) -> Result<(), Diagnostic> {
        let mut keys = self.tolerance_keys();
        (self.tolerance).check_keys(&[&keys[..], &self.claim_keys].concat())?;
        keys.extend(self.shown_keys.iter().cloned());
        keys.extend(self.compiler.program().variables.iter().cloned());
        let mut units = self.head.units.iter().map(|(entry, _)| entry);
        if let Some(stray) = units.find(|entry| !keys.iter().any(|key| key == entry.name)) {
            return Err(stray.unknown("column", keys.iter().map(String::as_str)));
        }
        Ok(())
    }

    fn settle_digits(&mut self) {
        let digits = std::mem::take(&mut self.digits);
        if let Some(coarse) = digits
            .settle(&mut self.cells.expected)
            .filter(|_| self.data_file.is_some())
        {
            let (typed, span) = self.cells.printed(coarse);
            let message = format!("`{typed}` has fewer decimals than its column, so more room");
            let remedy = "if trailing zeros were dropped, add `tolerance: {decimals: N}`";
            self.context
                .warnings
                .push(self.error(span, message).help(remedy));
        }
    }

    fn refuse_repeats(&self) -> Result<(), Diagnostic> {
        let identity = |cell: Position| (cell.case, cell.subject);
        let repeats = |&index: &u32| {
            let [earlier, cell] = [index - 1, index].map(|it| self.cells.position(it));
            identity(earlier) == identity(cell)
                && !matches!(self.subjects[cell.subject as usize].usage, Use::Totals)
        };
        let Some(index) = (1..self.cells.len() as u32).find(repeats) else {
            return Ok(());
        };
        let pair = [index - 1, index].map(|it| self.cells.get(it));
        let output = &self.subjects[pair[0].subject as usize].name;
        let id = id::join(&[self.entry.name, &self.cases.key(pair[0].case, 0), output]);
        Err(self
            .error(pair[1].span, format!("duplicate id `{id}`"))
            .help(format!(
                "line {} has the same inputs; remove one, or add the input{} that tells them apart",
                pair[0].span.line,
                if *pair[0].expected == Expected::Nothing {
                    " or `key`"
                } else {
                    ""
                }
            )))
    }
}
