//! `tieout verify`

use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::exit::Exit;
use super::pricers::PricerArgs;
use super::{console, progress};
use crate::checker::{Verifier, failure_lines};
use crate::evidence::{self, Flaw};
use crate::value::Diagnostic;
use crate::value::text::visible;

/// Check that a pack is intact, who signed it, and that its run can be repeated
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout verify 2026-q1.zip
  tieout verify 2026-q1.zip --signers allowed_signers --require validator,approver --replay

The exit code is about the evidence: a true record of a failed run verifies.")]
pub(super) struct Args {
    /// The pack
    #[arg(value_name = "FILE")]
    pack: PathBuf,
    /// Whose keys to trust: a file of allowed signers, as for ssh-keygen
    #[arg(long, value_name = "FILE")]
    signers: Option<PathBuf>,
    /// The roles that must have approved, each with its own key; any rejection then fails
    #[arg(long, value_name = "ROLE,…", value_delimiter = ',', value_parser = evidence::role, requires = "signers")]
    require: Vec<String>,
    /// Do not count an approval that has conditions
    #[arg(long, requires = "require")]
    unconditional: bool,
    /// When keys must be valid: a day, or a time such as 2026-12-01T12:00:00Z [default: now]
    #[arg(long, value_name = "DATE|TIME", value_parser = evidence::verification_time, requires = "signers")]
    as_of: Option<Timestamp>,
    /// Keys to trust no longer: a file of public keys or a KRL, as for ssh-keygen
    #[arg(long, value_name = "FILE", requires = "signers")]
    revoked: Option<PathBuf>,
    /// Run the packed specs again. An external pricer is asked only if `--pricer` names it
    #[arg(long)]
    replay: bool,
    #[command(flatten)]
    pricer: PricerArgs,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    if !args.replay && args.pricer.names_one() {
        return Err(Diagnostic::new("a pricer is used only in a replay").help("add `--replay`"));
    }
    let verifier = Verifier {
        signers: args.signers.clone(),
        revoked: args.revoked.clone(),
        roles: args.require.clone(),
        unconditional: args.unconditional,
        as_of: args.as_of,
        replay: args.replay.then(|| args.pricer.checker()),
    };
    let found = progress::shown(|| verifier.verify(&args.pack))?;
    console::print(&found.to_string())?;
    Ok(match (found.holds(), found.pricer_failed) {
        (true, _) => Exit::Held,
        (false, true) => Exit::PricerFailed,
        (false, false) => Exit::Failed,
    })
}

/// Prints lines that may hold a stranger's text.
pub(super) fn print(lines: &[String]) -> Result<(), Diagnostic> {
    console::write(|out, _| (lines.iter()).try_for_each(|it| writeln!(out, "{}", visible(it))))
}

/// Says why the file at `path` is no evidence.
pub(super) fn refuse(path: &Path, flaw: Flaw) -> Result<Exit, Diagnostic> {
    match flaw {
        Flaw::Broken(faults) => print(&failure_lines(path, &faults)).map(|()| Exit::Failed),
        Flaw::Unusable(refusal) => Err(refusal),
    }
}
