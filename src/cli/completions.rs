//! `tieout completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Exit, console};
use crate::value::Diagnostic;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout completions bash > ~/.local/share/bash-completion/completions/tieout
  tieout completions fish > ~/.config/fish/completions/tieout.fish")]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    // The generator panics on a failed write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "tieout", &mut script);
    console::write(|out, _| out.write_all(&script)).map(|()| Exit::Held)
}
