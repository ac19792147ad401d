//! A snapshot's values, in a form that a million of them fit.

use std::fmt;
use std::ops::Deref;

use rayon::prelude::*;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::value::Value;

/// A value under its key, `SECTION/INPUT=VALUE,…/OUTPUT`.
pub(super) type Entry = (Box<str>, Value);

/// Entries in the order of their keys, each key once.
#[derive(Default)]
pub(super) struct Values(Vec<Entry>);

impl Values {
    pub(super) fn position(&self, key: &str) -> Option<usize> {
        self.0.binary_search_by(|(held, _)| (**held).cmp(key)).ok()
    }

    pub(super) fn set(&mut self, position: usize, value: Value) {
        self.0[position].1 = value;
    }

    /// Drops the entries at the positions `lost` and takes in `added`, whose keys must be new.
    pub(super) fn exchange(&mut self, mut lost: Vec<usize>, added: Vec<Vec<Entry>>) {
        lost.sort_unstable();
        // From the back, so that no entry that is still to go has moved.
        for position in lost.into_iter().rev() {
            self.0.swap_remove(position);
        }
        for mut entries in added {
            // The shorter list is the one to copy.
            if entries.len() > self.0.len() {
                std::mem::swap(&mut self.0, &mut entries);
            }
            self.0.append(&mut entries);
        }
        sort(&mut self.0);
    }
}

impl Deref for Values {
    type Target = [Entry];

    fn deref(&self) -> &[Entry] {
        &self.0
    }
}

pub(super) fn sort(entries: &mut [Entry]) {
    entries.par_sort_unstable_by(|a, b| a.0.cmp(&b.0));
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Values {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of names to values")
    }

    /// Refuses a key that a careless merge has left twice.
    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        sort(&mut self.0);
        match self.0.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(A::Error::custom(format!("`{}` is given twice", pair[0].0))),
            None => Ok(self),
        }
    }
}
