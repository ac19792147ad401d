//! Named values, sorted by name.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Shared, Value};

/// Up to this many names are scanned rather than searched.
const SCANNED: usize = 32;

/// The inputs of one price.
pub type Inputs = Record;

/// The outputs of one price.
pub type Outputs = Record;

/// Values by name, in the order of their names.
///
/// ```
/// use tieout::{Outputs, Value};
///
/// let outputs = Outputs::new().with("put", 1.406).with("fair_spread", Value::None);
/// assert_eq!(outputs.number("put"), Some(1.406));
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Record {
    // Clones share the names, so a million rows hold one copy of them.
    names: Arc<Vec<Arc<str>>>,
    values: Vec<Held>,
}

/// Lists and maps are shared, so that cloning a record never copies a curve.
#[derive(Clone, PartialEq)]
enum Held {
    Scalar(Value),
    Shared(Shared),
}

impl Held {
    #[inline(always)]
    fn get(&self) -> &Value {
        match self {
            Self::Scalar(value) => value,
            Self::Shared(value) => value,
        }
    }

    fn into_value(self) -> Value {
        match self {
            Self::Scalar(value) => value,
            Self::Shared(value) => value.into_value(),
        }
    }
}

impl From<Value> for Held {
    #[inline]
    fn from(value: Value) -> Self {
        match value {
            Value::List(_) | Value::Map(_) => Self::Shared(Shared::new(value)),
            scalar => Self::Scalar(scalar),
        }
    }
}

impl From<&Shared> for Held {
    fn from(value: &Shared) -> Self {
        match **value {
            Value::List(_) | Value::Map(_) => Self::Shared(value.clone()),
            _ => Self::Scalar(Value::clone(value)),
        }
    }
}

impl Record {
    /// An empty record.
    pub fn new() -> Self {
        Self::default()
    }

    /// The record with `name` set to `value`.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.insert(name, value);
        self
    }

    /// Sets `name`, and returns the value that it had.
    pub fn insert(&mut self, name: &str, value: impl Into<Value>) -> Option<Value> {
        self.hold(name, value.into().into()).map(Held::into_value)
    }

    /// Sets `name` without copying a list or a map.
    pub(crate) fn insert_shared(&mut self, name: &str, value: &Shared) {
        self.hold(name, value.into());
    }

    /// The value of `name`, if it is a list or a map.
    pub(crate) fn get_shared(&self, name: &str) -> Option<&Shared> {
        match &self.values[self.slot(name)?] {
            Held::Scalar(_) => None,
            Held::Shared(value) => Some(value),
        }
    }

    /// Like [`Record::iter`], with each list or map as it is shared.
    pub(crate) fn iter_shared(&self) -> impl Iterator<Item = (&str, &Value, Option<&Shared>)> {
        self.iter()
            .zip(&self.values)
            .map(|((name, value), held)| match held {
                Held::Scalar(_) => (name, value, None),
                Held::Shared(shared) => (name, value, Some(shared)),
            })
    }

    /// The record with `stand_in` in place of each value that has a name. Most have none.
    pub(crate) fn abridged(&self, stand_in: impl Fn(&str, &Shared) -> Value) -> Cow<'_, Self> {
        let mut record = Cow::Borrowed(self);
        for (slot, held) in self.values.iter().enumerate() {
            if let Held::Shared(value) = held
                && let Some(name) = value.name()
            {
                record.to_mut().set_slot(slot, stand_in(name, value));
            }
        }
        record
    }

    /// The record as results and messages show it, with market data as `=NAME`.
    pub(crate) fn shown(&self) -> Cow<'_, Self> {
        self.abridged(|name, _| Value::Text(format!("={name}")))
    }

    fn hold(&mut self, name: &str, value: Held) -> Option<Held> {
        match self.search(name) {
            Ok(slot) => Some(std::mem::replace(&mut self.values[slot], value)),
            Err(slot) => {
                Arc::make_mut(&mut self.names).insert(slot, name.into());
                self.values.insert(slot, value);
                None
            }
        }
    }

    /// Takes `name` out, and returns its value.
    pub fn remove(&mut self, name: &str) -> Option<Value> {
        let slot = self.slot(name)?;
        Arc::make_mut(&mut self.names).remove(slot);
        Some(self.values.remove(slot).into_value())
    }

    /// The value of `name`.
    #[inline(always)]
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.slot(name).map(|slot| self.values[slot].get())
    }

    /// The value of `name`, if it is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_number()
    }

    /// Names and values, in the order of the names.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        (self.names.iter().map(|name| &**name)).zip(self.values.iter().map(Held::get))
    }

    /// How many names there are.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no names.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The values that are no lists or maps.
    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = (&str, &mut Value)> {
        std::iter::zip(&*self.names, &mut self.values).filter_map(|(name, held)| match held {
            Held::Scalar(value) => Some((&**name, value)),
            Held::Shared(_) => None,
        })
    }

    /// Keeps the names that `wanted` accepts.
    pub(crate) fn retain(&mut self, wanted: impl Fn(&str) -> bool) {
        for slot in (0..self.len()).rev() {
            if !wanted(&self.names[slot]) {
                Arc::make_mut(&mut self.names).remove(slot);
                self.values.remove(slot);
            }
        }
    }

    /// Where `name` stands, for [`Record::set_slot`] on this record's clones.
    // Inlined, a constant name is compared without a call.
    #[inline(always)]
    pub(crate) fn slot(&self, name: &str) -> Option<usize> {
        // Most names differ in length, so among few a scan is cheaper than ordering them.
        if self.len() <= SCANNED {
            for (slot, held) in self.names.iter().enumerate() {
                if **held == *name {
                    return Some(slot);
                }
            }
            return None;
        }
        self.search(name).ok()
    }

    /// Each slot that differs from `base`, with our value and its own, if it has the same names.
    pub(crate) fn changes_from<'a>(
        &'a self,
        base: &'a Self,
    ) -> Option<impl Iterator<Item = (usize, &'a Value, &'a Value)>> {
        let pairs = std::iter::zip(&self.values, &base.values).enumerate();
        let changed = pairs.filter(|(_, (ours, theirs))| ours != theirs);
        let changes = changed.map(|(slot, (ours, theirs))| (slot, ours.get(), theirs.get()));
        (self.names == base.names).then_some(changes)
    }

    pub(crate) fn set_slot(&mut self, slot: usize, value: Value) {
        self.values[slot] = value.into();
    }

    pub(crate) fn share_slot(&mut self, slot: usize, value: &Shared) {
        self.values[slot] = value.into();
    }

    fn search(&self, name: &str) -> Result<usize, usize> {
        self.names.binary_search_by(|held| (**held).cmp(name))
    }

    /// The record of `entries`, or the name that stands twice.
    fn from_distinct(mut entries: Vec<(Arc<str>, Value)>) -> Result<Self, Arc<str>> {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(pair[0].0.clone());
        }
        let (names, values) = (entries
            .into_iter()
            .map(|(name, value)| (name, Held::from(value))))
        .unzip();
        let names = Arc::new(names);
        Ok(Self { names, values })
    }
}

impl<N: AsRef<str>, V: Into<Value>> FromIterator<(N, V)> for Record {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(entries: I) -> Self {
        let add = |record: Self, (name, value): (N, V)| record.with(name.as_ref(), value);
        entries.into_iter().fold(Self::new(), add)
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// `name=value` pairs, separated by spaces.
impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, value)) in self.shown().iter().enumerate() {
            write!(f, "{}{name}={value}", if index == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(RecordVisitor)
    }
}

struct RecordVisitor;

impl<'de> Visitor<'de> for RecordVisitor {
    type Value = Record;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of names to values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Record, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Record::from_distinct(entries)
            .map_err(|name| A::Error::custom(format!("`{name}` is given twice")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_sorted_and_clones_stay_apart() {
        let first = Record::new().with("vol", 0.2).with("spot", 99.0);
        let mut second = first.clone().with("rate", 0.04);
        second.remove("vol");
        assert_eq!(first.to_string(), "spot=99 vol=0.2");
        assert_eq!(second.to_string(), "rate=0.04 spot=99");
    }

    #[test]
    fn json_with_a_repeated_name_is_refused() {
        let error = serde_json::from_str::<Record>(r#"{"put": 1, "put": 2}"#).unwrap_err();
        assert!(error.to_string().contains("`put` is given twice"));
    }
}
