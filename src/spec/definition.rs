//! What a run records of a spec's keys, so that `diff` sees any edit.
//!
//! Only the keys to leave out are listed here, so a new key is recorded with no further code.

use std::collections::BTreeMap;
use std::path::Path;

use super::yaml::At;
use crate::pricer::hash_file;
use crate::value::{Definition, Diagnostic, Setting, Settings};

/// Prose, and the groups that are recorded entry by entry, as checks or in the outline.
const NOT_OF_A_SPEC: [&str; 8] = [
    "format",
    "title",
    "source",
    "validation",
    "tables",
    "properties",
    "findings",
    "untested",
];
const NOT_OF_A_SECTION: [&str; 4] = ["at", "says", "reading", "rows"];
/// Prose, and what a finding's outline holds in canonical form.
const NOT_OF_A_FINDING: [&str; 10] = [
    "title", "reason", "action", "owner", "severity", "due", "kind", "checks", "expires", "pricer",
];

/// With no other keys than these, all that a row holds is in the checks of its cells.
const PLAIN_TABLE: [&str; 22] = [
    "at",
    "says",
    "reading",
    "origin",
    "model",
    "inputs",
    "params",
    "let",
    "tolerance",
    "variants",
    "sweep",
    "given",
    "across",
    "expect",
    "unit",
    "cells",
    "rows",
    "file",
    "sheet",
    "decimal",
    "columns",
    "dates",
];

/// The definition of the spec at `root`, whose data files lie in `folder`.
pub(super) fn read(root: At, folder: &Path) -> Result<Definition, Diagnostic> {
    let mut spec = settings(root, &NOT_OF_A_SPEC);
    for setting in spec.values_mut() {
        if let Setting::Map(entries) = setting {
            for entry in entries.values_mut() {
                if let Setting::Map(entry) = entry {
                    add_file_digest(entry, folder);
                }
            }
        }
    }
    let mut sections = BTreeMap::new();
    for entry in root.entries_of("tables")? {
        sections.insert(entry.name.to_owned(), table(entry.value, folder)?);
    }
    for entry in root.entries_of("properties")? {
        let property = settings(entry.value, &NOT_OF_A_SECTION);
        sections.insert(entry.name.to_owned(), property);
    }
    let findings = root.entries_of("findings")?.into_iter();
    let findings = findings.map(|it| (it.name.to_owned(), settings(it.value, &NOT_OF_A_FINDING)));
    Ok(Definition {
        spec,
        sections,
        findings: findings.collect(),
    })
}

/// The keys of the map `at` that have a value, but for those in `left_out`.
pub(crate) fn settings(at: At, left_out: &[&str]) -> Settings {
    let entries = at.entries().unwrap_or_default().into_iter();
    entries
        .filter(|entry| !left_out.contains(&entry.name) && !entry.value.is_null())
        .map(|entry| (entry.name.to_owned(), setting(entry.value).abridged(1)))
        .collect()
}

fn table(at: At, folder: &Path) -> Result<Settings, Diagnostic> {
    let mut table = settings(at, &NOT_OF_A_SECTION);
    // A row that is a map has keys of its own, such as a tolerance.
    let keyed = at.items_of("rows").into_iter().filter(|row| row.is_map());
    let keyed: Vec<Setting> = keyed.map(setting).collect();
    if !keyed.is_empty() {
        table.insert("rows".to_owned(), Setting::List(keyed).abridged(0));
    }
    if !at
        .entries()?
        .iter()
        .all(|it| PLAIN_TABLE.contains(&it.name))
    {
        let rows = at.get("rows").map(|rows| setting(rows).sha256());
        table.extend(rows.map(|rows| ("content".to_owned(), Setting::digest(rows))));
        add_file_digest(&mut table, folder);
    }
    Ok(table)
}

/// Records the content of the `file` that `settings` name. Its reader reports one that is missing.
fn add_file_digest(settings: &mut Settings, folder: &Path) {
    let path = (settings.get("file").and_then(Setting::as_text)).map(|name| folder.join(name));
    if let Some(Ok(sha256)) = path.filter(|it| it.is_file()).map(|it| hash_file(&it)) {
        settings.insert("content".to_owned(), Setting::digest(sha256));
    }
}

fn setting(at: At) -> Setting {
    match at.as_text() {
        Some(text) => text.into(),
        None if at.is_null() => Setting::Null,
        None if at.is_list() => Setting::List(at.items().into_iter().map(setting).collect()),
        None => {
            let entries = at.entries().unwrap_or_default().into_iter();
            Setting::Map(
                entries
                    .map(|it| (it.name.to_owned(), setting(it.value)))
                    .collect(),
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::yaml::Document;

    fn definition(yaml: &str, folder: &Path) -> Definition {
        read(Document::parse("spec.yaml", yaml).unwrap().root(), folder).unwrap()
    }

    #[test]
    fn a_key_that_nothing_here_knows_is_recorded_with_the_rows_and_files_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
        let yaml = "later: {curve: {file: curve.csv}}\n\
            tables: {typed: {later: a, rows: [[1]]}, book: {later: b, file: book.csv}}\n\
            properties: {p: {later: c}}\nfindings: {f: {later: d}}";
        write("curve.csv", "1");
        write("book.csv", "1");
        let mut earlier = definition(yaml, folder.path());
        for (old, new) in [
            (": a", ": z"),
            (": c}", ": z}"),
            (": d", ": z"),
            ("[1]", "[2]"),
        ] {
            assert_ne!(definition(&yaml.replace(old, new), folder.path()), earlier);
        }
        for file in ["curve.csv", "book.csv"] {
            write(file, "2");
            let later = definition(yaml, folder.path());
            assert_ne!(later, earlier, "{file}");
            earlier = later;
        }
    }

    #[test]
    fn long_lists_and_many_rows_leave_the_record_small() {
        let (list, rows) = ("0.12345, ".repeat(500), "[1, 2], ".repeat(10_000));
        let yaml = format!("inputs: {{curve: [{list}=first]}}\ntables: {{t: {{rows: [{rows}]}}}}");
        let recorded = definition(&yaml, Path::new(""));
        let json = serde_json::to_string(&recorded).unwrap();
        assert!(json.len() < 200, "{json}");
        assert_eq!(serde_json::from_str::<Definition>(&json).unwrap(), recorded);
        assert!(recorded.spec["inputs"].names().contains(&"first"));
        let edited = yaml.replacen("0.12345", "0.12346", 1);
        assert_ne!(definition(&edited, Path::new("")), recorded);
    }
}
