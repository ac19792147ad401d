//! How one run differs from another: in values, in verdicts, and in what its specs ask.
//!
//! An edit counts as weakening unless it is known to leave a check at least as hard to pass.

mod findings;
mod properties;
mod setup;
mod specs;
mod tables;
mod text;

use std::cmp::Ordering;
use std::fmt::Display;

use serde::Serialize;

use crate::run::{Change, Check, Moved, Run};
use crate::value::Value;
pub(crate) use text::lines;
pub(super) use text::listed;

/// Its JSON is a public format.
#[derive(Debug, Serialize)]
pub(crate) struct Difference {
    format: u32,
    /// What differs about the runs as wholes: verdict, pricer, seed, date, commit.
    runs: Vec<Change>,
    pub(crate) weakened: Vec<Change>,
    /// A check that is new counts if it is red.
    pub(crate) verdicts: Vec<Change>,
    /// Drift that was accepted, then cells, worst first.
    pub(crate) moved: Vec<Change>,
    /// How many checks only the later run has.
    added: usize,
    /// How many checks only the earlier run has.
    removed: usize,
}

impl Difference {
    pub(crate) fn between(before: &Run, after: &Run) -> Self {
        let mut difference = Self {
            format: 1,
            runs: runs(before, after),
            weakened: specs::weakened(before, after),
            verdicts: Vec::new(),
            moved: specs::accepted(before, after),
            added: 0,
            removed: 0,
        };
        let mut moved = Vec::new();
        for (id, was, now) in pairs(&before.checks, &after.checks) {
            let Some(now) = now else {
                difference.removed += 1;
                continue;
            };
            difference.added += usize::from(was.is_none());
            if was.map_or(now.verdict.is_red(), |was| was.verdict != now.verdict) {
                let was = was.map(|was| was.verdict);
                (difference.verdicts).push(change(id, "", was, Some(now.verdict)));
            }
            if let Some(was) = was.filter(|was| has_moved(was, now)) {
                let entry = change(id, "", was.actual.as_ref(), now.actual.as_ref());
                moved.push((relative_move(was, now), entry));
            }
        }
        moved.sort_by(|a, b| b.0.total_cmp(&a.0));
        (difference.moved).extend(moved.into_iter().map(|(_, entry)| entry));
        difference
    }
}

fn runs(before: &Run, after: &Run) -> Vec<Change> {
    let facts = |run: &Run| {
        let commit = (run.provenance.as_ref())
            .map(|it| format!("{}{}", it.commit, if it.dirty { ", dirty" } else { "" }));
        [
            ("verdict", Some(run.verdict.to_string())),
            ("pricer", Some(run.pricer.to_string())),
            ("seed", Some(run.seed.to_string())),
            ("as of", Some(run.as_of.to_string())),
            ("tieout", Some(run.tieout.clone())),
            ("commit", commit),
        ]
    };
    let facts = facts(before).into_iter().zip(facts(after));
    let facts = facts.filter(|((_, was), (_, now))| was.is_some() && now.is_some() && was != now);
    let mut changes: Vec<Change> = facts
        .map(|((name, was), (_, now))| change(name, "", was, now))
        .collect();
    for (file, was) in &before.pricer.files {
        if let Some(now) = after.pricer.files.get(file).filter(|now| *now != was) {
            changes.push(change("pricer file", file, Some(was), Some(now)));
        }
    }
    changes
}

/// Every id of two sorted lists, with its check in each.
pub(super) fn pairs<'a>(
    before: &'a [Check],
    after: &'a [Check],
) -> impl Iterator<Item = (&'a str, Option<&'a Check>, Option<&'a Check>)> {
    let (mut before, mut after) = (before.iter().peekable(), after.iter().peekable());
    std::iter::from_fn(move || {
        let order = match (before.peek(), after.peek()) {
            (Some(was), Some(now)) => was.id.cmp(&now.id),
            (Some(_), None) => Ordering::Less,
            (None, _) => Ordering::Greater,
        };
        let was = before.next_if(|_| order.is_le());
        let now = after.next_if(|_| order.is_ge());
        Some((&*was.or(now)?.id, was, now))
    })
}

/// A change from `before` to `after`, either of which may be absent.
pub(super) fn change<T: Display>(
    id: &str,
    what: &str,
    before: Option<T>,
    after: Option<T>,
) -> Change {
    let text = |side: Option<T>| side.map(|it| it.to_string()).unwrap_or_default();
    Change {
        id: id.to_owned(),
        what: what.to_owned(),
        before: text(before),
        after: text(after),
    }
}

/// Values are compared as text if they are unequal, since NaN equals nothing.
pub(super) fn has_moved(was: &Check, now: &Check) -> bool {
    let text = |check: &Check| check.actual.as_ref().map(Value::to_string);
    was.actual != now.actual && text(was) != text(now)
}

fn relative_move(was: &Check, now: &Check) -> f64 {
    let moved = Moved {
        key: String::new(),
        was: was.actual.clone().unwrap_or(Value::None),
        now: now.actual.clone(),
    };
    moved.relative()
}

/// The ways in which checks were weakened.
#[derive(Default)]
struct Weakened(Vec<Change>);

impl Weakened {
    fn add(&mut self, id: &str, what: &str, before: impl Display, after: impl Display) {
        let (before, after) = (before.to_string(), after.to_string());
        self.0.push(change(id, what, Some(before), Some(after)));
    }
}
