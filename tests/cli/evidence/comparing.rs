//! `diff`: every way to go green by editing a spec is named, and honest edits are not.

use crate::support::{Outcome, Project, assert_stored};

const FILE: &str = "specs/put.yaml";
const SPEC: &str = "
cases: 8
inputs: {rate: 4%}
let: {forward: spot * exp(carry)}
tables:
  first: {given: [spot], expect: [put], rows: [[99, 1.688], [98, 2.348], [97, 3.2]]}
  second: {given: [spot], expect: [call], rows: [[99, 0.772], [98, 0.999]]}
properties:
  falls: {over: {spot: {from: 90, to: 110}, vol: [0.1, 0.2]}, decreasing: {put: spot}, convex: {put: spot}}
  parity:
    over: {spot: {from: 80, to: 120}}
    examples: [{spot: 81}]
    holds: call - put ~= (forward - strike) * exp(-rate)
  positive: {over: {vol: {from: 0.1, to: 0.3}}, where: vol < 0.29, holds: put > 0}
  large: {over: {spot: {from: 85, to: 95}}, somewhere: put > 5}
findings:
  E: {kind: erratum, checks: {'second/spot=99/call': 0.727}, reason: Transposed.}
  W: {kind: waiver, checks: ['second/spot=98/call'], reason: Known., owner: desk, expires: 2026-06-30, up_to: 0.9}
untested:
  exhibit: No data.
";

/// A project whose run is in `a.json`.
fn project() -> Project {
    let project = Project::with_spec(SPEC);
    project.check(&["--report", "a.json"]).exits(0);
    project
}

/// Compares `a.json` with a run now.
fn compare(project: &Project, check: &str, diff: &str) -> Outcome {
    let run = format!("tieout check {check} --format json > b.json");
    let line = format!("{run}; tieout diff a.json b.json {diff}");
    project.shell(&line)
}

fn gate(project: &Project, options: &str) -> Outcome {
    let options = format!("--as-of 2026-01-31 {options}");
    compare(project, &options, "--fail-on weakened")
}

fn after_edit(project: &Project, old: &str, new: &str) -> Outcome {
    gate(project.spec(SPEC).edit(FILE, old, new), "")
}

#[test]
fn every_weakening_edit_is_named() {
    let (project, mut all) = (project(), String::new());
    let finding = "findings:\n  U: {kind: unexplained, checks: [falls], reason: x}\n";
    for (old, new) in [
        ("first: {", "first: {tolerance: {abs: 0.01}, "),
        ("second: {", "second: {tolerance: {abs: 0.002}, "),
        ("first: {", "first: {origin: ours, "),
        ("first: {", "first: {unit: {put: '%'}, "),
        ("first: {", "first: {inputs: {strike: 101}, "),
        ("2.348", "2.349"),
        ("0.772", "0.773"),
        ("2.348", "null"),
        (", [98, 2.348]", ""),
        ("  first: ", "  # "),
        ("cases: 8", "cases: 7"),
        ("cases: 8", "cases: 8\ndrift: {rel: 1e-3}"),
        ("spot * exp(carry)", "call - put + strike"),
        (", convex: {put: spot}", ""),
        ("put > 0", "put > -1"),
        ("from: 90", "from: 91"),
        ("from: 90", "integer: true, from: 90"),
        ("[0.1, 0.2]", "[0.1]"),
        (", vol: [0.1, 0.2]", ""),
        ("to: 110}", "to: 110}, strike: [90]"),
        ("from: 85", "from: 50"),
        ("to: 120", "to: 1e9"),
        ("to: 110}", "to: 110}, strike: {from: 1, to: 1e6}"),
        ("first: {", "first: {cells: {x: none}, "),
        ("first: {", "first: {tolerance: {sigmas: 3}, "),
        ("falls: {", "falls: {where: spot < 109, "),
        ("vol < 0.29", "vol < 0.28"),
        ("    examples: [{spot: 81}]\n", ""),
        ("    examples", "    tolerance: {abs: 1}\n    examples"),
        ("positive: {", "positive: {tolerance: {abs: 1e-12}, "),
        ("  large: ", "  # "),
        ("findings:\n", finding),
        ("0.727", "0.728"),
        ("kind: erratum", "kind: unexplained"),
        (
            "['second/spot=98/call']",
            "['second/spot=98/call', 'first/*']",
        ),
        ("2026-06-30", "2026-07-01"),
        ("up_to: 0.9", "up_to: 2"),
        ("  exhibit", "  other"),
    ] {
        let outcome = after_edit(&project, old, new).exits(1);
        let lines = outcome
            .stdout
            .lines()
            .skip_while(|it| !it.contains("were weakened"));
        let lines: Vec<&str> = lines.skip(1).take_while(|it| !it.is_empty()).collect();
        all += &format!("{old:?} to {new:?}\n{}\n", lines.join("\n"));
    }
    assert_stored("diff-weakened", &all);
    project.spec(SPEC).edit(FILE, "  large: ", "  # ").edit(
        FILE,
        "  exhibit",
        "  large: Hard.\n  exhibit",
    );
    gate(&project, "")
        .exits(1)
        .says("put/large: moved to untested: Hard.");
}

#[test]
fn edits_that_take_nothing_away_pass_the_gate() {
    let project = project();
    for (old, new) in [
        (
            "[99, 1.688], [98, 2.348]",
            "[98, 2.348], [96, 4], [99.0, 1.688]",
        ),
        ("first: {", "first: {tolerance: {abs: 0.0009}, at: Page 2, "),
        ("rate: 4%", "rate: 0.04"),
        ("let: {", "let: {other: put + 1, "),
        ("cases: 8", "cases: 9"),
        ("from: 90", "from: 80"),
        ("to: 110}", "to: 110}, strike: {from: 90, to: 110}"),
        ("{spot: 81}", "{spot: 81}, {spot: 82}"),
        (" where: vol < 0.29,", ""),
        ("holds: put > 0", "holds: [put < strike, put > 0]"),
        ("  E: ", "  Renamed: "),
        ("owner: desk", "owner: quants"),
        ("cases: 8", "cases: 8\ntitle: Puts\nparams: {unused: 1}"),
        ("to: 120}}", "to: 200}}\n    cases: 24"),
        ("first: {", "first: {inputs: {rate: 4%}, "),
        ("properties:", "properties:\n  more: {holds: call > 0}"),
        ("2026-06-30, up_to: 0.9", "2026-05-31, up_to: 0.8"),
    ] {
        after_edit(&project, old, new).exits(0);
    }
}

#[test]
fn options_and_snapshots_can_weaken_a_run_too() {
    let project = Project::with_spec(SPEC);
    project.write(
        "specs/other.yaml",
        "format: 1\nmodel: black\nproperties: {p: {holds: put > 0}}",
    );
    project.accept(&[]).exits(0);
    project
        .shell("tieout check --locked --as-of 2026-07-01 --report a.json")
        .exits(1);
    project.shell("rm snapshots/put.json").exits(0);
    gate(&project, "specs/put.yaml --only 'put/*s*'")
        .exits(1)
        .snapshot("diff-options");
}

#[test]
fn a_failure_that_goes_with_any_edit_or_another_seed_is_suspect() {
    let project = Project::with_spec(
        "properties: {p: {over: {spot: {from: 90, to: 110}}, cases: 1, holds: put > 1}}",
    );
    project.check(&["--report", "a.json"]).exits(1);
    project.edit(FILE, "cases: 1", "cases: 2");
    let pricer = project.pricer("{'put': 2}");
    gate(&project, &format!("--pricer '{pricer}' --seed 1"))
        .exits(1)
        .snapshot("diff-suspect");
}

#[test]
fn a_witness_that_is_easier_to_find_is_named() {
    let claim =
        "properties: {p: {over: {spot: {from: 85, to: 95}}, cases: 4, search: 0, somewhere: ";
    for (rest, old, new, named) in [
        (
            "put > 5, where: spot < 94}}",
            ", where: spot < 94",
            "",
            "outside `where`",
        ),
        (
            "put > 5 and abs(spot - 91.234) < 1e-4}}",
            "cases: 4",
            "cases: 4, examples: [{spot: 91.234}]",
            "its failure is gone",
        ),
    ] {
        let project = Project::with_spec(&format!("{claim}{rest}"));
        project.check(&["--report", "a.json"]);
        gate(project.edit(FILE, old, new), "").exits(1).says(named);
    }
}

#[test]
fn a_run_that_a_fault_alone_turns_red_has_a_changed_verdict() {
    let project = project();
    let pricer = project.pricer("{'put': put, 'call': call}");
    project.write("then-fails.sh", format!("{pricer}; exit 1"));
    let options = "--as-of 2026-01-31 --pricer 'sh then-fails.sh'";
    let outcome = compare(&project, options, "--fail-on verdicts").exits(1);
    outcome.says("pass -> error").says("0 verdicts changed");
}

#[test]
fn moved_values_and_changed_verdicts_are_listed_worst_first() {
    let project = project();
    let run = |outputs: &str, rest: &str| {
        let options = format!(
            "--as-of 2026-01-31 --only put/first --pricer '{}'",
            project.pricer(outputs)
        );
        compare(&project, &options, rest)
    };
    run("{'put': round(put, 4)}", "");
    std::fs::rename(project.path("b.json"), project.path("a.json")).unwrap();
    let nudged = "{'put': round(put + {99: 0.0001, 98: 0.01, 97: 0}[spot], 4)}";
    run(nudged, "--fail-on weakened")
        .exits(0)
        .stored("diff-moved");
    run(nudged, "--fail-on verdicts").exits(1);
    let json = run(nudged, "--fail-on moved --format json").exits(1).json();
    assert_eq!(json["moved"][0]["id"], "put/first/spot=98/put");
    assert_eq!(json["verdicts"][0]["after"], "fail");
}

#[test]
fn a_file_that_is_no_result_is_refused() {
    let project = project();
    project
        .run(&["diff", "a.json", FILE])
        .exits(2)
        .snapshot("diff-no-result");
    project.write("b.json", "{\"format\": 2}");
    project
        .run(&["diff", "b.json", "a.json"])
        .exits(2)
        .snapshot("diff-later-format");
    let wide = project
        .read("a.json")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    project.write("b.json", wide);
    project
        .run(&["diff", "a.json", "b.json"])
        .exits(0)
        .snapshot("diff-same");
}

const PARITY: &str = "properties:
  parity: {cases: 4, over: {spot: {from: 80, to: 120}}, holds: call - put ~= (spot - strike) * exp(-rate)}";

#[test]
fn another_pricer_or_mapping_weakens_and_a_mended_pricer_does_not() {
    let project = Project::with_spec(PARITY);
    let pricers = |keys: &str| {
        let desk = format!("pricers: {{desk: {{command: python3 pricer.py, {keys}}}}}");
        project.write("tieout.yaml", desk)
    };
    pricers("version: '1'").pricer("{'put': put + 1, 'call': call}");
    project
        .check(&["--pricer", "desk", "--report", "a.json"])
        .exits(1);
    for (keys, named) in [
        (
            "outputs: {put: =put - 1}",
            "changed `outputs.put`: =put - 1",
        ),
        ("ignore: [vol]", "changed `ignore`: [vol]"),
        (
            "models: {black: {inputs: {vol: 0.1}}}",
            "`models.black.inputs.vol`",
        ),
    ] {
        gate(pricers(keys), "--pricer desk").exits(1).says(named);
    }
    gate(&project, "").exits(1).says("another pricer");
    pricers("").edit("tieout.yaml", "python3 pricer.py", "tieout price --stdin");
    gate(&project, "--pricer desk")
        .exits(1)
        .says("another pricer");

    project.pricer("{'put': put, 'call': call}");
    pricers("version: '2', models: {heston: {ignore: []}}");
    gate(&project, "--pricer desk")
        .exits(0)
        .says("fail -> pass");
    gate(pricers("timeout: 900"), "--pricer desk")
        .exits(1)
        .says("`timeout`, and a failure is gone");
}

#[test]
fn a_challenger_may_not_be_replaced_or_edited_to_agree() {
    let project = Project::with_spec(
        "properties: {p: {variants: {c: {pricer: other}}, holds: put ~= c.put}}",
    );
    project.write(
        "tieout.yaml",
        "pricers: {other: {command: python3 pricer.py}}",
    );
    project.pricer("{'put': put + 1}");
    project
        .check(&["--with", "other", "--report", "a.json"])
        .exits(1);
    project.pricer("{'put': put}");
    gate(&project, "--with other")
        .exits(1)
        .says("--with other: changed challenger");
    project.edit("tieout.yaml", "python3", "python3 -u");
    gate(&project, "--with other")
        .exits(1)
        .says("--with other: another pricer");
}

#[test]
fn an_edit_of_how_a_table_is_read_or_judged_is_named() {
    let table = "tables: {t: {given: [spot], expect: [put, call], ";
    let project = Project::new();
    let pricer = project.pricer("{'put': put, 'put_se': 0.01, 'call': call}");
    let options = format!("--pricer '{pricer}'");
    for (rest, old, new, named) in [
        (
            "rows: [[99, 1.688, 0.727]], tolerance: {put: {sigmas: 3, max_se: 0.0001}}}}",
            "0.0001",
            "100",
            "changed tolerance",
        ),
        (
            "rows: [{row: [99, 1.688, null], tolerance: {sigmas: 3, max_se: 0.0001}}]}}",
            "0.0001",
            "100",
            "changed tolerance",
        ),
        (
            "cells: {x: none}, rows: [[99, x, 0.727]]}}",
            "none",
            "1.688",
            "changed `cells.x`",
        ),
    ] {
        project.spec(&format!("{table}{rest}"));
        project
            .check(&["--pricer", pricer, "--report", "a.json"])
            .exits(1);
        gate(project.edit(FILE, old, new), &options)
            .exits(1)
            .says(named);
    }
}

#[test]
fn a_pricer_may_not_be_bent_to_a_misprint_by_dropping_its_erratum() {
    let table = "tables: {t: {given: [spot], expect: [call], rows: [[99, 0.772]]}}";
    let project = Project::with_spec(&format!(
        "{table}\nfindings: {{E: {{kind: erratum, checks: {{t/*: 0.727}}, reason: Transposed.}}}}"
    ));
    let pricer = project.pricer("{'call': call}");
    project
        .check(&["--pricer", pricer, "--report", "a.json"])
        .exits(0);
    project.spec(table).pricer("{'call': 0.772}");
    gate(&project, &format!("--pricer '{pricer}'"))
        .exits(1)
        .says("passes without its erratum");
}

#[test]
fn a_check_that_becomes_untested_or_goes_and_a_key_of_a_later_release_are_named() {
    let project = project();
    let original: serde_json::Value = serde_json::from_str(&project.read("a.json")).unwrap();
    let compared = |run: serde_json::Value| {
        project.write("b.json", run.to_string());
        project
            .run(&["diff", "a.json", "b.json", "--fail-on", "weakened"])
            .exits(1)
    };
    for holder in ["spec", "sections/first", "sections/falls", "findings/W"] {
        let mut run = original.clone();
        run.pointer_mut(&format!("/specs/0/definition/{holder}"))
            .unwrap()["later"] = "1".into();
        compared(run).says("changed `later`: 1");
    }
    let checks = original["checks"].as_array().unwrap();
    let index = checks
        .iter()
        .position(|it| it["id"] == "put/falls")
        .unwrap();
    let count = |verdict| original["counts"][verdict].as_u64().unwrap();
    let mut run = original.clone();
    run["counts"]["pass"] = (count("pass") - 1).into();
    let mut without = run.clone();
    without["checks"].as_array_mut().unwrap().remove(index);
    compared(without).says("put/falls: dropped check");
    run["checks"][index]["verdict"] = "untested".into();
    run["counts"]["untested"] = (count("untested") + 1).into();
    compared(run).says("put/falls: no longer tested");
}

#[test]
fn stored_values_may_change_only_through_accept() {
    let project = project();
    project.accept(&[]).exits(0);
    project.check(&["--report", "a.json"]).exits(0);
    let (name, stored) = ("snapshots/put.json", project.read("snapshots/put.json"));
    gate(project.write(name, stored.replace('\n', "\r\n")), "").exits(0);
    gate(project.edit(name, ": 1.688", ": 1.689"), "")
        .exits(1)
        .says("without an acceptance");
    // A later acceptance does not vouch for the edit that it found.
    project.accept(&[]).exits(0);
    gate(&project, "").exits(1).says("without an acceptance");

    project.write(name, &stored);
    let nudged = project.pricer("{'put': put + 1e-5, 'call': call}");
    project.accept(&["--pricer", nudged]).exits(0);
    project.accept(&[]).exits(0);
    gate(&project, "").exits(0).says("drift accepted");
}

#[test]
fn a_real_move_is_listed_before_noise_at_zero() {
    let project = Project::with_spec(
        "tables: {t: {given: [spot], expect: [call, put], rows: [[99, 0.00, 1.688]]}}",
    );
    let pricer = project.pricer("{'call': 1e-14, 'put': put}");
    project
        .check(&["--pricer", pricer, "--report", "a.json"])
        .exits(0);
    project.pricer("{'call': -4e-14, 'put': put + 1e-5}");
    let json = compare(&project, &format!("--pricer '{pricer}'"), "--format json").json();
    assert_eq!(json["moved"][0]["id"], "put/t/spot=99/put");
    assert_eq!(json["moved"][1]["id"], "put/t/spot=99/call");
}

#[test]
fn a_result_without_the_typed_record_is_compared_by_its_text() {
    let project = project();
    let strip = |name| {
        let mut run: serde_json::Value = serde_json::from_str(&project.read(name)).unwrap();
        run["specs"][0]
            .as_object_mut()
            .unwrap()
            .remove("definition")
            .unwrap();
        project.write(name, run.to_string());
    };
    strip("a.json");
    gate(&project, "").exits(0);
    after_edit(&project, "{spot: 81}", "{spot: 81}, {spot: 82}").exits(0);
    for (old, new, named) in [
        ("rate: 4%", "rate: 5%", "changed `inputs.rate`"),
        ("spot * exp(carry)", "spot", "changed `let.forward`"),
        ("{spot: 81}", "{spot: 82}", "changed `examples`"),
        ("from: 85", "from: 84", "a witness may lie"),
        (
            "positive: {",
            "positive: {tolerance: {abs: 1e-12}, ",
            "smaller margin",
        ),
        (
            "first: {",
            "first: {tolerance: {put: {sigmas: 3}}, ",
            "changed tolerance",
        ),
        ("up_to: 0.9", "up_to: 2", "larger `up_to`"),
    ] {
        after_edit(&project, old, new).exits(1).says(named);
    }
}
