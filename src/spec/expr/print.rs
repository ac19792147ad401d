//! Names a value that is made from market data, by an expression that makes it again.

use super::{Node, Op, Reducer};
use crate::value::{Shared, Value};

/// `value`, which `expr` gave, under the text of `expr` if that reads named data.
///
/// `leaf` gives the values of the leaves, which the text holds in their place.
pub(crate) fn named_after<L>(
    value: Shared,
    expr: &Node<L>,
    leaf: &dyn Fn(&L) -> Option<Value>,
) -> Shared {
    let mut reads_data = false;
    if matches!(*value, Value::List(_) | Value::Map(_)) {
        expr.visit(&mut |node| {
            reads_data |= matches!(node, Node::Constant(it) if it.name().is_some())
        });
    }
    match reads_data.then(|| print(expr, leaf)).flatten() {
        Some(name) => value.named(name),
        None => value,
    }
}

fn print<L>(node: &Node<L>, leaf: &dyn Fn(&L) -> Option<Value>) -> Option<String> {
    let (op, operands) = match node {
        Node::Constant(value) => return value.name().map(str::to_owned).or_else(|| literal(value)),
        Node::Leaf(name) => return literal(&leaf(name)?),
        Node::Apply(op, operands) => (op, operands),
    };
    let texts: Vec<String> = (operands.iter().map(|it| print(it, leaf))).collect::<Option<_>>()?;
    let call = |name: &str| format!("{name}({})", texts.join(", "));
    let infix = |symbol: &str| {
        let operands: Vec<String> = texts.iter().map(|text| bracketed(text)).collect();
        operands.join(&format!(" {symbol} "))
    };
    Some(match op {
        Op::Function(function) if function.name.len() == 1 && function.arity == 2 => {
            infix(function.name)
        }
        Op::Function(function) => call(function.name),
        Op::Compare(relation) => infix(relation.symbol()),
        Op::And => infix("and"),
        Op::Or => infix("or"),
        Op::Not => call("not "),
        Op::If => call("if"),
        Op::Exists => call("exists"),
        Op::Derivative(_) | Op::Bump(_) => return None,
        Op::Count => call("count"),
        Op::Replace => call("replace"),
        Op::Statistic(statistic) => call(statistic.name()),
        Op::Reduce(reducer) => call(Reducer::NAMES.iter().find(|it| it.1 == *reducer)?.0),
        Op::List => format!("[{}]", texts.join(", ")),
        Op::Map(names) => map(names
            .iter()
            .map(String::as_str)
            .zip(texts.into_iter().map(Some)))?,
        Op::Index => match (bracketed(&texts[0]), &texts[1..]) {
            (whole, [key]) if is_quoted_word(key) => format!("{whole}.{}", &key[1..key.len() - 1]),
            (whole, [from, to]) if to == "true" => format!("{whole}[{from}:]"),
            (whole, keys) => format!("{whole}[{}]", keys.join(":")),
        },
    })
}

fn is_quoted_word(text: &str) -> bool {
    let word = text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    word.is_some_and(|word| {
        word.starts_with(char::is_alphabetic)
            && word.chars().all(|c| c.is_alphanumeric() || c == '_')
    })
}

fn bracketed(text: &str) -> String {
    match text.contains(' ') || text.starts_with('-') {
        true => format!("({text})"),
        false => text.to_owned(),
    }
}

fn map<'a>(fields: impl Iterator<Item = (&'a str, Option<String>)>) -> Option<String> {
    let field = |(name, text): (&str, Option<String>)| {
        Some(format!("{}: {}", literal(&name.into())?, text?))
    };
    let fields: Vec<String> = fields.map(field).collect::<Option<_>>()?;
    Some(format!("{{{}}}", fields.join(", ")))
}

/// `None` for text that holds both kinds of quote.
fn literal(value: &Value) -> Option<String> {
    match value {
        Value::Text(text) => (['"', '\''].iter().find(|quote| !text.contains(**quote)))
            .map(|quote| format!("{quote}{text}{quote}")),
        Value::List(entries) => {
            let texts: Vec<String> = entries.iter().map(literal).collect::<Option<_>>()?;
            Some(format!("[{}]", texts.join(", ")))
        }
        Value::Map(record) => map(record.iter().map(|(name, it)| (name, literal(it)))),
        other => Some(other.to_string()),
    }
}
