//! The search through the binary: processes, packs, results files and `diff`.

use crate::support::Project;

const PRICER: &str = "--pricer=python3 p.py";

/// A property that `y` is positive, and a pricer that sets `y` from `x` and the `last` one.
fn project(y: &str) -> Project {
    let project = Project::new();
    let spec = "format: 1\nmodel: m\nmodels: {m: {inputs: [x], outputs: [y]}}
properties: {p: {over: {x: {from: -1, to: 3}}, cases: 20, search: 80, holds: y > 0}}";
    let script = format!(
        "import json, sys
last = None
for r in map(json.loads, sys.stdin):
    x = r['inputs']['x']
    print(json.dumps({{'id': r['id'], 'outputs': {{'y': {y}}}}}), flush=True)
    last = x"
    );
    project.write("specs/s.yaml", spec).write("p.py", script);
    project
}

#[test]
fn a_find_is_the_same_for_any_jobs_and_replays() {
    let project = project("-1 if x == 0 else 1");
    project.check(&[PRICER, "--effort=0"]).exits(0);
    project.check(&[PRICER]).exits(1).says("when: x == 0");
    let [one, three] = ["-j1", "-j3"].map(|jobs| project.check(&[PRICER, "--format=json", jobs]));
    assert_eq!(one.stdout, three.stdout);
    let pack = ["pack", PRICER, "--effort=2", "--reprice", "--out=p.zip"];
    project.run(&pack).exits(1);
    project.run(&["verify", "p.zip", "--replay"]).exits(0);
}

#[test]
fn a_fresh_process_has_no_memory_and_uses_no_cache() {
    let spoilt = project("1 if last is None else -1");
    let cached = [PRICER, "--cache=answers", "-j1"];
    spoilt.check(&cached).exits(1).says("does not recur");

    let drifting = project("2 + (last or 0)");
    drifting.check(&cached).exits(0);
    let repriced = drifting.check(&[PRICER, "--cache=answers", "--reprice"]);
    repriced.exits(1).says("s/@reprice");
}

#[test]
fn results_without_the_special_values_are_judged_without_them() {
    let project = project("-1 if x == 0 else 1");
    for (effort, file) in [("1", "all"), ("0", "first")] {
        let line = format!("tieout cases --effort {effort} | python3 p.py > {file}.jsonl");
        project.shell(&line).exits(0);
    }
    let all = project.check(&["--results=all.jsonl", "--report=all.json"]);
    all.exits(1);
    let first = project.check(&["--results=first.jsonl", "--report=first.json"]);
    first.exits(0).says("no property was searched");
    let diff = project.run(&["diff", "all.json", "first.json"]);
    diff.says("less search");
    let repriced = project.check(&["--results=all.jsonl", "--reprice"]);
    repriced.exits(2);
}
