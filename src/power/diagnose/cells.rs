//! The cells and row claims of one model, as the run found them.

use std::collections::{BTreeMap, HashMap};

use crate::check::plan::{Subject, Task};
use crate::check::{Options, Pricers, compared};
use crate::power::catalogue::Profile;
use crate::power::mistake::Mistake;
use crate::power::mistaken::Mistaken;
use crate::pricer::Pricer;
use crate::run::{Check, Kind, Run, Verdict};
use crate::spec::expr::Node;
use crate::spec::{Cell, Expr, Leg, Ref, Spec, Table, Use, outputs_of};
use crate::value::{Request, Signature};

pub(super) struct ModelCells<'a> {
    pub(super) profile: Profile,
    pub(super) cells: Vec<JudgedCell<'a>>,
    /// The one that most failing rows compare with.
    pub(super) challenger: Option<Challenger<'a>>,
    pub(super) pricers: &'a Pricers<'a>,
    pub(super) options: &'a Options<'a>,
}

/// Another pricer or model that a row's claim reads. It may be the one that is wrong.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Challenger<'a> {
    /// Absent for another model of the chosen pricer.
    pub(super) pricer: Option<&'a str>,
    pub(super) model: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Chosen,
    Challenger,
}

impl Side {
    pub(super) fn other(self) -> Self {
        match self {
            Self::Chosen => Self::Challenger,
            Self::Challenger => Self::Chosen,
        }
    }
}

/// One cell, or one claim at one row, and its check.
pub(super) struct JudgedCell<'a> {
    pub(super) spec: &'a Spec,
    pub(super) table: &'a Table,
    pub(super) index: u32,
    pub(super) check: &'a Check,
    /// For a row: the first output that it reads of the chosen pricer, and of a challenger.
    own: Option<&'a str>,
    challenged: Option<(Challenger<'a>, &'a str)>,
}

/// The cells that were judged, by model, in the order of the plan.
pub(super) fn gather<'a>(
    run: &'a Run,
    tasks: &[Task<'a>],
    chosen: &str,
) -> BTreeMap<&'a str, Vec<JudgedCell<'a>>> {
    let mut by_model: BTreeMap<&str, Vec<JudgedCell>> = BTreeMap::new();
    for Task { spec, subject } in tasks {
        let Subject::Table(table, cells) = subject else {
            continue;
        };
        for &index in cells {
            if let Some((model, cell)) = JudgedCell::new(run, spec, table, index, chosen) {
                by_model.entry(model).or_default().push(cell);
            }
        }
    }
    by_model
}

impl<'a> JudgedCell<'a> {
    /// The cell with its model, if it was judged.
    fn new(
        run: &'a Run,
        spec: &'a Spec,
        table: &'a Table,
        index: u32,
        chosen: &str,
    ) -> Option<(&'a str, Self)> {
        let cell = &table.cells.get(index);
        let subject = table.subject(cell);
        let check = matches!(subject.usage, Use::Expect | Use::Holds(_))
            .then(|| run.find(&spec.id(&table.local_id(cell))))?
            .filter(|check| !matches!(check.verdict, Verdict::Error | Verdict::Untested))?;
        let mut judged = Self {
            spec,
            table,
            index,
            check,
            own: None,
            challenged: None,
        };
        if !judged.is_row() {
            return Some((check.model.as_deref()?, judged));
        }
        for (leg, name) in outputs_of(&subject.expr) {
            let leg = &table.section.program.legs[leg];
            let pricer = leg.pricer.as_deref().filter(|name| *name != chosen);
            if pricer.is_none() && leg.model.name == table.section.model {
                judged.own.get_or_insert(name);
            } else {
                let model = &*leg.model.name;
                (judged.challenged).get_or_insert((Challenger { pricer, model }, name));
            }
        }
        Some((&table.section.model, judged))
    }

    pub(super) fn cell(&self) -> Cell<'a> {
        self.table.cells.get(self.index)
    }

    pub(super) fn is_row(&self) -> bool {
        self.check.kind == Kind::Row
    }

    pub(super) fn challenger(&self) -> Option<Challenger<'a>> {
        self.challenged.map(|(challenger, _)| challenger)
    }

    fn expr(&self) -> &'a Expr {
        &self.table.subject_at(self.index).expr
    }

    pub(super) fn output(&self) -> &'a str {
        self.own.unwrap_or(&self.table.subject_at(self.index).name)
    }

    /// Whether the value is wrong. A stale finding or an expired waiver fails for another reason.
    pub(super) fn fails(&self) -> bool {
        self.check.verdict == Verdict::Fail && self.misfit() > 1.0
    }

    pub(super) fn misfit(&self) -> f64 {
        misfit(self.check)
    }

    /// The value of `side`, and the one that it is held to.
    pub(super) fn values(&self, side: Side) -> Option<(f64, f64)> {
        let actual = self.check.actual.as_ref()?.as_number();
        let (left, right) = (actual.filter(|it| it.is_finite())?, self.check.target?);
        if !self.is_row() {
            return (side == Side::Chosen).then_some((left, right));
        }
        let is_of_side = |expr: &&Expr| {
            let mut legs = outputs_of(expr).map(|(leg, _)| &self.table.section.program.legs[leg]);
            expr.reads_output() && legs.all(|leg| self.side_of(leg) == side)
        };
        match compared(self.expr())?.map(|it| is_of_side(&it)) {
            [true, false] => Some((left, right)),
            [false, true] => Some((right, left)),
            _ => None,
        }
    }

    fn side_of(&self, leg: &Leg) -> Side {
        let is_challenger = self.challenger().is_some_and(|it| {
            it.model == &*leg.model.name
                && (it.pricer.is_none() || it.pricer == leg.pricer.as_deref())
        });
        if is_challenger {
            Side::Challenger
        } else {
            Side::Chosen
        }
    }

    pub(super) fn actual(&self) -> Option<f64> {
        self.values(Side::Chosen).map(|(actual, _)| actual)
    }

    /// The request for the output that a row reads of `side`, or that a cell expects as it is.
    pub(super) fn request(&self, side: Side) -> Option<Request> {
        let (model, name) = match (side, self.expr()) {
            (Side::Challenger, _) => self.challenged.map(|(it, name)| (it.model, name))?,
            (_, Node::Leaf(Ref::Output { name, .. })) => (self.check.model.as_deref()?, &**name),
            _ => (&*self.table.section.model, self.own?),
        };
        let request = Request::new(model, self.check.inputs.as_deref()?.clone());
        Some(request.with_outputs([name]))
    }

    pub(super) fn signature(&self, model: &str) -> Option<&'a Signature> {
        let mut legs = self.table.section.program.legs.iter();
        let leg = legs.find(|leg| &*leg.model.name == model)?;
        leg.model.signature.as_deref()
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
    pub(super) fn pricer(&self, side: Side) -> Option<&dyn Pricer> {
        match side {
            Side::Chosen => Some(self.pricers.chosen),
            Side::Challenger => self.pricers.get(self.challenger?.pricer),
        }
    }

    /// The checks of `cells`, in the same order, when `side` makes `mistake`.
    pub(super) fn with_mistake(
        &self,
        cells: &[&JudgedCell],
        side: Side,
        mistake: &Mistake,
    ) -> Option<Vec<Check>> {
        let challenger = self.challenger.filter(|_| side == Side::Challenger);
        let mistaken = Mistaken {
            pricer: self.pricer(side)?,
            model: challenger.map_or(&self.profile.model, |it| it.model),
            mistake,
            forgiving: false,
        };
        let mut pricers = self.pricers.clone();
        match challenger.and_then(|it| it.pricer) {
            Some(name) => drop(pricers.others.insert(name.to_owned(), &mistaken)),
            None => pricers.chosen = &mistaken,
        }
        self.recheck(cells, &pricers)
    }

    /// The checks of `cells` under other pricers, in the same order.
    pub(super) fn recheck(&self, cells: &[&JudgedCell], pricers: &Pricers) -> Option<Vec<Check>> {
        let tables = cells.chunk_by(|a, b| std::ptr::eq(a.table, b.table));
        let recheck = |cells: &[&JudgedCell]| {
            let indices = cells.iter().map(|cell| cell.index).collect();
            let (spec, subject) = (cells[0].spec, Subject::Table(cells[0].table, indices));
            Task { spec, subject }.checks(pricers, self.options)
        };
        let checks = tables.flat_map(recheck);
        let mut by_id: HashMap<String, Check> = checks.map(|it| (it.id.clone(), it)).collect();
        cells.iter().map(|it| by_id.remove(&it.check.id)).collect()
    }
}
