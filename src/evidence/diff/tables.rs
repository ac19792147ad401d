//! Weakening of a table.

use std::collections::BTreeSet;

use super::specs::Versions;
use super::{Weakened, has_moved, pairs, setup};
use crate::run::{Check, Kind, TableOutline};
use crate::value::Origin;
use crate::value::text::significant;

/// A tolerance that is worked out in another way may differ by this share.
const ROUNDING: f64 = 1e-12;

pub(super) fn compare(
    spec: &Versions,
    was: &TableOutline,
    now: &TableOutline,
    found: &mut Weakened,
) {
    let id = spec.id(&was.name);
    let (old_cells, new_cells) = (spec.before.below(&id), spec.after.below(&id));
    let outputs = old_cells.iter().filter_map(|it| it.id.rsplit('/').next());
    let outputs: BTreeSet<&str> = outputs.collect();
    setup::compare(
        &id,
        ((&was.model, &was.setup), (&now.model, &now.setup)),
        outputs.into_iter(),
        |name| now.given.iter().any(|given| given == name),
        found,
    );
    if (was.origin, now.origin) == (Origin::Source, Origin::Ours) {
        found.add(&id, "no longer the source's numbers", "source", "ours");
    }

    let same_rules = was.tolerance == now.tolerance;
    // A cell's tolerance leaves out `max_se`, and is not always known.
    let mut is_unjudged = has_looser_max_se(&was.tolerance, &now.tolerance);
    let mut unsent = BTreeSet::new();
    for (id, old, new) in pairs(old_cells, new_cells) {
        let is_cell = |check: &&Check| check.kind == Kind::Cell;
        let Some(old) = old.filter(is_cell) else {
            continue;
        };
        let Some(new) = new else {
            found.add(id, "dropped cell", expected(old), "");
            continue;
        };
        if let (Some(old), Some(new)) = (&old.inputs, &new.inputs) {
            let names = old.iter().map(|(name, _)| name);
            unsent.extend(names.filter(|name| new.get(name).is_none()));
        }
        let same_target = old.target.is_some() && old.target == new.target;
        let is_retyped = (&old.expected, old.unit) != (&new.expected, new.unit);
        // With `sigmas`, the tolerance moves with the pricer's standard error.
        let is_noise = same_rules && was.tolerance.contains("sigmas") && has_moved(old, new);
        if is_retyped && (!same_target || is_excused(old) || is_excused(new)) {
            found.add(id, "changed expected value", expected(old), expected(new));
        } else if let (true, Some(narrow), Some(wide)) = (same_target, old.tolerance, new.tolerance)
        {
            if wide > narrow * (1.0 + ROUNDING) && (is_retyped || !is_noise) {
                let [narrow, wide] = [narrow, wide].map(|size| significant(size, 6));
                found.add(id, "wider tolerance", narrow, wide);
            }
        } else {
            is_unjudged |= old.tolerance.is_some() || old.verdict.is_red();
        }
    }
    if is_unjudged && !same_rules {
        found.add(&id, "changed tolerance", &was.tolerance, &now.tolerance);
    }
    for name in unsent {
        found.add(&id, "an input is no longer sent", name, "");
    }
}

fn is_excused(cell: &Check) -> bool {
    (cell.detail.as_ref()).is_some_and(|detail| detail.finding.is_some())
}

fn expected(cell: &Check) -> String {
    let typed = cell.expected.as_deref().unwrap_or_default();
    match cell.unit.filter(|_| !typed.ends_with(['%', 'p'])) {
        Some(unit) => format!("{typed} in units of {unit}"),
        None => typed.to_owned(),
    }
}

/// Reads the tolerances in words, as `sigmas 3, max_se 0.01; printed`.
fn has_looser_max_se(was: &str, now: &str) -> bool {
    let limits = |text: &str| -> Vec<Option<f64>> {
        let simulated = text.split("; ").filter(|rule| rule.contains("sigmas"));
        simulated
            .map(|rule| rule.split_once("max_se ")?.1.parse().ok())
            .collect()
    };
    let (was, now) = (limits(was), limits(now));
    match (&was[..], &now[..]) {
        ([], _) => false,
        ([Some(was)], [Some(now)]) => now > was,
        _ => was != now,
    }
}
