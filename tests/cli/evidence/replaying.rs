//! `verify --replay`.

use super::*;

#[test]
fn a_replay_catches_a_forged_result_whose_hashes_are_in_order() {
    let project = packed();
    project.replay_elsewhere().exits(0).stored("replay-builtin");
    let entries = project.entries();
    project.forge(edited(&entries, "files/specs", "1.688", "1.588"));
    project.verify(&[]).exits(0);
    project.replay_elsewhere().exits(1).stored("replay-differs");
    project.forge(edited(
        &entries,
        "result.json",
        "\"actual\":2.34",
        "\"actual\":2.35",
    ));
    project.replay_elsewhere().exits(1).says(": value: 2.35");
    project.forge(edited(
        &entries,
        "result.json",
        "\"from\":90",
        "\"from\":10",
    ));
    project
        .replay_elsewhere()
        .exits(1)
        .says("over.spot.range.from: 10.0 -> 90.0");
    project.forge(edited(
        &entries,
        "result.json",
        "\"cell\",\"verdict\":\"pass",
        "\"cell\",\"verdict\":\"fail",
    ));
    project
        .verify(&[])
        .exits(1)
        .says("do not follow from its checks");
}

#[test]
fn a_replay_uses_the_recorded_date_seed_and_snapshots() {
    let project = packed();
    project.write("snapshots/gone.json", project.read("snapshots/put.json"));
    let waiver = "findings: {W: {kind: waiver, checks: ['first/spot=99/put'], reason: known, \
                  owner: desk, expires: 2001-01-01, up_to: 1}}\ncases:";
    project
        .edit("specs/put.yaml", "1.688", "1.588")
        .edit("specs/put.yaml", "cases:", waiver);
    let pack = "tieout pack --out pack.zip --as-of 2000-01-01 --seed 7 --locked --power";
    project.shell(pack).exits(1).says("is gone");
    project.replay_elsewhere().exits(0).says("1 fail, 1 waived");
}

#[test]
fn an_external_pricer_is_judged_from_its_calls_and_runs_only_when_named() {
    let project = project();
    let pricer = project.pricer(&format!("open('ran', 'w').close() or {CORRECT}"));
    let named = format!("pricers: {{bank: {{command: {pricer}, version: '7'}}}}");
    // A property that fails is shrunk, which asks for prices that were not planned.
    let failing = "properties:\n  small: {over: {spot: {from: 90, to: 110}}, holds: put < 3}\n";
    project
        .write("tieout.yaml", &named)
        .edit("specs/put.yaml", "properties:\n", failing);
    project.pack(&["--pricer", "bank", "--jobs", "2"]).exits(1);
    let (first, entries) = (project.bytes(PACK), project.entries());
    project.pack(&["--pricer", "bank"]).exits(1);
    assert!(project.bytes(PACK) == first);
    assert_eq!(text(&entries, "files/tieout.yaml"), named);

    std::fs::remove_file(project.path("ran")).unwrap();
    project
        .verify(&["--replay"])
        .exits(0)
        .stored("replay-recorded");
    assert!(!project.path("ran").exists());
    let afresh = ["--replay", "--pricer", "bank"];
    project
        .verify(&afresh)
        .exits(0)
        .says("priced afresh by bank");
    assert!(project.path("ran").exists());
    project.pricer("{'put': put + 1e-5, 'call': call}");
    project.verify(&afresh).exits(1).says("files are not those");
    project.verify(&["--replay", "--pricer", "false"]).exits(3);
    project
        .verify(&afresh[1..])
        .exits(2)
        .stored("verify-pricer-without-replay");

    project.forge(edited(
        &entries,
        "calls.jsonl",
        "\"put\":1.68",
        "\"put\":1.58",
    ));
    project.replay_elsewhere().exits(1).says("pass -> fail");
}

#[test]
fn a_pricer_that_crashes_or_never_repeats_itself_replays_too() {
    let project = packed();
    let restless =
        project.pricer("{'put': put + __import__('random').random() / 1e5, 'call': call}");
    for (pricer, code) in [(restless, 1), ("false", 3)] {
        project.pack(&["--pricer", pricer]).exits(code);
        project.replay_elsewhere().exits(0);
    }
    assert!(text(&project.entries(), "calls.jsonl").contains("\"fault\":"));
}

#[test]
fn a_file_of_results_and_a_challenger_replay() {
    let project = project();
    let pricer = project.pricer(CORRECT);
    let challenger =
        "properties:\n  agrees: {variants: {ours: {pricer: builtin}}, holds: put ~= ours.put}\n";
    project.edit("specs/put.yaml", "properties:\n", challenger);
    project
        .shell(&format!("tieout cases | {pricer} > prices.jsonl"))
        .exits(0);
    project.pack(&["--results", "prices.jsonl"]).exits(0);
    project.replay_elsewhere().exits(0).stored("replay-results");
}

#[test]
fn a_packed_spec_reads_nothing_outside_the_pack() {
    let project = packed();
    let entries = project.entries();
    let outside = project.path("data/book.csv");
    project.forge(edited(
        &entries,
        "files/specs",
        "../data/book.csv",
        outside.to_str().unwrap(),
    ));
    project
        .verify(&["--replay"])
        .exits(1)
        .says("which is not in the pack");
    for (name, old, new) in [
        ("files/specs", "../data", "../../data"),
        ("pack.json", "specs/put.yaml", "../put.yaml"),
        ("pack.json", ": \"snapshots", ": \"../snapshots"),
    ] {
        project.forge(edited(&entries, name, old, new));
        project
            .verify(&["--replay"])
            .exits(1)
            .says("which is not in the pack");
    }
}
