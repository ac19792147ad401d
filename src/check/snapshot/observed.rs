//! Compares values with the snapshot as they are priced, so that only the differences are held.

use super::Snapshot;
use super::values::Entry;
use crate::value::Value;

/// How the values seen so far stand to the snapshot's, which it names by position.
#[derive(Default)]
pub(in crate::check) struct Observed {
    /// The stored values that were seen, moved or not.
    pub(super) met: Vec<usize>,
    pub(super) moved: Vec<(usize, Value)>,
    pub(super) added: Vec<Entry>,
}

impl Observed {
    /// `allows` tells whether a stored number may have become another.
    pub(in crate::check) fn add(
        &mut self,
        snapshot: &Snapshot,
        key: &str,
        now: &Value,
        allows: &dyn Fn(f64, f64) -> bool,
    ) {
        let Some(position) = snapshot.values.position(key) else {
            return self.added.push((key.into(), now.clone()));
        };
        self.met.push(position);
        if !within(allows, &snapshot.values[position].1, now) {
            self.moved.push((position, now.clone()));
        }
    }

    pub(in crate::check) fn absorb(&mut self, other: Self) {
        self.met.extend(other.met);
        self.moved.extend(other.moved);
        self.added.extend(other.added);
    }
}

fn within(allows: &dyn Fn(f64, f64) -> bool, was: &Value, now: &Value) -> bool {
    match (was, now) {
        (Value::Number(was), Value::Number(now)) => allows(*was, *now),
        (Value::List(was), Value::List(now)) => {
            was.len() == now.len()
                && std::iter::zip(was, now).all(|(was, now)| within(allows, was, now))
        }
        (Value::Map(was), Value::Map(now)) => {
            let same = |(name, was)| now.get(name).is_some_and(|now| within(allows, was, now));
            was.len() == now.len() && was.iter().all(same)
        }
        _ => was == now,
    }
}
