//! `tieout diff`

use std::path::PathBuf;

use super::console::{self, Style};
use super::exit::Exit;
use super::verify::refuse;
use crate::checker::Diff;
use crate::run::Run;
use crate::value::Diagnostic;

/// Compare two runs: checks that were weakened, verdicts that changed, values that moved
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout diff 2025-q4.zip 2026-q1.zip
  tieout diff main.json branch.json --fail-on weakened")]
pub(super) struct Args {
    /// The earlier run: a pack, or the output of `check --format json`
    #[arg(value_name = "A")]
    before: PathBuf,
    /// The later run
    #[arg(value_name = "B")]
    after: PathBuf,
    /// Exit with 1 if there is a change of this kind (repeatable)
    #[arg(long, value_enum, value_name = "KIND", value_delimiter = ',')]
    fail_on: Vec<Kind>,
    /// How to print the differences
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Weakened,
    Verdicts,
    Moved,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let mut runs = Vec::new();
    for path in [&args.before, &args.after] {
        match Run::read(path) {
            Ok(run) => runs.push(run),
            Err(flaw) => return refuse(path, flaw),
        }
    }
    let diff = Diff::between(&runs[0], &runs[1]);
    match args.format {
        Style::Text => console::print(&diff.to_string())?,
        Style::Json => console::write(|out, _| {
            serde_json::to_writer(&mut *out, &diff)?;
            writeln!(out)
        })?,
    }
    let is_found = |kind: &Kind| match kind {
        Kind::Weakened => diff.is_weakened(),
        Kind::Verdicts => diff.has_changed_verdicts(),
        Kind::Moved => diff.has_moved_values(),
    };
    Ok(if args.fail_on.iter().any(is_found) {
        Exit::Failed
    } else {
        Exit::Held
    })
}
