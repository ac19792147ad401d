//! The outcome of one comparison, and its failure in words.

use super::Relation;
use crate::value::text::{counted, significant};
use crate::value::{Value, date};

/// One comparison and how it came out. Of two lists, it is that of their worst entry.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) left: f64,
    pub(crate) relation: Relation,
    pub(crate) right: f64,
    /// How far the two lie on the wrong side of each other; negative on the right side.
    pub(crate) gap: f64,
    /// The size of the larger side before its terms cancelled.
    pub(crate) size: f64,
    pub(crate) tolerance: f64,
    pub(crate) holds: bool,
    /// The part of the tolerance that is for the steps of derivatives.
    pub(crate) step_error: f64,
    /// Whether that leaves the outcome open. It then does not hold, but nor is the model to blame.
    pub(crate) is_swamped: bool,
    pub(crate) sides: Sides,
    pub(crate) entry: Option<Box<Entry>>,
}

/// What was compared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sides {
    Numbers,
    /// `left` and `right` are day numbers.
    Dates,
    /// Text or switches, which have no gap.
    Other(Box<[Value; 2]>),
    /// Lists or maps whose entries do not pair off, and why.
    Unlike(String),
}

/// Where in two lists or maps a comparison was made.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    /// Such as `[2].amount`.
    pub(crate) path: String,
    /// In the outermost list, of whose `of` entries `failing` fail.
    pub(crate) index: usize,
    pub(crate) failing: usize,
    pub(crate) of: usize,
}

impl Comparison {
    pub(super) fn unmeasured(relation: Relation, sides: Sides, holds: bool) -> Self {
        Self {
            left: 0.0,
            relation,
            right: 0.0,
            gap: 0.0,
            size: 0.0,
            tolerance: 0.0,
            holds,
            step_error: 0.0,
            is_swamped: false,
            sides,
            entry: None,
        }
    }

    /// Orders entries: those that hold by how narrowly, then those that fail by how far.
    pub(super) fn severity(&self) -> (bool, f64) {
        match (self.holds, &self.sides) {
            _ if self.is_swamped => (false, f64::INFINITY),
            (true, Sides::Numbers) => (false, self.gap - self.tolerance),
            (true, _) => (false, f64::NEG_INFINITY),
            (false, _) => (true, self.miss().unwrap_or(f64::INFINITY)),
        }
    }

    /// How far it is from holding, if it fails and that can be measured.
    fn miss(&self) -> Option<f64> {
        let is_measured = matches!(self.sides, Sides::Numbers | Sides::Dates);
        let width = if self.gap <= 0.0 {
            self.tolerance + self.gap
        } else {
            self.gap
        };
        (is_measured && !self.holds && !self.is_swamped && self.relation != Relation::Unequal)
            .then_some(width)
    }

    /// The failure that this comparison settled, in words, and its gap if it has one.
    pub(crate) fn failure(&self) -> (String, Option<f64>) {
        let message = match self.entry.as_deref() {
            None => self.outcome(),
            Some(Entry {
                path,
                failing: failing @ 2..,
                of,
                ..
            }) => format!(
                "at entry {path}, the worst of {failing} in {of} that fail: {}",
                self.outcome()
            ),
            Some(Entry { path, .. }) => format!("at entry {path}: {}", self.outcome()),
        };
        (message, self.miss())
    }

    /// Both sides and how they differ, without the entry.
    pub(crate) fn outcome(&self) -> String {
        let [left, right] = match &self.sides {
            Sides::Unlike(mismatch) => return mismatch.clone(),
            Sides::Numbers => [self.left, self.right].map(|side| significant(side, 12)),
            Sides::Dates => [self.left, self.right].map(|side| date::value(side).to_string()),
            Sides::Other(values) => values.each_ref().map(|side| format!("`{side}`")),
        };
        let stated = format!("{left} {} {right}", self.relation.symbol());
        let size = significant(self.gap.abs(), 3);
        let allowed = significant(self.tolerance, 3);
        let step = significant(self.step_error, 3);
        let outcome = match (&self.sides, self.relation) {
            _ if self.is_swamped => {
                return format!(
                    "{stated} cannot be told: the step's error of up to {step} swamps it"
                );
            }
            // A comparison that holds settles a failure only under `not`.
            _ if self.holds => format!("{stated} is true"),
            (Sides::Dates, _) if self.gap > 0.0 => {
                format!("{stated} is off by {}", counted(self.gap as usize, "day"))
            }
            (Sides::Dates | Sides::Other(_), _) | (_, Relation::Unequal) => {
                format!("{stated} is false")
            }
            _ if self.gap <= 0.0 => format!("{stated} does not clear the tolerance {allowed}"),
            (_, Relation::Less | Relation::Greater) => format!("{stated} is false by {size}"),
            _ => format!("{stated} is off by {size}, where {allowed} is allowed"),
        };
        match self.step_error {
            0.0 => outcome,
            _ => {
                format!("{outcome}; the step's error is at most {step}, so the gap is the model's")
            }
        }
    }
}
