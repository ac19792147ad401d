//! What qualifies a run's verdict.

use super::{Finding, Line, grouped, several};
use crate::report::digest::{weak_checks, weak_names};
use crate::run::{Kind, Run, Verdict};

/// The gravest first.
pub(super) fn all(run: &Run, findings: &[Finding]) -> Vec<Line> {
    let mut notices = Vec::new();
    let mut note = |label, text: String| notices.push(Line::new(label, text));
    if !run.only.is_empty() {
        let globs = run.only.join(" or ");
        let text =
            format!("Only checks that match {globs} were run. The verdict covers no others.");
        note("Filtered run", text);
    }
    if let Some(fault) = run.faults.first() {
        let more = match run.faults.len() - 1 {
            0 => String::new(),
            others => format!(" (and {} more)", grouped(others)),
        };
        note("Pricer fault", format!("{}{more}", fault.message));
    }
    if let Some(previous) = run.previous.as_ref().filter(|p| !p.weakened.is_empty()) {
        let changes = several(previous.weakened.len(), "change");
        let text = format!("{changes} since the previous pack made the specs easier to pass.");
        note("Checks weakened", text);
    }
    for spec in &run.specs {
        let review = spec.validation.as_ref().and_then(|it| it.next_review);
        if let Some(day) = review.filter(|day| *day < run.as_of) {
            let text = format!("The review of {} fell due on {day}.", spec.name);
            note("Review overdue", text);
        }
    }
    for finding in findings.iter().filter(|finding| finding.is_overdue) {
        let (name, tracking) = (&finding.outline.name, &finding.outline.tracking);
        let owner = tracking.owner.as_deref().unwrap_or("nobody");
        let day = tracking.due.unwrap_or_default();
        let action = tracking.action.clone().unwrap_or_else(|| finding.title());
        let text = format!(
            "{} {name}, owned by {owner}, fell due on {day}: {action}",
            finding.spec
        );
        note("Action overdue", text);
    }
    let mut due: Vec<&Finding> = findings.iter().filter(|found| found.is_due()).collect();
    due.sort_by_key(|waiver| waiver.days_left);
    for waiver in due {
        let label = match waiver.days_left {
            Some(..0) => "Waiver expired",
            _ => "Waiver near expiry",
        };
        let (spec, name) = (waiver.spec, &waiver.outline.name);
        let owner = waiver.outline.tracking.owner.as_deref().unwrap_or("nobody");
        let term = waiver.term().unwrap_or_default();
        note(label, format!("{spec} {name}, owned by {owner}, {term}."));
    }
    if run.provenance.as_ref().is_some_and(|state| state.dirty) {
        let text =
            "The files differed from the recorded commit, so it alone cannot repeat this run.";
        note("Uncommitted changes", text.to_owned());
    }
    let unaccepted = (run.checks.all())
        .count(|check| check.kind == Kind::Snapshot && check.verdict == Verdict::Untested);
    if unaccepted > 0 {
        let checks = several(unaccepted, "drift check");
        let text = format!("{checks} had no accepted snapshot to compare with.");
        note("Drift not checked", text);
    }
    if let Some(checks) = weak_checks(run, several) {
        let names = weak_names(run);
        let text = format!("The tolerance is over 10% of the values compared in {checks}. {names}");
        note("Weak tolerances", text);
    }
    let missed: usize = run.power.iter().map(|spec| spec.missed.len()).sum();
    if missed > 0 {
        let caught: usize = run.power.iter().map(|spec| spec.caught.len()).sum();
        let planted = several(missed + caught, "mistake");
        let text = format!(
            "The specs missed {} of {planted} planted in the pricer.",
            grouped(missed)
        );
        note("Mistakes missed", text);
    }
    if !run.warnings.is_empty() {
        let warnings = several(run.warnings.len(), "warning");
        note("Warnings", format!("The run gave {warnings}."));
    }
    notices
}
