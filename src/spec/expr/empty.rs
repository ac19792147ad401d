//! Finds a claim that holds only because a list was always empty, or a guard emptied it.

use super::guard::condition_to_reach;
use super::{EvalError, Leaf, Node, Op, Reading, Reducer};
use crate::value::Value;

/// The operands that a claim compares, sums or counts, until each has been seen with an entry.
pub(crate) struct EmptyLists<'a, L> {
    /// Each with whether it has been seen empty.
    unfilled: Vec<(&'a Node<L>, bool)>,
    /// That an entry gets past a claim's guards, until it has been true; and whether it was tried.
    unreached: Vec<(Node<L>, bool)>,
}

impl<L> Default for EmptyLists<'_, L> {
    fn default() -> Self {
        Self {
            unfilled: Vec::new(),
            unreached: Vec::new(),
        }
    }
}

impl<'a, L: Leaf + Clone> EmptyLists<'a, L> {
    pub(crate) fn new(claims: impl IntoIterator<Item = &'a Node<L>>) -> Self {
        let (mut unfilled, mut unreached) = (Vec::new(), Vec::new());
        for claim in claims {
            unreached.extend(condition_to_reach(claim).map(|it| (it, false)));
            claim.visit(&mut |node| {
                if let Node::Apply(Op::Compare(_) | Op::Reduce(Reducer::Sum), operands) = node
                    && node.reads_output()
                {
                    unfilled.extend(operands.iter().map(|operand| (operand, false)));
                }
            });
        }
        Self {
            unfilled,
            unreached,
        }
    }

    /// Takes in one sample or row. After the first with entries this costs nothing.
    pub(crate) fn add(&mut self, read: impl Fn(&Node<L>) -> Result<Reading, EvalError>) {
        self.unfilled.retain_mut(|(operand, was_empty)| {
            let Ok(reading) = read(operand) else {
                return true;
            };
            let is_empty = is_empty(&reading);
            *was_empty |= is_empty;
            is_empty
        });
        self.unreached.retain_mut(|(condition, was_tried)| {
            *was_tried = true;
            read(condition).and_then(|it| it.truth()) == Ok(false)
        });
    }

    /// Why the claim `text` shows nothing, and the remedy, if a list of it never had an entry.
    pub(crate) fn problem(&self, text: &str) -> Option<(String, &'static str)> {
        if self.unfilled.iter().any(|(_, was_empty)| *was_empty) {
            let remedy =
                "check a case that has entries; to claim that there are none, write `len(x) == 0`";
            return Some((format!("`{text}` only ever met an empty list"), remedy));
        }
        let remedy = "check a case that has such an entry, or correct the guard";
        (self.unreached.iter().any(|(_, was_tried)| *was_tried))
            .then(|| (format!("in `{text}`, no entry gets past the guard"), remedy))
    }
}

fn is_empty(reading: &Reading) -> bool {
    match reading {
        Reading::List(list) => list.iter().all(|entry| is_empty(&entry)),
        Reading::Other(Value::Map(map)) => (map.iter())
            .filter_map(|(name, _)| Reading::field(map, name))
            .all(|field| is_empty(&field)),
        _ => false,
    }
}
