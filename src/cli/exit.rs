//! Exit codes. Where several apply, 2 comes before 3, and 3 before 1.

use crate::run::{Run, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// All held.
    Held = 0,
    /// A check failed, or evidence did not verify.
    Failed = 1,
    /// The command line, a spec or a data file is invalid.
    Invalid = 2,
    /// The pricer failed.
    PricerFailed = 3,
    /// Ctrl-C, as a shell reports it.
    Interrupted = 130,
}

impl From<&Run> for Exit {
    fn from(run: &Run) -> Self {
        match run.verdict() {
            Verdict::Pass => Self::Held,
            Verdict::Error => Self::PricerFailed,
            _ => Self::Failed,
        }
    }
}
