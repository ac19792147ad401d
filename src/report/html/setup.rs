//! The inputs and definitions of tables and properties, with what they share stated once.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::run::SpecOutline;

/// A table's or property's `setup`, and the names that it varies itself.
struct Use<'a> {
    setup: &'a BTreeMap<String, String>,
    varied: BTreeSet<&'a str>,
}

/// By model, the inputs that most of a spec's tables and properties share.
pub(super) struct BaseCases<'a>(BTreeMap<&'a str, BTreeMap<&'a str, &'a str>>);

/// Settings of one kind, such as inputs.
#[derive(Serialize)]
pub(super) struct Settings<'a> {
    label: &'a str,
    entries: Vec<(&'a str, &'a str)>,
}

impl<'a> BaseCases<'a> {
    pub(super) fn of(spec: &'a SpecOutline) -> Self {
        let mut uses: BTreeMap<&str, Vec<Use>> = BTreeMap::new();
        for table in &spec.tables {
            let across = table
                .columns
                .iter()
                .flat_map(|column| column.across.split(','));
            let across = across.filter_map(|pair| Some(pair.split_once('=')?.0.trim()));
            let varied = table
                .given
                .iter()
                .map(String::as_str)
                .chain(across)
                .collect();
            let setup = &table.setup;
            uses.entry(&table.model)
                .or_default()
                .push(Use { setup, varied });
        }
        for property in &spec.properties {
            let varied = property.over.keys().map(String::as_str).collect();
            let setup = &property.setup;
            uses.entry(&property.model)
                .or_default()
                .push(Use { setup, varied });
        }
        Self(
            uses.into_iter()
                .map(|(model, uses)| (model, shared(&uses)))
                .collect(),
        )
    }

    /// Each model's base case.
    pub(super) fn listed(&self) -> Vec<Settings<'a>> {
        let settings = |(label, inputs): (&&'a str, &BTreeMap<&'a str, &'a str>)| Settings {
            label,
            entries: inputs.iter().map(|(name, value)| (*name, *value)).collect(),
        };
        let stated = self.0.iter().filter(|(_, inputs)| !inputs.is_empty());
        stated.map(settings).collect()
    }

    /// What `setup` adds to its model's base case, or changes in it.
    pub(super) fn beyond(
        &self,
        model: &str,
        setup: &'a BTreeMap<String, String>,
    ) -> Vec<Settings<'a>> {
        let mut all: Vec<Settings> = Vec::new();
        for (key, value) in setup {
            let (kind, name) = key.split_once('.').unwrap_or((key, ""));
            let base = self.0.get(model).and_then(|inputs| inputs.get(name));
            if kind == "inputs" && base == Some(&value.as_str()) {
                continue;
            }
            match all.last_mut() {
                Some(last) if last.label == kind => last.entries.push((name, value)),
                _ => all.push(Settings {
                    label: kind,
                    entries: vec![(name, value)],
                }),
            }
        }
        all
    }
}

/// The commonest value of each input that every use sets or varies. An input that some use leaves
/// to the model's default is no part of the base case, which would misstate it.
fn shared<'a>(uses: &[Use<'a>]) -> BTreeMap<&'a str, &'a str> {
    let mut tallies: BTreeMap<(&str, &str), usize> = BTreeMap::new();
    for (key, value) in uses.iter().flat_map(|used| used.setup) {
        *tallies.entry((key, value)).or_default() += 1;
    }
    let mut repeated: Vec<_> = tallies
        .into_iter()
        .filter(|(_, count)| *count > 1)
        .collect();
    repeated.sort_by_key(|(_, count)| *count);
    let base = |((key, value), _): ((&'a str, &'a str), usize)| {
        let name = key.strip_prefix("inputs.")?;
        let settles = |used: &Use| used.setup.contains_key(key) || used.varied.contains(name);
        uses.iter().all(settles).then_some((name, value))
    };
    let mut inputs = BTreeMap::new();
    inputs.extend(repeated.into_iter().filter_map(base));
    inputs
}
