//! What can be settled only once every row is in: digits, repeated cases, and the table itself.

use std::collections::BTreeMap;

use super::TableBuilder;
use crate::spec::shape::TableShape;
use crate::spec::table::{Cell, Table};
use crate::spec::yaml::{At, Entry};
use crate::value::{Diagnostic, id};

impl TableBuilder<'_, '_, '_> {
    pub(super) fn finish(mut self, shape: &TableShape) -> Result<Table, Diagnostic> {
        let Entry { name, key, .. } = self.entry;
        if self.cells.is_empty() {
            return Err(key
                .error(format!(
                    "`{name}` has no expected value, so nothing would be checked"
                ))
                .help("add rows with numbers, or list the table under `untested`"));
        }
        self.refuse_stray_keys()?;
        self.settle_digits();
        let firsts = self.cases.firsts();
        self.cells
            .iter_mut()
            .for_each(|cell| cell.case = firsts[cell.case as usize]);
        self.cells.sort_by_key(|cell| (cell.case, cell.subject));
        self.refuse_repeats()?;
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
            cases: self.cases,
            rules: self.rules,
        })
    }

    /// Refuses a tolerance or a unit for something that is no column.
    fn refuse_stray_keys(&self) -> Result<(), Diagnostic> {
        let mut keys = self.tolerance_keys();
        self.tolerance.check_keys(&keys)?;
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
            .settle(&mut self.cells)
            .filter(|_| self.data_file.is_some())
        {
            let Cell { span, typed, .. } = &self.cells[coarse];
            let message = format!("`{typed}` has fewer decimals than its column, so more room");
            let remedy = "if trailing zeros were dropped, add `tolerance: {decimals: N}`";
            self.context
                .warnings
                .push(self.error(*span, message).help(remedy));
        }
    }

    fn refuse_repeats(&self) -> Result<(), Diagnostic> {
        let identity = |cell: &Cell| (cell.case, cell.subject);
        let Some(pair) = self
            .cells
            .windows(2)
            .find(|pair| identity(&pair[0]) == identity(&pair[1]))
        else {
            return Ok(());
        };
        let output = &self.subjects[pair[0].subject as usize].name;
        let id = id::join(&[self.entry.name, &self.cases.key(pair[0].case), output]);
        Err(self
            .error(pair[1].span, format!("duplicate id `{id}`"))
            .help(format!(
                "line {} has the same inputs; remove one, or add the input that tells them apart",
                pair[0].span.line
            )))
    }
}
