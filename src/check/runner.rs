//! Performs a plan on all cores and assembles the run.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::job::{Outcome, SNAPSHOT_SEED};
use super::plan::{self, Subject, Task};
use super::reprice::{self, Logs};
use super::snapshot::{self, Snapshot};
use super::{Options, Pricers, findings, outline};
use crate::pricer::{Fault, Identity, Pricer};
use crate::run::{Check, Kind, Run, Verdict};
use crate::spec::{Leg, Spec, Suite};
use crate::value::{Diagnostic, Outputs, Refusal, Request, Signature};

/// Checks the suite.
///
/// # Errors
/// The selection is empty or vacuous, or a snapshot is unreadable. Nothing has been priced then.
pub(crate) fn run(suite: &Suite, pricers: &Pricers, options: &Options) -> Result<Run, Diagnostic> {
    let tasks = plan::tasks(suite, pricers, options)?;
    let folder = options.snapshots.as_deref();
    let stored = snapshot::read_all(suite, folder)?;
    plan::refuse_showing_alone(&tasks, &stored, options)?;
    let mut run = Run::new(pricers.chosen.identity(), options.as_of, options.seed);
    let mut outcomes = if options.reprice {
        perform_twice(&tasks, pricers, options, &stored, &mut run)
    } else {
        perform(&tasks, pricers, options, &stored)
    };
    if let Some(folder) = folder {
        for spec in &suite.specs {
            let (stored, performed) = (stored.get(&*spec.name), (&*tasks, &mut *outcomes));
            snapshot::judge(&mut run, spec, stored, performed, folder, options);
        }
        run.checks.extend(
            snapshot::orphans(suite, folder, options)
                .iter()
                .map(|orphan| orphan.orphan_check(options)),
        );
    }
    // The stored values go before the checks are sorted, which needs room of its own.
    let mut accepted: BTreeMap<_, _> = (stored.into_iter())
        .map(|(name, snapshot)| {
            let digest = Some(snapshot.digest());
            (name, (snapshot.accepted, digest))
        })
        .collect();
    assemble(&mut run, suite, (&tasks, outcomes), pricers, options);
    for spec in &mut run.specs {
        (spec.accepted, spec.snapshot) = accepted.remove(&*spec.name).unwrap_or_default();
    }
    Ok(run)
}

/// As [`perform`], spec by spec, and adds to `run` the check of each spec's second prices.
fn perform_twice(
    tasks: &[Task],
    pricers: &Pricers,
    options: &Options,
    stored: &BTreeMap<&str, Snapshot>,
    run: &mut Run,
) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for tasks in tasks.chunk_by(|a, b| a.spec.name == b.spec.name) {
        let logs = Logs::new(pricers);
        outcomes.extend(perform(tasks, &logs.pricers(), options, stored));
        run.checks
            .push(reprice::check(tasks[0].spec, logs, &mut run.faults));
    }
    outcomes
}

/// One outcome per task. Values are compared with the snapshot that is `stored` for its spec.
pub(super) fn perform(
    tasks: &[Task],
    pricers: &Pricers,
    options: &Options,
    stored: &BTreeMap<&str, Snapshot>,
) -> Vec<Outcome> {
    // Progress is counted in requests, so that a pricer's answers can move it between steps.
    let step_size = |task: &Task| {
        options
            .progress
            .map_or(0, |_| task.size(options.effort) / task.steps())
    };
    let step_sizes: Vec<usize> = tasks.iter().map(step_size).collect();
    let total = (tasks.iter().zip(&step_sizes)).map(|(task, size)| task.steps() * size);
    let (done, total) = (AtomicUsize::new(0), total.sum());
    let advance = |size| {
        let done = done.fetch_add(size, Ordering::Relaxed) + size;
        options.progress.inspect(|progress| progress(done, total));
    };
    advance(0);
    let each = tasks.par_iter().zip(step_sizes).with_max_len(1);
    each.map(|(task, size)| {
        task.perform(pricers, options, stored.get(&*task.spec.name), &|| {
            advance(size)
        })
    })
    .collect()
}

/// Adds the outcomes and the specs' outlines to `run`, and settles it.
pub(super) fn assemble(
    run: &mut Run,
    suite: &Suite,
    (tasks, outcomes): (&[Task], Vec<Outcome>),
    pricers: &Pricers,
    options: &Options,
) {
    let legs = tasks.iter().flat_map(|task| &task.section().program.legs);
    let named: BTreeSet<&str> = legs.filter_map(|leg| leg.pricer.as_deref()).collect();
    for name in named.iter().filter(|name| **name != pricers.name) {
        run.with.extend(
            pricers
                .get(Some(name))
                .map(|it| ((*name).to_owned(), it.identity())),
        );
    }
    let in_use: Vec<&str> = named.into_iter().chain([&*pricers.name]).collect();
    let mut results = tasks.iter().zip(outcomes).peekable();
    for spec in &suite.specs {
        let mut described = outline::spec(spec, &in_use);
        while let Some((task, mut outcome)) =
            results.next_if(|(task, _)| task.spec.name == spec.name)
        {
            if let Subject::Table(table, _) = task.subject {
                described.tables.push(outline::table(table));
            }
            described.properties.extend(outcome.property);
            if let Some(reading) = &task.section().reading {
                (outcome.checks.shapes_mut()).for_each(|it| it.reading = Some(reading.clone()));
            }
            run.checks.append(outcome.checks);
            run.shown.append(outcome.shown);
            run.faults.extend(outcome.faults);
        }
        run.checks
            .extend(untested(spec).filter(|check| options.selects(&check.id)));
        run.checks.extend(findings::unmatched(spec));
        run.warnings.extend(spec.warnings.iter().cloned());
        run.specs.push(described);
    }
    run.only = options
        .only
        .iter()
        .map(|glob| glob.text().to_owned())
        .collect();
    run.locked = options.locked;
    run.settle();
}

fn untested(spec: &Spec) -> impl Iterator<Item = Check> {
    spec.untested.iter().map(|part| {
        let (id, file) = (spec.id(&part.name), spec.source.file.clone());
        let mut check = Check::new(id, Kind::Untested, file, Some(part.span.line));
        check.conclude(Verdict::Untested, &part.reason);
        check
    })
}

/// Gives `take` every request that a `one_round` run without shrinking can make of the pricer called
/// `name`, or else of the `variant`'s, whether or not there is a snapshot: in the plan's order, and
/// with repeats.
pub(crate) fn requests(
    suite: &Suite,
    name: &str,
    variant: Option<&str>,
    options: &Options,
    take: &mut (dyn FnMut(&Request) + Send),
) -> Result<(), Diagnostic> {
    let is_asked = |leg: &Leg| leg.pricer.as_deref().filter(|it| *it != name) == variant;
    let options = Options {
        one_round: true,
        asks_only: Some(&is_asked),
        shrink: false,
        ..options.clone()
    };
    let ignore = &mut |_: &Request| ();
    let (asked, ignored) = (Listener(Mutex::new(take)), Listener(Mutex::new(ignore)));
    let legs = suite
        .specs
        .iter()
        .flat_map(Spec::sections)
        .flat_map(|section| &section.program.legs);
    let listener = |name| if name == variant { &asked } else { &ignored } as &dyn Pricer;
    let names = legs.filter_map(|leg| leg.pricer.as_deref());
    let others = names.map(|name| (name.to_owned(), listener(Some(name))));
    let pricers = Pricers {
        chosen: listener(None),
        name: name.to_owned(),
        others: others.collect(),
    };
    let tasks = plan::tasks(suite, &pricers, &options)?;
    // On one thread the requests come in the same order every time.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let pool = pool.map_err(|error| Diagnostic::new(format!("cannot start a thread: {error}")))?;
    // Under another seed, the gaps that a snapshot pins need samples of their own.
    let folder = (options.snapshots.as_deref()).filter(|_| options.seed != SNAPSHOT_SEED);
    let (stored, empty) = (snapshot::read_all(suite, folder)?, Snapshot::default());
    let ask = |task: &Task| {
        let snapshot = stored.get(&*task.spec.name).unwrap_or(&empty);
        drop(task.perform(&pricers, &options, Some(snapshot), &|| ()));
    };
    pool.install(|| tasks.iter().for_each(ask));
    Ok(())
}

/// Passes on each request and answers none.
struct Listener<'a>(Mutex<&'a mut (dyn FnMut(&Request) + Send)>);

impl Pricer for Listener<'_> {
    fn identity(&self) -> Identity {
        Identity::default()
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        let mut take = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        requests.iter().for_each(&mut *take);
        Ok(vec![Err(Refusal::new("")); requests.len()])
    }
}
