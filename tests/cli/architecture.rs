//! Imports run one way: among modules as the architecture page lists them, and among files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::{REPOSITORY, files_under};

/// The first name of each path that starts with `root`, such as `crate::`, also within braces.
fn imported(code: &str, root: &str) -> BTreeSet<String> {
    let first_name = |path: &str| {
        let mut names = path
            .trim()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        names.next().unwrap_or_default().to_owned()
    };
    let mut names = BTreeSet::new();
    for (start, _) in code.match_indices(root) {
        let (path, mut depth) = (&code[start + root.len()..], 0);
        names.insert(first_name(path));
        for (index, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (..=0, _) => break,
                (1, '{' | ',') => drop(names.insert(first_name(&path[index + 1..]))),
                _ => {}
            }
        }
    }
    names.remove("");
    names
}

/// A file without its comments and tests.
fn code_of(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let is_code = |line: &&str| !line.trim_start().starts_with("//");
    Vec::from_iter(code.lines().filter(is_code)).join("\n")
}

#[test]
fn every_form_of_import_is_seen() {
    let code = "use crate::a;\nuse crate::{\n b::{x, y},\n c,\n};\nlet _ = crate::d::f(z, w);";
    assert_eq!(
        Vec::from_iter(imported(code, "crate::")),
        ["a", "b", "c", "d"]
    );
}

#[test]
fn a_module_imports_only_those_above_it() {
    let page = std::fs::read_to_string(format!("{REPOSITORY}/docs/architecture.md")).unwrap();
    let table = page.split("\n## ").next().unwrap();
    let layers: Vec<&str> = table
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next())
        .collect();
    let source = Path::new(REPOSITORY).join("src");
    for path in files_under(&source, "rs") {
        let relative = path.strip_prefix(&source).unwrap().with_extension("");
        let module = relative.iter().next().unwrap().to_str().unwrap();
        if ["lib", "main", "fuzzing"].contains(&module)
            || relative.to_string_lossy().contains("tests")
        {
            continue;
        }
        let rank = layers.iter().position(|layer| *layer == module);
        let above = &layers[..=rank.unwrap_or_else(|| panic!("the page lacks `{module}`"))];
        // A name that the crate's root exports again is no layer, and is refused too.
        for name in imported(&code_of(&path), "crate::") {
            assert!(
                above.contains(&&*name),
                "{} imports `{name}`",
                path.display()
            );
        }
    }
}

#[test]
fn the_files_of_the_two_lowest_modules_import_each_other_in_no_circle() {
    for module in ["checker", "cli"] {
        let files = files_under(&Path::new(REPOSITORY).join("src").join(module), "rs");
        let name = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
        let mut left: BTreeMap<_, _> = (files.iter())
            .map(|path| (name(path), imported(&code_of(path), "super::")))
            .collect();
        let mut settled = BTreeSet::new();
        while let Some((file, _)) = left.iter().find(|(_, uses)| uses.is_subset(&settled)) {
            let file = file.clone();
            left.remove(&file);
            settled.insert(file);
        }
        assert!(left.is_empty(), "in {module}: {left:?}");
    }
}
