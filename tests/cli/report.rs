//! `check --report` for the HTML report and the workbook, from real runs.

use std::fs;

use calamine::{Data, Reader, Xlsx};

use crate::support::Project;

const SPEC: &str = "
inputs: {strike: 100, maturity: 1, rate: 4%, carry: 0, vol: 0.03}
tables:
  table-1:
    given: [spot]
    expect: [put, call]
    unit: {call: '%'}
    rows:
      - [99, 1.688, 72.7]
      - [98, 2.348, null]
properties:
  falls:
    over: {spot: {from: 80, to: 120}}
    decreasing: {put: spot}
untested:
  exhibit-2: The loan data was never published.
";

fn page(project: &Project, arguments: &[&str], code: i32) -> String {
    project
        .check(&[&["--report", "report.html"], arguments].concat())
        .exits(code);
    project.read("report.html")
}

#[track_caller]
fn holds(page: &str, texts: &[&str]) {
    for text in texts {
        assert!(page.contains(text), "no `{text}` in the report");
    }
}

fn page_one(page: &str) -> &str {
    page.split_once("</header>").unwrap().0
}

#[test]
fn a_table_sets_the_computed_value_beside_the_printed_one_in_its_unit() {
    let page = page(&Project::with_spec(SPEC), &[], 0);
    holds(
        page_one(&page),
        &[
            "✓ Passed",
            "Of 4 checks, 4 passed and none failed.",
            "exhibit-2",
        ],
    );
    holds(
        &page,
        &[
            ">1.688<",
            ">1.68810<",
            ">72.7<",
            ">72.732<",
            "<polyline",
            "Sign-off",
        ],
    );
}

#[test]
fn a_wrong_digit_is_on_page_one() {
    let project = Project::with_spec(&SPEC.replace("2.348", "2.384"));
    let page = page(&project, &[], 1);
    holds(page_one(&page), &["✗ Failed", "spot=98"]);
}

#[test]
fn a_filtered_run_says_so_on_page_one() {
    let page = page(&Project::with_spec(SPEC), &["--only", "*falls"], 0);
    holds(
        page_one(&page),
        &["Passed in part", "Only checks that match *falls were run"],
    );
    assert!(!page.contains("1.688"));
}

#[test]
fn drift_is_shown_with_who_accepted_the_snapshot() {
    let project = Project::with_spec(SPEC);
    project.accept(&[]).exits(0);
    project.edit("specs/put.yaml", "rate: 4%", "rate: 4.0001%");
    holds(
        &page(&project, &[], 1),
        &["Value, worst first", "<td>tester</td>"],
    );
}

#[test]
fn a_pricer_that_crashes_still_leaves_a_report() {
    let project = Project::with_spec(SPEC);
    let page = page(
        &project,
        &["--pricer", "sh -c 'echo \"<no licence>\" >&2; exit 4'"],
        3,
    );
    holds(page_one(&page), &["Not completed: the pricer failed"]);
    holds(&page, &["&lt;no licence&gt;", "no answer"]);
}

#[test]
fn the_same_run_gives_the_same_bytes() {
    let project = Project::with_spec(SPEC);
    let written = |jobs| {
        project
            .check(&["--jobs", jobs, "--report", "r.html", "--report", "r.xlsx"])
            .exits(0);
        ["r.html", "r.xlsx"].map(|name| fs::read(project.path(name)).unwrap())
    };
    assert!(written("1") == written("3"));
}

#[test]
fn the_workbook_holds_a_cell_as_numbers_in_its_printed_unit() {
    let project = Project::with_spec(SPEC);
    project.check(&["--report", "report.XLSX"]).exits(0);
    let mut book: Xlsx<_> = calamine::open_workbook(project.path("report.XLSX")).unwrap();
    assert_eq!(book.sheet_names(), ["Summary", "Checks", "Findings"]);
    let checks = book.worksheet_range("Checks").unwrap();
    let row = checks
        .rows()
        .find(|row| row[0] == "put/table-1/spot=99/call")
        .unwrap();
    assert!(row[1] == "pass" && row[2] == 72.7);
    assert!(matches!(row[3], Data::Float(computed) if (computed - 72.7).abs() < 0.1));
}

fn committed() -> (Project, String) {
    let project = Project::with_spec(SPEC);
    let hash = project.write("notes.txt", "a").commit();
    (project, hash)
}

#[test]
fn the_report_names_the_commit_and_whether_the_files_differ_from_it() {
    let (project, hash) = committed();
    let [clean, dirty] =
        ["clean", "with uncommitted changes"].map(|state| format!("{hash}, {state}"));
    // The first report, which is untracked, does not spoil the second.
    holds(&page(&project, &[], 0), &[&clean]);
    holds(&page(&project, &[], 0), &[&clean]);
    assert!(
        project
            .check(&["--format", "json"])
            .json()
            .get("provenance")
            .is_none()
    );

    project.write("notes.txt", "b");
    holds(&page(&project, &[], 0), &[&dirty]);
    project.write("notes.txt", "a");
    holds(&page(&project, &[], 0), &[&clean]);
    project.accept(&[]).exits(0);
    holds(&page(&project, &[], 0), &[&dirty]);
}

#[test]
fn asking_for_the_commit_runs_no_command_that_the_repository_names() {
    let (project, hash) = committed();
    project
        .shell(
            "git config core.fsmonitor 'touch ran' && git config filter.x.clean 'touch ran; cat'",
        )
        .exits(0);
    project
        .write(".gitattributes", "* filter=x")
        .write("notes.txt", "b");
    holds(&page(&project, &[], 0), &[&hash]);
    assert!(!project.path("ran").exists());
    project.shell("git status").exits(0);
    assert!(project.path("ran").exists());
}
