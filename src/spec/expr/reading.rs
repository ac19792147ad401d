//! What an expression evaluates to, and why it may not.

use std::fmt;

use crate::value::Value;

/// A number and its standard error, which is 0 unless it comes from a simulation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noisy {
    pub(crate) value: f64,
    pub(crate) error: f64,
    /// The size of its terms before they cancelled, which its rounding error grows with.
    pub(crate) size: f64,
}

impl From<f64> for Noisy {
    fn from(value: f64) -> Self {
        Self {
            value,
            error: 0.0,
            size: value.abs(),
        }
    }
}

/// A value whose numbers carry their standard errors.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reading {
    Number(Noisy),
    List(Vec<Reading>),
    Other(Value),
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum EvalError {
    /// `none` was used as a number. The pricer's answer is valid, so it may be stored.
    Absent(String),
    /// NaN, infinity or the wrong type.
    Invalid(String),
    /// The pricer refused, or left the output out.
    Unanswered(String),
}

impl EvalError {
    pub(crate) fn message(&self) -> &str {
        let (Self::Absent(message) | Self::Invalid(message) | Self::Unanswered(message)) = self;
        message
    }

    /// Of several errors, the first of the most severe is the one to report.
    pub(crate) fn severity(&self) -> u8 {
        match self {
            Self::Absent(_) => 0,
            Self::Invalid(_) => 1,
            Self::Unanswered(_) => 2,
        }
    }
}

impl Reading {
    /// `value` with the standard errors in `errors`, which has the same shape.
    pub(crate) fn new(value: &Value, errors: Option<&Value>) -> Self {
        match value {
            Value::Number(value) => Self::Number(Noisy {
                error: errors.and_then(Value::as_number).unwrap_or(0.0),
                ..Noisy::from(*value)
            }),
            Value::List(entries) => {
                let errors = errors.and_then(Value::as_list).unwrap_or_default();
                let entry = |(index, entry)| Self::new(entry, errors.get::<usize>(index));
                Self::List(entries.iter().enumerate().map(entry).collect())
            }
            other => Self::Other(other.clone()),
        }
    }

    pub(crate) fn into_value(self) -> Value {
        match self {
            Self::Number(number) => Value::Number(number.value),
            Self::List(entries) => Value::List(entries.into_iter().map(Self::into_value).collect()),
            Self::Other(value) => value,
        }
    }

    pub(crate) fn number(&self) -> Result<Noisy, EvalError> {
        match self {
            Self::Number(number) => Ok(*number),
            other => Err(other.misuse("a number")),
        }
    }

    pub(crate) fn truth(&self) -> Result<bool, EvalError> {
        match self {
            Self::Other(Value::Bool(flag)) => Ok(*flag),
            other => Err(other.misuse("true or false")),
        }
    }

    pub(super) fn misuse(&self, needed: &str) -> EvalError {
        match self {
            Self::Other(Value::None) => EvalError::Absent(format!(
                "a value is none where {needed} is needed; test for it with `exists`"
            )),
            Self::List(_) => EvalError::Invalid(format!("a list stands where {needed} is needed")),
            other => EvalError::Invalid(format!("`{other}` stands where {needed} is needed")),
        }
    }
}

impl From<bool> for Reading {
    fn from(flag: bool) -> Self {
        Self::Other(Value::Bool(flag))
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.clone().into_value().fmt(f)
    }
}
