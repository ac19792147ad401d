//! What the HTML report and the workbook both say about a run, worked out once.

mod coverage;
mod figures;
mod findings;
mod labels;
mod notices;
mod size;

use serde::Serialize;

pub(super) use coverage::Coverage;
pub(super) use figures::{Figures, Telling, Typed, most_telling, share};
pub(super) use findings::{Finding, finding_of};
pub(super) use labels::{case_name, is_from_file, row_headings, row_labels};

use super::digest::high_findings;
use crate::run::{Counts, Run, Verdict};
use crate::value::text::{counted, significant, visible};

/// A run as a whole, in the words of a summary.
#[derive(Serialize)]
pub(super) struct Summary<'a> {
    pub(super) headline: String,
    pub(super) standing: Standing,
    /// The counts as a sentence or two.
    pub(super) account: String,
    /// What a reader must know before relying on the verdict.
    pub(super) notices: Vec<Line>,
    /// What was run, and on what.
    pub(super) facts: Vec<Line>,
    pub(super) coverage: Vec<Coverage<'a>>,
    pub(super) total: Coverage<'a>,
    #[serde(skip)]
    pub(super) findings: Vec<Finding<'a>>,
}

/// How far a run is from a clean one.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Standing {
    Clean,
    /// It passed, but with findings, readings or a filter.
    Qualified,
    /// It passed, but with a finding of high severity.
    Grave,
    Red,
}

/// Some text and its label.
#[derive(Serialize)]
pub(super) struct Line {
    pub(super) label: &'static str,
    pub(super) text: String,
}

impl Line {
    pub(super) fn new(label: &'static str, text: impl Into<String>) -> Self {
        let text = text.into();
        Self { label, text }
    }
}

impl<'a> Summary<'a> {
    pub(super) fn of(run: &'a Run) -> Self {
        let coverage = Coverage::by_spec(run);
        let total = Coverage::total(run, &coverage);
        let findings = Finding::all(run);
        let (standing, headline) = headline(run, &findings);
        Self {
            headline,
            standing,
            account: account(&run.counts, run.readings.unwrap_or(0)),
            notices: notices::all(run, &findings),
            facts: facts(run),
            coverage,
            total,
            findings,
        }
    }
}

fn headline(run: &Run, findings: &[Finding]) -> (Standing, String) {
    let is_filtered = !run.only.is_empty();
    let (standing, words) = match (run.verdict, high_findings(run)) {
        (Verdict::Pass, high @ 1..) => {
            let part = if is_filtered { " in part" } else { "" };
            let findings = several(high, "high-severity finding");
            return (Standing::Grave, format!("Passed{part}, with {findings}"));
        }
        (Verdict::Pass, _) if is_filtered => {
            (Standing::Qualified, "Passed in part: a filtered run")
        }
        (Verdict::Pass, _) if !findings.is_empty() => {
            (Standing::Qualified, "Passed, with findings")
        }
        (Verdict::Pass, _) if run.readings.is_some() => {
            (Standing::Qualified, "Passed, on a stated reading")
        }
        (Verdict::Pass, _) => (Standing::Clean, "Passed"),
        _ if run.incomplete => (Standing::Red, "Incomplete: the run was interrupted"),
        (Verdict::Error, _) => (Standing::Red, "Not completed: the pricer failed"),
        _ => (Standing::Red, "Failed"),
    };
    (standing, words.to_owned())
}

fn under_findings(counts: &Counts) -> usize {
    use Verdict::{Erratum, Limitation, Unexplained, Waived};
    let kinds = [Erratum, Unexplained, Limitation, Waived];
    kinds.into_iter().map(|verdict| counts.get(verdict)).sum()
}

fn account(counts: &Counts, readings: usize) -> String {
    let [passed, failed, unanswered, untested] = [
        Verdict::Pass,
        Verdict::Fail,
        Verdict::Error,
        Verdict::Untested,
    ]
    .map(|v| counts.get(v));
    let recorded = under_findings(counts);
    let made = passed + failed + unanswered + recorded;
    if made == 0 {
        return "Nothing was checked.".to_owned();
    }
    let some = |count: usize| match count {
        0 => "none".to_owned(),
        _ => grouped(count),
    };
    let mut text = format!(
        "Of {}, {} passed",
        several(made, "check"),
        some(passed.saturating_sub(readings))
    );
    if readings > 0 {
        text += &format!(
            " outright, {} passed on a stated reading",
            grouped(readings)
        );
    }
    if recorded > 0 {
        text += &format!(", {} differed as a finding records", grouped(recorded));
    }
    if unanswered > 0 {
        text += &format!(", {} got no usable answer", grouped(unanswered));
    }
    text += &format!(" and {} failed.", some(failed));
    if untested > 0 {
        let verb = if untested == 1 { "was" } else { "were" };
        text += &format!(" {} {verb} not tested.", several(untested, "further item"));
    }
    text
}

fn facts(run: &Run) -> Vec<Line> {
    let commit = match &run.provenance {
        Some(state) if state.dirty => format!("{}, with uncommitted changes", state.commit),
        Some(state) => format!("{}, clean", state.commit),
        None => "none recorded".to_owned(),
    };
    let mut facts = vec![Line::new("Pricer", run.pricer.to_string())];
    if !run.with.is_empty() {
        let others: Vec<String> = run.with.values().map(ToString::to_string).collect();
        facts.push(Line::new("Compared with", others.join("; ")));
    }
    if let Some(reused) = run.reused {
        facts.push(Line::new("Reused from a cache", several(reused, "answer")));
    }
    facts.push(Line::new("Commit", commit));
    let locked = if run.locked { ", --locked" } else { "" };
    let (date, version, seed) = (run.as_of, &run.tieout, run.seed);
    let how = format!("as of {date}, by tieout {version}, seed {seed}{locked}");
    facts.push(Line::new("Run", how));
    if let Some(previous) = &run.previous {
        facts.push(Line::new("Previous pack", &previous.manifest));
    }
    facts
}

/// `1,234,567`.
pub(super) fn grouped(count: usize) -> String {
    with_commas(&count.to_string())
}

/// `1,234 cells`.
pub(super) fn several(count: usize, noun: &str) -> String {
    counted(count, noun).replacen(&count.to_string(), &grouped(count), 1)
}

/// A number to so many significant digits, with all its whole digits and commas among them.
pub(super) fn amount(number: f64, digits: usize) -> String {
    if !(1000.0..1e15).contains(&number.abs()) {
        return significant(number, digits);
    }
    let whole = format!("{:.0}", number.abs()).len();
    let text = significant(number.abs(), digits.max(whole));
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let sign = if number < 0.0 { "-" } else { "" };
    format!("{sign}{}{fraction}", with_commas(whole))
}

fn with_commas(digits: &str) -> String {
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Users' text with its lines kept, its controls made visible and at most `limit` UTF-16 units.
pub(super) fn legible(text: &str, limit: usize) -> String {
    const CUT: &str = "… [cut short]";
    let mut lines = text.lines().map(visible);
    let mut shown = lines.next().unwrap_or_default().into_owned();
    lines.for_each(|line| shown.extend(["\n", &line]));
    if shown.len() > limit && shown.encode_utf16().count() > limit {
        // No character takes fewer bytes than UTF-16 units.
        shown.truncate(shown.floor_char_boundary(limit - CUT.len()));
        shown.push_str(CUT);
    }
    shown
}
