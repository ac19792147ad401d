//! Which inputs are text, and the warning for a code that is read as a number.

use super::expr::{Node, Op, Scalars, Syntax, evaluate, literal, template_of};
use super::market::MarketData;
use super::setup::Setup;
use super::yaml::{self, At, Document};
use crate::value::printed::{is_numeric_code, parse_number};
use crate::value::{Diagnostic, Domain, Input, Role, Signature, Value, number_text};

impl Setup<'_> {
    /// What the base model and the variants' models declare of the input `name`.
    fn declarations(&self, name: &str) -> impl Iterator<Item = &Input> {
        let others = self.variants.iter().filter_map(|it| it.model.as_ref());
        let models = self.model.iter().chain(others);
        models.filter_map(move |model| model.input(name))
    }

    /// Whether `name` is an input with the role, or a param that such an input takes unchanged.
    pub(super) fn has_role(&self, name: &str, role: Role) -> bool {
        let has_it = |name: &str| self.declarations(name).any(|it| it.role == Some(role));
        let in_variants = self.variants.iter().flat_map(|variant| &variant.inputs);
        let mut settings = self.inputs.iter().chain(in_variants);
        has_it(name)
            || self.params.contains_key(name)
                && settings.any(|(input, it)| has_it(input) && passes_on(&it.syntax, name))
    }

    /// How the values of `name` are read.
    pub(super) fn scalars(&self, name: &str) -> Scalars {
        match self.has_role(name, Role::Text) {
            true => Scalars::Text,
            false => Scalars::Inferred,
        }
    }

    /// Whether nothing says if `name` is a number or text.
    pub(super) fn is_untyped(&self, name: &str) -> bool {
        self.scalars(name) == Scalars::Inferred && self.declarations(name).all(takes_anything)
    }

    /// Warns of codes among the inputs, and among the values `varied` by name.
    pub(super) fn warn_of_codes<'v>(
        &self,
        varied: impl IntoIterator<Item = (&'v str, At<'v>)>,
        warnings: &mut Vec<Diagnostic>,
    ) {
        let mut warn = |name: &str, at: At| {
            let is_taken = self.params.contains_key(name)
                || self.model.as_ref().is_some_and(|it| it.may_take(name))
                || self.declarations(name).next().is_some();
            let code = (is_taken && self.is_untyped(name)).then(|| find_code(at));
            let warning = code
                .flatten()
                .map(|(code, at)| code_warning(name, code).at(at.place()));
            warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
        };
        let in_variants = self.variants.iter().flat_map(|variant| &variant.inputs);
        for (name, setting) in self.inputs.iter().chain(in_variants) {
            warn(name, setting.value);
        }
        varied.into_iter().for_each(|(name, at)| warn(name, at));
    }
}

/// The value of `NAME=YAML` on a command line, and a warning if it makes a number of a code.
pub(crate) fn read_input(
    signature: Option<&Signature>,
    name: &str,
    yaml: &str,
    data: &MarketData,
) -> Result<(Value, Option<Diagnostic>), Diagnostic> {
    let document = Document::parse(name, yaml)?;
    let input = signature.and_then(|signature| signature.find_input(name));
    let scalars = match input.and_then(|input| input.role) {
        Some(Role::Text) => Scalars::Text,
        _ => Scalars::Inferred,
    };
    let code = find_code(document.root()).filter(|_| input.is_none_or(takes_anything));
    let warning = code.map(|(code, _)| {
        let text = write_input(&code.into());
        code_warning(name, code).help(format!("to send it as `text`, write '{name}={text}'"))
    });
    let lookup = |name: &str| data.values.get(name).map(|it| Value::clone(it));
    let value = evaluate(&template_of(scalars, document.root())?, &lookup).map_err(|problem| {
        let remedy =
            "only numbers, functions and the data of `--data SPEC` can stand in an expression here";
        document.root().error(problem).help(remedy)
    })?;
    Ok((value, warning))
}

/// The YAML, on one line, that [`read_input`] reads as `value` whatever the input's role.
pub(crate) fn write_input(value: &Value) -> String {
    match with_codes_quoted(value) {
        Value::Text(text) => yaml::scalar(&text),
        // JSON is YAML that fits on one line.
        nested @ (Value::List(_) | Value::Map(_)) => {
            serde_json::to_string(&nested).unwrap_or_default()
        }
        other => other.to_string(),
    }
}

/// Only an expression keeps `007`, `true` or `=a` text.
fn with_codes_quoted(value: &Value) -> Value {
    match value {
        Value::Text(text) if literal(text) != *value || text.starts_with('=') => {
            format!("=\"{text}\"").as_str().into()
        }
        Value::List(entries) => Vec::from_iter(entries.iter().map(with_codes_quoted)).into(),
        Value::Map(record) => {
            let entries = record.iter();
            Value::Map(
                entries
                    .map(|(name, it)| (name, with_codes_quoted(it)))
                    .collect(),
            )
        }
        other => other.clone(),
    }
}

fn takes_anything(input: &Input) -> bool {
    input.role.is_none() && input.domain == Domain::Any
}

/// Whether the value of `syntax` may be, or may hold, the value of `name`.
fn passes_on(syntax: &Syntax, name: &str) -> bool {
    let any = |parts: &[Syntax]| parts.iter().any(|part| passes_on(part, name));
    match syntax {
        Node::Leaf(leaf) => leaf == name,
        Node::Apply(Op::List | Op::Map(_), parts) => any(parts),
        Node::Apply(Op::If, parts) => any(&parts[1..]),
        Node::Apply(Op::Index, parts) => any(&parts[..1]),
        Node::Apply(..) | Node::Constant(_) => false,
    }
}

/// The first scalar in a value that would lose something as a number.
fn find_code(at: At<'_>) -> Option<(&str, At<'_>)> {
    match (at.as_text().map(str::trim), at.entries()) {
        (Some(text), _) => is_numeric_code(text).then_some((text, at)),
        (None, Ok(entries)) => entries.iter().find_map(|entry| find_code(entry.value)),
        (None, Err(_)) => at.items().into_iter().find_map(find_code),
    }
}

pub(super) fn code_warning(name: &str, code: &str) -> Diagnostic {
    let number = parse_number(code).map(number_text).unwrap_or_default();
    Diagnostic::new(format!("`{code}` is read as the number {number}")).help(role_advice(name))
}

pub(super) fn role_advice(name: &str) -> String {
    format!(
        "if `{name}` is a code, give it the role `text` under `models`: `inputs: {{{name}: text}}`"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn written_text_reads_back_as_text() {
        for text in [
            "pde", "007", "true", "null", "5%", "-", "a: b", " a", "=a", "a\nb", "#a",
        ] {
            for value in [Value::from(text), vec![text].into()] {
                let yaml = write_input(&value);
                assert_eq!(
                    read_input(None, "x", &yaml, &MarketData::default()),
                    Ok((value, None)),
                    "{yaml}"
                );
            }
        }
    }
}
