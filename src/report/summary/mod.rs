//! What the HTML report and the workbook both say about a run, worked out once.

mod coverage;
mod figures;
mod findings;
mod notices;

use serde::Serialize;

pub(super) use coverage::Coverage;
pub(super) use figures::{Figures, Telling, Typed, most_telling, share};
pub(super) use findings::{Finding, finding_of};

use crate::run::{Counts, Run, Verdict};
use crate::value::text::{counted, visible};

/// A run as a whole, in the words of a summary.
#[derive(Serialize)]
pub(super) struct Summary<'a> {
    pub(super) headline: &'static str,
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
        Self {
            headline: headline(run),
            account: account(&run.counts),
            notices: notices::all(run, &findings),
            facts: facts(run),
            coverage,
            total,
            findings,
        }
    }
}

fn headline(run: &Run) -> &'static str {
    match (
        run.verdict,
        run.only.is_empty(),
        under_findings(&run.counts),
    ) {
        (Verdict::Pass, false, _) => "Passed in part: a filtered run",
        (Verdict::Pass, true, 0) => "Passed",
        (Verdict::Pass, true, _) => "Passed, with findings",
        _ if run.incomplete => "Incomplete: the run was interrupted",
        (Verdict::Error, ..) => "Not completed: the pricer failed",
        _ => "Failed",
    }
}

fn under_findings(counts: &Counts) -> usize {
    use Verdict::{Erratum, Limitation, Unexplained, Waived};
    let kinds = [Erratum, Unexplained, Limitation, Waived];
    kinds.into_iter().map(|verdict| counts.get(verdict)).sum()
}

fn account(counts: &Counts) -> String {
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
    let mut text = format!("Of {}, {} passed", several(made, "check"), some(passed));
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
