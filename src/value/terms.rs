//! Terms that a spec states and its run records unchanged.

use std::fmt;

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Value, date, number_text};

/// How far two numbers may differ: `abs`, or `rel` of the larger, whichever is wider.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Allowance {
    pub(crate) abs: f64,
    pub(crate) rel: f64,
}

impl Allowance {
    pub(crate) fn between(&self, a: f64, b: f64) -> f64 {
        self.abs.max(self.rel * a.abs().max(b.abs()))
    }

    pub(crate) fn allows(&self, a: f64, b: f64) -> bool {
        approx::relative_eq!(a, b, epsilon = self.abs, max_relative = self.rel)
    }
}

impl fmt::Display for Allowance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (abs, rel) = (number_text(self.abs), number_text(self.rel));
        match (self.abs > 0.0, self.rel > 0.0) {
            (true, true) => write!(f, "abs {abs} or rel {rel}"),
            (false, true) => write!(f, "rel {rel}"),
            (_, false) => write!(f, "abs {abs}"),
        }
    }
}

/// The values that a property draws for one name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "StoredDimension", from = "StoredDimension")]
pub(crate) enum Dimension {
    /// The ends of a range of dates are day numbers.
    Range {
        from: f64,
        to: f64,
        scale: Scale,
    },
    Choices(Vec<Value>),
}

/// A dimension in a result, where dates are ISO text.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredDimension {
    Range { from: End, to: End, scale: Scale },
    Choices(Vec<Value>),
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum End {
    Number(f64),
    Date(jiff::civil::Date),
}

impl From<Dimension> for StoredDimension {
    fn from(dimension: Dimension) -> Self {
        match dimension {
            Dimension::Choices(choices) => Self::Choices(choices),
            Dimension::Range { from, to, scale } => {
                let [from, to] = [from, to].map(|end| match date::from_day_number(end) {
                    Some(date) if scale == Scale::Date => End::Date(date),
                    _ => End::Number(end),
                });
                Self::Range { from, to, scale }
            }
        }
    }
}

impl From<StoredDimension> for Dimension {
    fn from(stored: StoredDimension) -> Self {
        match stored {
            StoredDimension::Choices(choices) => Self::Choices(choices),
            StoredDimension::Range { from, to, scale } => {
                let [from, to] = [from, to].map(|end| match end {
                    End::Number(number) => number,
                    End::Date(date) => date::day_number(date),
                });
                Self::Range { from, to, scale }
            }
        }
    }
}

impl Dimension {
    /// Whether `value` may be drawn.
    pub(crate) fn contains(&self, value: &Value) -> bool {
        let (from, to, scale) = match *self {
            Self::Choices(ref choices) => return choices.contains(value),
            Self::Range { from, to, scale } => (from, to, scale),
        };
        let position = match scale {
            Scale::Date => value.as_day(),
            _ => value.as_number(),
        };
        position.is_some_and(|at| {
            (from..=to).contains(&at) && (!scale.is_integer() || at.fract() == 0.0)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    Linear,
    Log,
    Integer,
    LogInteger,
    /// Every day, by its day number.
    Date,
}

impl Scale {
    pub(crate) fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::LogInteger)
    }

    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::LogInteger | Self::Date)
    }

    /// The number or date at `position`.
    pub(crate) fn value(self, position: f64) -> Value {
        match self {
            Self::Date => date::value(position),
            _ => Value::Number(position),
        }
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range { from, to, scale } => {
                let log = if scale.is_log() { ", log scale" } else { "" };
                let whole = if matches!(scale, Scale::Integer | Scale::LogInteger) {
                    ", whole numbers"
                } else {
                    ""
                };
                write!(
                    f,
                    "{} to {}{log}{whole}",
                    scale.value(*from),
                    scale.value(*to)
                )
            }
            Self::Choices(choices) => {
                let texts: Vec<String> = choices.iter().map(Value::to_string).collect();
                write!(f, "one of {}", texts.join(", "))
            }
        }
    }
}

/// Whose numbers a table holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Origin {
    /// The source prints them.
    #[default]
    Source,
    /// The spec's author added them as reference values.
    Ours,
}

/// Why a check is known not to pass, or that a finding covers none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FindingKind {
    /// The source is demonstrably wrong.
    Erratum,
    /// The source cannot be reproduced and the cause is unknown.
    Unexplained,
    /// A stated property fails in part of its domain.
    Limitation,
    /// The pricer is wrong and that is accepted for now.
    Waiver,
    /// A finding in words, which covers no check.
    Observation,
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Erratum => "erratum",
            Self::Unexplained => "unexplained",
            Self::Limitation => "limitation",
            Self::Waiver => "waiver",
            Self::Observation => "observation",
        })
    }
}

/// How much a finding matters.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Low,
    Medium,
    High,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Low => "low",
            Self::Medium => "medium",
            Self::High => "high",
        })
    }
}

/// Who is at fault, where it is neither the source nor the pricer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Blame {
    /// The other pricer or model that a variant names.
    Challenger,
    /// The reference values of a table.
    Reference,
}

impl fmt::Display for Blame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Challenger => "challenger",
            Self::Reference => "reference",
        })
    }
}

/// How a finding is ranked and followed up. None of it changes a verdict.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Tracking {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) severity: Option<Severity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) blame: Option<Blame>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) action: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) owner: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) due: Option<Date>,
}

/// A model's entry in the inventory, and what its validator wrote.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Validation {
    pub(crate) id: Option<String>,
    pub(crate) owner: Option<String>,
    pub(crate) tier: Option<String>,
    #[serde(rename = "use")]
    pub(crate) purpose: Option<String>,
    pub(crate) next_review: Option<Date>,
    /// Each heading and its Markdown, in the spec's order.
    pub(crate) sections: Vec<(String, String)>,
}

impl Validation {
    /// The section that opens the report.
    pub(crate) fn opinion(&self) -> Option<&(String, String)> {
        (self.sections.iter()).find(|(heading, _)| heading.to_lowercase().contains("opinion"))
    }
}
