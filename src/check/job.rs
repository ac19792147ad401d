//! What a run is given, and what each of its tables and properties gives back.

use std::collections::BTreeMap;
use std::path::PathBuf;

use jiff::civil::Date;

use crate::pricer::{Builtin, Fault, Pricer};
use crate::run::{Check, PropertyOutline};
use crate::spec::expr::Halt;
use crate::spec::{Section, Spec};
use crate::value::Value;
use crate::value::id::{Glob, derive_seed};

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
}

/// The surroundings of one table or property.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) section: &'a Section,
    pub(crate) pricers: &'a Pricers<'a>,
    pub(crate) options: &'a Options<'a>,
    /// Whether to gather the values that a snapshot holds.
    pub(crate) observe: bool,
}

impl Job<'_> {
    pub(crate) fn id(&self) -> String {
        self.spec.id(&self.section.name)
    }

    /// The seed of every request, so that all prices here share random numbers.
    pub(crate) fn request_seed(&self, run_seed: u64) -> u64 {
        derive_seed(run_seed, &self.id())
    }
}

/// What checking one table or property gave.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) checks: Vec<Check>,
    pub(crate) faults: Vec<Fault>,
    /// Snapshot values by key.
    pub(crate) observed: Vec<(String, Value)>,
    /// The first missing or invalid answer. With one, `observed` is not to be trusted.
    pub(crate) trouble: Option<Halt>,
    /// Whether some of it was left out, so that a value not observed is no loss.
    pub(crate) partial: bool,
    pub(crate) property: Option<PropertyOutline>,
}

impl Outcome {
    /// Keeps the first trouble, unless a later one is the pricer's.
    pub(super) fn note(&mut self, halt: &Halt) {
        match (&self.trouble, halt) {
            (_, Halt::Absent(_)) => {}
            (None, _) | (Some(Halt::Invalid(_)), Halt::Unanswered(_)) => {
                self.trouble = Some(halt.clone());
            }
            _ => {}
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        other.trouble.iter().for_each(|halt| self.note(halt));
        self.checks.extend(other.checks);
        self.faults.extend(other.faults);
        self.observed.extend(other.observed);
        self.partial |= other.partial;
    }
}
