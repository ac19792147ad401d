//! Edits to the keys of a spec or of `tieout.yaml`. Each one weakens, unless it is listed here.

use std::collections::{BTreeMap, BTreeSet};

use super::changes::{Weakened, change};
use crate::value::printed::parse_number;
use crate::value::{Definition, Setting, Settings, names_in};

/// The top-level keys that are compared for each table and property, which may override them.
const INHERITED: [&str; 9] = [
    "model",
    "models",
    "inputs",
    "params",
    "let",
    "tolerance",
    "cases",
    "search",
    "drift",
];

/// Settings by their path of keys.
type Paths<'a> = BTreeMap<Vec<&'a str>, &'a Setting>;

/// What an edit can do.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    /// No check of the earlier run depends on the key.
    None,
    /// It shows in the cells or the outline, which are compared by rules of their own.
    Judged,
    /// It takes nothing away, but may change what is priced, and so lose a failure.
    Reprices,
    Weakens,
}

/// The edits to a table or property that do not weaken it by themselves.
#[derive(Clone, Copy, Default)]
pub(super) struct Edits {
    pub(super) judged: bool,
    pub(super) reprices: bool,
}

/// The settings of one table or property in two runs.
pub(super) struct Section<'a> {
    was: Paths<'a>,
    now: Paths<'a>,
}

impl<'a> Section<'a> {
    pub(super) fn new(definitions: [&'a Definition; 2], name: &str) -> Self {
        let [was, now] = definitions.map(|definition| in_force(definition, name));
        Self { was, now }
    }

    pub(super) fn earlier_input(&self, name: &str) -> Option<&'a Setting> {
        let found = self.was.iter().find(|(path, _)| **path == ["inputs", name]);
        found.map(|(_, setting)| *setting)
    }

    pub(super) fn has_same_tolerance(&self) -> bool {
        !edited(&self.was, &self.now).any(|(path, ..)| matches!(path[0], "tolerance" | "rows"))
    }

    /// `texts` are the expressions of the earlier version that its settings may lack. `is_drawn`
    /// tells the names that the later one sets case by case, so that their base value is not used.
    pub(super) fn compare(
        &self,
        id: &str,
        texts: impl Iterator<Item = &'a str>,
        is_drawn: impl Fn(&str) -> bool,
        is_judged: fn(&[&str]) -> bool,
        found: &mut Weakened,
    ) -> Edits {
        let used = self.names_used(texts);
        let is_param = |name| self.was.contains_key(&vec!["params", name]);
        let is_new_param = |name| !is_param(name) && self.now.contains_key(&vec!["params", name]);
        let had_sweep = self.was.keys().any(|path| path[0] == "sweep");
        let mut edits = Edits::default();
        for (path, old, new) in edited(&self.was, &self.now) {
            let effect = match *path {
                ["let" | "variants" | "params", name] if !used.contains(name) => Effect::None,
                ["models", model, ..] if !mentions(&used, model) => Effect::None,
                ["inputs", name] if is_new_param(name) && !used.contains(name) => Effect::None,
                ["inputs", name] if is_drawn(name) => Effect::Judged,
                ["sweep", _] if !had_sweep => Effect::Reprices,
                ["models", _, "outputs"] => Effect::Reprices,
                ["models", _, "inputs", ..] | ["examples"] if is_extended(old, new) => {
                    Effect::Reprices
                }
                ["holds" | "totals", _] | ["show" | "group"] if is_extended(old, new) => {
                    Effect::Reprices
                }
                // The earlier rows were not hashed, since their cells showed all that they held.
                ["content"] if old.is_none() => Effect::Judged,
                ["cases" | "search"] | ["drift", "abs" | "rel"] => Effect::Judged,
                ["tolerance", ref rest @ ..] if is_known_rule(rest, old, new) => Effect::Judged,
                _ if is_judged(path) => Effect::Judged,
                ["inputs" | "let" | "variants" | "sweep", _] if is_respelt(old, new) => {
                    Effect::Reprices
                }
                _ => Effect::Weakens,
            };
            edits.judged |= effect == Effect::Judged;
            edits.reprices |= effect == Effect::Reprices;
            if effect == Effect::Weakens {
                report(id, path, old, new, found);
            }
        }
        edits
    }

    /// The names in `texts` and in the earlier settings, through the definitions that they use.
    fn names_used(&self, texts: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
        let mut unread: Vec<&str> = texts.flat_map(names_in).collect();
        for (path, setting) in &self.was {
            if !matches!(path[0], "let" | "variants" | "params" | "models") {
                unread.extend(path[1..].iter().flat_map(|key| names_in(key)));
                unread.extend(setting.names());
            }
        }
        let mut used = BTreeSet::new();
        while let Some(name) = unread.pop() {
            if used.insert(name) {
                let definitions = ["let", "variants"].map(|key| self.was.get(&vec![key, name]));
                unread.extend(definitions.into_iter().flatten().flat_map(|it| it.names()));
            }
        }
        used
    }
}

/// Compares the top-level keys that no table or property inherits.
pub(super) fn compare_top_level(id: &str, definitions: [&Definition; 2], found: &mut Weakened) {
    let [was, now] = definitions.map(|definition| paths(&definition.spec));
    for (path, old, new) in edited(&was, &now).filter(|(path, ..)| !INHERITED.contains(&path[0])) {
        report(id, path, old, new, found);
    }
}

/// Compares a pricer's mappings. Those of a model that is not among `names` touch no check.
pub(super) fn compare_mappings(
    id: &str,
    mappings: [&Settings; 2],
    names: &BTreeSet<&str>,
    found: &mut Weakened,
) {
    let [was, now] = mappings.map(paths);
    for (path, old, new) in edited(&was, &now) {
        if !matches!(*path, ["models", model, ..] if !mentions(names, model)) {
            report(id, path, old, new, found);
        }
    }
}

/// Each key that differs, as `inputs.vol`, with its two values.
pub(super) fn differences(
    settings: [&Settings; 2],
) -> Vec<(String, Option<&Setting>, Option<&Setting>)> {
    let [was, now] = settings.map(paths);
    let all = edited(&was, &now).map(|(path, old, new)| (path.join("."), old, new));
    all.collect()
}

fn report(
    id: &str,
    path: &[&str],
    old: Option<&Setting>,
    new: Option<&Setting>,
    found: &mut Weakened,
) {
    let what = format!("changed `{}`", path.join("."));
    found.0.push(change(id, &what, old, new));
}

fn edited<'p, 'a>(
    was: &'p Paths<'a>,
    now: &'p Paths<'a>,
) -> impl Iterator<Item = (&'p [&'a str], Option<&'a Setting>, Option<&'a Setting>)> {
    let paths: BTreeSet<&Vec<&str>> = was.keys().chain(now.keys()).collect();
    (paths.into_iter())
        .map(|path| (&path[..], was.get(path).copied(), now.get(path).copied()))
        .filter(|(_, old, new)| old != new)
}

/// The settings of a table or property, with those that it inherits.
fn in_force<'a>(definition: &'a Definition, section: &str) -> Paths<'a> {
    let mut inherited = paths(&definition.spec);
    inherited.retain(|path, _| INHERITED.contains(&path[0]));
    let own = definition.sections.get(section).map(paths);
    let mut all = Paths::new();
    for (level, is_own) in [(inherited, false), (own.unwrap_or_default(), true)] {
        // A param's default is an input, which `inputs` at the same level overrides.
        let (params, others): (Paths, Paths) =
            level.into_iter().partition(|it| it.0[0] == "params");
        for (path, setting) in params {
            let names = path
                .get(1)
                .map_or_else(|| setting.names(), |name| vec![name]);
            all.extend((names.into_iter()).map(|name| (vec!["params", name], &Setting::Null)));
            if let (["params", name], false) = (&path[..], *setting == Setting::Null) {
                all.insert(vec!["inputs", name], setting);
            }
        }
        for (mut path, setting) in others {
            // A section's own tolerance does not replace the spec's for every output.
            if path[0] == "tolerance" && !is_own {
                path.insert(1, "*");
            }
            all.insert(path, setting);
        }
    }
    all
}

/// Splits each map into its entries, and further down where a rule here knows the keys.
fn paths(settings: &Settings) -> Paths<'_> {
    let mut unsplit: Vec<_> = settings
        .iter()
        .map(|(key, it)| (vec![&**key], it))
        .collect();
    let mut all = Paths::new();
    while let Some((path, setting)) = unsplit.pop() {
        match (setting, &path[..]) {
            (Setting::Map(entries), [_] | ["tolerance" | "models", ..] | ["over", _]) => {
                let below = |key| [&path[..], &[key]].concat();
                unsplit.extend(entries.iter().map(|(key, it)| (below(&**key), it)));
            }
            _ => {
                all.insert(path, setting);
            }
        }
    }
    all
}

fn mentions(names: &BTreeSet<&str>, model: &str) -> bool {
    names_in(model).all(|word| names.contains(word))
}

/// Whether a key under `tolerance` is one whose effect the outline and the cells show.
fn is_known_rule(path: &[&str], old: Option<&Setting>, new: Option<&Setting>) -> bool {
    let is_printed = |side: Option<&Setting>| side.is_none_or(|it| it.as_text() == Some("printed"));
    matches!(
        path,
        [] | [.., "abs" | "rel" | "decimals" | "sigmas" | "max_se"]
    ) || (is_printed(old) && is_printed(new))
}

/// Whether the setting is new, or a list that has only gained entries.
fn is_extended(old: Option<&Setting>, new: Option<&Setting>) -> bool {
    match (old, new) {
        (Some(Setting::List(old)), Some(Setting::List(new))) => {
            old.iter().all(|entry| new.contains(entry))
        }
        _ => old.is_none(),
    }
}

/// Whether only the spelling of numbers differs, as in `4%` and `0.04`.
fn is_respelt(old: Option<&Setting>, new: Option<&Setting>) -> bool {
    // A code such as `007` may reach the pricer as text.
    let number = |text: &str| {
        let is_padded = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        parse_number(text).filter(|number| !is_padded && number.abs() < 1e15)
    };
    let is_same = |(old, new)| is_respelt(Some(old), Some(new));
    match (old, new) {
        (Some(Setting::Text(old)), Some(Setting::Text(new))) => {
            old.trim() == new.trim() || (number(old).is_some() && number(old) == number(new))
        }
        (Some(Setting::List(old)), Some(Setting::List(new))) => {
            old.len() == new.len() && old.iter().zip(new).all(is_same)
        }
        (Some(Setting::Map(old)), Some(Setting::Map(new))) => {
            old.keys().eq(new.keys()) && old.values().zip(new.values()).all(is_same)
        }
        _ => old == new,
    }
}
