//! The result of checking specs: owned, sorted, and serialisable both ways.
//!
//! Its JSON is a stored format. Add fields with `#[serde(default)]`; never rename or remove one.

mod annex;
mod check;
mod format;
mod outline;
mod result;
mod verdict;

pub(crate) use annex::{Caught, Cause, Change, Diagnosis, Missed, Previous, Provenance, SpecPower};
pub use check::{Check, Kind};
pub(crate) use check::{Moved, Sample, relative_change};
pub(crate) use format::refuse_other_format;
pub(crate) use outline::{
    Acceptance, Chart, ClaimOutline, Column, FindingOutline, PropertyOutline, Series, SpecOutline,
    TableOutline,
};
pub use result::Run;
pub use verdict::{Counts, Verdict};
