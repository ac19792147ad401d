//! What a run may carry besides its checks: its commit, an earlier pack, power and diagnoses.

use std::collections::BTreeMap;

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

/// Which wrong pricers one spec would catch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SpecPower {
    pub(crate) spec: String,
    pub(crate) caught: Vec<Caught>,
    pub(crate) missed: Vec<Missed>,
    /// The mistakes that change no output, and so count as neither caught nor missed.
    pub(crate) without_effect: Vec<String>,
    /// By output, the smallest relative bias that is caught; absent if none is.
    pub(crate) smallest_bias: BTreeMap<String, Option<f64>>,
    pub(crate) never_varied: Vec<String>,
    pub(crate) never_checked: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Caught {
    /// The mistake in words.
    pub(crate) mistake: String,
    /// The id of a check that fails under it.
    pub(crate) by: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Missed {
    /// The mistake in words.
    pub(crate) mistake: String,
    /// The row or property that would catch it.
    pub(crate) advice: String,
}

impl SpecPower {
    /// The share caught of the mistakes that change an output; 0 if there is none to catch.
    pub(crate) fn percent(&self) -> f64 {
        100.0 * self.caught.len() as f64 / (self.caught.len() + self.missed.len()).max(1) as f64
    }
}

/// What may explain the failing cells of some outputs of one model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Diagnosis {
    pub(crate) model: String,
    pub(crate) outputs: Vec<String>,
    pub(crate) failures: usize,
    /// The likeliest first; empty if none was found.
    pub(crate) causes: Vec<Cause>,
    /// The inputs that tell failing cells from passing ones, in words.
    pub(crate) separators: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Cause {
    /// What the pricer, or the source, has got wrong.
    pub(crate) mistake: String,
    /// The evidence, in words.
    pub(crate) text: String,
    /// Whether the failures are too many and too large for this to fit them by chance.
    pub(crate) confident: bool,
}
