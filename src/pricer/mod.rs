//! The one trait between checks and prices, and its implementations.

mod builtin;
mod contract;
pub(crate) mod serve;
mod wire;

pub use builtin::Builtin;
pub use contract::{Fault, Identity, Pricer};
