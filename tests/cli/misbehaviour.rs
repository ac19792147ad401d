//! Pricers that crash, hang, chatter or answer badly.

use tieout::{Checker, Verdict};

use crate::specs::{SPEC, property, table};
use crate::support::{Project, TIEOUT};

#[test]
fn each_misbehaviour_has_its_exit_code_and_the_same_result_for_any_jobs() {
    let project = Project::with_spec(SPEC);
    let stranger = r#"echo '{"id": 0, "outputs": {}}'"#;
    for (before, after, code, message) in [
        (r"printf '\357\273\277Desk 4.2\r\n'", "", 0, "chatter"),
        ("yes noise | head -c 3000000 >&2", "", 0, "pass"),
        ("sleep 120 &", "", 0, "pass"),
        ("echo 'no licence' >&2; exit 7", "", 3, "stderr: no licence"),
        ("", "exit 1", 3, "after answering"),
        ("", stranger, 3, "unknown id"),
        ("", &stranger.replace('0', "1"), 3, "repeated an id"),
        ("", "echo '{oops'", 3, "malformed answer"),
    ] {
        let command = project.pricer_between(before, after);
        let [one, three] = ["--jobs=1", "--jobs=3"]
            .map(|jobs| project.check(&["--pricer", command, "--format=json", jobs]));
        assert_eq!(one.stdout, three.stdout);
        one.exits(code).says(message);
    }
}

#[test]
fn a_value_that_is_no_price_fails_and_a_missing_one_is_an_error() {
    let project = Project::with_spec(SPEC);
    for (outputs, code, message) in [
        ("{'put': math.nan}", 1, "NaN"),
        ("{'put': math.inf}", 1, "Infinity"),
        ("{'put': None}", 1, "null"),
        ("{'call': call}", 3, "no `put`"),
    ] {
        let command = project.pricer(outputs);
        project
            .check(&["--pricer", command])
            .exits(code)
            .says(message);
    }
}

#[test]
fn a_hang_shows_what_is_pending() {
    let project = Project::with_spec(SPEC);
    let hang = ["--pricer=sleep 120", "--timeout=0.2", "--only=put/prices"];
    project.check(&hang).snapshot("pricer-hangs");
}

#[test]
fn a_failure_after_the_last_answer_stops_accept() {
    let project = Project::with_spec(SPEC);
    project
        .accept(&["--pricer", project.pricer_between("", "exit 1")])
        .exits(3);
    assert!(!project.path("snapshots/put.json").exists());
}

#[test]
fn a_failure_after_the_last_answer_counts_in_the_library_too() {
    let project = Project::with_spec(SPEC);
    let command = format!("sh -c '\"$0\" price --stdin; exit 1' '{TIEOUT}'");
    let pricer = || tieout::Process::new(&command).unwrap();
    let (specs, snapshots) = ([project.path("specs")], project.path("snapshots"));
    let checked = Checker::new(&pricer()).check(&specs).unwrap();
    let packed = Checker::new(&pricer()).pack(&specs, project.path("pack.zip"));
    assert_eq!(
        [checked.verdict(), packed.unwrap().verdict()],
        [Verdict::Error; 2]
    );
    let accepted = (Checker::new(&pricer()).snapshots(&snapshots)).accept(&specs, "tester", "test");
    assert!(accepted.is_err() && !snapshots.join("put.json").exists());
}

#[cfg(unix)]
#[test]
fn the_pricer_and_its_children_end_with_tieout_whatever_the_signal() {
    use rustix::process::{Pid, Signal, kill_process};

    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        let project = Project::with_spec(SPEC);
        project.shell("mkfifo held").exits(0);
        let pricer = "sh -c 'exec 3>held; sleep 120 & sleep 120'";
        // A test run in the background inherits an ignored SIGINT, which a terminal's tieout lacks.
        let launcher = "import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
os.execvp('tieout', ['tieout', 'check', '--pricer', sys.argv[1]])";
        let mut command = project.command("python3");
        let mut tieout = command.args(["-c", launcher, pricer]).spawn().unwrap();
        // The named pipe opens once the pricer runs, and ends once all of its processes have.
        let mut held = std::fs::File::open(project.path("held")).unwrap();
        let started = std::time::Instant::now();
        kill_process(Pid::from_child(&tieout), signal).unwrap();
        std::io::copy(&mut held, &mut std::io::sink()).unwrap();
        assert!(started.elapsed().as_secs() < 100);
        assert!(!tieout.wait().unwrap().success());
    }
}

#[test]
fn a_value_that_is_no_price_fails_under_a_finding_too() {
    let finding = "findings: {F: {kind: erratum, reason: Misprinted., checks: {t: 1.688}}}";
    let project = Project::with_spec(&(table("", "[[99, 1.886]]") + finding));
    project.check(&[]).exits(0).says("1 erratum");
    for (value, name) in [
        ("math.nan", "NaN"),
        ("math.inf", "Infinity"),
        ("None", "null"),
    ] {
        let command = project.pricer(&format!("{{'put': {value}}}"));
        project.check(&["--pricer", command]).exits(1).says(name);
    }
}

#[test]
fn a_bad_answer_is_no_discarded_sample_and_the_rest_are_read() {
    let claim = property("where: call >= 0\nholds: put >= 0");
    let project = Project::with_spec(&(table("", "[[120, 0.000], [99, 1.688]]") + &claim));
    for (answer, message) in [
        (r#"{"id": ID, "error": "no curve"}"#, "no curve"),
        (r#"{"id": ID, "outputs": {}}"#, "the pricer gave no"),
        (r#"{"id": ID, "outputs": [1]}"#, "malformed answer"),
    ] {
        let script = format!(
            "import json, sys
for r in map(json.loads, sys.stdin):
    right = json.dumps({{'id': r['id'], 'outputs': {{'put': 1.688, 'call': 1}}}})
    wrong = '{answer}'.replace('ID', str(r['id']))
    print(wrong if r['inputs']['spot'] == 120 else right, flush=True)"
        );
        let arguments = ["--pricer=python3 odd.py", "--format=json"];
        let run = project.write("odd.py", script).check(&arguments);
        let run = run.exits(3).says(message);
        let ids = ["put/p", "put/t/spot=120/put", "put/t/spot=99/put"];
        let verdicts = ids.map(|id| run.find(id)["verdict"].take());
        assert_eq!(verdicts, ["error", "error", "pass"], "{answer}");
    }
}

#[test]
fn a_crash_or_a_chattering_hang_shows_what_is_pending_and_the_last_words() {
    let project = Project::with_spec(SPEC);
    for (rest, timeout, message) in [
        ("kill -9 $$", "--timeout=600", "signal 9"),
        (
            "while echo busy; do sleep 0.1; done",
            "--timeout=5",
            "timed out",
        ),
    ] {
        let command = project.pricer_between(&format!("echo stuck >&2; {rest}"), "");
        let run = project.check(&["--pricer", command, timeout]).exits(3);
        run.says(message)
            .says("pending: black")
            .says("stderr: stuck");
    }
}

/// A variant that reads an output needs a second batch, and so a second process.
#[test]
fn a_pricer_that_never_flushes_is_closed_restarted_and_advised() {
    let claim = "variants: {next: {inputs: {strike: =strike + put + 1}}}\nholds: next.put >= put";
    let project = Project::with_spec(&property(&format!("cases: 5\n{claim}")));
    let command = project.pricer_between("cat > requests; exec < requests; echo >> starts", "");
    project.check(&["--pricer", command]).exits(0).says("flush");
    assert!(project.read("starts").len() > 1);
}

/// The requests and the answers are each several times what a pipe holds.
#[test]
fn full_pipes_block_nothing() {
    let project = Project::with_spec(&property("cases: 5000\nholds: put >= 0"));
    project
        .check(&["--pricer", project.pricer("{'put': put}")])
        .exits(0);
}

#[cfg(unix)]
#[test]
fn a_pricer_that_cannot_start_gets_a_remedy() {
    let project = Project::with_spec(SPEC);
    project.pricer("{'put': put}");
    for (command, remedy) in [
        ("pricer.py", "write `./pricer.py`"),
        ("./pricer.py", "put its interpreter first"),
        ("no-such-desk", "this folder's tieout.yaml"),
    ] {
        project.check(&["--pricer", command]).exits(3).says(remedy);
    }
}
