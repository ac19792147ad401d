//! The mistakes, and what each does to a request and its answer.

use std::fmt;

use crate::value::text::significant;
use crate::value::{Inputs, Outputs, Value};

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
    Swapped(String, String),
    Misread {
        input: String,
        how: Misreading,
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
            Self::Misread { input, how } => change(&mut used, input, &|number| how.apply(number)),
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
            Self::Ignored { .. } | Self::Swapped(..) | Self::Misread { .. } => {}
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
            Self::Swapped(..) => {}
            Self::Ignored { .. } | Self::SinglePrecision => return None,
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
            Self::Ignored { input, value } => format!("`{input}` is always {value}"),
            Self::Swapped(first, second) => format!("`{first}` and `{second}` are swapped"),
            Self::Misread { input, how } => format!("`{input}` is {}", how.words().0),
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

/// `value` with `function` applied to each number in it.
pub(super) fn mapped(value: &Value, function: &dyn Fn(f64) -> f64) -> Value {
    match value {
        Value::Number(number) => function(*number).into(),
        Value::List(entries) => Value::List(
            entries
                .iter()
                .map(|entry| mapped(entry, function))
                .collect(),
        ),
        Value::Map(record) => Value::Map(
            record
                .iter()
                .map(|(name, it)| (name, mapped(it, function)))
                .collect(),
        ),
        other => other.clone(),
    }
}

fn change(record: &mut Inputs, name: &str, function: &dyn Fn(f64) -> f64) {
    if let Some(value) = record.get(name) {
        record.insert(name, mapped(value, function));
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
