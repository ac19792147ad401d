//! A finding, as page one and the register show it.

use serde::Serialize;

use super::views::{Anchors, Capped, Target};
use crate::report::digest::location;
use crate::report::summary::Finding;
use crate::value::Severity;

/// How many of a finding's ids are listed.
const MOST_IDS: usize = 4;

#[derive(Serialize)]
pub(super) struct FindingView<'a> {
    spec: &'a str,
    name: &'a str,
    anchor: Option<String>,
    title: String,
    severity: Option<Severity>,
    meaning: String,
    extent: Option<String>,
    /// Only where the run did not find it as recorded.
    standing: Option<String>,
    failing: bool,
    /// Absent where the title says all of it.
    reason: Option<&'a str>,
    place: String,
    checks: Capped<(&'a String, &'a Option<String>)>,
    when: Option<&'a str>,
    action: Option<&'a str>,
    owner: Option<&'a str>,
    due: Option<String>,
    overdue: bool,
    expires: Option<String>,
    term: Option<String>,
    up_to: Option<&'a str>,
    pricer: Option<&'a str>,
}

impl<'a> FindingView<'a> {
    pub(super) fn of(finding: &Finding<'a>, anchors: &Anchors) -> Self {
        let (outline, title) = (finding.outline, finding.title());
        let is_unusual = finding.failing > 0 || finding.covered == 0 && !outline.checks.is_empty();
        Self {
            spec: finding.spec,
            name: &outline.name,
            anchor: anchors.get(finding.spec, Target::Finding(&outline.name)),
            severity: outline.tracking.severity,
            meaning: finding.meaning(),
            extent: finding.extent(),
            standing: is_unusual.then(|| finding.standing()),
            failing: finding.failing > 0,
            reason: Some(&*outline.reason).filter(|reason| *reason != title),
            place: location(finding.file, outline.line as usize),
            checks: Capped::new(&outline.checks, MOST_IDS, |entry| entry),
            when: outline.when.as_deref(),
            action: outline.tracking.action.as_deref(),
            owner: outline.tracking.owner.as_deref(),
            due: outline.tracking.due.map(|day| day.to_string()),
            overdue: finding.is_overdue,
            expires: outline.expires.map(|day| day.to_string()),
            term: finding.term(),
            up_to: outline.up_to.as_deref(),
            pricer: outline.pricer.as_deref(),
            title,
        }
    }
}
