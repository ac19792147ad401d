//! Files that release 0.1.0 wrote, which every later one must still read. Never regenerate them.

use super::*;
use crate::support::REPOSITORY;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{REPOSITORY}/tests/fixtures/0.1.0/{name}")).unwrap()
}

#[test]
fn a_stored_pack_verifies_replays_and_takes_a_further_signature() {
    for pack in ["builtin.zip", "external.zip"] {
        let project = Project::new();
        project
            .write(PACK, fixture(pack))
            .write("signers", fixture("signers"));
        project.enrol("auditor", "");
        project.approve("auditor", "auditor").exits(0);
        let all = ["--require", "validator,approver,auditor", "--replay"];
        project.authenticate(&all).exits(0);
        project.verify_by_hand(&project.entries()).exits(0);
    }
}

#[test]
fn a_stored_snapshot_and_result_agree_with_a_run_of_today() {
    let project = Project::new();
    project
        .write(PACK, fixture("builtin.zip"))
        .write("old.json", fixture("result.json"));
    for (name, bytes) in project.entries() {
        if let Some(name) = name.strip_prefix("files/") {
            project.write(name, bytes);
        }
    }
    project.write("snapshots/put.json", fixture("snapshot.json"));
    project
        .check(&["--locked", "--report", "new.json"])
        .exits(0);
    for old in ["old.json", PACK] {
        let compared = project.run(&["diff", old, "new.json", "--fail-on", "weakened,verdicts"]);
        compared.exits(0).says("0 checks added, 0 removed");
    }
}
