//! A file's own headings, its dates, and tables that are pasted into a spec.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::{Outcome, Project};

/// Checks a table on a file, against a pricer that gives its date `x` back as `y`.
fn check(file: impl AsRef<[u8]>, keys: &str) -> Outcome {
    let project = Project::new();
    let spec = format!(
        "format: 1\nmodel: m\nmodels: {{m: {{inputs: {{x: date}}, outputs: [y]}}}}\n\
         tables: {{t: {{given: [x], expect: [y], file: t, {keys}}}}}"
    );
    let pricer = "import json, sys\nfor it in map(json.loads, sys.stdin):\n \
                  print(json.dumps({'id': it['id'], 'outputs': {'y': it['inputs']['x']}}), flush=True)";
    project.write("specs/s.yaml", spec).write("specs/t", file);
    project.write("pricer.py", pricer);
    project.check(&["--pricer", "python3 pricer.py"])
}

#[test]
fn a_column_settles_the_order_of_day_and_month() {
    for (rows, keys) in [
        ("01/06/2035,2035-06-01\n15/03/2029,2029-03-15", ""),
        ("06/01/2035,2035-06-01\n03/15/2029,2029-03-15", ""),
        ("01.06.2035,1 June 2035\n20290315,15.03.2029", "dates: dmy"),
        ("6/1/35,2035-06-01\n15-Mar-29,2029-03-15", "dates: mdy"),
    ] {
        let outcome = check(format!("x,y\n{rows}"), keys).exits(0);
        assert_eq!(outcome.says("2 pass").stderr, "");
    }
    check("x,y\n01/06/2035,2035-01-06", "dates: dmy").exits(1);
}

#[test]
fn a_date_is_never_guessed() {
    for (rows, keys, message) in [
        (
            "01/06/2035,2035-06-01",
            "",
            "may be 2035-06-01 or 2035-01-06",
        ),
        ("15/03/29,2029-03-15", "", "may start or end with its year"),
        ("15/03/2029,-\n03/16/2029,-", "", "`15/03/2029` in row 2"),
        ("03/16/2029,2029-03-16", "dates: dmy", "as `dates` has it"),
        ("30/02/2029,2029-03-02", "", "must be a date"),
        (
            "2029-03-15,1.5\n2029-03-16,2029-05-01",
            "",
            "but this is a date",
        ),
    ] {
        check(format!("x,y\n{rows}"), keys).exits(2).says(message);
    }
}

#[test]
fn a_century_or_a_serial_number_in_text_is_warned_of() {
    for (typed, day) in [("30-Jun-75", "1975-06-30"), ("46203", "2026-06-30")] {
        let outcome = check(format!("x,y\n{typed},{day}"), "").exits(0);
        outcome.says(&format!("`{typed}` is read as {day}"));
    }
}

#[test]
fn a_workbook_holds_dates_as_dates_serials_or_text() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let (date, format) = (
        ExcelDateTime::from_ymd(2026, 7, 1).unwrap(),
        Format::new().set_num_format("m/d/yy"),
    );
    sheet
        .write_column(
            0,
            1,
            ["y", "2026-07-01", "2026-06-30", "2026-07-02", "2026-07-13"],
        )
        .unwrap();
    sheet.write(0, 0, "x").unwrap();
    sheet.write_with_format(1, 0, &date, &format).unwrap();
    sheet.write_column(2, 0, [46_203, 20_260_702]).unwrap();
    sheet.write(4, 0, "13/07/2026").unwrap();
    assert_eq!(
        check(book.save_to_buffer().unwrap(), "")
            .exits(0)
            .says("4 pass")
            .stderr,
        ""
    );
}

#[test]
fn columns_gives_the_files_headings() {
    let file = "Maturity (UTC),x,Paid\n15/03/2029,other,15 Mar 2029";
    check(file, "columns: {x: maturity (utc), y: Paid}").exits(0);
    check(file, "columns: {Paid: y}")
        .exits(2)
        .says("our name first");
    check(file, "columns: {y: Payd}")
        .exits(2)
        .says("did you mean `Paid`");
}

fn with_pasted(text: &str) -> Project {
    let rows: String = text.lines().map(|line| format!("      {line}\n")).collect();
    Project::with_spec(&format!(
        "tables:\n  t:\n    given: [spot]\n    expect: [put, call]\n    rows: |\n{rows}"
    ))
}

#[test]
fn a_pasted_table_keeps_its_digits_and_its_lines() {
    for text in [
        "S Put Call\n99 1.688 0.727\n\n98\t2.348\t0.426",
        "| Spot | Put | Call |\n|--:|--:|--:|\n| 99 | 1.688 | 0.727 |\n| 98 | **2.348** | 0.426 |",
        "\\toprule\n$S$ & Put & Call \\\\\n99 & 1.688 & 0.727 \\\\ \\hline\n98 & $2.348$ & 0.426 \\\\",
    ] {
        with_pasted(text).check(&[]).exits(0).says("4 pass");
        let run = with_pasted(&text.replace("2.348", "2.3400")).check(&["--format=json"]);
        let check = run.exits(1).find("put/t/spot=98/put");
        assert_eq!(
            (&check["tolerance"], &check["line"]),
            (&0.0001.into(), &11.into())
        );
    }
}

#[test]
fn no_pasted_row_is_dropped_in_silence() {
    for (text, message) in [
        ("99 1.688\n98 2.348 0.426", "the row has 2 cells"),
        ("99 1.6B8 0.7Z7\n98 2.348 0.426", "`1.6B8` is not a number"),
        ("98 2.348 0.426\nSpot Put Call", "must be a number"),
        ("Spot Put Call", "no expected value"),
    ] {
        with_pasted(text).check(&[]).exits(2).says(message);
    }
}

/// A book of a pricer that gives `outputs`, where `x` is declared as `role`.
fn book(role: &str, table: &str, outputs: &str) -> Project {
    let project = Project::new();
    let models = format!("{{m: {{inputs: {{x: {role}, z: amount}}, outputs: [y]}}}}");
    let spec = format!("format: 1\nmodel: m\nmodels: {models}\ninputs: {{z: 0}}\ntables:\n t:\n");
    let pricer = format!(
        "import json, sys\nfor it in map(json.loads, sys.stdin):\n x = it['inputs']['x']\n \
         print(json.dumps({{'id': it['id'], 'outputs': {outputs}}}), flush=True)"
    );
    project.write("specs/s.yaml", spec + table);
    project.write("pricer.py", pricer);
    project
}

const PRICER: &str = "--pricer=python3 pricer.py";

#[test]
fn a_pasted_row_of_words_is_not_lost_as_headings() {
    let table = "  key: k\n  given: [x]\n  holds: {a: y > 0}\n  rows: |\n   A call\n   B put\n";
    let project = book("text", table, "{'y': -1 if x == 'call' else 1}");
    project.check(&[PRICER]).exits(1).says("1 pass, 1 fail");
}

#[test]
fn pasted_headings_in_another_order_are_refused() {
    let table = "  given: [x, z]\n  expect: [y]\n  rows: |\n   z x y\n   1 2 1.0\n";
    let outcome = book("amount", table, "{'y': x}").check(&[PRICER]).exits(2);
    outcome.says("the column headed `z` would be read as `x`");
}

#[test]
fn a_row_of_totals_is_no_trade() {
    let table = "  key: k\n  given: [x]\n  totals: {a: sum(y) >= 5}\n  file: t.csv\n";
    let project = book("amount", table, "{'y': x}");
    project.write("specs/t.csv", "k,x\nA,1\nB,2\nTotal,3\n");
    project.check(&[PRICER]).exits(2).says("labelled `Total`");
}

#[test]
fn an_empty_list_does_not_equal_a_number() {
    let table = "  key: k\n  given: [x]\n  holds: {a: y ~= x}\n  rows: [[A, 1], [B, 2]]\n";
    let project = book("amount", table, "{'y': [] if x == 2 else x}");
    project.check(&[PRICER]).exits(1).says("the other is empty");
}

#[test]
fn a_sheet_of_results_holds_dates_as_a_spreadsheet_saves_them() {
    let table = "  given: [x]\n  expect: [y]\n  rows: [[2026-02-01, 2026-02-24]]\n";
    let project = book("date", table, "{}");
    let cases = project.run(&["cases", "--format=csv"]).exits(0).stdout;
    let (header, row) = cases.trim().split_once('\n').unwrap();
    for (x, y, code) in [
        ("2026-02-01", "2026-02-24", 0),
        ("2/1/2026", "2/24/2026", 0),
        ("2026-02-01", "2026-02-25", 1),
        ("2/2/2026", "2/24/2026", 2),
    ] {
        let row = row.replace("2026-02-01", x);
        project.write("r.csv", format!("{},y\n{row},{y}\n", header.trim()));
        project.check(&["--results=r.csv"]).exits(code);
    }
}

#[test]
fn one_claims_undefined_formula_hides_nothing_from_the_others() {
    let project = book("amount", "", "{'y': x or 1e9}");
    let property = "properties:\n p: {cases: 8, search: 100, over: {x: {from: -1, to: 2.3}}, \
                    holds: [y ~= x, y / x <= 2]}";
    project.edit("specs/s.yaml", "tables:\n t:", property);
    project.check(&[PRICER]).exits(1).says("x=0");
}
