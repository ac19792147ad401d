//! Holds the names and types that a spec uses to its model's signature.

use super::catalog::Model;
use super::setup::Setup;
use super::yaml::At;
use crate::value::{Diagnostic, Domain, Role, Value, suggestion};

/// Refuses a setting of something that is no input, and a new name that hides the model's.
pub(super) fn check_names<'a>(
    setup: &Setup<'a>,
    model: &Model,
    variables: &[At<'a>],
) -> Result<(), Diagnostic> {
    let own = setup.inputs.values().filter(|setting| !setting.inherited);
    let base = (variables.iter().copied())
        .chain(own.map(|setting| setting.key))
        .chain(setup.sweep.iter().map(|sweep| sweep.key));
    let in_variants = setup.variants.iter().flat_map(|variant| {
        let model = variant.model.as_ref().unwrap_or(model);
        variant
            .inputs
            .values()
            .map(move |setting| (setting.key, model))
    });
    for (key, model) in base.map(|key| (key, model)).chain(in_variants) {
        let name = key.as_text().unwrap_or_default();
        if !model.may_take(name) && !setup.params.contains_key(name) {
            return Err(unknown_input(key, model, setup));
        }
    }
    let variants = setup.variants.iter().map(|it| (it.name, it.key));
    let own_names = (setup.lets.iter().map(|(name, it)| (*name, it.key))).chain(variants);
    for (name, key) in own_names {
        if setup.data.contains_key(name) {
            return Err(key
                .error(format!("`{name}` already names data"))
                .help("choose another name"));
        }
    }
    let lets = setup.lets.iter().map(|(name, setting)| (name, setting.key));
    for (name, key) in setup
        .params
        .iter()
        .map(|(name, key)| (name, *key))
        .chain(lets)
    {
        let also_set = setup.lets.contains_key(name)
            && (setup.inputs.contains_key(name)
                || variables.iter().any(|key| key.as_text() == Some(name)));
        if also_set || model.input(name).is_some() || model.declares_output(name) {
            let message = format!("`{name}` already names an input or output");
            return Err(key.error(message).help("choose another name"));
        }
    }
    Ok(())
}

pub(super) fn unknown_input(key: At, model: &Model, setup: &Setup) -> Diagnostic {
    let name = key.as_text().unwrap_or_default();
    let known = model.input_names().chain(setup.params.keys().copied());
    (key.error(format!("`{}` has no input `{name}`", model.name))).help(suggestion(name, known))
}

fn is_text(value: &Value) -> bool {
    match value {
        Value::Text(_) | Value::None => true,
        Value::Number(_) | Value::Bool(_) => false,
        Value::List(entries) => entries.iter().all(is_text),
        Value::Map(record) => record.iter().all(|(_, entry)| is_text(entry)),
    }
}

/// The first value inside `value` that is neither a date nor `none`.
fn first_non_date(value: &Value) -> Option<&Value> {
    match value {
        Value::None => None,
        Value::List(entries) => entries.iter().find_map(first_non_date),
        Value::Map(record) => record.iter().find_map(|(_, entry)| first_non_date(entry)),
        _ => value.as_day().is_none().then_some(value),
    }
}

/// Refuses text where a number belongs, and the like. A value's range is the pricer's to judge.
pub(super) fn check_type(model: &Model, name: &str, value: &Value) -> Result<(), Diagnostic> {
    let is_number = |value: &Value| value.as_number().is_some();
    let input = model.input(name);
    if input.is_some_and(|input| input.role == Some(Role::Text)) && !is_text(value) {
        let error = Diagnostic::new(format!("`{name}` must be text, not `{value}`"));
        return Err(error.help("type or list its values; in an expression, put text in quotes"));
    }
    if input.is_some_and(|input| input.role == Some(Role::Date))
        && let Some(wrong) = first_non_date(value)
    {
        let error = Diagnostic::new(format!("`{name}` must be a date, not `{wrong}`"));
        return Err(error.help("write a day of the calendar as year, month, day: 2026-06-30"));
    }
    let (fits, needed) = match input.map(|input| &input.domain) {
        Some(Domain::Number(_) | Domain::Integer(_)) => (is_number(value), "a number"),
        Some(Domain::Numbers(_)) => {
            let fits = value
                .as_list()
                .is_some_and(|entries| entries.iter().all(is_number));
            (fits, "a list of numbers")
        }
        Some(Domain::Flag) => (matches!(value, Value::Bool(_)), "true or false"),
        Some(Domain::Choice(_) | Domain::Any) | None => return Ok(()),
    };
    if fits {
        return Ok(());
    }
    Err(
        Diagnostic::new(format!("`{name}` must be {needed}, not `{value}`"))
            .help("write numbers as 1234.5, 4% or 25bp; an expression starts with `=`"),
    )
}
