//! Finite differences for the credit process.
//!
//! `paper` is the grid behind the paper's tables. The converged solution runs a `chain` on a `mesh`
//! and on one twice as fine, and extrapolates from the two. It moves through time by steps, or by
//! a `series`.

mod chain;
mod mesh;
mod paper;
mod series;

pub(super) use chain::{Chain, Direction};
pub(super) use mesh::{Demand, Mesh, Sextic, extrapolate, extrapolate_nodes};
pub(super) use paper::PaperGrid;
pub(super) use series::Series;
