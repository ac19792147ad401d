//! Weakening of a book: of its rows, whose ids do not show their terms, and of its claims.

use super::changes::Weakened;
use super::properties::compare_tolerances;
use crate::run::BookOutline;
use crate::value::id;

/// Tells whether rows were added to totals, where they may offset a break.
pub(super) fn compare(id: &str, [was, now]: [&BookOutline; 2], found: &mut Weakened) -> bool {
    for (old, new) in [(&was.holds, &now.holds), (&was.totals, &now.totals)] {
        for (name, old) in old {
            let kept = new.iter().find(|it| it.0 == *name && it.1.text == old.text);
            if let Some((_, new)) = kept {
                compare_tolerances(id, old, new, found);
            }
        }
    }
    for (key, old) in was.cases.iter().filter(|_| !now.cases.is_empty()) {
        let id = id::join(&[id, key]);
        match (now.cases.get(key), &old.group) {
            (None, _) => found.add(&id, "dropped row", "", ""),
            (Some(new), _) if new.hash != old.hash => found.add(&id, "changed row", "", ""),
            (Some(new), Some(group)) if new.group != old.group => {
                found.add(
                    &id,
                    "changed group",
                    group,
                    new.group.as_deref().unwrap_or_default(),
                );
            }
            _ => {}
        }
    }
    !was.totals.is_empty() && now.rows > was.rows
}
