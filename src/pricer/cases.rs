//! The distinct requests of a run, for a system that can only price a file.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{self, Write};

use sha2::{Digest, Sha256};

use super::wire;
use crate::value::{Key, Request};

/// Ids have 15 digits, which every language's floating-point numbers hold exactly.
const IDS: std::ops::Range<u64> = 100_000_000_000_000..1_000_000_000_000_000;

/// A request and its id, which is a hash of the model, inputs and seed.
///
/// An answer that carries nothing but the id therefore still shows what it was priced for.
pub(crate) struct Case {
    pub(crate) id: u64,
    pub(crate) request: Request,
}

#[derive(Default)]
pub(crate) struct Cases {
    list: Vec<Case>,
    by_key: HashMap<Key, usize>,
    by_id: HashMap<u64, usize>,
}

impl Cases {
    /// In the order in which they were first asked for.
    pub(crate) fn all(&self) -> &[Case] {
        &self.list
    }

    /// One protocol request a line.
    pub(crate) fn write_lines(&self, output: &mut dyn Write) -> io::Result<()> {
        let mut line = Vec::new();
        self.list.iter().try_for_each(|case| {
            line.clear();
            wire::write_request(&mut line, case.id, &case.request);
            output.write_all(&line)
        })
    }

    /// Where each [`case_key`] stands among [`Cases::all`].
    pub(super) fn into_positions(self) -> HashMap<Key, usize> {
        self.by_key
    }

    pub(super) fn position_of_id(&self, id: u64) -> Option<usize> {
        self.by_id.get(&id).copied()
    }

    fn add(&mut self, request: Request) {
        match self.by_key.entry(case_key(&request)) {
            Entry::Occupied(known) => want_both(&mut self.list[*known.get()].request, &request),
            Entry::Vacant(new) => {
                let mut id =
                    IDS.start + (digest(&request) % u128::from(IDS.end - IDS.start)) as u64;
                while self.by_id.contains_key(&id) {
                    id += 1;
                }
                new.insert(self.list.len());
                self.by_id.insert(id, self.list.len());
                self.list.push(Case { id, request });
            }
        }
    }
}

impl FromIterator<Request> for Cases {
    fn from_iter<I: IntoIterator<Item = Request>>(requests: I) -> Self {
        let mut cases = Self::default();
        requests.into_iter().for_each(|request| cases.add(request));
        cases
    }
}

fn want_both(kept: &mut Request, other: &Request) {
    kept.outputs = match (kept.outputs.take(), &other.outputs) {
        (Some(names), Some(others)) if names == *others => Some(names),
        (Some(names), Some(others)) => {
            let further = others.iter().filter(|name| !names.contains(name));
            Some(names.iter().chain(further).cloned().collect())
        }
        _ => None,
    };
}

/// Requests that differ only in the outputs that they want are one case.
pub(super) fn case_key(request: &Request) -> Key {
    let outputs = None;
    Request {
        outputs,
        ..request.clone()
    }
    .key()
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
    use crate::value::Inputs;

    #[test]
    fn equal_requests_are_one_case_that_wants_all_their_outputs() {
        let request = Request::new("m", Inputs::new().with("x", 1.0));
        let cases = Cases::from_iter([
            request.clone().with_outputs(["put"]),
            request.clone().with_seed(1),
            request.with_outputs(["call", "put"]),
        ]);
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
