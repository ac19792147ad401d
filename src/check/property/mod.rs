//! Checks one property: draw, price, tally, search, decide, and explain.

mod chart;
mod check;
mod claim;
mod explain;
mod extent;
mod gaps;
mod grid;
mod runner;
mod sample;
mod search;
mod show;
mod shrink;
mod tally;
mod undefined;
mod verdict;
mod weak_tolerance;

pub(super) use check::check;
pub(super) use claim::{Breach, ClaimJudge, Judgement, comparisons};
pub(super) use sample::Sampler;
