//! What the batches of a book gather for its totals, and for the checks on all its rows.

use std::collections::{BTreeMap, BTreeSet};

use super::execute::Point;
use crate::spec::expr::{EvalError, Standard};
use crate::spec::{Cell, Table, Totals, outputs_of};
use crate::value::{Outputs, Value};

/// What the batches of a book have shown so far.
#[derive(Default)]
pub(super) struct BookStats {
    /// By subject.
    pub(super) claims: BTreeMap<u32, RowStats>,
    pub(super) patterns: Patterns,
    pub(super) columns: Columns,
}

/// What the rows have shown about one claim.
#[derive(Clone, Copy, Default)]
pub(super) struct RowStats {
    /// Those that were judged, and those among them that no limitation covers.
    pub(super) judged: usize,
    pub(super) outside: usize,
    /// Whether one of those outside is a witness, or fails.
    pub(super) is_tested: bool,
}

/// The globs of findings that cover several claims, each with the index of its finding.
#[derive(Default)]
pub(super) struct Patterns {
    pub(super) met: BTreeSet<(usize, usize)>,
    /// Those that cover something that does not hold.
    pub(super) needed: BTreeSet<(usize, usize)>,
}

impl BookStats {
    pub(super) fn absorb(&mut self, other: Self) {
        for (subject, theirs) in other.claims {
            let ours = self.claims.entry(subject).or_default();
            ours.judged += theirs.judged;
            ours.outside += theirs.outside;
            ours.is_tested |= theirs.is_tested;
        }
        self.patterns.met.extend(other.patterns.met);
        self.patterns.needed.extend(other.patterns.needed);
        self.columns.absorb(other.columns);
    }
}

/// The values that the totals read, for the rows that were priced.
#[derive(Default)]
pub(super) struct Columns {
    /// Each row, and its case.
    pub(super) rows: Vec<(u32, u32)>,
    /// Row after row, a value for each column; and its standard error, if a total needs them.
    values: Vec<Value>,
    errors: Vec<Value>,
    /// The columns that have got past their guards to an output in some row.
    pub(super) reached: BTreeSet<usize>,
    /// By group and column, the first of the most severe reasons for a missing value, and its case.
    missing: BTreeMap<(Option<u32>, usize), (EvalError, u32)>,
}

impl Columns {
    pub(super) fn add(&mut self, table: &Table, cell: &Cell, point: &Point) {
        let noisy = table.noise(cell).is_some();
        let group = table.groups.as_ref().map(|it| it.of_row[cell.row as usize]);
        self.rows.push((cell.row, cell.case));
        for (index, expr) in table.totals.iter().flat_map(|it| &it.columns).enumerate() {
            // An output that comes without a standard error is exact.
            let has_error = |(leg, name)| point.raw(leg, &format!("{name}_se")).is_some();
            let has_errors = noisy && outputs_of(expr).any(has_error);
            let sound = match has_errors {
                true => point.errors([expr]).map(drop),
                false => point.audit_outputs_of(expr),
            };
            if !self.reached.contains(&index)
                && expr.reads_output()
                && point.reaches_output(expr, Standard::EXACT, true)
            {
                self.reached.insert(index);
            }
            let reading = sound.and_then(|()| point.read(expr, has_errors));
            if noisy {
                let errors = reading.as_ref().ok().filter(|_| has_errors);
                self.errors
                    .push(errors.map_or(Value::None, |it| it.errors()));
            }
            let value = reading.map(|it| it.into_value()).unwrap_or_else(|error| {
                self.note((group, index), (error, cell.case));
                Value::None
            });
            self.values.push(value);
        }
    }

    fn note(&mut self, place: (Option<u32>, usize), new: (EvalError, u32)) {
        let is_worse = |old: &(EvalError, u32)| new.0.severity() > old.0.severity();
        if self.missing.get(&place).is_none_or(is_worse) {
            self.missing.insert(place, new);
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.rows.extend(other.rows);
        self.values.extend(other.values);
        self.errors.extend(other.errors);
        self.reached.extend(other.reached);
        (other.missing.into_iter()).for_each(|(place, new)| self.note(place, new));
    }

    /// The point whose values are the columns of the rows at `positions`.
    pub(super) fn point<'t>(&self, totals: &'t Totals, positions: &[usize]) -> Point<'t> {
        let width = totals.columns.len();
        let (mut inputs, mut outputs) = (vec![Value::None; width], Outputs::new());
        for (index, expr) in totals.columns.iter().enumerate() {
            let column = |all: &[Value]| -> Vec<Value> {
                let entries = positions
                    .iter()
                    .filter_map(|at| all.get(at * width + index));
                entries.cloned().collect()
            };
            if !expr.reads_output() {
                inputs[index] = Value::List(column(&self.values));
                continue;
            }
            let (name, errors) = (&totals.program.variables[index], column(&self.errors));
            outputs.insert(name, Value::List(column(&self.values)));
            if errors.iter().any(|error| *error != Value::None) {
                outputs.insert(&format!("{name}_se"), Value::List(errors));
            }
        }
        Point::priced(&totals.program, inputs, totals.demand.clone(), outputs)
    }

    /// Why `claim` cannot be judged on `group`, or on all rows.
    pub(super) fn problem(
        &self,
        table: &Table,
        group: Option<u32>,
        read: &[usize],
    ) -> Option<EvalError> {
        let bears = |(of, column): &(Option<u32>, usize)| {
            read.contains(column) && group.is_none_or(|group| *of == Some(group))
        };
        let missing = self.missing.iter().filter(|(place, _)| bears(place));
        let (error, case) = missing.map(|(_, it)| it).max_by_key(|it| it.0.severity())?;
        Some(match error {
            // A fault is told once, for all the checks that have its message.
            EvalError::Unanswered(_) => error.clone(),
            _ => EvalError::Invalid(format!("at {}, {}", table.key(*case), error.message())),
        })
    }
}
