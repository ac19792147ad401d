//! The register of findings, and how each stands in this run.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{grouped, several};
use crate::run::{Check, FindingOutline, Run, SpecOutline};
use crate::value::FindingKind;

/// A waiver with no more days than this to run is near expiry.
const NEAR_EXPIRY_DAYS: i64 = 30;

/// One finding, and what became of the checks under it.
pub(in crate::report) struct Finding<'a> {
    pub(in crate::report) spec: &'a str,
    pub(in crate::report) file: &'a str,
    pub(in crate::report) outline: &'a FindingOutline,
    /// All but an erratum, which is settled.
    pub(in crate::report) open: bool,
    /// The checks that differ as it records.
    pub(in crate::report) covered: usize,
    /// The checks that are red in spite of it, or because it is stale.
    pub(in crate::report) failing: usize,
    /// Negative once a waiver has expired.
    pub(in crate::report) days_left: Option<i64>,
}

/// The name of the finding that a check falls under, or that it reports as stale.
pub(in crate::report) fn finding_of(check: &Check) -> Option<&str> {
    check.detail.as_ref()?.finding.as_deref()
}

impl<'a> Finding<'a> {
    /// The gravest first.
    pub(in crate::report) fn all(run: &'a Run) -> Vec<Self> {
        let specs = run.specs.iter().filter(|spec| !spec.findings.is_empty());
        let mut all: Vec<Self> = specs.flat_map(|spec| Self::of_spec(run, spec)).collect();
        all.sort_by_key(|it| Reverse(it.outline.tracking.severity));
        all
    }

    fn of_spec(run: &Run, spec: &'a SpecOutline) -> Vec<Self> {
        let mut tallies: BTreeMap<(&str, bool), usize> = BTreeMap::new();
        for (check, count) in run.checks.below(&spec.name).shapes() {
            if let Some(name) = finding_of(check) {
                *tallies.entry((name, check.verdict.is_red())).or_default() += count;
            }
        }
        let tally = |name, red| tallies.get(&(name, red)).copied().unwrap_or(0);
        let finding = |outline: &'a FindingOutline| Self {
            spec: &spec.name,
            file: &spec.file,
            outline,
            open: outline.kind != FindingKind::Erratum,
            covered: tally(&outline.name, false),
            failing: tally(&outline.name, true),
            days_left: (outline.expires).map(|day| day.duration_since(run.as_of).as_hours() / 24),
        };
        spec.findings.iter().map(finding).collect()
    }

    /// Whether this is a waiver that has expired or soon will.
    pub(in crate::report) fn is_due(&self) -> bool {
        self.days_left.is_some_and(|days| days <= NEAR_EXPIRY_DAYS)
    }

    /// A waiver's term: `expires on 2027-01-04, in 10 days`.
    pub(in crate::report) fn term(&self) -> Option<String> {
        let (day, left) = self.outline.expires.zip(self.days_left)?;
        let days = several(left.unsigned_abs() as usize, "day");
        Some(match left {
            ..0 => format!("expired on {day}, {days} before this run"),
            0 => format!("expires on {day}, the day of this run"),
            1.. => format!("expires on {day}, {days} after this run"),
        })
    }

    /// What the run made of it.
    pub(in crate::report) fn standing(&self) -> String {
        match (self.covered, self.failing) {
            (0, 0) => "not exercised in this run".to_owned(),
            (covered, 0) => format!("{} as recorded", several(covered, "check")),
            (0, failing) => format!("{} failing", several(failing, "check")),
            (covered, failing) => {
                let failing = several(failing, "check");
                format!("{failing} failing, {} as recorded", grouped(covered))
            }
        }
    }
}
