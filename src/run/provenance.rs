//! Where a run comes from: its commit, and how it differs from an earlier pack.

use serde::{Deserialize, Serialize};

/// The state of the git repository that holds the specs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Provenance {
    /// The full hash of `HEAD`.
    pub(crate) commit: String,
    /// Whether the files differed from that commit.
    pub(crate) dirty: bool,
}

/// How a run differs from the one in an earlier pack.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Previous {
    /// The SHA-256 of the earlier pack's manifest.
    pub(crate) manifest: String,
    pub(crate) moved: Vec<Change>,
    pub(crate) verdicts: Vec<Change>,
    pub(crate) weakened: Vec<Change>,
}

/// One difference between two runs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Change {
    pub(crate) id: String,
    /// What changed, such as `wider tolerance`; empty where the list says it all.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) what: String,
    pub(crate) before: String,
    pub(crate) after: String,
}
