//! A table: cases, and the cells expected of them.

mod builder;
mod cases;
mod cells;
mod digits;
mod given;
mod head;
mod labels;
mod totals;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::compile::Compiler;
use super::document::Context;
use super::expr::{Standard, literal};
use super::finding::Cover;
use super::program::{Expr, Section};
use super::property::Claim;
use super::shape::TableShape;
use super::tolerance::{Noise, Rule};
use super::yaml::Entry;
use crate::value::printed::{Printed, Unit};
use crate::value::{Diagnostic, Origin, Value, id};
use builder::TableBuilder;
use cases::Cases;
pub(crate) use cells::{Cell, Expected};
use cells::{Cells, Position};
use given::GivenInput;
use head::TableHead;
use labels::{Groups, Keys};
pub(crate) use totals::Totals;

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
    pub(crate) cells: Cells,
    /// The findings that match each cell, by the cell's index.
    pub(crate) covers: BTreeMap<u32, Vec<Cover>>,
    pub(crate) unchecked: usize,
    pub(crate) keys: Option<Keys>,
    pub(crate) groups: Option<Groups>,
    pub(crate) totals: Option<Totals>,
    /// The columns of `across`, each as its names and values as typed. Without it, one that is empty.
    pub(crate) across: Vec<Vec<(String, String)>>,
    rows: u32,
    cases: Cases,
    rules: Vec<Rule>,
}

/// What a column expects: an output, a `let` name or any expression.
#[derive(Debug)]
pub(crate) struct Subject {
    pub(crate) name: String,
    pub(crate) expr: Expr,
    pub(crate) unit: Unit,
    pub(crate) usage: Use,
}

/// What a table does with a subject at each case.
#[derive(Debug)]
pub(crate) enum Use {
    Expect,
    Holds(Box<Claim>),
    Show,
    /// Gathers the values that the totals read.
    Totals,
}

impl Table {
    pub(super) fn read<'a>(
        entry: Entry<'a>,
        shape: &TableShape,
        context: &mut Context<'a, '_>,
    ) -> Result<Self, Diagnostic> {
        let setup = context
            .setup
            .of_section(entry.value, shape.setup(), &context.catalog)?;
        let head = TableHead::read(entry, shape, &setup)?;
        let across = head.across.iter().flat_map(|column| &column.values);
        setup.warn_of_codes(
            across.map(|(name, at, _)| (*name, *at)),
            &mut context.warnings,
        );
        let inputs = GivenInput::all(&head, &setup);
        let mut compiler = Compiler::new(entry, setup, &head.variables)?;
        compiler.expect_texts(
            head.marks
                .values()
                .flatten()
                .map(|text| text.trim().to_owned()),
        );
        TableBuilder::new(entry, shape, head, inputs, compiler, context)?.read(shape)
    }

    /// The variables' values in one case.
    pub(crate) fn case(&self, case: u32) -> Vec<Value> {
        self.cases.get(case)
    }

    /// For each variable that varies, the first case at which it does.
    pub(crate) fn first_changes(&self) -> impl Iterator<Item = u32> {
        self.cases.first_changes()
    }

    /// Whether the variable `name` is text. Text and numbers never share a column.
    pub(super) fn holds_text(&self, name: &str) -> bool {
        if self.keys.as_ref().is_some_and(|keys| keys.name == name)
            || self
                .groups
                .as_ref()
                .is_some_and(|groups| groups.name == name)
        {
            return true;
        }
        let variables = &self.section.program.variables;
        let index = variables.iter().position(|variable| variable == name);
        index.is_some_and(|index| self.cases.holds_text(index))
    }

    /// The `INPUT=VALUE,…` part of the ids of a case.
    pub(crate) fn key(&self, case: u32) -> String {
        let Some(keys) = &self.keys else {
            return self.cases.key(case, 0);
        };
        let mut key = [&keys.name, "=", keys.get(case / self.across.len() as u32)].concat();
        if !self.across[0].is_empty() {
            key.extend([",", &self.cases.key(case, self.given.len())]);
        }
        key
    }

    pub(crate) fn case_count(&self) -> usize {
        self.rows as usize * self.across.len()
    }

    /// How many rows a group has, or the table.
    pub(crate) fn row_count(&self, group: Option<u32>) -> usize {
        let groups = self.groups.as_ref().zip(group);
        groups.map_or(self.rows as usize, |(groups, index)| {
            groups.members[index as usize].1
        })
    }

    /// The id, without the spec's name, of the total `name` for a group or for all rows.
    pub(crate) fn total_id(&self, group: Option<u32>, name: &str) -> String {
        let group = (self.groups.as_ref().zip(group))
            .map(|(groups, index)| format!("{}={}", groups.name, groups.members[index as usize].0));
        id::join(&[&self.section.name, &group.unwrap_or_default(), name])
    }

    /// Each total's group, claim and id: those of each group, then those of all rows.
    pub(crate) fn total_ids(&self) -> impl Iterator<Item = (Option<u32>, usize, String)> {
        let groups = 0..self.groups.as_ref().map_or(0, |it| it.members.len() as u32);
        (groups.map(Some).chain([None])).flat_map(move |group| {
            let claims = self.totals.iter().flat_map(|it| &it.claims).enumerate();
            claims.map(move |(index, (name, _))| (group, index, self.total_id(group, name)))
        })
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

    /// The subject of the cell `index`.
    pub(crate) fn subject_at(&self, index: u32) -> &Subject {
        &self.subjects[self.cells.position(index).subject as usize]
    }

    /// The unit in which a cell is typed.
    pub(crate) fn unit(&self, cell: &Cell) -> Unit {
        let column = self.subject(cell).unit;
        let has_suffix = cell.typed.ends_with(|last: char| !last.is_ascii_digit());
        (has_suffix.then(|| Printed::parse(cell.typed)).flatten())
            .map_or(column, |printed| printed.unit(column))
    }

    pub(crate) fn noise(&self, cell: &Cell) -> Option<Noise> {
        self.rules[cell.rule as usize].noise(self.subject(cell).unit)
    }

    /// The tolerances in use, in words.
    pub(crate) fn tolerance_text(&self) -> String {
        // Collecting would first list every cell of a large table.
        let mut used = BTreeSet::new();
        used.extend(self.cells.typical_printed().map(|it| (it.rule, it.subject)));
        let mut outputs: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
        for (rule, subject) in used {
            let name = &self.subjects[subject as usize].name;
            outputs
                .entry(self.rules[rule as usize].to_string())
                .or_default()
                .insert(name);
        }
        let is_uniform = outputs.len() == 1;
        let words = |(rule, names): (String, BTreeSet<&str>)| match is_uniform {
            true => rule,
            false => format!("{rule} for {}", Vec::from_iter(names).join(", ")),
        };
        outputs
            .into_iter()
            .map(words)
            .collect::<Vec<_>>()
            .join("; ")
    }

    /// What a finding's value for `cell` expects. It never gets more room than the cell's digits.
    pub(super) fn recorded(&self, cell: &Cell, text: &str) -> Option<Expected> {
        let Some(printed) = Printed::parse(text) else {
            let value = literal(text);
            let textual = matches!(cell.expected, Expected::Exactly(_));
            return (textual || value == Value::None).then(|| Expected::Exactly(Box::new(value)));
        };
        let (rule, unit) = (&self.rules[cell.rule as usize], self.unit(cell));
        let mut allowed = rule.around(&printed, unit);
        if rule.is_printed() {
            allowed = match cell.expected {
                Expected::Near { allowed: own, .. } => allowed.min(*own),
                _ if printed.is_bare_zero() => Standard::DEFAULT_ALLOWANCE.abs,
                _ => allowed,
            };
        }
        let target = printed.value(unit);
        (target.is_finite() && allowed.is_finite()).then_some(Expected::Near { target, allowed })
    }
}
