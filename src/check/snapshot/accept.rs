//! Approves drift: the only code that writes a snapshot.

use std::path::{Path, PathBuf};

use super::changes::{self, Changes};
use super::{Snapshot, file};
use crate::check::job::SNAPSHOT_SEED;
use crate::check::{Options, Pricers, plan, runner};
use crate::disk::{self, Staged};
use crate::run::{Acceptance, Moved, Run, relative_change};
use crate::spec::Suite;
use crate::value::Diagnostic;

/// How many of the values that went too far are listed.
const MOST_LISTED: usize = 10;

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
    /// Nothing was written: so many values went beyond `up_to`, and these, keyed by id, furthest.
    TooFar(usize, Vec<Moved>),
}

/// Stores the selected values in `folder`: all of them, or none.
///
/// The pricers are ended first, to hear of one that fails as it exits.
pub(crate) fn accept(
    suite: &Suite,
    pricers: &Pricers,
    options: &Options,
    folder: &Path,
    approval: &Approval,
) -> Result<Accepted, Diagnostic> {
    let options = &Options {
        seed: SNAPSHOT_SEED,
        shrink: false,
        ..options.clone()
    };
    let tasks = plan::tasks(suite, pricers, options)?;
    let _lock = disk::lock(folder)?;
    let mut stored = file::read_all(suite, Some(folder))?;
    for spec in &suite.specs {
        let snapshot = stored.entry(&spec.name).or_default();
        snapshot.path = file::path_of(folder, &spec.name);
    }
    let mut outcomes = runner::perform(&tasks, pricers, options, &stored);
    let sound = outcomes.iter().all(|outcome| outcome.trouble.is_none());
    let (mut updated, mut too_far, mut furthest) = (Vec::new(), 0, Vec::new());
    for spec in &suite.specs {
        let mut snapshot = stored.remove(&*spec.name).unwrap_or_default();
        let before = (!snapshot.accepted.is_empty()).then(|| snapshot.digest());
        let mut changes = changes::by_section(spec, &snapshot, (&tasks, &mut outcomes), options);
        // Once a snapshot holds gaps it must hold them all, which a filtered run cannot supply.
        snapshot.predates_gaps &= !options.only.is_empty();
        for changes in changes.values_mut().filter(|_| snapshot.predates_gaps) {
            changes.forget_new_gaps();
        }
        for (changes, most) in changes
            .values()
            .filter_map(|it| Some((it, approval.up_to?)))
        {
            // Losses are the furthest of all, and moves come worst first.
            let beyond = || {
                (changes.losses(&snapshot).chain(changes.moves(&snapshot)))
                    .take_while(|moved| moved.relative() > most)
            };
            too_far += beyond().count();
            furthest.extend(beyond().take(MOST_LISTED).map(|moved| Moved {
                key: spec.id(&moved.key),
                ..moved
            }));
        }
        let mut entry = Acceptance {
            date: options.as_of,
            by: approval.by.clone(),
            reason: approval.reason.clone(),
            pricer: pricers.chosen.identity().to_string(),
            added: 0,
            changed: 0,
            removed: 0,
            worst: None,
            before,
            after: None,
        };
        apply(changes.into_values(), &mut snapshot, &mut entry);
        if entry.added + entry.changed + entry.removed > 0 {
            snapshot.spec = disk::relative(folder, &spec.path);
            entry.after = Some(snapshot.digest());
            snapshot.accepted.push(entry);
            updated.push(snapshot);
        }
    }
    let orphans = file::orphans(suite, folder, options);
    for orphan in orphans.iter().filter(|_| approval.up_to.is_some()) {
        let (key, was) = (disk::shown(&orphan.path), "a snapshot".into());
        too_far += 1;
        furthest.push(Moved {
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
    run.faults = pricers.finish();
    runner::assemble(&mut run, suite, (&tasks, outcomes), pricers, options);
    if !sound || !run.faults.is_empty() || run.incomplete {
        return Ok(Accepted::Unsound(run));
    }
    if too_far > 0 {
        furthest.sort_by(|a, b| b.relative().total_cmp(&a.relative()));
        furthest.truncate(MOST_LISTED);
        return Ok(Accepted::TooFar(too_far, furthest));
    }
    Ok(Accepted::Written(store(updated, orphans)?, run))
}

fn apply(all: impl Iterator<Item = Changes>, snapshot: &mut Snapshot, entry: &mut Acceptance) {
    let (mut lost, mut added) = (Vec::new(), Vec::new());
    for changes in all {
        entry.added += changes.added.len();
        entry.changed += changes.moved.len();
        entry.removed += changes.lost.len();
        for (position, now) in changes.moved {
            let size = relative_change(&snapshot.values[position].1, &now);
            if size.is_finite() {
                entry.worst = Some(entry.worst.map_or(size, |worst| worst.max(size)));
            }
            snapshot.values.set(position, now);
        }
        lost.extend(changes.lost);
        added.push(changes.added);
    }
    snapshot.values.exchange(lost, added);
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
