//! Counter-based random numbers: a draw depends on its seed, path and position alone, so results do
//! not depend on which thread makes it, or when.
//!
//! [`Stream`] serves one path at a time. [`Brownian`] serves a block of paths to vector code.

mod brownian;
mod philox;
mod sobol;
mod stream;
mod variates;

pub(crate) use brownian::{Block, Brownian, Sampling, Walk};
pub(crate) use stream::Stream;

/// The number of paths in a block.
pub(crate) const LANES: usize = 128;
