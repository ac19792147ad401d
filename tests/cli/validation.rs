//! What a spec states for a committee: `validation`, the ranking of findings, and readings.

use crate::support::Project;

const SPEC: &str = "
inputs: {strike: 100, maturity: 1, rate: 4%, carry: 0, vol: 0.03}
validation: {id: 007, tier: 1, next_review: 2099-12-01, sections: {Opinion: notes/opinion.md}}
tables:
  plain: {given: [spot], expect: [put], rows: [[98, 2.348], [97, 9.999]]}
  assumed: {given: [spot], expect: [put], reading: The year has 365 days., rows: [[99, 1.688]]}
findings:
  stub: {kind: observation, title: Stubs are open., severity: high, due: 2099-03-31, reason: See 3.}
  gap: {kind: unexplained, severity: medium, owner: Rates, up_to: 9, checks: ['plain/spot=97'], reason: Odd.}
";

fn project() -> Project {
    let project = Project::with_spec(SPEC);
    project.write("specs/notes/opinion.md", "Fit for **vanilla** use.\r\n");
    project
}

#[test]
fn a_pass_on_a_reading_is_counted_apart() {
    let project = project();
    let said = "PASS: 1 pass, 1 pass on a reading, 1 unexplained";
    let text = project.check(&[]).exits(0).says(said);
    text.says("; 1 high-severity finding");
    let json = project.check(&["--format", "json"]);
    let check = json.find("put/assumed/spot=99/put");
    assert!(check["verdict"] == "pass" && check["reading"] == "The year has 365 days.");
    assert!(json.find("put/plain/spot=98/put")["reading"].is_null());
    let run = json.json();
    assert!(run["counts"]["pass"] == 2 && run["readings"] == 1);
    assert_eq!(run["specs"][0]["validation"]["id"], "007");
}

#[test]
fn what_is_overdue_is_told_and_fails_nothing() {
    let on = |day| project().run(&["check", "--as-of", day]).exits(0);
    assert!(!on("2099-03-31").text().contains("Overdue"));
    on("2099-04-01").says("Overdue: 1 action.");
    on("2099-12-02").says("Overdue: 1 action, 1 review.");
}

#[test]
fn sections_are_packed_and_replayed() {
    let project = project();
    project.run(&["pack", "--out", "p.zip"]).exits(0);
    std::fs::remove_dir_all(project.path("specs")).unwrap();
    let replayed = project.run(&["verify", "p.zip", "--replay"]).exits(0);
    replayed
        .says("1 pass on a reading")
        .says("; 1 high-severity finding");
}

#[test]
fn a_bad_key_or_section_is_refused_with_its_place() {
    for (old, new, said) in [
        (
            "notes/opinion.md",
            "lost.md",
            "there is no file specs/lost.md",
        ),
        ("notes/opinion.md", "opinion.docx", "names a Markdown file"),
        ("notes/opinion.md", "blank.md", "specs/blank.md is empty"),
        ("notes/opinion.md", "huge.md", "over the limit of 1 MiB"),
        ("2099-03-31", "31/03/2099", "a date as YYYY-MM-DD"),
        ("2099-12-01", "2099-02-30", "a date as YYYY-MM-DD"),
        ("severity: high", "severity: grave", "grave"),
        (
            "observation,",
            "observation, checks: [plain],",
            "`checks` does not apply",
        ),
        (
            "kind: observation",
            "kind: erratum",
            "`stub` names no check",
        ),
    ] {
        let project = project();
        project.write("specs/blank.md", " \n");
        project.write("specs/huge.md", "a".repeat(2 << 20));
        project.edit("specs/put.yaml", old, new);
        project.check(&[]).exits(2).says(said);
    }
}

#[test]
fn the_gate_sees_what_hides_a_matter_from_a_committee_and_nothing_else() {
    let project = project();
    project.check(&["--report", "a.json"]).exits(0);
    let observation = SPEC.lines().find(|it| it.contains("stub:")).unwrap();
    for (old, new, weakened) in [
        ("severity: high", "severity: low", "lower severity"),
        ("severity: medium, ", "", "lower severity"),
        (
            "gap: {kind: unexplained, severity: medium",
            "new: {kind: unexplained",
            "lower severity",
        ),
        ("2099-03-31", "2099-04-01", "later due date"),
        (" due: 2099-03-31,", "", "later due date"),
        (observation, "", "dropped observation"),
        (" reading: The year has 365 days.,", "", "dropped reading"),
        ("2099-12-01", "2100-12-01", "later review"),
        ("tier: 1", "tier: 3", "changed tier"),
        ("Opinion: notes/opinion.md", "", "dropped section"),
        ("owner: Rates", "blame: reference", "changed `blame`"),
        (
            "title: Stubs",
            "blame: reference, title: Stubs",
            "changed `blame`",
        ),
        (
            "Opinion: notes",
            "Notes: notes",
            "opinion taken off page one",
        ),
        (
            "gap: {kind: unexplained, severity: medium",
            "new: {kind: unexplained, pricer: builtin, severity: low",
            "lower severity",
        ),
        ("severity: medium", "severity: high", ""),
        ("2099-03-31", "2099-01-31", ""),
        (
            "owner: Rates",
            "due: 2099-01-01, title: A gap., action: Ask.",
            "",
        ),
        ("stub:", "renamed:", ""),
        (
            "findings:",
            "findings:\n  more: {kind: observation, reason: More.}",
            "",
        ),
        ("plain: {", "plain: {reading: Spot is clean., ", ""),
        ("id: 007", "id: IR-1, use: Marks", ""),
    ] {
        project.spec(SPEC).edit("specs/put.yaml", old, new);
        project.check(&["--report", "b.json"]).exits(0);
        let gate = project.run(&["diff", "a.json", "b.json", "--fail-on", "weakened"]);
        gate.exits(i32::from(!weakened.is_empty())).says(weakened);
    }
}

#[test]
fn an_observation_on_another_pricer_is_still_reported() {
    let project = project();
    project.edit(
        "specs/put.yaml",
        "observation,",
        "observation, pricer: desk,",
    );
    project.check(&[]).exits(0).says("1 high-severity finding");
}

#[test]
fn an_edited_opinion_is_listed() {
    let project = project();
    project.check(&["--report", "a.json"]).exits(0);
    project.write("specs/notes/opinion.md", "Not fit.");
    project.check(&["--report", "b.json"]).exits(0);
    project
        .run(&["diff", "a.json", "b.json"])
        .says("edited section");
}

#[test]
fn limiting_a_waiver_to_the_challenger_moves_the_blame() {
    let project = Project::with_spec(
        "tables: {b: {given: [spot], rows: [[99]], variants: {o: {pricer: ch}}, holds: {a: put ~= o.put}}}
findings: {W: {kind: waiver, checks: [b], up_to: 2, owner: A, expires: 2099-01-01, reason: Off.}}",
    );
    let command = project.pricer("{'put': put + 1}");
    project.write(
        "tieout.yaml",
        format!("format: 1\npricers: {{ch: {{command: {command}}}}}"),
    );
    project.check(&["--with=ch", "--report=a.json"]).exits(0);
    project.edit("specs/put.yaml", "waiver,", "waiver, pricer: ch,");
    project.check(&["--with=ch", "--report=b.json"]).exits(0);
    let gate = project.run(&["diff", "a.json", "b.json", "--fail-on", "weakened"]);
    gate.exits(1).says("changed `blame`");
}
