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

const BASE: &str = "inputs: {spot: 99, strike: 100, maturity: 1, rate: 4%, carry: 0, vol: 0.03}";

/// The part of the page that has this id.
fn section<'a>(page: &'a str, id: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("id=\"{id}\"")).unwrap();
    rest.split_once("</section>").unwrap().0
}

fn sheet(project: &Project, name: &str) -> Vec<Vec<Data>> {
    let mut book: Xlsx<_> = calamine::open_workbook(project.path("report.xlsx")).unwrap();
    let range = book.worksheet_range(name).unwrap();
    range.rows().map(<[Data]>::to_vec).collect()
}

#[test]
fn page_one_gives_a_committee_what_it_decides_on() {
    let project = Project::with_spec(&format!(
        "{BASE}
validation:
  {{id: IR-012, tier: 1, use: Marks, next_review: 2099-12-01, sections: {{Scope: a.md, Opinion: b.md}}}}
tables:
  t: {{expect: [put], unit: {{put: bp}}, rows: [[17245]]}}
  r: {{origin: ours, expect: [put], rows: [[1.788]]}}
  p: {{reading: A year has 365 days., expect: [put], rows: [[1.688]]}}
findings:
  typo: {{kind: erratum, severity: low, checks: {{r/put: 1.688}}, reason: A slip. It is plain.}}
  break:
    {{kind: waiver, title: Puts are low., severity: high, checks: [t], up_to: 400, owner: Rates,
     expires: 2099-01-01, due: 2001-01-01, action: Mend it., reason: Known.}}"
    ));
    project.write("specs/a.md", "Vanilla options <b>only</b>.");
    project.write("specs/b.md", "# Opinion\n\nFit for **marks**.");
    let page = page(&project, &["--report", "report.xlsx"], 0);
    let mut rest = page_one(&page).split_once("<header").unwrap().1;
    for text in [
        "verdict grave",
        "Passed, with 1 high-severity finding",
        "1 passed on a stated reading",
        "Action overdue",
        "(IR-012), a tier 1 model. Its use: Marks.",
        "Fit for <strong>marks</strong>.",
        "1 of high severity and 1 of low.",
        "Puts are low.",
        "the pricer is wrong. 1 check, off by 364 bp (2.1% of the value).",
        ">Rates<",
        "2001-01-01",
        "A slip.",
        "the reference is wrong. 1 check, off by 0.0999",
        "falls due on 2099-12-01",
    ] {
        rest = rest.split_once(text).expect(text).1;
    }
    holds(section(&page, "v1-1"), &["&lt;b&gt;only"]);
    holds(
        section(&page, "agreement"),
        &["A year has 365 days.", "1 on a reading"],
    );
    holds(section(&page, "benchmarking"), &["1 erratum"]);
    let (inventory, findings) = (sheet(&project, "Inventory"), sheet(&project, "Findings"));
    assert!(inventory.len() == 2 && inventory[1][0] == "IR-012" && inventory[1][12] == 1.0);
    assert!(findings[1][13] == "Puts are low." && findings[1][14] == "high");
}

#[test]
fn a_book_is_told_by_its_gaps_its_worst_trades_and_its_totals() {
    let project = Project::with_spec(&format!(
        "{BASE}
tables:
  book:
    {{file: book.csv, key: trade, group: desk, given: [spot, paid], params: [paid], show: [call],
     variants: {{up: {{inputs: {{vol: 0.04}}}}}},
     holds: {{near: abs(put - paid) <= 0.5, rises: up.put > put, floor: put >= 0}},
     totals: {{net: abs(sum(put) - sum(paid)) <= 1}}}}"
    ));
    let rows =
        "trade,desk,spot,paid\nA/1,rates,99,1.688\n=B,credit,98,4.348\n007,credit,98,2.448\n";
    project.write("specs/book.csv", rows);
    let page = page(&project, &["--report", "report.xlsx"], 1);
    let outcomes = section(&page, "outcomes");
    holds(
        outcomes,
        &[
            "breaks in 1 of 3 rows",
            "put − paid",
            "<circle",
            "breaks in 2 of 3 totals",
        ],
    );
    let places = [
        ">=B<",
        ">007<",
        ">A&#x2f;1<",
        ">rates<",
        ">credit<",
        ">All rows<",
    ];
    assert!(places.map(|it| outcomes.find(it).expect(it)).is_sorted());
    holds(
        section(&page, "sensitivity"),
        &["book</a>: rises", "holds in all 3 rows"],
    );
    holds(section(&page, "laws"), &["book</a>: floor"]);
    holds(&page, &[">Rows</th>", ">Totals</th>"]);
    let book = sheet(&project, "1 book");
    assert!(book.len() == 4 && book[0][0] == "trade" && book[1][0] == "007");
    assert!(book[2][0] == "=B" && book[2][1] == "fail" && book[2][3] == 4.348);
    assert!(book[0][16] == "call" && matches!(book[2][16], Data::Float(_)));
}

#[test]
fn shown_values_are_a_line_along_one_input_and_a_heat_map_over_two() {
    let drawn = |table: &str| {
        let tables = format!(
            "tables: {{t: {{expect: [put], rows: [[1.688]]}}, s: {{show: [put], {table}}}}}"
        );
        let project = Project::with_spec(&format!("{BASE}\n{tables}"));
        project.write("specs/s.csv", "vol,spot\n0.1,90\n0.2,90\n0.1,95\n0.2,95\n");
        let page = page(&project, &[], 0);
        ["vol (%)</div>", "class=\"heat", "list compact values"]
            .map(|it| section(&page, "sensitivity").contains(it))
    };
    assert_eq!(
        drawn("given: [vol], rows: [[10%], [40%], [20%]]"),
        [true, false, false]
    );
    let grid = "given: [vol], across: {spot: [90, 95]}, rows: [[10%], [20%]]";
    assert_eq!(drawn(grid), [false, true, false]);
    assert_eq!(
        drawn("given: [vol, spot], file: s.csv"),
        [false, true, false]
    );
    let three = "given: [vol, spot, rate], rows: [[0.1, 90, 0], [0.2, 95, 0.1]]";
    assert_eq!(drawn(three), [false, false, true]);
}
