//! A snapshot's values, in a form that a million of them fit.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::ops::Deref;

use hashbrown::HashTable;
use rayon::prelude::*;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::value::Value;

/// A value under its key, `SECTION/INPUT=VALUE,…/OUTPUT`.
pub(super) type Entry = (Box<str>, Value);

/// The key of a measure of how badly `claim`, of a property under a finding, fails.
pub(in crate::check) fn gap_key(property: &str, measure: &str, claim: &str) -> String {
    format!("{property}/@{measure}/{claim}")
}

pub(super) fn is_gap(key: &str) -> bool {
    key.split_once('/')
        .is_some_and(|(_, rest)| rest.starts_with('@'))
}

/// Entries in the order of their keys, each key once.
#[derive(Default)]
pub(super) struct Values {
    entries: Vec<Entry>,
    /// Where each key stands. A binary search of a million keys would mostly wait for memory.
    positions: HashTable<usize>,
    hasher: RandomState,
}

impl Values {
    pub(super) fn position(&self, key: &str) -> Option<usize> {
        let is_it = |position: &usize| *self.entries[*position].0 == *key;
        let found = self.positions.find(self.hasher.hash_one(key), is_it);
        found.copied()
    }

    pub(super) fn set(&mut self, position: usize, value: Value) {
        self.entries[position].1 = value;
    }

    /// Drops the entries at the positions `lost` and takes in `added`, whose keys must be new.
    pub(super) fn exchange(&mut self, mut lost: Vec<usize>, added: Vec<Vec<Entry>>) {
        lost.sort_unstable();
        // From the back, so that no entry that is still to go has moved.
        for position in lost.into_iter().rev() {
            self.entries.swap_remove(position);
        }
        for mut entries in added {
            // The shorter list is the one to copy.
            if entries.len() > self.entries.len() {
                std::mem::swap(&mut self.entries, &mut entries);
            }
            self.entries.append(&mut entries);
        }
        sort(&mut self.entries);
        self.index();
    }

    /// Takes in `other`, whose keys must be new.
    pub(super) fn merged(mut self, other: Self) -> Self {
        if !other.is_empty() {
            self.exchange(Vec::new(), vec![other.entries]);
        }
        self
    }

    fn index(&mut self) {
        let hash = |position: &usize| self.hasher.hash_one(&*self.entries[*position].0);
        self.positions = HashTable::with_capacity(self.entries.len());
        for position in 0..self.entries.len() {
            (self.positions).insert_unique(hash(&position), position, hash);
        }
    }
}

impl Deref for Values {
    type Target = [Entry];

    fn deref(&self) -> &[Entry] {
        &self.entries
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
            self.entries.push(entry);
        }
        sort(&mut self.entries);
        if let Some(pair) = self.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(A::Error::custom(format!("`{}` is given twice", pair[0].0)));
        }
        self.index();
        Ok(self)
    }
}
