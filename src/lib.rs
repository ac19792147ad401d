//! Ties a pricer out to the document that defines it.

mod check;
mod cli;
mod disk;
mod evidence;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod git;
mod models;
mod numerics;
mod power;
mod pricer;
mod project;
mod report;
mod run;
mod spec;
mod value;

pub use check::Checker;
pub use cli::command_line;
pub use pricer::{Builtin, Fault, Identity, Pricer, Process};
pub use run::{Check, Counts, Kind, Run, Verdict};
pub use value::{
    Diagnostic, Input, Inputs, Output, Outputs, Record, Refusal, Request, Role, Signature, Value,
};
