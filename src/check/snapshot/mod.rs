//! Snapshots: the stored values, drift from them, and accepting it.

mod accept;
mod drift;
mod file;

pub(crate) use accept::{Accepted, Approval, accept};
pub(super) use drift::{judge, observed};
pub(crate) use file::{Snapshot, path_of};
pub(super) use file::{orphans, read_all};
