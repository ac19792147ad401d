//! Finds a misspelt name in the mappings, which would leave its rule unused.
//!
//! The mappings may also serve specs that are not in this run, so an unknown name is not enough:
//! it must stand for a name of this run that has no rule.

use std::collections::BTreeSet;

use super::Mappings;
use crate::models;
use crate::spec::Leg;
use crate::value::{Diagnostic, Place, Signature, near_miss};

/// Each name of a model, input or output that is built in or that the specs use.
pub(crate) struct Vocabulary<'a>(BTreeSet<&'a str>);

impl<'a> Vocabulary<'a> {
    pub(crate) fn new(legs: impl Iterator<Item = &'a Leg>) -> Self {
        let names_of = |it: &'a Signature| it.input_names().chain(it.output_names());
        let mut names = BTreeSet::new();
        for signature in models::all().iter().map(|model| &model.signature) {
            names.extend(names_of(signature).chain([&*signature.model]));
        }
        for leg in legs {
            names.insert(&leg.model.name);
            names.extend(leg.inputs.iter().map(|(name, _)| name));
            names.extend(leg.model.signature.iter().flat_map(|it| it.output_names()));
        }
        Self(names)
    }

    /// Refuses a name that no model has, where one that `leg` needs was meant.
    pub(crate) fn check(&self, mappings: &Mappings, leg: &Leg) -> Result<(), Diagnostic> {
        let model = &*leg.model.name;
        let mapping = mappings.of(model);
        if !mappings.by_model.contains_key(model) {
            for (name, (_, place)) in &mappings.by_model {
                if self.meant(name, [model]).is_some() {
                    let otherwise = format!("add `{model}: {{}}`");
                    return Err(misspelt("model", name, place, model, &otherwise));
                }
            }
        }
        for (name, place) in &mapping.ignored {
            let inputs = leg.inputs.iter().map(|(input, _)| input);
            let sent = inputs.filter(|input| !mapping.ignored.contains_key(*input));
            if let Some(meant) = self.meant(name, sent) {
                let otherwise = "move it under `models`, to the model that has it";
                return Err(misspelt("input", name, place, meant, otherwise));
            }
        }
        let unmapped = || {
            let outputs = leg.model.signature.iter().flat_map(|it| it.output_names());
            outputs.filter(|output| !mapping.outputs.contains_key(*output))
        };
        for (name, rule) in &mapping.outputs {
            if self.0.contains(name.strip_suffix("_se").unwrap_or(name)) {
                continue;
            }
            if let Some(meant) = self.meant(name, unmapped()) {
                let otherwise = format!("add `{meant}: {meant}`");
                return Err(misspelt("output", name, &rule.key, meant, &otherwise));
            }
            if let Some(ours) = unmapped().find(|output| rule.reads == [*output]) {
                let problem = Diagnostic::new(format!("the specs have no output `{name}`"));
                let remedy = format!("the spec's name goes on the left, as in `{ours}: {name}`");
                return Err(problem.at(rule.key.clone()).help(remedy));
            }
        }
        Ok(())
    }

    fn meant<'n>(&self, name: &str, among: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
        if self.0.contains(name) {
            None
        } else {
            near_miss(name, among)
        }
    }
}

fn misspelt(what: &str, name: &str, place: &Place, meant: &str, otherwise: &str) -> Diagnostic {
    Diagnostic::new(format!("the specs have no {what} `{name}`"))
        .at(place.clone())
        .help(format!("did you mean `{meant}`? If not, {otherwise}"))
}
