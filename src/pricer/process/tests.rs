//! Each way in which a pricer misbehaves, with a real child process.

use std::fs;
use std::time::Instant;

use tempfile::TempDir;

use super::*;
use crate::value::Inputs;

/// What every script starts with. The right answer is `y = 2 x`.
const PRELUDE: &str = r#"
import json, os, subprocess, sys, time
os.chdir(os.path.dirname(__file__))
open("starts", "a").write("+")
requests = map(json.loads, sys.stdin)
def x(r): return r["inputs"]["x"]
def line(r, **changes): return json.dumps({"id": r["id"], "outputs": {"y": 2 * x(r)}, **changes})
def say(text): print(text, flush=True)
def serve():
    for r in requests: say(line(r))
"#;

const BRIEF: Duration = Duration::from_millis(300);

struct Script {
    pricer: Process,
    folder: TempDir,
}

impl Script {
    fn new(body: &str) -> Self {
        Self::adjusted(body, |pricer| pricer)
    }

    fn adjusted(body: &str, adjust: impl FnOnce(Process) -> Process) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("p.py"), format!("{PRELUDE}{body}\n")).unwrap();
        // `-I` keeps PYTHONUNBUFFERED out, and `-S` halves the start-up.
        let command = format!("python3 -I -S '{}/p.py'", folder.path().display());
        let pricer = adjust(Process::new(&command).unwrap());
        Self { pricer, folder }
    }

    /// The answers for each `x`, as text.
    fn ask(&self, xs: impl IntoIterator<Item = u32>) -> Result<Vec<String>, Fault> {
        let request = |x| Request::new("m", Inputs::new().with("x", f64::from(x)));
        let requests: Vec<Request> = xs.into_iter().map(request).collect();
        let text = |answer: Answer| answer.map_or_else(|no| no.to_string(), |yes| yes.to_string());
        Ok(self
            .pricer
            .price(&requests)?
            .into_iter()
            .map(text)
            .collect())
    }

    fn assert_answers(&self, xs: std::ops::Range<u32>) {
        let right: Vec<String> = xs.clone().map(|x| format!("y={}", 2 * x)).collect();
        assert!(self.ask(xs).unwrap() == right);
    }

    fn starts(&self) -> usize {
        fs::read(self.folder.path().join("starts")).map_or(0, |marks| marks.len())
    }

    fn warnings(&self) -> Vec<String> {
        let warnings = self.pricer.warnings();
        warnings.iter().map(ToString::to_string).collect()
    }
}

fn jobs(count: usize) -> impl FnOnce(Process) -> Process {
    move |pricer| pricer.with_jobs(NonZeroUsize::new(count).unwrap())
}

/// Shortens a wait only once the script runs, so that a busy machine's slow start is no silence.
fn warmed_up(body: &str, shorten: impl FnOnce(&mut Waits)) -> Script {
    let mut script = Script::new(&format!("say(line(next(requests)))\n{body}"));
    script.assert_answers(0..1);
    shorten(&mut script.pricer.waits);
    script
}

#[test]
fn processes_start_lazily_and_serve_many_threads() {
    let script = Script::adjusted("serve()", jobs(3));
    assert_eq!((script.ask([]), script.starts()), (Ok(vec![]), 0));
    script.assert_answers(0..1);
    assert_eq!(script.starts(), 1);
    concurrently((0..8).collect(), |thread| {
        script.assert_answers(100 * thread..100 * thread + 50);
    });
    assert_eq!(script.pricer.finish(), Ok(()));
    assert!((2..=3).contains(&script.starts()));
    assert!(script.warnings().is_empty());
}

#[test]
fn answers_may_come_in_any_order() {
    let body = "for r in reversed([next(requests) for _ in range(5)]): say(line(r))";
    Script::new(body).assert_answers(0..5);
}

#[test]
fn a_banner_a_bom_and_crlf_are_skipped_with_the_same_warning_for_any_jobs() {
    let body = r#"
sys.stdout.reconfigure(encoding="utf-8")
say("\ufeffPricer 1.0\r\n")
for r in requests: say(f"pricing {x(r)}\r\n\ufeff{line(r)}\r")"#;
    let warnings = [1, 2].map(|count| {
        let script = Script::adjusted(body, jobs(count));
        script.assert_answers(0..4);
        assert_eq!(script.pricer.finish(), Ok(()));
        script.warnings()
    });
    assert_eq!(warnings[0], warnings[1]);
    assert!(matches!(&warnings[0][..], [one] if one.contains("chatter")));
}

#[test]
fn a_pricer_that_never_flushes_costs_one_wait() {
    let mut script = Script::new("for r in requests: print(line(r))");
    script.pricer.waits.flush = BRIEF;
    script.assert_answers(0..3);
    // A second wait would end in the timeout.
    script.pricer.waits.flush = Duration::MAX;
    script.pricer.waits.answer = Duration::from_secs(60);
    script.assert_answers(3..6);
    assert_eq!((script.pricer.finish(), script.starts()), (Ok(()), 2));
    assert!(matches!(&script.warnings()[..], [one] if one.contains("flush=True")));
}

#[test]
fn a_pricer_that_is_slow_to_start_is_restarted_only_once() {
    // Only the first start is slow, as where a library compiles itself.
    let mut script = Script::new("time.sleep(3 * (open('starts').read() == '+')); serve()");
    script.pricer.waits.flush = BRIEF;
    (0..4).for_each(|batch| script.assert_answers(batch..batch + 1));
    assert_eq!((script.starts(), script.warnings()), (2, vec![]));
}

#[test]
fn stating_how_a_pricer_flushes_spares_the_wait_the_restart_and_the_warning() {
    let slow = "time.sleep(0.3); serve()";
    let whole_file = "for r in list(requests): print(line(r))";
    for (body, flushes, starts) in [(slow, true, 1), (whole_file, false, 2)] {
        let mut script = Script::adjusted(body, |pricer| pricer.with_flushing(Some(flushes)));
        script.pricer.waits.flush = Duration::ZERO;
        script.assert_answers(0..2);
        script.assert_answers(2..4);
        assert_eq!((script.starts(), script.warnings()), (starts, vec![]));
    }
}

#[test]
fn full_pipes_block_nothing() {
    let script = Script::new("sys.stderr.write('noise\\n' * 500_000); serve()");
    script.assert_answers(0..10_000);
    assert_eq!(script.pricer.finish(), Ok(()));
}

#[test]
fn a_hang_times_out_once_even_with_chatter() {
    let body = "print('stuck', file=sys.stderr)\nwhile True: say('working'); time.sleep(0.01)";
    let script = warmed_up(body, |waits| waits.answer = Duration::from_secs(1));
    let fault = script.ask(1..9).unwrap_err();
    assert_eq!(
        fault.to_string(),
        "the pricer timed out: no answer for 1 s; if it needs longer, raise `--timeout`\n\
         pending: m x=1\npending: m x=2\npending: m x=3\n\
         it wrote a line that is no answer: working\nstderr: stuck"
    );
    assert_eq!((script.ask(9..10), script.starts()), (Err(fault), 1));
}

#[test]
fn a_crash_costs_its_own_request_however_the_pricer_writes_and_for_any_jobs() {
    let crash = r#"
def priced(r):
    if x(r) in (5, 6, 30): sys.stderr.write("noise\n" * 50_000 + "\x1b[31mbad vol\n"); os._exit(9)
    return line(r)
"#;
    for body in [
        "for r in requests: say(priced(r))",
        "for r in reversed(list(requests)): say(priced(r))",
        // A buffer that ends within a line.
        "held = ''\nfor r in requests:\n held += priced(r) + '\\n'\n \
         if len(held) > 99: os.write(1, held[:99].encode()); held = held[99:]\nprint(held)",
    ] {
        let [one, three] = [1, 3].map(|count| {
            let adjust = |pricer| jobs(count)(pricer).with_flushing(Some(false));
            let script = Script::adjusted(&format!("{crash}{body}"), adjust);
            let answers = script.ask(0..32).unwrap();
            assert_eq!(script.pricer.finish(), Ok(()), "{body}");
            answers
        });
        let blamed = "the pricer exited with status 9 on this request; stderr: \\u{1b}[31mbad vol";
        let right = (0..32).map(|x| match x {
            5 | 6 | 30 => blamed.to_owned(),
            _ => format!("y={}", 2 * x),
        });
        assert_eq!(one, Vec::from_iter(right), "{body}");
        assert_eq!(one, three);
    }
}

#[test]
fn a_crash_that_does_not_recur_costs_no_answer_but_is_reported() {
    let body = r#"
for r in requests:
    if x(r) == 5 and open("starts").read() == "+": sys.exit("lost the database")
    say(line(r))"#;
    let script = Script::new(body);
    script.assert_answers(0..9);
    assert_eq!(
        script.pricer.finish().unwrap_err().to_string(),
        "the pricer exited with status 1 with requests unanswered, but answered them when asked \
         again\npending: m x=5\nstderr: lost the database"
    );
}

#[test]
fn crashes_that_keep_coming_are_given_up_at_the_same_place_for_any_jobs() {
    let body = "for r in requests: say(line(r)) if x(r) % 2 == 0 else os._exit(9)";
    let [one, two] = [1, 2].map(|count| Script::adjusted(body, jobs(count)).ask(0..64).unwrap());
    assert_eq!(one, two);
    assert_eq!(one[48], "y=96");
    assert!(one[49].contains("on this request"));
    assert!(one[50..].iter().all(|it| it.contains("gave up")));
}

#[test]
fn a_pricer_that_always_crashes_is_soon_given_up() {
    let script = Script::new("next(requests)['spot']");
    let first = script.ask(0..5000).unwrap_err();
    assert!(first.message.ends_with("so tieout gave up"), "{first}");
    let starts = script.starts();
    assert!(starts <= 16, "{starts}");
    assert_eq!(script.ask(0..5000), Err(first));
    assert_eq!(script.starts(), starts + 2);
}

#[test]
fn answers_before_a_hang_are_kept() {
    let body = "say(line(next(requests))); time.sleep(60)";
    let script = warmed_up(body, |waits| waits.answer = Duration::from_secs(1));
    let answers = script.ask(1..3).unwrap();
    assert!(answers[0] == "y=2" && answers[1].contains("timed out"));
}

#[test]
fn every_way_of_leaving_requests_unanswered_is_a_fault() {
    for (body, message) in [
        ("next(requests)", "exited with status 0 with requests"),
        ("os.kill(os.getpid(), 9)", "ended by signal 9 (SIGKILL)"),
        ("say('x' * (64 << 20) + 'x'); serve()", "limit of 64 MiB"),
    ] {
        let fault = Script::new(body).ask(0..2).unwrap_err();
        assert!(fault.message.contains(message), "{fault}");
    }
    let mute = warmed_up("os.close(1); time.sleep(60)", |waits| waits.exit = BRIEF);
    assert!(
        mute.ask(1..2)
            .unwrap_err()
            .message
            .contains("closed its output")
    );
    let absent = Process::new("./no-such-pricer").unwrap();
    let fault = absent
        .price(&[Request::new("m", Inputs::new())])
        .unwrap_err();
    assert!(fault.message.starts_with("the pricer cannot start"));
}

#[test]
fn a_failure_after_answering_is_reported_at_the_finish() {
    for count in [1, 2] {
        let script = Script::adjusted("serve(); sys.exit('licence lost')", jobs(count));
        script.assert_answers(0..4);
        assert_eq!(
            script.pricer.finish().unwrap_err().to_string(),
            "the pricer exited with status 1 after answering\nstderr: licence lost"
        );
    }
}

#[test]
fn a_pricer_that_leaves_between_batches_is_restarted_but_its_status_counts() {
    for status in [0, 4] {
        let body = format!("r = next(requests); say(line(r)); sys.exit({status} * (x(r) == 0))");
        let script = Script::new(&body);
        script.assert_answers(0..1);
        script.assert_answers(1..2);
        assert_eq!(script.pricer.finish().is_ok(), status == 0);
    }
}

#[test]
fn a_pricer_that_will_not_exit_is_killed_and_named() {
    let script = warmed_up("serve(); time.sleep(60)", |waits| waits.exit = BRIEF);
    assert_eq!(
        script.pricer.finish().unwrap_err().message,
        "the pricer did not exit within 0.3 s of the end of its input"
    );
}

#[test]
fn a_bad_answer_is_an_error_and_the_other_answers_are_still_read() {
    for (second, answer, breach) in [
        ("line(r, error='why')", "why", None),
        ("line(r, outputs=[2])", "malformed answer: invalid", None),
        ("line(r)[:-3]", "no answer", Some("a malformed answer")),
        ("line(r, id=99)", "no answer", Some("an unknown id")),
        ("line(r) + '\\n' + line(r)", "twice", Some("repeated an id")),
    ] {
        let body = format!("for r in requests: say({second} if x(r) == 1 else line(r))");
        let script = Script::new(&body);
        let answers = script.ask(0..3).unwrap();
        assert_eq!([&answers[0], &answers[2]], ["y=0", "y=4"]);
        assert!(answers[1].contains(answer), "{answers:?}");
        match (script.pricer.finish(), breach) {
            (Err(fault), Some(breach)) => assert!(fault.message.contains(breach), "{fault}"),
            (finish, _) => assert_eq!((finish, breach), (Ok(()), None)),
        }
    }
}

#[test]
fn a_repeat_after_the_last_answer_is_found() {
    let script = Script::new("r = next(requests); say(line(r)); serve(); say(line(r))");
    script.assert_answers(0..2);
    assert!(
        script
            .pricer
            .finish()
            .unwrap_err()
            .message
            .contains("twice")
    );
}

#[test]
fn nan_infinity_and_null_reach_the_checks() {
    let body = "for r, y in zip(requests, [float('nan'), -float('inf'), None, 'none']):\n \
                say(line(r, outputs={'y': y}))";
    let answers = Script::new(body).ask(0..4).unwrap();
    assert_eq!(answers, ["y=NaN", "y=-Infinity", "y=NaN", "y=none"]);
}

#[test]
fn children_that_hold_the_pipes_are_killed() {
    // The straggler holds a named pipe too, whose end shows that it has gone.
    let body = r#"
os.mkfifo("held")
subprocess.Popen(["sleep", "120"], pass_fds=[os.open("held", os.O_RDWR)])
serve()"#;
    let script = Script::new(body);
    script.assert_answers(0..2);
    let mut held = fs::File::open(script.folder.path().join("held")).unwrap();
    let started = Instant::now();
    assert_eq!(script.pricer.finish(), Ok(()));
    std::io::copy(&mut held, &mut std::io::sink()).unwrap();
    assert!(started.elapsed() < Duration::from_secs(100));
}
