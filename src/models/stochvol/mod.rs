//! Chateau and Dufresne (1998): a credit line's commitment put under stochastic volatility.

mod american;
mod balance;
mod commitment;
mod contract;
mod heston;
mod mean_vol;
mod series;
#[cfg(test)]
mod tests;
mod variance;

use super::Model;

pub(super) fn models() -> Vec<Model> {
    vec![heston::model(), commitment::model(), balance::model()]
}
