//! The words that every layer shares: values, printed numbers, ids, signatures and diagnostics.

pub(crate) mod date;
mod datum;
mod diagnostic;
pub(crate) mod globs;
pub(crate) mod id;
mod key;
pub(crate) mod packed;
pub(crate) mod printed;
mod record;
mod request;
mod setting;
mod shared;
mod signature;
mod terms;
pub(crate) mod text;

pub use datum::Value;
pub(crate) use datum::number_text;
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Place, near_miss, suggestion};
pub(crate) use key::Key;
pub use record::{Inputs, Outputs, Record};
pub(crate) use request::Answer;
pub use request::{Refusal, Request};
pub(crate) use setting::{Definition, Setting, Settings, names_in};
pub(crate) use shared::Shared;
pub(crate) use signature::{Domain, Range};
pub use signature::{Input, Output, Role, Signature};
pub(crate) use terms::{
    Allowance, Blame, Dimension, FindingKind, Origin, Scale, Severity, Tracking, Validation,
};
