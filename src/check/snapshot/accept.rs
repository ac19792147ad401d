//! Approves drift: the only code that writes a snapshot.

use std::path::{Path, PathBuf};

use super::drift::{self, Changes};
use super::{Snapshot, file};
use crate::check::job::SNAPSHOT_SEED;
use crate::check::{Options, Pricers, plan, runner};
use crate::disk::{self, Staged};
use crate::pricer::Fault;
use crate::run::{Acceptance, Moved, Run};
use crate::spec::Suite;
use crate::value::Diagnostic;

/// Who accepts, why, and how much.
pub(crate) struct Approval {
    by: String,
    reason: String,
    /// The largest relative move to accept. With one, no value may be lost.
    up_to: Option<f64>,
}

impl Approval {
    pub(crate) fn new(by: &str, reason: &str, up_to: Option<f64>) -> Result<Self, Diagnostic> {
        let (by, reason) = (by.trim().to_owned(), reason.trim().to_owned());
        if by.is_empty() || reason.is_empty() {
            return Err(
                Diagnostic::new("a snapshot records who accepted it and why")
                    .help("give `--by NAME` and `--reason TEXT`, and leave neither blank"),
            );
        }
        Ok(Self { by, reason, up_to })
    }
}

pub(crate) enum Accepted {
    /// The files that changed, each with its new entry or `None` if it was dropped; and the run.
    Written(Vec<(PathBuf, Option<Acceptance>)>, Box<Run>),
    /// Nothing was written: the pricer failed, or gave an invalid value.
    Unsound(Box<Run>),
    /// Nothing was written: these values, keyed by id, went beyond `up_to`.
    TooFar(Vec<Moved>),
}

/// Stores the selected values in `folder`: all of them, or none.
///
/// `finish` is called once pricing is over, to hear of a pricer that fails as it exits.
pub(crate) fn accept(
    suite: &Suite,
    pricers: &Pricers,
    options: &Options,
    folder: &Path,
    approval: &Approval,
    finish: &dyn Fn() -> Vec<Fault>,
) -> Result<Accepted, Diagnostic> {
    let options = &Options {
        seed: SNAPSHOT_SEED,
        shrink: false,
        ..options.clone()
    };
    let tasks = plan::tasks(suite, pricers, options)?;
    let _lock = disk::lock(folder)?;
    let mut stored = file::read_all(suite, Some(folder))?;
    let mut outcomes = runner::perform(&tasks, pricers, options, &|_| true);
    let sound = outcomes.iter().all(|outcome| outcome.trouble.is_none());
    let (mut updated, mut too_far) = (Vec::new(), Vec::new());
    for spec in &suite.specs {
        let mut snapshot = stored
            .remove(&*spec.name)
            .unwrap_or_else(|| Snapshot::empty(spec, folder));
        let observed = drift::observed(spec, &tasks, &mut outcomes);
        let changes: Vec<Changes> = drift::changes(spec, &snapshot, observed, options)
            .into_values()
            .collect();
        let gone_or_moved = changes
            .iter()
            .flat_map(|it| it.moved.iter().chain(&it.lost));
        let beyond = gone_or_moved
            .filter(|moved| approval.up_to.is_some_and(|most| moved.relative() > most));
        too_far.extend(beyond.map(|moved| Moved {
            key: spec.id(&moved.key),
            ..moved.clone()
        }));
        let mut entry = Acceptance {
            date: options.as_of,
            by: approval.by.clone(),
            reason: approval.reason.clone(),
            pricer: pricers.chosen.identity().to_string(),
            added: 0,
            changed: 0,
            removed: 0,
            worst: None,
        };
        changes
            .into_iter()
            .for_each(|changes| apply(changes, &mut snapshot, &mut entry));
        if entry.added + entry.changed + entry.removed > 0 {
            snapshot.spec = disk::relative(folder, &spec.path);
            snapshot.accepted.push(entry);
            updated.push(snapshot);
        }
    }
    let orphans = file::orphans(suite, folder, options);
    for orphan in orphans.iter().filter(|_| approval.up_to.is_some()) {
        let (key, was) = (disk::shown(&orphan.path), "a snapshot".into());
        too_far.push(Moved {
            key,
            was,
            now: None,
        });
    }
    let mut run = Box::new(Run::new(
        pricers.chosen.identity(),
        options.as_of,
        options.seed,
    ));
    run.faults = finish();
    runner::assemble(&mut run, suite, (&tasks, outcomes), pricers, options);
    if !sound || !run.faults.is_empty() {
        return Ok(Accepted::Unsound(run));
    }
    if !too_far.is_empty() {
        too_far.sort_by(|a, b| b.relative().total_cmp(&a.relative()));
        return Ok(Accepted::TooFar(too_far));
    }
    Ok(Accepted::Written(store(updated, orphans)?, run))
}

fn apply(changes: Changes, snapshot: &mut Snapshot, entry: &mut Acceptance) {
    entry.added += changes.added.len();
    entry.changed += changes.moved.len();
    entry.removed += changes.lost.len();
    let sizes = changes
        .moved
        .iter()
        .map(Moved::relative)
        .filter(|size| size.is_finite());
    entry.worst = sizes.chain(entry.worst).reduce(f64::max);
    for Moved { key, now, .. } in changes.moved.into_iter().chain(changes.lost) {
        match now {
            Some(now) => snapshot.values.insert(key, now),
            None => snapshot.values.remove(&key),
        };
    }
    snapshot.values.extend(changes.added);
}

/// Every new file is on disk before any takes its place, so a full disk changes nothing.
fn store(
    updated: Vec<Snapshot>,
    orphans: Vec<Snapshot>,
) -> Result<Vec<(PathBuf, Option<Acceptance>)>, Diagnostic> {
    let stage = |snapshot: &Snapshot| Staged::new(&snapshot.path, |out| snapshot.write(out));
    let staged: Vec<Staged> = updated.iter().map(stage).collect::<Result<_, _>>()?;
    staged.into_iter().try_for_each(Staged::commit)?;
    for Snapshot { path, .. } in &orphans {
        std::fs::remove_file(path).map_err(|error| Diagnostic::io("remove", path, &error))?;
    }
    let written = updated
        .into_iter()
        .map(|mut snapshot| (snapshot.path, snapshot.accepted.pop()));
    Ok(written
        .chain(orphans.into_iter().map(|orphan| (orphan.path, None)))
        .collect())
}
