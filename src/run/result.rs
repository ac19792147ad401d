//! A whole run.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{
    Breakdown, Check, Checks, Counts, Diagnosis, Previous, Provenance, SpecOutline, SpecPower,
    Verdict,
};
use crate::pricer::{Fault, Identity};
use crate::value::Diagnostic;

/// Everything that one check of some specs found. It holds no clock time or duration.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub(crate) format: u32,
    pub(crate) verdict: Verdict,
    pub(crate) as_of: Date,
    pub(crate) counts: Counts,
    /// How many of the passes rest on a reading; absent if none does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) readings: Option<usize>,
    /// The version of tieout.
    pub(crate) tieout: String,
    pub(crate) seed: u64,
    pub(crate) pricer: Identity,
    /// The pricers that variants use, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) with: BTreeMap<String, Identity>,
    /// The `--only` globs; empty if nothing was filtered.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) only: Vec<String>,
    #[serde(default)]
    pub(crate) locked: bool,
    /// Whether it was interrupted, so that some checks were not judged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) incomplete: bool,
    /// How many answers came from the cache; absent if there was none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) reused: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) faults: Vec<Fault>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<Diagnostic>,
    /// Absent outside a git repository, and unless a report file or a pack is written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) provenance: Option<Provenance>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) previous: Option<Previous>,
    /// Empty unless it was measured.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) power: Vec<SpecPower>,
    /// Absent unless it was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) diagnoses: Option<Vec<Diagnosis>>,
    /// Sorted by name.
    pub(crate) specs: Vec<SpecOutline>,
    /// The values of `show`, which count for nothing. The JSON writer puts them after the checks.
    #[serde(default, skip_serializing_if = "Checks::is_empty")]
    pub(crate) shown: Checks,
    /// Sorted by id. The JSON writer needs this field to be the last.
    pub(crate) checks: Checks,
}

impl Run {
    /// The version of the JSON form.
    pub(crate) const FORMAT: u32 = 1;

    /// `Error` if the pricer failed or the run was interrupted, else `Fail` if a check failed, else `Pass`.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// How many checks have each verdict.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// Every check, in the order of their ids. For millions, [`Run::each_check`] needs less memory.
    pub fn checks(&self) -> &[Check] {
        self.checks.unpacked()
    }

    /// Every check, in the order of their ids, one at a time.
    pub fn each_check(&self) -> impl Iterator<Item = Check> {
        self.checks.all().iter()
    }

    /// Whether it ran to its end, rather than being interrupted.
    pub fn is_complete(&self) -> bool {
        !self.incomplete
    }

    /// How many answers came from the cache and not from a pricer.
    pub fn reused(&self) -> usize {
        self.reused.unwrap_or(0)
    }

    /// The counts, with readings apart.
    pub(crate) fn breakdown(&self) -> Breakdown {
        Breakdown::new(self.counts.clone(), self.readings.unwrap_or(0))
    }

    /// A run that has checked nothing yet, and so has not passed.
    pub(crate) fn new(pricer: Identity, as_of: Date, seed: u64) -> Self {
        Self {
            format: Self::FORMAT,
            verdict: Verdict::Fail,
            as_of,
            counts: std::iter::empty().collect(),
            readings: None,
            tieout: env!("CARGO_PKG_VERSION").to_owned(),
            seed,
            pricer,
            with: BTreeMap::new(),
            only: Vec::new(),
            locked: false,
            incomplete: false,
            reused: None,
            faults: Vec::new(),
            warnings: Vec::new(),
            provenance: None,
            previous: None,
            power: Vec::new(),
            diagnoses: None,
            specs: Vec::new(),
            shown: Checks::default(),
            checks: Checks::default(),
        }
    }

    /// Sorts, counts and gives the verdict. Call it after any change to checks or faults.
    pub(crate) fn settle(&mut self) {
        self.specs.sort_by(|a, b| a.name.cmp(&b.name));
        self.faults.sort();
        self.faults.dedup();
        self.settle_interruption();
        self.counts = self.checks.all().counts();
        self.readings =
            Some(self.checks.all().count(Check::passes_on_a_reading)).filter(|it| *it > 0);
        let nothing_checked = self.counts.get(Verdict::Untested) == self.checks.len();
        let has_errors = self.counts.get(Verdict::Error) > 0 || !self.faults.is_empty();
        self.verdict = if has_errors || self.incomplete {
            Verdict::Error
        } else if self.counts.get(Verdict::Fail) > 0 || nothing_checked {
            Verdict::Fail
        } else {
            Verdict::Pass
        };
    }

    /// An interruption reaches the checks as a fault, but it is none of the pricer's.
    fn settle_interruption(&mut self) {
        let interruption = Fault::interrupted();
        let Ok(index) = self.faults.binary_search(&interruption) else {
            return;
        };
        self.faults.remove(index);
        self.incomplete = true;
        self.checks.edit(|check| {
            if check.message() == interruption.message {
                check.detail = None;
                check.conclude(Verdict::Untested, &interruption.message);
            }
        });
    }

    /// Adds faults that showed after the run was settled.
    pub(crate) fn add_faults(&mut self, faults: Vec<Fault>) {
        if !faults.is_empty() {
            self.faults.extend(faults);
            self.settle();
        }
    }

    /// A copy of all but the checks, which may be millions.
    pub(crate) fn without_checks(&self) -> Self {
        Self {
            format: self.format,
            verdict: self.verdict,
            as_of: self.as_of,
            counts: self.counts.clone(),
            readings: self.readings,
            tieout: self.tieout.clone(),
            seed: self.seed,
            pricer: self.pricer.clone(),
            with: self.with.clone(),
            only: self.only.clone(),
            locked: self.locked,
            incomplete: self.incomplete,
            reused: self.reused,
            faults: self.faults.clone(),
            warnings: self.warnings.clone(),
            provenance: self.provenance.clone(),
            previous: self.previous.clone(),
            power: self.power.clone(),
            diagnoses: self.diagnoses.clone(),
            specs: self.specs.clone(),
            shown: Checks::default(),
            checks: Checks::default(),
        }
    }

    /// The check with exactly this id.
    pub(crate) fn find(&self, id: &str) -> Option<&Check> {
        self.checks.find(id).map(super::Entry::get)
    }
}
