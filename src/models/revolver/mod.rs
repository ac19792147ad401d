//! Jones and Wu (2009), "Credit Exposure and Valuation of Revolving Credit Lines". Equation numbers
//! are the paper's.
//!
//! `process` states how credit moves and `grid` solves for it. `line` and `bond` value contracts on
//! those solutions; `simulation` values the line again without them.

mod bond;
mod grid;
mod inputs;
mod line;
mod process;
mod simulation;
#[cfg(test)]
mod tests;

use super::Model;

pub(super) fn models() -> Vec<Model> {
    vec![
        line::model(),
        simulation::model(),
        bond::model(),
        bond::calibration::model(),
    ]
}
