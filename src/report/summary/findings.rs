//! The register of findings, and how each stands in this run.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::size::Size;
use super::{grouped, several};
use crate::report::digest::clipped;
use crate::run::{Check, FindingOutline, Kind, Run, SpecOutline};
use crate::value::{Blame, FindingKind, Origin, Severity};

/// A waiver with no more days than this to run is near expiry.
const NEAR_EXPIRY_DAYS: i64 = 30;

/// One finding, and what became of the checks under it.
pub(in crate::report) struct Finding<'a> {
    pub(in crate::report) spec: &'a str,
    pub(in crate::report) file: &'a str,
    pub(in crate::report) outline: &'a FindingOutline,
    /// The checks that differ as it records.
    pub(in crate::report) covered: usize,
    /// The checks that are red in spite of it, or because it is stale.
    pub(in crate::report) failing: usize,
    /// Negative once a waiver has expired.
    pub(in crate::report) days_left: Option<i64>,
    /// Whether the day for its action has passed.
    pub(in crate::report) is_overdue: bool,
    /// Who is at fault, where it is neither the source nor the pricer.
    pub(in crate::report) blame: Option<Blame>,
    /// The largest difference under it.
    pub(in crate::report) size: Option<Size>,
    /// The checks whose difference is no number, as between `none` and a value.
    unmeasured: usize,
}

/// What the checks under one finding have to say.
#[derive(Default)]
struct Tally {
    covered: usize,
    failing: usize,
    /// What each kind of check compares the pricer with, if not with the source.
    compared: Vec<Option<Blame>>,
    size: Option<Size>,
    unmeasured: usize,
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
        // Among findings of one severity, a fault of the pricer comes before one of the source.
        let rank = |kind| match kind {
            FindingKind::Waiver => 0,
            FindingKind::Unexplained => 1,
            _ => 2,
        };
        // Nobody has said that an unrated finding is slight, so it comes before the low ones.
        all.sort_by_key(|it| {
            let severity = it.outline.tracking.severity;
            let is_low = severity == Some(Severity::Low);
            (is_low, Reverse(severity), rank(it.outline.kind))
        });
        all
    }

    fn of_spec(run: &Run, spec: &'a SpecOutline) -> Vec<Self> {
        let checks = run.checks.below(&spec.name);
        let mut tallies: BTreeMap<&str, Tally> = BTreeMap::new();
        for entry in checks.unsorted() {
            let shape = entry.shape();
            let Some(name) = finding_of(shape) else {
                continue;
            };
            let tally = tallies.entry(name).or_default();
            if shape.verdict.is_red() {
                tally.failing += 1;
                continue;
            }
            tally.covered += 1;
            let compared = compared_with(shape, spec);
            if !tally.compared.contains(&compared) {
                tally.compared.push(compared);
            }
            let sizes = [tally.size.take(), Size::of(&entry.unpack(), spec)];
            tally.unmeasured += usize::from(sizes[1].is_none());
            tally.size = (sizes.into_iter().flatten()).reduce(Size::max);
        }
        let finding = |outline: &'a FindingOutline| {
            let tally = tallies.remove(&*outline.name).unwrap_or_default();
            let implied = match (outline.kind, &tally.compared[..]) {
                (FindingKind::Erratum | FindingKind::Unexplained, [only]) => *only,
                _ => None,
            };
            let is_other =
                (outline.pricer.as_ref()).is_some_and(|name| run.with.contains_key(name));
            let implied = is_other.then_some(Blame::Challenger).or(implied);
            let days_until = |day: jiff::civil::Date| day.duration_since(run.as_of).as_hours() / 24;
            Self {
                spec: &spec.name,
                file: &spec.file,
                outline,
                covered: tally.covered,
                failing: tally.failing,
                days_left: outline.expires.map(days_until),
                is_overdue: outline.tracking.due.is_some_and(|day| day < run.as_of),
                blame: outline.tracking.blame.or(implied),
                size: tally.size,
                unmeasured: tally.unmeasured,
            }
        };
        spec.findings.iter().map(finding).collect()
    }

    /// Its title, or else the first sentence of its reason.
    pub(in crate::report) fn title(&self) -> String {
        let (title, reason) = (&self.outline.tracking.title, &self.outline.reason);
        let first = || {
            clipped(
                reason
                    .split_inclusive(". ")
                    .next()
                    .unwrap_or_default()
                    .trim(),
                160,
            )
        };
        title.clone().unwrap_or_else(first)
    }

    /// What its kind means, with the party at fault.
    pub(in crate::report) fn meaning(&self) -> String {
        let party = |usual| match self.blame {
            Some(Blame::Challenger) => "the challenger",
            Some(Blame::Reference) => "the reference",
            None => usual,
        };
        match self.outline.kind {
            FindingKind::Erratum => format!("Erratum: {} is wrong", party("the source")),
            FindingKind::Unexplained => {
                format!("Unexplained difference from {}", party("the source"))
            }
            FindingKind::Limitation => {
                format!(
                    "Limitation: {} fails in part of its domain",
                    party("a claim")
                )
            }
            FindingKind::Waiver => format!("Waiver: {} is wrong", party("the pricer")),
            FindingKind::Observation if self.blame.is_none() => "Observation".to_owned(),
            FindingKind::Observation => format!("Observation on {}", party("")),
        }
    }

    /// `3 checks, off by up to 364 bp (up to 12% of the value)`
    pub(in crate::report) fn extent(&self) -> Option<String> {
        let checks = (self.covered > 0).then(|| several(self.covered, "check"))?;
        let bound = self.outline.up_to.as_deref();
        Some(match &self.size {
            Some(size) if self.unmeasured > 0 => {
                let (size, others) = (size.words(bound), grouped(self.unmeasured));
                format!("{checks}, {size}; for {others} the gap has no size")
            }
            Some(size) => format!("{checks}, {}", size.words(bound)),
            None => checks,
        })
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
            _ if self.outline.kind == FindingKind::Observation => "covers no check".to_owned(),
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

/// What a check compares the pricer with, where that is not the source.
fn compared_with(check: &Check, spec: &SpecOutline) -> Option<Blame> {
    let (at, challengers) = match spec.table(check.section()) {
        Some(table) if check.kind == Kind::Cell => {
            return (table.origin == Origin::Ours).then_some(Blame::Reference);
        }
        Some(table) => (&table.at, &table.challengers),
        None => (spec.property(check.section())).map(|it| (&it.at, &it.challengers))?,
    };
    (at.is_empty() && !challengers.is_empty()).then_some(Blame::Challenger)
}
