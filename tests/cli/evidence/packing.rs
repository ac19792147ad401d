//! What a pack holds, and what `pack` refuses.

use super::*;

fn names(project: &Project) -> Vec<String> {
    project.entries().into_iter().map(|it| it.0).collect()
}

#[test]
fn a_pack_holds_the_run_and_is_the_same_bytes_on_any_number_of_threads() {
    let project = packed();
    let (first, entries) = (project.bytes(PACK), project.entries());
    assert_stored("pack-entries", &names(&project).join("\n"));
    assert_eq!(
        text(&entries, "files/specs"),
        project.read("specs/put.yaml")
    );
    for jobs in ["1", "5"] {
        project
            .pack(&["--jobs", jobs])
            .exits(0)
            .stored("pack-passed");
        assert!(project.bytes(PACK) == first);
    }
    let calls = text(&entries, "calls.jsonl");
    let call: serde_json::Value = serde_json::from_str(calls.lines().next().unwrap()).unwrap();
    assert!(call["inputs"]["spot"].is_number() && call["answer"]["outputs"].is_object());
    let json = project.pack(&["--format", "json"]).exits(0).json();
    assert_eq!(json["verdict"], "pass");
}

#[test]
fn a_failed_or_filtered_run_is_packed_and_verify_says_so_first() {
    let project = project();
    project.pack(&["--only", "put/first"]).exits(0);
    project
        .replay_elsewhere()
        .exits(0)
        .stored("verify-filtered");
    project.edit("specs/put.yaml", "1.688", "1.588");
    project.pack(&[]).exits(1);
    project
        .replay_elsewhere()
        .exits(0)
        .stored("verify-failed-run");
}

#[test]
fn files_from_anywhere_are_packed_without_their_paths() {
    let (home, away) = (packed(), Project::new());
    let root = home.root().to_str().unwrap();
    let folder = home.root().file_name().unwrap().to_str().unwrap();
    home.edit("specs/put.yaml", "1.688", "1.588");
    for start in [root.to_owned(), format!("../{folder}")] {
        let (specs, snapshots) = (format!("{start}/specs"), format!("{start}/snapshots"));
        away.pack(&[&specs, "--snapshots", &snapshots]).exits(1);
        for (name, bytes) in away.entries() {
            let all = format!("{name}{}", String::from_utf8_lossy(&bytes));
            assert!(!all.contains(folder), "{name}");
        }
        assert_stored("pack-entries-outside", &names(&away).join("\n"));
        away.replay_elsewhere().exits(0);
    }
    home.pack(&[]).exits(1);
    let plain = home.bytes(PACK);
    home.pack(&[&format!("{root}/specs")]).exits(1);
    assert!(home.bytes(PACK) == plain);

    home.edit("specs/put.yaml", "../data", &format!("{root}/data"));
    home.pack(&[]).exits(2).says("named from the root");
}

#[test]
fn a_pack_names_the_previous_one_and_what_was_weakened_since() {
    let project = packed();
    let manifest = Sha256::digest(text(&project.entries(), "SHA256SUMS"));
    std::fs::rename(project.path(PACK), project.path("old.zip")).unwrap();
    project.edit("specs/put.yaml", "1.688", "1.69");
    let previous = ["--previous", "old.zip"];
    project.pack(&previous).exits(0).stored("pack-previous");
    assert!(text(&project.entries(), "report.html").contains("changed expected value"));
    let follows = format!("Follows {manifest:x}, with 1 check weakened");
    project.replay_elsewhere().exits(0).says(&follows);
    let compared = project.run(&["diff", "old.zip", PACK, "--fail-on", "weakened"]);
    compared.exits(1).says("1.688 -> 1.69");
    project.pack_to("old.zip", &previous).exits(2);
    project.write("old.zip", "PK, and no more");
    project.pack(&previous).exits(1).says("does not verify");
    project.run(&["diff", "old.zip", PACK]).exits(1);
}

#[test]
fn a_pack_overwrites_neither_an_input_nor_a_signed_pack() {
    let project = signed();
    let before = project.bytes(PACK);
    project.pack(&[]).exits(2).stored("pack-over-signed");
    assert!(project.bytes(PACK) == before);
    for input in ["specs/put.yaml", "data/book.csv", "snapshots/put.json"] {
        project.pack_to(input, &[]).exits(2).says("is an input");
    }
}

/// A limit on file size stands in for a full disk: the write fails, or its signal kills.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_pack_whole() {
    let project = packed();
    project.key("key", "");
    let before = project.bytes(PACK);
    for (name, command) in [
        ("pack", "pack --as-of 2026-02-01 --out pack.zip"),
        (
            "sign",
            "sign pack.zip --key key --role validator --decision approve",
        ),
    ] {
        let limited = format!("ulimit -f 1; exec tieout {command} > /dev/null");
        let outcome = project.shell(&format!("trap '' XFSZ; {limited}"));
        outcome.exits(2).stored(&format!("{name}-full-disk"));
        project.shell(&limited).exits(-1);
        assert!(project.bytes(PACK) == before);
    }
}

#[test]
fn the_library_packs_a_pricer_that_describes_its_own_model() {
    use tieout::{Checker, Fault, Identity, Input, Output, Outputs, Refusal, Request, Signature};
    struct Doubler;
    impl tieout::Pricer for Doubler {
        fn identity(&self) -> Identity {
            Identity::new("doubler")
        }
        fn describe(&self, model: &str) -> Option<Signature> {
            let signature = Signature::new(model).input(Input::new("x").default(2.0));
            Some(signature.output(Output::new("y")))
        }
        fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
            let y = |request: &Request| request.inputs().number("x").map(|x| 2.0 * x);
            let answer = |request| Ok(Outputs::new().with("y", y(request)));
            Ok(requests.iter().map(answer).collect())
        }
    }
    let project = Project::new();
    let spec = "format: 1\nmodel: double\nproperties: {p: {holds: y ~= 4}}";
    project.write("double.yaml", spec);
    let file = project.path("double.yaml");
    assert!(Checker::new(&Doubler).pack([&file], &file).is_err());
    let run = Checker::new(&Doubler).pack([file], project.path(PACK));
    assert_eq!(run.unwrap().verdict(), tieout::Verdict::Pass);
    project
        .replay_elsewhere()
        .exits(0)
        .says("answers of doubler");
}
