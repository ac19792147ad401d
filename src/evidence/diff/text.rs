//! A difference as lines of text.

use std::collections::BTreeMap;

use super::difference::Difference;
use crate::run::Change;
use crate::value::text::counted;

/// How many changes of one list are shown, in all and for one table.
const MOST_LISTED: usize = 100;
const MOST_OF_A_TABLE: usize = 10;

pub(crate) fn lines(difference: &Difference) -> Vec<String> {
    let Difference {
        runs,
        weakened,
        verdicts,
        moved,
        added,
        removed,
        ..
    } = difference;
    let mut lines = Vec::new();
    for (heading, changes) in [
        ("The runs", runs),
        ("Checks that were weakened", weakened),
        ("Verdicts that changed", verdicts),
        ("Values that moved", moved),
    ] {
        if !changes.is_empty() {
            lines.push(heading.to_owned());
            lines.extend(listed(changes));
            lines.push(String::new());
        }
    }
    lines.push(format!(
        "{} weakened, {} changed, {} moved; {} added, {removed} removed.",
        weakened.len(),
        counted(verdicts.len(), "verdict"),
        counted(moved.len(), "value"),
        counted(*added, "check"),
    ));
    lines
}

/// A line for each of the first changes, so that one large table does not hide the others.
pub(in crate::evidence) fn listed(changes: &[Change]) -> Vec<String> {
    let mut by_table: BTreeMap<_, usize> = BTreeMap::new();
    let mut lines = Vec::new();
    for change in changes {
        let mut parts = change.id.split('/');
        let shown = by_table.entry((parts.next(), parts.next())).or_default();
        *shown += 1;
        if *shown <= MOST_OF_A_TABLE && lines.len() < MOST_LISTED {
            lines.push(line(change));
        }
    }
    if changes.len() > lines.len() {
        lines.push(format!("  and {} more", changes.len() - lines.len()));
    }
    lines
}

fn line(change: &Change) -> String {
    let sides = match (&*change.before, &*change.after) {
        ("", after) => after.to_owned(),
        (before, "") => format!("was {before}"),
        (before, after) => format!("{before} -> {after}"),
    };
    let parts = [&*change.id, &change.what, &sides];
    let parts: Vec<&str> = parts.into_iter().filter(|it| !it.is_empty()).collect();
    format!("  {}", parts.join(": "))
}
