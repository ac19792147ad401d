//! The library's way in: check specs against any [`Pricer`].

use std::path::{Path, PathBuf};

use super::snapshot::{self, Accepted, Approval};
use super::{Options, Pricers};
use crate::pricer::Pricer;
use crate::run::Run;
use crate::spec::Suite;
use crate::value::Diagnostic;
use crate::value::id::Glob;

/// Checks specs against a pricer, as `tieout check` does.
///
/// ```
/// use tieout::{Builtin, Checker, Verdict};
///
/// let run = Checker::new(&Builtin).check(["specs/chateau-2016.yaml"])?;
/// assert_eq!(run.verdict(), Verdict::Pass, "{run}");
/// # Ok::<(), tieout::Diagnostic>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Checker<'a> {
    pub(crate) pricers: Pricers<'a>,
    pub(crate) options: Options<'a>,
}

impl<'a> Checker<'a> {
    /// Checks everything with seed 0, as of today, and without snapshots.
    pub fn new(pricer: &'a dyn Pricer) -> Self {
        let (pricers, options) = (Pricers::new(pricer), Options::default());
        Self { pricers, options }
    }

    /// Lets a variant with `pricer: NAME` use `pricer`.
    pub fn with(mut self, name: &str, pricer: &'a dyn Pricer) -> Self {
        self.pricers.others.insert(name.to_owned(), pricer);
        self
    }

    /// Sets the seed of samples and simulations.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Adds a glob to select checks by.
    pub fn only(mut self, glob: &str) -> Self {
        self.options.only.push(Glob::new(glob));
        self
    }

    /// Sets the day, as `YYYY-MM-DD`, against which waivers expire.
    ///
    /// # Errors
    /// The text is no such date.
    pub fn as_of(mut self, date: &str) -> Result<Self, Diagnostic> {
        self.options.as_of = date.parse().map_err(|_| {
            Diagnostic::new(format!("`{date}` is not a date")).help("write it as YYYY-MM-DD")
        })?;
        Ok(self)
    }

    /// Checks drift against the snapshots in `folder`.
    pub fn snapshots(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.snapshots = Some(folder.into());
        self
    }

    /// Makes a missing snapshot value fail.
    pub fn locked(mut self) -> Self {
        self.options.locked = true;
        self
    }

    /// Checks the specs at or under `paths`. A failed check is no error: see [`Run::verdict`].
    ///
    /// # Errors
    /// A spec, data file or snapshot is invalid, or nothing would be checked.
    pub fn check(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Run, Diagnostic> {
        if self.options.locked {
            self.snapshot_folder()?;
        }
        let mut run = super::run(&self.load(paths)?, &self.pricers, &self.options)?;
        run.add_faults(self.pricers.finish());
        Ok(run)
    }

    /// Stores today's values in the snapshots, recording who accepts them and why.
    ///
    /// # Errors
    /// As for [`Checker::check`]; or the pricer failed or gave NaN. Nothing is written then.
    pub fn accept(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        by: &str,
        reason: &str,
    ) -> Result<(), Diagnostic> {
        let approval = Approval::new(by, reason, None)?;
        let (suite, folder) = (self.load(paths)?, self.snapshot_folder()?);
        match snapshot::accept(&suite, &self.pricers, &self.options, folder, &approval)? {
            Accepted::Written(..) => Ok(()),
            Accepted::Unsound(_) | Accepted::TooFar(..) => Err(Diagnostic::new(
                "nothing was accepted: the pricer failed, or gave NaN",
            )
            .help("check the specs to see where")),
        }
    }

    pub(crate) fn load(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Suite, Diagnostic> {
        let paths: Vec<PathBuf> = paths
            .into_iter()
            .map(|path| path.as_ref().to_owned())
            .collect();
        Suite::load(Path::new(""), &paths, self.pricers.chosen)
    }

    pub(crate) fn snapshot_folder(&self) -> Result<&Path, Diagnostic> {
        (self.options.snapshots.as_deref()).ok_or_else(|| {
            Diagnostic::new("no folder of snapshots is set").help("call `snapshots` first")
        })
    }
}
