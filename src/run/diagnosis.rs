//! The likely causes of failing cells.

use serde::{Deserialize, Serialize};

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
    /// Whether the source is at fault, rather than the pricer.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) misprint: bool,
    /// Where rows compare with a challenger: the one of the two that has the mistake, or both if
    /// the checks do not show which.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) suspects: Vec<String>,
}
