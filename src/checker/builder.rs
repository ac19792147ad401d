//! A run's settings, and the commands that price: check, accept and pack.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::choice::Choice;
use super::extras::Extras;
use super::monitor::Progress;
use super::pricer_set::PricerSet;
use super::session::{self, Session};
use crate::check::snapshot::{Accepted, Approval};
use crate::check::{Options, Pricers};
use crate::evidence::refuse_signed;
use crate::pricer::{Builtin, Pricer};
use crate::run::Run;
use crate::spec::Suite;
use crate::value::Diagnostic;
use crate::value::id::Glob;

/// Checks specs against a pricer, as `tieout check` does.
///
/// It works on the current [rayon](https://docs.rs/rayon) pool.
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
    /// The caller's own pricers.
    pub(crate) pricers: Pricers<'a>,
    pub(crate) options: Options<'a>,
    pub(super) choice: Choice<'a>,
    extras: Extras,
    /// Whether it follows the command line's defaults.
    is_project: bool,
}

impl<'a> Checker<'a> {
    /// Checks everything with seed 0, as of today, and without snapshots.
    pub fn new(pricer: &'a dyn Pricer) -> Self {
        Self {
            pricers: Pricers::new(pricer),
            options: Options::default(),
            choice: Choice::default(),
            extras: Extras::default(),
            is_project: false,
        }
    }

    /// As `tieout check` without options: the built-in pricer, and the snapshots beside the specs.
    pub fn project() -> Self {
        Self {
            is_project: true,
            ..Self::new(&Builtin)
        }
    }

    /// Checks this pricer instead: a name in the current folder's `tieout.yaml`, or a command.
    pub fn pricer(mut self, name_or_command: &str) -> Self {
        self.choice.pricer = Some(name_or_command.to_owned());
        self.options.pricer_flag.clone_from(&self.choice.pricer);
        self
    }

    /// Lets variants run the pricer that `tieout.yaml` calls `name`, as `--with` does.
    pub fn allow(mut self, name: &str) -> Self {
        self.choice.allowed.push(name.to_owned());
        self
    }

    /// Takes the prices from a file that was priced for `tieout cases`.
    pub fn results(mut self, file: impl Into<PathBuf>) -> Self {
        self.choice.results.push((None, file.into()));
        self
    }

    /// Lets a variant with `pricer: NAME` take its prices from a file.
    pub fn results_of(mut self, name: &str, file: impl Into<PathBuf>) -> Self {
        (self.choice.results).push((Some(name.to_owned()), file.into()));
        self
    }

    /// Adds each answer to `file`, and reuses those that a pricer of the same identity left there.
    pub fn cache(mut self, file: impl Into<PathBuf>) -> Self {
        self.choice.cache = Some(file.into());
        self
    }

    /// Allows up to `jobs` processes of each pricer that is given by name or command.
    pub fn jobs(mut self, jobs: NonZeroUsize) -> Self {
        self.choice.jobs = Some(jobs);
        self
    }

    /// Sets the longest wait for the next answer of such a pricer.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.choice.timeout = Some(timeout);
        self
    }

    /// Also looks for the mistakes that explain failing cells: see [`Run::causes`].
    pub fn diagnose(mut self) -> Self {
        self.extras.diagnosis = true;
        self
    }

    /// Also measures which mistakes the specs would catch: see [`Run::power`].
    pub fn power(mut self) -> Self {
        self.extras.power = true;
        self
    }

    /// Tells `listener` of the progress, as often as answers arrive.
    pub fn progress(mut self, listener: &'a (dyn Fn(Progress) + Sync)) -> Self {
        self.choice.progress = Some(listener);
        self
    }

    /// Stops pricing once `flag` is set. The run is then not [complete](Run::is_complete), and
    /// no snapshot or pack is written.
    pub fn interrupt(mut self, flag: &'a AtomicBool) -> Self {
        self.choice.interrupt = Some(flag);
        self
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

    /// Multiplies the points that each property's search may price. With 0 there is no search.
    pub fn effort(mut self, effort: u32) -> Self {
        self.options.effort = effort;
        self
    }

    /// Asks for every price a second time, through [`Pricer::price_afresh`] and in another order.
    pub fn reprice(mut self) -> Self {
        self.options.reprice = true;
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

    /// Checks drift against the snapshots in `folder`; a named pricer has its own folder there.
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
        self.prepare(paths)?.check()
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
        match self.prepare(paths)?.accept(&approval)? {
            Accepted::Written(..) => Ok(()),
            Accepted::Unsound(run) if run.incomplete => Err(Diagnostic::new(
                "nothing was accepted: the run was interrupted",
            )),
            Accepted::Unsound(_) | Accepted::TooFar(..) => Err(Diagnostic::new(
                "nothing was accepted: the pricer failed, or gave NaN",
            )
            .help("check the specs to see where")),
        }
    }

    /// Checks the specs at or under `paths` and writes the evidence to `out`, as `tieout pack` does.
    ///
    /// A failed run is packed too: see [`Run::verdict`]. An interrupted one is not.
    ///
    /// # Errors
    /// As for [`Checker::check`]; or `out` cannot be written, or is an input or a signed pack.
    pub fn pack(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        out: impl AsRef<Path>,
    ) -> Result<Run, Diagnostic> {
        refuse_signed(out.as_ref())?;
        let session = self.prepare(paths)?;
        session.refuse_overwriting(out.as_ref())?;
        let draft = session.draft()?;
        drop(session);
        if draft.run.incomplete {
            return Ok(draft.run);
        }
        draft.write(out.as_ref()).map(|(run, _)| run)
    }

    /// Loads the specs, and refuses what can be refused before anything is priced.
    pub(crate) fn prepare(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Session<'a>, Diagnostic> {
        let mut session = self.session(self.resolve()?, paths)?;
        let (pricers, suite, options) =
            (&mut session.pricers, &session.suite, &mut session.options);
        if options.reprice && !pricers.is_callable() {
            return Err(
                Diagnostic::new("`--reprice` needs a pricer that can be asked again")
                    .help("use `--pricer`, not `--results`"),
            );
        }
        if options.locked && options.snapshots.is_none() {
            return Err(session::no_snapshots());
        }
        pricers.expect_fit(
            suite,
            options,
            self.is_project && self.pricers.others.is_empty(),
        )?;
        pricers.read_results(suite, options)?;
        Ok(session)
    }

    /// Loads the specs, for a pricer that will answer with a file: the chosen one, or a `variant`'s.
    pub(crate) fn prepare_export(
        &self,
        paths: &[PathBuf],
        variant: Option<&str>,
    ) -> Result<Session<'a>, Diagnostic> {
        self.session(
            self.choice.resolve_for_export(&self.pricers, variant)?,
            paths,
        )
    }

    pub(crate) fn resolve(&self) -> Result<PricerSet<'a>, Diagnostic> {
        self.choice.resolve(&self.pricers)
    }

    /// Whether the caller chose the pricer under test, or else the variants' one called `name`.
    pub(crate) fn was_given(&self, name: Option<&str>) -> bool {
        name.map_or(!self.is_project || self.choice.pricer.is_some(), |name| {
            self.pricers.others.contains_key(name) || self.choice.others().any(|it| it == name)
        })
    }

    fn session(
        &self,
        pricers: PricerSet<'a>,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Session<'a>, Diagnostic> {
        let paths = Vec::from_iter(paths.into_iter().map(|path| path.as_ref().to_owned()));
        let mut suite = Suite::load(Path::new(""), &paths, pricers.chosen())?;
        pricers.expect_spelling(&suite)?;
        let mut options = self.options.clone();
        if self.is_project {
            session::warn_of_unknown_pricers(&mut suite, &pricers.pricers());
            (options.snapshots).get_or_insert_with(|| session::project_snapshots(paths.first()));
        }
        (options.snapshots.iter_mut()).for_each(|folder| folder.extend(&pricers.name));
        options.shrink &= pricers.is_callable();
        options.one_round |= !pricers.is_callable();
        Ok(Session {
            pricers,
            suite,
            options,
            extras: self.extras,
            cache: self.choice.cache.clone(),
        })
    }

    /// The specs alone, for tests of the layers above.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn load(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Suite, Diagnostic> {
        Ok(self.session(self.resolve()?, paths)?.suite)
    }
}
