//! Entries in the lists of a difference.

use std::fmt::Display;

use crate::run::Change;

/// A change from `before` to `after`, either of which may be absent.
pub(in crate::evidence) fn change<T: Display>(
    id: &str,
    what: &str,
    before: Option<T>,
    after: Option<T>,
) -> Change {
    let text = |side: Option<T>| side.map(|it| it.to_string()).unwrap_or_default();
    Change {
        id: id.to_owned(),
        what: what.to_owned(),
        before: text(before),
        after: text(after),
    }
}

/// The ways in which checks were weakened.
#[derive(Default)]
pub(super) struct Weakened(pub(super) Vec<Change>);

impl Weakened {
    pub(super) fn add(&mut self, id: &str, what: &str, before: impl Display, after: impl Display) {
        let (before, after) = (before.to_string(), after.to_string());
        self.0.push(change(id, what, Some(before), Some(after)));
    }
}
