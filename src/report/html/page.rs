//! The whole page: the summary, the chapters and the registers.

use std::collections::BTreeMap;
use std::io;

use jiff::civil::Date;
use serde::Serialize;

use super::finding::FindingView;
use super::spec::Chapter;
use super::views::{Anchors, Capped, Outcome, Target, relative};
use crate::pricer::Identity;
use crate::report::digest::{by_turns, diagnoses, faults, remark};
use crate::report::summary::Summary;
use crate::run::{
    self, Acceptance, Breakdown, Change, Check, Kind, Run, SpecOutline, SpecPower, Verdict,
};
use crate::value::text::significant;

/// The most entries of any one list: failures, changes, warnings.
const MOST_LISTED: usize = 200;
const MOST_IDS: usize = 12;

#[derive(Serialize)]
pub(super) struct Page<'a> {
    verdict: Verdict,
    as_of: Date,
    /// The `--only` globs.
    filtered: &'a [String],
    summary: Summary<'a>,
    /// By spec.
    anchors: BTreeMap<&'a str, Option<String>>,
    failures: Capped<Outcome<'a>>,
    faults: Capped<Vec<String>>,
    diagnoses: Vec<Vec<String>>,
    changes: Vec<Capped<&'a Change>>,
    chapters: Vec<Chapter<'a>>,
    findings: Vec<FindingView<'a>>,
    untested: Vec<Untested<'a>>,
    drift: Vec<Drift<'a>>,
    power: Vec<Power<'a>>,
    pricers: Vec<&'a Identity>,
    warnings: Capped<String>,
}

#[derive(Serialize)]
struct Untested<'a> {
    spec: &'a str,
    name: &'a str,
    reason: &'a str,
}

/// One spec's comparison with its snapshot.
#[derive(Serialize)]
struct Drift<'a> {
    spec: &'a str,
    allowance: Option<String>,
    counts: Breakdown,
    moved: Capped<Outcome<'a>>,
    unaccepted: Capped<&'a str>,
    /// The latest first, each with its largest relative change.
    accepted: Capped<(&'a Acceptance, String)>,
}

#[derive(Serialize)]
struct Power<'a> {
    found: &'a SpecPower,
    /// By output, in percent.
    biases: Vec<(&'a str, Option<String>)>,
}

impl<'a> Page<'a> {
    pub(super) fn of(run: &'a Run) -> io::Result<Self> {
        let anchors = Anchors::of(run);
        let summary = Summary::of(run);
        let spec_anchor =
            |spec: &'a SpecOutline| (&*spec.name, anchors.get(&spec.name, Target::Spec));
        let outcome = |entry: run::Entry<'a>| Outcome::of(entry.get(), &anchors);
        let changes = run
            .previous
            .iter()
            .flat_map(|p| [&p.weakened, &p.verdicts, &p.moved]);
        let untested = run.checks.all().select(|it| it.kind == Kind::Untested);
        let drift = summary
            .coverage
            .iter()
            .filter_map(|spec| Drift::of(run, spec.name, &anchors));
        Ok(Self {
            verdict: run.verdict,
            as_of: run.as_of,
            filtered: &run.only,
            anchors: run.specs.iter().map(spec_anchor).collect(),
            failures: Capped::new(by_turns(run, Verdict::is_red), MOST_LISTED, outcome),
            faults: Capped::new(faults(run), MOST_IDS, |lines| lines),
            diagnoses: diagnoses(run),
            changes: changes
                .map(|list| Capped::new(list, MOST_LISTED, |change| change))
                .collect(),
            chapters: Chapter::all(run, &anchors)?,
            findings: summary
                .findings
                .iter()
                .map(|found| FindingView::of(found, &anchors))
                .collect(),
            untested: untested.iter().map(|it| Untested::of(it.get())).collect(),
            drift: drift.collect(),
            power: run.power.iter().map(Power::of).collect(),
            pricers: [&run.pricer].into_iter().chain(run.with.values()).collect(),
            warnings: Capped::new(&run.warnings, MOST_LISTED, remark),
            summary,
        })
    }
}

impl<'a> Untested<'a> {
    fn of(check: &'a Check) -> Self {
        Self {
            spec: check.spec(),
            name: check.section(),
            reason: check.message(),
        }
    }
}

impl<'a> Drift<'a> {
    fn of(run: &'a Run, spec: &'a str, anchors: &Anchors) -> Option<Self> {
        let checks = run
            .checks
            .below(spec)
            .select(|it| it.kind == Kind::Snapshot);
        let checks: Vec<&Check> = checks.into_iter().map(run::Entry::get).collect();
        let outline = run.specs.iter().find(|outline| outline.name == spec);
        let accepted = outline.map_or(&[][..], |outline| &outline.accepted);
        let moved = checks.iter().filter(|check| check.verdict.is_red());
        let unaccepted = checks
            .iter()
            .filter(|check| check.verdict == Verdict::Untested);
        (!checks.is_empty() || !accepted.is_empty()).then(|| Self {
            spec,
            allowance: outline.map(|outline| outline.drift.to_string()),
            counts: (run.checks.below(spec)).breakdown(|it| it.kind == Kind::Snapshot),
            moved: Capped::new(moved, MOST_IDS, |check| Outcome::of(check, anchors)),
            unaccepted: Capped::new(unaccepted, MOST_LISTED, |check| check.section()),
            accepted: Capped::new(accepted.iter().rev(), MOST_LISTED, |a| {
                (a, relative(a.worst))
            }),
        })
    }
}

impl<'a> Power<'a> {
    fn of(found: &'a SpecPower) -> Self {
        let percent = |bias: f64| significant(bias * 100.0, 2) + "%";
        let biases = found.smallest_bias.iter();
        Self {
            found,
            biases: biases
                .map(|(output, bias)| (output.as_str(), bias.map(percent)))
                .collect(),
        }
    }
}
