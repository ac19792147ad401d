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

/// The columns of the README's table.
const COLUMNS: [&str; 10] = [
    "pass",
    "reading",
    "erratum",
    "unexplained",
    "our cells",
    "stated, holds",
    "stated, finding",
    "ours, holds",
    "ours, finding",
    "untested",
];

/// The README's row for one spec. A property with `at` is one that the paper states.
fn readme_row(spec: &Value, checks: &[Value]) -> String {
    let name = spec["name"].as_str().unwrap();
    let section = |kind: &str, name: &str| {
        let mut sections = spec[kind].as_array().unwrap().iter().enumerate();
        sections.find(|(_, it)| it["name"] == name).unwrap()
    };
    // By printed number, the columns that each table gives it. The first table is the one that counts.
    let mut printed: BTreeMap<_, BTreeMap<usize, Vec<&str>>> = BTreeMap::new();
    let mut counted = Vec::new();
    for check in checks {
        let text = |field: &str| check[field].as_str().unwrap();
        let id: Vec<&str> = text("id").split('/').collect();
        match (text("kind"), text("verdict")) {
            _ if id[0] != name => {}
            ("snapshot", _) => {}
            ("cell", verdict) => match section("tables", id[1]) {
                (_, table) if table["origin"] == "ours" => counted.push("our cells"),
                (order, table) => {
                    let number = (table["at"].as_str(), id[id.len() - 1], text("expected"));
                    let is_read = verdict == "pass" && check["reading"].is_string();
                    let column = if is_read { "reading" } else { verdict };
                    let tables = printed.entry(number).or_default();
                    tables.entry(order).or_default().push(column);
                }
            },
            ("property", verdict) => {
                let is_stated = section("properties", id[1]).1["at"] != "";
                counted.push(match (is_stated, verdict == "pass") {
                    (true, true) => "stated, holds",
                    (true, false) => "stated, finding",
                    (false, true) => "ours, holds",
                    (false, false) => "ours, finding",
                });
            }
            (_, verdict) => counted.push(verdict),
        }
    }
    counted.extend(
        printed
            .values()
            .flat_map(|tables| tables.values().take(1).flatten()),
    );
    assert!(counted.iter().all(|it| COLUMNS.contains(it)), "{name}");
    let count = |column| counted.iter().filter(|it| **it == column).count();
    let numbers = COLUMNS.map(|column| count(column).to_string());
    format!("(docs/models/{name}.md) | {} |", numbers.join(" | "))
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
    let row = |spec| readme_row(spec, run["checks"].as_array().unwrap());
    let rows: Vec<String> = run["specs"].as_array().unwrap().iter().map(row).collect();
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
fn few_of_jones_and_wus_cells_tie_out_under_the_model_of_their_text() {
    let (project, spec) = (demo(), "specs/jones-wu-2009.yaml");
    let (printed, described) = ("paper\n  recursion: tables", "converged\n  recursion: text");
    project.edit(spec, printed, described);
    let arguments = [
        spec,
        "--only",
        "*/table-*",
        "--only",
        "*/text-*/*",
        "--format",
        "json",
    ];
    let run = project.check(&arguments).exits(1).json();
    let checks = run["checks"].as_array().unwrap().iter();
    let cells: Vec<_> = checks.filter(|it| it["kind"] == "cell").collect();
    let passes = cells.iter().filter(|it| it["verdict"] == "pass").count();
    assert_eq!((passes, cells.len()), (157, 580));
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
