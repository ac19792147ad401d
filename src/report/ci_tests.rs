//! The CI formats on hostile text and on runs far past the limits of the systems that read them.

use std::io;

use quick_xml::events::Event;

use super::{github, json, junit, markdown};
use crate::pricer::{Fault, Identity};
use crate::run::{Check, Kind, Run, SpecOutline, Verdict};
use crate::value::{Diagnostic, Place};

const HOSTILE: &str = "::error::a|b\n![x](y) <b> ]]> \0\x1b[31m ##[error] 5%0A & \u{ffff}";

type Writer = fn(&Run, &mut dyn io::Write) -> io::Result<()>;

fn written(write: Writer, run: &Run) -> String {
    let mut bytes = Vec::new();
    write(run, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn check(id: &str, verdict: Verdict, message: &str) -> Check {
    let mut check = Check::new(id.to_owned(), Kind::Cell, "a,b:c.yaml".into(), Some(7));
    check.conclude(verdict, message);
    check
}

fn run_of(checks: impl IntoIterator<Item = Check>) -> Run {
    let mut run = Run::new(Identity::new("desk"), jiff::civil::date(2025, 1, 31), 0);
    run.checks.extend(checks);
    run.settle();
    run
}

/// The names of a well-formed document's elements.
fn elements(xml: &str) -> Vec<String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut names = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => names.push(tag.name().as_ref().to_owned()),
            Event::Eof => return names,
            _ => {}
        }
    }
}

fn hostile_run() -> Run {
    let ids = (0..12).map(|index| format!("put/{HOSTILE}/{index}"));
    let mut run = run_of(ids.map(|id| check(&id, Verdict::Fail, HOSTILE)));
    run.pricer = Identity::new(HOSTILE);
    run.only.push(HOSTILE.to_owned());
    run.faults.push(Fault {
        message: HOSTILE.to_owned(),
        notes: vec![HOSTILE.to_owned()],
    });
    let warning = Diagnostic::new(HOSTILE).at(Place::line(HOSTILE, 1));
    run.warnings.push(warning.help(HOSTILE));
    run.specs.push(SpecOutline {
        name: "put".to_owned(),
        title: HOSTILE.to_owned(),
        ..SpecOutline::default()
    });
    run.settle();
    run
}

#[test]
fn users_text_stays_text_in_junit() {
    let xml = written(junit::write, &hostile_run());
    assert!(!elements(&xml).contains(&"b".to_owned()));
    assert!(!xml.contains(['\0', '\x1b', '\u{ffff}']) && !xml.contains("]]>"));
    assert!(xml.contains(r"\u{0}\u{1b}[31m"));
}

#[test]
fn users_text_stays_text_in_markdown() {
    let page = written(markdown::write, &hostile_run());
    for markup in ["<b>", "![x]", "a|b", "\x1b", "##["] {
        assert!(!page.contains(markup), "{markup}");
    }
    assert!(page.contains(r"a\|b\\n\!\[x\](y) &lt;b&gt;"));
}

#[test]
fn users_text_gives_github_no_command() {
    let log = written(github::write, &hostile_run());
    let commands = log.lines().filter(|l| l.trim_start().starts_with("::"));
    let commands: Vec<&str> = commands.collect();
    assert_eq!(commands.len(), 11);
    assert!(commands[2].starts_with("::error file=a%2Cb%3Ac.yaml,line=7,title=put/%3A%3Aerror"));
    assert!(commands.iter().all(|command| !command.contains("5%0A")));
    assert!(!log.contains("##[") && !log.contains('\x1b'));
}

#[test]
fn a_flood_of_failures_fits_and_hides_neither_the_verdict_nor_another_table() {
    let long = "<&>".repeat(400);
    let flood = (0..20_000).map(|row| check(&format!("a/big/{row}"), Verdict::Fail, &long));
    let others = [
        check("z/small/1", Verdict::Fail, "the lone one"),
        check("z/small/2", Verdict::Pass, ""),
    ];
    let run = run_of(flood.chain(others));
    let limits: [(Writer, usize); 3] = [
        (junit::write, 30_000_000),
        (markdown::write, 1 << 20),
        (github::write, 1 << 20),
    ];
    for (write, limit) in limits {
        let report = written(write, &run);
        assert!(report.len() < limit);
        for needed in ["FAIL: 1 pass, 20001 fail", "the lone one", "not shown"] {
            assert!(report.contains(needed), "{needed}");
        }
    }
    assert_eq!(written(github::write, &run).matches("::error ").count(), 10);
}

#[test]
fn junit_counts_a_finding_as_skipped_and_keeps_cut_names_apart() {
    let long = format!("put/table/{}", "x".repeat(2000));
    let run = run_of([
        check(&format!("{long}1"), Verdict::Pass, ""),
        check(&format!("{long}2"), Verdict::Erratum, "as corrected"),
    ]);
    let xml = written(junit::write, &run);
    assert!(xml.contains("<skipped message=\"erratum: as corrected\""));
    assert!(xml.contains("x…\"") && xml.contains("x… (1)\""));
}

#[test]
fn a_red_run_without_a_red_check_is_red_in_every_format() {
    let mut crashed = run_of([check("put/table/1", Verdict::Pass, "")]);
    crashed.faults.push(Fault::new("exited with code 1"));
    crashed.settle();
    let untested = run_of([check("put/exhibit", Verdict::Untested, "no data")]);
    let empty = [untested, run_of([])].map(|run| (run, "failure"));
    for (run, element) in empty.into_iter().chain([(crashed, "error")]) {
        assert!(elements(&written(junit::write, &run)).contains(&element.to_owned()));
        assert!(written(github::write, &run).starts_with("::error "));
        assert!(!written(markdown::write, &run).contains("PASS"));
    }
}

#[test]
fn the_terminal_counts_the_faults_that_it_has_no_room_for() {
    let mut run = run_of([]);
    run.faults = ["a", "b", "c", "d", "e"].map(Fault::new).into();
    assert!(run.to_string().contains("2 more faults not shown"));
}

#[test]
fn json_of_many_blocks_reads_back_as_the_same_run() {
    let run = run_of((0..9000).map(|row| check(&format!("a/big/{row}"), Verdict::Pass, "")));
    assert!(serde_json::from_str::<Run>(&written(json::write, &run)).unwrap() == run);
}
