//! Findings that are new, or excuse more than they did.

use super::Weakened;
use super::specs::Versions;
use crate::run::FindingOutline;
use crate::value::printed::parse_number;

/// What was widened, from what, to what.
type Widening = (String, String, String);

pub(super) fn compare(spec: &Versions, found: &mut Weakened) {
    let earlier = &spec.was.findings;
    for now in &spec.now.findings {
        // A finding may be renamed or split.
        if earlier.iter().any(|was| widenings(was, now).is_empty()) {
            continue;
        }
        let id = spec.id(&format!("@finding/{}", now.name));
        match earlier.iter().find(|was| was.name == now.name) {
            Some(was) => {
                for (what, before, after) in widenings(was, now) {
                    found.add(&id, &what, before, after);
                }
            }
            None => {
                let checks: Vec<&str> = now.checks.keys().map(String::as_str).collect();
                let summary = format!("{} on {}", now.kind, checks.join(", "));
                found.add(&id, "new finding", "", summary);
            }
        }
    }
}

fn widenings(was: &FindingOutline, now: &FindingOutline) -> Vec<Widening> {
    let mut all = Vec::new();
    let mut note = |what: &str, before: Option<String>, after: Option<String>| {
        let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
        all.push((what.to_owned(), before, after));
    };
    if was.kind != now.kind {
        let [before, after] = [was, now].map(|finding| Some(finding.kind.to_string()));
        note("changed kind", before, after);
    }
    for (check, value) in &now.checks {
        match was.checks.get(check) {
            None => note("covers more checks", None, Some(check.clone())),
            Some(old) if old != value => {
                let what = format!("changed recorded value of `{check}`");
                note(&what, old.clone(), value.clone());
            }
            Some(_) => {}
        }
    }
    if was.when != now.when {
        note("changed `when`", was.when.clone(), now.when.clone());
    }
    if now.expires > was.expires {
        let [before, after] = [was, now].map(|it| it.expires.map(|day| day.to_string()));
        note("later expiry", before, after);
    }
    if was.up_to != now.up_to && !is_lower(was.up_to.as_deref(), now.up_to.as_deref()) {
        note("larger `up_to`", was.up_to.clone(), now.up_to.clone());
    }
    if was.pricer.is_some() && was.pricer != now.pricer {
        note(
            "covers another pricer",
            was.pricer.clone(),
            now.pricer.clone(),
        );
    }
    all
}

/// A bare number is in its cell's unit, so it cannot be compared with one in `%` or `bp`.
fn is_lower(was: Option<&str>, now: Option<&str>) -> bool {
    let read = |text: Option<&str>| Some((text?.ends_with(['%', 'p']), parse_number(text?)?));
    (read(was).zip(read(now))).is_some_and(|(was, now)| was.0 == now.0 && now.1 <= was.1)
}
