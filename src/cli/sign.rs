//! `tieout sign`

use std::io::IsTerminal;
use std::path::PathBuf;

use jiff::civil::Date;

use super::exit::Exit;
use super::verify::{print, refuse};
use crate::check::Options;
use crate::disk;
use crate::evidence::{self, Decision, Flaw, Pack, SigningKey, Statement};
use crate::value::Diagnostic;
use crate::value::text::{decode, visible};

const PASSPHRASE: &str = "TIEOUT_PASSPHRASE";

/// Add a decision to a pack, signed with an SSH key
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout sign 2026-q1.zip --key ~/.ssh/id_ed25519 --role validator --decision approve
  tieout sign 2026-q1.zip --key ~/.ssh/id_ed25519 --role approver --decision conditional \\
      --conditions 'Not for maturities over five years'

A key's passphrase comes from --passphrase-file, else TIEOUT_PASSPHRASE, else a prompt.")]
pub(super) struct Args {
    /// The pack
    #[arg(value_name = "FILE")]
    pack: PathBuf,
    /// A private key; or the public key or certificate of one that ssh-keygen can use
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// What you sign as, such as validator or approver
    #[arg(long, value_parser = evidence::role)]
    role: String,
    /// What you decide
    #[arg(long, value_enum)]
    decision: Decision,
    /// A condition of the approval, or a ground of the rejection (repeatable)
    #[arg(long, alias = "condition", value_name = "TEXT")]
    conditions: Vec<String>,
    /// The day of the decision [default: today in UTC]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<Date>,
    /// Take the key's passphrase from the first line of this file
    #[arg(long, value_name = "FILE")]
    passphrase_file: Option<PathBuf>,
    /// Withdraw what this key has signed in this role before
    #[arg(long)]
    replace: bool,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    sign(args).map_or_else(|flaw| refuse(&args.pack, flaw), |()| Ok(Exit::Held))
}

fn sign(args: &Args) -> Result<(), Flaw> {
    let bytes = Pack::bytes(&args.pack)?;
    let pack = Pack::open(&bytes)?;
    let statement = Statement {
        manifest: pack.manifest.clone(),
        role: args.role.clone(),
        decision: args.decision,
        date: args.date.unwrap_or_else(|| Options::default().as_of),
        conditions: args.conditions.iter().map(|it| it.trim().into()).collect(),
    };
    statement.validate()?;
    print(&evidence::account(&pack))?;
    drop(pack);
    let key = SigningKey::read(&args.key, || passphrase(args))?;
    let signed = evidence::add_sign_off(&args.pack, statement, &key, args.replace)?;
    let (pack, key) = (disk::shown(&args.pack), signed.fingerprint());
    let (role, decision) = (&args.role, args.decision);
    let line = format!("Signed {pack} as {role}: {decision}, with the key {key}");
    Ok(print(&[line])?)
}

fn passphrase(args: &Args) -> Result<String, Diagnostic> {
    if let Some(path) = &args.passphrase_file {
        let bytes = disk::read(path, &disk::shown(path), 1)?;
        let text = decode(&bytes);
        return Ok(text.split(['\n', '\r']).next().unwrap_or_default().into());
    }
    let ask = || {
        let prompt = format!("Passphrase for {}: ", visible(&disk::shown(&args.key)));
        let is_attended = std::io::stdin().is_terminal();
        is_attended.then(|| rpassword::prompt_password(prompt).ok())?
    };
    std::env::var(PASSPHRASE).ok().or_else(ask).ok_or_else(|| {
        Diagnostic::new("the key has a passphrase, and there is no terminal to ask for it").help(
            format!("pass `--passphrase-file FILE`, or set {PASSPHRASE}"),
        )
    })
}
