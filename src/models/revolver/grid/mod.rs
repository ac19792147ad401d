//! Finite differences for the credit process.
//!
//! `paper` is the grid behind the paper's tables. The converged solution runs a `chain` on a `mesh`
//! and on one twice as fine, and extrapolates from the two. It moves through time by steps, or by
//! a `series`; both need a `resolvent`, whose form depends on the `landing` of jumps.

mod chain;
mod landing;
mod mesh;
mod paper;
mod resolvent;
mod series;

pub(super) use chain::Chain;
pub(super) use mesh::{Demand, Mesh, Sextic, extrapolate, extrapolate_nodes};
pub(super) use paper::PaperGrid;
pub(super) use resolvent::Direction;
pub(super) use series::{Series, Weighting};
