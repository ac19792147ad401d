//! The pricers of one command, from before the first price to their end.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::results::{self, ResultsFile};
use super::selection::refuse_among;
use crate::check::{Options, Pricers, plan};
use crate::models;
use crate::pricer::cases::Cases;
use crate::pricer::{Builtin, Fault, Identity, Pricer, Process};
use crate::project::{self, Mappings, Translated, Vocabulary};
use crate::run::Run;
use crate::spec::{Leg, Spec, Suite};
use crate::value::{Answer, Diagnostic, Inputs, Request, Signature};

pub(super) struct Hired {
    /// Absent for the built-in pricer.
    pub(super) chosen: Option<Translated<Source>>,
    /// The chosen pricer's name in tieout.yaml.
    pub(super) name: Option<String>,
    pub(super) others: BTreeMap<String, Translated<Source>>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// Where someone else's prices come from.
pub(super) enum Source {
    Process(Box<Process>),
    File(Box<ResultsFile>),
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
        // Only a selected check counts, but selecting is costly, so it waits for a reason.
        if legs(suite).any(|leg| self.expect_fit(leg).is_err()) {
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

    /// Refuses a misspelt name in a pricer's mappings.
    pub(super) fn expect_spelling(&self, suite: &Suite) -> Result<(), Diagnostic> {
        if self.all().next().is_none() {
            return Ok(());
        }
        let vocabulary = Vocabulary::new(legs(suite));
        let mut mapped = legs(suite).filter_map(|leg| Some((self.pricer_of(leg)?, leg)));
        mapped.try_for_each(|(pricer, leg)| vocabulary.check(&pricer.mappings, leg))
    }

    /// Refuses inputs that the chosen pricer's mappings do not fit.
    pub(super) fn expect_inputs(&self, model: &str, inputs: &Inputs) -> Result<(), Diagnostic> {
        let mut chosen = self.chosen.iter();
        chosen.try_for_each(|chosen| chosen.mappings.expect_inputs(model, inputs))
    }

    /// Absent for the built-in pricer, and for one that was not allowed.
    fn pricer_of(&self, leg: &Leg) -> Option<&Translated<Source>> {
        match leg.pricer.as_deref() {
            Some(name) if Some(name) != self.name.as_deref() => self.others.get(name),
            _ => self.chosen.as_ref(),
        }
    }

    /// Refuses a price that its pricer cannot be asked for.
    fn expect_fit(&self, leg: &Leg) -> Result<(), Diagnostic> {
        let model = &leg.model.name;
        match self.pricer_of(leg) {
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

fn legs(suite: &Suite) -> impl Iterator<Item = &Leg> {
    let sections = suite.specs.iter().flat_map(Spec::sections);
    sections.flat_map(|section| &section.program.legs)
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
