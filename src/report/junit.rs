//! JUnit XML: a suite for each spec and a case for each check.
//!
//! GitLab reads only a case's names, file and content, so all that matters is put there.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::time::Duration;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::digest::{self, line};
use crate::run::{Check, Counts, Entry, Run, Verdict};
use crate::value::text::counted;

/// GitLab drops a file of 30 MB. The rest is room for the suite that speaks for the whole run.
const MOST_BYTES: usize = 20_000_000;
/// More than the tags of one case and of a suite around it.
const MARKUP_BYTES: usize = 330;
const MOST_REMARKS: usize = 50;
/// No spec has this name, since a spec's name is a file's.
const WHOLE_RUN: &str = "tieout/run";

pub(super) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let (mut listed, left_out) = select(run);
    listed.sort_by_key(|(check, _)| &check.id);
    let mut suites: BTreeMap<&str, TestSuite> = BTreeMap::new();
    let mut names = HashSet::new();
    for (check, mut case) in listed {
        // GitLab ignores a repeated name, and two long ids may have been cut to the same.
        if !names.insert(case.name.to_string()) {
            case.name = format!("{} ({})", case.name.as_str(), names.len()).into();
            names.insert(case.name.to_string());
        }
        let new_suite = || TestSuite::new(line(check.spec()));
        let suite = suites.entry(check.spec()).or_insert_with(new_suite);
        suite.add_test_case(case);
    }
    let mut suites: Vec<TestSuite> = suites.into_values().collect();
    let whole = whole_run(run, &left_out);
    if !whole.test_cases.is_empty() {
        suites.insert(0, whole);
    }
    if let Some(first) = suites.first_mut() {
        let mut lines = vec![digest::headline(run), digest::circumstances(run)];
        let warnings = run.warnings.iter().take(MOST_REMARKS);
        lines.extend(warnings.map(|warning| format!("warning: {}", digest::remark(warning))));
        let more = run.warnings.len().saturating_sub(MOST_REMARKS);
        lines.extend((more > 0).then(|| digest::left_out(more, "warning")));
        first.set_system_out(lines.join("\n"));
    }
    // A run holds no duration, but some readers need one.
    for suite in &mut suites {
        suite.time = Some(Duration::ZERO);
        (suite.test_cases.iter_mut()).for_each(|case| case.time = suite.time);
    }
    let mut report = Report::new("tieout");
    report.set_time(Duration::ZERO);
    report.add_test_suites(suites);
    // Through a string, so that a closed pipe reaches the caller as itself.
    out.write_all(report.to_string().map_err(io::Error::other)?.as_bytes())
}

/// The cases that fit, failures first and passes last, and the verdicts of the rest.
fn select(run: &Run) -> (Vec<(&Check, TestCase)>, Counts) {
    let red = digest::by_turns(run, Verdict::is_red);
    let noted = digest::by_turns(run, |verdict| !verdict.is_red() && verdict != Verdict::Pass);
    let passes = run.checks.all().select(|it| it.verdict == Verdict::Pass);
    let mut checks = red.into_iter().chain(noted).chain(passes);
    let (mut listed, mut bytes) = (Vec::new(), 0);
    while bytes < MOST_BYTES
        && let Some(check) = checks.next().map(Entry::get)
    {
        let (case, size) = case_of(run, check);
        listed.push((check, case));
        bytes += size;
    }
    (listed, checks.map(|it| it.shape().verdict).collect())
}

/// A check's case, and a bound on its size in bytes.
fn case_of(run: &Run, check: &Check) -> (TestCase, usize) {
    let mut lines = Vec::new();
    if check.verdict != Verdict::Pass {
        lines = digest::account(run, check);
        lines.push(format!("see {}", digest::stated_at(check)));
    }
    let (name, file) = (line(&check.id), line(&check.file));
    let class = line(&format!("{}.{}", check.spec(), check.section()));
    // The first line is the message too, and the class holds the suite's name.
    let texts = [&name, &file, &class, &class].into_iter();
    let texts = texts.chain(lines.first()).chain(&lines);
    let size: usize = texts.map(|text| escaped_length(text)).sum();
    let mut case = TestCase::new(name, status(check.verdict, &lines));
    case.set_classname(class);
    case.extra.insert("file".into(), file.into());
    if let Some(number) = check.line {
        case.extra.insert("line".into(), number.to_string().into());
    }
    (case, size + MARKUP_BYTES)
}

fn escaped_length(text: &str) -> usize {
    text.len() + 1 + "quot;".len() * text.matches(['&', '<', '>', '"', '\'']).count()
}

/// A finding is never a pass, so it counts as skipped.
fn status(verdict: Verdict, lines: &[String]) -> TestCaseStatus {
    let mut status = match verdict {
        Verdict::Pass => return TestCaseStatus::success(),
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
        _ => TestCaseStatus::skipped(),
    };
    let message = lines.first().map_or("", String::as_str);
    status.set_message(format!("{verdict}: {message}"));
    status.set_description(lines.join("\n"));
    status
}

/// Cases for what no listed check shows: the pricer's faults, the checks left out, a run that
/// is empty or incomplete.
fn whole_run(run: &Run, left_out: &Counts) -> TestSuite {
    let mut suite = TestSuite::new(WHOLE_RUN);
    let mut add = |name: String, verdict, lines: &[String]| {
        let mut case = TestCase::new(name, status(verdict, lines));
        case.set_classname(WHOLE_RUN);
        suite.add_test_case(case);
    };
    let faults = run.faults.len();
    for (index, lines) in digest::faults(run).take(MOST_REMARKS).enumerate() {
        let name = format!("pricer fault {} of {faults}", index + 1);
        add(name, Verdict::Error, &lines);
    }
    for verdict in Verdict::ALL {
        if let count @ 1.. = left_out.get(verdict) {
            let name = format!("{} not listed: {verdict}", counted(count, "check"));
            let lines = [digest::left_out(count, "check"), digest::headline(run)];
            add(name, verdict, &lines);
        }
    }
    if digest::is_empty(run) || run.incomplete {
        add("verdict".to_owned(), run.verdict, &[digest::headline(run)]);
    }
    suite
}
