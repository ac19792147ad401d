//! `tieout verify`

use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::pricers::PricerArgs;
use super::{Exit, console};
use crate::disk;
use crate::evidence::{self, Audit, Demands, Flaw, Fresh, Pack, Revoked, Signers};
use crate::value::Diagnostic;
use crate::value::text::visible;

const MOST_FAULTS: usize = 20;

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
    verify(args).or_else(|flaw| refuse(&args.pack, flaw))
}

fn verify(args: &Args) -> Result<Exit, Flaw> {
    let hired = args.pricer.hire()?;
    if !args.replay && (args.pricer.pricer.is_some() || !hired.pricers().others.is_empty()) {
        let refusal = Diagnostic::new("a pricer is used only in a replay");
        return Err(refusal.help("add `--replay`").into());
    }
    let signers = args.signers.as_deref().map(Signers::read).transpose()?;
    let revoked = args.revoked.as_deref().map(Revoked::read).transpose()?;
    let bytes = Pack::bytes(&args.pack)?;
    let pack = Pack::open(&bytes)?;
    print(&evidence::account(&pack))?;
    let demands = Demands {
        signers: signers.as_ref(),
        revoked: revoked.as_ref(),
        roles: &args.require,
        unconditional: args.unconditional,
        as_of: args.as_of,
    };
    let mut audit = Audit::of(&pack, &demands)?;
    if args.replay {
        let fresh = Fresh {
            chosen: args.pricer.pricer.is_some().then(|| hired.chosen()),
            others: hired.pricers().others,
        };
        let replay = console::with_progress(|progress| evidence::replay(&pack, &fresh, progress))?;
        audit.add_replay(&pack, replay, hired.finish());
    }
    print(&audit.lines)?;
    if audit.faults.is_empty() {
        print(&[evidence::conclusion(&pack, &demands)])?;
        return Ok(Exit::Held);
    }
    let exit = refuse(&args.pack, Flaw::Broken(audit.faults))?;
    Ok(if audit.pricer_failed {
        Exit::PricerFailed
    } else {
        exit
    })
}

/// Prints lines that may hold a stranger's text.
pub(super) fn print(lines: &[String]) -> Result<(), Diagnostic> {
    console::write(|out, _| (lines.iter()).try_for_each(|it| writeln!(out, "{}", visible(it))))
}

/// Says why the file at `path` is no evidence.
pub(super) fn refuse(path: &Path, flaw: Flaw) -> Result<Exit, Diagnostic> {
    let shown = disk::shown(path);
    let faults = match flaw {
        Flaw::Broken(faults) => faults,
        Flaw::Unusable(refusal) => return Err(refusal),
    };
    let mut lines = vec![format!("FAIL: {shown} does not verify")];
    lines.extend(
        faults
            .iter()
            .take(MOST_FAULTS)
            .map(|it| format!("  - {it}")),
    );
    if faults.len() > MOST_FAULTS {
        lines.push(format!("  and {} more", faults.len() - MOST_FAULTS));
    }
    print(&lines).map(|()| Exit::Failed)
}
