//! The options that say what to check, shared by every command that reads specs.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::hired::Hired;
use super::pricers::PricerArgs;
use crate::check::{Options, Pricers, snapshot};
use crate::disk;
use crate::pricer::Builtin;
use crate::project::{self, Project};
use crate::spec::Suite;
use crate::value::id::Glob;
use crate::value::{Diagnostic, suggestion};

const SNAPSHOTS: &str = "snapshots";

#[derive(clap::Args)]
pub(super) struct Selection {
    /// Specs, or folders of them
    #[arg(value_name = "PATH", default_value = "specs")]
    paths: Vec<PathBuf>,
    /// Only the checks whose id matches, or lies below a match (repeatable)
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// The day against which waivers expire [default: today in UTC]
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date)]
    as_of: Option<Date>,
    /// The folder of snapshots [default: the one beside PATH's `specs` folder, or else `snapshots`]
    #[arg(long, value_name = "DIR")]
    snapshots: Option<PathBuf>,
}

fn date(text: &str) -> Result<Date, &'static str> {
    text.parse().or(Err("write a date such as 2026-01-31"))
}

impl Selection {
    pub(super) fn load(&self, hired: &Hired) -> Result<Suite, Diagnostic> {
        let mut suite = Suite::load(Path::new(""), &self.paths, hired.chosen())?;
        hired.expect_spelling(&suite)?;
        warn_of_unknown_pricers(&mut suite, &hired.pricers());
        Ok(suite)
    }

    /// Where the chosen pricer's snapshots are.
    pub(super) fn snapshot_folder(&self, hired: &Hired) -> PathBuf {
        let mut folder =
            (self.snapshots.clone().or_else(|| self.beside_specs())).unwrap_or(SNAPSHOTS.into());
        folder.extend(hired.snapshot_folder());
        folder
    }

    /// A project's snapshots, so that its drift is seen from any folder.
    fn beside_specs(&self) -> Option<PathBuf> {
        let first = disk::absolute(self.paths.first()?);
        let specs = first.ancestors().find(|folder| folder.ends_with("specs"))?;
        let folder = Some(specs.with_file_name(SNAPSHOTS)).filter(|folder| folder.is_dir())?;
        Some(disk::relative(Path::new("."), &folder).into())
    }

    pub(super) fn options<'a>(&self, pricer: &PricerArgs, hired: &Hired) -> Options<'a> {
        let defaults = Options::default();
        Options {
            as_of: self.as_of.unwrap_or(defaults.as_of),
            only: self.only.iter().map(|pattern| Glob::new(pattern)).collect(),
            snapshots: Some(self.snapshot_folder(hired)),
            shrink: hired.is_callable(),
            one_round: !hired.is_callable(),
            pricer_flag: pricer.pricer.clone(),
            ..defaults
        }
    }
}

/// Warns of each finding that is limited to a pricer that is neither in use nor in the project.
fn warn_of_unknown_pricers(suite: &mut Suite, pricers: &Pricers) {
    // A run that needs nothing else from the file must not fail on it.
    let named = LazyCell::new(|| Project::read().unwrap_or_default().pricers);
    for spec in &mut suite.specs {
        for finding in &spec.findings {
            let is_unknown =
                |it: &&str| pricers.get(Some(it)).is_none() && !named.contains_key(*it);
            let Some(pricer) = finding.pricer.as_deref().filter(is_unknown) else {
                continue;
            };
            let message = format!(
                "the finding `{}` covers nothing: `{pricer}` is no pricer of {}",
                finding.name,
                project::FILE
            );
            let known = named.keys().map(String::as_str).chain([Builtin::NAME]);
            let warning = spec.source.error(finding.span, message);
            spec.warnings.push(warning.help(suggestion(pricer, known)));
        }
    }
}

/// Refuses to write `output` over a spec, a data file or a snapshot.
pub(super) fn refuse_overwriting(
    output: &Path,
    suite: &Suite,
    options: &Options,
) -> Result<(), Diagnostic> {
    let folder = options.snapshots.as_deref();
    let snapshots = suite
        .specs
        .iter()
        .filter_map(|spec| Some(snapshot::path_of(folder?, &spec.name)));
    let files = suite.files().into_values().map(Path::to_owned);
    refuse_among(output, files.chain(snapshots))
}

/// Refuses to write `output` over one of `inputs`.
pub(super) fn refuse_among(
    output: &Path,
    mut inputs: impl Iterator<Item = PathBuf>,
) -> Result<(), Diagnostic> {
    let target = disk::absolute(output);
    if inputs.any(|input| disk::absolute(&input) == target) {
        let message = format!(
            "{} is an input of this run, and would be overwritten",
            output.display()
        );
        return Err(Diagnostic::new(message).help("choose another name for the output"));
    }
    Ok(())
}
