//! Refuses a variant that asks the same pricer the same question as the base case or another variant.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::Pricers;
use super::execute::Point;
use crate::spec::{Program, Section, Spec};
use crate::value::{Diagnostic, Key, Request, Value};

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
    let mut legs = program.legs.iter();
    let named = legs.find(|leg| leg.variant.is_some_and(|(span, _)| span == idle));
    if let Some(leg) = named
        && let Some(name) = leg.pricer.as_deref()
        && let first = first_name_of(name, &leg.model.name, pricers)
        && first != name
    {
        let message =
            format!("the variant is vacuous: the pricer `{name}` is the same as `{first}`");
        let remedy = "a pricer cannot be its own challenger; name another program";
        return Err(spec.source.error(idle, message).help(remedy));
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
        let name = leg.pricer.as_deref().unwrap_or(&pricers.name);
        let pricer = first_name_of(name, &leg.model.name, pricers);
        (sets.entry((base, &leg.model.name, pricer)).or_default()).push(index);
    }
    sets.into_values().filter(|set| set.len() > 1).collect()
}

/// The first name in use for the pricer called `name`, as far as `model` goes.
fn first_name_of<'a>(name: &'a str, model: &str, pricers: &'a Pricers) -> &'a str {
    let Some(pricer) = pricers.get(Some(name)).filter(|_| name != pricers.name) else {
        return name;
    };
    let others = pricers.others.iter().map(|(name, it)| (name, *it));
    let mut all = [(&pricers.name, pricers.chosen)].into_iter().chain(others);
    let first = all.find(|(_, it)| {
        std::ptr::eq(*it, pricer) || it.identity().is_same_pricer(&pricer.identity(), model)
    });
    first.map_or(name, |(first, _)| first)
}

/// The parts of `set` that have the same inputs at `point`.
fn split(set: &[usize], point: &Point) -> impl Iterator<Item = Alike> + use<> {
    let mut parts: HashMap<Key, Alike> = HashMap::new();
    for &leg in set {
        // Inputs that wait for outputs cannot be compared, so they count as different.
        if let Ok(inputs) = point.inputs_for(leg) {
            let key = Request::new("", inputs).key();
            parts.entry(key).or_default().push(leg);
        }
    }
    parts.into_values().filter(|part| part.len() > 1)
}
