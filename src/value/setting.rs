//! A part of a spec or of `tieout.yaml` as written, kept so that two runs can be compared.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// A list or map whose JSON is longer than this is recorded as its digest.
const MOST_BYTES: usize = 2000;

/// Settings by key.
pub(crate) type Settings = BTreeMap<String, Setting>;

/// A spec without its prose and its rows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Definition {
    /// The top-level keys.
    pub(crate) spec: Settings,
    /// The keys of each table and property.
    pub(crate) sections: BTreeMap<String, Settings>,
    pub(crate) findings: BTreeMap<String, Settings>,
}

impl Definition {
    pub(crate) const EMPTY: &Self = &Self {
        spec: Settings::new(),
        sections: BTreeMap::new(),
        findings: BTreeMap::new(),
    };
}

/// A YAML value without its layout, comments and order of keys. Scalars are as typed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(crate) enum Setting {
    Null,
    Text(String),
    List(Vec<Setting>),
    /// Stands for a value that is too long to record, or for a file's content.
    Digest {
        #[serde(rename = "@sha256")]
        sha256: String,
        /// The names that the value mentions.
        #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
        names: BTreeSet<String>,
    },
    Map(Settings),
}

impl Setting {
    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn as_map(&self) -> Option<&Settings> {
        match self {
            Self::Map(entries) => Some(entries),
            _ => None,
        }
    }

    pub(crate) fn digest(sha256: String) -> Self {
        let names = BTreeSet::new();
        Self::Digest { sha256, names }
    }

    /// The SHA-256 of its JSON.
    pub(crate) fn sha256(&self) -> String {
        format!("{:x}", Sha256::digest(self.json()))
    }

    /// The setting with each long value, `depth` maps down or in a list, replaced by its digest.
    pub(crate) fn abridged(self, depth: usize) -> Self {
        match self {
            Self::Map(entries) if depth > 0 => {
                let entries = entries.into_iter();
                Self::Map(
                    entries
                        .map(|(key, it)| (key, it.abridged(depth - 1)))
                        .collect(),
                )
            }
            Self::List(_) | Self::Map(_) if self.json().len() > MOST_BYTES => Self::Digest {
                sha256: self.sha256(),
                names: self.names().into_iter().map(str::to_owned).collect(),
            },
            short => short,
        }
    }

    /// Every word in its keys and text that could be a name in an expression.
    pub(crate) fn names(&self) -> Vec<&str> {
        match self {
            Self::Null => Vec::new(),
            Self::Text(text) => names_in(text).collect(),
            Self::List(items) => items.iter().flat_map(Self::names).collect(),
            Self::Digest { names, .. } => names.iter().map(String::as_str).collect(),
            Self::Map(entries) => (entries.iter())
                .flat_map(|(key, value)| names_in(key).chain(value.names()))
                .collect(),
        }
    }

    fn json(&self) -> Vec<u8> {
        serde_json::to_vec(self).unwrap_or_default()
    }
}

/// The words of `text` that could be names in an expression.
pub(crate) fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with(|c: char| !c.is_ascii_digit()))
}

impl From<&str> for Setting {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// On one line, in YAML's flow style.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Text(text) => f.write_str(text.trim()),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Self::Digest { sha256, .. } => write!(f, "SHA-256 {sha256:.12}"),
            Self::Map(entries) => {
                let entries = entries.iter().map(|(key, it)| format!("{key}: {it}"));
                write!(f, "{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
