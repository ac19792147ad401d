//! `tieout check`

use std::path::PathBuf;

use super::pricers::PricerArgs;
use super::results::ResultsArg;
use super::selection::{Selection, refuse_overwriting};
use super::{Exit, console};
use crate::check::{self, Options};
use crate::power;
use crate::report::{Format, github, text};
use crate::run::Run;
use crate::value::Diagnostic;

/// Check specs: every table cell, every property, and drift from the snapshots
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout check
  tieout check specs/put.yaml --only 'put/table-1/*'
  tieout check --locked --as-of 2026-01-31 --report junit.xml")]
pub(super) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// The seed of samples and simulations
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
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
    format: Format,
    /// Also write a report, in the format that its extension names (repeatable)
    #[arg(long, value_name = "FILE")]
    report: Vec<PathBuf>,
    #[command(flatten)]
    pricer: PricerArgs,
    #[command(flatten)]
    results: ResultsArg,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let run = checked(args).inspect_err(|refusal| {
        if args.format == Format::Github {
            let _ = console::write(|out, _| github::write_refusal(refusal, out));
        }
    })?;
    console::warn(&run.warnings);
    console::write(|out, styled| match args.format {
        Format::Text => text::write(&run, out, styled),
        format => format.write(&run, out),
    })?;
    args.report.iter().try_for_each(|path| run.save(path))?;
    let exit = Exit::from(&run);
    // Freeing a million checks one by one takes longer than ending the process.
    std::mem::forget(run);
    Ok(exit)
}

fn checked(args: &Args) -> Result<Run, Diagnostic> {
    let hired = args.pricer.hire_or_read(&args.results)?;
    let suite = args.selection.load(&hired)?;
    let options = Options {
        seed: args.seed,
        locked: args.locked,
        ..args.selection.options(&args.pricer, &hired)
    };
    for path in &args.report {
        Format::of_file(path)?;
        refuse_overwriting(path, &suite, &options)?;
        hired.refuse_overwriting(path)?;
    }
    hired.prepare(&suite, &options)?;
    let mut run = console::with_progress(|progress| {
        let progress = Some(progress);
        check::run(
            &suite,
            &hired.pricers(),
            &Options {
                progress,
                ..options.clone()
            },
        )
    })?;
    hired.close(&mut run);
    if args.diagnose {
        run.diagnoses = Some(power::diagnose(&run, &suite, &hired.pricers(), &options)?);
        // A pricer may well break on the inputs tried, and that is no fault of its own.
        hired.finish();
    }
    if args.power {
        super::power::attach(&mut run, &suite, &hired, &options)?;
    }
    if !args.report.is_empty() {
        run.provenance = crate::git::provenance(&run);
    }
    Ok(run)
}
