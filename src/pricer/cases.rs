//! The distinct requests of a run, for a system that can only price a file.

use std::io::{self, Write};
use std::sync::Arc;

use hashbrown::HashTable;
use sha2::{Digest, Sha256};

use super::wire;
use crate::value::packed::PackedRecords;
use crate::value::{Inputs, Key, Request};

/// Ids have 15 digits, which every language's floating-point numbers hold exactly.
const IDS: std::ops::Range<u64> = 100_000_000_000_000..1_000_000_000_000_000;

/// How many of the latest heads a new case is compared with.
const RECENT_HEADS: usize = 16;

/// A request and its id, which is a hash of the model, inputs and seed.
///
/// An answer that carries nothing but the id therefore still shows what it was priced for.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    cases: &'a Cases,
    /// In the order in which the cases were first asked for.
    pub(super) position: usize,
}

#[derive(Default)]
pub(crate) struct Cases {
    entries: Vec<Entry>,
    /// Requests whose model, seed and outputs many cases share. Their inputs are not read.
    heads: Vec<Request>,
    inputs: PackedRecords,
    keys: Vec<Key>,
    by_id: HashTable<u32>,
}

struct Entry {
    id: u64,
    head: usize,
    /// Where they start among the packed inputs.
    inputs: usize,
}

/// Where each [key](Request::case_key) stands among the cases.
pub(super) struct Positions {
    keys: Vec<Key>,
    table: HashTable<u32>,
}

impl Positions {
    /// A run asks in the order of the export, so `likely` is tried before the table is.
    pub(super) fn find(&self, key: Key, likely: usize) -> Option<usize> {
        if self.keys.get(likely) == Some(&key) {
            return Some(likely);
        }
        let is_sought = |position: &u32| self.keys[*position as usize] == key;
        (self.table.find(key.short(), is_sought)).map(|position| *position as usize)
    }
}

impl<'a> Case<'a> {
    pub(crate) fn id(self) -> u64 {
        self.entry().id
    }

    pub(crate) fn request(self) -> Request {
        Request {
            inputs: self.cases.inputs.get(self.entry().inputs).into(),
            ..self.head().clone()
        }
    }

    /// The outputs that are asked for by name.
    pub(crate) fn output_names(self) -> impl Iterator<Item = &'a str> {
        self.head().output_names()
    }

    fn entry(self) -> &'a Entry {
        &self.cases.entries[self.position]
    }

    fn head(self) -> &'a Request {
        &self.cases.heads[self.entry().head]
    }
}

impl Cases {
    /// In the order in which they were first asked for.
    pub(crate) fn all(&self) -> impl ExactSizeIterator<Item = Case<'_>> {
        (0..self.entries.len()).map(|position| self.at(position))
    }

    /// Every output that some case asks for, with repeats.
    pub(crate) fn output_names(&self) -> impl Iterator<Item = &str> {
        self.heads.iter().flat_map(Request::output_names)
    }

    /// Inputs that show every name that a case has, with every type of value that it takes.
    pub(crate) fn typical_inputs(&self) -> &[Inputs] {
        self.inputs.bases()
    }

    /// One protocol request a line.
    pub(crate) fn write_lines(&self, output: &mut dyn Write) -> io::Result<()> {
        let mut line = Vec::new();
        self.all().try_for_each(|case| {
            line.clear();
            wire::write_request(&mut line, case.id(), &case.request());
            output.write_all(&line)
        })
    }

    pub(super) fn into_positions(self) -> Positions {
        drop((self.entries, self.inputs, self.by_id));
        let (keys, mut table) = (self.keys, HashTable::new());
        let hash = |position: &u32| keys[*position as usize].short();
        table.reserve(keys.len(), hash);
        for position in 0..keys.len() as u32 {
            table.insert_unique(hash(&position), position, hash);
        }
        Positions { keys, table }
    }

    /// As [`Cases::with_id`], but quicker if the case stands at `likely`.
    pub(super) fn with_id_at(&self, id: u64, likely: usize) -> Option<Case<'_>> {
        let is_there = self.entries.get(likely).is_some_and(|it| it.id == id);
        (is_there.then(|| self.at(likely))).or_else(|| self.with_id(id))
    }

    fn with_id(&self, id: u64) -> Option<Case<'_>> {
        let is_sought = |position: &u32| self.entries[*position as usize].id == id;
        (self.by_id.find(hash_of_id(id), is_sought)).map(|position| self.at(*position as usize))
    }

    /// Requests that differ only in the outputs that they want are one case, which wants them all.
    pub(crate) fn add(&mut self, request: &Request) {
        let key = request.case_key();
        let mut id = IDS.start + (digest(request) % u128::from(IDS.end - IDS.start)) as u64;
        while let Some(taken) = self.with_id(id) {
            if self.keys[taken.position] == key {
                let (position, mut merged) = (taken.position, request.clone());
                merged.outputs = both(&taken.head().outputs, &request.outputs);
                self.entries[position].head = self.add_head(&merged);
                return;
            }
            id += 1;
        }
        let head = self.add_head(request);
        let (position, inputs) = (self.entries.len(), self.inputs.push(&request.inputs));
        self.entries.push(Entry { id, head, inputs });
        self.keys.push(key);
        let hash = |position: &u32| hash_of_id(self.entries[*position as usize].id);
        (self.by_id).insert_unique(hash_of_id(id), position as u32, hash);
    }

    /// The index of a head with the model, seed and outputs of `request`.
    fn add_head(&mut self, request: &Request) -> usize {
        let wanted = (&request.model, request.seed, &request.outputs);
        let mut recent = self.heads.iter().enumerate().rev().take(RECENT_HEADS);
        let known = recent.find(|(_, it)| (&it.model, it.seed, &it.outputs) == wanted);
        known.map(|(index, _)| index).unwrap_or_else(|| {
            self.heads.push(request.clone());
            self.heads.len() - 1
        })
    }

    fn at(&self, position: usize) -> Case<'_> {
        let cases = self;
        Case { cases, position }
    }
}

/// An id is a hash already, but the table reads the high bits too, which it leaves at zero.
fn hash_of_id(id: u64) -> u64 {
    id ^ (id << 32)
}

/// The outputs that either of two requests wants.
fn both(first: &Option<Arc<[String]>>, second: &Option<Arc<[String]>>) -> Option<Arc<[String]>> {
    let (names, others) = first.as_ref().zip(second.as_ref())?;
    if names == others {
        return first.clone();
    }
    let further = others.iter().filter(|name| !names.contains(name));
    Some(names.iter().chain(further).cloned().collect())
}

/// What an id is made from. Results files are kept for years, so this never changes.
fn digest(request: &Request) -> u128 {
    let mut line = Vec::with_capacity(256);
    wire::write_line(&mut line, &(&request.model, &request.inputs, request.seed));
    let hash = Sha256::digest(line);
    u128::from_be_bytes(std::array::from_fn(|index| hash[index]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_requests_are_one_case_that_wants_all_their_outputs() {
        let request = Request::new("m", Inputs::new().with("x", 1.0));
        let mut cases = Cases::default();
        cases.add(&request.clone().with_outputs(["put"]));
        cases.add(&request.clone().with_seed(1));
        cases.add(&request.with_outputs(["call", "put"]));
        let mut lines = Vec::new();
        cases.write_lines(&mut lines).unwrap();
        // Results files are kept for years, so these ids must never change.
        assert_eq!(
            String::from_utf8(lines).unwrap(),
            "{\"id\":493319570070006,\"model\":\"m\",\"inputs\":{\"x\":1},\"seed\":0,\
             \"outputs\":[\"put\",\"call\"]}\n\
             {\"id\":478152769360458,\"model\":\"m\",\"inputs\":{\"x\":1},\"seed\":1}\n"
        );
    }
}
