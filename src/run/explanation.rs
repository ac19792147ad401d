//! What is known of a property's failure beyond its counterexample.

use serde::{Deserialize, Serialize};

use crate::value::{Inputs, Record};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Explanation {
    /// How many samples were priced, and what became of those that did not hold.
    pub(crate) samples: usize,
    pub(crate) failed: usize,
    pub(crate) refused: usize,
    pub(crate) invalid: usize,
    /// A condition on inputs that describes the failing region.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) when: Option<String>,
    /// Whether the counterexample held when a fresh process priced it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) did_not_recur: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) others: Vec<OtherFailure>,
}

/// A failure of another kind than the one that the check reports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct OtherFailure {
    pub(crate) message: String,
    /// The values drawn for the names in `over`.
    pub(crate) at: Record,
}

/// The inputs in which a variant, or a point of a sweep, differs from the check's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LabelledInputs {
    /// Such as `twice` or `vol=0.1`; empty for the base case.
    pub(crate) of: String,
    pub(crate) inputs: Inputs,
}
