//! Findings that are new, or excuse more than they did.

use super::changes::{Weakened, change};
use super::settings;
use super::validation::is_postponed;
use crate::run::{Change, FindingOutline, SpecOutline};
use crate::value::printed::parse_number;
use crate::value::{Definition, FindingKind, Setting, Settings};

/// A finding, and the keys that its outline does not hold.
type Finding<'a> = (&'a FindingOutline, &'a Settings);

/// Also tells whether a finding was dropped or narrowed, which by itself takes nothing away.
pub(super) fn compare(
    specs: [&SpecOutline; 2],
    definitions: [&Definition; 2],
    found: &mut Weakened,
) -> bool {
    let none = Settings::new();
    let [earlier, later]: [Vec<Finding>; 2] = [0, 1].map(|side| {
        let settings = |name| definitions[side].findings.get(name).unwrap_or(&none);
        let findings = specs[side].findings.iter();
        let findings = findings.filter(|it| it.kind != FindingKind::Observation);
        findings.map(|it| (it, settings(&it.name))).collect()
    });
    for &now in &later {
        let id = format!("{}/@finding/{}", specs[0].name, now.0.name);
        if is_within(now, &earlier) {
            continue;
        }
        match earlier.iter().find(|was| was.0.name == now.0.name) {
            Some(&was) => found.0.extend(widenings(&id, was, now)),
            None => {
                let checks: Vec<&str> = now.0.checks.keys().map(String::as_str).collect();
                let summary = format!("{} on {}", now.0.kind, checks.join(", "));
                found.add(&id, "new finding", "", summary);
            }
        }
    }
    !earlier.iter().all(|&was| is_within(was, &later))
}

/// Whether one of `others` excuses all that `finding` does, as when it was renamed or split.
fn is_within(finding: Finding, others: &[Finding]) -> bool {
    let first = finding.0.checks.keys().next();
    let mut candidates =
        (others.iter()).filter(|other| first.is_none_or(|id| other.0.checks.contains_key(id)));
    candidates.any(|&other| widenings("", other, finding).is_empty())
}

fn widenings(id: &str, (was, old_keys): Finding, (now, new_keys): Finding) -> Vec<Change> {
    let mut all = Vec::new();
    if was.kind != now.kind {
        all.push(change(id, "changed kind", Some(was.kind), Some(now.kind)));
    }
    for (check, value) in &now.checks {
        match was.checks.get(check) {
            None => all.push(change(id, "covers more checks", None, Some(check))),
            Some(old) if old != value => {
                let what = format!("changed recorded value of `{check}`");
                all.push(change(id, &what, old.as_ref(), value.as_ref()));
            }
            Some(_) => {}
        }
    }
    if is_postponed(was.expires, now.expires) {
        all.push(change(id, "later expiry", was.expires, now.expires));
    }
    if was.pricer.is_some() && was.pricer != now.pricer {
        let (old, new) = (was.pricer.as_ref(), now.pricer.as_ref());
        all.push(change(id, "covers another pricer", old, new));
    }
    for (key, old, new) in settings::differences([old_keys, new_keys]) {
        match &*key {
            // Without `up_to`, a waiver for what is unanswered covers no gap at all.
            "up_to" if old.is_none() && old_keys.contains_key("unanswered") => {
                all.push(change(id, "new `up_to`", old, new));
            }
            "up_to" if old.is_none() || is_lower(old, new) => {}
            // `validation` compares it, for observations too.
            "blame" => {}
            "up_to" => all.push(change(id, "larger `up_to`", old, new)),
            _ => all.push(change(id, &format!("changed `{key}`"), old, new)),
        }
    }
    all
}

/// A bare number is in its cell's unit, so it cannot be compared with one in `%` or `bp`.
fn is_lower(was: Option<&Setting>, now: Option<&Setting>) -> bool {
    let read = |bound: Option<&Setting>| {
        let typed = bound?.as_text()?;
        Some((typed.ends_with(['%', 'p']), parse_number(typed)?))
    };
    (read(was).zip(read(now))).is_some_and(|(was, now)| was.0 == now.0 && now.1 <= was.1)
}
