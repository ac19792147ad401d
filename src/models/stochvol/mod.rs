//! Chateau and Dufresne (1998): a credit line's commitment put under stochastic volatility.

mod balance;
mod commitment;
mod contract;
mod heston;
mod series;
#[cfg(test)]
mod tests;
mod variance;

use super::Model;

pub(super) fn models() -> Vec<Model> {
    vec![heston::model(), commitment::model(), balance::model()]
}
