//! Refuses a variant that asks the same pricer the same question as the base case or another variant.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::Pricers;
use super::execute::Point;
use crate::spec::{Program, Section, Spec};
use crate::value::{Diagnostic, Value};

/// Legs that no case has yet told apart. All but the first repeat it.
type Alike = Vec<usize>;

/// Looks at no more of `cases` than it takes to tell every variant from the rest.
pub(super) fn refuse<I: Iterator<Item = Vec<Value>>>(
    spec: &Spec,
    section: &Section,
    pricers: &Pricers,
    cases: impl FnOnce() -> I,
) -> Result<(), Diagnostic> {
    let program = &section.program;
    let idle_variant = |sets: &[Alike]| {
        let mut is_duplicate = vec![false; program.legs.len()];
        for &leg in sets.iter().flat_map(|set| &set[1..]) {
            is_duplicate[leg] = true;
        }
        // On a sweep a variant has many legs, and one that differs is enough.
        let mut variants = BTreeMap::new();
        for (leg, is_duplicate) in program.legs.iter().zip(is_duplicate) {
            if let Some((span, _)) = leg.variant {
                *variants.entry(span).or_insert(true) &= is_duplicate;
            }
        }
        (variants.into_iter()).find_map(|(span, is_idle)| is_idle.then_some(span))
    };
    let mut sets = candidates(program, pricers);
    let Some(mut idle) = idle_variant(&sets) else {
        return Ok(());
    };
    for values in cases() {
        let point = Point::new(program, values, Arc::default());
        sets = sets.iter().flat_map(|set| split(set, &point)).collect();
        match idle_variant(&sets) {
            Some(span) => idle = span,
            None => return Ok(()),
        }
    }
    let message = "the variant is vacuous: it repeats the base case or another variant";
    Err((spec.source.error(idle, message)).help("change an input, the model or the pricer"))
}

/// The legs that share a base case, a model and a pricer, the base case's own first.
fn candidates(program: &Program, pricers: &Pricers) -> Vec<Alike> {
    let mut legs: Vec<_> = program.legs.iter().enumerate().collect();
    legs.sort_by_key(|(_, leg)| leg.variant.is_some());
    let mut sets: BTreeMap<_, Alike> = BTreeMap::new();
    for (index, leg) in legs {
        let base = leg.variant.map_or(Some(index), |(_, base)| base);
        let pricer = leg.pricer.as_deref().unwrap_or(&pricers.name);
        (sets.entry((base, &leg.model.name, pricer)).or_default()).push(index);
    }
    sets.into_values().filter(|set| set.len() > 1).collect()
}

/// The parts of `set` that have the same inputs at `point`.
fn split(set: &[usize], point: &Point) -> impl Iterator<Item = Alike> + use<> {
    let mut parts: HashMap<String, Alike> = HashMap::new();
    for &leg in set {
        // Inputs that wait for outputs cannot be compared, so they count as different.
        let inputs = point.inputs_for(leg).ok();
        if let Some(sent) = inputs.and_then(|inputs| serde_json::to_string(&inputs).ok()) {
            parts.entry(sent).or_default().push(leg);
        }
    }
    parts.into_values().filter(|part| part.len() > 1)
}
