//! Loukoianova, Neftci and Sharma (2006), "Pricing and Hedging of Contingent Credit Lines", IMF
//! Working Paper 06/13. Equation numbers are the paper's.

mod barrier;
mod line;

use super::Model;

pub(super) fn models() -> Vec<Model> {
    vec![line::model(), barrier::model()]
}
