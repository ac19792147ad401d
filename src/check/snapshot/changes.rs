//! What moved, was added and was lost since a spec's snapshot, section by section.

use std::collections::{BTreeMap, BTreeSet};

use super::values::{self, Entry};
use super::{Observed, Snapshot};
use crate::check::job::Outcome;
use crate::check::plan::{Subject, Task};
use crate::check::{Options, table};
use crate::run::{Moved, relative_change};
use crate::spec::Spec;
use crate::spec::expr::EvalError;
use crate::value::Value;

/// How one table or property differs from the snapshot, whose values it names by position.
#[derive(Default)]
pub(super) struct Changes {
    /// Worst first.
    pub(super) moved: Vec<(usize, Value)>,
    pub(super) lost: Vec<usize>,
    pub(super) added: Vec<Entry>,
    /// The stored values that were compared, moved or not.
    pub(super) met: Vec<usize>,
    /// What spoils the values, and whether a check has reported it. With one, the rest is empty.
    pub(super) trouble: Option<(EvalError, bool)>,
}

impl Changes {
    fn of(outcome: &mut Outcome, stored: &Snapshot) -> Self {
        let Observed {
            mut met,
            mut moved,
            mut added,
        } = std::mem::take(&mut outcome.observed);
        if let Some(error) = outcome.trouble.clone() {
            let reported = outcome.checks.all().count(|it| it.verdict.is_red()) > 0;
            return Self {
                trouble: Some((error, reported)),
                ..Self::default()
            };
        }
        // Two claims of one property may be observed at the same point.
        met.sort_unstable();
        met.dedup();
        moved.sort_unstable_by_key(|(position, _)| *position);
        moved.dedup_by_key(|(position, _)| *position);
        values::sort(&mut added);
        added.dedup_by(|a, b| a.0 == b.0);
        // A change is never negative, so its bits are in its order.
        moved.sort_by_cached_key(|(position, now)| {
            std::cmp::Reverse(relative_change(&stored.values[*position].1, now).to_bits())
        });
        Self {
            moved,
            added,
            met,
            ..Self::default()
        }
    }

    /// Leaves out the gaps that are new, and tells whether there were any.
    pub(super) fn forget_new_gaps(&mut self) -> bool {
        let count = self.added.len();
        self.added.retain(|(key, _)| !values::is_gap(key));
        self.added.len() < count
    }

    /// The values that moved, worst first.
    pub(super) fn moves(&self, stored: &Snapshot) -> impl Iterator<Item = Moved> {
        (self.moved.iter()).map(|(position, now)| described(stored, *position, Some(now)))
    }

    pub(super) fn losses(&self, stored: &Snapshot) -> impl Iterator<Item = Moved> {
        (self.lost.iter()).map(|position| described(stored, *position, None))
    }
}

fn described(stored: &Snapshot, position: usize, now: Option<&Value>) -> Moved {
    let (key, was) = &stored.values[position];
    let (mut key, mut was, mut now) = (key.to_string(), was, now);
    // A whole schedule is too long to read, so the entry that moved most stands for it.
    while let Some((step, old, new)) = now.and_then(|now| furthest_part(was, now)) {
        key += &step;
        (was, now) = (old, Some(new));
    }
    Moved {
        key,
        was: was.clone(),
        now: now.cloned(),
    }
}

/// The field or entry that moved most, of two maps or lists of maps with the same shape.
fn furthest_part<'v>(was: &'v Value, now: &'v Value) -> Option<(String, &'v Value, &'v Value)> {
    let parts: Vec<_> = match (was, now) {
        (Value::List(was), Value::List(now))
            if was.len() == now.len() && matches!(was.first(), Some(Value::Map(_))) =>
        {
            let pairs = std::iter::zip(was, now).enumerate();
            pairs
                .map(|(at, (was, now))| (format!("[{at}]"), was, now))
                .collect()
        }
        (Value::Map(was), Value::Map(now)) if was.len() == now.len() => {
            let pair = |(name, was)| Some((format!(".{name}"), was, now.get(name)?));
            was.iter().map(pair).collect::<Option<_>>()?
        }
        _ => return None,
    };
    let size = |(_, was, now): &(String, &Value, &Value)| relative_change(was, now);
    (parts.into_iter().rev()).max_by(|a, b| size(a).total_cmp(&size(b)))
}

/// The changes in each section of `spec` that was run, and in each that the spec has lost.
///
/// What the outcomes have observed is taken out of them.
pub(super) fn by_section(
    spec: &Spec,
    stored: &Snapshot,
    (tasks, outcomes): (&[Task], &mut [Outcome]),
    options: &Options,
) -> BTreeMap<String, Changes> {
    let mut performed: BTreeMap<&str, (&Task, &mut Outcome)> = std::iter::zip(tasks, outcomes)
        .filter(|(task, _)| task.spec.name == spec.name)
        .map(|(task, outcome)| (&*task.section().name, (task, outcome)))
        .collect();
    let mut all: BTreeMap<String, Changes> = (performed.iter_mut())
        .map(|(name, (_, outcome))| ((*name).to_owned(), Changes::of(outcome, stored)))
        .collect();
    let mut is_met = vec![false; stored.values.len()];
    for position in all.values().flat_map(|changes| &changes.met) {
        is_met[*position] = true;
    }
    let existing: BTreeSet<&str> = spec.sections().map(|section| &*section.name).collect();
    for position in (0..is_met.len()).filter(|position| !is_met[*position]) {
        let key = &stored.values[position].0;
        let section = key.split('/').next().unwrap_or_default();
        let is_lost = match performed.get(section) {
            Some((_, outcome)) if outcome.trouble.is_some() => false,
            Some((_, outcome)) if outcome.partial => options.selects(&spec.id(key)),
            Some(_) => true,
            None => !existing.contains(section) && options.selects(&spec.id(key)),
        };
        if is_lost {
            let changes = all.entry(section.to_owned()).or_default();
            changes.lost.push(position);
        }
    }
    for (section, changes) in all.iter_mut().filter(|(_, it)| !it.lost.is_empty()) {
        if let Some((task, _)) = performed.get(&**section).filter(|(_, it)| it.partial) {
            spare_left_out(&mut changes.lost, task, stored);
        }
    }
    all
}

/// A value is not lost if a check that was left out of the run still uses it.
fn spare_left_out(lost: &mut Vec<usize>, task: &Task, stored: &Snapshot) {
    let Subject::Table(table, _) = task.subject else {
        return lost.clear();
    };
    let keys = table::snapshot_keys(table);
    let mut used: Vec<usize> = keys
        .filter_map(|key| stored.values.position(&key))
        .collect();
    used.sort_unstable();
    lost.retain(|position| used.binary_search(position).is_err());
}
