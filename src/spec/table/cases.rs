//! The values of a table's variables, case after case.

use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use crate::value::{Value, id};

#[derive(Debug)]
pub(super) struct Cases {
    /// Each variable's name and index, in the order of the names.
    sorted: Vec<(String, usize)>,
    values: Vec<Value>,
    count: u32,
}

impl Cases {
    pub(super) fn new(variables: &[String]) -> Self {
        let mut sorted: Vec<(String, usize)> = variables.iter().cloned().zip(0..).collect();
        sorted.sort();
        Self {
            sorted,
            values: Vec::new(),
            count: 0,
        }
    }

    /// Adds a case, even if it repeats an earlier one, and gives its number.
    pub(super) fn push(&mut self, values: &[Value]) -> u32 {
        self.values.extend_from_slice(values);
        self.count += 1;
        self.count - 1
    }

    pub(super) fn get(&self, case: u32) -> &[Value] {
        &self.values[case as usize * self.sorted.len()..][..self.sorted.len()]
    }

    pub(super) fn holds_text(&self, variable: usize) -> bool {
        let mut values = self.values.iter().skip(variable).step_by(self.sorted.len());
        let first = values.find(|value| **value != Value::None);
        matches!(first, Some(Value::Text(_)))
    }

    /// The `INPUT=VALUE,…` part of the ids of a case, for the variables from `first` on.
    pub(super) fn key(&self, case: u32, first: usize) -> String {
        let values = self.get(case);
        id::case_key(
            self.sorted
                .iter()
                .filter(|(_, index)| *index >= first)
                .map(|(name, index)| (&**name, &values[*index])),
        )
    }

    /// For each case, the first with the same values.
    ///
    /// Sorting hashes afterwards uses all cores, where a map filled row by row would use one.
    pub(super) fn firsts(&self) -> Vec<u32> {
        let hashed = |case: u32| {
            let mut hasher = DefaultHasher::new();
            for value in self.get(case) {
                match value {
                    Value::Number(number) => (number + 0.0).to_bits().hash(&mut hasher),
                    other => other.to_string().hash(&mut hasher),
                }
            }
            (hasher.finish(), case)
        };
        let mut hashes: Vec<(u64, u32)> = (0..self.count).into_par_iter().map(hashed).collect();
        hashes.par_sort_unstable();
        let mut firsts: Vec<u32> = (0..self.count).collect();
        for alike in hashes
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|alike| alike.len() > 1)
        {
            for &(_, case) in alike {
                let first = alike
                    .iter()
                    .find(|(_, other)| self.get(*other) == self.get(case));
                firsts[case as usize] = first.map_or(case, |(_, first)| *first);
            }
        }
        firsts
    }
}
