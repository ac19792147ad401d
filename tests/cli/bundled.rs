//! The five papers' specs, as `init` writes them.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::support::{Project, REPOSITORY, assert_stored, files_under};

fn demo() -> Project {
    let project = Project::new();
    project.run(&["init", "."]).exits(0);
    project
}

/// The README's row for each spec: its cells by verdict, its own cells, and its properties.
fn readme_rows(run: &Value) -> Vec<String> {
    let row = |spec: &Value| {
        let name = spec["name"].as_str().unwrap();
        let is_ours = |table: &str| {
            spec["tables"]
                .as_array()
                .unwrap()
                .iter()
                .any(|it| it["name"] == table && it["origin"] == "ours")
        };
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for check in run["checks"].as_array().unwrap() {
            let id: Vec<&str> = check["id"].as_str().unwrap().split('/').collect();
            let column = match (
                check["kind"].as_str().unwrap(),
                check["verdict"].as_str().unwrap(),
            ) {
                ("snapshot", _) => continue,
                ("cell", _) if is_ours(id[1]) => "ours",
                ("cell", verdict) => verdict,
                ("property", "pass") => "hold",
                ("property", _) => "findings",
                _ => "untested",
            };
            *counts.entry(column).or_default() += usize::from(id[0] == name);
        }
        let columns = [
            "pass",
            "erratum",
            "unexplained",
            "ours",
            "hold",
            "findings",
            "untested",
        ];
        let numbers = columns.map(|column| counts.get(column).unwrap_or(&0).to_string());
        format!("(docs/models/{name}.md) | {} |", numbers.join(" | "))
    };
    run["specs"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn init_writes_every_spec_and_snapshot_of_the_repository() {
    let project = demo();
    for (folder, extension) in [("specs", "yaml"), ("specs", "json"), ("snapshots", "json")] {
        for path in files_under(&Path::new(REPOSITORY).join(folder), extension) {
            let name = path.strip_prefix(REPOSITORY).unwrap().to_str().unwrap();
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(project.read(name) == text, "{name}");
            assert!(
                extension == "json" || text.starts_with("# yaml-language-server: $schema="),
                "{name}"
            );
        }
    }
}

#[test]
fn all_five_pass_with_the_same_bytes_everywhere_and_the_readme_says_how() {
    let project = demo();
    let check = "tieout check --locked --as-of 2026-01-31 --format json";
    let outcome = project
        .shell(&format!("{check} --jobs 2 --report run.txt"))
        .exits(0);
    assert_stored("bundled", &project.read("run.txt"));
    let plain = project.shell(&format!("{check} --jobs 16")).exits(0).stdout;
    assert!(
        project
            .shell(&format!("TIEOUT_SIMD=off {check} --jobs 1"))
            .exits(0)
            .stdout
            == plain
    );
    let (run, readme) = (outcome.json(), include_str!("../../README.md"));
    assert!(run["checks"] == serde_json::from_str::<Value>(&plain).unwrap()["checks"]);
    let rows = readme_rows(&run);
    assert!(
        rows.len() == 5 && rows.iter().all(|row| readme.contains(row)),
        "the README needs {rows:#?}"
    );
    for spec in run["specs"].as_array().unwrap() {
        let name = spec["name"].as_str().unwrap();
        let is_notable = |check: &&Value| {
            check["verdict"] != "pass"
                && check["id"]
                    .as_str()
                    .unwrap()
                    .starts_with(&format!("{name}/"))
        };
        let line = |check: &Value| {
            format!(
                "{} {}\n",
                check["verdict"].as_str().unwrap(),
                check["id"].as_str().unwrap()
            )
        };
        let notable: String = run["checks"]
            .as_array()
            .unwrap()
            .iter()
            .filter(is_notable)
            .map(line)
            .collect();
        assert_stored(&format!("bundled-{name}"), &notable);
    }
}

#[test]
fn one_changed_digit_turns_a_spec_red_and_says_where() {
    let project = demo();
    project.edit("specs/chateau-2016.yaml", "1.403", "1.413");
    let outcome = project.check(&["specs/chateau-2016.yaml"]).exits(1);
    outcome
        .says("--> specs/chateau-2016.yaml:")
        .says("expected: 1.413")
        .says(" 1 fail,");
}

#[test]
fn a_pricer_nudged_by_a_millionth_turns_a_spec_red_and_says_where() {
    let project = demo();
    let nudge = "import json, sys
for line in sys.stdin:
    answer = json.loads(line)
    if 'value' in answer.get('outputs', {}):
        answer['outputs']['value'] += 1e-6
    print(json.dumps(answer), flush=True)
";
    project.write("nudge.py", nudge);
    let pricer = "sh -c 'tieout price --stdin | python3 nudge.py'";
    let outcome = project.check(&[
        "specs/chateau-2016.yaml",
        "--only",
        "*/table-1*",
        "--pricer",
        pricer,
    ]);
    outcome
        .exits(1)
        .says("drift: chateau-2016/table-1")
        .says("/value was ");
}
