//! What a run is given, and what each of its tables and properties gives back.

use std::collections::BTreeMap;
use std::path::PathBuf;

use jiff::civil::Date;

use super::book_stats::BookStats;
use super::execute::Point;
use super::snapshot::{Observed, Snapshot};
use crate::pricer::{Builtin, Fault, Pricer};
use crate::run::{Checks, PropertyOutline};
use crate::spec::expr::EvalError;
use crate::spec::{Leg, Section, Spec};
use crate::value::id::{self, Glob, derive_seed};

/// The run's seed under which snapshot values are drawn and priced.
pub(super) const SNAPSHOT_SEED: u64 = 0;

#[derive(Clone)]
pub(crate) struct Options<'a> {
    pub(crate) seed: u64,
    pub(crate) as_of: Date,
    /// Empty selects everything.
    pub(crate) only: Vec<Glob>,
    /// The chosen pricer's folder of snapshots. Without one, drift is not checked.
    pub(crate) snapshots: Option<PathBuf>,
    /// Whether a missing snapshot value fails.
    pub(crate) locked: bool,
    /// Whether to shrink counterexamples, which asks for prices that were not planned.
    pub(crate) shrink: bool,
    /// Whether the pricer can be asked only once, so that no input can depend on an output.
    pub(crate) one_round: bool,
    /// If the run only shows what it would ask for at these legs, so that no table need be judged.
    pub(crate) asks_only: Option<&'a (dyn Fn(&Leg) -> bool + Sync)>,
    /// What each property's `search` is multiplied by; 0 for the first stage alone.
    pub(crate) effort: u32,
    /// Whether every price is asked for a second time.
    pub(crate) reprice: bool,
    /// The value of `--pricer` in the commands that repeat a failure.
    pub(crate) pricer_flag: Option<String>,
    /// Told how many steps are done, of how many.
    pub(crate) progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

impl Default for Options<'_> {
    /// Everything, today in UTC, without snapshots.
    fn default() -> Self {
        Self {
            seed: SNAPSHOT_SEED,
            as_of: jiff::tz::Offset::UTC
                .to_datetime(jiff::Timestamp::now())
                .date(),
            only: Vec::new(),
            snapshots: None,
            locked: false,
            shrink: true,
            one_round: false,
            asks_only: None,
            effort: 1,
            reprice: false,
            pricer_flag: None,
            progress: None,
        }
    }
}

impl Options<'_> {
    pub(crate) fn selects(&self, id: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|glob| glob.matches(id))
    }
}

/// The pricer under test, and those that variants may name.
#[derive(Clone)]
pub(crate) struct Pricers<'a> {
    pub(crate) chosen: &'a dyn Pricer,
    /// The chosen pricer's name, to which a finding may be limited.
    pub(crate) name: String,
    pub(crate) others: BTreeMap<String, &'a dyn Pricer>,
}

impl<'a> Pricers<'a> {
    pub(crate) fn new(chosen: &'a dyn Pricer) -> Self {
        Self {
            chosen,
            name: chosen.identity().name,
            others: BTreeMap::new(),
        }
    }

    /// The pricer that a leg names; a leg that names none gets the chosen one.
    pub(crate) fn get(&self, name: Option<&str>) -> Option<&'a dyn Pricer> {
        let Some(name) = name.filter(|name| *name != self.name) else {
            return Some(self.chosen);
        };
        let builtin = (name == Builtin::NAME).then_some(&Builtin as &dyn Pricer);
        self.others.get(name).copied().or(builtin)
    }

    /// These pricers, with `chosen` standing in for the one under test.
    pub(crate) fn with_chosen(&self, chosen: &'a dyn Pricer) -> Self {
        Self {
            chosen,
            ..self.clone()
        }
    }

    /// Ends the pricers, and tells what went wrong as they ended.
    pub(crate) fn finish(&self) -> Vec<Fault> {
        let all = [&self.chosen].into_iter().chain(self.others.values());
        all.filter_map(|pricer| pricer.finish().err()).collect()
    }
}

/// The surroundings of one table or property.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) spec: &'a Spec,
    pub(super) section: &'a Section,
    pub(super) pricers: &'a Pricers<'a>,
    pub(super) options: &'a Options<'a>,
    /// What to compare values with, if drift is of interest.
    pub(super) snapshot: Option<&'a Snapshot>,
}

impl Job<'_> {
    pub(super) fn id(&self) -> String {
        self.spec.id(&self.section.name)
    }

    /// The seed of every request, so that all prices here share random numbers.
    pub(super) fn request_seed(&self, run_seed: u64) -> u64 {
        derive_seed(run_seed, &self.id())
    }

    /// Compares the outputs at `point`, which ids call `key`, with the snapshot's.
    ///
    /// `tolerance` gives the narrowest one that a check holds a leg's output to.
    pub(super) fn observe(
        &self,
        point: &Point,
        key: &str,
        tolerance: &dyn Fn(usize, &str) -> f64,
        outcome: &mut Outcome,
    ) {
        let Some(snapshot) = self.snapshot else {
            return;
        };
        point.audit().unwrap_or_else(|error| outcome.note(&error));
        // The audit lets the error of `none` be NaN, which would never equal its stored self.
        for (leg, name, value) in point.outputs().filter(|(.., value)| value.is_finite()) {
            let label = &self.section.program.legs[leg].label;
            let key = id::join(&[&self.section.name, key, &format!("{label}{name}")]);
            let allows = |was, now| self.allows_drift(was, now, &|| tolerance(leg, name));
            let Some((list, read)) = value.as_list().zip(point.demand.entries(leg, name)) else {
                outcome.observed.add(snapshot, &key, value, &allows);
                continue;
            };
            for (index, entry) in read.filter_map(|index| Some((index, list.get(index)?))) {
                let own = format!("{key}[{index}]");
                // A snapshot may hold the whole list, for another claim or from an earlier release.
                match snapshot.holds(&key) && !snapshot.holds(&own) {
                    true => outcome.observed.add(snapshot, &key, value, &allows),
                    false => outcome.observed.add(snapshot, &own, entry, &allows),
                }
            }
        }
    }

    /// Whether a number that a check holds to `tolerance` may move from `was` to `now`.
    pub(super) fn allows_drift(&self, was: f64, now: f64, tolerance: &dyn Fn() -> f64) -> bool {
        self.spec.drift.allows(was, now)
            || self.spec.has_default_drift && is_noise_at_zero(was, now, tolerance())
    }
}

/// Whether a check with `tolerance` takes both values for zero, and they differ by far less still.
fn is_noise_at_zero(was: f64, now: f64, tolerance: f64) -> bool {
    let floor = (tolerance * 1e-5).max((tolerance * 1e-3).min(1e-12));
    was.abs().max(now.abs()) <= tolerance && (now - was).abs() <= floor
}

/// What checking one table or property gave.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) checks: Checks,
    pub(super) shown: Checks,
    pub(super) book: BookStats,
    pub(super) faults: Vec<Fault>,
    pub(super) observed: Observed,
    /// The first missing or invalid answer. With one, `observed` is not to be trusted.
    pub(super) trouble: Option<EvalError>,
    /// Whether some of it was left out, so that a value not observed is no loss.
    pub(super) partial: bool,
    pub(super) property: Option<PropertyOutline>,
}

impl Outcome {
    /// Keeps the first of the most severe troubles. An absent value is none: it may be stored.
    pub(super) fn note(&mut self, error: &EvalError) {
        let is_worse = |first: &EvalError| error.severity() > first.severity();
        if !matches!(error, EvalError::Absent(_)) && self.trouble.as_ref().is_none_or(is_worse) {
            self.trouble = Some(error.clone());
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        other.trouble.iter().for_each(|error| self.note(error));
        self.checks.append(other.checks);
        self.shown.append(other.shown);
        self.book.absorb(other.book);
        self.faults.extend(other.faults);
        self.observed.absorb(other.observed);
        self.partial |= other.partial;
    }
}
