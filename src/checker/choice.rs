//! The pricers that a run is told to use, and how their names become pricers.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::monitor::{Monitor, Progress};
use super::pricer_set::{Member, PricerSet};
use super::results_file::ResultsFile;
use super::source::{Origin, Source};
use crate::check::Pricers;
use crate::pricer::{Builtin, CacheFile, Process};
use crate::project::{self, Mappings, NamedPricer, Project, Translated};
use crate::value::Diagnostic;

#[derive(Clone, Default)]
pub(super) struct Choice<'a> {
    /// A name or a command, in place of the caller's own pricer.
    pub(super) pricer: Option<String>,
    /// The pricers of tieout.yaml that variants may run.
    pub(super) allowed: Vec<String>,
    /// Each file with the name of its pricer; the chosen one's needs none.
    pub(super) results: Vec<(Option<String>, PathBuf)>,
    pub(super) cache: Option<PathBuf>,
    pub(super) jobs: Option<NonZeroUsize>,
    pub(super) timeout: Option<Duration>,
    pub(super) interrupt: Option<&'a AtomicBool>,
    pub(super) progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

impl<'a> Choice<'a> {
    /// The chosen pricers, and the caller's `own` wherever none is chosen. No command starts yet.
    pub(super) fn resolve(&self, own: &Pricers<'a>) -> Result<PricerSet<'a>, Diagnostic> {
        let mut files: BTreeMap<Option<&str>, ResultsFile> = BTreeMap::new();
        for (name, path) in &self.results {
            let (name, file) = (
                self.variant(name.as_deref()),
                ResultsFile::open(path, name.as_deref())?,
            );
            if files.contains_key(&name) {
                let message = "`--results` is given twice for one pricer";
                return Err(
                    Diagnostic::new(message).help("give a variant's as `--results NAME=FILE`")
                );
            }
            files
                .values()
                .try_for_each(|other| file.expect_other_than(other))?;
            files.insert(name, file);
        }
        self.resolve_with(own, files)
    }

    /// As if the chosen pricer, and the `variant`'s, had priced a file.
    pub(super) fn resolve_for_export(
        &self,
        own: &Pricers<'a>,
        variant: Option<&str>,
    ) -> Result<PricerSet<'a>, Diagnostic> {
        let names = [None, self.variant(variant)];
        self.resolve_with(
            own,
            names.map(|name| (name, ResultsFile::empty(name))).into(),
        )
    }

    /// The name, unless it is the chosen pricer's.
    fn variant<'n>(&self, name: Option<&'n str>) -> Option<&'n str> {
        name.filter(|name| Some(*name) != self.pricer.as_deref())
    }

    /// A pricer with one of the `files` gives only its name and mappings: its command never runs.
    fn resolve_with(
        &self,
        own: &Pricers<'a>,
        mut files: BTreeMap<Option<&str>, ResultsFile>,
    ) -> Result<PricerSet<'a>, Diagnostic> {
        let file = files.remove(&None);
        static NEVER: AtomicBool = AtomicBool::new(false);
        let choice = self.pricer.as_deref();
        let needs_names =
            choice.is_some_and(|name| project::is_name(name) && name != Builtin::NAME);
        let project = match needs_names || self.others().next().is_some() || !files.is_empty() {
            true => Project::read()?,
            false => Project::default(),
        };
        let cache = self.cache.as_deref().map(CacheFile::open).transpose()?;
        let interrupt = self.interrupt.unwrap_or(&NEVER);
        let monitor = Arc::new(Monitor::new(cache, interrupt, self.progress));
        let member = |named, origin| member(named, origin, &monitor);
        // A pricer of the project, from its command or from the file that it priced.
        let named = |name: &str, file: Option<ResultsFile>| {
            let named = project.find(name)?;
            let origin = match file {
                Some(file) => Origin::File(file.into()),
                None => Origin::Process(named.process(self.jobs, self.timeout)?.into()),
            };
            member(Some(named), origin)
        };

        let name = choice.filter(|name| project.pricers.contains_key(*name));
        let chosen = match (choice, file) {
            (None, None) => member(None, Origin::Rust(own.chosen)),
            (None, Some(file)) => member(None, Origin::File(file.into())),
            (Some(Builtin::NAME), None) => member(None, Origin::Rust(&Builtin)),
            (Some(command), None) if name.is_none() => member(
                None,
                Origin::Process(self.command(command, &project)?.into()),
            ),
            (Some(name), file) if needs_names => named(name, file),
            (Some(name), _) => {
                let message =
                    format!("`--pricer {name}` does not go with a file of cases or results");
                Err(Diagnostic::new(message).help("leave it out, or give a name from tieout.yaml"))
            }
        }?;
        let mut others = BTreeMap::new();
        others.insert(
            Builtin::NAME.to_owned(),
            member(None, Origin::Rust(&Builtin))?,
        );
        for (name, pricer) in &own.others {
            others.insert(name.clone(), member(None, Origin::Rust(*pricer))?);
        }
        for name in self
            .others()
            .filter(|name| !files.contains_key(&Some(name)))
        {
            others.insert(name.to_owned(), named(name, None)?);
        }
        for (name, file) in files
            .into_iter()
            .filter_map(|(name, file)| Some((name?, file)))
        {
            if name == Builtin::NAME {
                let message = "the built-in pricer takes no file of results";
                return Err(Diagnostic::new(message).help("give the variant's pricer another name"));
            }
            // It needs an entry in tieout.yaml only for its mappings.
            let origin = Origin::File(file.into());
            others.insert(name.to_owned(), member(project.pricers.get(name), origin)?);
        }
        Ok(PricerSet {
            chosen,
            name: name.map(str::to_owned),
            others,
            monitor,
            project_warnings: project.warnings,
        })
    }

    /// The allowed pricers that would not be there anyway.
    pub(super) fn others(&self) -> impl Iterator<Item = &str> {
        let names = self.allowed.iter().map(String::as_str);
        names.filter(|name| *name != Builtin::NAME && Some(*name) != self.pricer.as_deref())
    }

    fn command(&self, command: &str, project: &Project) -> Result<Process, Diagnostic> {
        let process = Process::new(command)?.with_limits(self.jobs, self.timeout);
        let has_project = !project.pricers.is_empty() || Path::new("tieout.yml").exists();
        if has_project && project::is_name(command) && !process.exists() {
            // One word that is no program was meant as a name.
            project.find(command)?;
        }
        Ok(process)
    }
}

fn member<'a>(
    named: Option<&NamedPricer>,
    origin: Origin<'a>,
    monitor: &Arc<Monitor<'a>>,
) -> Result<Member<'a>, Diagnostic> {
    let (mut identity, mut mappings) = (origin.pricer().identity(), Mappings::default());
    if let Some(named) = named {
        let inner = std::mem::replace(&mut identity, named.identity()?);
        identity.command = inner.command;
        identity.files.extend(inner.files);
        (identity.packages, identity.arguments) = (inner.packages, inner.arguments);
        mappings = named.mappings.clone();
    }
    let source = Source {
        origin,
        identity: identity.clone().into(),
        monitor: Arc::clone(monitor),
    };
    Ok(match source.origin {
        Origin::Rust(_) => Member::Rust(source),
        _ => Member::External(Translated::new(source, identity, mappings).into()),
    })
}
