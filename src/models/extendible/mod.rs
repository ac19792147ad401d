//! Chateau (2016), "Pricing the Credit-Risk Put Embedded in Borrowers' Extendible Credit
//! Commitments", Journal of Mathematical Finance 6, 747-769. Equation numbers are the paper's.

// The models: names, units and domains.
mod bivariate;
mod black;
mod capital;
mod downgrade;
mod put;

// The mathematics.
mod contract;
mod gain;
mod legs;
mod premium;

#[cfg(test)]
mod tests;

use super::Model;
use crate::value::{Output, Signature};

pub(super) fn models() -> Vec<Model> {
    vec![
        black::model(),
        bivariate::model(),
        put::model(),
        capital::model(),
        downgrade::model(),
    ]
}

/// Adds outputs, each given as its name, unit and description.
fn with_outputs(signature: Signature, outputs: &[[&str; 3]]) -> Signature {
    outputs
        .iter()
        .fold(signature, |signature, [name, unit, about]| {
            signature.output(Output::new(name).unit(unit).about(about))
        })
}
