//! The reference pricers: one folder per paper, typed inputs to typed outputs.

mod args;
mod european;
mod extendible;
mod knockout;
mod model;
mod revolver;
mod stochvol;
#[cfg(test)]
mod testing;
mod usage;
mod zero_curve;

use std::sync::LazyLock;

pub(crate) use args::Args;
pub(crate) use model::Model;

/// Each paper's list of models.
const PAPERS: &[fn() -> Vec<Model>] = &[
    extendible::models,
    stochvol::models,
    knockout::models,
    revolver::models,
    usage::models,
];

/// Every built-in model, paper by paper.
pub(crate) fn all() -> &'static [Model] {
    static MODELS: LazyLock<Vec<Model>> =
        LazyLock::new(|| PAPERS.iter().flat_map(|models| models()).collect());
    &MODELS
}

/// The built-in model called `name`.
pub(crate) fn find(name: &str) -> Option<&'static Model> {
    all().iter().find(|model| model.signature.model == name)
}
