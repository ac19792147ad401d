//! Selects what a run checks, and refuses a run that could not mean anything.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::job::{Job, Outcome};
use super::property::{self, Sampler};
use super::snapshot::Snapshot;
use super::{Options, Pricers, book, duplicate_variants, repeat, table};
use crate::run::{Check, Entry, Verdict};
use crate::spec::{MOST_SAMPLES, Property, Section, Spec, Suite, Table, Use};
use crate::value::id::Glob;
use crate::value::{Diagnostic, Value, suggestion};

/// A variant must differ from the base case somewhere among this many samples.
const PROBED_SAMPLES: usize = 2000;

/// One table or property that a run checks.
pub(crate) struct Task<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) subject: Subject<'a>,
}

pub(crate) enum Subject<'a> {
    /// The table, and the indices of its selected cells.
    Table(&'a Table, Vec<u32>),
    Property(&'a Property),
}

impl<'a> Task<'a> {
    pub(crate) fn section(&self) -> &'a Section {
        match self.subject {
            Subject::Table(table, _) => &table.section,
            Subject::Property(property) => &property.section,
        }
    }

    /// How many times [`Task::perform`] reports a step done.
    pub(super) fn steps(&self) -> usize {
        match &self.subject {
            Subject::Table(table, cells) => table::batches(table, cells).len(),
            Subject::Property(_) => 1,
        }
    }

    /// About how many requests it makes, which is its share of a run's progress.
    pub(super) fn size(&self, effort: u32) -> usize {
        match &self.subject {
            Subject::Table(table, cells) => {
                let case = |cell: &u32| table.cells.position(*cell).case;
                let cases = cells.chunk_by(|a, b| case(a) == case(b)).count();
                cases * table.section.program.legs.len()
            }
            Subject::Property(property) => (property.groups.iter())
                .map(|group| {
                    let sampler = Sampler::new(property, &group.axis, 0);
                    sampler.most_points(property.search_at(effort)) * group.demand.iter().count()
                })
                .sum(),
        }
    }

    /// Prices and judges, with no regard to drift.
    pub(crate) fn checks(&self, pricers: &Pricers, options: &Options) -> Vec<Check> {
        let checks = self.perform(pricers, options, None, &|| ()).checks;
        checks.all().unsorted().map(Entry::unpack).collect()
    }

    /// The id of the first check that fails, with no regard to drift.
    pub(crate) fn first_failure(&self, pricers: &Pricers, options: &Options) -> Option<String> {
        let checks = self.perform(pricers, options, None, &|| ()).checks;
        let mut entries = checks.all().unsorted();
        let failure = entries.find(|entry| entry.shape().verdict == Verdict::Fail);
        failure.map(|entry| entry.unpack().id)
    }

    /// Prices and judges, and compares the values with any `snapshot`.
    pub(super) fn perform(
        &self,
        pricers: &Pricers,
        options: &Options,
        snapshot: Option<&Snapshot>,
        step_done: &(dyn Fn() + Sync),
    ) -> Outcome {
        let (spec, section) = (self.spec, self.section());
        let job = Job {
            spec,
            section,
            pricers,
            options,
            snapshot,
        };
        let step = |outcome: Outcome| {
            step_done();
            outcome
        };
        match &self.subject {
            Subject::Property(property) => step(property::check(&job, property)),
            Subject::Table(table, cells) => {
                let mut whole = Outcome {
                    partial: cells.len() < table.cells.len(),
                    ..Outcome::default()
                };
                for wave in table::batches(table, cells).chunks(8 * rayon::current_num_threads()) {
                    let parts: Vec<Outcome> = (wave.par_iter().with_max_len(1))
                        .map(|batch| step(table::check(&job, table, batch)))
                        .collect();
                    parts.into_iter().for_each(|part| whole.absorb(part));
                }
                if options.asks_only.is_none() {
                    book::finish(&job, table, &mut whole);
                }
                whole
            }
        }
    }
}

/// The selected tables and properties, spec by spec, each in its spec's order.
pub(crate) fn tasks<'a>(
    suite: &'a Suite,
    pricers: &Pricers,
    options: &Options,
) -> Result<Vec<Task<'a>>, Diagnostic> {
    let mut tasks = Vec::new();
    for spec in &suite.specs {
        for table in &spec.tables {
            let whole = options.selects(&spec.id(&table.section.name));
            let totals = table
                .total_ids()
                .filter(|(.., id)| !whole && options.selects(&spec.id(id)));
            let totalled: BTreeSet<Option<u32>> = totals.map(|(group, ..)| group).collect();
            let selected = |index: &u32| {
                let cell = &table.cells.get(*index);
                let group = table.groups.as_ref().map(|it| it.of_row[cell.row as usize]);
                match table.subject(cell).usage {
                    Use::Totals => totalled.contains(&None) || totalled.contains(&group),
                    _ => options.selects(&spec.id(&table.local_id(cell))),
                }
            };
            let mut cells = Vec::from_iter(0..table.cells.len() as u32);
            if !whole {
                cells.retain(selected);
            }
            if !cells.is_empty() {
                let cases = || (table.cells.iter()).map(|cell| table.case(cell.case));
                duplicate_variants::refuse(spec, &table.section, pricers, cases)?;
                tasks.push(Task {
                    spec,
                    subject: Subject::Table(table, cells),
                });
            }
        }
        let selected = |property: &&Property| options.selects(&spec.id(&property.section.name));
        for property in spec.properties.iter().filter(selected) {
            if property.search_at(options.effort) > MOST_SAMPLES {
                let message = format!(
                    "at `--effort {}`, the search is over the limit of 10 million points",
                    options.effort
                );
                return Err((spec.source.error(property.section.span, message))
                    .help("lower the effort, or `search`"));
            }
            duplicate_variants::refuse(spec, &property.section, pricers, || probes(property))?;
            tasks.push(Task {
                spec,
                subject: Subject::Property(property),
            });
        }
    }
    if let Some(glob) = options
        .only
        .iter()
        .find(|glob| !tasks.iter().any(|task| touches(glob, task)))
    {
        return Err(selects_nothing(glob, suite));
    }
    if !tasks.is_empty() && !tasks.iter().any(asks_the_pricer) {
        return Err(Diagnostic::new(
            "no selected cell reads an output, so the pricer would not be checked",
        )
        .help("expect an output of the model, or select more"));
    }
    if tasks.is_empty() {
        return Err(
            Diagnostic::new("there is no spec, so nothing would be checked")
                .help("name a spec or a folder of specs"),
        );
    }
    tasks
        .iter()
        .try_for_each(|task| refuse_unknown_pricers(task, pricers))?;
    Ok(tasks)
}

/// A table may check the source's own arithmetic alone.
fn asks_the_pricer(task: &Task) -> bool {
    let Subject::Table(table, cells) = &task.subject else {
        return true;
    };
    let mut subjects = cells.iter().map(|&cell| table.subject_at(cell));
    subjects.any(|subject| table.section.program.rounds(&subject.expr) > 0)
}

fn touches(glob: &Glob, task: &Task) -> bool {
    glob.matches(&task.spec.id(&task.section().name))
        || matches!(&task.subject, Subject::Table(table, cells) if cells.iter().any(|&cell| {
            glob.matches(&task.spec.id(&table.local_id(&table.cells.get(cell))))
        }) || table.total_ids().any(|(.., id)| glob.matches(&task.spec.id(&id))))
}

/// Refuses a run that would only show values, with no snapshot of them to compare with.
pub(super) fn refuse_showing_alone(
    tasks: &[Task],
    stored: &BTreeMap<&str, Snapshot>,
    options: &Options,
) -> Result<(), Diagnostic> {
    let checks_something = |task: &Task| {
        let Subject::Table(table, cells) = &task.subject else {
            return true;
        };
        let mut subjects = cells.iter().map(|&it| table.subject_at(it));
        subjects.any(|subject| !matches!(subject.usage, Use::Show))
            || (stored.get(&*task.spec.name))
                .is_some_and(|it| it.holds_section(&table.section.name))
    };
    if tasks.iter().any(checks_something) {
        return Ok(());
    }
    let message = "`show` alone checks nothing until its values are in a snapshot";
    let accept = repeat::accept_command(options);
    Err(Diagnostic::new(message).help(format!(
        "run {accept}, or add `expect`, `holds` or `totals`"
    )))
}

fn selects_nothing(glob: &Glob, suite: &Suite) -> Diagnostic {
    let ids: Vec<String> = (suite.specs.iter())
        .flat_map(|spec| spec.sections().map(|section| spec.id(&section.name)))
        .collect();
    let remedy = match ids
        .iter()
        .find(|id| id.split('/').nth(1) == Some(glob.text()))
    {
        Some(id) => format!("an id starts with its spec's name: `{id}`"),
        None => suggestion(glob.text(), ids.iter().map(String::as_str)),
    };
    let message = format!(
        "`--only {}` selects no cell or property, so it checks nothing",
        glob.text()
    );
    Diagnostic::new(message).help(remedy)
}

fn refuse_unknown_pricers(task: &Task, pricers: &Pricers) -> Result<(), Diagnostic> {
    for leg in &task.section().program.legs {
        if let (Some(name), Some((span, _))) = (leg.pricer.as_deref(), leg.variant)
            && pricers.get(Some(name)).is_none()
        {
            let message = format!("this variant needs the pricer `{name}`, which was not allowed");
            let remedy = format!("if you trust its command in tieout.yaml, pass `--with {name}`");
            return Err(task.spec.source.error(span, message).help(remedy));
        }
    }
    Ok(())
}

/// The points of a property's first samples.
fn probes(property: &Property) -> impl Iterator<Item = Vec<Value>> {
    let samples = property.groups.iter().flat_map(|group| {
        let (samples, _) = Sampler::new(property, &group.axis, 0).samples();
        samples.take(PROBED_SAMPLES)
    });
    samples.flat_map(|sample| sample.points)
}
