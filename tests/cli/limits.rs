//! Input past each stated limit is refused by name, within a cap on memory and processor time.
#![cfg(target_os = "linux")]

use crate::specs::TABLE;
use crate::support::{Outcome, Project};

const FROM_FILE: &str = "tables: {t: {given: [spot], expect: [put], file: book.csv}}";

/// Runs `tieout` with at most 1 GiB of data and 60 s of processor time.
fn capped(project: &Project, arguments: &str) -> Outcome {
    project.shell(&format!(
        "ulimit -d 1048576; ulimit -t 60; exec tieout {arguments}"
    ))
}

fn refused(project: &Project, limit: &str) {
    capped(project, "check --jobs 2")
        .exits(2)
        .says("limit")
        .says(limit);
}

fn with_size(project: &Project, name: &str, bytes: u64) {
    std::fs::File::create(project.path(name))
        .unwrap()
        .set_len(bytes)
        .unwrap();
}

/// Writes `bomb.zip`, which the Python statement `fill` knows as `out`.
fn zip(project: &Project, fill: &str) {
    let script = format!("import zipfile\nwith zipfile.ZipFile('bomb.zip', 'w') as out:\n  {fill}");
    project
        .write("make.py", script)
        .shell("python3 make.py")
        .exits(0);
}

fn claim(text: &str) -> Project {
    Project::with_spec(&format!("properties:\n  p:\n    {text}"))
}

#[test]
fn files_that_are_too_large() {
    let project = Project::with_spec(FROM_FILE);
    with_size(&project, "specs/book.csv", (1 << 30) + 1);
    refused(&project, "1 GiB");
    with_size(&project, "specs/put.yaml", (64 << 20) + 1);
    refused(&project, "64 MiB");
    capped(&project, "check /dev/zero").exits(2).says("64 MiB");
}

#[test]
fn results_snapshots_and_signers_that_are_too_large() {
    let project = Project::with_spec(TABLE);
    project.accept(&[]).exits(0);
    project.run(&["pack", "--out=pack.zip"]).exits(0);
    for (file, mib, limit, command) in [
        (
            "results.jsonl",
            1024,
            "1 GiB",
            "check --results=results.jsonl",
        ),
        ("signers", 64, "64 MiB", "verify pack.zip --signers=signers"),
        ("snapshots/put.json", 4096, "4 GiB", "check"),
    ] {
        with_size(&project, file, (mib << 20) + 1);
        capped(&project, command)
            .exits(2)
            .says(file)
            .says(&format!("limit of {limit}"));
    }
}

#[test]
fn a_line_that_is_too_long_and_a_header_that_is_too_low() {
    let project = Project::with_spec(FROM_FILE);
    let note = "x".repeat(16 << 20);
    project.write(
        "specs/book.csv",
        format!("spot,put,note\n99,1.688,{note}\n"),
    );
    refused(&project, "16 MiB");
    for (titles, code) in [(1000, 0), (1001, 2)] {
        project.write(
            "specs/book.csv",
            "Title\n".repeat(titles) + "spot,put\n99,1.688\n",
        );
        capped(&project, "check").exits(code);
    }
}

#[test]
fn too_many_rows() {
    let project = Project::with_spec(FROM_FILE);
    project.write(
        "specs/book.csv",
        "spot,put\n".to_owned() + &"9,1\n".repeat(10_000_001),
    );
    refused(&project, "10 million");
}

#[test]
fn yaml_alias_bombs() {
    let layer = |n: usize| {
        format!(
            "  a{n}: &a{n} [{}]\n",
            vec![format!("*a{}", n - 1); 9].join(", ")
        )
    };
    let layers: String = (1..12).map(layer).collect();
    refused(
        &Project::with_spec(&format!("params:\n  a0: &a0 1\n{layers}")),
        "20 million",
    );
    let (long, aliases) = ("x".repeat(1 << 20), vec!["*a"; 300].join(", "));
    refused(
        &Project::with_spec(&format!("params: {{a: &a {long}, b: [{aliases}]}}")),
        "256 MiB",
    );
}

#[test]
fn deep_yaml() {
    for depth in [101, 1_000_000] {
        let nested = "[".repeat(depth) + &"]".repeat(depth);
        refused(
            &Project::with_spec(&format!("inputs: {{spot: {nested}}}")),
            "100 levels",
        );
        refused(
            &Project::with_spec(&format!("params:\n  {}1", "- ".repeat(depth))),
            "100 levels",
        );
    }
}

#[test]
fn deep_and_exploding_expressions() {
    refused(
        &claim(&format!(
            "holds: {}put{} > 0",
            "(".repeat(100_000),
            ")".repeat(100_000)
        )),
        "100 levels",
    );
    refused(
        &claim(&format!("holds: put{} > 0", " + 1".repeat(100_000))),
        "100 levels",
    );
    refused(
        &claim(&format!("holds: max(put{}) > 0", ", 1".repeat(100_000))),
        "100000 terms",
    );
    let doubling: String = (1..60)
        .map(|n| format!(", a{n}: a{0} + a{0}", n - 1))
        .collect();
    refused(
        &claim(&format!("holds: a59 > 0\n    let: {{a0: put{doubling}}}")),
        "1000000 terms",
    );
    let chain: String = (1..5000).map(|n| format!(", a{n}: a{}", n - 1)).collect();
    refused(
        &claim(&format!("holds: a4999 > 0\n    let: {{a0: put{chain}}}")),
        "200 levels",
    );
}

#[test]
fn too_many_samples_points_or_columns() {
    refused(&claim("holds: put > 0\n    cases: 10000001"), "10 million");
    let sweep = claim("holds: max(put) > 0\n    sweep: {spot: {from: 1, to: 2, points: 1e12}}");
    capped(&sweep, "check").exits(2).says("1001 points");
    let values = format!("{:?}", Vec::from_iter(1..200));
    let grid = format!(
        "tables: {{t: {{across: {{spot: {values}, vol: {values}}}, expect: [put], rows: [[1]]}}}}"
    );
    capped(&Project::with_spec(&grid), "check")
        .exits(2)
        .says("16384 columns");
}

#[test]
fn zip_bombs_as_workbooks_and_as_packs() {
    let project = Project::with_spec(&FROM_FILE.replace("book.csv", "../bomb.zip"));
    let many = "for n in range(100_001): out.writestr(str(n), '')";
    let vast = "for n in 'abc': out.writestr(n, '0'); out.getinfo(n).file_size = 3 << 30";
    for (fill, limit) in [(many, "100,000"), (vast, "8 GiB")] {
        zip(&project, fill);
        refused(&project, limit);
        capped(&project, "verify bomb.zip").exits(2).says(limit);
    }
    for (part, size, limit) in [
        ("sharedStrings", 1 << 30, "1 GiB"),
        ("styles", 32 << 20, "32 MiB"),
    ] {
        let name = format!("'xl/{part}.xml'");
        zip(
            &project,
            &format!("out.writestr({name}, '0'); out.getinfo({name}).file_size = {size} + 1"),
        );
        refused(&project, limit);
    }
}

#[test]
fn a_pricer_that_never_stops_talking() {
    let project = Project::with_spec("tables: {t: {expect: [put], rows: [[1.688]]}}");
    capped(&project, "check --pricer 'cat /dev/zero'")
        .exits(3)
        .says("64 MiB");
    let flood = capped(
        &project,
        "check --pricer 'sh -c \"yes noise | head -c 300000000 >&2\"'",
    );
    assert!(flood.exits(3).text().len() < 70_000);
}

#[test]
fn the_end_of_standard_error_is_kept_and_not_its_start() {
    let project = Project::with_spec(TABLE);
    let flood =
        "{ echo first; head -c 65536 /dev/zero | tr '\\0' x; echo; echo last; } >&2; exit 1";
    let command = project.pricer_between(flood, "");
    let run = capped(&project, &format!("check --pricer '{command}'")).exits(3);
    assert!(!run.says("stderr: last").text().contains("stderr: first"));
}

#[test]
fn a_pricer_that_never_exits() {
    let project = Project::with_spec(TABLE);
    let command = project.pricer_between("", "sleep 120");
    capped(&project, &format!("check --pricer '{command}'"))
        .exits(3)
        .says("did not exit within 10 s");
}

#[test]
fn too_many_jobs() {
    capped(&Project::with_spec(TABLE), "check --jobs 1025")
        .exits(2)
        .says("from 1 to 1024");
}
