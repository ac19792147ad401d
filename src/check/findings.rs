//! Which finding applies to a check, and whether it still covers it.

use jiff::civil::Date;

use super::job::Job;
use crate::run::{Check, Kind, Verdict};
use crate::spec::{Cover, Finding, Spec};
use crate::value::printed::Unit;
use crate::value::text::significant;

/// The cover that applies to a check that reads `legs`: one for a pricer in use there, or else a
/// general one.
pub(super) fn applicable<'a>(
    job: &Job<'a>,
    covers: &'a [Cover],
    legs: &[usize],
) -> Option<(&'a Cover, &'a Finding)> {
    let pricer_of = |&leg: &usize| job.section.program.legs[leg].pricer.as_deref();
    let in_use = |name: &str| {
        name == job.pricers.name || legs.iter().any(|leg| pricer_of(leg) == Some(name))
    };
    let findings = || {
        covers
            .iter()
            .map(|cover| (cover, &job.spec.findings[cover.finding]))
    };
    (findings().find(|(_, finding)| finding.pricer.as_deref().is_some_and(in_use)))
        .or_else(|| findings().find(|(_, finding)| finding.pricer.is_none()))
}

/// Why a finding does not cover a failure by `gap`, if it has expired or bounds the gap.
pub(super) fn beyond_terms(
    finding: &Finding,
    gap: Option<f64>,
    unit: Unit,
    as_of: Date,
) -> Option<String> {
    let name = &finding.name;
    if let Some(waiver) = finding.waiver.as_ref().filter(|it| it.expires < as_of) {
        return Some(format!(
            "the waiver `{name}` ({}) expired on {}",
            waiver.owner, waiver.expires
        ));
    }
    let (up_to, typed) = finding.up_to.as_ref()?;
    let noun = finding.waiver.as_ref().map_or("finding", |_| "waiver");
    match gap.map(f64::abs) {
        Some(gap) if gap <= up_to.value(unit) => None,
        Some(gap) => Some(format!(
            "a gap of {} is beyond the {typed} that the {noun} `{name}` accepts",
            significant(gap / up_to.unit(unit).apply(1.0), 4),
        )),
        None => Some(format!(
            "the {noun} `{name}` bounds a gap, and this failure has none"
        )),
    }
}

/// Fails a check that holds although a finding says that it does not.
pub(super) fn conclude_stale(check: &mut Check, finding: &Finding) {
    let name = &finding.name;
    let detail = check.conclude(
        Verdict::Fail,
        format!("this now passes, so the finding `{name}` is stale"),
    );
    detail.finding = Some(name.clone());
    detail.help = Some(format!("take this check out of `{name}`"));
}

/// A failing check for each finding with an id or glob that matches nothing.
pub(super) fn unmatched(spec: &Spec) -> impl Iterator<Item = Check> {
    spec.findings.iter().filter_map(|finding| {
        let (first, span) = finding.unmatched.first()?;
        let kind = if first.contains('/') {
            Kind::Cell
        } else {
            Kind::Property
        };
        let id = spec.id(&format!("@finding/{}", finding.name));
        let mut check = Check::new(id, kind, spec.source.file.clone(), Some(span.line));
        let patterns: Vec<&str> = finding
            .unmatched
            .iter()
            .map(|(pattern, _)| &**pattern)
            .collect();
        let message = format!(
            "the finding is stale: no check matches `{}`",
            patterns.join("`, `")
        );
        let detail = check.conclude(Verdict::Fail, message);
        detail.finding = Some(finding.name.clone());
        detail.place = Some(spec.source.place(*span));
        detail.help =
            Some("correct the id, in quotes if it has a comma, or remove it; `--format json` lists every id".to_owned());
        Some(check)
    })
}
