//! Packs whose hashes are in order, but whose result or calls misstate the run.

use super::*;

const MORE: &str = "
untested: {exhibit: Never published.}
findings: {F: {kind: unexplained, checks: [low], reason: Under study.}}
properties:
  small: {over: {spot: {from: 90, to: 110}}, holds: put < 3}
  low: {over: {spot: {from: 90, to: 110}}, holds: put < 4}
";

/// The entries of a pack with a check of each kind, a finding and a shrunk counterexample.
fn varied(project: &Project) -> Entries {
    project.edit("specs/put.yaml", "\nproperties:\n", MORE);
    project.pack(&[]).exits(1);
    project.verify(&["--replay"]).exits(0);
    project.entries()
}

/// The same, as from before packs named their rules.
fn of_older_rules(entries: &Entries) -> Entries {
    edited(entries, "pack.json", "\"rules\": 1,", "")
}

fn with_calls(entries: &Entries, edit: impl FnOnce(&mut Vec<String>)) -> Entries {
    let mut lines: Vec<String> = text(entries, "calls.jsonl")
        .lines()
        .map(str::to_owned)
        .collect();
    edit(&mut lines);
    let mut edited = entries.clone();
    edited[position(entries, "calls.jsonl")].1 = lines.join("\n").into();
    edited
}

#[test]
fn any_fact_of_the_result_is_compared() {
    let project = packed();
    let entries = varied(&project);
    let replay = |entries, old, new| {
        let forged = edited(entries, "result.json", old, new);
        project.forge(forged).verify(&["--replay"])
    };
    let older = of_older_rules(&entries);
    for (old, new, named) in [
        ("\"vol\":0.03", "\"vol\":0.3", "inputs.vol: 0.3 -> 0.03"),
        ("\"spot\":98,", "", "inputs.spot: 98"),
        (
            "\"black\",\"inputs\"",
            "\"heston\",\"inputs\"",
            "model: heston",
        ),
        ("\"target\":1.688", "\"target\":1.6881", "target"),
        ("\"tolerance\":0.001", "\"tolerance\":0.0002", "tolerance"),
        ("\"cell\":[1,0]", "\"cell\":[0,0]", "cell[0]"),
        (
            "\"file\":\"data/book.csv",
            "\"file\":\"data/paper.csv",
            "file",
        ),
        (
            "\"expected\":\"put < 3",
            "\"expected\":\"put < 1",
            "expected",
        ),
        ("\"finding\":\"F", "\"finding\":\"G", "detail.finding"),
        ("Never published.", "Immaterial.", "reason"),
        ("Under study.", "Resolved.", "findings[0].reason"),
        ("\"cases\":5", "\"cases\":500", "cases"),
        ("\"setup\":{}", "\"setup\":{\"let.x\":\"1\"}", "setup.let.x"),
        ("\"by\":\"", "\"by\":\"not ", "accepted[0].by"),
    ] {
        replay(&entries, old, new).exits(1).says(named);
        replay(&older, old, new).exits(1).says(named);
    }
    for (old, new, named) in [
        ("\"samples\":", "\"samples\":10", "samples"),
        ("\"cell\":[1,0]", "\"cell\":[1,0],\"weak\":true", "weak"),
        (
            "},\"outputs\":{\"put\":",
            "},\"outputs\":{\"put\":1",
            "counterexample[0].outputs.put",
        ),
    ] {
        replay(&entries, old, new).exits(1).says(named);
        replay(&older, old, new).exits(0);
    }
    replay(&entries, " is false by ", " misses by ").exits(0);
}

#[test]
fn a_difference_that_a_corrected_rule_may_explain_is_listed() {
    let project = project();
    project.write("data/book.csv", "spot,call\n99,0.727\n50,0\n");
    project.pack(&[]).exits(0);
    let (old, new) = ("0.001,\"target\":0.0", "1.0,\"target\":0.0");
    let entries = edited(&project.entries(), "result.json", old, new);
    let outcome = project
        .forge(of_older_rules(&entries))
        .verify(&["--replay"]);
    outcome
        .exits(0)
        .says("spot=50/call: tolerance: 1.0 -> 0.001");
    project.forge(entries).verify(&["--replay"]).exits(1);
}

#[test]
fn a_call_that_is_changed_missing_or_added_is_named() {
    type Edit = fn(&mut Vec<String>);
    const PUT: &str = "{\"put\":";
    let project = packed();
    let external = project.pricer(CORRECT);
    let edits: [(Edit, &str); 5] = [
        (|it| drop(it.remove(0)), "not recorded"),
        (Vec::clear, "not recorded"),
        (
            |it| it.push(it[0].replace("\"vol\":0.03", "\"vol\":0.5")),
            "never made",
        ),
        (
            |it| it.push(it[0].replace("{\"pricer\":\"", "{\"pricer\":\"x")),
            "never made",
        ),
        (
            |it| it.extend(vec![it[0].replace(PUT, "{\"put\":1"); 3]),
            "in 1 call",
        ),
    ];
    for pricer in ["builtin", external] {
        project.pack(&["--pricer", pricer]).exits(0);
        let entries = project.entries();
        for (edit, named) in edits {
            for entries in [&entries, &of_older_rules(&entries)] {
                let outcome = project
                    .forge(with_calls(entries, edit))
                    .verify(&["--replay"]);
                outcome.exits(1).says(named);
            }
        }
    }
}

#[test]
fn a_recorded_answer_is_held_to_a_fresh_one_though_no_verdict_rests_on_it() {
    let project = project();
    let external =
        project.pricer("{'put': put, 'call': call, 'process': __import__('os').getpid()}");
    for pricer in ["builtin", external] {
        project.pack(&["--pricer", pricer]).exits(0);
        let afresh = ["--replay", "--pricer", pricer];
        project.verify(&afresh).exits(0);
        let forged = with_calls(&project.entries(), |lines| {
            let line = lines.iter_mut().find(|it| it.contains("\"put\":9.608"));
            let line = line.expect("the corner at a spot of 90");
            *line = line.replace("\"put\":9.608", "\"put\":9.609");
        });
        let outcome = project.forge(forged).verify(&afresh);
        outcome.exits(1).says("put: 9.609");
    }
}

#[test]
fn a_built_in_call_that_older_rules_made_is_priced_again() {
    let project = packed();
    let older = of_older_rules(&varied(&project));
    for (old, new, code) in [
        ("\"seed\":", "\"seed\":1", 0),
        ("\"vol\":0.03", "\"vol\":0.5", 1),
    ] {
        let forged = with_calls(&older, |it| it.push(it[0].replace(old, new)));
        project.forge(forged).verify(&["--replay"]).exits(code);
    }
}
