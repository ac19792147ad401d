//! Whatever goes wrong while writing, nothing is lost.

use crate::support::{Outcome, Project, assert_stored};

const SNAPSHOT: &str = "snapshots/put.json";
const SPEC: &str = "
tables:
  first: {given: [spot], expect: [put], rows: [[99, 1.688], [98, 2.348]]}
  second: {given: [spot], expect: [call], rows: [[99, 0.727]]}
";
const NUDGED: &str = "{'put': round(put * 1.000001, 10), 'call': round(call * 1.00001, 10)}";

/// A project whose snapshot has been accepted, and that snapshot.
fn accepted() -> (Project, String) {
    let project = Project::with_spec(SPEC);
    project.accept(&[]).exits(0).snapshot("accept-first");
    let snapshot = project.read(SNAPSHOT);
    (project, snapshot)
}

#[test]
fn a_snapshot_has_one_value_to_a_line_and_says_who_and_why() {
    let (project, snapshot) = accepted();
    assert_stored("snapshot-file", &snapshot);
    project.accept(&[]).exits(0).snapshot("accept-nothing");
    assert_eq!(project.read(SNAPSHOT), snapshot);
    project
        .run(&["accept", "--reason", " "])
        .exits(2)
        .snapshot("accept-blank-reason");
}

#[test]
fn accepting_a_part_keeps_the_other_values() {
    let (project, before) = accepted();
    let pricer = project.pricer(NUDGED);
    project
        .accept(&["--pricer", pricer, "--only", "put/second"])
        .exits(0)
        .snapshot("accept-only");
    let lines = |text: &str, table: &str| -> Vec<String> {
        text.lines()
            .filter(|line| line.contains(table))
            .map(str::to_owned)
            .collect()
    };
    let after = project.read(SNAPSHOT);
    assert_eq!(lines(&after, "first/"), lines(&before, "first/"));
    assert_ne!(lines(&after, "second/"), lines(&before, "second/"));
}

#[test]
fn up_to_accepts_all_of_the_drift_or_none() {
    let (project, before) = accepted();
    let pricer = project.pricer(NUDGED);
    project
        .accept(&["--pricer", pricer, "--up-to", "5e-6"])
        .exits(1)
        .snapshot("accept-too-far");
    assert_eq!(project.read(SNAPSHOT), before);
    project
        .accept(&["--pricer", pricer, "--up-to", "2e-5"])
        .exits(0);
    project.check(&["--pricer", pricer, "--locked"]).exits(0);
}

#[test]
fn nan_or_a_pricers_error_writes_nothing() {
    let (project, before) = accepted();
    let pricer = project.pricer("{'put': put * 1.000001, 'call': math.nan}");
    project
        .accept(&["--pricer", pricer])
        .exits(1)
        .snapshot("accept-nan");
    project
        .accept(&["--pricer", project.pricer("{'put': put * 1.000001}")])
        .exits(3)
        .snapshot("accept-error");
    assert_eq!(project.read(SNAPSHOT), before);
}

#[test]
fn a_damaged_snapshot_is_refused_and_left_as_it_is() {
    let (project, whole) = accepted();
    let conflicted = whole.replace(
        "  \"values\": {\n",
        "  \"values\": {\n<<<<<<< HEAD\n=======\n>>>>>>> other\n",
    );
    for (name, damaged) in [
        ("snapshot-truncated", &whole[..whole.len() - 20]),
        ("snapshot-conflicted", &conflicted),
        (
            "snapshot-repeated-key",
            &whole.replace("spot=98", "spot=99"),
        ),
        (
            "snapshot-later-format",
            &whole.replace("\"format\": 1", "\"format\": 2"),
        ),
    ] {
        project
            .write(SNAPSHOT, damaged)
            .check(&[])
            .exits(2)
            .snapshot(name);
        project.accept(&[]).exits(2);
        assert_eq!(project.read(SNAPSHOT), damaged);
    }
}

#[cfg(unix)]
#[test]
fn a_second_accept_at_the_same_time_is_refused() {
    let (project, _) = accepted();
    let other = std::fs::File::open(project.path("snapshots")).unwrap();
    other.lock().unwrap();
    project.accept(&[]).exits(2).snapshot("accept-concurrent");
}

/// A limit on file size stands in for a full disk: the write fails, or its signal kills.
#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_leaves_the_old_snapshot_whole() {
    let (project, before) = accepted();
    project.edit("specs/put.yaml", "[98, 2.348]", "[98, 2.348], [97, 3.112]");
    let accept = "ulimit -f 0; exec tieout accept --reason more";
    project
        .shell(&format!("trap '' XFSZ; {accept}"))
        .exits(2)
        .snapshot("accept-full-disk");
    assert_eq!(
        std::fs::read_dir(project.path("snapshots"))
            .unwrap()
            .count(),
        1
    );
    project.shell(accept).exits(-1);
    assert_eq!(project.read(SNAPSHOT), before);
    project.accept(&[]).exits(0).says("1 added");
}

#[test]
fn a_report_never_overwrites_an_input() {
    let (project, before) = accepted();
    project
        .check(&["--report", "specs/../snapshots/put.json"])
        .exits(2)
        .snapshot("report-over-input");
    assert_eq!(project.read(SNAPSHOT), before);
    project
        .check(&["--report", "report.doc"])
        .exits(2)
        .snapshot("report-unknown-format");
}

#[test]
fn init_replaces_no_file() {
    let project = Project::new();
    project.write("demo/specs/spec.schema.json", "mine");
    project
        .run(&["init", "demo"])
        .exits(2)
        .snapshot("init-over-file");
    assert_eq!(project.read("demo/specs/spec.schema.json"), "mine");
    assert!(!project.path("demo/snapshots").exists());
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_changes_no_exit_code_and_a_full_one_is_reported() {
    let rows: Vec<String> = (1..2000).map(|spot| format!("[{spot}, 1.000]")).collect();
    let project = Project::with_spec(&format!(
        "tables: {{t: {{given: [spot], expect: [put], rows: [{}]}}}}",
        rows.join(", ")
    ));
    let piped = project.shell("{ tieout check --format json; echo \"code $?\" >&2; } | head -c 1");
    assert_eq!((&*piped.stdout, &*piped.stderr), ("{", "code 1\n"));
    if std::path::Path::new("/dev/full").exists() {
        project
            .shell("tieout check > /dev/full")
            .exits(2)
            .snapshot("output-full");
    }
}

/// The reader has gone before the command starts, so that a short output meets the closed pipe too.
#[cfg(unix)]
#[test]
fn no_command_minds_a_closed_pipe() {
    let project = Project::with_spec(SPEC);
    project.check(&["--report=a.json"]).exits(0);
    project.run(&["cases", "--out=cases.jsonl"]).exits(0);
    for line in [
        "check",
        "accept --by tester --reason test",
        "cases",
        "cases --format=csv",
        "price black",
        "price --stdin < cases.jsonl",
        "models",
        "models black",
        "schema",
        "completions bash",
        "help check",
        "init demo",
        "power",
        "pack --out pack.zip",
        "verify pack.zip",
        "diff a.json pack.zip",
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut shell = project.command("sh");
        shell.args(["-c", &format!("tieout {line}")]).stdout(closed);
        let run = Outcome::of(&mut shell);
        assert_eq!((run.code, &*run.stderr), (0, ""), "{line}");
    }
}
