//! Weakening of each spec: of its parts, its findings and its snapshot.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::once;

use super::changes::{Weakened, change};
use super::checks::SectionChecks;
use super::settings::{self, Edits, Section};
use super::{findings, pricers, properties, tables, validation};
use crate::pricer::Identity;
use crate::run::{Change, Check, SpecOutline};
use crate::value::text::counted;
use crate::value::{Definition, Setting, names_in};

/// The section of the checks that fail because a finding matches nothing.
const STALE_FINDINGS: &str = "@finding";

/// The specs of the earlier run, by name, each beside its later version.
pub(super) struct Specs<'a>(BTreeMap<&'a str, Spec<'a>>);

struct Spec<'a> {
    was: &'a SpecOutline,
    now: Option<&'a SpecOutline>,
    sections: BTreeMap<String, SectionChecks>,
}

impl<'a> Specs<'a> {
    pub(super) fn new(before: &'a [SpecOutline], after: &'a [SpecOutline]) -> Self {
        let after: BTreeMap<&str, _> = after.iter().map(|it| (&*it.name, it)).collect();
        let pair =
            |was: &'a SpecOutline| (&*was.name, Spec::new(was, after.get(&*was.name).copied()));
        Self(before.iter().map(pair).collect())
    }

    /// Takes in one check as the two runs have it.
    pub(super) fn add(&mut self, was: Option<&Check>, now: Option<&Check>) {
        let Some(check) = was.or(now) else { return };
        let Some(spec) = self.0.get_mut(check.spec()) else {
            return;
        };
        let section = check.section();
        match spec.sections.get_mut(section) {
            Some(checks) => checks.add(was, now),
            None => (spec.sections.entry(section.to_owned()).or_default()).add(was, now),
        }
    }

    pub(super) fn is_failure_gone(&self) -> bool {
        let kept = self.0.values().filter(|spec| spec.now.is_some());
        (kept.flat_map(|spec| spec.sections.values())).any(|checks| checks.gone.any)
    }

    /// Every name that the earlier specs mention.
    pub(super) fn names(&self) -> BTreeSet<&'a str> {
        let definitions = self.0.values().filter_map(|it| it.was.definition.as_ref());
        let settings = definitions.flat_map(|it| it.sections.values().chain([&it.spec]));
        let values = settings.flat_map(|settings| settings.values());
        let models = self.0.values().flat_map(|spec| {
            let tables = spec.was.tables.iter().map(|it| &*it.model);
            tables.chain(spec.was.properties.iter().map(|it| &*it.model))
        });
        (values
            .flat_map(Setting::names)
            .chain(models.flat_map(names_in)))
        .collect()
    }

    /// The drift that was accepted between the runs.
    pub(super) fn accepted(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        for Spec { was, now, .. } in self.0.values() {
            let since = now.and_then(|now| now.accepted.strip_prefix(&was.accepted[..]));
            for entry in since.into_iter().flatten().filter(|it| it.changed > 0) {
                let values = counted(entry.changed, "value");
                let note = format!("{values}, by {}: {}", entry.by, entry.reason);
                let id = format!("{}/@snapshot", was.name);
                changes.push(change(&id, "drift accepted", None, Some(note)));
            }
        }
        changes
    }

    /// Call it after every check is added. The identities are those of the two runs' pricers.
    pub(super) fn compare(self, before: &Identity, after: &Identity, found: &mut Weakened) {
        for spec in self.0.into_values() {
            let was = spec.was;
            let Some(now) = spec.now else {
                let checks = spec.sections.values().map(|it| it.counts[0]).sum();
                found.add(&was.name, "dropped spec", counted(checks, "check"), "");
                continue;
            };
            spec.compare(now, pricers::has_same_code(before, after), found);
            let id = format!("{}/@snapshot", was.name);
            if now.drift.abs > was.drift.abs || now.drift.rel > was.drift.rel {
                found.add(&id, "wider drift", was.drift, now.drift);
            }
            let is_stated = definitions(was, now).map(|it| it.spec.contains_key("drift"));
            if is_stated == [true, false] && was.drift == now.drift {
                found.add(&id, "default drift, which allows noise at zero", "", "");
            }
            // Each named pricer has snapshots of its own.
            if before.name == after.name {
                compare_snapshots(&id, was, now, found);
            }
        }
    }
}

impl<'a> Spec<'a> {
    fn new(was: &'a SpecOutline, now: Option<&'a SpecOutline>) -> Self {
        let mut sections: BTreeMap<String, SectionChecks> = BTreeMap::new();
        for table in &was.tables {
            let checks = sections.entry(table.name.clone()).or_default();
            checks.is_dropped = now.and_then(|now| now.table(&table.name)).is_none();
            checks.has_same_noise = table.outputs.values().any(|noise| !noise.is_empty())
                && now.is_some_and(|now| {
                    Section::new(definitions(was, now), &table.name).has_same_tolerance()
                });
        }
        for property in &was.properties {
            let checks = sections.entry(property.name.clone()).or_default();
            checks.is_dropped = now.and_then(|now| now.property(&property.name)).is_none();
        }
        Self { was, now, sections }
    }

    fn compare(mut self, now: &'a SpecOutline, has_same_code: bool, found: &mut Weakened) {
        let (was, definitions) = (self.was, definitions(self.was, now));
        let id = |section: &str| format!("{}/{section}", was.name);
        settings::compare_top_level(&was.name, definitions, found);
        let mut of_findings = Weakened::default();
        let lost_finding = findings::compare([was, now], definitions, &mut of_findings);

        let tables = was.tables.iter().map(|it| (&it.name, "table"));
        let properties = was.properties.iter().map(|it| (&it.name, "property"));
        for (name, kind) in tables.chain(properties) {
            let (id, known) = (id(name), found.0.len());
            let mut checks = self.sections.remove(name).unwrap_or_default();
            let settings = Section::new(definitions, name);
            let edits = if let Some((old, new)) = was.table(name).zip(now.table(name)) {
                tables::compare(&id, [old, new], &settings, &mut checks, found)
            } else if let Some((old, new)) = was.property(name).zip(now.property(name)) {
                properties::compare(&id, [old, new], &settings, &was.findings, found)
            } else {
                match &checks.untested[1] {
                    Some(reason) => found.add(&id, "moved to untested", "", reason),
                    None => found.add(&id, &format!("dropped {kind}"), "", ""),
                }
                Edits::default()
            };
            found.0.append(&mut checks.weakened.0);

            // Whatever the rules above allow, no edit may take a failure with it unseen.
            let drift_is_gone = checks.gone.drift && was.accepted == now.accepted;
            let by_repricing = edits.reprices && (checks.gone.any || drift_is_gone);
            let by_judging = has_same_code
                && (edits.judged && (checks.gone.unmoved || drift_is_gone)
                    || lost_finding && checks.gone.unmoved);
            if (by_repricing || by_judging) && found.0.len() == known && of_findings.0.is_empty() {
                found.add(&id, "edited, and its failure is gone", "", "");
            }
        }
        for (name, mut checks) in self.sections {
            // Without its entry, a part of the source that nobody checks is no longer seen.
            if let (Some(reason), 0) = (&checks.untested[0], checks.counts[1]) {
                found.add(&id(&name), "no longer listed as untested", reason, "");
            }
            if name == STALE_FINDINGS {
                let what = "matched no check, and that failure is gone";
                (checks.weakened.0.iter()).for_each(|stale| found.add(&stale.id, what, "", ""));
            } else {
                found.0.append(&mut checks.weakened.0);
            }
        }
        found.0.append(&mut of_findings.0);
        validation::compare([was, now], found);
    }
}

fn definitions<'a>(was: &'a SpecOutline, now: &'a SpecOutline) -> [&'a Definition; 2] {
    [was, now].map(|spec| spec.definition.as_ref().unwrap_or(Definition::EMPTY))
}

fn compare_snapshots(id: &str, was: &SpecOutline, now: &SpecOutline, found: &mut Weakened) {
    if !now.accepted.starts_with(&was.accepted) {
        let entries = |spec: &SpecOutline| counted(spec.accepted.len(), "acceptance");
        let what = "snapshot deleted, or its history rewritten";
        found.add(id, what, entries(was), entries(now));
        return;
    }
    // Each acceptance must find the values as the earlier run, or the one before it, left them.
    let since = &now.accepted[was.accepted.len()..];
    let left = once(&was.snapshot).chain(since.iter().map(|it| &it.after));
    let met = since.iter().map(|it| &it.before).chain([&now.snapshot]);
    if left
        .zip(met)
        .any(|(left, met)| left.is_some() && left != met)
    {
        found.add(id, "stored values changed without an acceptance", "", "");
    }
}
