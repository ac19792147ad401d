//! Changes to what a table or property prices: its model, inputs, `let` names, variants and sweep.

use std::collections::{BTreeMap, BTreeSet};

use super::Weakened;
use crate::value::printed::parse_number;

/// The model and the settings of a table or property.
pub(super) type Setup<'a> = (&'a str, &'a BTreeMap<String, String>);

/// `texts` are the claims or columns of the earlier version. `is_drawn` tells the names that the
/// later one sets case by case, so that their base value does not matter.
pub(super) fn compare<'a>(
    id: &str,
    ((old_model, was), (new_model, now)): (Setup<'a>, Setup<'a>),
    texts: impl Iterator<Item = &'a str>,
    is_drawn: impl Fn(&str) -> bool,
    found: &mut Weakened,
) {
    if old_model != new_model {
        found.add(id, "changed model", old_model, new_model);
    }
    let used = names_used(was, texts);
    for key in was.keys().chain(now.keys()).collect::<BTreeSet<_>>() {
        let (old, new) = (was.get(key), now.get(key));
        let matters = match key.split_once('.') {
            Some(("inputs", name)) => !is_drawn(name),
            Some(("let" | "variants", name)) => used.contains(name),
            Some(("sweep", _)) => old.is_some() || was.keys().any(|it| it.starts_with("sweep.")),
            // More examples after the old ones take nothing away.
            None if key == "examples" => old.is_some_and(|old| {
                let start = format!("{}, ", old.strip_suffix(']').unwrap_or(old));
                !new.is_some_and(|new| new.starts_with(&start))
            }),
            _ => true,
        };
        let number = |text: Option<&String>| parse_number(text?);
        let is_same = old == new || (number(old).is_some() && number(old) == number(new));
        if matters && !is_same {
            let [old, new] = [old, new].map(|text| text.map_or("", String::as_str));
            found.add(id, &format!("changed `{key}`"), old, new);
        }
    }
}

/// The words of `texts` and of the inputs, and those of the `let` names and variants among them.
fn names_used<'a>(
    setup: &'a BTreeMap<String, String>,
    texts: impl Iterator<Item = &'a str>,
) -> BTreeSet<&'a str> {
    let inputs = setup.iter().filter(|(key, _)| key.starts_with("inputs."));
    let mut unread: Vec<&str> = texts.chain(inputs.map(|(_, text)| &**text)).collect();
    let mut used = BTreeSet::new();
    while let Some(text) = unread.pop() {
        for word in text.split(|c: char| !c.is_alphanumeric() && c != '_') {
            if used.insert(word) {
                let keys = ["let", "variants"].map(|group| format!("{group}.{word}"));
                unread.extend(keys.iter().filter_map(|key| setup.get(key).map(|it| &**it)));
            }
        }
    }
    used
}
