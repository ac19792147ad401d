//! Plan, execute, judge: specs and a pricer to a [`Run`](crate::Run).
//!
//! Planning and judging are pure. Only [`execute`] calls a pricer, and only [`snapshot`] touches
//! the disk.

mod book;
mod book_stats;
mod cell;
mod duplicate_variants;
mod execute;
mod findings;
mod job;
mod outline;
pub(crate) mod plan;
mod property;
mod purpose;
mod repeat;
mod reprice;
mod runner;
pub(crate) mod snapshot;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use book::compared;
pub(crate) use job::{Options, Pricers};
pub(crate) use runner::{requests, run};
