//! The options that choose a pricer, and the one place where commands get theirs.

use std::num::NonZeroUsize;

use crate::check::Pricers;
use crate::pricer::{Builtin, Fault, Pricer, Process};
use crate::run::Run;
use crate::value::Diagnostic;

const MOST_JOBS: usize = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Pricer")]
pub(super) struct PricerArgs {
    /// The pricer to use: a command that speaks the protocol [default: builtin]
    #[arg(long, value_name = "NAME|CMD")]
    pub(super) pricer: Option<String>,
    /// How many threads, and pricer processes, to use [default: one per core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// The pricers of one command.
pub(super) struct Hired {
    process: Option<Process>,
}

impl PricerArgs {
    /// Also sets the number of threads, so a command calls it once, before any work.
    pub(super) fn hire(&self) -> Result<Hired, Diagnostic> {
        let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let jobs = self.jobs.unwrap_or(cores);
        if self.jobs.is_some_and(|jobs| jobs.get() > MOST_JOBS) {
            return Err(
                Diagnostic::new(format!("`--jobs` is over the limit of {MOST_JOBS}"))
                    .help("ask for fewer"),
            );
        }
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(jobs.get())
            .build_global();
        threads.map_err(|error| {
            Diagnostic::new(format!("cannot start {jobs} threads: {error}")).help("lower `--jobs`")
        })?;
        let command = self.pricer.as_deref().filter(|name| *name != Builtin::NAME);
        let process = command.map(Process::new).transpose()?;
        Ok(Hired {
            process: process.map(|process| process.with_jobs(jobs)),
        })
    }
}

impl Hired {
    pub(super) fn chosen(&self) -> &dyn Pricer {
        self.process.as_ref().map_or(&Builtin, |process| process)
    }

    pub(super) fn pricers(&self) -> Pricers<'_> {
        Pricers::new(self.chosen())
    }

    /// The chosen pricer's own folder among the snapshots, if it is a named one.
    pub(super) fn snapshot_folder(&self) -> Option<&str> {
        None
    }

    /// Ends the processes, and tells what went wrong as they ended.
    pub(super) fn finish(&self) -> Vec<Fault> {
        self.process
            .iter()
            .filter_map(|process| process.finish().err())
            .collect()
    }

    /// Complete after [`Hired::finish`].
    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        self.process.iter().flat_map(Process::warnings).collect()
    }

    /// Ends the processes, and adds their last faults and warnings to the run.
    pub(super) fn close(&self, run: &mut Run) {
        let faults = self.finish();
        run.warnings.extend(self.warnings());
        if !faults.is_empty() {
            run.faults.extend(faults);
            run.settle();
        }
    }
}
