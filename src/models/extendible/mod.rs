//! Chateau (2016), "Pricing the Credit-Risk Put Embedded in Borrowers' Extendible Credit
//! Commitments", Journal of Mathematical Finance 6, 747-769. Equation numbers are the paper's.

mod black;
mod european;

use super::Model;

pub(super) fn models() -> Vec<Model> {
    vec![black::model()]
}
