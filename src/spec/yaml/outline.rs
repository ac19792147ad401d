//! A document's maps written out for serde_yaml, which knows neither merge keys nor our positions.

use serde::de::DeserializeOwned;

use super::{At, Source, Span};
use crate::value::{Diagnostic, suggestion};

/// YAML with one node to a line, so that the line of an error tells the node at fault.
///
/// Lists are left empty: their entries are read from the tree, with their digits as typed.
#[derive(Default)]
pub(super) struct Outline {
    yaml: String,
    /// Where the node on each line was typed.
    spans: Vec<Span>,
}

impl Outline {
    /// Maps more than `depth` levels down are left empty too.
    pub(super) fn of(root: At, depth: usize) -> Self {
        let mut outline = Self::default();
        outline.node(root, depth);
        outline
    }

    pub(super) fn deserialize<T: DeserializeOwned>(
        &self,
        source: &Source,
    ) -> Result<T, Diagnostic> {
        serde_yaml::from_str(&self.yaml).map_err(|error| {
            let line = error.location().map(|location| location.line());
            let span = line.and_then(|line| self.spans.get(line.checked_sub(1)?));
            let (message, remedy) = explain(&error.to_string());
            (source.error(span.copied().unwrap_or_default(), message)).help(remedy)
        })
    }

    fn node(&mut self, at: At, depth: usize) {
        self.spans.push(at.span());
        if let Some(text) = at.as_text() {
            self.quote(text);
        } else if at.is_list() {
            self.yaml += "[]";
        } else if at.is_map() {
            self.yaml += "{";
            for entry in at.pairs().take_while(|_| depth > 0) {
                self.yaml += "\n ? ";
                self.node(entry.key, 0);
                self.yaml += " :\n ";
                self.node(entry.value, depth - 1);
                self.yaml += ",";
            }
            self.yaml += "}";
        }
    }

    fn quote(&mut self, text: &str) {
        self.yaml.push('"');
        for character in text.chars() {
            if character.is_alphanumeric() || character == ' ' {
                self.yaml.push(character);
            } else {
                self.yaml += &format!("\\U{:08x}", u32::from(character));
            }
        }
        self.yaml.push('"');
    }
}

/// serde's message in the spec's own terms, and a remedy.
fn explain(full: &str) -> (String, String) {
    let message = full
        .rsplit_once(" at line ")
        .map_or(full, |(start, _)| start);
    let after = |marker: &str| message.split_once(marker).map(|(_, rest)| rest);
    let quoted = |rest: &'_ str| -> Vec<String> {
        rest.split('`')
            .skip(1)
            .step_by(2)
            .map(str::to_owned)
            .collect()
    };
    let unknown = |what: &str, rest: &str| {
        let names = quoted(rest);
        let (name, known) = names.split_first()?;
        let remedy = suggestion(name, known.iter().map(String::as_str));
        Some((format!("unknown {what} `{name}`"), remedy))
    };
    (after("unknown field ").and_then(|rest| unknown("key", rest)))
        .or_else(|| unknown("value", after("unknown variant ")?))
        .or_else(|| {
            let name = after("missing field ")?;
            Some((format!("the key {name} is missing"), format!("add {name}")))
        })
        .unwrap_or_else(|| {
            let plain = message
                .replace("sequence", "list")
                .replace("a string", "text");
            let remedy = "check the indentation, and quote text that holds `: `";
            (plain, remedy.to_owned())
        })
}
