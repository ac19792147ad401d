//! Looks for inputs at which a mistake that no check caught does change an output.

use std::sync::Arc;

use rayon::prelude::*;

use crate::power::catalogue::Profile;
use crate::power::curve::with_values;
use crate::power::mistake::Mistake;
use crate::power::mistaken::Mistaken;
use crate::pricer::{Cache, Pricer};
use crate::value::text::{rounded, significant};
use crate::value::{Domain, Input, Inputs, Outputs, Request, Value};

/// How many of the spec's own cases the probes start from.
const STARTING_CASES: usize = 6;

/// Changes below this share of an output, or below the second size, are rounding.
const LEAST_SHARE: f64 = 1e-10;
const LEAST_SIZE: f64 = 1e-14;

pub(super) enum Effect {
    /// It changes an output, and `advice` names the row that would show it.
    Shown {
        advice: String,
    },
    NoneFound,
    /// The pricer refuses the mistaken inputs at every probe, so the mistake does not apply.
    OutsideDomain,
}

/// Cases from the spec, and the same with every input moved off its value there.
pub(super) struct Probes<'a> {
    model: String,
    defaults: Inputs,
    requests: Vec<Request>,
    pricer: &'a dyn Pricer,
}

impl<'a> Probes<'a> {
    pub(super) fn new(profile: &Profile, cases: &[Request], pricer: &'a dyn Pricer) -> Self {
        let outputs: Arc<[String]> = profile
            .outputs
            .iter()
            .map(|output| output.name.clone())
            .collect();
        let stride = cases.len().div_ceil(STARTING_CASES).max(1);
        let mut starts: Vec<&Request> = cases.iter().step_by(stride).collect();
        // Few cases may set an optional input, and only those can show a mistake with it.
        for (input, _) in profile.terms().filter(|(input, _)| input.is_optional) {
            let sets_it = |case: &Request| {
                let value = case.inputs.get(&input.name);
                value.is_some_and(|value| !input.leaves_out(value))
            };
            if !starts.iter().any(|start| sets_it(start)) {
                starts.extend(cases.iter().find(|case| sets_it(case)));
            }
        }
        let mut requests = Vec::new();
        for (numbers, switches) in [(false, false), (true, false), (true, true)] {
            for (turn, start) in starts.iter().copied().enumerate() {
                let mut inputs = Inputs::clone(&start.inputs);
                for (index, (input, _)) in profile.terms().enumerate() {
                    let Some(value) = start.inputs.get(&input.name) else {
                        continue;
                    };
                    // Each starting case throws a different half of the switches, then all of them.
                    let switched = switches && (turn >= 4 || (index >> (turn / 2)) % 2 == turn % 2);
                    let other = switched.then(|| other_choice(input, value)).flatten();
                    let other =
                        other.or_else(|| numbers.then(|| nudged(input, value, index)).flatten());
                    other.map(|other| inputs.insert(&input.name, other));
                }
                let (inputs, outputs) = (Arc::new(inputs), Some(outputs.clone()));
                requests.push(Request {
                    inputs,
                    outputs,
                    ..start.clone()
                });
            }
        }
        let defaults = profile
            .inputs
            .iter()
            .filter_map(|(input, _)| Some((&input.name, input.default.clone()?)));
        Self {
            model: profile.model.clone(),
            defaults: defaults.collect(),
            requests,
            pricer,
        }
    }

    pub(super) fn effects(&self, mistakes: &[&Mistake]) -> Vec<Effect> {
        // One at a time, so that a probe which breaks the pricer takes no other with it.
        let pricer = Cache::new(self.pricer);
        let right = |request: &'_ Request| answer(&pricer, request);
        let wanted = self.requests.par_iter().filter(|_| !mistakes.is_empty());
        let priced: Vec<(&Request, Outputs)> =
            wanted.filter_map(|it| Some((it, right(it)?))).collect();
        let pricer = pricer.frozen();
        mistakes
            .par_iter()
            .map(|mistake| self.effect(mistake, &priced, &pricer))
            .collect()
    }

    fn effect(
        &self,
        mistake: &Mistake,
        priced: &[(&Request, Outputs)],
        pricer: &dyn Pricer,
    ) -> Effect {
        if let Mistake::IgnoredPillar { part, pillar } = mistake {
            // No probe need reach the pillar, but some trade would.
            let advice = format!(
                "a row whose value depends on `{part}[{pillar}]`, on a curve that is not flat there"
            );
            return Effect::Shown { advice };
        }
        let touched = |(request, _): &&(&Request, Outputs)| {
            mistake.concerns_outputs() || mistake.misread(&request.inputs) != *request.inputs
        };
        let priced: Vec<_> = priced.iter().filter(touched).collect();
        if priced.is_empty() {
            // With nothing to show that it is harmless, the mistake counts as missed.
            let advice = "a row that gives these inputs other values".to_owned();
            return Effect::Shown { advice };
        }
        let mistaken = Mistaken {
            pricer,
            model: &self.model,
            mistake,
            forgiving: false,
        };
        let mut effect = Effect::OutsideDomain;
        for (request, right) in priced {
            let Some(wrong) = answer(&mistaken, request) else {
                continue;
            };
            if let Some(holding) = plainest_change(right, &wrong) {
                let changed = request
                    .inputs
                    .iter()
                    .filter(|(name, value)| self.defaults.get(name) != Some(value));
                let shown = request.inputs.shown();
                let given: Inputs = (changed
                    .filter_map(|(name, _)| Some((name, shown.get(name)?.clone()))))
                .collect();
                let at = if given.is_empty() {
                    "the defaults".to_owned()
                } else {
                    given.to_string()
                };
                return Effect::Shown {
                    advice: format!("a row at {at} that {holding}"),
                };
            }
            effect = Effect::NoneFound;
        }
        effect
    }
}

fn answer(pricer: &dyn Pricer, request: &Request) -> Option<Outputs> {
    pricer
        .price(std::slice::from_ref(request))
        .ok()?
        .pop()?
        .ok()
}

/// The value moved by a few percent, or off zero, by an amount that differs from input to input.
fn nudged(input: &Input, value: &Value, index: usize) -> Option<Value> {
    let step = 0.05 + 0.01 * index as f64;
    let moved = |sign: f64| {
        with_values(input, value, &|number| match input.domain {
            Domain::Integer(_) => number + sign,
            _ if number == 0.0 => rounded(sign * step / 10.0, 3),
            _ => rounded(number * (1.0 + sign * step), 3),
        })
    };
    [moved(1.0), moved(-1.0)]
        .into_iter()
        .find(|moved| input.domain.contains(moved))
}

fn other_choice(input: &Input, value: &Value) -> Option<Value> {
    match (&input.domain, value) {
        (_, Value::Bool(flag)) => Some((!flag).into()),
        (Domain::Choice(choices), Value::Text(text)) => {
            let position = choices.iter().position(|choice| choice == text)?;
            Some(choices[(position + 1) % choices.len()].into())
        }
        _ => None,
    }
}

/// What a row must hold to tell `wrong` from `right`, for the output where that is easiest.
fn plainest_change(right: &Outputs, wrong: &Outputs) -> Option<String> {
    let mut changes: Vec<(f64, String)> = Vec::new();
    for (name, value) in right.iter().filter(|(name, _)| !name.ends_with("_se")) {
        note_changes(
            name,
            value,
            wrong.get(name).unwrap_or(&Value::None),
            &mut changes,
        );
    }
    changes
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, holding)| holding)
}

fn note_changes(name: &str, right: &Value, wrong: &Value, changes: &mut Vec<(f64, String)>) {
    match (right, wrong) {
        (Value::Number(right), Value::Number(wrong)) => {
            let (gap, size) = ((right - wrong).abs(), right.abs().max(wrong.abs()));
            if gap > LEAST_SIZE.max(LEAST_SHARE * size) {
                let within = significant(gap / 2.0, 1);
                // A value that is nearly zero makes a poor row, however large its change.
                changes.push((
                    gap / size.max(1e-4),
                    format!("holds `{name}` to within {within}"),
                ));
            }
        }
        (Value::List(right), Value::List(wrong)) if right.len() == wrong.len() => {
            for (index, (right, wrong)) in right.iter().zip(wrong).enumerate() {
                note_changes(&format!("{name}[{index}]"), right, wrong, changes);
            }
        }
        (Value::Map(right), Value::Map(wrong)) => {
            for (field, right) in right.iter() {
                let wrong = wrong.get(field).unwrap_or(&Value::None);
                note_changes(&format!("{name}.{field}"), right, wrong, changes);
            }
        }
        _ if right != wrong => changes.push((1.0, format!("expects `{name}`"))),
        _ => {}
    }
}
