//! What the specs of a run asked for, so that a run can be read and compared without them.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::value::{Allowance, Definition, Dimension, FindingKind, Origin, Tracking, Validation};

/// One spec. Its lists are in the spec's order and hold only what the run selected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SpecOutline {
    pub(crate) name: String,
    pub(crate) file: String,
    pub(crate) title: String,
    pub(crate) source: String,
    pub(crate) drift: Allowance,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) validation: Option<Validation>,
    /// The files of market data, whose hashes are in the definition, and of the validator's sections.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) data_files: Vec<String>,
    pub(crate) tables: Vec<TableOutline>,
    pub(crate) properties: Vec<PropertyOutline>,
    pub(crate) findings: Vec<FindingOutline>,
    /// Who accepted the snapshot's values, oldest first.
    pub(crate) accepted: Vec<Acceptance>,
    /// The hash of the snapshot's values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) snapshot: Option<String>,
    /// Absent from the results of release 0.1.0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) definition: Option<Definition>,
}

impl SpecOutline {
    pub(crate) fn table(&self, name: &str) -> Option<&TableOutline> {
        self.tables.iter().find(|table| table.name == name)
    }

    pub(crate) fn property(&self, name: &str) -> Option<&PropertyOutline> {
        self.properties.iter().find(|it| it.name == name)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TableOutline {
    pub(crate) name: String,
    pub(crate) at: String,
    pub(crate) says: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reading: Option<String>,
    /// The other pricers and models whose outputs it compares with.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) challengers: Vec<String>,
    pub(crate) origin: Origin,
    pub(crate) model: String,
    /// The inputs, `let` names, variants and sweep as written, by keys such as `let.forward`.
    pub(crate) setup: BTreeMap<String, String>,
    /// The tolerance in words.
    pub(crate) tolerance: String,
    /// What the cells expect, each with the allowances for noise that its cells have.
    pub(crate) outputs: BTreeMap<String, Vec<NoiseOutline>>,
    /// The data file that holds the rows, if the spec does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) data_file: Option<String>,
    /// By name, as typed: `%`, `bp` or a factor.
    pub(crate) units: BTreeMap<String, String>,
    pub(crate) given: Vec<String>,
    pub(crate) columns: Vec<Column>,
    /// Each column of `across` as its names and values as typed; without `across`, one that is empty.
    pub(crate) across: Vec<Vec<(String, String)>>,
    /// Each row's key, group and given cells as typed. Empty for a data file, whose rows the check ids name.
    pub(crate) rows: Vec<Vec<String>>,
    /// How many cells are null, blank or a dash.
    pub(crate) unchecked: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) book: Option<BookOutline>,
}

/// What a table has besides expected values.
///
/// The `cell` of a row's check, or of a shown value, is its row and its place among `holds` and
/// then `show`, for each column of `across` in turn. That of a total is its group from 1, or 0 for
/// all rows, and its place among `totals`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct BookOutline {
    pub(crate) key: Option<String>,
    pub(crate) group: Option<String>,
    pub(crate) rows: usize,
    /// Each column of `across` as its names and values as typed; without `across`, one that is empty.
    pub(crate) across: Vec<Vec<(String, String)>>,
    pub(crate) holds: Vec<(String, ClaimOutline)>,
    pub(crate) totals: Vec<(String, ClaimOutline)>,
    pub(crate) show: Vec<String>,
    /// That of each of `holds`, and then of each of `totals`.
    pub(crate) purposes: Vec<Purpose>,
    /// By claim of `holds`, the two names that it compares, where it is as plain as that.
    pub(crate) sides: BTreeMap<String, [String; 2]>,
    /// Each case by its part of an id, so that `diff` can tell a new trade from an edited one.
    /// Empty for a book too large for that.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) cases: BTreeMap<String, CaseOutline>,
}

impl BookOutline {
    /// For a check's `column`: the column of `across`, and its place among `holds` and then `show`.
    pub(crate) fn place_of(&self, column: u32) -> (usize, usize) {
        let per_case = (self.holds.len() + self.show.len()).max(1);
        (column as usize / per_case, column as usize % per_case)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct CaseOutline {
    /// The first half of the SHA-256 of its inputs and params, as JSON.
    pub(crate) hash: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) group: Option<String>,
}

/// What a claim of a book is evidence of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Purpose {
    /// It compares with a challenger.
    Benchmark,
    /// It reads a price under other inputs.
    Sensitivity,
    #[default]
    Law,
    /// It reads a column that is observed, and not priced.
    Outcome,
}

/// An allowance for simulation noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct NoiseOutline {
    pub(crate) sigmas: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_se: Option<f64>,
}

impl NoiseOutline {
    /// Whether it may allow what `other` does not. The default `max_se` depends on the values.
    pub(crate) fn is_looser_than(&self, other: &Self) -> bool {
        self.sigmas > other.sigmas
            || self.max_se.is_some() != other.max_se.is_some()
            || self.max_se > other.max_se
    }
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reading: Option<String>,
    /// The other pricers and models whose outputs it compares with.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) challengers: Vec<String>,
    pub(crate) model: String,
    /// As for a table; `examples` too.
    pub(crate) setup: BTreeMap<String, String>,
    pub(crate) claims: Vec<ClaimOutline>,
    pub(crate) over: BTreeMap<String, Dimension>,
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub(crate) filter: Option<String>,
    /// The seeded samples asked for, per claim.
    pub(crate) cases: usize,
    /// The points that could follow them, at the run's effort.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) search: usize,
    /// The samples judged, corners included, over all claims.
    pub(crate) samples: usize,
    /// Those of them that the search added.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) searched: usize,
    /// The samples at which the step of a derivative swamped a claim.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) swamped: usize,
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
    /// Whether the spec states it. The default also grows with terms that cancel.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) stated: bool,
    /// As stated, before the allowance for many comparisons; 0 without simulation.
    pub(crate) sigmas: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) max_se: Option<f64>,
    /// Whether one sample at which it holds is enough.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) somewhere: bool,
    /// Whether a comparison in it must clear the tolerance, so that a smaller one is easier.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) strict: bool,
}

impl ClaimOutline {
    pub(crate) fn noise(&self) -> NoiseOutline {
        let Self { sigmas, max_se, .. } = *self;
        NoiseOutline { sigmas, max_se }
    }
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
    /// Whether an axis counts days from 1970-01-01.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) dates_x: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) dates_y: bool,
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
    #[serde(flatten)]
    pub(crate) tracking: Tracking,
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
    /// The hashes of the stored values before and after, so that `diff` sees an edit by hand.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) before: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) after: Option<String>,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}
