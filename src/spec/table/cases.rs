//! The values of a table's variables, a column for each.

use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use crate::value::{Value, id};

#[derive(Debug)]
pub(super) struct Cases {
    /// Each variable's name and index, in the order of the names.
    sorted: Vec<(String, usize)>,
    columns: Vec<Column>,
    count: u32,
}

/// A column of one type takes a quarter of the room.
#[derive(Debug)]
enum Column {
    Numbers(Vec<f64>),
    Texts(Texts),
    Mixed(Vec<Value>),
}

/// Many short texts, end to end.
#[derive(Debug, Default)]
pub(super) struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub(super) fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }

    pub(super) fn get(&self, index: u32) -> &str {
        let start = index.checked_sub(1).map_or(0, |it| self.ends[it as usize]);
        &self.joined[start..self.ends[index as usize]]
    }

    pub(super) fn len(&self) -> u32 {
        self.ends.len() as u32
    }
}

impl Column {
    /// Adds a value after `count` others.
    fn push(&mut self, value: &Value, count: u32) {
        if count == 0 && matches!(value, Value::Text(_)) {
            *self = Self::Texts(Texts::default());
        }
        match (&mut *self, value) {
            (Self::Numbers(numbers), Value::Number(number)) => numbers.push(*number),
            (Self::Texts(texts), Value::Text(text)) => texts.push(text),
            (Self::Mixed(values), _) => values.push(value.clone()),
            _ => {
                let earlier = (0..count).map(|case| self.get(case));
                *self = Self::Mixed(earlier.chain([value.clone()]).collect());
            }
        }
    }

    fn get(&self, case: u32) -> Value {
        match self {
            Self::Numbers(numbers) => Value::Number(numbers[case as usize]),
            Self::Texts(texts) => texts.get(case).into(),
            Self::Mixed(values) => values[case as usize].clone(),
        }
    }
}

impl Cases {
    pub(super) fn new(variables: &[String]) -> Self {
        let mut sorted: Vec<(String, usize)> = variables.iter().cloned().zip(0..).collect();
        sorted.sort();
        Self {
            columns: sorted.iter().map(|_| Column::Numbers(Vec::new())).collect(),
            sorted,
            count: 0,
        }
    }

    /// Adds a case, even if it repeats an earlier one, and gives its number.
    pub(super) fn push(&mut self, values: &[Value]) -> u32 {
        for (column, value) in self.columns.iter_mut().zip(values) {
            column.push(value, self.count);
        }
        self.count += 1;
        self.count - 1
    }

    pub(super) fn get(&self, case: u32) -> Vec<Value> {
        self.columns.iter().map(|column| column.get(case)).collect()
    }

    pub(super) fn holds_text(&self, variable: usize) -> bool {
        let mut values = (0..self.count).map(|case| self.columns[variable].get(case));
        matches!(values.find(|it| *it != Value::None), Some(Value::Text(_)))
    }

    /// The `INPUT=VALUE,…` part of the ids of a case, for the variables from `first` on.
    pub(super) fn key(&self, case: u32, first: usize) -> String {
        let variables = self.sorted.iter().filter(|(_, index)| *index >= first);
        id::case_key(variables.map(|(name, index)| (&**name, self.columns[*index].get(case))))
    }

    /// For each variable that varies, the first case at which it does.
    pub(super) fn first_changes(&self) -> impl Iterator<Item = u32> {
        let changes = |it: &Column| (1..self.count).find(|&case| it.get(case) != it.get(0));
        self.columns.iter().filter_map(changes)
    }

    /// For each case, the first with the same values.
    ///
    /// Sorting hashes afterwards uses all cores, where a map filled row by row would use one.
    pub(super) fn firsts(&self) -> Vec<u32> {
        let hashed = |case: u32| {
            let mut hasher = DefaultHasher::new();
            for column in &self.columns {
                match column.get(case) {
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
