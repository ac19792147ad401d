//! Verdicts, and their counts.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::value::FindingKind;

/// What became of one check. A whole run is only ever `Pass`, `Fail` or `Error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It held.
    Pass,
    /// It did not hold.
    Fail,
    /// The pricer gave no usable answer.
    Error,
    /// It differs from the source as a proven erratum says.
    Erratum,
    /// It differs from the source as recorded, for an unknown cause.
    Unexplained,
    /// It holds except in a recorded part of its domain.
    Limitation,
    /// It fails within the bound and term of a waiver.
    Waived,
    /// It was not checked.
    Untested,
}

impl Verdict {
    pub(crate) const ALL: [Self; 8] = [
        Self::Pass,
        Self::Fail,
        Self::Error,
        Self::Erratum,
        Self::Unexplained,
        Self::Limitation,
        Self::Waived,
        Self::Untested,
    ];

    /// Whether a check with this verdict turns the run red.
    pub fn is_red(self) -> bool {
        matches!(self, Self::Fail | Self::Error)
    }
}

impl From<FindingKind> for Verdict {
    fn from(kind: FindingKind) -> Self {
        match kind {
            FindingKind::Erratum => Self::Erratum,
            FindingKind::Unexplained => Self::Unexplained,
            FindingKind::Limitation => Self::Limitation,
            FindingKind::Waiver => Self::Waived,
            // It covers no check, and so excuses none.
            FindingKind::Observation => Self::Fail,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Error => "error",
            Self::Erratum => "erratum",
            Self::Unexplained => "unexplained",
            Self::Limitation => "limitation",
            Self::Waived => "waived",
            Self::Untested => "untested",
        })
    }
}

/// How many checks have each verdict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Counts(BTreeMap<Verdict, usize>);

impl Counts {
    /// The number of checks with `verdict`.
    pub fn get(&self, verdict: Verdict) -> usize {
        self.0.get(&verdict).copied().unwrap_or(0)
    }

    /// The sum of some numbers of checks, each with its verdict.
    pub(crate) fn of(groups: impl IntoIterator<Item = (Verdict, usize)>) -> Self {
        let mut counts = [0; Verdict::ALL.len()];
        for (verdict, count) in groups {
            counts[verdict as usize] += count;
        }
        Self(Verdict::ALL.into_iter().zip(counts).collect())
    }
}

impl FromIterator<Verdict> for Counts {
    fn from_iter<I: IntoIterator<Item = Verdict>>(verdicts: I) -> Self {
        Self::of(verdicts.into_iter().map(|verdict| (verdict, 1)))
    }
}

/// The counts that are not zero: `12 pass, 1 erratum`.
impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = (self.0.iter())
            .filter(|(_, count)| **count > 0)
            .map(|(verdict, count)| format!("{count} {verdict}"))
            .collect();
        f.write_str(&parts.join(", "))
    }
}
