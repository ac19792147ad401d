//! YAML with positions. No other module names a YAML crate.
//!
//! A document is read twice. A pass over its events ([`tree`]) keeps every scalar as typed, with
//! its position, and refuses repeated keys and excess size. serde_yaml then checks it against a
//! typed shape.

mod at;
mod source;
mod tree;

use std::path::Path;
use std::sync::Arc;

use serde::de::DeserializeOwned;

pub(crate) use at::{At, Entry};
pub(crate) use source::{Source, Span};

use crate::disk;
use crate::value::{Diagnostic, suggestion, text};

const LIMIT_MIB: u64 = 64;

/// One parsed YAML document.
pub(crate) struct Document {
    pub(crate) source: Arc<Source>,
    pub(crate) warnings: Vec<Diagnostic>,
    nodes: Vec<tree::Node>,
    root: usize,
}

impl Document {
    /// Reads `path`, which messages call `shown`, in any usual encoding.
    pub(crate) fn read(path: &Path, shown: &str) -> Result<Self, Diagnostic> {
        Self::parse(shown, &text::decode(&disk::read(path, shown, LIMIT_MIB)?))
    }

    pub(crate) fn parse(shown: &str, yaml: &str) -> Result<Self, Diagnostic> {
        let yaml = text::untypeset(yaml).replace("\r\n", "\n");
        tree::build(Arc::new(Source::new(shown, yaml.replace('\r', "\n"))))
    }

    pub(crate) fn root(&self) -> At<'_> {
        At::new(self, self.root)
    }

    /// The document as a `T`, or the first place where it is not one.
    pub(crate) fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        serde_yaml::from_str(self.source.text()).map_err(|error| self.explain(&error))
    }

    /// Rewords serde's message in the spec's own terms, with a remedy.
    fn explain(&self, error: &serde_yaml::Error) -> Diagnostic {
        let full = error.to_string();
        let message = full
            .rsplit_once(" at line ")
            .map_or(&*full, |(start, _)| start);
        let span = error.location().map_or(Span::default(), |location| {
            let start = Span::new(location.line(), location.column().saturating_sub(1), 1);
            let mut spans = self.nodes.iter().map(|node| node.span);
            spans.find(|span| span.starts_with(start)).unwrap_or(start)
        });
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
        let (message, remedy) = (after("unknown field ").and_then(|rest| unknown("key", rest)))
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
            });
        self.source.error(span, message).help(remedy)
    }
}
