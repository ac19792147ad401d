//! What the commands do, from Rust.

use std::sync::atomic::AtomicBool;

use tieout::{Builtin, Checker, Diff, Kind, Run, Verdict, Verifier};

use crate::specs::{SPEC, table};
use crate::support::{Project, TIEOUT};

#[test]
fn the_library_gives_the_result_that_the_command_prints() {
    let project = Project::with_spec(SPEC);
    let (specs, pricer) = (project.path("specs"), format!("'{TIEOUT}' price --stdin"));
    let snapshots = project.path("snapshots");
    let checker = Checker::project().pricer(&pricer).snapshots(&snapshots);
    let run = checker.as_of("2026-01-31").unwrap().check([&specs]);
    let [specs, snapshots] = [&specs, &snapshots].map(|path| path.to_str().unwrap());
    let printed = project.check(&[specs, "--snapshots", snapshots, "--pricer", &pricer]);
    assert_eq!(run.unwrap().to_string(), printed.stdout);
}

#[test]
fn a_results_file_is_judged_and_a_cell_gives_its_inputs_and_tolerance() {
    let project = Project::with_spec(&table("", "[[99, 1.688]]"));
    let export = "tieout cases | tieout price --stdin > results.jsonl";
    project.shell(export).exits(0);
    let checker = Checker::project().results(project.path("results.jsonl"));
    let run = checker.check([project.path("specs")]).unwrap();
    let mut checks = run.checks().iter();
    let cell = checks.find(|it| it.kind() == Kind::Cell).unwrap();
    assert_eq!(cell.verdict(), Verdict::Pass);
    assert_eq!(cell.inputs().unwrap().number("spot"), Some(99.0));
    assert_eq!(cell.tolerance(), Some(0.001));
}

#[test]
fn power_is_measured_on_a_pricer_that_passes_and_a_failure_is_diagnosed() {
    let project = Project::with_spec(SPEC);
    let (checker, specs) = (
        Checker::project().power().diagnose(),
        [project.path("specs")],
    );
    let run = checker.check(&specs).unwrap();
    assert!(matches!(Vec::from_iter(run.power())[..], [("put", percent)] if percent > 0.0));
    project.spec(&table("", "[[99, 168.8], [120, 0.0]]"));
    let run = checker.check(&specs).unwrap();
    assert!(
        run.power().next().is_none() && run.causes().next().is_some(),
        "{run}"
    );
}

#[test]
fn a_pack_is_verified_opened_and_compared() {
    let project = Project::with_spec(&table("", "[[99, 1.688]]"));
    let (specs, pack) = ([project.path("specs")], project.path("p.zip"));
    Checker::new(&Builtin).pack(&specs, &pack).unwrap();
    let found = Verifier::new().replay(Checker::project()).verify(&pack);
    assert!(found.unwrap().holds());
    assert!(Verifier::new().require("validator").verify(&pack).is_err());
    project.write("signers", "");
    let unsigned = Verifier::new()
        .signers(project.path("signers"))
        .verify(&pack);
    assert!(!unsigned.is_ok_and(|found| found.holds()));

    project.spec(&table("", "[[99, 1.7]]"));
    let later = Checker::new(&Builtin).check(&specs).unwrap();
    let diff = Diff::between(&Run::open(&pack).unwrap(), &later);
    assert!(diff.is_weakened() && !diff.has_changed_verdicts(), "{diff}");
}

#[test]
fn an_interrupted_run_neither_passes_nor_writes() {
    let project = Project::with_spec(SPEC);
    let (flag, specs) = (AtomicBool::new(true), [project.path("specs")]);
    let checker = Checker::new(&Builtin).snapshots(project.path("snapshots"));
    let checker = checker.interrupt(&flag);
    let run = checker.pack(&specs, project.path("p.zip")).unwrap();
    assert_eq!((run.verdict(), run.is_complete()), (Verdict::Error, false));
    assert!(checker.accept(&specs, "tester", "test").is_err());
    assert!(!project.path("p.zip").exists() && !project.path("snapshots/put.json").exists());
}
