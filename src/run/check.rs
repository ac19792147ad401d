//! One check and what it found.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Verdict;
use super::explanation::{Explanation, LabelledInputs};
use crate::value::{Inputs, Place, Record, Value};

/// What a check is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// One number of a table.
    Cell,
    /// A claim over a domain.
    Property,
    /// The drift of one table or property since it was accepted.
    Snapshot,
    /// A part of the source that the spec cannot check.
    Untested,
    /// A claim at one row of a book.
    Row,
    /// A claim about all rows of a book, or of one group.
    Total,
    /// A value of `show`. These are no checks, and stand apart from them.
    #[doc(hidden)]
    Shown,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cell => "cell",
            Self::Property => "property",
            Self::Snapshot => "snapshot",
            Self::Untested => "untested",
            Self::Row => "row",
            Self::Total => "total",
            Self::Shown => "shown",
        })
    }
}

/// One check and its verdict.
///
/// Besides cells and properties, ids name the drift of a table or property
/// (`SPEC/NAME/@snapshot`), a snapshot as a whole (`SPEC/@snapshot`), a second pricing
/// (`SPEC/@reprice`) and a finding that matches
/// nothing (`SPEC/@finding/NAME`).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub(crate) id: String,
    pub(crate) kind: Kind,
    pub(crate) verdict: Verdict,
    /// The spec, data file or snapshot that states the check.
    pub(crate) file: Arc<str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) line: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) model: Option<Arc<str>>,
    /// All inputs of a cell, or of a counterexample's first price.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        serialize_with = "as_shown"
    )]
    pub(crate) inputs: Option<Arc<Inputs>>,
    /// A cell as typed, or a property's claim.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) expected: Option<Box<str>>,
    /// In the model's units, as are `target` and `tolerance`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) actual: Option<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) tolerance: Option<f64>,
    /// The number that `actual` was held to: the cell's, or the one that a finding records.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) target: Option<f64>,
    /// What one typed unit is in the model's units, where that is not 1: 0.01 for percent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) unit: Option<f64>,
    /// A cell's row and column in its [`TableOutline`](super::TableOutline), from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) cell: Option<(u32, u32)>,
    /// Whether the tolerance is over 10% of a cell's non-zero value, or of all that it compares.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) weak: bool,
    /// The assumption, beyond what the source says, that its table or property states.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) reading: Option<Arc<str>>,
    /// Present on every check that is not a plain pass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) detail: Option<Box<Detail>>,
}

fn as_shown<S: serde::Serializer>(
    inputs: &Option<Arc<Inputs>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    inputs.as_deref().map(Inputs::shown).serialize(serializer)
}

/// Why a check has its verdict.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Detail {
    /// One line: what went wrong, or why the check is untested.
    pub(crate) message: String,
    /// The name of the finding that applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) finding: Option<String>,
    /// The largest gap of a property that fails as its finding says, if all can be measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gap: Option<f64>,
    /// The line of the spec at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) place: Option<Place>,
    /// The points of a property's counterexample.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) counterexample: Vec<Sample>,
    /// The variant or point of a sweep that has the check's inputs; empty for the base case.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) inputs_of: String,
    /// The other prices that the failing claim read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) compared: Vec<LabelledInputs>,
    /// Present on a property that was searched and has a failing sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) search: Option<Box<Explanation>>,
    /// The snapshot values that moved most or were lost, worst first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) moved: Vec<Moved>,
    /// The `tieout price` commands that repeat the prices.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) repeat: Vec<String>,
    /// What to do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) help: Option<String>,
}

/// One point of a counterexample.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample {
    /// The values drawn for the names in `over`.
    pub(crate) at: Record,
    /// The outputs there.
    pub(crate) outputs: Record,
}

/// One snapshot value that differs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Moved {
    pub(crate) key: String,
    pub(crate) was: Value,
    /// Absent if the spec no longer computes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) now: Option<Value>,
}

impl Moved {
    /// The change as a share of the old value; infinite if that says nothing.
    pub(crate) fn relative(&self) -> f64 {
        self.now
            .as_ref()
            .map_or(f64::INFINITY, |now| relative_change(&self.was, now))
    }
}

/// As [`Moved::relative`]; for lists and maps, that of the entry that moved most.
pub(crate) fn relative_change(was: &Value, now: &Value) -> f64 {
    match (was, now) {
        _ if was == now => 0.0,
        (Value::Number(was), Value::Number(now)) if was.is_finite() && now.is_finite() => {
            ((now - was) / was).abs()
        }
        (Value::List(was), Value::List(now)) if was.len() == now.len() => {
            let changes = was
                .iter()
                .zip(now)
                .map(|(was, now)| relative_change(was, now));
            changes.fold(0.0, f64::max)
        }
        (Value::Map(was), Value::Map(now)) if was.len() == now.len() => {
            let change = |(name, was)| Some(relative_change(was, now.get(name)?));
            let changes = was
                .iter()
                .map(|field| change(field).unwrap_or(f64::INFINITY));
            changes.fold(0.0, f64::max)
        }
        _ => f64::INFINITY,
    }
}

impl Check {
    /// The id, such as `put/table-1/spot=99/call`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What the check is about.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// What became of it.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The computed value of a cell.
    pub fn actual(&self) -> Option<&Value> {
        self.actual.as_ref()
    }

    /// The inputs of a cell, or of a counterexample's first price.
    pub fn inputs(&self) -> Option<&Inputs> {
        self.inputs.as_deref()
    }

    /// How far a cell's value may lie from the expected one, in the model's units.
    pub fn tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// Why the check is not a plain pass; empty if it is.
    pub fn message(&self) -> &str {
        self.detail.as_ref().map_or("", |detail| &detail.message)
    }

    /// Whether it passed, but only under a stated reading of the source.
    pub(crate) fn passes_on_a_reading(&self) -> bool {
        self.verdict == Verdict::Pass && self.reading.is_some()
    }

    /// A passing check with nothing but its name and place.
    pub(crate) fn new(id: String, kind: Kind, file: Arc<str>, line: Option<u32>) -> Self {
        Self {
            id,
            kind,
            verdict: Verdict::Pass,
            file,
            line,
            model: None,
            inputs: None,
            expected: None,
            actual: None,
            tolerance: None,
            target: None,
            unit: None,
            cell: None,
            weak: false,
            reading: None,
            detail: None,
        }
    }

    /// Sets the verdict and its reason, and returns the detail for more.
    pub(crate) fn conclude(&mut self, verdict: Verdict, message: impl Into<String>) -> &mut Detail {
        self.verdict = verdict;
        let detail = self.detail.get_or_insert_default();
        detail.message = message.into();
        detail
    }

    /// The spec's name.
    pub(crate) fn spec(&self) -> &str {
        self.id.split('/').next().unwrap_or_default()
    }

    /// The name of the table, property or `untested` entry.
    pub(crate) fn section(&self) -> &str {
        self.id.split('/').nth(1).unwrap_or_default()
    }

    /// `actual` less `target`.
    pub(crate) fn gap(&self) -> Option<f64> {
        Some(self.actual.as_ref()?.as_number()? - self.target?)
    }
}
