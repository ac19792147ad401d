//! serde over the positioned tree, so that every error has its place.
//!
//! Scalars are always text, since only their reader knows what `1.500` or `007` is meant to be.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Expected, IntoDeserializer, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, forward_to_deserialize_any};

use super::at::{At, Entry};
use crate::value::{Diagnostic, suggestion};

/// A key of a typed map whose value is left in the tree, because its digits or its form matter or
/// an error may point at it. In the schema it is a `T`.
#[derive(Deserialize)]
#[serde(from = "[usize; 3]", bound = "")]
pub(crate) struct Key<T = String> {
    /// The place in its map, by which keys sort, then the nodes of the key and of the value.
    position: [usize; 3],
    schema: PhantomData<T>,
}

impl<'a> At<'a> {
    /// This node as a `T`, or the first place where it is none.
    pub(crate) fn read<T: DeserializeOwned>(self) -> Result<T, Diagnostic> {
        let position = [0, self.index, self.index];
        T::deserialize(Node { at: self, position }).map_err(|error| error.at(self).0)
    }

    /// A key that was read from this node's document, and its value.
    pub(crate) fn entry<T>(self, key: Key<T>) -> Entry<'a> {
        Entry::new(self.child(key.position[1]), self.child(key.position[2]))
    }

    pub(crate) fn value<T>(self, key: Key<T>) -> Self {
        self.entry(key).value
    }

    /// Each entry of an optional map of typed maps.
    pub(crate) fn named<'s, T>(
        self,
        maps: impl Into<Option<&'s BTreeMap<Key, T>>>,
    ) -> impl Iterator<Item = (Entry<'a>, &'s T)>
    where
        T: 's,
    {
        let maps = maps.into().into_iter().flatten();
        maps.map(move |(key, map)| (self.entry(*key), map))
    }

    /// The value of an optional key.
    pub(crate) fn node<T>(self, key: Option<Key<T>>) -> Option<Self> {
        key.map(|key| self.value(key))
    }

    /// The entries of the map under an optional key.
    pub(crate) fn entries_at<T>(self, key: Option<Key<T>>) -> Result<Vec<Entry<'a>>, Diagnostic> {
        self.node(key).map_or(Ok(Vec::new()), Self::entries)
    }

    /// The entries of the list under an optional key.
    pub(crate) fn items_at<T>(self, key: Option<Key<T>>) -> Vec<Self> {
        self.node(key).map(Self::items).unwrap_or_default()
    }
}

impl<T> Key<T> {
    /// The same key, for use beside keys of other forms.
    pub(crate) fn cast<U>(self) -> Key<U> {
        self.position.into()
    }
}

impl<T> From<[usize; 3]> for Key<T> {
    fn from(position: [usize; 3]) -> Self {
        let schema = PhantomData;
        Self { position, schema }
    }
}

// Derives would ask the same of `T`, which is only a description.
impl<T> Copy for Key<T> {}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Eq for Key<T> {}

impl<T> PartialEq for Key<T> {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

impl<T> Ord for Key<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.position.cmp(&other.position)
    }
}

impl<T> PartialOrd for Key<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: JsonSchema> JsonSchema for Key<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

#[derive(Debug)]
struct Error(Diagnostic);

impl Error {
    /// The innermost node that an error passes through is the one at fault.
    fn at(self, at: At) -> Self {
        match self.0.place() {
            Some(_) => self,
            None => Self(self.0.at(at.place())),
        }
    }

    fn unknown(what: &str, name: &str, known: &[&str]) -> Self {
        let error = Diagnostic::new(format!("unknown {what} `{name}`"));
        Self(error.help(suggestion(name, known.iter().copied())))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        let remedy = "check the indentation, and quote text that holds `: `";
        Self(Diagnostic::new(message.to_string()).help(remedy))
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Self::unknown("key", name, known)
    }

    fn missing_field(name: &'static str) -> Self {
        Self(super::at::missing_key(name))
    }
}

/// A key or a value of a map, or the node that is read.
#[derive(Clone, Copy)]
struct Node<'a> {
    at: At<'a>,
    /// That of its map's [`Key`].
    position: [usize; 3],
}

impl Node<'_> {
    fn mismatch(self, expected: &dyn Expected) -> Error {
        let found = match self.at.as_text() {
            Some(text) => Unexpected::Str(text),
            None if self.at.is_list() => Unexpected::Other("list"),
            None if self.at.is_map() => Unexpected::Map,
            None => Unexpected::Other("nothing"),
        };
        <Error as de::Error>::invalid_type(found, expected).at(self.at)
    }
}

impl IntoDeserializer<'_, Error> for Node<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Node<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let text = self.at.as_text().ok_or_else(|| self.mismatch(&visitor))?;
        visitor
            .visit_str::<Error>(text)
            .map_err(|error| error.at(self.at))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.at.is_null() {
            true => visitor.visit_none(),
            false => visitor.visit_some(self),
        }
    }

    /// Only a [`Key`] asks for a tuple.
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(SeqDeserializer::new(self.position.into_iter()))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let entries = self.at.entries().map_err(|_| self.mismatch(&visitor))?;
        let pairs = entries.iter().enumerate().map(|(order, entry)| {
            let position = [order, entry.key.index, entry.value.index];
            let node = |at| Node { at, position };
            (node(entry.key), node(entry.value))
        });
        (visitor.visit_map(MapDeserializer::new(pairs))).map_err(|error: Error| error.at(self.at))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        kind: &str,
        known: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let what = if kind == "Role" { "role" } else { "value" };
        let name = self.at.text(&format!("a {what}")).map_err(Error)?;
        if !known.contains(&name) {
            return Err(Error::unknown(what, name, known).at(self.at));
        }
        visitor.visit_enum(name.into_deserializer())
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple_struct identifier
    }
}
