//! Specs and data files as people really type and save them.
//!
//! A file that is read must give exactly the checks of the clean one.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use serde_json::Value;

use crate::support::{Project, assert_stored};

const HEAD: &str = "\
format: 1
title: Café figures
model: black
inputs: {strike: 100, maturity: 1, rate: 4%, carry: 0}
tables:
  book:
    given: [spot, vol]
    expect: [put]
";
const ROWS: &str = "    rows:\n      - [99, 0.03, 1.688]\n      - [98, 0.03, 2.348]\n";
const CSV: &str = "spot,vol,put\n99,0.03,1.688\n98,0.03,2.348\n";
const FIRST: &str = "put/book/spot=99,vol=0.03/put";

fn with_yaml(spec: impl AsRef<[u8]>) -> Project {
    let project = Project::new();
    project.write("specs/put.yaml", spec);
    project
}

fn with_row(row: &str) -> Project {
    with_yaml(format!(
        "{HEAD}    rows:\n      - [98, 0.03, 2.348]\n      - {row}\n"
    ))
}

fn with_file(name: &str, content: impl AsRef<[u8]>, keys: &str) -> Project {
    let project = with_yaml(format!("{HEAD}    file: {name}\n    {keys}\n"));
    project.write(&format!("specs/{name}"), content);
    project
}

fn with_csv(content: impl AsRef<[u8]>) -> Project {
    with_file("book.csv", content, "")
}

/// A workbook whose sheets each hold the clean table under a title, changed by `edit`.
fn with_workbook(sheets: &[&str], keys: &str, edit: impl Fn(&mut Worksheet)) -> Project {
    let mut book = Workbook::new();
    for name in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        sheet.write(0, 0, "Table 1").unwrap();
        sheet.write_row(2, 0, ["Spot", "Vol", " Put "]).unwrap();
        sheet
            .write_row_matrix(3, 0, [[99.0, 0.03, 1.688], [98.0, 0.03, 2.348]])
            .unwrap();
        edit(sheet);
    }
    with_file("book.xlsx", book.save_to_buffer().unwrap(), keys)
}

fn with_sheet(edit: impl Fn(&mut Worksheet)) -> Project {
    with_workbook(&["Puts"], "", edit)
}

fn format(code: &str) -> Format {
    Format::new().set_num_format(code)
}

/// What each check asked and found, apart from where it was typed. Nothing may be warned of.
#[track_caller]
fn checks(project: &Project) -> Vec<[Value; 6]> {
    let outcome = project.check(&["--format", "json"]).exits(0);
    assert_eq!(outcome.stderr, "");
    let keys = ["id", "verdict", "inputs", "target", "actual", "tolerance"];
    let checks = outcome.json()["checks"].as_array().unwrap().clone();
    checks
        .iter()
        .map(|check| keys.map(|key| check[key].clone()))
        .collect()
}

fn assert_read<'a>(projects: impl IntoIterator<Item = (&'a str, Project)>) {
    let clean = checks(&with_yaml(format!("{HEAD}{ROWS}")));
    for (name, project) in projects {
        assert_eq!(checks(&project), clean, "{name}");
    }
}

/// Each must exit 2; the messages are stored together.
fn assert_refused<'a>(name: &str, projects: impl IntoIterator<Item = (&'a str, Project)>) {
    let message = |(case, project): (&str, Project)| {
        format!("# {case:?}\n{}\n", project.check(&[]).exits(2).text())
    };
    assert_stored(name, &projects.into_iter().map(message).collect::<String>());
}

fn encodings(text: &str) -> [(&'static str, Vec<u8>); 7] {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    [
        ("BOM", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without BOM", utf16(text, u16::to_le_bytes)),
        (
            "Windows-1252",
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
    ]
}

#[test]
fn every_usual_encoding_is_read() {
    assert_read(encodings(&format!("{HEAD}{ROWS}")).map(|(name, bytes)| (name, with_yaml(bytes))));
    assert_read(encodings(&format!("Café\n{CSV}")).map(|(name, bytes)| (name, with_csv(bytes))));
}

#[test]
fn an_extension_in_capitals_is_read() {
    let project = Project::new();
    project.write("specs/put.YML", format!("{HEAD}{ROWS}"));
    assert_read([(".YML", project), (".CSV", with_file("BOOK.CSV", CSV, ""))]);
}

#[test]
fn typeset_text_and_other_spellings_of_a_number_are_read() {
    for (plain, typeset) in [
        ("0.03", ".03"),
        ("0.03", "3e-2"),
        ("0.03", "3e−2"),
        ("0.03", "3 %"),
        ("0.03", "3\u{a0}%"),
        ("99", "\u{a0}99\u{a0}"),
    ] {
        let spec = with_yaml(HEAD.to_owned() + &ROWS.replace(plain, typeset));
        assert_read([
            (typeset, spec),
            (typeset, with_csv(CSV.replace(plain, typeset))),
        ]);
    }
    let plain = with_row("[99, 0.03, 1.688]");
    let typeset = with_row("[99, 0.03, 1.688]");
    for (project, carry) in [(&plain, "carry: -0.000001"), (&typeset, "carry: −1e-6")] {
        project.edit("specs/put.yaml", "carry: 0", carry);
    }
    assert_eq!(checks(&typeset), checks(&plain));
    let ligature = with_csv(CSV);
    ligature.edit("specs/put.yaml", "file:", "ﬁle:");
    let indented = with_yaml(format!("{HEAD}{ROWS}").replace(' ', "\u{a0}"));
    assert_read([("ligature", ligature), ("no-break indentation", indented)]);
}

#[test]
fn a_typeset_minus_makes_an_expected_value_negative() {
    for project in [
        with_row("[99, 0.03, −1.5]"),
        with_csv(CSV.replace("1.688", "−1.5")),
    ] {
        let run = project.check(&["--format=json"]).exits(1);
        assert_eq!(run.find(FIRST)["target"], -1.5);
    }
}

#[test]
fn separators_titles_blank_rows_and_untidy_headers_are_read() {
    let semicolons = CSV.replace(',', ";").replace('.', ",");
    let texts = [
        format!("sep=;\n{semicolons}"),
        semicolons,
        CSV.replace(',', "\t"),
        format!(
            "Table 1: puts, by spot\n\n{}",
            CSV.replace('\n', "\n\n,,\n")
        ),
        CSV.replace("spot,vol,put", "SPOT,Vol, Put "),
        "put,trade,vol,spot\n1.688,'=a,0.03,99\n2.348,\"b, c\",0.03,98".to_owned(),
    ];
    assert_read(texts.iter().map(|text| (&**text, with_csv(text))));
    assert_read([("xlsx", with_sheet(|_| {}))]);
}

#[test]
fn an_unsettled_decimal_mark_is_asked_for() {
    let (points, commas) = (
        "spot;vol;put\n99;3%;1.688\n98;3%;2.348",
        "spot,vol,put\n99,3%,\"1,688\"\n98,3%,\"2,348\"",
    );
    let mixed = "spot;vol;put\n99;0,03;1,688\n98;0.03;2,348";
    let typed = ("[99, 0.03, '1,688']", with_row("[99, 0.03, '1,688']"));
    let files = [points, commas, mixed].map(|text| (text, with_csv(text)));
    assert_refused("ordinary-decimal-mark", files.into_iter().chain([typed]));
    assert_read([
        (points, with_file("book.csv", points, "decimal: point")),
        (commas, with_file("book.csv", commas, "decimal: comma")),
    ]);
}

#[test]
fn ragged_rows_and_tab_indentation_are_refused() {
    let typed =
        ["[99, 0.03, 1,688]", "[99, 0.03 1.688]", "[99, 0.03]"].map(|row| (row, with_row(row)));
    let saved = ["99,0.03,1,688", "99,0.03", "99,0.03,\"1.688\n97,0.03,3.123"];
    let saved = saved.map(|row| (row, with_csv(format!("{CSV}{row}\n"))));
    let tabs = with_yaml(HEAD.to_owned() + &ROWS.replace("      -", "\t-"));
    assert_refused(
        "ordinary-ragged",
        typed.into_iter().chain(saved).chain([("tabs", tabs)]),
    );
}

#[test]
fn a_doubtful_number_is_never_guessed_at() {
    let doubtful = ["1.688*", "1.6O8", "(0.02)", "#N/A", "2024-01-31"];
    let typed = doubtful.map(|text| (text, with_row(&format!("[99, 0.03, '{text}']"))));
    assert_refused("ordinary-doubtful-yaml", typed);
    with_row("[Total, 0.06, 4.036]")
        .check(&[])
        .exits(2)
        .says("`Total`");
    let saved = doubtful.map(|text| (text, with_csv(CSV.replace("1.688", text))));
    let totals = [
        "spot,vol,put\n99,0.03,1.688\nTotal,,1.688",
        "trade,spot,vol,put\nA,99,0.03,1.688\nB,98,0.03,2.348\nTotal,197,0.06,4.036",
    ];
    let totals = totals.map(|text| (text, with_csv(text)));
    assert_refused("ordinary-doubtful-csv", saved.into_iter().chain(totals));
    let date = ExcelDateTime::from_ymd(2024, 1, 31).unwrap();
    let error = || Formula::new("NA()").set_result("#N/A");
    assert_refused(
        "ordinary-doubtful-xlsx",
        [
            (
                "date",
                with_sheet(|s| drop(s.write_with_format(3, 2, &date, &format("d-mmm")))),
            ),
            ("error", with_sheet(|s| drop(s.write(3, 2, error())))),
            ("total", with_sheet(|s| drop(s.write(5, 0, "Total")))),
        ],
    );
}

#[test]
fn a_percent_in_a_percent_column_is_scaled_once() {
    let unit = "unit: {vol: '%'}";
    let rows = ROWS.replacen("0.03", "3%", 1).replace("0.03", "3");
    let csv = CSV.replacen("0.03", "3%", 1).replace("0.03", "3");
    let workbook = with_workbook(&["Puts"], unit, |sheet| {
        sheet.write_with_format(3, 1, 0.03, &format("0%")).unwrap();
        sheet.write(4, 1, 3).unwrap();
    });
    assert_read([
        ("yaml", with_yaml(format!("{HEAD}    {unit}\n{rows}"))),
        ("csv", with_file("book.csv", csv, unit)),
        ("xlsx", workbook),
    ]);
}

#[test]
fn what_is_missing_or_stands_twice_is_refused() {
    assert_refused(
        "ordinary-missing",
        [
            ("blank input", with_row("[null, 0.03, 1.688]")),
            ("blank input", with_csv(CSV.replace("99", ""))),
            ("blank input", with_sheet(|s| _ = s.clear_cell(3, 0))),
            ("missing column", with_csv(CSV.replace("put", "puts"))),
            (
                "missing column",
                with_sheet(|s| drop(s.write(2, 1, "Vol (%)"))),
            ),
            (
                "repeated column",
                with_csv("spot,vol,put,Put\n99,0.03,1.688,1.7"),
            ),
            (
                "repeated column",
                with_sheet(|s| drop(s.write(2, 27, "put"))),
            ),
            ("no header", with_csv("99,0.03,1.688")),
            ("no rows", with_csv("spot,vol,put\n")),
            ("empty file", with_csv("")),
            ("several sheets", with_workbook(&["Old", "New"], "", |_| {})),
            (
                "unknown sheet",
                with_workbook(&["Puts"], "sheet: Put", |_| {}),
            ),
            (
                "uncached formula",
                with_sheet(|s| drop(s.write(3, 2, Formula::new("A4/58")))),
            ),
            (
                "old workbook",
                with_file("book.xls", b"\xd0\xcf\x11\xe0\0", ""),
            ),
        ],
    );
    assert_read([(
        "sheet",
        with_workbook(&["Old", "New"], "sheet: New", |_| {}),
    )]);
}

#[test]
fn a_blank_or_a_dash_is_counted_as_unchecked() {
    for project in [
        with_row("[99, 0.03, null]"),
        with_row("[99, 0.03, '-']"),
        with_row("[99, 0.03, —]"),
        with_csv(CSV.replace("1.688", "")),
        with_csv(CSV.replace("1.688", "–")),
        with_csv(CSV.replace("1.688", "−")),
        with_sheet(|sheet| _ = sheet.clear_cell(3, 2)),
    ] {
        let outcome = project.check(&[]).exits(0);
        outcome
            .says("No expected value in 1 cell")
            .says("PASS: 1 pass");
    }
}

#[test]
fn an_xlsx_format_sets_the_tolerance_and_general_takes_the_finest_digit() {
    for (number, code, expected, tolerance, verdict) in [
        (1.7, "0.000", "1.700", 0.001, "fail"),
        (1.7, "General", "1.7", 0.001, "fail"),
        (1.688_49, "0.000", "1.688", 0.001, "pass"),
        (1.7, "0.0", "1.7", 0.1, "pass"),
    ] {
        let project = with_sheet(|s| drop(s.write_with_format(3, 2, number, &format(code))));
        let check = project.check(&["--format", "json"]).find(FIRST);
        assert_eq!(check["expected"], expected);
        assert_eq!(check["tolerance"], tolerance);
        assert_eq!(check["verdict"], verdict);
        assert_eq!(
            (&check["file"], &check["line"]),
            (&"specs/book.xlsx".into(), &4.into())
        );
    }
}

#[test]
fn an_xlsx_format_does_not_round_an_input() {
    assert_read([(
        "0.0",
        with_sheet(|s| drop(s.write_with_format(3, 1, 0.03, &format("0.0")))),
    )]);
}

#[test]
fn dropped_zeros_and_dropped_comments_are_warned_of() {
    let zeros = with_csv(CSV.replace("1.688", "1.7"));
    assert_stored("ordinary-dropped-zeros", &zeros.check(&[]).exits(0).stderr);
    let comment = with_yaml(format!("{HEAD}{ROWS}untested:\n  figure-1: see #12\n"));
    assert_stored(
        "ordinary-dropped-comment",
        &comment.check(&[]).exits(0).stderr,
    );
    let finding = "findings:\n  F:\n    kind: erratum\n    checks: {'*spot=99*': 1.688}";
    let misprinted = ROWS.replace("1.688", "1.886");
    with_yaml(format!(
        "{HEAD}{misprinted}{finding}\n    reason: see #12\n"
    ))
    .check(&[])
    .exits(0)
    .says("in quotes");
}

#[test]
fn an_empty_spec_is_refused() {
    for text in ["", "# To do\n"] {
        with_yaml(text).check(&[]).exits(2).says("specs/put.yaml");
    }
}

#[test]
fn a_spec_saved_as_text_is_not_passed_over() {
    let project = with_yaml(format!("{HEAD}{ROWS}"));
    project.write("specs/call.yaml.txt", HEAD);
    project.check(&[]).exits(2).snapshot("ordinary-yaml-txt");
}

#[test]
fn a_misspelt_extension_is_not_passed_over() {
    for (extension, code) in [
        ("ymal", 2),
        ("yam", 2),
        ("YLM", 2),
        ("xml", 0),
        ("yaml~", 0),
        ("py", 0),
    ] {
        let project = with_yaml(format!("{HEAD}{ROWS}"));
        project.write(&format!("specs/call.{extension}"), HEAD);
        let outcome = project.check(&[]).exits(code);
        assert_eq!(
            outcome.stderr.contains("rename it to specs/call.yaml"),
            code == 2
        );
    }
}

#[test]
fn a_folder_may_be_named_after_the_one_inside_it() {
    let project = Project::new();
    project.write("specs/old/put.yaml", format!("{HEAD}{ROWS}"));
    project
        .check(&["specs/old", "specs"])
        .exits(0)
        .says("PASS: 2 pass");
}

#[test]
fn a_column_that_is_named_like_an_input_and_not_read_is_warned_of() {
    let csv = with_csv("spot,vol,put,Strike,trade\n99,0.03,1.688,105,A");
    assert_stored("ordinary-ignored-input", &csv.check(&[]).exits(0).stderr);
    let workbook = with_sheet(|sheet| drop(sheet.write(2, 3, "Rate (%)")));
    workbook.check(&[]).exits(0).says("add `rate` to `given`");
}

#[test]
fn merge_keys_are_read_and_errors_keep_their_lines() {
    let first = format!("{HEAD}{ROWS}").replace("book:", "book: &book");
    let merged = |rest: &str| with_yaml(format!("{first}  again:\n    <<: *book\n{rest}"));
    let own_rows = merged("    rows: [[97, 0.03, 9.999]]\n").check(&["--format", "json"]);
    let check = own_rows.exits(1).find("put/again/spot=97,vol=0.03/put");
    assert_eq!(check["line"], 14);
    merged("").check(&[]).exits(0).says("PASS: 4 pass");
    assert_refused(
        "ordinary-merge",
        [
            ("own key", merged("    row: []\n")),
            (
                "merged key",
                merged("properties:\n  p: {<<: *book, holds: put > 0}\n"),
            ),
            ("no map", merged("  third: {<<: book}\n")),
        ],
    );
}
