//! The cells of one model, as the run found them.

use std::collections::BTreeMap;

use crate::check::plan::{Subject, Task};
use crate::check::{Options, Pricers};
use crate::power::catalogue::Profile;
use crate::run::{Check, Run, Verdict};
use crate::spec::expr::Node;
use crate::spec::{Cell, Ref, Spec, Table};
use crate::value::{Request, Signature};

pub(super) struct ModelCells<'a> {
    pub(super) profile: Profile,
    pub(super) cells: Vec<JudgedCell<'a>>,
    pub(super) pricers: &'a Pricers<'a>,
    pub(super) options: &'a Options<'a>,
}

/// One cell and its check.
pub(super) struct JudgedCell<'a> {
    pub(super) spec: &'a Spec,
    pub(super) table: &'a Table,
    pub(super) index: u32,
    pub(super) check: &'a Check,
}

/// The cells that were judged, by model, in the order of the plan.
pub(super) fn gather<'a>(
    run: &'a Run,
    tasks: &[Task<'a>],
) -> BTreeMap<&'a str, Vec<JudgedCell<'a>>> {
    let mut by_model: BTreeMap<&str, Vec<JudgedCell>> = BTreeMap::new();
    for Task { spec, subject } in tasks {
        let Subject::Table(table, cells) = subject else {
            continue;
        };
        for &index in cells {
            let check = run.find(&spec.id(&table.local_id(&table.cells[index as usize])));
            let judged = check.filter(|check| {
                check.kind == crate::run::Kind::Cell
                    && !matches!(check.verdict, Verdict::Error | Verdict::Untested)
            });
            if let Some((check, model)) =
                judged.and_then(|check| Some((check, check.model.as_deref()?)))
            {
                by_model.entry(model).or_default().push(JudgedCell {
                    spec,
                    table,
                    index,
                    check,
                });
            }
        }
    }
    by_model
}

impl<'a> JudgedCell<'a> {
    pub(super) fn cell(&self) -> &'a Cell {
        &self.table.cells[self.index as usize]
    }

    pub(super) fn output(&self) -> &'a str {
        &self.table.subject(self.cell()).name
    }

    /// Whether the value is wrong. A stale finding or an expired waiver fails for another reason.
    pub(super) fn fails(&self) -> bool {
        self.check.verdict == Verdict::Fail && self.misfit() > 1.0
    }

    pub(super) fn misfit(&self) -> f64 {
        misfit(self.check)
    }

    pub(super) fn actual(&self) -> Option<f64> {
        self.check
            .actual
            .as_ref()?
            .as_number()
            .filter(|number| number.is_finite())
    }

    /// The request whose answer is the cell's value, if the cell expects an output as it is.
    pub(super) fn request(&self) -> Option<Request> {
        let Node::Leaf(Ref::Output { name, .. }) = &self.table.subject(self.cell()).expr else {
            return None;
        };
        let request = Request::new(
            self.check.model.as_deref()?,
            self.check.inputs.as_deref()?.clone(),
        );
        Some(request.with_outputs([&**name]))
    }

    pub(super) fn signature(&self) -> Option<&'a Signature> {
        let mut legs = self.table.section.program.legs.iter();
        legs.find(|leg| Some(&leg.model.name) == self.check.model.as_ref())?
            .model
            .signature
            .as_deref()
    }
}

/// A cell's gap in tolerances; infinite for a failure that has no gap.
pub(super) fn misfit(check: &Check) -> f64 {
    match check.gap().zip(check.tolerance) {
        Some((0.0, _)) => 0.0,
        Some((gap, tolerance)) if gap.is_finite() => gap.abs() / tolerance,
        _ if check.verdict.is_red() => f64::INFINITY,
        _ => 0.0,
    }
}

impl ModelCells<'_> {
    /// The checks of `cells` under other pricers, in the same order.
    pub(super) fn recheck(&self, cells: &[&JudgedCell], pricers: &Pricers) -> Vec<Check> {
        let tables = cells.chunk_by(|a, b| std::ptr::eq(a.table, b.table));
        let recheck = |cells: &[&JudgedCell]| {
            let subject = Subject::Table(
                cells[0].table,
                cells.iter().map(|cell| cell.index).collect(),
            );
            Task {
                spec: cells[0].spec,
                subject,
            }
            .checks(pricers, self.options)
        };
        tables.flat_map(recheck).collect()
    }
}
