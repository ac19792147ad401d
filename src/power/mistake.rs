//! The mistakes, and what each does to a request and its answer.

use std::fmt;

use super::curve::Part;
use crate::value::text::significant;
use crate::value::{Inputs, Outputs, Value, date};

/// A longer value is not spelt out in a mistake's name.
const LONGEST_VALUE: usize = 80;

/// One way in which a pricer is wrong.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Mistake {
    /// One output is multiplied by `factor`.
    Biased {
        output: String,
        factor: f64,
    },
    /// The pricer uses `value`, whatever it is given.
    Ignored {
        input: String,
        value: Value,
    },
    /// The pricer uses the pillar before this one of a curve in its place, or the second for the first.
    IgnoredPillar {
        part: Part,
        pillar: usize,
    },
    Swapped(String, String),
    Misread {
        part: Part,
        how: Misreading,
    },
    /// Each date in the input is taken for the next day, or for the one before.
    DayOff {
        input: String,
        is_late: bool,
    },
    /// Amounts are left at their future value, or else discounted a second time.
    Discounting {
        rate: String,
        time: String,
        outputs: Vec<String>,
        twice: bool,
    },
    SinglePrecision,
}

/// What a pricer makes of one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Misreading {
    AsPercent,
    AsDecimal,
    Negated,
    On360Days,
    On365Days,
    AsAnnual,
    AsContinuous,
    Squared,
    Rooted,
}

impl Misreading {
    fn apply(self, number: f64) -> f64 {
        match self {
            Self::AsPercent => number / 100.0,
            Self::AsDecimal => number * 100.0,
            Self::Negated => 0.0 - number,
            Self::On360Days => number * 365.0 / 360.0,
            Self::On365Days => number * 360.0 / 365.0,
            Self::AsAnnual => libm::log1p(number),
            Self::AsContinuous => libm::expm1(number),
            Self::Squared => number * number,
            Self::Rooted => number.sqrt(),
        }
    }

    fn inverse(self) -> Self {
        match self {
            Self::AsPercent => Self::AsDecimal,
            Self::AsDecimal => Self::AsPercent,
            Self::Negated => Self::Negated,
            Self::On360Days => Self::On365Days,
            Self::On365Days => Self::On360Days,
            Self::AsAnnual => Self::AsContinuous,
            Self::AsContinuous => Self::AsAnnual,
            Self::Squared => Self::Rooted,
            Self::Rooted => Self::Squared,
        }
    }

    /// What is done to the input, and the slip by which a pricer comes to do it.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::AsPercent => ("divided by 100", "percent for decimal"),
            Self::AsDecimal => ("multiplied by 100", "decimal for percent"),
            Self::Negated => ("negated", "a flipped sign"),
            Self::On360Days => ("scaled by 365/360", "360 days for 365"),
            Self::On365Days => ("scaled by 360/365", "365 days for 360"),
            Self::AsAnnual => (
                "replaced by ln(1 + it)",
                "annual for continuous compounding",
            ),
            Self::AsContinuous => (
                "replaced by exp(it) - 1",
                "continuous for annual compounding",
            ),
            Self::Squared => ("squared", "variance for volatility"),
            Self::Rooted => ("replaced by its square root", "volatility for variance"),
        }
    }
}

impl Mistake {
    /// The inputs as a pricer with this mistake uses them.
    pub(super) fn misread(&self, inputs: &Inputs) -> Inputs {
        let mut used = inputs.clone();
        match self {
            Self::Ignored { input, value } if inputs.get(input).is_some() => {
                used.insert(input, value.clone());
            }
            Self::Swapped(first, second) => {
                if let Some((a, b)) = inputs.get(first).zip(inputs.get(second)) {
                    used = used.with(first, b.clone()).with(second, a.clone());
                }
            }
            Self::IgnoredPillar { part, pillar } => replace(&mut used, &part.input, &|value| {
                let other = part.numbers(value).get(neighbour(*pillar)).copied();
                part.mapped(value, &|at, own| {
                    other.filter(|_| at == *pillar).unwrap_or(own)
                })
            }),
            Self::Misread { part, how } => replace(&mut used, &part.input, &|value| {
                part.mapped(value, &|_, number| how.apply(number))
            }),
            Self::DayOff { input, is_late } => replace(&mut used, input, &|value| {
                with_dates_moved(value, if *is_late { 1.0 } else { -1.0 })
            }),
            Self::SinglePrecision => used = single(inputs),
            Self::Ignored { .. } | Self::Biased { .. } | Self::Discounting { .. } => {}
        }
        used
    }

    /// The outputs as a pricer with this mistake reports them.
    pub(super) fn misreport(&self, inputs: &Inputs, mut outputs: Outputs) -> Outputs {
        match self {
            Self::Biased { output, factor } => {
                change(&mut outputs, output, &|number| number * factor)
            }
            Self::Discounting {
                rate,
                time,
                outputs: amounts,
                twice,
            } => {
                let exponent =
                    inputs.number(rate).unwrap_or(0.0) * inputs.number(time).unwrap_or(0.0);
                let factor = libm::exp(if *twice { -exponent } else { exponent });
                amounts
                    .iter()
                    .for_each(|name| change(&mut outputs, name, &|number| number * factor));
            }
            Self::SinglePrecision => outputs = single(&outputs),
            _ => {}
        }
        outputs
    }

    pub(super) fn concerns_outputs(&self) -> bool {
        matches!(
            self,
            Self::Biased { .. } | Self::Discounting { .. } | Self::SinglePrecision
        )
    }

    /// The mistake that cancels this one, if nothing is lost by this one.
    pub(super) fn undoing(&self) -> Option<Self> {
        let mut undoing = self.clone();
        match &mut undoing {
            Self::Biased { factor, .. } => *factor = 1.0 / *factor,
            Self::Misread { how, .. } => *how = how.inverse(),
            Self::Discounting { twice, .. } => *twice = !*twice,
            Self::DayOff { is_late, .. } => *is_late = !*is_late,
            Self::Swapped(..) => {}
            Self::Ignored { .. } | Self::IgnoredPillar { .. } | Self::SinglePrecision => {
                return None;
            }
        }
        Some(undoing)
    }

    /// What is done, as a clause: "`maturity` is scaled by 365/360".
    pub(super) fn effect(&self) -> String {
        match self {
            Self::Biased { output, factor } if *factor < 0.0 => format!("`{output}` is negated"),
            Self::Biased { output, factor } => {
                format!("`{output}` is scaled by {}", significant(*factor, 12))
            }
            Self::Ignored { input, value } => match value.to_string() {
                text if text.len() <= LONGEST_VALUE => format!("`{input}` is always {text}"),
                _ => format!("`{input}` never changes"),
            },
            Self::IgnoredPillar { part, pillar } => {
                format!(
                    "`{part}[{pillar}]` is replaced by `{part}[{}]`",
                    neighbour(*pillar)
                )
            }
            Self::DayOff { input, is_late } => {
                format!(
                    "`{input}` is a day {}",
                    if *is_late { "later" } else { "earlier" }
                )
            }
            Self::Swapped(first, second) => format!("`{first}` and `{second}` are swapped"),
            Self::Misread { part, how } => format!("`{part}` is {}", how.words().0),
            Self::Discounting {
                rate, time, twice, ..
            } => {
                format!(
                    "amounts are scaled by exp({}{rate} * {time})",
                    if *twice { "-" } else { "" }
                )
            }
            Self::SinglePrecision => "numbers are rounded to 24 bits".to_owned(),
        }
    }

    /// The slip, as the catalogue calls it.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Biased { factor, .. } if *factor < 0.0 => "a flipped sign",
            Self::Biased { .. } => "a biased output",
            Self::Ignored { .. } => "an ignored input",
            Self::IgnoredPillar { .. } => "an ignored pillar",
            Self::DayOff { .. } => "a date off by a day",
            Self::Swapped(..) => "two inputs swapped",
            Self::Misread { how, .. } => how.words().1,
            Self::Discounting { twice: false, .. } => "missing discounting",
            Self::Discounting { twice: true, .. } => "double discounting",
            Self::SinglePrecision => "single precision",
        }
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name(), self.effect())
    }
}

fn neighbour(pillar: usize) -> usize {
    pillar.checked_sub(1).unwrap_or(1)
}

/// `value` with `function` applied to each number in it.
pub(super) fn mapped(value: &Value, function: &dyn Fn(f64) -> f64) -> Value {
    with_leaves(value, &|leaf| Some(function(leaf.as_number()?).into()))
}

/// `value` with each date in it so many `days` later.
pub(super) fn with_dates_moved(value: &Value, days: f64) -> Value {
    with_leaves(value, &|leaf| Some(date::value(leaf.as_day()? + days)))
}

fn with_leaves(value: &Value, function: &dyn Fn(&Value) -> Option<Value>) -> Value {
    let below = |value| with_leaves(value, function);
    match value {
        Value::List(entries) => Value::List(entries.iter().map(below).collect()),
        Value::Map(record) => {
            Value::Map(record.iter().map(|(name, it)| (name, below(it))).collect())
        }
        leaf => function(leaf).unwrap_or_else(|| leaf.clone()),
    }
}

fn change(record: &mut Inputs, name: &str, function: &dyn Fn(f64) -> f64) {
    replace(record, name, &|value| mapped(value, function));
}

fn replace(record: &mut Inputs, name: &str, function: &dyn Fn(&Value) -> Value) {
    if let Some(value) = record.get(name) {
        record.insert(name, function(value));
    }
}

pub(super) fn to_single(number: f64) -> f64 {
    f64::from(number as f32)
}

fn single(record: &Inputs) -> Inputs {
    record
        .iter()
        .map(|(name, value)| (name, mapped(value, &to_single)))
        .collect()
}
