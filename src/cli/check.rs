//! `tieout check`

use std::path::PathBuf;

use super::exit::Exit;
use super::pricers::{CacheArg, PricerArgs, ResultsArg};
use super::selection::Selection;
use super::{console, progress};
use crate::checker::Session;
use crate::report::{Format, github, text};
use crate::run::Run;
use crate::value::Diagnostic;

/// Check specs: every table cell, every property, and drift from the snapshots
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout check
  tieout check specs/chateau-2016.yaml --only 'chateau-2016/table-1-*'
  tieout check --locked --as-of 2026-01-31 --report junit.xml")]
pub(super) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// The seed of samples and simulations
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Multiply each property's search by this; 0 for no search
    #[arg(long, default_value_t = 1, value_name = "N")]
    effort: u32,
    /// Ask for every price again, in a fresh process and another order, and fail if one differs
    #[arg(long)]
    reprice: bool,
    /// Fail if a snapshot, or a value in one, is missing
    #[arg(long)]
    locked: bool,
    /// Look for the mistake that explains the failing cells
    #[arg(long)]
    diagnose: bool,
    /// Also measure the specs' power, for the JSON and the reports to carry
    #[arg(long)]
    power: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub(super) format: Format,
    /// Also write a report, in the format that its extension names (repeatable)
    #[arg(long, value_name = "FILE")]
    pub(super) report: Vec<PathBuf>,
    #[command(flatten)]
    pricer: PricerArgs,
    #[command(flatten)]
    results: ResultsArg,
    #[command(flatten)]
    cache: CacheArg,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let run = args.annotating(checked(args))?;
    args.publish(&run)?;
    let exit = Exit::from(&run);
    // Freeing a million checks one by one takes longer than ending the process.
    std::mem::forget(run);
    Ok(exit)
}

fn checked(args: &Args) -> Result<Run, Diagnostic> {
    let session = args.prepare()?;
    let mut run = progress::interruptible(|| session.check())?;
    if !args.report.is_empty() {
        run.provenance = crate::git::provenance(&run);
    }
    Ok(run)
}

/// The steps that `pack` shares.
impl Args {
    /// Refuses what can be refused before anything is priced.
    pub(super) fn prepare(&self) -> Result<Session<'static>, Diagnostic> {
        let mut checker = self
            .selection
            .apply(self.pricer.checker())
            .seed(self.seed)
            .effort(self.effort);
        checker = self.cache.apply(self.results.apply(checker));
        checker = if self.locked {
            checker.locked()
        } else {
            checker
        };
        checker = if self.diagnose {
            checker.diagnose()
        } else {
            checker
        };
        checker = if self.reprice {
            checker.reprice()
        } else {
            checker
        };
        checker = if self.power { checker.power() } else { checker };
        let session = checker.prepare(&self.selection.paths)?;
        for path in &self.report {
            Format::of_file(path)?;
            session.refuse_overwriting(path)?;
        }
        Ok(session)
    }

    /// Tells GitHub of a refusal, if that is the format.
    pub(super) fn annotating<T>(&self, outcome: Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        outcome.inspect_err(|refusal| {
            if self.format == Format::Github {
                let _ = console::write(|out, _| github::write_refusal(refusal, out));
            }
        })
    }

    /// Prints the run, and writes its reports.
    pub(super) fn publish(&self, run: &Run) -> Result<(), Diagnostic> {
        console::warn(&run.warnings);
        console::write(|out, styled| match self.format {
            Format::Text => text::write(run, out, styled),
            format => format.write(run, out),
        })?;
        self.report.iter().try_for_each(|path| run.save(path))
    }
}
