//! Finite differences for the credit process.
//!
//! `paper` is the grid behind the paper's tables. The converged solution runs a `chain` on a `mesh`
//! and on one twice as fine, and extrapolates from the two.

mod chain;
mod mesh;
mod paper;

pub(super) use chain::{Chain, Direction};
pub(super) use mesh::{Demand, Mesh, Sextic, extrapolate, extrapolate_nodes};
pub(super) use paper::PaperGrid;
