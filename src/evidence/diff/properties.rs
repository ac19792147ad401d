//! Weakening of a property.

use super::specs::{Versions, is_wider};
use super::{Weakened, setup};
use crate::pricer::{Builtin, Pricer};
use crate::run::{ClaimOutline, PropertyOutline, Run};
use crate::value::printed::parse_number;
use crate::value::{Dimension, Value};

pub(super) fn compare(
    spec: &Versions,
    was: &PropertyOutline,
    now: &PropertyOutline,
    found: &mut Weakened,
) {
    let (id, known) = (spec.id(&was.name), found.0.len());
    let claims = was.claims.iter().map(|claim| &*claim.text);
    let whens = spec.was.findings.iter().filter_map(|it| it.when.as_deref());
    setup::compare(
        &id,
        ((&was.model, &was.setup), (&now.model, &now.setup)),
        claims.chain(was.filter.as_deref()).chain(whens),
        |name| now.over.contains_key(name),
        found,
    );
    compare_claims(&id, was, now, found);
    compare_domains(&id, was, now, found);
    match (&was.filter, &now.filter) {
        (None, Some(new)) => found.add(&id, "new `where`", "", new),
        (Some(old), Some(new)) if old != new => found.add(&id, "changed `where`", old, new),
        (Some(old), None) if was.claims.iter().any(needs_witness) => {
            found.add(&id, "a witness may lie outside `where`", old, "");
        }
        _ => {}
    }
    if now.cases < was.cases {
        found.add(&id, "fewer cases", was.cases, now.cases);
    }
    // Any edit moves the samples, and may move them off a failure.
    let is_red = |run: &Run| run.find(&id).is_some_and(|check| check.verdict.is_red());
    let is_edited = (&was.over, was.cases, &was.claims, &was.filter)
        != (&now.over, now.cases, &now.claims, &now.filter)
        || was.setup.get("examples") != now.setup.get("examples");
    if found.0.len() == known && is_edited && is_red(spec.before) && !is_red(spec.after) {
        found.add(&id, "edited, and its failure is gone", "", "");
    }
}

fn compare_claims(id: &str, was: &PropertyOutline, now: &PropertyOutline, found: &mut Weakened) {
    let is_new = |claim: &&ClaimOutline| was.claims.iter().all(|old| old.text != claim.text);
    let mut added = now.claims.iter().filter(is_new);
    for old in &was.claims {
        let Some(new) = now.claims.iter().find(|new| new.text == old.text) else {
            match added.next() {
                Some(new) => found.add(id, "changed claim", &old.text, &new.text),
                None => found.add(id, "dropped claim", &old.text, ""),
            }
            continue;
        };
        let looser_max_se = match (old.max_se, new.max_se) {
            (Some(old), Some(new)) => new > old,
            (old, new) => old != new,
        };
        let has_less_margin = is_wider(new.tolerance, old.tolerance) || new.sigmas < old.sigmas;
        let what =
            if is_wider(old.tolerance, new.tolerance) || new.sigmas > old.sigmas || looser_max_se {
                "wider tolerance"
            } else if has_less_margin && must_clear(old) {
                "smaller margin to clear"
            } else {
                continue;
            };
        let what = format!("{what} for `{}`", old.text);
        found.add(id, &what, tolerance(old), tolerance(new));
    }
}

fn needs_witness(claim: &ClaimOutline) -> bool {
    claim.text.starts_with("somewhere, ")
}

/// Whether the claim must hold by more than its tolerance, so that a smaller one is easier.
fn must_clear(claim: &ClaimOutline) -> bool {
    let strict = claim.text.replace("<=", "").replace(">=", "");
    needs_witness(claim) || strict.contains(['<', '>']) || strict.contains("not ")
}

fn tolerance(claim: &ClaimOutline) -> String {
    let sigmas = (claim.sigmas > 0.0).then(|| format!("sigmas {}", claim.sigmas));
    let max_se = claim.max_se.map(|limit| format!("max_se {limit}"));
    let parts = [Some(claim.tolerance.to_string()), sigmas, max_se];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn compare_domains(id: &str, was: &PropertyOutline, now: &PropertyOutline, found: &mut Weakened) {
    // A witness is easier to find in a larger domain.
    let seeks_witness = was.claims.iter().any(needs_witness);
    for (name, old) in &was.over {
        match now.over.get(name) {
            None => found.add(id, &format!("`{name}` no longer varies"), old, ""),
            Some(new) if !covers(new, old) => {
                found.add(id, &format!("narrower domain of `{name}`"), old, new);
            }
            Some(new) if seeks_witness && !covers(old, new) => {
                found.add(id, &format!("a witness may lie at more `{name}`"), old, new);
            }
            Some(_) => {}
        }
    }
    for (name, new) in (now.over.iter()).filter(|(name, _)| !was.over.contains_key(*name)) {
        let base = base_value(was, name);
        if seeks_witness || !base.as_ref().is_some_and(|base| contains(new, base)) {
            let base = base.map(|base| base.to_string()).unwrap_or_default();
            found.add(id, &format!("`{name}` moved off its base value"), base, new);
        }
    }
}

fn base_value(property: &PropertyOutline, name: &str) -> Option<Value> {
    match property.setup.get(&format!("inputs.{name}")) {
        Some(text) => Some(parse_number(text).map_or_else(|| text.as_str().into(), Value::Number)),
        None => (Builtin.describe(&property.model)?.find_input(name)?.default).clone(),
    }
}

/// Whether `wide` draws all that `narrow` does, and in the same way.
fn covers(wide: &Dimension, narrow: &Dimension) -> bool {
    match (narrow, wide) {
        (Dimension::Choices(choices), _) => choices.iter().all(|choice| contains(wide, choice)),
        (Dimension::Range { from, to, scale }, Dimension::Range { scale: other, .. }) => {
            scale == other
                && [*from, *to]
                    .iter()
                    .all(|end| contains(wide, &(*end).into()))
        }
        (Dimension::Range { .. }, Dimension::Choices(_)) => false,
    }
}

fn contains(dimension: &Dimension, value: &Value) -> bool {
    match dimension {
        Dimension::Choices(choices) => choices.contains(value),
        Dimension::Range { from, to, scale } => value.as_number().is_some_and(|number| {
            (*from..=*to).contains(&number) && (!scale.is_integer() || number.fract() == 0.0)
        }),
    }
}
