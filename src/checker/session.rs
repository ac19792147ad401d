//! Specs, pricers and options that are ready to run, and each thing that can be done with them.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use super::extras::Extras;
use super::pricer_set::PricerSet;
use crate::check::snapshot::{self, Accepted, Approval};
use crate::check::{self, Options, Pricers};
use crate::disk;
use crate::evidence::Draft;
use crate::power::{self, Measured};
use crate::pricer::cases::Cases;
use crate::pricer::{Builtin, Fault};
use crate::project::{self, Project};
use crate::run::Run;
use crate::spec::Suite;
use crate::value::{Diagnostic, suggestion};

pub(crate) struct Session<'a> {
    pub(crate) pricers: PricerSet<'a>,
    pub(super) suite: Suite,
    pub(super) options: Options<'a>,
    pub(super) extras: Extras,
    pub(super) cache: Option<PathBuf>,
}

impl Session<'_> {
    pub(crate) fn check(&self) -> Result<Run, Diagnostic> {
        let mut run = self.perform(check::run)?;
        self.conclude(&mut run)?;
        Ok(run)
    }

    /// Checks, and keeps all that a pack needs.
    pub(crate) fn draft(&self) -> Result<Draft, Diagnostic> {
        let mut draft = self.perform(Draft::check)?;
        self.conclude(&mut draft.run)?;
        Ok(draft)
    }

    pub(crate) fn accept(&self, approval: &Approval) -> Result<Accepted, Diagnostic> {
        let folder = self.options.snapshots.as_deref().ok_or_else(no_snapshots)?;
        self.perform(|suite, pricers, options| {
            snapshot::accept(suite, pricers, options, folder, approval)
        })
    }

    pub(crate) fn power(&self) -> Result<Measured, Diagnostic> {
        if !self.pricers.is_callable() {
            return Err(
                Diagnostic::new("power needs a pricer that can be asked for new prices")
                    .help("use `--pricer`, not `--results`"),
            );
        }
        let measured = self.plant(power::measure)?;
        if !self.pricers.monitor.is_interrupted() {
            return Ok(measured);
        }
        // The mistakes that were not priced would count as missed.
        let (chosen, options) = (self.pricers.chosen().identity(), &self.options);
        let mut run = match measured {
            Measured::Red(run) => run,
            Measured::Power(_) => Box::new(Run::new(chosen, options.as_of, options.seed)),
        };
        (run.faults).retain(|fault| fault.message != Fault::interrupted().message);
        run.add_faults(vec![Fault::interrupted()]);
        Ok(Measured::Red(run))
    }

    /// What the chosen pricer, or else the `variant`'s, must price, in its own names.
    pub(crate) fn cases(&self, variant: Option<&str>) -> Result<Cases, Diagnostic> {
        self.pricers.cases(&self.suite, &self.options, variant)
    }

    /// Those of the specs and the pricers, for a command that gives no run.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let of_specs = self.suite.specs.iter().flat_map(|spec| &spec.warnings);
        of_specs.cloned().chain(self.pricers.warnings()).collect()
    }

    /// Refuses to write `output` over anything that the run reads.
    pub(crate) fn refuse_overwriting(&self, output: &Path) -> Result<(), Diagnostic> {
        let (folder, specs) = (self.options.snapshots.as_deref(), self.suite.specs.iter());
        let snapshots = specs.filter_map(|spec| Some(snapshot::path_of(folder?, &spec.name)));
        let specs = self.suite.files().into_values().map(Path::to_owned);
        let pricers = self.pricers.files().chain([project::FILE.to_owned()]);
        let others = pricers.map(PathBuf::from).chain(self.cache.clone());
        refuse_among(output, specs.chain(snapshots).chain(others))
    }

    fn perform<T>(&self, work: impl FnOnce(&Suite, &Pricers, &Options) -> T) -> T {
        let advance = |done, total| self.pricers.monitor.advance(done, total);
        let options = Options {
            progress: Some(&advance),
            ..self.options.clone()
        };
        work(&self.suite, &self.pricers.pricers(), &options)
    }

    /// Performs `work` that sends mistaken inputs.
    fn plant<T>(&self, work: impl FnOnce(&Suite, &Pricers, &Options) -> T) -> T {
        self.pricers.monitor.start_planting();
        let result = self.perform(work);
        // A pricer may well break on them, and that is no fault of its own.
        self.pricers.finish();
        result
    }

    /// Ends the pricers, and adds to the run what else was asked for.
    fn conclude(&self, run: &mut Run) -> Result<(), Diagnostic> {
        run.add_faults(self.pricers.finish());
        run.warnings.extend(self.pricers.warnings());
        run.reused = self.pricers.reused();
        let is_interrupted = || self.pricers.monitor.is_interrupted();
        if self.extras.diagnosis && !is_interrupted() {
            let found = self
                .plant(|suite, pricers, options| power::diagnose(run, suite, pricers, options))?;
            run.diagnoses = Some(found).filter(|_| !is_interrupted());
        }
        if self.extras.power && !is_interrupted() {
            match self.power()? {
                Measured::Power(specs) => run.power = specs,
                Measured::Red(_) if is_interrupted() => {}
                Measured::Red(_) => run.warnings.push(
                    Diagnostic::new("power was not measured, because a check or the pricer fails")
                        .help("mend the failures first"),
                ),
            }
        }
        if is_interrupted() {
            run.add_faults(vec![Fault::interrupted()]);
        }
        Ok(())
    }
}

pub(super) fn no_snapshots() -> Diagnostic {
    Diagnostic::new("no folder of snapshots is set").help("call `snapshots` first")
}

/// The snapshots beside the `specs` folder that holds `path`, so that drift is seen from any folder.
pub(super) fn project_snapshots(path: Option<&PathBuf>) -> PathBuf {
    const SNAPSHOTS: &str = "snapshots";
    let beside_specs = || {
        let path = disk::absolute(path?);
        let specs = path.ancestors().find(|folder| folder.ends_with("specs"))?;
        let folder = Some(specs.with_file_name(SNAPSHOTS)).filter(|folder| folder.is_dir())?;
        Some(disk::relative(Path::new("."), &folder).into())
    };
    beside_specs().unwrap_or(SNAPSHOTS.into())
}

/// Warns of each finding that is limited to a pricer that is neither in use nor in the project.
pub(super) fn warn_of_unknown_pricers(suite: &mut Suite, pricers: &Pricers) {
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

/// Refuses to write `output` over one of `inputs`.
pub(crate) fn refuse_among(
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
