//! The inputs and definitions of tables and properties, with what they share stated once.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::run::SpecOutline;

type Setup = BTreeMap<String, String>;

/// The settings that all of a spec's tables and properties have, each at its commonest value.
///
/// One that any of them leaves to the model's default is no part of it, which would misstate that.
pub(super) struct BaseCase<'a>(BTreeMap<&'a str, &'a str>);

/// Settings of one kind, such as inputs.
#[derive(Serialize)]
pub(super) struct Settings<'a> {
    label: &'a str,
    entries: Vec<(&'a str, &'a str)>,
}

impl<'a> BaseCase<'a> {
    pub(super) fn of(spec: &'a SpecOutline) -> Self {
        let tables = spec.tables.iter().map(|table| &table.setup);
        let setups: Vec<&Setup> = tables
            .chain(spec.properties.iter().map(|p| &p.setup))
            .collect();
        let mut tallies: BTreeMap<&str, BTreeMap<&str, usize>> = BTreeMap::new();
        for (key, value) in setups.iter().copied().flatten() {
            *tallies.entry(key).or_default().entry(value).or_default() += 1;
        }
        tallies.retain(|_, values| values.values().sum::<usize>() == setups.len());
        let commonest = |(key, values): (&'a str, BTreeMap<&'a str, usize>)| {
            let (value, count) = values.into_iter().max_by_key(|(_, count)| *count)?;
            (count > 1).then_some((key, value))
        };
        Self(tallies.into_iter().filter_map(commonest).collect())
    }

    pub(super) fn listed(&self) -> Vec<Settings<'a>> {
        by_kind(self.0.iter().map(|(key, value)| (*key, *value)))
    }

    /// What `setup` adds to the base case, or changes in it.
    pub(super) fn beyond(&self, setup: &'a Setup) -> Vec<Settings<'a>> {
        let settings = setup
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()));
        by_kind(settings.filter(|(key, value)| self.0.get(key) != Some(value)))
    }
}

/// Groups sorted keys, such as `inputs.strike`, by their first word.
fn by_kind<'a>(settings: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<Settings<'a>> {
    let mut all: Vec<Settings> = Vec::new();
    for (key, value) in settings {
        let (label, name) = key.split_once('.').unwrap_or((key, ""));
        match all.last_mut() {
            Some(last) if last.label == label => last.entries.push((name, value)),
            _ => all.push(Settings {
                label,
                entries: vec![(name, value)],
            }),
        }
    }
    all
}
