//! Iason Ltd, Committed Credit Lines: Pricing and Liquidity Management.
//!
//! A line is drawn in equal jumps, which arrive at a rate that rises with the borrower's default
//! intensity. The slides give the dynamics only; `docs/models/iason-credit-lines.md` derives the rest.

mod bond;
mod borrower;
mod circle;
mod factor;
mod fee;
mod inputs;
mod line;
mod portfolio;
mod schedule;
mod simulation;
mod summary;
#[cfg(test)]
mod tests;

use super::Model;

pub(super) fn models() -> Vec<Model> {
    vec![
        line::model(),
        portfolio::model(),
        fee::model(),
        bond::model(),
    ]
}
