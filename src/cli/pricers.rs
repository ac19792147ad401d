//! The options that choose a pricer, and the one place where commands get theirs.

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use super::hired::{Hired, Source};
use super::results::{ResultsArg, ResultsFile};
use crate::pricer::{Builtin, Pricer, Process};
use crate::project::{self, Mappings, NamedPricer, Project, Translated};
use crate::value::Diagnostic;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Pricer")]
pub(super) struct PricerArgs {
    /// A pricer named in tieout.yaml, or a command that speaks the protocol [default: builtin]
    #[arg(long, value_name = "NAME|CMD")]
    pub(super) pricer: Option<String>,
    /// Let variants run this pricer of tieout.yaml (repeatable)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    with: Vec<String>,
    /// How many threads and pricer processes to use [default: a thread per core, one process]
    #[arg(long, short, value_name = "N", value_parser = jobs, allow_negative_numbers = true)]
    jobs: Option<NonZeroUsize>,
    /// The longest wait for a pricer's next answer [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn jobs(text: &str) -> Result<NonZeroUsize, String> {
    project::jobs(text).map_err(|wanted| format!("write {wanted}"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    (text.parse().ok().and_then(project::timeout)).ok_or("write a positive number of seconds")
}

impl PricerArgs {
    pub(super) fn named(name: Option<String>) -> Self {
        Self {
            pricer: name,
            ..Self::default()
        }
    }

    /// Also sets the number of threads, so a command calls it once, before any work.
    pub(super) fn hire(&self) -> Result<Hired, Diagnostic> {
        self.hire_from(None)
    }

    /// Like [`PricerArgs::hire`], for a command that takes `--results` and calls [`Hired::prepare`].
    pub(super) fn hire_or_read(&self, results: &ResultsArg) -> Result<Hired, Diagnostic> {
        self.hire_from(results.file()?)
    }

    /// With a `file`, the chosen pricer gives only its name and mappings: its command never runs.
    pub(super) fn hire_from(&self, file: Option<ResultsFile>) -> Result<Hired, Diagnostic> {
        self.start_threads()?;
        let file = file.map(|file| Source::File(file.into()));
        let choice = self.pricer.as_deref();
        let choice = choice.filter(|name| *name != Builtin::NAME || file.is_some());
        let is_other = |name: &&String| *name != Builtin::NAME && Some(name.as_str()) != choice;
        let others: Vec<&String> = self.with.iter().filter(is_other).collect();
        let needs_names = choice.is_some_and(project::is_name) || !others.is_empty();
        let project = if needs_names {
            Project::read()?
        } else {
            Project::default()
        };

        let named = choice.and_then(|name| project.pricers.get(name));
        let chosen = match (choice, file) {
            (None, file) => file.map(unmapped),
            (Some(name), Some(_)) if !project::is_name(name) || name == Builtin::NAME => {
                let message =
                    format!("`--pricer {name}` does not go with a file of cases or results");
                return Err(
                    Diagnostic::new(message).help("leave it out, or give a name from tieout.yaml")
                );
            }
            (Some(name), Some(file)) => Some(translated(project.find(name)?, file)?),
            (Some(command), None) => Some(match named {
                Some(named) => self.process_of(named)?,
                None => self.command(command, &project)?,
            }),
        };
        let hire = |name: &String| Ok((name.clone(), self.process_of(project.find(name)?)?));
        Ok(Hired {
            chosen,
            name: named.and(choice).map(str::to_owned),
            others: others
                .into_iter()
                .map(hire)
                .collect::<Result<_, Diagnostic>>()?,
            warnings: project.warnings,
        })
    }

    fn process_of(&self, named: &NamedPricer) -> Result<Translated<Source>, Diagnostic> {
        translated(
            named,
            Source::Process(named.process(self.jobs, self.timeout)?.into()),
        )
    }

    fn command(&self, command: &str, project: &Project) -> Result<Translated<Source>, Diagnostic> {
        let process = Process::new(command)?.with_limits(self.jobs, self.timeout);
        let has_project = !project.pricers.is_empty() || Path::new("tieout.yml").exists();
        if has_project && project::is_name(command) && !process.exists() {
            // One word that is no program was meant as a name.
            project.find(command)?;
        }
        Ok(unmapped(Source::Process(process.into())))
    }

    fn start_threads(&self) -> Result<(), Diagnostic> {
        let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let jobs = self.jobs.unwrap_or(cores);
        let threads = rayon::ThreadPoolBuilder::new().num_threads(jobs.get());
        threads.build_global().map_err(|error| {
            Diagnostic::new(format!("cannot start {jobs} threads: {error}")).help("lower `--jobs`")
        })
    }
}

fn unmapped(source: Source) -> Translated<Source> {
    let identity = source.identity();
    Translated::new(source, identity, Mappings::default())
}

fn translated(named: &NamedPricer, source: Source) -> Result<Translated<Source>, Diagnostic> {
    let (mut identity, inner) = (named.identity()?, source.identity());
    identity.command = inner.command;
    identity.files.extend(inner.files);
    Ok(Translated::new(source, identity, named.mappings.clone()))
}
