//! What an expression evaluates to, and why it may not.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::value::{Record, Shared, Value};

/// A number and its standard error, which is 0 unless it comes from a simulation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noisy {
    pub(crate) value: f64,
    pub(crate) error: f64,
    /// A bound on the error that the steps of derivatives have left in it.
    pub(crate) step_error: f64,
    /// The size of its terms before they cancelled, which its rounding error grows with.
    pub(crate) size: f64,
}

impl From<f64> for Noisy {
    fn from(value: f64) -> Self {
        Self {
            value,
            error: 0.0,
            step_error: 0.0,
            size: value.abs(),
        }
    }
}

/// A value whose numbers carry their standard errors.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reading {
    Number(Noisy),
    List(List),
    /// Anything else. A date is its ISO text.
    Other(Value),
}

/// A list whose clones share it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum List {
    /// A constant or an input, which is read where it lies.
    Stored(Shared),
    Computed(Arc<Vec<Reading>>),
}

impl List {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Stored(list) => list.as_list().map_or(0, <[Value]>::len),
            Self::Computed(entries) => entries.len(),
        }
    }

    /// `index` is below the length.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Reading {
        match self {
            Self::Stored(list) => Reading::new(&list.as_list().unwrap_or_default()[index], None),
            Self::Computed(entries) => entries[index].clone(),
        }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Reading> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub(super) fn entries(&self) -> Cow<'_, [Reading]> {
        match self {
            Self::Stored(_) => self.iter().collect(),
            Self::Computed(entries) => Cow::Borrowed(entries),
        }
    }
}

impl From<Vec<Reading>> for List {
    fn from(entries: Vec<Reading>) -> Self {
        Self::Computed(Arc::new(entries))
    }
}

impl FromIterator<Reading> for List {
    fn from_iter<I: IntoIterator<Item = Reading>>(entries: I) -> Self {
        Vec::from_iter(entries).into()
    }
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

    /// An exact value, whose lists are not copied.
    pub(crate) fn shared(value: &Shared) -> Self {
        match **value {
            Value::List(_) => Self::List(List::Stored(value.clone())),
            _ => Self::new(value, None),
        }
    }

    /// The value of `name`, whose lists are not copied.
    pub(crate) fn field(map: &Record, name: &str) -> Option<Self> {
        let shared = map.get_shared(name).map(Self::shared);
        shared.or_else(|| Some(Self::new(map.get(name)?, None)))
    }

    pub(crate) fn into_shared(self) -> Shared {
        match self {
            Self::List(List::Stored(list)) => list,
            other => Shared::new(other.into_value()),
        }
    }

    /// Whether it is a list or a map.
    #[inline]
    pub(crate) fn has_entries(&self) -> bool {
        matches!(self, Self::List(_) | Self::Other(Value::Map(_)))
    }

    /// The day number, if this is a date.
    #[inline]
    pub(super) fn day(&self) -> Option<f64> {
        match self {
            Self::Other(value) => value.as_day(),
            _ => None,
        }
    }

    pub(crate) fn into_value(self) -> Value {
        match self {
            Self::Number(number) => Value::Number(number.value),
            Self::List(entries) => Value::List(entries.iter().map(Self::into_value).collect()),
            Self::Other(value) => value,
        }
    }

    /// The standard errors, in the shape of the value.
    pub(crate) fn errors(&self) -> Value {
        match self {
            Self::Number(number) => number.error.into(),
            Self::List(entries) => Value::List(entries.iter().map(|it| it.errors()).collect()),
            Self::Other(_) => Value::None,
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
            Self::Other(Value::Map(_)) => {
                EvalError::Invalid(format!("a map stands where {needed} is needed"))
            }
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
