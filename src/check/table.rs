//! Checks the selected cells of a table.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::book::{self, RowClaim};
use super::cell::{self, Terms};
use super::execute::{self, NEEDS_ROUNDS, Point};
use super::job::{Job, Outcome, SNAPSHOT_SEED};
use super::{findings, repeat};
use crate::run::{Check, Kind, Sample, Verdict};
use crate::spec::expr::{EvalError, Node, Op, Standard};
use crate::spec::{Cell, Demand, Expected, Ref, Subject, Table, Use, outputs_of};
use crate::value::{Place, Value, id};

/// Cells are priced in batches of about this many, which bounds the memory in use.
const BATCH_CELLS: usize = 8192;

/// So many entries of a list take as much memory as a cell does.
const ENTRIES_PER_CELL: usize = 32;

/// Of one batch's failures, this many get their source line and commands.
const DETAILED_FAILURES: usize = 1000;

/// Splits the selected cells, given by index, into batches of whole cases.
pub(super) fn batches<'s>(table: &Table, mut cells: &'s [u32]) -> Vec<&'s [u32]> {
    let legs = &table.section.program.legs;
    // A list that differs from case to case is held once for each.
    let mut entries = 0;
    for (_, input) in legs.iter().flat_map(|leg| &leg.varying) {
        input.visit(&mut |node| {
            entries += if let Node::Constant(it) = node {
                it.size()
            } else {
                1
            }
        });
    }
    let size = (BATCH_CELLS / (legs.len() + entries / ENTRIES_PER_CELL).max(1)).max(1);
    let case = |cell: u32| table.cells.position(cell).case;
    let mut batches = Vec::new();
    while !cells.is_empty() {
        let last = case(cells[size.min(cells.len()) - 1]);
        let (batch, rest) = cells.split_at(cells.partition_point(|&cell| case(cell) <= last));
        batches.push(batch);
        cells = rest;
    }
    batches
}

/// Prices and judges one batch.
pub(super) fn check(job: &Job, table: &Table, batch: &[u32]) -> Outcome {
    let program = &table.section.program;
    let judge = Judge::new(job, table);
    let mut outcome = Outcome::default();
    let cells = Vec::from_iter(batch.iter().map(|&index| table.cells.get(index)));
    let cases = Vec::from_iter(cells.chunk_by(|a, b| a.case == b.case));
    let mut demands: BTreeMap<Vec<(u32, bool)>, Arc<Demand>> = BTreeMap::new();
    let mut wanted = Vec::new();
    let mut plan = |cells: &&[Cell]| {
        let possible = cells.iter().filter(|cell| judge.is_possible(cell));
        wanted.clear();
        wanted.extend(possible.map(|cell| (cell.subject, table.noise(cell).is_some())));
        let demand = demands.get(&wanted).cloned().unwrap_or_else(|| {
            let root =
                |&(subject, noisy): &(u32, bool)| (&table.subjects[subject as usize].expr, noisy);
            let mut demand = program.demand(wanted.iter().map(root));
            if let Some(is_asked) = job.options.asks_only {
                demand.retain(|leg| is_asked(&program.legs[leg]));
            }
            demands
                .entry(wanted.clone())
                .or_insert(demand.into())
                .clone()
        });
        Point::new(program, table.case(cells[0].case), demand)
    };
    let mut priced = |run_seed: u64, outcome: &mut Outcome| {
        let mut points: Vec<Point> = cases.iter().map(&mut plan).collect();
        let seed = job.request_seed(run_seed);
        outcome
            .faults
            .extend(execute::price(&mut points, &[], job.pricers, seed));
        points
    };
    let points = priced(job.options.seed, &mut outcome);
    let reseeded = (job.snapshot.is_some() && job.options.seed != SNAPSHOT_SEED)
        .then(|| priced(SNAPSHOT_SEED, &mut outcome));
    if job.options.asks_only.is_some() {
        return outcome;
    }
    let (mut failures, mut breaks, mut broken) = (0, Vec::new(), Vec::new());
    for (index, cells) in cases.iter().enumerate() {
        let (key, point) = (table.key(cells[0].case), &points[index]);
        for cell in *cells {
            let Some(mut check) = judge.check(cell, &key, point, &mut outcome) else {
                continue;
            };
            if check.verdict.is_red() && check.kind == Kind::Row {
                let gap = check.gap().map_or(f64::INFINITY, f64::abs);
                breaks.push((cell.subject, gap, broken.len()));
                broken.push((check, cell, point));
                continue;
            }
            if check.verdict.is_red() && failures < DETAILED_FAILURES {
                failures += 1;
                judge.explain(&mut check, cell, point);
            }
            outcome.checks.push(check);
        }
        let observed = &reseeded.as_ref().unwrap_or(&points)[index];
        let tolerance = |leg: usize, name: &str| judge.tolerance(cells, leg, name);
        job.observe(observed, &key, &tolerance, &mut outcome);
        for (subject, snapshot) in judge.derived_shown(cells).zip(job.snapshot.iter().cycle()) {
            if let Ok(now) = observed.read(&subject.expr, false) {
                let key = id::join(&[&table.section.name, &key, &subject.name]);
                let allows =
                    |was, now| job.allows_drift(was, now, &|| Standard::DEFAULT_ALLOWANCE.abs);
                (outcome.observed).add(snapshot, &key, &now.into_value(), &allows);
            }
        }
    }
    for position in book::keep_details_of_the_worst(breaks) {
        let (check, cell, point) = &mut broken[position];
        judge.explain(check, cell, point);
    }
    (outcome.checks).extend(broken.into_iter().map(|(check, ..)| check));
    outcome
}

/// The key of every snapshot value that some cell of the table may use, with repeats.
pub(super) fn snapshot_keys(table: &Table) -> impl Iterator<Item = String> {
    let (section, mut demands) = (&table.section, BTreeMap::new());
    table.cells.iter().flat_map(move |ref cell| {
        let noisy = table.noise(cell).is_some();
        let demand = (demands.entry((cell.subject, noisy)))
            .or_insert_with(|| section.program.demand([(&table.subject(cell).expr, noisy)]));
        let (case, mut keys) = (table.key(cell.case), Vec::new());
        for (leg, names) in demand.iter() {
            let label = &section.program.legs[leg].label;
            let key = |name: &str| id::join(&[&section.name, &case, &format!("{label}{name}")]);
            for name in names.iter() {
                let entries = demand.entries(leg, name).into_iter().flatten();
                keys.extend(entries.map(|index| format!("{}[{index}]", key(name))));
                keys.push(key(name));
            }
        }
        let name = &table.subject(cell).name;
        keys.extend(
            is_derived_shown(table.subject(cell)).then(|| id::join(&[&section.name, &case, name])),
        );
        keys
    })
}

/// Whether the snapshot holds a subject's own value, besides the outputs that it is made of.
fn is_derived_shown(subject: &Subject) -> bool {
    matches!(
        (&subject.usage, &subject.expr),
        (Use::Show, Node::Apply(..))
    )
}

struct Judge<'a> {
    job: &'a Job<'a>,
    table: &'a Table,
    /// This batch's own copy, as is each model's name, so that threads share no reference count.
    file: Arc<str>,
    /// By subject: the legs that it reads, whether the pricer can supply them, and their model.
    subjects: Vec<(Vec<usize>, bool, Arc<str>)>,
    /// By subject, if it is a claim.
    claims: Vec<Option<RowClaim<'a>>>,
}

impl<'a> Judge<'a> {
    fn new(job: &'a Job<'a>, table: &'a Table) -> Self {
        let subjects = table.subjects.iter().map(|subject| {
            let possible =
                !job.options.one_round || table.section.program.rounds(&subject.expr) <= 1;
            let legs = repeat::legs_of([&subject.expr]);
            let leg = legs.first().map(|&leg| &table.section.program.legs[leg]);
            let model = leg.map_or(&table.section.model, |leg| &leg.model.name);
            (legs, possible, Arc::from(&**model))
        });
        let subjects = subjects.collect();
        let claim = |subject: &'a Subject| match &subject.usage {
            Use::Holds(claim) => RowClaim::new(claim, table.case_count()),
            _ => None,
        };
        Self {
            job,
            table,
            file: Arc::from(
                &**table
                    .data_file
                    .as_ref()
                    .map_or(&job.spec.source.file, |it| &it.0),
            ),
            subjects,
            claims: table.subjects.iter().map(claim).collect(),
        }
    }

    /// The narrowest tolerance of those `cells` that expect this very output, or an entry of it.
    fn tolerance(&self, cells: &[Cell], leg: usize, name: &str) -> f64 {
        let own = cells.iter().filter_map(|cell| {
            let mut expr = &self.table.subject(cell).expr;
            while let Node::Apply(Op::Index, parts) = expr {
                expr = &parts[0];
            }
            match (expr, cell.expected) {
                (Node::Leaf(Ref::Output { leg: of, name: it }), Expected::Near { allowed, .. }) => {
                    (*of == leg && **it == *name).then_some(*allowed)
                }
                _ => None,
            }
        });
        own.reduce(f64::min)
            .unwrap_or(Standard::DEFAULT_ALLOWANCE.abs)
    }

    fn derived_shown(&self, cells: &[Cell]) -> impl Iterator<Item = &'a Subject> {
        let subjects = cells.iter().map(|cell| self.table.subject(cell));
        subjects.filter(|subject| is_derived_shown(subject))
    }

    fn is_possible(&self, cell: &Cell) -> bool {
        self.subjects[cell.subject as usize].1
    }

    /// The check of one cell. A value to show or to total has none, unless it cannot be had.
    fn check(&self, cell: &Cell, key: &str, point: &Point, outcome: &mut Outcome) -> Option<Check> {
        let (table, spec) = (self.table, self.job.spec);
        let (subject, unit) = (table.subject(cell), table.unit(cell));
        let kind = match subject.usage {
            Use::Expect => Kind::Cell,
            Use::Holds(_) => Kind::Row,
            Use::Show => Kind::Shown,
            Use::Totals => {
                outcome.partial |= !self.is_possible(cell);
                outcome.book.columns.add(table, cell, point);
                return None;
            }
        };
        let id = id::join(&[&spec.name, &table.section.name, key, &subject.name]);
        let (legs, _, model) = &self.subjects[cell.subject as usize];
        let leg = legs.first().copied();
        let mut check = Check {
            model: Some(model.clone()),
            inputs: leg.and_then(|leg| point.inputs(leg)).cloned(),
            expected: (kind == Kind::Cell).then(|| cell.typed.into()),
            unit: Some(unit.apply(1.0)).filter(|size| *size != 1.0),
            cell: Some((cell.row, cell.column)),
            ..Check::new(id, kind, self.file.clone(), Some(cell.span.line))
        };
        if !self.is_possible(cell) {
            outcome.partial = true;
            check.conclude(Verdict::Untested, NEEDS_ROUNDS);
            return Some(check).filter(|_| kind != Kind::Shown);
        }
        let covers = table.covers.get(&cell.index);
        let cover = covers.and_then(|covers| findings::applicable(self.job, covers, legs));
        if let Some(claim) = &self.claims[cell.subject as usize] {
            let stats = outcome.book.claims.entry(cell.subject).or_default();
            let stats = (stats, &mut outcome.book.patterns);
            if let Err(error) = claim.judge(&mut check, (self.job, point), cover, stats) {
                cell::conclude_invalid(&mut check, &error);
                outcome.note(&error);
            }
            return Some(check);
        }
        (outcome.book.patterns.needed).extend(cover.map(|(it, _)| (it.pattern, it.finding)));
        let terms = Terms {
            expected: cell.expected,
            noise: table.noise(cell),
            unit,
            cover,
            as_of: self.job.options.as_of,
        };
        let noisy = terms.noise.is_some();
        let sound = match &subject.expr {
            expr if noisy => point.errors([expr]).map(drop),
            Node::Leaf(_) => Ok(()),
            // A formula may pass over an output, as `if` does.
            expr => point.audit_outputs_of(expr),
        };
        match sound.and_then(|()| point.read(&subject.expr, noisy)) {
            Ok(reading) if kind == Kind::Shown => {
                return self.show(check, reading.into_value(), outcome);
            }
            Err(EvalError::Absent(_)) if kind == Kind::Shown => {
                return self.show(check, Value::None, outcome);
            }
            Ok(reading) => cell::judge(&mut check, reading, &terms),
            Err(error) => {
                if let Node::Leaf(Ref::Output { leg, name }) = &subject.expr {
                    check.actual = point.raw(*leg, name).cloned();
                }
                cell::conclude_invalid(&mut check, &error);
                outcome.note(&error);
            }
        }
        if kind == Kind::Shown {
            (check.id, check.kind) = (check.id + "/@show", Kind::Row);
        }
        Some(check)
    }

    fn show(&self, mut shown: Check, value: Value, outcome: &mut Outcome) -> Option<Check> {
        (shown.actual, shown.verdict) = (Some(value), Verdict::Untested);
        // A trade's terms would be most of what a large book records.
        shown
            .inputs
            .take_if(|_| self.table.keys.is_some() && self.table.data_file.is_some());
        outcome.shown.push(shown);
        None
    }

    /// Adds the source line and the commands that repeat a failure.
    fn explain(&self, check: &mut Check, cell: &Cell, point: &Point) {
        let place = match &self.table.data_file {
            Some((file, _)) => Place::line(file, cell.span.line as usize),
            None => self.job.spec.source.place(cell.span),
        };
        let detail = check.detail.get_or_insert_default();
        detail.place = Some(place);
        if check.kind == Kind::Row {
            let legs = &self.table.section.program.legs;
            let read = outputs_of(&self.table.subject(cell).expr).filter_map(|(leg, name)| {
                let value = point
                    .raw(leg, name)
                    .filter(|it| !matches!(it, Value::List(_) | Value::Map(_)))?;
                Some((format!("{}{name}", legs[leg].label), value.clone()))
            });
            let (at, outputs) = (point.at(), read.collect());
            detail.counterexample = vec![Sample { at, outputs }];
        }
        detail.repeat =
            repeat::commands(self.job, &[point], &self.subjects[cell.subject as usize].0);
    }
}
