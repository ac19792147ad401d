//! Weakening of a run or a spec as a whole, and the walk through its parts.

use super::{Weakened, change, findings, pairs, properties, tables};
use crate::run::{Change, Check, Kind, Run, SpecOutline, Verdict};
use crate::value::Allowance;
use crate::value::text::counted;

/// One spec in two runs.
pub(super) struct Versions<'a> {
    pub(super) before: &'a Run,
    pub(super) after: &'a Run,
    pub(super) was: &'a SpecOutline,
    pub(super) now: &'a SpecOutline,
}

impl Versions<'_> {
    pub(super) fn id(&self, section: &str) -> String {
        format!("{}/{section}", self.was.name)
    }
}

pub(super) fn is_wider(was: Allowance, now: Allowance) -> bool {
    now.abs > was.abs || now.rel > was.rel
}

pub(super) fn weakened(before: &Run, after: &Run) -> Vec<Change> {
    let mut found = Weakened::default();
    options(before, after, &mut found);
    for was in &before.specs {
        let Some(now) = same_spec(after, was) else {
            let checks = counted(before.below(&was.name).len(), "check");
            found.add(&was.name, "dropped spec", checks, "");
            continue;
        };
        let spec = Versions {
            before,
            after,
            was,
            now,
        };
        sections(&spec, &mut found);
        findings::compare(&spec, &mut found);
        snapshots(&spec, &mut found);
    }
    found.0
}

/// The drift that was accepted between the runs.
pub(super) fn accepted(before: &Run, after: &Run) -> Vec<Change> {
    let mut changes = Vec::new();
    for was in &before.specs {
        let now = same_spec(after, was).map_or(&[][..], |now| &now.accepted);
        let since = now.strip_prefix(&was.accepted[..]).unwrap_or_default();
        for entry in since.iter().filter(|entry| entry.changed > 0) {
            let values = counted(entry.changed, "value");
            let note = format!("{values}, by {}: {}", entry.by, entry.reason);
            let id = format!("{}/@snapshot", was.name);
            changes.push(change(&id, "drift accepted", None, Some(note)));
        }
    }
    changes
}

fn same_spec<'a>(run: &'a Run, spec: &SpecOutline) -> Option<&'a SpecOutline> {
    let index = run.specs.binary_search_by(|it| it.name.cmp(&spec.name));
    index.ok().map(|index| &run.specs[index])
}

fn options(before: &Run, after: &Run, found: &mut Weakened) {
    let keeps_all = !before.only.is_empty() && before.only.iter().all(|it| after.only.contains(it));
    if !after.only.is_empty() && !keeps_all {
        let (was, now) = (before.only.join(", "), after.only.join(", "));
        found.add("--only", "new filter", was, now);
    }
    if before.locked && !after.locked {
        found.add("--locked", "missing snapshots no longer fail", "", "");
    }
    let findings = after.specs.iter().flat_map(|spec| &spec.findings);
    let mut expiries = findings.filter_map(|finding| finding.expires);
    if expiries.any(|day| (after.as_of..before.as_of).contains(&day)) {
        let what = "earlier date, which revives a waiver";
        found.add("--as-of", what, before.as_of, after.as_of);
    }
    let is_mended = |(_, was, now): (&str, Option<&Check>, Option<&Check>)| {
        was.zip(now)
            .is_some_and(|(was, now)| was.verdict == Verdict::Fail && !now.verdict.is_red())
    };
    if before.seed != after.seed && pairs(&before.checks, &after.checks).any(is_mended) {
        let what = "another seed, and a failure is gone";
        found.add("--seed", what, before.seed, after.seed);
    }
}

fn sections(spec: &Versions, found: &mut Weakened) {
    let gone = |name: &str, kind: &str, found: &mut Weakened| {
        let id = spec.id(name);
        match spec.after.find(&id).filter(|it| it.kind == Kind::Untested) {
            Some(untested) => found.add(&id, "moved to untested", "", untested.message()),
            None => found.add(&id, &format!("dropped {kind}"), "", ""),
        }
    };
    for was in &spec.was.tables {
        match spec.now.tables.iter().find(|now| now.name == was.name) {
            Some(now) => tables::compare(spec, was, now, found),
            None => gone(&was.name, "table", found),
        }
    }
    for was in &spec.was.properties {
        match spec.now.properties.iter().find(|now| now.name == was.name) {
            Some(now) => properties::compare(spec, was, now, found),
            None => gone(&was.name, "property", found),
        }
    }
    // Without its entry, a part of the source that nobody checks is no longer seen.
    for was in spec.before.below(&spec.was.name) {
        let is_gone = || spec.after.find(&was.id).is_none() && spec.after.below(&was.id).is_empty();
        if was.kind == Kind::Untested && is_gone() {
            found.add(&was.id, "no longer listed as untested", was.message(), "");
        }
    }
}

fn snapshots(spec: &Versions, found: &mut Weakened) {
    let (was, now, id) = (spec.was, spec.now, spec.id("@snapshot"));
    if is_wider(was.drift, now.drift) {
        found.add(&id, "wider drift", was.drift, now.drift);
    }
    // Each named pricer has snapshots of its own.
    if spec.before.pricer.name != spec.after.pricer.name {
        return;
    }
    if !now.accepted.starts_with(&was.accepted) {
        let entries = |spec: &SpecOutline| counted(spec.accepted.len(), "acceptance");
        let what = "snapshot deleted, or its history rewritten";
        return found.add(&id, what, entries(was), entries(now));
    }
    let checks = pairs(spec.before.below(&was.name), spec.after.below(&now.name));
    for (id, was, now) in checks {
        let Some((was, now)) = was.zip(now).filter(|(was, _)| was.kind == Kind::Snapshot) else {
            continue;
        };
        if was.verdict == Verdict::Fail && now.verdict == Verdict::Untested {
            found.add(id, "drift no longer compared", was.message(), now.message());
        }
    }
}
