//! What a cell means: codes that must stay text, the digits of a workbook, and bare zeros.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet};

use crate::support::Project;

/// A project whose model `m` takes `inputs` and gives `y`.
fn with_model(inputs: &str, body: &str) -> Project {
    let project = Project::new();
    let head = format!("format: 1\nmodel: m\nmodels: {{m: {{inputs: {inputs}, outputs: [y]}}}}");
    project.write("specs/s.yaml", format!("{head}\n{body}\n"));
    project
}

/// Writes a pricer whose `y` is a Python expression of the input `x`, and gives its flags.
fn pricer(project: &Project, y: &str) -> [&'static str; 2] {
    let script = format!(
        "import json, sys\nfor line in sys.stdin:\n request = json.loads(line)\n \
         x = request['inputs']['x']\n \
         print(json.dumps({{'id': request['id'], 'outputs': {{'y': {y}}}}}), flush=True)\n"
    );
    project.write("pricer.py", script);
    ["--pricer", "python3 pricer.py"]
}

const FROM_FILE: &str = "tables: {t: {given: [x], expect: [y], file: t}}";

fn with_sheet(inputs: &str, fill: impl Fn(&mut Worksheet)) -> Project {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["x", "y"]).unwrap();
    fill(sheet);
    let project = with_model(inputs, FROM_FILE);
    project.write("specs/t", book.save_to_buffer().unwrap());
    project
}

fn with_expected(number: f64, format: &Format) -> Project {
    with_sheet("[x]", |sheet| {
        sheet.write(1, 0, 1).unwrap();
        sheet.write_with_format(1, 1, number, format).unwrap();
    })
}

/// Each place where an input gets a value, with `007` in it.
const PLACES: [&str; 8] = [
    "tables: {t: {given: [x], expect: [y], rows: [[007, 1.000]]}}",
    "tables: {t: {across: {x: [007]}, expect: [y], rows: [[1.000]]}}",
    "tables: {t: {params: [p], inputs: {x: =p}, given: [p], expect: [y], rows: [[007, 1.000]]}}",
    FROM_FILE,
    "inputs: {x: 007}\nproperties: {p: {holds: y == 1}}",
    "properties: {p: {inputs: {x: [007]}, holds: y == 1}}",
    "properties: {p: {inputs: {x: a}, variants: {v: {inputs: {x: 007}}}, holds: v.y > y}}",
    "properties: {p: {over: {x: [007]}, examples: [{x: 007}], holds: y == 1}}",
];

#[test]
fn a_code_is_sent_as_typed_or_else_warned_of() {
    for place in PLACES {
        for (inputs, code) in [("{x: text}", 0), ("[x]", 1)] {
            let project = with_model(inputs, place);
            project.write("specs/t", "x,y\n007,1.000");
            let outcome = project.check(&pricer(&project, "int(x in ('007', ['007']))"));
            let advice = outcome
                .exits(code)
                .stderr
                .matches("the role `text`")
                .count();
            assert_eq!(advice, code as usize, "{place}");
        }
    }
}

#[test]
fn every_code_that_loses_something_draws_the_advice() {
    for (codes, is_advised) in [
        ("12345E107", true),
        ("1111111111111111111", true),
        ("38259P508 123456789", true),
        ("250e6 0.5 0 1000000000000000000", false),
    ] {
        let project = with_model("[x]", FROM_FILE);
        project.write(
            "specs/t",
            format!("x,y\n{},1.0", codes.replace(' ', ",1.0\n")),
        );
        let outcome = project.check(&pricer(&project, "1"));
        assert_eq!(
            outcome.stderr.contains("role `text`"),
            is_advised,
            "{codes}"
        );
    }
    let project = Project::new();
    let price = |input| project.run(&[&["price", "m", input][..], &pricer(&project, "x")].concat());
    price("x=007").says(r#"'x=="007"'"#);
    assert_eq!(price(r#"x=="007""#).says("007").stderr, "");
}

#[test]
fn text_takes_no_part_in_decimal_marks_and_survives_an_export() {
    let project = with_model("{x: text}", FROM_FILE);
    project.write(
        "specs/t",
        "x;y\n1.10;4,0\n1,234;5,0\nTRUE;4,0\n007;3,0\n-;1,0",
    );
    let flags = pricer(&project, "len(x)");
    project.check(&flags).exits(0);
    let export = project.run(&["cases", "--format", "csv"]).exits(0).stdout;
    let price = |row: &str| {
        let x = row.splitn(5, ',').last().unwrap().trim_matches(['"', '\'']);
        format!(
            "{row},{}\n",
            if x == "x" {
                "y".into()
            } else {
                x.len().to_string()
            }
        )
    };
    project.write("r.csv", export.lines().map(price).collect::<String>());
    project.check(&["--results", "r.csv"]).exits(0);
    project.edit("r.csv", ",007,", ",7,");
    project.check(&["--results", "r.csv"]).exits(2).says("007");
}

#[test]
fn marked_text_stays_text_unless_the_input_is_a_number() {
    for (inputs, sent) in [("[x]", "'007'"), ("{x: amount}", "7")] {
        let project = with_model(inputs, FROM_FILE);
        project.write("specs/t", "x,y\n=\"007\",=\"1.000\"");
        let flags = pricer(&project, &format!("int(x == {sent})"));
        assert_eq!(project.check(&flags).exits(0).stderr, "");
    }
}

#[test]
fn a_finding_tells_a_code_from_its_number() {
    let project = with_model(
        "{x: text, n: null}",
        "tables: {t: {given: [x, n], expect: [y], rows: [[007, 3%, 9.0], [7, 3%, 1.0]]}}\n\
         findings: {F: {kind: erratum, checks: {'t/x=007,n=3%/y': 3.0}, reason: Misprinted.}}",
    );
    project.check(&pricer(&project, "len(x)")).exits(0);
}

#[test]
fn a_number_is_refused_where_text_belongs() {
    let body = "properties: {p: {over: {x: {from: 1, to: 9}}, holds: y > 0}}";
    let project = with_model("{x: text}", body);
    project
        .check(&pricer(&project, "1"))
        .exits(2)
        .says("must be text");
}

#[test]
fn a_code_stored_as_a_number_is_read_as_shown_or_refused() {
    for (number, format, code) in [
        (7.0, "000", 0),
        (7.0, "General", 1),
        (7.0, "0-00", 2),
        (1e18, "0", 2),
    ] {
        let project = with_sheet("{x: text}", |sheet| {
            let format = Format::new().set_num_format(format);
            sheet.write_with_format(1, 0, number, &format).unwrap();
            sheet.write(1, 1, "1.000").unwrap();
        });
        project
            .check(&pricer(&project, "int(x == '007')"))
            .exits(code);
    }
}

#[test]
fn a_built_in_currency_format_shows_cents() {
    let project = with_expected(1.68777, &Format::new().set_num_format_index(7));
    project.check(&pricer(&project, "1.695")).exits(0);
    project.check(&pricer(&project, "1.72")).exits(1);
}

#[test]
fn a_fraction_needs_a_stated_tolerance() {
    let project = with_expected(99.5, &Format::new().set_num_format("# ??/32"));
    let flags = pricer(&project, "99.51");
    project.check(&flags).exits(2).says("`# ??/32`");
    project.edit("specs/s.yaml", "file:", "tolerance: {abs: 0.02}, file:");
    project.check(&flags).exits(0);
}

#[test]
fn general_is_held_to_ten_significant_digits() {
    let project = with_sheet("[x]", |sheet| {
        let rows = [1.0, 1e6].map(|x| [x, x / 3.0]);
        sheet.write_row_matrix(1, 0, rows).unwrap();
    });
    project
        .check(&pricer(&project, "x / 3 * (1 + 1e-10)"))
        .exits(0);
    project
        .check(&pricer(&project, "x / 3 * (1 + 1e-9)"))
        .exits(1)
        .says("2 fail");
    project.edit("specs/s.yaml", "file:", "tolerance: {rel: 1e-14}, file:");
    project.check(&pricer(&project, "x / 3")).exits(0);
}

#[test]
fn a_sheet_may_state_its_size_in_whole_rows_or_columns() {
    for size in ["1:2", "A:B"] {
        let project = with_expected(1.5, &Format::new());
        let bytes = std::fs::read(project.path("specs/t")).unwrap();
        let mut old = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
        let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..old.len() {
            let (mut part, mut xml) = (old.by_index(index).unwrap(), String::new());
            part.read_to_string(&mut xml).unwrap();
            let name = String::from_utf8_lossy(part.name_raw());
            assert_eq!(xml.contains("A1:B2"), name.ends_with("sheet1.xml"));
            new.start_file(name, zip::write::SimpleFileOptions::default())
                .unwrap();
            new.write_all(xml.replace("A1:B2", size).as_bytes())
                .unwrap();
        }
        project.write("specs/t", new.finish().unwrap().into_inner());
        project.check(&pricer(&project, "1.5")).exits(0);
    }
}

#[test]
fn a_bare_dash_or_blank_in_a_typed_row_is_unchecked() {
    for row in [
        "[99, 1.688, -]",
        "[99, -, 0.727]",
        "[99, , 0.727]",
        "[99,,0.727]",
        "[99, 1.688, ]",
    ] {
        let table = format!("tables: {{t: {{given: [spot], expect: [put, call], rows: [{row}]}}}}");
        let outcome = Project::with_spec(&table).check(&[]).exits(0);
        outcome
            .says("No expected value in 1 cell")
            .says("PASS: 1 pass");
    }
}

#[test]
fn a_zero_takes_no_coarse_digit_from_another_output() {
    for (put, tolerance) in [("2", 0.001), ("1.7", 0.001), ("1.6878", 0.0001)] {
        let table = format!("{{given: [spot], expect: [put, call], rows: [[99, {put}, 0]]}}");
        let run = Project::with_spec(&format!("tables: {{t: {table}}}")).check(&["--format=json"]);
        assert_eq!(
            run.exits(1).find("put/t/spot=99/call")["tolerance"],
            tolerance
        );
    }
}

#[test]
fn a_column_whose_outputs_cancel_is_refused() {
    for column in ["put - put", "0 * put", "put / put - 1"] {
        let table = format!("{{let: {{z: {column}}}, expect: [z], rows: [[0.000]]}}");
        let project = Project::with_spec(&format!("tables: {{t: {table}}}"));
        project.check(&[]).exits(2).says("its outputs cancel");
    }
}

#[test]
fn one_bad_byte_is_warned_of_and_garbles_nothing_else() {
    let project = with_model("{x: text}", FROM_FILE);
    project.write("specs/t", b"x,y,note\nZ\xc3\xbcrich,6.0,\nBern,4.0,caf\xe9");
    let outcome = project.check(&pricer(&project, "len(x)")).exits(0);
    outcome.says("is damaged").says("specs/t:3");
}
