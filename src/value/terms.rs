//! Terms that a spec states and its run records unchanged.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Value, number_text};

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
#[serde(rename_all = "lowercase")]
pub(crate) enum Dimension {
    Range { from: f64, to: f64, scale: Scale },
    Choices(Vec<Value>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    Linear,
    Log,
    Integer,
    LogInteger,
}

impl Scale {
    pub(crate) fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::LogInteger)
    }

    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::Integer | Self::LogInteger)
    }
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range { from, to, scale } => {
                let log = if scale.is_log() { ", log scale" } else { "" };
                let whole = if scale.is_integer() {
                    ", whole numbers"
                } else {
                    ""
                };
                write!(
                    f,
                    "{} to {}{log}{whole}",
                    number_text(*from),
                    number_text(*to)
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

/// Why a check is known not to pass.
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
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Erratum => "erratum",
            Self::Unexplained => "unexplained",
            Self::Limitation => "limitation",
            Self::Waiver => "waiver",
        })
    }
}
