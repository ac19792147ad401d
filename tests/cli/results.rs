//! `tieout cases` and `--results`, for a system that can only price a file.

use crate::pricers::{desk_project, verdicts};
use crate::specs::SPEC;
use crate::support::{Project, assert_stored};

/// One of each kind of input, one with the name of a fixed column, and a list output.
const ODD_SPEC: &str = "
format: 1
model: odd
models: {odd: {inputs: [label, flag, dates, id, tiny], outputs: [price, mean, spread]}}
inputs: {flag: true, dates: [0.5, 1], id: =-1/3, tiny: =1e-5/3}
tables:
  all:
    given: [label]
    expect: [price, 'mean[1]', spread]
    rows: [['@SUM(A1)', 1.50, 2.0, none]]
";

/// A project with its cases priced into `results.jsonl`.
fn priced() -> Project {
    let project = Project::with_spec(SPEC);
    project
        .shell("tieout cases | tieout price --stdin > results.jsonl")
        .exits(0);
    project
}

/// The exported CSV of the table, with the column `heading` added.
fn priced_sheet(project: &Project, heading: &str, options: &[&str]) -> String {
    let export = [&["cases", "--format=csv", "--only=put/prices"], options].concat();
    let cases = project.run(&export).exits(0).stdout;
    let rows = cases.lines().zip([heading, "1.6882", "2.3476"]);
    rows.map(|(row, added)| format!("{row},{added}\n"))
        .collect()
}

#[test]
fn results_get_the_verdicts_of_a_live_pricer() {
    let project = priced();
    project
        .check(&["--results=results.jsonl"])
        .exits(0)
        .says("run `tieout accept --results");
    project.accept(&["--results=results.jsonl"]).exits(0);
    let live = project.check(&["--format=json", "--locked"]).exits(0);
    let filed = project.check(&["--format=json", "--locked", "--results=results.jsonl"]);
    assert_eq!(filed.exits(0).json()["checks"], live.json()["checks"]);
    project
        .check(&["--results=results.jsonl", "--only=put/falls"])
        .exits(0);

    let wrong = project.pricer("{'put': call}");
    project
        .shell(&format!("tieout cases --seed 5 | {wrong} > results.jsonl"))
        .exits(0);
    let filed = project.check(&["--format=json", "--seed=5", "--results=results.jsonl"]);
    let live = project.check(&["--format=json", "--seed=5", "--pricer", wrong]);
    assert_eq!(verdicts(&filed.exits(1)), verdicts(&live));
}

#[test]
fn results_for_another_strike_or_seed_are_stale() {
    let project = priced();
    project
        .check(&["--results=results.jsonl", "--seed=1"])
        .exits(2)
        .says("stale");
    project.edit("specs/put.yaml", "strike: 100", "strike: 101");
    let stale = project.check(&["--results=results.jsonl"]).exits(2);
    assert_eq!(stale.says("stale").stdout, "");
}

#[test]
fn a_bad_line_of_results_is_refused() {
    let project = Project::with_spec(SPEC);
    let cases = project.run(&["cases", "--only=put/prices"]).exits(0).stdout;
    let good = cases.replace(r#"["put"]"#, r#"{"put": 1.688}"#);
    let first = good.lines().next().unwrap();
    let refusal = |results: String| {
        project.write("results.jsonl", results);
        project
            .check(&["--results=results.jsonl", "--only=put/prices"])
            .exits(2)
            .text()
    };
    let files = [
        String::new(),
        first.to_owned(),
        format!("{good}{first}"),
        format!("{good}{{\"id\": 1, \"outputs\": {{}}}}"),
        good.replace("\"strike\":100", "\"strike\":90"),
        good.replace("\"put\"", "\"call\""),
        good[..good.len() - 9].to_owned(),
        cases.clone(),
    ];
    assert_stored("results-line-refusals", &files.map(refusal).join("\n"));
}

#[test]
fn a_sheet_is_read_as_a_spreadsheet_saves_it() {
    let project = Project::with_spec(SPEC);
    let sheet = priced_sheet(&project, "put", &[]);
    let european = sheet
        .replace(',', ";")
        .replace('.', ",")
        .replace('\n', "\r\n");
    let mut sorted: Vec<&str> = sheet.lines().collect();
    sorted.swap(1, 2);
    let bare = |row: &str| {
        format!(
            "{},{}\n",
            &row[..row.find(',').unwrap()],
            row.rsplit(',').next().unwrap()
        )
    };
    let checks = |results: &str| {
        project.write("results.csv", results);
        let arguments = [
            "--results=results.csv",
            "--only=put/prices",
            "--format=json",
        ];
        project.check(&arguments).exits(0).json()["checks"].clone()
    };
    for saved in [
        format!("\u{feff}Overnight run;;\r\n\r\n{european}"),
        sheet.replace(",put\n", ", Put \n").replace("0.03", "3.00%"),
        sorted.join("\n"),
        sheet.lines().map(bare).collect(),
    ] {
        assert_eq!(checks(&saved), checks(&sheet), "{saved}");
    }
}

#[test]
fn a_bad_row_of_results_is_refused() {
    let project = Project::with_spec(SPEC);
    let sheet = priced_sheet(&project, "put", &[]);
    let refusal = |results: String| {
        project.write("results.csv", results);
        project
            .check(&["--results=results.csv", "--only=put/prices"])
            .exits(2)
            .text()
    };
    let files = [
        sheet.replace(",100,", ",101,"),
        sheet.replace(",0.03,", ",,"),
        sheet.replace("1.6882", ""),
        sheet.replace("1.6882", "#N/A"),
        sheet.replace("id,", "key,"),
    ];
    let mut refusals = files.map(refusal).to_vec();
    project.edit("specs/put.yaml", "strike: 100", "strike: 101");
    refusals.push(refusal(sheet));
    assert_stored("results-row-refusals", &refusals.join("\n"));
}

#[test]
fn a_row_may_hold_a_refusal_or_nan() {
    let project = Project::with_spec(SPEC);
    let sheet = priced_sheet(&project, "put,error", &[]).replace("2.3476", "2.3476,");
    for (cells, code, message) in [(",no curve", 3, "no curve"), ("NaN,", 1, "NaN")] {
        project.write("results.csv", sheet.replace("1.6882", cells));
        let arguments = ["--results=results.csv", "--only=put/prices"];
        project.check(&arguments).exits(code).says(message);
    }
}

#[test]
fn every_kind_of_value_survives_a_spreadsheet() {
    let project = Project::new();
    project.write("specs/odd.yaml", ODD_SPEC);
    project.run(&["cases", "--out=cases.csv"]).exits(0);
    let cases = project.read("cases.csv");
    assert_stored("cases-csv", &cases);
    let saved = (cases.replace("true", "TRUE"))
        .replace("-0.3333333333333333", "-0.333333333")
        .replace("0.0000033333333333333337", "3.33333E-06");
    assert_ne!(saved, cases);
    let rows = saved
        .lines()
        .zip(["price,mean,spread", "1.5,\"[1, 2]\",none"]);
    let results: String = rows
        .map(|(row, added)| format!("{row},{added}\n"))
        .collect();
    project.write("results.csv", results);
    project.check(&["--results=results.csv"]).exits(0);
}

#[test]
fn a_named_pricer_maps_its_cases_and_results() {
    let project = desk_project();
    let sheet = priced_sheet(&project, "PV", &["--pricer=mainframe"]);
    assert!(
        sheet.starts_with("id,model,seed,outputs,Vol,carry,"),
        "{sheet}"
    );
    project.write("results.csv", sheet);
    let arguments = ["--results=results.csv", "--only=put/prices"];
    project
        .check(&[&arguments[..], &["--pricer=mainframe"]].concat())
        .exits(0);
    project.check(&arguments).exits(2).says("stale");
}

#[test]
fn no_input_is_overwritten() {
    let project = priced();
    project.shell("cp results.jsonl results.json").exits(0);
    for command in [
        &["check", "--results=results.json", "--report=results.json"][..],
        &["cases", "--out=specs/put.yaml"],
        &["cases", "--out=tieout.yaml"],
    ] {
        project.run(command).exits(2).says("would be overwritten");
    }
}
