//! The measured power of a spec.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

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
