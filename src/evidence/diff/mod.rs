//! How one run differs from another: in values, in verdicts, and in what its specs ask.
//!
//! An edit counts as weakening unless it is known to leave a check at least as hard to pass. A run
//! records every key of its specs, and [`settings`] lists the edits that are known.

mod books;
mod changes;
mod checks;
mod difference;
mod findings;
mod options;
mod pricers;
mod properties;
mod released;
mod settings;
mod specs;
mod tables;
mod text;
mod validation;

pub(super) use changes::change;
pub(super) use checks::pairs;
pub(crate) use difference::Difference;
pub(crate) use text::lines;
pub(super) use text::listed;
