//! Evidence: packing a run, signing it, verifying and replaying the pack, and comparing two runs.
//!
//! Every reader here takes bytes that a stranger may have made, and none runs a command that they name.

mod archive;
mod audit;
mod calls;
mod certificate;
pub(crate) mod diff;
mod draft;
mod key;
mod layout;
mod manifest;
mod mismatch;
mod pack;
mod plan;
mod playback;
mod public_key;
mod quorum;
mod replay;
mod revoked;
mod signature;
mod signers;
mod signoff;
mod sorted_lines;
mod statement;
mod wire;

pub(crate) use audit::{Audit, Demands, account, conclusion};
pub(crate) use draft::{Draft, refuse_signed};
pub(crate) use key::SigningKey;
#[cfg(any(test, fuzzing))]
pub(crate) use pack::read_run;
pub(crate) use pack::{Pack, open_run};
pub(crate) use replay::{Fresh, replay};
pub(crate) use revoked::Revoked;
pub(crate) use signers::{Signers, verification_time};
pub(crate) use signoff::{SignOff, add_sign_off};
pub(crate) use statement::{Decision, Statement, role};

use crate::value::Diagnostic;

/// Why a file cannot serve as evidence.
#[derive(Debug)]
pub(crate) enum Flaw {
    /// It cannot be judged: it is unreadable, over a limit or of a later format.
    Unusable(Diagnostic),
    /// It is not what was packed and signed. Each line names one fault.
    Broken(Vec<String>),
}

impl Flaw {
    fn broken(fault: impl Into<String>) -> Self {
        Self::Broken(vec![fault.into()])
    }
}

impl From<Diagnostic> for Flaw {
    fn from(refusal: Diagnostic) -> Self {
        Self::Unusable(refusal)
    }
}
