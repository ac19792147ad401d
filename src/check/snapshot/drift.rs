//! Compares what a run observed with the snapshot, table by table.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::{Snapshot, path_of};
use crate::check::job::Outcome;
use crate::check::plan::Task;
use crate::check::{Options, cell};
use crate::disk;
use crate::run::{Check, Kind, Moved, Verdict};
use crate::spec::Spec;
use crate::spec::expr::Halt;
use crate::value::text::{counted, significant};
use crate::value::{Allowance, Value};

/// How many moved values a check lists.
const MOST_LISTED: usize = 10;

const ACCEPT: &str = "if that is intended, run `tieout accept --reason …`";

/// The snapshot values of one table or property as they are now.
pub(in crate::check) struct Observed {
    values: BTreeMap<String, Value>,
    partial: bool,
    /// What spoils the values, and whether a check has reported it.
    trouble: Option<(Halt, bool)>,
}

/// How one table or property differs from its snapshot.
#[derive(Default)]
pub(super) struct Changes {
    /// Worst first.
    pub(super) moved: Vec<Moved>,
    pub(super) lost: Vec<Moved>,
    pub(super) added: Vec<(String, Value)>,
    compared: usize,
    trouble: Option<(Halt, bool)>,
}

/// Takes the snapshot values of one spec out of the outcomes, by section.
pub(in crate::check) fn observed<'a>(
    spec: &Spec,
    tasks: &[Task<'a>],
    outcomes: &mut [Outcome],
) -> BTreeMap<&'a str, Observed> {
    let own = tasks
        .iter()
        .zip(outcomes)
        .filter(|(task, _)| task.spec.name == spec.name);
    own.map(|(task, outcome)| {
        let reported = outcome.checks.iter().any(|check| check.verdict.is_red());
        let observed = Observed {
            values: std::mem::take(&mut outcome.observed).into_iter().collect(),
            partial: outcome.partial,
            trouble: outcome.trouble.clone().map(|halt| (halt, reported)),
        };
        (&*task.section().name, observed)
    })
    .collect()
}

/// The changes in each section that was run, and in each that the spec has lost.
pub(super) fn changes(
    spec: &Spec,
    stored: &Snapshot,
    observed: BTreeMap<&str, Observed>,
    options: &Options,
) -> BTreeMap<String, Changes> {
    let existing: BTreeSet<&str> = spec.sections().map(|section| &*section.name).collect();
    let mut all: BTreeMap<String, Changes> = BTreeMap::new();
    for (key, was) in &stored.values {
        let section = key.split('/').next().unwrap_or_default();
        let is_lost = match observed.get(section) {
            Some(now) if now.trouble.is_some() || now.values.contains_key(key) => false,
            Some(now) if now.partial => !options.one_round && options.selects(&spec.id(key)),
            Some(_) => true,
            None => !existing.contains(section) && options.selects(&spec.id(key)),
        };
        if is_lost {
            let (key, was) = (key.clone(), was.clone());
            all.entry(section.to_owned()).or_default().lost.push(Moved {
                key,
                was,
                now: None,
            });
        }
    }
    for (
        section,
        Observed {
            values, trouble, ..
        },
    ) in observed
    {
        let changes = all.entry(section.to_owned()).or_default();
        changes.compared = values.len();
        for (key, now) in values.into_iter().filter(|_| trouble.is_none()) {
            match stored.values.get(&key) {
                Some(was) if within(&spec.drift, was, &now) => {}
                Some(was) => changes.moved.push(Moved {
                    key,
                    was: was.clone(),
                    now: Some(now),
                }),
                None => changes.added.push((key, now)),
            }
        }
        changes
            .moved
            .sort_by(|a, b| b.relative().total_cmp(&a.relative()));
        changes.trouble = trouble;
    }
    all
}

fn within(allowance: &Allowance, was: &Value, now: &Value) -> bool {
    match (was, now) {
        (Value::Number(was), Value::Number(now)) => allowance.allows(*was, *now),
        (Value::List(was), Value::List(now)) => {
            was.len() == now.len()
                && was
                    .iter()
                    .zip(now)
                    .all(|(was, now)| within(allowance, was, now))
        }
        (Value::Map(was), Value::Map(now)) => {
            let same = |(name, was)| now.get(name).is_some_and(|now| within(allowance, was, now));
            was.len() == now.len() && was.iter().all(same)
        }
        _ => was == now,
    }
}

/// One check for each table and property, or one for the spec if it has no snapshot.
pub(in crate::check) fn judge(
    spec: &Spec,
    stored: Option<&Snapshot>,
    observed: BTreeMap<&str, Observed>,
    folder: &Path,
    options: &Options,
) -> Vec<Check> {
    let file: std::sync::Arc<str> = disk::shown(&path_of(folder, &spec.name)).into();
    let new_check = |local: &str| Check::new(spec.id(local), Kind::Snapshot, file.clone(), None);
    let Some(stored) = stored else {
        let mut check = new_check("@snapshot");
        conclude_missing(
            &mut check,
            "there is no snapshot, so drift goes unnoticed",
            options,
        );
        return Vec::from_iter((!observed.is_empty()).then_some(check));
    };
    let mut checks = Vec::new();
    for (section, changes) in changes(spec, stored, observed, options) {
        let mut check = new_check(&format!("{section}/@snapshot"));
        match changes.trouble {
            Some((_, true)) => {
                check.conclude(Verdict::Untested, "not compared, for lack of valid prices");
            }
            Some((halt, false)) => cell::conclude_halted(&mut check, &halt),
            None if !changes.moved.is_empty() || !changes.lost.is_empty() => {
                conclude_drift(&mut check, changes)
            }
            None if !changes.added.is_empty() => {
                let message = format!(
                    "the snapshot lacks {}",
                    counted(changes.added.len(), "value")
                );
                conclude_missing(&mut check, &message, options);
            }
            None if changes.compared == 0 => continue,
            None => {}
        }
        checks.push(check);
    }
    checks
}

fn conclude_missing(check: &mut Check, message: &str, options: &Options) {
    let verdict = if options.locked {
        Verdict::Fail
    } else {
        Verdict::Untested
    };
    check.conclude(verdict, message).help = Some("run `tieout accept --reason …`".to_owned());
}

fn conclude_drift(check: &mut Check, changes: Changes) {
    let mut parts = Vec::new();
    if let Some(worst) = changes.moved.first().map(Moved::relative) {
        let size = worst
            .is_finite()
            .then(|| format!(", by up to {} of their size", significant(worst, 2)));
        let total = counted(changes.compared, "value");
        parts.push(format!(
            "{} of {total} moved{}",
            changes.moved.len(),
            size.unwrap_or_default()
        ));
    }
    if !changes.lost.is_empty() {
        parts.push(format!(
            "the spec no longer checks {}",
            counted(changes.lost.len(), "value")
        ));
    }
    let detail = check.conclude(Verdict::Fail, parts.join("; "));
    let (moved, lost) = (changes.moved.into_iter(), changes.lost.into_iter());
    detail.moved = moved
        .take(MOST_LISTED)
        .chain(lost.take(MOST_LISTED))
        .collect();
    detail.help = Some(ACCEPT.to_owned());
}
