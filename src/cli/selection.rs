//! The options that say what to check, shared by every command that reads specs.

use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::pricers::{Hired, PricerArgs};
use crate::check::{Options, snapshot};
use crate::disk;
use crate::spec::Suite;
use crate::value::Diagnostic;
use crate::value::id::Glob;

const SNAPSHOTS: &str = "snapshots";

#[derive(clap::Args)]
pub(super) struct Selection {
    /// Specs, or folders of them
    #[arg(value_name = "PATH", default_value = "specs")]
    pub(super) paths: Vec<PathBuf>,
    /// Only the checks whose id matches, or lies below a match (repeatable)
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// The day against which waivers expire [default: today in UTC]
    #[arg(long, value_name = "YYYY-MM-DD")]
    as_of: Option<Date>,
    /// The folder of snapshots [default: the one beside PATH's `specs` folder, or else `snapshots`]
    #[arg(long, value_name = "DIR")]
    snapshots: Option<PathBuf>,
}

impl Selection {
    pub(super) fn load(&self, hired: &Hired) -> Result<Suite, Diagnostic> {
        Suite::load(Path::new(""), &self.paths, hired.chosen())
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
