//! Imports run one way, in the order of the architecture page's table.

use std::path::Path;

use crate::support::{REPOSITORY, files_under};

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
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for below in &layers[rank.unwrap_or_else(|| panic!("the page lacks `{module}`")) + 1..] {
            assert!(
                !code.contains(&format!("crate::{below}:")),
                "{} imports `{below}`",
                path.display()
            );
        }
    }
}
