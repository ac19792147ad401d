//! The options that choose a pricer, and the one place where commands get theirs.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::results::{self, ResultsArg, ResultsFile};
use super::selection::refuse_among;
use crate::check::{Options, Pricers, plan};
use crate::models;
use crate::pricer::cases::Cases;
use crate::pricer::{Builtin, Fault, Identity, Pricer, Process};
use crate::project::{self, MOST_JOBS, Mappings, NamedPricer, Project, Translated};
use crate::run::Run;
use crate::spec::{Leg, Spec, Suite};
use crate::value::{Answer, Diagnostic, Request, Signature};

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
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The longest wait for a pricer's next answer [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    (text.parse().ok().and_then(project::timeout)).ok_or("write a positive number of seconds")
}

/// The pricers of one command.
pub(super) struct Hired {
    /// Absent for the built-in pricer.
    chosen: Option<Translated<Source>>,
    /// The chosen pricer's name in tieout.yaml.
    name: Option<String>,
    others: BTreeMap<String, Translated<Source>>,
    warnings: Vec<Diagnostic>,
}

/// Where someone else's prices come from.
enum Source {
    Process(Box<Process>),
    File(Box<ResultsFile>),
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
        if self.jobs.is_some_and(|jobs| jobs.get() > MOST_JOBS) {
            let message = format!("`--jobs` is over the limit of {MOST_JOBS}");
            return Err(Diagnostic::new(message).help("ask for fewer"));
        }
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

impl Hired {
    pub(super) fn chosen(&self) -> &dyn Pricer {
        self.chosen.as_ref().map_or(&Builtin, |chosen| chosen)
    }

    pub(super) fn pricers(&self) -> Pricers<'_> {
        let others = self.others.iter();
        Pricers {
            others: others
                .map(|(name, other)| (name.clone(), other as _))
                .collect(),
            ..Pricers::new(self.chosen())
        }
    }

    /// The chosen pricer's own folder among the snapshots, if it is a named one.
    pub(super) fn snapshot_folder(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether the chosen pricer can be asked for prices that were not planned.
    pub(super) fn is_callable(&self) -> bool {
        self.file().is_none()
    }

    /// Before anything is priced: refuses mappings that do not fit the specs, and stale results.
    pub(super) fn prepare(&self, suite: &Suite, options: &Options) -> Result<(), Diagnostic> {
        let sections = suite.specs.iter().flat_map(Spec::sections);
        let mut legs = sections.flat_map(|section| &section.program.legs);
        // Only a selected check counts, but selecting is costly, so it waits for a reason.
        if legs.any(|leg| self.expect_fit(leg).is_err()) {
            for task in plan::tasks(suite, &self.pricers(), options)? {
                let mut legs = task.section().program.legs.iter();
                legs.try_for_each(|leg| self.expect_fit(leg))?;
            }
        }
        let Some(file) = self.file() else {
            return Ok(());
        };
        // `--only` may also pick from the results of a whole export.
        let whole = Options {
            only: Vec::new(),
            ..options.clone()
        };
        file.read(self.cases(suite, options)?).or_else(|stale| {
            let is_whole = !options.only.is_empty()
                && self
                    .cases(suite, &whole)
                    .and_then(|cases| file.read(cases))
                    .is_ok();
            if is_whole { Ok(()) } else { Err(stale) }
        })
    }

    /// Refuses a price that its pricer cannot be asked for.
    fn expect_fit(&self, leg: &Leg) -> Result<(), Diagnostic> {
        let pricer = match leg.pricer.as_deref() {
            Some(name) if Some(name) != self.name.as_deref() => self.others.get(name),
            _ => self.chosen.as_ref(),
        };
        let model = &leg.model.name;
        match pricer {
            Some(pricer) => pricer.mappings.expect_inputs(model, &leg.inputs),
            None if models::find(model).is_some() => Ok(()),
            None => Err(Builtin::unknown_model(model)
                .help("pass `--pricer` or `--results` for a model of your own")),
        }
    }

    /// What the chosen pricer must price for this run, in its own names.
    pub(super) fn cases(&self, suite: &Suite, options: &Options) -> Result<Cases, Diagnostic> {
        let none = Mappings::default();
        let mappings = self
            .chosen
            .as_ref()
            .map_or(&none, |chosen| &chosen.mappings);
        results::cases(suite, &self.chosen().identity().name, mappings, options)
    }

    /// Refuses to write `output` over the results, or a file of a pricer.
    pub(super) fn refuse_overwriting(&self, output: &Path) -> Result<(), Diagnostic> {
        let files = self
            .all()
            .flat_map(|pricer| pricer.identity().files.into_keys());
        let files = files.chain([project::FILE.to_owned()]);
        refuse_among(output, files.map(PathBuf::from))
    }

    /// Ends the processes, and tells what went wrong as they ended.
    pub(super) fn finish(&self) -> Vec<Fault> {
        self.pricers().finish()
    }

    /// Complete after [`Hired::finish`].
    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.warnings.clone();
        for pricer in self.all() {
            warnings.extend(pricer.warnings());
            warnings.extend(match &pricer.inner {
                Source::Process(process) => process.warnings(),
                Source::File(file) => file.warnings(),
            });
        }
        warnings
    }

    /// Ends the processes, and adds their last faults and warnings to the run.
    pub(super) fn close(&self, run: &mut Run) {
        run.add_faults(self.finish());
        run.warnings.extend(self.warnings());
    }

    fn all(&self) -> impl Iterator<Item = &Translated<Source>> {
        self.chosen.iter().chain(self.others.values())
    }

    fn file(&self) -> Option<&ResultsFile> {
        match &self.chosen.as_ref()?.inner {
            Source::File(file) => Some(file),
            Source::Process(_) => None,
        }
    }
}

impl Pricer for Source {
    fn identity(&self) -> Identity {
        match self {
            Self::Process(process) => process.identity(),
            Self::File(file) => file.identity(),
        }
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        match self {
            Self::Process(process) => process.price(requests),
            Self::File(file) => file.price(requests),
        }
    }

    fn finish(&self) -> Result<(), Fault> {
        match self {
            Self::Process(process) => process.finish(),
            Self::File(_) => Ok(()),
        }
    }
}
