//! The one trait between checks and prices, and its implementations.

mod builtin;
mod contract;

pub use builtin::Builtin;
pub use contract::{Fault, Identity, Pricer};
