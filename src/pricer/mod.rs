//! The one trait between checks and prices, and its implementations.

mod builtin;
mod cache;
mod cache_file;
pub(crate) mod cases;
mod contract;
mod fault;
mod process;
mod reply;
pub(crate) mod results;
pub(crate) mod serve;
mod wire;

pub use builtin::Builtin;
pub(crate) use cache::Cache;
pub(crate) use cache_file::CacheFile;
pub(crate) use contract::Ask;
pub use contract::{Fault, Identity, Pricer};
pub use process::Process;
pub(crate) use process::{CommandLine, Watch, hash_file};
#[cfg(any(test, fuzzing))]
pub(crate) use reply::read_reply;
