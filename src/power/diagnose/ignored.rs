//! Finds an input that the pricer ignores. That cannot be undone, so it is shown another way.

use std::collections::HashMap;

use super::Scope;
use super::cells::{JudgedCell, ModelCells, Side};
use super::moves::{changes, sample};
use crate::power::catalogue::{Profile, has_dates};
use crate::power::curve::with_values;
use crate::power::mistake::{Mistake, with_dates_moved};
use crate::power::mistaken::Mistaken;
use crate::pricer::{Builtin, Pricer};
use crate::run::{Cause, Check};
use crate::value::{Input, Role, Value};

/// How many cells of each output are priced again with the input moved.
const PROBED: usize = 8;

/// An input that is clamped, or misread so badly that the price saturates, shows only far away.
const FAR: [f64; 4] = [0.5, 2.0, 0.01, 100.0];

/// Each input that moves no failing value, though there is reason to think that it should.
pub(super) fn causes(model_cells: &ModelCells, scope: &Scope) -> Vec<Cause> {
    let sides = scope.sides().into_iter();
    sides
        .flat_map(|side| of_side(model_cells, scope, side))
        .collect()
}

fn of_side(model_cells: &ModelCells, scope: &Scope, side: Side) -> Vec<Cause> {
    let moves = |side, cells: &[&JudgedCell], input: &Input| {
        moves_a_value(model_cells, side, cells, scope, input)
    };
    let inputs = model_cells.profile.terms().map(|(input, _)| input);
    // An input that moves a passing cell of the same output is not ignored.
    let passing = scope.judged.iter().copied().filter(|cell| !cell.fails());
    let passing: Vec<&JudgedCell> = passing.filter(|cell| has_failures(scope, cell)).collect();
    let inert: Vec<&Input> = inputs
        .filter(|input| moves(side, scope.failing, input) == Some(false))
        .filter(|input| moves(side, &passing, input) != Some(true))
        .collect();
    let everything: Vec<&JudgedCell> = model_cells.cells.iter().collect();
    let is_dead = |input: &Input| moves(side, &everything, input) == Some(false);
    // One fault can silence several inputs, as a hazard rate of 0 silences the recovery.
    let is_alone = inert.iter().filter(|input| is_dead(input)).count() <= 1;
    let is_built_in = Builtin.describe(&model_cells.profile.model).is_some();
    let cause = |input: &&Input| {
        let name = &input.name;
        let (proof, is_sure) = if scope.challenger.is_some() {
            let proof = format!("it moves those of {}", scope.name(side.other()));
            moves(side.other(), scope.failing, input)?.then_some((proof, is_alone))?
        } else if let Some(proof) = reproduced(model_cells, scope, name) {
            (proof, true)
        } else if let Some(proof) =
            expected_to_matter(scope, name).or_else(|| passes_at_one_value(scope, name))
        {
            (proof, is_alone)
        } else if !scope.is_telling() {
            return None;
        } else if is_built_in {
            let proof = "it moves the built-in model's".to_owned();
            moves_the_built_in_model(model_cells, scope, input)?.then_some((proof, is_alone))?
        } else {
            // The model may have no use for it, so this is only a hint.
            (input.role != Some(Role::Text) && is_dead(input))
                .then(|| ("no other value either".to_owned(), false))?
        };
        let text = format!(
            "changing `{name}` moves no failing value{}, and {proof}, which points to an ignored input",
            scope.of(side)
        );
        let cause = scope.cause(format!("an ignored input: `{name}`"), text, Some(side));
        Some(Cause {
            confident: cause.confident && is_sure,
            ..cause
        })
    };
    inert.iter().filter_map(cause).collect()
}

fn moves_the_built_in_model(
    model_cells: &ModelCells,
    scope: &Scope,
    input: &Input,
) -> Option<bool> {
    let built_in = ModelCells {
        profile: Profile::new(&model_cells.profile.model, None, &[]),
        cells: Vec::new(),
        pricers: &model_cells.pricers.with_chosen(&Builtin),
        ..*model_cells
    };
    moves_a_value(&built_in, Side::Chosen, scope.failing, scope, input)
}

/// Whether `side` answers differently at some of `cells` once `input` is changed, if it answers.
fn moves_a_value(
    model_cells: &ModelCells,
    side: Side,
    cells: &[&JudgedCell],
    scope: &Scope,
    input: &Input,
) -> Option<bool> {
    let cells = sample(cells, PROBED);
    let differs = |moved: &dyn Fn(&Value) -> Option<Value>| {
        let changed = changes(model_cells, side, &cells, &input.name, moved);
        changed.into_iter().reduce(|a, b| a || b)
    };
    let scaled = |value: &Value, factor: f64| match value {
        // A tenth is a month or so.
        Value::Text(_) if has_dates(input, value) => {
            with_dates_moved(value, ((factor - 1.0) * 365.0).round())
        }
        _ => with_values(input, value, &|x| {
            if x == 0.0 { factor / 100.0 } else { x * factor }
        }),
    };
    let near = |value: &Value| {
        let others =
            (scope.judged.iter()).filter_map(|cell| cell.check.inputs.as_ref()?.get(&input.name));
        let is_usable = |other: &Value| other != value && input.domain.contains(other);
        let seen = others.into_iter().find(|other| is_usable(other)).cloned();
        seen.or_else(|| {
            [0.9, 1.1]
                .map(|it| scaled(value, it))
                .into_iter()
                .find(is_usable)
        })
    };
    let far = |factor: &f64| {
        let far =
            |value: &Value| Some(scaled(value, *factor)).filter(|it| input.domain.contains(it));
        differs(&far) == Some(true)
    };
    Some(differs(&near)? || FAR.iter().any(far))
}

/// The built-in model, wrapped in the mistake, gives the very values that the pricer gave.
fn reproduced(model_cells: &ModelCells, scope: &Scope, name: &str) -> Option<String> {
    let model = &*model_cells.profile.model;
    Builtin.describe(model)?;
    let values = model_cells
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
        let checks =
            model_cells.recheck(scope.judged, &model_cells.pricers.with_chosen(&imitation));
        checks.is_some_and(|checks| {
            std::iter::zip(scope.judged, &checks).all(|(cell, check)| imitates(check, cell))
        })
    })?;
    Some(format!(
        "the built-in model gives the same values with `{name}` held at {value}"
    ))
}

fn imitates(check: &Check, cell: &JudgedCell) -> bool {
    match (check.gap().zip(cell.check.gap()), check.tolerance) {
        (Some((a, b)), Some(tolerance)) => {
            check.verdict == cell.check.verdict && (a - b).abs() <= tolerance
        }
        _ => check.actual == cell.check.actual,
    }
}

/// Two cells of a failing output differ in this input alone, and expect different values.
fn expected_to_matter(scope: &Scope, name: &str) -> Option<String> {
    let mut seen: HashMap<String, (f64, f64)> = HashMap::new();
    let disagrees = |cell: &&JudgedCell| {
        let mut others = cell.request(Side::Chosen)?.inputs.as_ref().clone();
        others.remove(name);
        let (target, tolerance) = (cell.values(Side::Chosen)?.1, cell.check.tolerance?);
        let first = *seen
            .entry(format!("{} {others}", cell.output()))
            .or_insert((target, tolerance));
        ((first.0 - target).abs() > first.1 + tolerance).then_some(())
    };
    (scope.judged.iter().filter(|cell| has_failures(scope, cell))).find_map(disagrees)?;
    Some("cells that differ in nothing else expect different values".to_owned())
}

/// Whether the output of `cell` fails somewhere.
fn has_failures(scope: &Scope, cell: &JudgedCell) -> bool {
    scope.outputs.contains(&cell.output())
}

/// The cells of the failing outputs pass where the input has one value, and only there.
fn passes_at_one_value(scope: &Scope, name: &str) -> Option<String> {
    let value = |cell: &&JudgedCell| cell.check.inputs.as_ref()?.get(name).cloned();
    let passing: Vec<&JudgedCell> = scope
        .judged
        .iter()
        .copied()
        .filter(|cell| !cell.fails())
        .filter(|cell| has_failures(scope, cell))
        .collect();
    let only = value(passing.first().filter(|_| passing.len() > 1)?)?;
    let has_it = |cell: &&JudgedCell| value(cell).as_ref() == Some(&only);
    (passing.iter().all(has_it) && !scope.failing.iter().any(has_it))
        .then(|| format!("cells pass exactly where it is {only}"))
}
