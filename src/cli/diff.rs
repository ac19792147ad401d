//! `tieout diff`

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::verify::{naming, refuse};
use super::{Exit, console};
use crate::evidence::diff::Difference;
use crate::evidence::{Pack, read_run};
use crate::run::Change;
use crate::value::Diagnostic;
use crate::value::text::{counted, visible};

/// How many changes of one list the text shows, in all and for one table.
const MOST_LISTED: usize = 100;
const MOST_OF_A_TABLE: usize = 10;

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
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Weakened,
    Verdicts,
    Moved,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let mut runs = Vec::new();
    for path in [&args.before, &args.after] {
        match read_run(&Pack::bytes(path)?) {
            Ok(run) => runs.push(run),
            Err(flaw) => return refuse(path, naming(path, flaw)),
        }
    }
    let difference = Difference::between(&runs[0], &runs[1]);
    console::write(|out, _| match args.format {
        Format::Text => {
            (text(&difference).iter()).try_for_each(|it| writeln!(out, "{}", visible(it)))
        }
        Format::Json => {
            serde_json::to_writer(&mut *out, &difference)?;
            writeln!(out)
        }
    })?;
    let is_found = |kind: &Kind| match kind {
        Kind::Weakened => !difference.weakened.is_empty(),
        Kind::Verdicts => !difference.verdicts.is_empty(),
        Kind::Moved => !difference.moved.is_empty(),
    };
    Ok(if args.fail_on.iter().any(is_found) {
        Exit::Failed
    } else {
        Exit::Held
    })
}

fn text(difference: &Difference) -> Vec<String> {
    let Difference {
        runs,
        weakened,
        verdicts,
        moved,
        added,
        removed,
        ..
    } = difference;
    let mut lines = Vec::new();
    for (heading, changes) in [
        ("The runs", runs),
        ("Checks that were weakened", weakened),
        ("Verdicts that changed", verdicts),
        ("Values that moved", moved),
    ] {
        if !changes.is_empty() {
            lines.push(heading.to_owned());
            lines.extend(listed(changes));
            lines.push(String::new());
        }
    }
    lines.push(format!(
        "{} weakened, {} changed, {} moved; {} added, {removed} removed.",
        weakened.len(),
        counted(verdicts.len(), "verdict"),
        counted(moved.len(), "value"),
        counted(*added, "check"),
    ));
    lines
}

/// A line for each of the first changes, so that one large table does not hide the others.
pub(super) fn listed(changes: &[Change]) -> Vec<String> {
    let mut by_table: BTreeMap<_, usize> = BTreeMap::new();
    let mut lines = Vec::new();
    for change in changes {
        let mut parts = change.id.split('/');
        let shown = by_table.entry((parts.next(), parts.next())).or_default();
        *shown += 1;
        if *shown <= MOST_OF_A_TABLE && lines.len() < MOST_LISTED {
            lines.push(line(change));
        }
    }
    if changes.len() > lines.len() {
        lines.push(format!("  and {} more", changes.len() - lines.len()));
    }
    lines
}

fn line(change: &Change) -> String {
    let sides = match (&*change.before, &*change.after) {
        ("", after) => after.to_owned(),
        (before, "") => format!("was {before}"),
        (before, after) => format!("{before} -> {after}"),
    };
    let parts = [&*change.id, &change.what, &sides];
    let parts: Vec<&str> = parts.into_iter().filter(|it| !it.is_empty()).collect();
    format!("  {}", parts.join(": "))
}
