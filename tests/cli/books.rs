//! The manual's book, through `power`, `--diagnose`, `diff`, snapshots and mappings.

use serde_json::{Value, json};

use crate::support::{Outcome, Project, REPOSITORY};

const SPEC: &str = "specs/bonds.yaml";
const BOOK: &str = "specs/book.csv";
const BOTH: &str = "--pricer desk --with challenger";

/// The files of "Check a book", with the desk's pricer mended.
fn project() -> Project {
    let page = std::fs::read_to_string(format!("{REPOSITORY}/docs/book.md")).unwrap();
    let project = Project::new();
    for block in page.split("```") {
        if let Some((info, text)) = block.split_once('\n')
            && let Some((_, name)) = info.split_once(" file=")
        {
            project.write(name, text.replace("[:3]", ""));
        }
    }
    project
}

fn run(project: &Project, command: &str) -> Outcome {
    project.shell(&format!("tieout {command} {BOTH}"))
}

/// The first cause, once `pricer` runs `statement` on its inputs.
fn cause(project: &Project, pricer: &str, statement: &str) -> Value {
    let start = "npv, flows = 0, []";
    project.edit(
        &format!("{pricer}.py"),
        start,
        &format!("{start}; {statement}"),
    );
    run(project, "check --diagnose --format json")
        .exits(1)
        .json()["diagnoses"][0]["causes"][0]
        .clone()
}

const A_DAY_LATE: &str = "valuation = date.fromordinal(valuation.toordinal() + 1)";

#[test]
fn the_manuals_spec_is_under_thirty_lines() {
    assert!(project().read(SPEC).lines().count() < 30);
}

#[test]
fn what_one_side_ignores_is_laid_on_that_side() {
    for pricer in ["desk", "challenger"] {
        for (statement, mistake) in [
            (
                "curve['zero'][2] = 0.03",
                "an ignored pillar: `curve.zero[2]`",
            ),
            ("coupon = 0.04", "an ignored input: `coupon`"),
        ] {
            let cause = cause(&project(), pricer, statement);
            assert_eq!(cause["mistake"], mistake);
            assert_eq!(
                (&cause["suspects"], &cause["confident"]),
                (&json!([pricer]), &json!(true))
            );
        }
    }
}

#[test]
fn a_day_off_is_laid_on_one_side_only_if_a_check_vouches_for_the_other() {
    let both = cause(&project(), "challenger", A_DAY_LATE);
    assert_eq!(both["suspects"], json!(["desk", "challenger"]));
    // 40,000 for 82 days and for 448, and 1,040,000 for 813, at rates from 3% to 3.5% in 1,826.
    let known = "  known: {inputs: {coupon: 4%, notional: 1e6}, given: [maturity], expect: [npv], rows: [[2029-03-15, 1046189.80]]}\n";
    for (pricer, suspects) in [("challenger", json!(["challenger"])), ("desk", Value::Null)] {
        let project = project();
        project.write(SPEC, project.read(SPEC) + known);
        let cause = cause(&project, pricer, A_DAY_LATE);
        assert_eq!(
            cause["mistake"],
            "a date off by a day: `valuation` is a day later"
        );
        assert_eq!(cause["suspects"], suspects);
    }
}

#[test]
fn power_misses_the_pillar_that_no_trade_reaches_and_leaves_the_days_alone() {
    let project = project();
    let lines: Vec<String> = project.read(BOOK).lines().map(str::to_owned).collect();
    project.write(BOOK, [&*lines[0], &lines[1], &lines[4]].join("\n"));
    let power = run(&project, "power --format json").exits(0).json();
    let mistakes = |list: &str| -> Vec<&str> {
        let entries = power["specs"][0][list].as_array().unwrap().iter();
        entries.map(|it| it["mistake"].as_str().unwrap()).collect()
    };
    let missed = [
        "bond: an ignored input: `valuation` is always 2026-12-23",
        "bond: an ignored pillar: `curve.zero[3]` is replaced by `curve.zero[2]`",
    ];
    assert_eq!(mistakes("missed"), missed);
    let caught = mistakes("caught");
    assert!(caught.contains(&"bond: a date off by a day: `maturity` is a day earlier"));
    assert!(caught.contains(&"bond: percent for decimal: `curve.zero` is divided by 100"));
    assert!(!caught.iter().any(|it| it.contains("curve.days")));
}

#[test]
fn the_gate_names_each_edit_to_a_book_that_may_take_something_away() {
    let before = project();
    run(&before, "check --report a.json").exits(0);
    let tolerance = "    tolerance: {net: {rel: 0.01}}\n    totals:";
    for (file, old, new, said) in [
        (
            SPEC,
            "      falls:",
            "      positive: npv > 0\n      falls:",
            "",
        ),
        (
            SPEC,
            "      net:",
            "      long: sum(npv) > 0\n      net:",
            "",
        ),
        (SPEC, "show: [", "show: [up.npv - npv, ", ""),
        (BOOK, "B-1,", "C-1,new,15/03/2030,4,100\nB-1,", ""),
        (BOOK, "15/03/2029", "15/03/2030", "trade=A-1: changed row"),
        (
            BOOK,
            "A-1,rates",
            "A-1,credit",
            "changed group: rates -> credit",
        ),
        (BOOK, "B-3,", "B-4,", "trade=B-3: dropped row"),
        (SPEC, "{coupon: '%'}", "{coupon: bp}", "changed row"),
        (
            SPEC,
            "    totals:",
            tolerance,
            "wider tolerance for `sum(npv)",
        ),
        (SPEC, "0.01bp", "1bp", "changed `holds.agrees`"),
        (SPEC, ", up.npv]", "]", "changed `show`"),
        ("specs/usd.csv", "3.8", "3.9", "changed `data.usd`"),
    ] {
        let project = project();
        project
            .edit(file, old, new)
            .write("a.json", before.read("a.json"));
        run(&project, "check --report b.json").exits(0);
        let diff = project.shell("tieout diff a.json b.json --fail-on weakened");
        diff.exits(i32::from(!said.is_empty())).says(said);
    }
}

#[test]
fn a_new_trade_may_not_hide_a_broken_total() {
    let project = project();
    project.edit(SPEC, "sum(npv) ~= sum(other.npv)", "max(npv) > 1e6");
    run(&project, "check --report a.json").exits(1);
    project.edit(BOOK, "B-1,", "C-1,credit,15/03/2030,4,9000000\nB-1,");
    run(&project, "check --report b.json").exits(0);
    let diff = project.shell("tieout diff a.json b.json --fail-on weakened");
    diff.exits(1).says("its failure is gone");
}

#[test]
fn drift_in_a_schedule_is_named_and_sized_by_its_entry() {
    let project = project();
    run(&project, "accept --by tester --reason first").exits(0);
    for pricer in ["desk.py", "challenger.py"] {
        let moved = "flows[1]['amount'] *= 1.001\n    return {";
        project.edit(pricer, "return {", moved);
    }
    let said = "trade=A-1/cashflows[1].amount was 40000, is 400";
    run(&project, "check --only bonds/book/trade=A-1")
        .exits(1)
        .says(said);
    run(&project, "accept --by tester --reason next --up-to 1e-4").exits(1);
    run(&project, "accept --by tester --reason next --up-to 1e-2").exits(0);
}

#[test]
fn a_mapping_reads_the_fields_of_an_output() {
    let project = project();
    let rule = "challenger:price, outputs: {cashflows: =theirs.flows, npv: =theirs.pv / 100}";
    let answer = r#"{"theirs": {"pv": 100 * npv, "flows": flows}}"#;
    project.edit("tieout.yaml", "challenger:price", rule);
    project.edit(
        "challenger.py",
        r#"{"npv": npv, "cashflows": flows}"#,
        answer,
    );
    run(&project, "check").exits(0);
    project.edit("challenger.py", "100 * npv", "math.nan");
    run(&project, "check").exits(1).says("NaN");
}
