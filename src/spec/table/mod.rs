//! A table: cases, and the cells expected of them.

mod digits;
mod layout;
mod rows;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::compile::Compiler;
use super::document::Context;
use super::finding::Cover;
use super::program::{Expr, Section};
use super::shape::TableShape;
use super::tolerance::{Noise, Rule};
use super::yaml::{Entry, Span};
use crate::value::printed::{Printed, Unit};
use crate::value::{Diagnostic, Origin, Value, id};
use layout::Layout;
use rows::Rows;

#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) section: Section,
    pub(crate) origin: Origin,
    /// The data file that holds the rows: its name in messages, and its path.
    pub(crate) data_file: Option<(Arc<str>, PathBuf)>,
    pub(crate) given: Vec<String>,
    /// By name, as typed.
    pub(crate) units: BTreeMap<String, String>,
    /// Each column of expected values: its `across` values as typed, and its output.
    pub(crate) columns: Vec<(String, String)>,
    /// Each row's given cells as typed; empty for a data file.
    pub(crate) row_labels: Vec<Vec<String>>,
    pub(crate) subjects: Vec<Subject>,
    /// In the order of their cases.
    pub(crate) cells: Vec<Cell>,
    /// The findings that match each cell, by the cell's index.
    pub(crate) covers: BTreeMap<usize, Vec<Cover>>,
    pub(crate) unchecked: usize,
    /// The variables' values, case after case.
    values: Vec<Value>,
    /// The variables' indices in the order of their names.
    key_order: Vec<usize>,
    rules: Vec<Rule>,
}

/// What a column expects: an output, a `let` name or any expression.
#[derive(Debug)]
pub(crate) struct Subject {
    pub(crate) name: String,
    pub(crate) expr: Expr,
    pub(crate) unit: Unit,
}

/// One expected value.
#[derive(Debug)]
pub(crate) struct Cell {
    pub(crate) case: u32,
    pub(crate) subject: u32,
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) span: Span,
    pub(crate) typed: Box<str>,
    pub(crate) expected: Expected,
    rule: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expected {
    /// A number, and how far the actual one may lie from it, noise apart.
    Near { target: f64, allowed: f64 },
    /// `none`, text or a boolean.
    Exactly(Box<Value>),
}

impl Table {
    pub(super) fn read<'a>(
        entry: Entry<'a>,
        shape: &TableShape,
        context: &mut Context<'a, '_>,
    ) -> Result<Self, Diagnostic> {
        let layout = Layout::read(entry)?;
        let setup = context.setup.overridden(entry.value, &context.catalog)?;
        let compiler = Compiler::new(entry, setup, &layout.variables)?;
        Rows::new(entry, layout, compiler, context)?.read(shape)
    }

    /// The variables' values in one case.
    pub(crate) fn case(&self, case: u32) -> &[Value] {
        let width = self.key_order.len();
        &self.values[case as usize * width..][..width]
    }

    /// The `INPUT=VALUE,…` part of the ids of a case.
    pub(crate) fn key(&self, case: u32) -> String {
        key(
            &self.section.program.variables,
            &self.key_order,
            self.case(case),
        )
    }

    /// A cell's id without the spec's name.
    pub(crate) fn local_id(&self, cell: &Cell) -> String {
        id::join(&[
            &self.section.name,
            &self.key(cell.case),
            &self.subject(cell).name,
        ])
    }

    pub(crate) fn subject(&self, cell: &Cell) -> &Subject {
        &self.subjects[cell.subject as usize]
    }

    /// The unit in which a cell is typed.
    pub(crate) fn unit(&self, cell: &Cell) -> Unit {
        let column = self.subject(cell).unit;
        Printed::parse(&cell.typed).map_or(column, |printed| printed.unit(column))
    }

    pub(crate) fn noise(&self, cell: &Cell) -> Option<Noise> {
        self.rules[cell.rule as usize].noise(self.subject(cell).unit)
    }

    /// The tolerances in use, in words.
    pub(crate) fn tolerance_text(&self) -> String {
        let mut used = vec![false; self.rules.len()];
        self.cells
            .iter()
            .for_each(|cell| used[cell.rule as usize] = true);
        let rules = self.rules.iter().zip(used).filter(|(_, used)| *used);
        let texts: std::collections::BTreeSet<_> =
            rules.map(|(rule, _)| rule.to_string()).collect();
        texts.into_iter().collect::<Vec<_>>().join("; ")
    }

    /// What a finding's value for `cell` expects. It never gets more room than the cell's digits.
    pub(super) fn recorded(&self, cell: &Cell, text: &str) -> Option<Expected> {
        let Some(printed) = Printed::parse(text) else {
            let value = super::expr::literal(text);
            let textual = matches!(cell.expected, Expected::Exactly(_));
            return (textual || value == Value::None).then(|| Expected::Exactly(Box::new(value)));
        };
        let (rule, unit) = (&self.rules[cell.rule as usize], self.unit(cell));
        let mut allowed = rule.around(&printed, unit);
        if let (true, Expected::Near { allowed: own, .. }) = (rule.is_printed(), &cell.expected) {
            allowed = allowed.min(*own);
        }
        let target = printed.value(unit);
        Some(Expected::Near { target, allowed })
    }
}

fn key(names: &[String], order: &[usize], values: &[Value]) -> String {
    id::case_key(order.iter().map(|&index| (&*names[index], &values[index])))
}
