//! One input or output value, and its JSON form.

use std::fmt;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Record;

/// One input or output of a model.
///
/// In JSON, [`Value::None`] is `"none"` and the numbers that JSON lacks are `"NaN"`,
/// `"Infinity"` and `"-Infinity"`. A JSON `null` reads as NaN, which is what most writers mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The quantity does not exist, as when no spread is fair.
    None,
    /// A switch.
    Bool(bool),
    /// A number. Rates and shares are decimals: 4% is 0.04.
    Number(f64),
    /// Text, such as the name of a method.
    Text(String),
    /// A list. An entry of a list output is addressed as `mean[0]`.
    List(Vec<Value>),
    /// Named values.
    Map(Record),
}

impl Value {
    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// The text, if this is text.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The entries, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        match self {
            Self::List(entries) => Some(entries),
            _ => None,
        }
    }

    /// Whether no NaN or infinity stands anywhere inside.
    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Number(number) => number.is_finite(),
            Self::List(entries) => entries.iter().all(Self::is_finite),
            Self::Map(record) => record.iter().all(|(_, value)| value.is_finite()),
            Self::None | Self::Bool(_) | Self::Text(_) => true,
        }
    }

    /// How many single values it holds.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::List(entries) => entries.iter().map(Self::size).sum(),
            Self::Map(record) => record.iter().map(|(_, it)| it.size()).sum(),
            _ => 1,
        }
    }

    /// The size of the largest number inside; 0 if there is none.
    pub(crate) fn magnitude(&self) -> f64 {
        match self {
            Self::Number(number) => number.abs(),
            Self::List(entries) => entries.iter().map(Self::magnitude).fold(0.0, f64::max),
            Self::Map(record) => (record.iter().map(|(_, it)| it.magnitude())).fold(0.0, f64::max),
            Self::None | Self::Bool(_) | Self::Text(_) => 0.0,
        }
    }

    fn from_json_text(text: &str) -> Self {
        match text {
            "none" => Self::None,
            "NaN" => Self::Number(f64::NAN),
            "Infinity" => Self::Number(f64::INFINITY),
            "-Infinity" => Self::Number(f64::NEG_INFINITY),
            _ => Self::Text(text.to_owned()),
        }
    }
}

/// The shortest text that reads back as the same number: its canonical form in ids.
pub(crate) fn number_text(number: f64) -> String {
    Value::Number(number).to_string()
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Number(number) => match *number {
                0.0 => f.write_str("0"),
                f64::INFINITY => f.write_str("Infinity"),
                f64::NEG_INFINITY => f.write_str("-Infinity"),
                plain if (1e-6..1e16).contains(&plain.abs()) => write!(f, "{plain}"),
                extreme => write!(f, "{extreme:e}"),
            },
            Self::Text(text) => f.write_str(text),
            Self::List(entries) => {
                f.write_str("[")?;
                for (index, entry) in entries.iter().enumerate() {
                    write!(f, "{}{entry}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("]")
            }
            Self::Map(record) => {
                f.write_str("{")?;
                for (index, (name, value)) in record.iter().enumerate() {
                    write!(f, "{}{name}: {value}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("}")
            }
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::None, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(entries: Vec<T>) -> Self {
        Self::List(entries.into_iter().map(Into::into).collect())
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(flag) => serializer.serialize_bool(*flag),
            // Whole numbers go without a point, so that typed languages read counts as integers.
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                serializer.serialize_i64(*number as i64)
            }
            Self::Number(number) if number.is_finite() => serializer.serialize_f64(*number),
            Self::None | Self::Number(_) | Self::Text(_) => serializer.collect_str(self),
            Self::List(entries) => entries.serialize(serializer),
            Self::Map(record) => record.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, text, a boolean, a list or a map")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Number(f64::NAN))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Bool(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::from_json_text(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<Value, A::Error> {
        Vec::deserialize(serde::de::value::SeqAccessDeserializer::new(seq)).map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Value, A::Error> {
        Record::deserialize(serde::de::value::MapAccessDeserializer::new(map)).map(Value::Map)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_keeps_what_json_lacks() {
        let values = Value::from(vec![
            Value::None,
            f64::NEG_INFINITY.into(),
            99.0.into(),
            (0.1 + 0.2).into(),
        ]);
        let json = serde_json::to_string(&values).unwrap();
        assert_eq!(json, r#"["none","-Infinity",99,0.30000000000000004]"#);
        assert_eq!(serde_json::from_str::<Value>(&json).unwrap(), values);
    }

    #[test]
    fn null_and_nan_read_as_nan() {
        for json in ["null", r#""NaN""#] {
            let value: Value = serde_json::from_str(json).unwrap();
            assert!(value.as_number().unwrap().is_nan());
        }
    }

    #[test]
    fn numbers_have_one_canonical_text() {
        let texts = [-0.0, 0.03, 100.0, 1e-7, 2.5e20].map(number_text);
        assert_eq!(texts, ["0", "0.03", "100", "1e-7", "2.5e20"]);
    }
}
