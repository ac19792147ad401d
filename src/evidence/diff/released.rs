//! Reads the results of release 0.1.0, which hold a spec's set-up and tolerances only as text.
//!
//! Later results keep that text. Where either of two runs lacks the typed record, it is rebuilt
//! from the text for both, so that like is compared with like.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use crate::pricer::Identity;
use crate::project;
use crate::run::{Kind, NoiseOutline, Run, SpecOutline, TableOutline};
use crate::value::{Definition, Setting, Settings};

/// The specs of each run, with a definition in each that can be compared with the other's.
pub(super) fn comparable_specs<'a>(before: &'a Run, after: &'a Run) -> [Cow<'a, [SpecOutline]>; 2] {
    let is_typed = (before.specs.iter().chain(&after.specs)).all(|it| it.definition.is_some());
    [before, after].map(|run| match is_typed {
        true => Cow::Borrowed(&run.specs[..]),
        false => run.specs.iter().map(|spec| rebuilt(run, spec)).collect(),
    })
}

/// Such a result shows a pricer's mappings only through the hash of `tieout.yaml`.
pub(super) fn may_have_other_mappings(was: &Identity, now: &Identity) -> bool {
    was.files.get(project::FILE) != now.files.get(project::FILE)
}

fn rebuilt(run: &Run, spec: &SpecOutline) -> SpecOutline {
    let (mut spec, mut definition) = (spec.clone(), Definition::default());
    for table in &mut spec.tables {
        table.outputs = outputs(run, &spec.name, table);
        let mut settings = settings(&table.model, &table.setup);
        settings.insert("tolerance".to_owned(), table.tolerance.as_str().into());
        definition.sections.insert(table.name.clone(), settings);
    }
    for property in &mut spec.properties {
        for claim in &mut property.claims {
            let strict = claim.text.replace("<=", "").replace(">=", "");
            claim.stated = false;
            claim.somewhere = claim.text.starts_with("somewhere, ");
            claim.strict = strict.contains(['<', '>']) || strict.contains("not ");
        }
        let settings = settings(&property.model, &property.setup);
        definition.sections.insert(property.name.clone(), settings);
    }
    for finding in &spec.findings {
        let keys = [("when", &finding.when), ("up_to", &finding.up_to)].into_iter();
        let keys = keys.filter_map(|(key, text)| Some((key.to_owned(), text.as_deref()?.into())));
        (definition.findings).insert(finding.name.clone(), keys.collect());
    }
    SpecOutline {
        definition: Some(definition),
        snapshot: None,
        ..spec
    }
}

/// `setup` holds flow-style YAML under keys such as `inputs.vol` and `examples`.
fn settings(model: &str, setup: &BTreeMap<String, String>) -> Settings {
    let mut groups: BTreeMap<&str, Settings> = BTreeMap::new();
    let mut settings = Settings::from([("model".to_owned(), model.into())]);
    for (key, text) in setup {
        if let Some((group, name)) = key.split_once('.') {
            let group = groups.entry(group).or_default();
            group.insert(name.to_owned(), text.as_str().into());
        } else {
            let maps = text.trim_start_matches("[{").trim_end_matches("}]");
            let maps = maps.split("}, {").map(|map| format!("{{{map}}}"));
            settings.insert(
                key.clone(),
                Setting::List(maps.map(Setting::Text).collect()),
            );
        }
    }
    settings.extend((groups.into_iter()).map(|(key, it)| (key.to_owned(), Setting::Map(it))));
    settings
}

/// Reads tolerances in words, such as `printed for call; sigmas 3, max_se 0.01 for put`.
fn outputs(run: &Run, spec: &str, table: &TableOutline) -> BTreeMap<String, Vec<NoiseOutline>> {
    let cells = run.checks.below(&format!("{spec}/{}", table.name)).iter();
    let names: BTreeSet<String> = (cells.filter(|check| check.kind == Kind::Cell))
        .filter_map(|cell| cell.id.rsplit('/').next().map(str::to_owned))
        .collect();
    let noise_of = |output: &str| {
        let rules = table.tolerance.split("; ").filter_map(|words| {
            let (rule, outputs) = words.split_once(" for ").unwrap_or((words, output));
            let number = |key| {
                rule.split(", ")
                    .find_map(|it| it.strip_prefix(key)?.parse().ok())
            };
            let (sigmas, max_se) = (number("sigmas ")?, number("max_se "));
            let applies = format!(", {outputs}, ").contains(&format!(", {output}, "));
            applies.then_some(NoiseOutline { sigmas, max_se })
        });
        (output.to_owned(), rules.collect())
    };
    names.iter().map(|name| noise_of(name)).collect()
}
