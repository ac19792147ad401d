//! What the specs of a run asked for, so that a run can be read and compared without them.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::value::{Allowance, Dimension, FindingKind, Origin};

/// One spec. Its lists are in the spec's order and hold only what the run selected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SpecOutline {
    pub(crate) name: String,
    pub(crate) file: String,
    pub(crate) title: String,
    pub(crate) source: String,
    pub(crate) drift: Allowance,
    pub(crate) tables: Vec<TableOutline>,
    pub(crate) properties: Vec<PropertyOutline>,
    pub(crate) findings: Vec<FindingOutline>,
    /// Who accepted the snapshot's values, oldest first.
    pub(crate) accepted: Vec<Acceptance>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TableOutline {
    pub(crate) name: String,
    pub(crate) at: String,
    pub(crate) says: String,
    pub(crate) origin: Origin,
    pub(crate) model: String,
    /// The inputs, `let` names, variants and sweep as written, by keys such as `let.forward`.
    pub(crate) setup: BTreeMap<String, String>,
    /// The tolerance in words.
    pub(crate) tolerance: String,
    /// The data file that holds the rows, if the spec does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) data_file: Option<String>,
    /// By name, as typed: `%`, `bp` or a factor.
    pub(crate) units: BTreeMap<String, String>,
    pub(crate) given: Vec<String>,
    pub(crate) columns: Vec<Column>,
    /// Each row's given cells as typed. Empty for a data file, whose rows the check ids name.
    pub(crate) rows: Vec<Vec<String>>,
    /// How many cells are null, blank or a dash.
    pub(crate) unchecked: usize,
}

/// One column of expected values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Column {
    /// The `across` values as typed, such as `vol=2`; empty without `across`.
    pub(crate) across: String,
    /// Empty where each row names its output.
    pub(crate) output: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PropertyOutline {
    pub(crate) name: String,
    pub(crate) at: String,
    pub(crate) says: String,
    pub(crate) model: String,
    /// As for a table; `examples` too.
    pub(crate) setup: BTreeMap<String, String>,
    pub(crate) claims: Vec<ClaimOutline>,
    pub(crate) over: BTreeMap<String, Dimension>,
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub(crate) filter: Option<String>,
    /// The seeded samples asked for, per claim.
    pub(crate) cases: usize,
    /// The samples judged, corners included, over all claims.
    pub(crate) samples: usize,
    /// The samples that `where` dropped.
    pub(crate) discarded: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) chart: Option<Chart>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ClaimOutline {
    /// The claim in words, such as `put is decreasing in spot`.
    pub(crate) text: String,
    pub(crate) tolerance: Allowance,
    /// As stated, before the allowance for many comparisons; 0 without simulation.
    pub(crate) sigmas: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_se: Option<f64>,
}

/// A picture of a property, made of samples that were judged. Every number is finite.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Chart {
    /// The claim that is drawn, if the property has several.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) claim: String,
    pub(crate) x: String,
    pub(crate) y: String,
    /// Whether an axis is best drawn in logarithms.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) log_x: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) log_y: bool,
    /// One sentence on what the marks are.
    pub(crate) caption: String,
    pub(crate) series: Vec<Series>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Series {
    pub(crate) name: String,
    /// Whether these are samples at which the claim fails.
    pub(crate) failing: bool,
    /// Whether this is a line to read the samples against, such as a bound.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) guide: bool,
    /// Each stroke is a line through its `(x, y)` points; a stroke of one point is a dot.
    pub(crate) strokes: Vec<Vec<(f64, f64)>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FindingOutline {
    pub(crate) name: String,
    pub(crate) kind: FindingKind,
    pub(crate) reason: String,
    pub(crate) line: u32,
    /// Ids and globs, each with the value that it records, as typed.
    pub(crate) checks: BTreeMap<String, Option<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) when: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) owner: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) expires: Option<Date>,
    /// As typed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) up_to: Option<String>,
    /// The named pricer that it is limited to. Findings for pricers not in use are left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) pricer: Option<String>,
}

/// One use of `accept`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Acceptance {
    pub(crate) date: Date,
    pub(crate) by: String,
    pub(crate) reason: String,
    pub(crate) pricer: String,
    pub(crate) added: usize,
    pub(crate) changed: usize,
    pub(crate) removed: usize,
    /// The largest relative change, where there is a finite one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) worst: Option<f64>,
}
