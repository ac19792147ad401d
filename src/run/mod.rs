//! The result of checking specs: owned, sorted, and serialisable both ways.
//!
//! Its JSON is a stored format. Add fields with `#[serde(default)]`; never rename or remove one.

mod breakdown;
mod check;
mod checks;
mod diagnosis;
mod explanation;
mod format;
mod outline;
mod power;
mod provenance;
mod result;
mod verdict;

pub(crate) use breakdown::{Breakdown, Class};
pub use check::{Check, Kind};
pub(crate) use check::{Moved, Sample, relative_change};
pub(crate) use checks::{Checks, Entry, Part};
pub(crate) use diagnosis::{Cause, Diagnosis};
pub(crate) use explanation::{Explanation, LabelledInputs, OtherFailure};
pub(crate) use format::refuse_other_format;
pub(crate) use outline::{
    Acceptance, BookOutline, CaseOutline, Chart, ClaimOutline, Column, FindingOutline,
    NoiseOutline, PropertyOutline, Purpose, Series, SpecOutline, TableOutline,
};
pub(crate) use power::{Caught, Missed, SpecPower};
pub(crate) use provenance::{Change, Previous, Provenance};
pub use result::Run;
pub use verdict::{Counts, Verdict};
