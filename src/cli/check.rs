//! `tieout check`

use std::path::PathBuf;

use super::hired::Hired;
use super::pricers::PricerArgs;
use super::results::ResultsArg;
use super::selection::{Selection, refuse_overwriting};
use super::{Exit, console};
use crate::check::{self, Options, Pricers};
use crate::power;
use crate::report::{Format, github, text};
use crate::run::Run;
use crate::spec::Suite;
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
    let job = args.prepare(None)?;
    let mut run = job.perform(check::run)?;
    args.conclude(&job, &mut run)?;
    if !args.report.is_empty() {
        run.provenance = crate::git::provenance(&run);
    }
    Ok(run)
}

/// A run that is ready to start.
pub(super) struct Prepared {
    hired: Hired,
    suite: Suite,
    options: Options<'static>,
}

impl Prepared {
    /// Runs `check` under a progress bar.
    pub(super) fn perform<T>(&self, check: impl FnOnce(&Suite, &Pricers, &Options) -> T) -> T {
        console::with_progress(|progress| {
            let options = Options {
                progress: Some(progress),
                ..self.options.clone()
            };
            check(&self.suite, &self.hired.pricers(), &options)
        })
    }
}

/// The steps that `pack` shares.
impl Args {
    /// Refuses what can be refused before anything is priced. `pack` is a further file to write.
    pub(super) fn prepare(&self, pack: Option<&PathBuf>) -> Result<Prepared, Diagnostic> {
        let hired = self.pricer.hire_or_read(&self.results)?;
        let suite = self.selection.load(&hired)?;
        let options = Options {
            seed: self.seed,
            locked: self.locked,
            ..self.selection.options(&self.pricer, &hired)
        };
        for path in &self.report {
            Format::of_file(path)?;
        }
        for path in self.report.iter().chain(pack) {
            refuse_overwriting(path, &suite, &options)?;
            hired.refuse_overwriting(path)?;
        }
        hired.prepare(&suite, &options)?;
        Ok(Prepared {
            hired,
            suite,
            options,
        })
    }

    /// Ends the pricers, and adds to the run what else was asked for.
    pub(super) fn conclude(&self, job: &Prepared, run: &mut Run) -> Result<(), Diagnostic> {
        let (hired, suite, options) = (&job.hired, &job.suite, &job.options);
        hired.close(run);
        if self.diagnose {
            run.diagnoses = Some(power::diagnose(run, suite, &hired.pricers(), options)?);
            // A pricer may well break on the inputs tried, and that is no fault of its own.
            hired.finish();
        }
        if self.power {
            super::power::attach(run, suite, hired, options)?;
        }
        Ok(())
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
