//! Weakening of a property.

use super::changes::Weakened;
use super::settings::{Edits, Section};
use crate::pricer::{Builtin, Pricer};
use crate::run::{ClaimOutline, FindingOutline, PropertyOutline};
use crate::value::printed::parse_number;
use crate::value::{Allowance, Dimension, Value};

/// A wider domain may leave the old one with as little as this share of the samples that it had.
const LEAST_SHARE: f64 = 0.5;

/// The keys whose whole effect shows in the outline, which is compared here.
fn is_judged(path: &[&str]) -> bool {
    matches!(
        path,
        ["where" | "holds" | "somewhere" | "refuses"]
            | [
                "increasing" | "decreasing" | "convex" | "concave" | "continuous",
                _
            ]
            | [
                "converges",
                "of" | "as" | "through" | "order" | "to" | "slack"
            ]
            | ["over", _]
            | ["over", _, "from" | "to" | "log" | "integer"]
    )
}

pub(super) fn compare<'a>(
    id: &str,
    [was, now]: [&'a PropertyOutline; 2],
    settings: &Section<'a>,
    findings: &'a [FindingOutline],
    found: &mut Weakened,
) -> Edits {
    let claims = was.claims.iter().map(|claim| &*claim.text);
    let whens = findings.iter().filter_map(|it| it.when.as_deref());
    let texts = claims.chain(was.filter.as_deref()).chain(whens);
    let is_drawn = |name: &str| now.over.contains_key(name);
    let mut edits = settings.compare(id, texts, is_drawn, is_judged, found);
    compare_claims(id, was, now, found);
    compare_domains(id, was, now, settings, found);
    match (&was.filter, &now.filter) {
        (None, Some(new)) => found.add(id, "new `where`", "", new),
        (Some(old), Some(new)) if old != new => found.add(id, "changed `where`", old, new),
        (Some(old), None) if seeks_witness(was) => {
            found.add(id, "a witness may lie outside `where`", old, "");
        }
        _ => {}
    }
    if now.cases < was.cases {
        found.add(id, "fewer cases", was.cases, now.cases);
    }
    if now.search < was.search {
        found.add(id, "less search", was.search, now.search);
    }
    // Any of these edits moves the samples, and may move them off a failure.
    edits.reprices |= (&was.over, was.cases, was.search, &was.claims, &was.filter)
        != (&now.over, now.cases, now.search, &now.claims, &now.filter);
    edits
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
        compare_tolerances(id, old, new, found);
    }
}

/// Compares two versions of a claim that has kept its text.
pub(super) fn compare_tolerances(
    id: &str,
    old: &ClaimOutline,
    new: &ClaimOutline,
    found: &mut Weakened,
) {
    let has_less_margin = is_wider(new.tolerance, old.tolerance) || new.sigmas < old.sigmas;
    let what = if is_wider(old.tolerance, new.tolerance)
        || (old.stated && !new.stated && old.tolerance == new.tolerance)
        || new.noise().is_looser_than(&old.noise())
    {
        "wider tolerance"
    } else if has_less_margin && (old.strict || old.somewhere) {
        "smaller margin to clear"
    } else {
        return;
    };
    let what = format!("{what} for `{}`", old.text);
    found.add(id, &what, tolerance(old), tolerance(new));
}

fn is_wider(was: Allowance, now: Allowance) -> bool {
    now.abs > was.abs || now.rel > was.rel
}

fn seeks_witness(property: &PropertyOutline) -> bool {
    property.claims.iter().any(|claim| claim.somewhere)
}

fn tolerance(claim: &ClaimOutline) -> String {
    let sigmas = (claim.sigmas > 0.0).then(|| format!("sigmas {}", claim.sigmas));
    let max_se = claim.max_se.map(|limit| format!("max_se {limit}"));
    let parts = [Some(claim.tolerance.to_string()), sigmas, max_se];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn compare_domains(
    id: &str,
    was: &PropertyOutline,
    now: &PropertyOutline,
    settings: &Section,
    found: &mut Weakened,
) {
    // A witness is easier to find in a larger domain.
    let (seeks_witness, known) = (seeks_witness(was), found.0.len());
    // The names whose domain grew, each with the share of it that was there before.
    let mut widened = Vec::new();
    for (name, old) in &was.over {
        match now.over.get(name) {
            None => found.add(id, &format!("`{name}` no longer varies"), old, ""),
            Some(new) if !covers(new, old) => {
                found.add(id, &format!("narrower domain of `{name}`"), old, new);
            }
            Some(new) if seeks_witness && !covers(old, new) => {
                found.add(id, &format!("a witness may lie at more `{name}`"), old, new);
            }
            Some(new) => widened.push((name, old.to_string(), new, share(old, new))),
        }
    }
    for (name, new) in (now.over.iter()).filter(|(name, _)| !was.over.contains_key(*name)) {
        let base = base_value(was, settings, name);
        let text = base.as_ref().map(Value::to_string).unwrap_or_default();
        match base.filter(|base| !seeks_witness && new.contains(base)) {
            Some(base) => widened.push((name, text, new, share_near(&base, new))),
            None => found.add(id, &format!("`{name}` moved off its base value"), text, new),
        }
    }
    widened.retain(|(.., share)| *share < 1.0);
    let kept = widened.iter().map(|(.., share)| share).product::<f64>();
    let points: Option<f64> = now.over.values().map(count).product();
    let is_tried_whole = points.is_some_and(|points| points <= now.cases as f64);
    let is_thin = kept * (now.cases as f64) < LEAST_SHARE * was.cases as f64;
    if is_thin && !is_tried_whole && found.0.len() == known {
        for (name, old, new, _) in widened {
            let what = format!("a wider domain of `{name}` thins the samples");
            found.add(id, &what, old, new);
        }
    }
}

fn base_value(property: &PropertyOutline, settings: &Section, name: &str) -> Option<Value> {
    match settings.earlier_input(name) {
        Some(setting) => (setting.as_text())
            .map(|text| parse_number(text).map_or_else(|| text.into(), Value::Number)),
        None => (Builtin.describe(&property.model)?.find_input(name)?.default).clone(),
    }
}

/// The share of the draws from `wide` that fall in `narrow`, which it covers.
fn share(narrow: &Dimension, wide: &Dimension) -> f64 {
    match (narrow, wide) {
        (Dimension::Range { from, to, .. }, _) => share_between(*from, *to, wide),
        _ => (count(narrow).zip(count(wide))).map_or(0.0, |(narrow, wide)| narrow / wide),
    }
}

/// The share of the draws that equal `base` or, from a range, lie within a factor of two of it.
fn share_near(base: &Value, wide: &Dimension) -> f64 {
    match (wide, base.as_number()) {
        (Dimension::Range { .. }, Some(base)) => {
            let (half, twice) = (base / 2.0, base * 2.0);
            share_between(half.min(twice), half.max(twice), wide)
        }
        _ => count(wide).map_or(0.0, f64::recip),
    }
}

fn share_between(low: f64, high: f64, wide: &Dimension) -> f64 {
    let Dimension::Range { from, to, scale } = *wide else {
        return 0.0;
    };
    let width = |from: f64, to: f64| {
        let to = if scale.is_integer() { to + 1.0 } else { to };
        if scale.is_log() {
            libm::log(to) - libm::log(from)
        } else {
            to - from
        }
    };
    width(low.max(from), high.min(to)) / width(from, to)
}

/// How many values there are to draw, unless the range is continuous.
fn count(dimension: &Dimension) -> Option<f64> {
    match dimension {
        Dimension::Choices(choices) => Some(choices.len() as f64),
        Dimension::Range { from, to, scale } => scale.is_integer().then(|| to - from + 1.0),
    }
}

/// Whether `wide` draws all that `narrow` does, and in the same way.
fn covers(wide: &Dimension, narrow: &Dimension) -> bool {
    match (narrow, wide) {
        (Dimension::Choices(choices), _) => choices.iter().all(|choice| wide.contains(choice)),
        (Dimension::Range { from, to, scale }, Dimension::Range { scale: other, .. }) => {
            scale == other
                && [*from, *to]
                    .iter()
                    .all(|end| wide.contains(&scale.value(*end)))
        }
        (Dimension::Range { .. }, Dimension::Choices(_)) => false,
    }
}
