//! Snapshots: the stored values, drift from them, and accepting it.

mod accept;
mod changes;
mod drift;
mod file;
mod observed;
mod values;

pub(crate) use accept::{Accepted, Approval, accept};
pub(super) use drift::judge;
pub(crate) use file::path_of;
pub(super) use file::{Snapshot, orphans, read_all};
pub(super) use observed::Observed;
pub(super) use values::gap_key;
