//! Input values as YAML writes them: literal, unless they start with `=`.

use super::{Node, Op, Syntax, parse_at};
use crate::spec::yaml::At;
use crate::value::printed::parse_number;
use crate::value::{Diagnostic, Value};

/// The value that a scalar's text stands for.
pub(crate) fn literal(text: &str) -> Value {
    match text.trim() {
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        "none" => Value::None,
        other => parse_number(other).map_or_else(|| other.into(), Value::Number),
    }
}

/// How an input's scalars are read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalars {
    /// As numbers and booleans where they look like them.
    Inferred,
    /// As typed, for an input with the role `text`.
    Text,
}

impl Scalars {
    pub(crate) fn read(self, text: &str) -> Value {
        match (self, text.trim()) {
            // The protocol writes `none` as that very text.
            (Self::Inferred, _) | (_, "none") => literal(text),
            (Self::Text, text) => text.into(),
        }
    }
}

/// A value in which any scalar may be an `=` expression.
pub(crate) fn template(at: At) -> Result<Syntax, Diagnostic> {
    template_of(Scalars::Inferred, at)
}

pub(crate) fn template_of(scalars: Scalars, at: At) -> Result<Syntax, Diagnostic> {
    if let Some(text) = at.as_text() {
        if text.trim_start().starts_with('=') {
            return parse_at(at);
        }
        return Ok(Node::constant(scalars.read(text)));
    }
    if at.is_null() {
        return Err(at
            .error("this value is blank")
            .help("write `name: value`, with a space after the colon, or remove the name"));
    }
    let (keys, nodes): (Vec<String>, Vec<At>) = if at.is_map() {
        let entries = at.entries()?.into_iter();
        entries
            .map(|entry| (entry.name.to_owned(), entry.value))
            .unzip()
    } else {
        (Vec::new(), at.items())
    };
    let parts = nodes
        .into_iter()
        .map(|node| template_of(scalars, node))
        .collect::<Result<Vec<_>, _>>()?;
    let constants = parts.iter().map(|part| match part {
        Node::Constant(value) => Some(Value::clone(value)),
        _ => None,
    });
    Ok(
        match (constants.collect::<Option<Vec<Value>>>(), at.is_map()) {
            (Some(values), true) => Node::constant(Value::Map(keys.iter().zip(values).collect())),
            (Some(values), false) => Node::constant(values),
            (None, true) => Node::apply(Op::Map(keys.into()), parts),
            (None, false) => Node::apply(Op::List, parts),
        },
    )
}

/// A value that depends on nothing. An expression of numbers alone, such as `=1/12`, is one.
pub(crate) fn read_value(at: At) -> Result<Value, Diagnostic> {
    read_value_of(Scalars::Inferred, at)
}

pub(crate) fn read_value_of(scalars: Scalars, at: At) -> Result<Value, Diagnostic> {
    super::evaluate(&template_of(scalars, at)?, &|_| None).map_err(|problem| {
        at.error(problem)
            .help("only numbers and functions can stand in an expression here")
    })
}
