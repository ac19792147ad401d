//! The one way in: what each command does, for the command line and for Rust alike.

mod builder;
mod choice;
mod diff;
mod extras;
mod monitor;
mod priced_sheet;
mod pricer_set;
mod results_file;
mod session;
mod sheet;
mod source;
mod verifier;

pub use builder::Checker;
pub use diff::Diff;
pub use monitor::Progress;
pub(crate) use pricer_set::PricerSet;
pub(crate) use session::{Session, refuse_among};
pub(crate) use sheet::CaseSheet;
pub(crate) use verifier::failure_lines;
pub use verifier::{Verification, Verifier};
