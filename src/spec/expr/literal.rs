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

/// A value in which any scalar may be an `=` expression.
pub(crate) fn template(at: At) -> Result<Syntax, Diagnostic> {
    if let Some(text) = at.as_text() {
        if text.trim_start().starts_with('=') {
            return parse_at(at);
        }
        return Ok(Node::constant(literal(text)));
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
        .map(template)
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
    super::evaluate(&template(at)?, &|_| None).map_err(|problem| {
        at.error(problem)
            .help("only numbers and functions can stand in an expression here")
    })
}
