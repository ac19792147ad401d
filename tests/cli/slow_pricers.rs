//! Pricers that are slow or die: no answer is lost, and none is asked for twice.

use crate::support::{Project, TIEOUT};

const PRICER: &str = "--pricer=python3 slow.py";

/// Sixty rows of `y = 2 x`, and a pricer that runs `step` before each answer and is wrong at 3.
fn book(step: &str) -> Project {
    let project = Project::new();
    let rows: String = (1..=60).map(|x| format!("{x},{}.000\n", 2 * x)).collect();
    let spec = "format: 1\nmodel: m\nmodels: {m: {inputs: [x], outputs: [y]}}
tables: {t: {given: [x], expect: [y], file: t.csv}}";
    let script = format!(
        "import json, os, signal, sys, time
for r in map(json.loads, sys.stdin):
    x = r['inputs']['x']
    open('calls', 'a').write('.')
    {step}
    print(json.dumps({{'id': r['id'], 'outputs': {{'y': 2 * x + (x == 3)}}}}), flush=True)"
    );
    project.write("specs/t.csv", format!("x,y\n{rows}"));
    project.write("specs/s.yaml", spec).write("slow.py", script);
    project.write("calls", "");
    project
}

/// How many requests the pricer has read since this was last asked.
fn calls(project: &Project) -> usize {
    let count = project.read("calls").len();
    project.write("calls", "");
    count
}

#[test]
fn a_crash_costs_one_row_hides_no_failure_and_replays() {
    let project = book("if x == 50: sys.exit('no curve')");
    let [one, three] = ["-j1", "-j3"].map(|jobs| project.check(&[PRICER, "--format=json", jobs]));
    assert_eq!(one.stdout, three.stdout);
    assert_eq!(one.json()["counts"]["pass"], 58);
    assert_eq!(one.find("s/t/x=3/y")["verdict"], "fail");
    assert_eq!(
        one.find("s/t/x=50/y")["detail"]["message"],
        "the pricer exited with status 1 on this request; stderr: no curve"
    );
    project.run(&["pack", PRICER, "--out=p.zip"]).exits(3);
    project.run(&["verify", "p.zip", "--replay"]).exits(0);
}

#[test]
fn a_cache_serves_later_commands_of_the_same_pricer_only() {
    let project = book("pass");
    let cached = [PRICER, "--cache=prices"];
    project.check(&cached).exits(1).says("0 answers reused");
    assert_eq!(calls(&project), 60);
    project.accept(&cached).exits(0).says("60 answers reused");
    let pack = ["pack", "--out=p.zip", "--format=json", "--report=r.html"];
    let packed = project.run(&[&pack[..], &cached].concat()).exits(1);
    assert_eq!((&packed.json()["reused"], calls(&project)), (&60.into(), 0));
    assert!(project.read("r.html").contains("Reused from a cache"));
    project.run(&["verify", "p.zip", "--replay"]).exits(0);
    project.edit("slow.py", "x == 3", "x == 4");
    project.check(&cached).exits(1).says("x=4");
    assert_eq!(calls(&project), 60);
}

#[test]
fn a_cache_keeps_no_crash_and_no_time_out() {
    for (step, timeout) in [("sys.exit(9)", "600"), ("time.sleep(60)", "3")] {
        let project = book(&format!("if x == 60 and os.path.exists('down'): {step}"));
        let cached = [PRICER, "--cache=prices", "--timeout", timeout];
        project.write("down", "").check(&cached).exits(3);
        std::fs::remove_file(project.path("down")).unwrap();
        project
            .check(&cached[..2])
            .exits(1)
            .says("59 answers reused");
    }
}

#[test]
fn a_cache_is_never_another_file_and_no_output_replaces_it() {
    let project = book("pass");
    let rows = project.read("specs/t.csv");
    let misdirected = project.check(&[PRICER, "--cache=specs/t.csv"]);
    misdirected.exits(2).says("not a cache");
    assert_eq!(project.read("specs/t.csv"), rows);
    let both = project.check(&[PRICER, "--cache=a.json", "--report=a.json"]);
    both.exits(2).says("overwritten");
}

/// The pricer interrupts tieout once the cache shows that its twenty answers have arrived.
#[cfg(unix)]
#[test]
fn ctrl_c_prints_what_was_judged_and_writes_no_evidence() {
    let project = book(
        "while x == 21 and os.path.exists('stop'):
        if len(open('prices').readlines()) > 20: os.kill(os.getppid(), signal.SIGINT); time.sleep(60)",
    );
    let interrupted = |arguments: &[&str]| {
        project.write("stop", "").write("prices", "");
        let all = [arguments, &[PRICER, "--cache=prices"]].concat();
        project.run(&all).exits(130)
    };
    let reports = ["r.html", "r.xml", "r.md", "r.txt"];
    let flags = reports.map(|name| format!("--report={name}"));
    let flags = flags.iter().map(String::as_str);
    let run = interrupted(&Vec::from_iter(
        ["check", "--format=json"].into_iter().chain(flags),
    ));
    let (json, counts) = (run.json(), ["pass", "fail", "error"]);
    assert_eq!(json["incomplete"], true);
    assert_eq!(counts.map(|it| json["counts"][it].clone()), [19, 1, 0]);
    assert_eq!(run.find("s/t/x=21/y")["verdict"], "untested");
    for name in reports {
        assert!(
            project.read(name).to_lowercase().contains("incomplete"),
            "{name}"
        );
    }
    interrupted(&["pack", "--out=p.zip"]).says("INCOMPLETE");
    interrupted(&["power"]).says("INCOMPLETE");
    interrupted(&["accept", "--reason=first"]).says("Nothing was written");
    assert!(!project.path("p.zip").exists() && !project.path("snapshots/s.json").exists());

    std::fs::remove_file(project.path("stop")).unwrap();
    let whole = project.check(&[PRICER, "--cache=prices", "--format=json"]);
    assert_eq!(whole.json()["reused"], 20);
    project
        .write("a.json", whole.stdout)
        .write("b.json", run.stdout);
    let gate = ["diff", "a.json", "b.json", "--fail-on=weakened"];
    project.run(&gate).exits(1).says("incomplete");
}

#[test]
fn progress_moves_with_each_answer() {
    let project = crate::support::Project::with_spec(&crate::specs::table(
        "",
        "[[99, 1.688], [120, 0.000], [130, 0.000]]",
    ));
    let seen = std::sync::Mutex::new(Vec::new());
    let listener = |it: tieout::Progress| seen.lock().unwrap().push((it.done, it.total));
    let checker = tieout::Checker::project().pricer(&format!("'{TIEOUT}' price --stdin"));
    let run = checker.progress(&listener).check([project.path("specs")]);
    assert!(run.unwrap().is_complete());
    let mut seen = seen.into_inner().unwrap();
    seen.dedup();
    assert_eq!(seen, [(0, 3), (1, 3), (2, 3), (3, 3)]);
}

#[test]
fn a_second_run_from_the_cache_meets_a_broken_protocol_again() {
    let late_failure = "if x == 60: __import__('atexit').register(os._exit, 1)";
    let invented_id = "print(json.dumps({'id': 999, 'outputs': {}}))";
    for step in [late_failure, invented_id] {
        let project = book(step);
        for _ in 0..2 {
            project.check(&[PRICER, "--cache=prices", "-j1"]).exits(3);
        }
    }
}

#[test]
fn a_cache_sees_a_change_to_code_that_a_shell_or_a_module_name_runs() {
    for command in ["sh -c 'python3 slow.py 2>log'", "python3 -B -m slow"] {
        let project = book("pass");
        let check = || project.check(&["--pricer", command, "--cache=prices"]);
        check().says("x=3/");
        check().says("60 answers reused");
        project.edit("slow.py", "x == 3", "x == 4");
        check().says("x=4/");
    }
}
