//! The pricers of one run, from before the first price to their end.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::monitor::Monitor;
use super::results_file::ResultsFile;
use super::source::{Origin, Source};
use crate::check::{self, Options, Pricers, plan};
use crate::models;
use crate::pricer::cases::Cases;
use crate::pricer::{Builtin, CacheFile, Fault, Pricer};
use crate::project::{Mappings, Translated, Vocabulary};
use crate::spec::{Leg, Spec, Suite};
use crate::value::{Diagnostic, Inputs, Request, suggestion};

pub(crate) struct PricerSet<'a> {
    pub(super) chosen: Member<'a>,
    /// The chosen pricer's name in tieout.yaml, which its folder of snapshots has too.
    pub(super) name: Option<String>,
    pub(super) others: BTreeMap<String, Member<'a>>,
    pub(super) monitor: Arc<Monitor<'a>>,
    pub(super) project_warnings: Vec<Diagnostic>,
}

pub(super) enum Member<'a> {
    /// It takes our own names.
    Rust(Source<'a>),
    /// A process or a file, behind its mappings.
    External(Box<Translated<Source<'a>>>),
}

impl Member<'_> {
    fn pricer(&self) -> &dyn Pricer {
        match self {
            Self::Rust(source) => source,
            Self::External(translated) => &**translated,
        }
    }

    fn mappings(&self) -> Option<&Mappings> {
        match self {
            Self::Rust(_) => None,
            Self::External(translated) => Some(&translated.mappings),
        }
    }

    fn file(&self) -> Option<&ResultsFile> {
        let Self::External(translated) = self else {
            return None;
        };
        match &translated.inner.origin {
            Origin::File(file) => Some(file),
            _ => None,
        }
    }
}

impl<'a> PricerSet<'a> {
    pub(crate) fn chosen(&self) -> &dyn Pricer {
        self.chosen.pricer()
    }

    pub(super) fn pricers(&self) -> Pricers<'_> {
        let others = self.others.iter();
        Pricers {
            others: (others.map(|(name, other)| (name.clone(), other.pricer()))).collect(),
            ..Pricers::new(self.chosen())
        }
    }

    /// Whether the pricers can be asked for prices that were not planned.
    pub(super) fn is_callable(&self) -> bool {
        self.all().all(|member| member.file().is_none())
    }

    /// Refuses a misspelt name in a pricer's mappings.
    pub(super) fn expect_spelling(&self, suite: &Suite) -> Result<(), Diagnostic> {
        let vocabulary = std::cell::LazyCell::new(|| Vocabulary::new(legs(suite)));
        let mut mapped = legs(suite).filter_map(|leg| Some((self.mappings_of(leg)?, leg)));
        mapped.try_for_each(|(mappings, leg)| vocabulary.check(mappings, leg))
    }

    /// Refuses a price that its pricer cannot be asked for. If `is_builtin`, a pricer without
    /// mappings knows the built-in models only.
    pub(super) fn expect_fit(
        &self,
        suite: &Suite,
        options: &Options,
        is_builtin: bool,
    ) -> Result<(), Diagnostic> {
        let fit = |leg: &Leg| match (self.mappings_of(leg), &leg.model.name) {
            (Some(mappings), model) => mappings.expect_inputs(model, &leg.inputs),
            (None, model) if !is_builtin || models::find(model).is_some() => Ok(()),
            (None, model) => Err(Builtin::unknown_model(model)
                .help("pass `--pricer` or `--results` for a model of your own")),
        };
        // Only a selected check counts, but selecting is costly, so it waits for a reason.
        if legs(suite).any(|leg| fit(leg).is_err()) {
            for task in plan::tasks(suite, &self.pricers(), options)? {
                task.section().program.legs.iter().try_for_each(fit)?;
            }
        }
        Ok(())
    }

    /// Refuses inputs that the chosen pricer's mappings do not fit.
    pub(crate) fn expect_inputs(&self, model: &str, inputs: &Inputs) -> Result<(), Diagnostic> {
        (self.chosen.mappings()).map_or(Ok(()), |mappings| mappings.expect_inputs(model, inputs))
    }

    /// What the chosen pricer, or else the `variant`'s, must price for a run, in its own names.
    pub(super) fn cases(
        &self,
        suite: &Suite,
        options: &Options,
        variant: Option<&str>,
    ) -> Result<Cases, Diagnostic> {
        let variant = variant.filter(|name| Some(*name) != self.name.as_deref());
        if let Some(name) = variant {
            expect_variant(suite, name)?;
        }
        let none = Mappings::default();
        let mappings = self.mappings_for(variant).unwrap_or(&none);
        let theirs = |ours: &Request| {
            mappings.expect_inputs(ours.model(), ours.inputs())?;
            mappings.request(ours).map_err(|refusal| {
                Diagnostic::new(refusal.to_string()).help("guard the expression with `if(…)`")
            })
        };
        let (mut cases, mut mapped) = (Cases::default(), Ok(()));
        let mut take = |ours: &Request| {
            if mapped.is_ok() {
                mapped = theirs(ours).map(|request| cases.add(&request));
            }
        };
        let name = self.chosen().identity().name;
        check::requests(suite, &name, variant, options, &mut take)?;
        mapped?;
        if cases.all().len() == 0 {
            let remedy = "a check whose inputs depend on outputs needs a pricer that can be called";
            let message = "there is no case to price, so nothing would be checked";
            return Err(Diagnostic::new(message).help(remedy));
        }
        Ok(cases)
    }

    /// Reads each file of results, and refuses one that is stale.
    ///
    /// A file with the first stage's cases alone ends the search of `options`.
    pub(super) fn read_results(
        &mut self,
        suite: &Suite,
        options: &mut Options,
    ) -> Result<(), Diagnostic> {
        let first_stage = Options {
            effort: 0,
            ..options.clone()
        };
        let others = self.others.iter().map(|(name, it)| (Some(&**name), it));
        let members = [(None, &self.chosen)].into_iter().chain(others);
        let files = Vec::from_iter(members.filter_map(|(name, it)| Some((name, it.file()?))));
        (files.iter().filter_map(|(name, _)| *name))
            .try_for_each(|it| expect_variant(suite, it))?;
        let lacks_search = |&(variant, file): &(Option<&str>, &ResultsFile)| {
            let read = |options: &Options| {
                file.read(self.cases(suite, options, variant)?, variant.is_some())
            };
            // `--only` may also pick from the results of a whole export.
            let read_or_pick = |options: &Options| match read(options) {
                Err(stale) if !options.only.is_empty() => {
                    let only = Vec::new();
                    read(&Options {
                        only,
                        ..options.clone()
                    })
                    .map_err(|_| stale)
                }
                read => read,
            };
            match read_or_pick(options) {
                Ok(()) => Ok(false),
                Err(stale) => read_or_pick(&first_stage).map(|()| true).map_err(|_| stale),
            }
        };
        let lacking: Vec<Result<bool, Diagnostic>> = files.par_iter().map(lacks_search).collect();
        if (lacking.into_iter().collect::<Result<Vec<_>, _>>()?).contains(&true) {
            *options = first_stage;
            let message = "the results lack the special values, so no property was searched";
            let remedy = "export again with `tieout cases`, and price that";
            (self.project_warnings).push(Diagnostic::new(message).help(remedy));
        }
        Ok(())
    }

    /// The files that the pricers consist of.
    pub(crate) fn files(&self) -> impl Iterator<Item = String> {
        (self.all()).flat_map(|member| member.pricer().identity().files.into_keys())
    }

    /// Ends the processes, and tells what went wrong as they ended.
    pub(crate) fn finish(&self) -> Vec<Fault> {
        self.pricers().finish()
    }

    /// How many answers came from the cache, if there is one.
    pub(crate) fn reused(&self) -> Option<usize> {
        self.monitor.cache.as_ref().map(CacheFile::reused)
    }

    /// Complete after [`PricerSet::finish`].
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.project_warnings.clone();
        for member in self.all() {
            if let Member::External(translated) = member {
                warnings.extend(translated.warnings());
                warnings.extend(translated.inner.origin.warnings());
            }
        }
        warnings.extend(self.monitor.cache.iter().filter_map(CacheFile::warning));
        warnings
    }

    /// Absent for a pricer in Rust, and for one that was not allowed.
    fn mappings_of(&self, leg: &Leg) -> Option<&Mappings> {
        self.mappings_for(leg.pricer.as_deref())
    }

    fn mappings_for(&self, pricer: Option<&str>) -> Option<&Mappings> {
        match pricer {
            Some(name) if Some(name) != self.name.as_deref() => self.others.get(name)?.mappings(),
            _ => self.chosen.mappings(),
        }
    }

    fn all(&self) -> impl Iterator<Item = &Member<'a>> {
        [&self.chosen].into_iter().chain(self.others.values())
    }
}

fn expect_variant(suite: &Suite, pricer: &str) -> Result<(), Diagnostic> {
    let named: BTreeSet<&str> = legs(suite)
        .filter_map(|leg| leg.pricer.as_deref())
        .collect();
    if named.contains(pricer) {
        return Ok(());
    }
    let remedy = match named.is_empty() {
        true => format!("add one, as in `other: {{pricer: {pricer}}}`"),
        false => suggestion(pricer, named),
    };
    Err(Diagnostic::new(format!("no variant uses the pricer `{pricer}`")).help(remedy))
}

pub(super) fn legs(suite: &Suite) -> impl Iterator<Item = &Leg> {
    let sections = suite.specs.iter().flat_map(Spec::sections);
    sections.flat_map(|section| &section.program.legs)
}
