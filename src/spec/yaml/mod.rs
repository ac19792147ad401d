//! YAML with positions. No other module names a YAML crate.
//!
//! A pass over a document's events ([`tree`]) keeps every scalar as typed, with its position, and
//! refuses repeated keys and excess size. serde reads that tree into typed maps ([`de`]).

mod at;
mod de;
mod gaps;
mod merge;
mod source;
mod tree;

use std::path::Path;
use std::sync::Arc;

pub(crate) use at::{At, Entry};
pub(crate) use de::Key;
pub(crate) use source::{Source, Span};

use crate::disk;
use crate::value::{Diagnostic, text};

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
        let source = Source::new(shown, gaps::fill(&yaml.replace('\r', "\n")));
        let mut document = tree::build(Arc::new(source))?;
        (document.warnings).extend(Diagnostic::undecoded(&yaml, shown));
        Ok(document)
    }

    pub(crate) fn root(&self) -> At<'_> {
        At::new(self, self.root)
    }
}

/// Text as a YAML document of one line, in quotes only if it needs them.
pub(super) fn scalar(text: &str) -> String {
    match serde_yaml::to_string(text) {
        Ok(yaml) if yaml.lines().count() == 1 => yaml.trim_end().to_owned(),
        _ => serde_json::Value::from(text).to_string(),
    }
}
