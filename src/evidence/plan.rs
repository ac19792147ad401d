//! `pack.json`: what a replay needs to know beyond the result. It is a stored format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::pricer::{Builtin, Pricer};
use crate::spec::{Spec, Suite};
use crate::value::{Input, Output, Signature, Value};

pub(super) const FORMAT: u32 = 1;

/// The revision of the rules by which specs become calls and results. A replay asks most of a pack
/// of its own revision, so raise it in a release that changes either, other than in wording.
pub(super) const RULES: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct ReplayPlan {
    pub(super) format: u32,
    /// 0 in a pack that does not say.
    #[serde(default)]
    pub(super) rules: u32,
    /// Names within `files/`, as is `snapshots`.
    pub(super) specs: Vec<String>,
    pub(super) snapshots: Option<String>,
    pub(super) shrink: bool,
    pub(super) one_round: bool,
    /// 0, and so no search, in a pack that does not say.
    #[serde(default)]
    pub(super) effort: u32,
    #[serde(default)]
    pub(super) reprice: bool,
    /// The models that only the pricer described.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) models: BTreeMap<String, ModelDescription>,
}

/// As much of a signature as decides what is asked of a pricer.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ModelDescription {
    /// With their defaults.
    inputs: BTreeMap<String, Option<Value>>,
    outputs: Vec<String>,
}

impl ModelDescription {
    /// The suite's models that `pricer` describes in its own way.
    pub(super) fn all(suite: &Suite, pricer: &dyn Pricer) -> BTreeMap<String, Self> {
        let mut names = std::collections::BTreeSet::new();
        for section in suite.specs.iter().flat_map(Spec::sections) {
            names.insert(&*section.model);
            names.extend(section.program.legs.iter().map(|leg| &*leg.model.name));
        }
        let own = |name: &str| {
            let is_own = |signature: &Signature| Builtin.describe(name).as_ref() != Some(signature);
            let signature = pricer.describe(name).filter(is_own)?;
            let outputs = signature.output_names().map(str::to_owned).collect();
            let inputs = signature.inputs.into_iter();
            let inputs = inputs.map(|input| (input.name, input.default)).collect();
            Some((name.to_owned(), Self { inputs, outputs }))
        };
        names.into_iter().filter_map(own).collect()
    }

    pub(super) fn signature(&self, model: &str) -> Signature {
        let input = |(name, default): (&String, &Option<Value>)| Input {
            default: default.clone(),
            ..Input::new(name)
        };
        Signature {
            outputs: self.outputs.iter().map(|name| Output::new(name)).collect(),
            ..Signature::new(model).inputs(self.inputs.iter().map(input))
        }
    }
}
