//! The whole comparison of two runs.

use serde::Serialize;

use super::changes::{Weakened, change};
use super::checks::{has_moved, pairs};
use super::specs::Specs;
use super::{options, pricers, released};
use crate::run::{Change, Check, Run, relative_change};
use crate::value::Value;

/// Below this size, a value that has no tolerance is taken for zero.
const NEGLIGIBLE: f64 = 1e-9;

/// Its JSON is a public format.
#[derive(Debug, Serialize)]
pub(crate) struct Difference {
    format: u32,
    /// What differs about the runs as wholes: verdict, pricer, seed, date, commit.
    pub(super) runs: Vec<Change>,
    pub(crate) weakened: Vec<Change>,
    /// A check that is new counts if it is red.
    pub(crate) verdicts: Vec<Change>,
    /// Drift that was accepted, then cells, worst first.
    pub(crate) moved: Vec<Change>,
    /// How many checks only the later run has.
    pub(super) added: usize,
    /// How many checks only the earlier run has.
    pub(super) removed: usize,
}

impl Difference {
    pub(crate) fn between(before: &Run, after: &Run) -> Self {
        let [was, now] = released::comparable_specs(before, after);
        let mut specs = Specs::new(&was, &now);
        let mut difference = Self {
            format: 1,
            runs: runs(before, after),
            weakened: Vec::new(),
            verdicts: Vec::new(),
            moved: specs.accepted(),
            added: 0,
            removed: 0,
        };
        let mut moved = Vec::new();
        for (id, was, now) in pairs(&before.checks, &after.checks) {
            let (id, was, now) = (&*id, was.as_ref(), now.as_ref());
            specs.add(was, now);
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
                moved.push((size_of_move(was, now), entry));
            }
        }
        for (id, was, now) in pairs(&before.shown, &after.shown) {
            if let Some((was, now)) = was.zip(now).filter(|(was, now)| has_moved(was, now)) {
                let entry = change(&id, "shown", was.actual.as_ref(), now.actual.as_ref());
                moved.push((size_of_move(&was, &now), entry));
            }
        }
        moved.sort_by(|a, b| b.0.total_cmp(&a.0));
        (difference.moved).extend(moved.into_iter().map(|(_, entry)| entry));

        let mut found = Weakened::default();
        let is_failure_gone = specs.is_failure_gone() || after.faults.len() < before.faults.len();
        options::compare(before, after, is_failure_gone, &mut found);
        pricers::compare(before, after, &specs.names(), is_failure_gone, &mut found);
        specs.compare(&before.pricer, &after.pricer, &mut found);
        difference.weakened = found.0;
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
    for was in &before.specs {
        let Some(now) = after.specs.iter().find(|it| it.name == was.name) else {
            continue;
        };
        let [old, new] = [was, now].map(|it| it.validation.iter().flat_map(|it| &it.sections));
        for (heading, text) in old {
            if new.clone().any(|it| it.0 == *heading && it.1 != *text) {
                let id = format!("{}/@validation", was.name);
                changes.push(change(&id, "edited section", None, Some(heading)));
            }
        }
    }
    let (before, after) = (&before.pricer, &after.pricer);
    for (kind, before, after) in [
        ("pricer file", &before.files, &after.files),
        ("pricer package", &before.packages, &after.packages),
    ] {
        for (name, was) in before {
            if let Some(now) = after.get(name).filter(|now| *now != was) {
                changes.push(change(kind, name, Some(was), Some(now)));
            }
        }
    }
    changes
}

/// A move in units of the check's tolerance, so that rounding at zero and the noise of a
/// simulation rank low. Without a tolerance, it is a share of the value.
fn size_of_move(was: &Check, now: &Check) -> f64 {
    let tolerance = was.tolerance.filter(|size| *size > 0.0);
    let size = match (&was.actual, &now.actual) {
        (Some(Value::Number(was)), Some(Value::Number(now))) => {
            (now - was).abs() / tolerance.unwrap_or(was.abs().max(NEGLIGIBLE))
        }
        (Some(was), Some(now)) => relative_change(was, now),
        _ => f64::INFINITY,
    };
    if size.is_nan() { f64::INFINITY } else { size }
}
