//! The columns that name a book's rows and sort them into groups.

use std::collections::HashMap;

use rayon::prelude::*;

use super::cases::Texts;

/// The `key` column: a distinct text for each row.
#[derive(Debug)]
pub(crate) struct Keys {
    pub(crate) name: String,
    texts: Texts,
}

impl Keys {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            texts: Texts::default(),
        }
    }

    pub(super) fn push(&mut self, text: &str) {
        self.texts.push(text);
    }

    pub(crate) fn get(&self, row: u32) -> &str {
        self.texts.get(row)
    }

    /// The first row whose key an earlier one has, and that earlier row.
    pub(super) fn first_repeat(&self) -> Option<(u32, u32)> {
        let mut rows: Vec<u32> = (0..self.texts.len()).collect();
        rows.par_sort_unstable_by_key(|&row| (self.get(row), row));
        let pairs = rows.windows(2).map(|pair| (pair[1], pair[0]));
        pairs.filter(|&(a, b)| self.get(a) == self.get(b)).min()
    }
}

/// The `group` column.
#[derive(Debug)]
pub(crate) struct Groups {
    pub(crate) name: String,
    /// Each group's text and number of rows, in the order in which they first appear.
    pub(crate) members: Vec<(String, usize)>,
    /// By row, the index of its group.
    pub(crate) of_row: Vec<u32>,
    indices: HashMap<String, u32>,
}

impl Groups {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            members: Vec::new(),
            of_row: Vec::new(),
            indices: HashMap::new(),
        }
    }

    pub(super) fn push(&mut self, text: &str) {
        let index = self.indices.get(text).copied().unwrap_or_else(|| {
            self.indices
                .insert(text.to_owned(), self.members.len() as u32);
            self.members.push((text.to_owned(), 0));
            self.members.len() as u32 - 1
        });
        self.members[index as usize].1 += 1;
        self.of_row.push(index);
    }
}
