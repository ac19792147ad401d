//! Edits that change no verdict, but leave a committee with less to see or longer to wait.

use jiff::civil::Date;

use super::changes::{Weakened, change};
use crate::run::{FindingOutline, SpecOutline};
use crate::value::{Blame, FindingKind, Validation};

pub(super) fn compare([was, now]: [&SpecOutline; 2], found: &mut Weakened) {
    let none = Validation::default();
    let inventory = [was, now].map(|spec| spec.validation.as_ref().unwrap_or(&none));
    compare_inventory(&format!("{}/@validation", was.name), inventory, found);
    for old in &was.findings {
        let id = format!("{}/@finding/{}", was.name, old.name);
        let mut successors = (now.findings.iter())
            .filter(|new| succeeds(new, old, was))
            .peekable();
        if old.kind == FindingKind::Observation && successors.peek().is_none() {
            let title = old.tracking.title.as_ref().unwrap_or(&old.reason);
            found.add(&id, "dropped observation", title, "");
        }
        for new in successors {
            let (blamed, blames) = (blame(old, was), blame(new, now));
            if blames.is_some() && blames != blamed {
                (found.0).push(change(&id, "changed `blame`", blamed, blames));
            }
            let (old, new) = (&old.tracking, &new.tracking);
            if new.severity < old.severity {
                (found.0).push(change(&id, "lower severity", old.severity, new.severity));
            }
            if is_postponed(old.due, new.due) {
                (found.0).push(change(&id, "later due date", old.due, new.due));
            }
        }
    }
    let tables = (was.tables.iter())
        .filter_map(|old| Some((&old.name, &old.reading, &now.table(&old.name)?.reading)));
    let properties = (was.properties.iter())
        .filter_map(|old| Some((&old.name, &old.reading, &now.property(&old.name)?.reading)));
    for (name, old, new) in tables.chain(properties) {
        if let (Some(reading), None) = (old, new) {
            found.add(
                &format!("{}/{name}", was.name),
                "dropped reading",
                reading,
                "",
            );
        }
    }
}

/// A finding that is limited to a challenger blames it, as the report says.
fn blame(finding: &FindingOutline, spec: &SpecOutline) -> Option<Blame> {
    let tables = spec.tables.iter().flat_map(|it| &it.challengers);
    let mut challengers = tables.chain(spec.properties.iter().flat_map(|it| &it.challengers));
    let is_limited = challengers.any(|name| finding.pricer.as_ref() == Some(name));
    (finding.tracking.blame).or(is_limited.then_some(Blame::Challenger))
}

/// Whether `new` carries on `old`, a finding of `earlier`: by its name, checks or words.
fn succeeds(new: &FindingOutline, old: &FindingOutline, earlier: &SpecOutline) -> bool {
    let is_renamed = || earlier.findings.iter().all(|it| it.name != new.name);
    let shares_a_check = || new.checks.keys().any(|id| old.checks.contains_key(id));
    let shares_a_pricer =
        new.pricer == old.pricer || (new.pricer.is_none() || old.pricer.is_none()) && is_renamed();
    new.name == old.name
        || shares_a_pricer
            && match old.kind {
                FindingKind::Observation => new.reason == old.reason && is_renamed(),
                _ => shares_a_check(),
            }
}

fn compare_inventory(id: &str, [was, now]: [&Validation; 2], found: &mut Weakened) {
    if is_postponed(was.next_review, now.next_review) {
        (found.0).push(change(id, "later review", was.next_review, now.next_review));
    }
    // Banks number their tiers either way up.
    if was.tier.is_some() && was.tier != now.tier {
        (found.0).push(change(
            id,
            "changed tier",
            was.tier.as_ref(),
            now.tier.as_ref(),
        ));
    }
    if let Some((heading, text)) = was.opinion()
        && (now.sections.iter()).any(|new| new.0 == *heading || new.1 == *text)
        && (now.opinion()).is_none_or(|new| new.0 != *heading && new.1 != *text)
    {
        found.add(id, "opinion taken off page one", heading, "");
    }
    for (heading, text) in &was.sections {
        if !(now.sections.iter()).any(|new| new.0 == *heading || new.1 == *text) {
            found.add(id, "dropped section", heading, "");
        }
    }
}

/// Whether a deadline is later than it was, or gone.
pub(super) fn is_postponed(was: Option<Date>, now: Option<Date>) -> bool {
    was.is_some_and(|was| now.is_none_or(|now| now > was))
}
