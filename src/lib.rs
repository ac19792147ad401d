//! Ties a pricer out to the document that defines it.
//!
//! A *spec* is a YAML file of a document's tables and claims. The `tieout` command checks specs
//! against a pricer in any language; this library does so from Rust, as in a `cargo test`.
//!
//! | To | Use |
//! |---|---|
//! | Offer your own prices | Implement [`Pricer`]: [`Request`]s in, [`Outputs`] out. |
//! | Use the reference models, or another program | [`Builtin`], [`Process`] |
//! | Check specs, accept drift, pack evidence | [`Checker`] |
//! | Use `tieout.yaml`, a results file or a cache | [`Checker::pricer`], [`Checker::results`], [`Checker::cache`] |
//! | Measure power, or diagnose a failure | [`Checker::power`], [`Checker::diagnose`] |
//! | Read a result, or save a report | [`Run`], [`Check`] |
//! | Verify a pack, or compare two runs | [`Verifier`], [`Diff`] |
//!
//! ```
//! use tieout::{Builtin, Inputs, Pricer, Request};
//!
//! let inputs = Inputs::new().with("spot", 99.0).with("vol", 0.0).with("rate", 0.0);
//! let outputs = Builtin.price(&[Request::new("black", inputs)])?.remove(0)?;
//! assert_eq!(outputs.number("put"), Some(1.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod checker;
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

pub use checker::{Checker, Diff, Progress, Verification, Verifier};
pub use cli::command_line;
pub use pricer::{Builtin, Fault, Identity, Pricer, Process};
pub use run::{Check, Counts, Kind, Run, Verdict};
pub use value::{
    Diagnostic, Input, Inputs, Output, Outputs, Record, Refusal, Request, Role, Signature, Value,
};
