//! Finds an input that the pricer ignores. That cannot be undone, so it is shown another way.

use std::collections::HashMap;
use std::sync::Arc;

use super::Scope;
use super::evidence::{Evidence, Seen};
use crate::power::mistake::{Mistake, mapped};
use crate::power::wrapper::Mistaken;
use crate::pricer::{Builtin, Pricer};
use crate::run::{Cause, Check};
use crate::value::{Input, Request, Value};

/// How many failing cells are priced again with the input moved.
const PROBED: usize = 8;

/// Each input that moves no failing value, though the cells or the reference say that it should.
pub(super) fn causes(evidence: &Evidence, scope: &Scope) -> Vec<Cause> {
    let cause = |(input, _): &(Input, Value)| {
        let name = &input.name;
        let proof = is_inert(evidence, scope, input).then(|| {
            (reproduced(evidence, scope, name))
                .or_else(|| expected_to_matter(scope, name))
                .or_else(|| passes_at_one_value(scope, name))
        })??;
        let text = format!(
            "changing `{name}` moves no failing value, and {proof}, which points to an ignored input"
        );
        Some(scope.cause(format!("an ignored input: `{name}`"), text))
    };
    evidence.profile.terms().filter_map(cause).collect()
}

fn is_inert(evidence: &Evidence, scope: &Scope, input: &Input) -> bool {
    let step = scope.failing.len().div_ceil(PROBED);
    let requests = scope
        .failing
        .iter()
        .step_by(step)
        .filter_map(|cell| cell.request());
    let with_moved = |request: Request| {
        let value = request.inputs.get(&input.name)?;
        let others = scope
            .judged
            .iter()
            .filter_map(|cell| cell.check.inputs.as_ref()?.get(&input.name));
        let nudged = [0.9, 1.1].map(|factor| {
            mapped(value, &|x| {
                if x == 0.0 { factor / 100.0 } else { x * factor }
            })
        });
        let other = others
            .cloned()
            .chain(nudged)
            .find(|other| other != value && input.domain.contains(other))?;
        let inputs = Arc::new(request.inputs.as_ref().clone().with(&input.name, other));
        Some([
            Request {
                inputs,
                ..request.clone()
            },
            request,
        ])
    };
    let pairs: Vec<Request> = requests.filter_map(with_moved).flatten().collect();
    let answers = evidence.pricers.chosen.price(&pairs).unwrap_or_default();
    let outputs = pairs.iter().zip(&answers).map(|(request, answer)| {
        answer
            .as_ref()
            .ok()?
            .get(request.outputs.as_ref()?.first()?)
    });
    let outputs: Vec<Option<&Value>> = outputs.collect();
    !outputs.is_empty()
        && outputs
            .chunks(2)
            .all(|pair| pair[0].is_some() && pair.first() == pair.last())
}

/// The built-in model, wrapped in the mistake, gives the very values that the pricer gave.
fn reproduced(evidence: &Evidence, scope: &Scope, name: &str) -> Option<String> {
    let model = &*evidence.profile.model;
    Builtin.describe(model)?;
    let values = evidence
        .profile
        .mistakes()
        .into_iter()
        .filter_map(|mistake| match mistake {
            Mistake::Ignored { input, value } if input == name => Some(value),
            _ => None,
        });
    let value = values.into_iter().find(|value| {
        let mistake = &Mistake::Ignored {
            input: name.to_owned(),
            value: value.clone(),
        };
        let imitation = Mistaken {
            pricer: &Builtin,
            model,
            mistake,
            forgiving: false,
        };
        let checks = evidence.recheck(scope.judged, &imitation.among(evidence.pricers));
        scope
            .judged
            .iter()
            .zip(&checks)
            .all(|(cell, check)| imitates(check, cell))
    })?;
    Some(format!(
        "the built-in model gives the same values with `{name}` held at {value}"
    ))
}

fn imitates(check: &Check, cell: &Seen) -> bool {
    match (check.gap().zip(cell.check.gap()), check.tolerance) {
        (Some((a, b)), Some(tolerance)) => {
            check.verdict == cell.check.verdict && (a - b).abs() <= tolerance
        }
        _ => check.actual == cell.check.actual,
    }
}

/// Two cells differ in this input alone, and expect different values.
fn expected_to_matter(scope: &Scope, name: &str) -> Option<String> {
    let mut seen: HashMap<String, (f64, f64)> = HashMap::new();
    let disagrees = |cell: &&Seen| {
        let mut others = cell.request()?.inputs.as_ref().clone();
        others.remove(name);
        let (target, tolerance) = cell.check.target.zip(cell.check.tolerance)?;
        let first = *seen
            .entry(format!("{} {others}", cell.output()))
            .or_insert((target, tolerance));
        ((first.0 - target).abs() > first.1 + tolerance).then_some(())
    };
    scope.judged.iter().find_map(disagrees)?;
    Some("cells that differ in nothing else expect different values".to_owned())
}

/// The cells of the failing outputs pass where the input has one value, and only there.
fn passes_at_one_value(scope: &Scope, name: &str) -> Option<String> {
    let value = |cell: &&Seen| cell.check.inputs.as_ref()?.get(name).cloned();
    let is_failing_output =
        |cell: &&Seen| scope.failing.iter().any(|it| it.output() == cell.output());
    let passing: Vec<&Seen> = scope
        .judged
        .iter()
        .copied()
        .filter(|cell| !cell.fails())
        .filter(is_failing_output)
        .collect();
    let only = value(passing.first().filter(|_| passing.len() > 1)?)?;
    let has_it = |cell: &&Seen| value(cell).as_ref() == Some(&only);
    (passing.iter().all(has_it) && !scope.failing.iter().any(has_it))
        .then(|| format!("cells pass exactly where it is {only}"))
}
