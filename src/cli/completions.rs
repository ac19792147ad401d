//! `tieout completions`

use clap_complete::Shell;

use super::console;
use super::exit::Exit;
use crate::value::Diagnostic;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(tieout completions bash)
  tieout completions fish | source")]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: &Args, mut cli: clap::Command) -> Result<Exit, Diagnostic> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "tieout", &mut script);
    console::write(|out, _| out.write_all(&script)).map(|()| Exit::Held)
}
