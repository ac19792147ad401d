//! Small views that several parts of the page share.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::report::digest::{explanation, stated_at};
use crate::report::summary::{Figures, Typed, finding_of, share};
use crate::run::{Check, Kind, Moved, Run, Sample, Verdict};
use crate::value::Value;
use crate::value::text::significant;

/// The most points of a counterexample, moved values or commands that one check shows.
const MOST_EVIDENCE: usize = 10;

/// The start of a list, and how many entries follow unseen.
#[derive(Serialize)]
pub(super) struct Capped<T> {
    pub(super) shown: Vec<T>,
    pub(super) more: usize,
}

impl<T> Capped<T> {
    pub(super) fn new<I: IntoIterator>(
        all: I,
        most: usize,
        view: impl FnMut(I::Item) -> T,
    ) -> Self {
        let mut all = all.into_iter();
        let shown = all.by_ref().take(most).map(view).collect();
        let more = all.count();
        Self { shown, more }
    }
}

/// The targets of links within the page. They are numbered, since names may hold any character.
pub(super) struct Anchors<'a>(BTreeMap<(&'a str, Target<'a>), String>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target<'a> {
    Spec,
    Section(&'a str),
    Finding(&'a str),
}

impl<'a> Anchors<'a> {
    pub(super) fn of(run: &'a Run) -> Self {
        let mut anchors = BTreeMap::new();
        for (number, spec) in (1..).zip(&run.specs) {
            let tables = spec.tables.iter().map(|table| Target::Section(&table.name));
            let properties = spec.properties.iter().map(|p| Target::Section(&p.name));
            let findings = spec.findings.iter().map(|f| Target::Finding(&f.name));
            let targets = [Target::Spec].into_iter().chain(tables).chain(properties);
            for (index, target) in targets.chain(findings).enumerate() {
                anchors.insert((spec.name.as_str(), target), format!("s{number}-{index}"));
            }
        }
        Self(anchors)
    }

    pub(super) fn get(&self, spec: &str, target: Target) -> Option<String> {
        self.0.get(&(spec, target)).cloned()
    }

    /// The finding that a check falls under.
    pub(super) fn finding(&self, check: &Check) -> Option<Link> {
        let name = finding_of(check)?;
        Some(Link {
            text: name.to_owned(),
            anchor: self.get(check.spec(), Target::Finding(name)),
        })
    }
}

#[derive(Serialize)]
pub(super) struct Link {
    pub(super) text: String,
    pub(super) anchor: Option<String>,
}

/// A check's verdict, with the evidence for it.
#[derive(Serialize)]
pub(super) struct Outcome<'a> {
    id: Link,
    kind: Kind,
    verdict: Verdict,
    on_a_reading: bool,
    place: String,
    message: &'a str,
    finding: Option<Link>,
    /// A heading, then one line per name with its value at each point.
    counterexample: Vec<Vec<String>>,
    /// What the search knows of a failure, each fact with its label.
    facts: Vec<(&'static str, String)>,
    moved: Vec<Movement<'a>>,
    repeat: &'a [String],
}

#[derive(Serialize)]
struct Movement<'a> {
    key: &'a str,
    was: String,
    now: String,
    relative: String,
}

impl<'a> Outcome<'a> {
    pub(super) fn of(check: &'a Check, anchors: &Anchors) -> Self {
        let detail = check.detail.as_deref();
        let moved = detail.map_or(&[][..], |detail| first(&detail.moved));
        Self {
            id: Link {
                text: check.id.clone(),
                anchor: anchors.get(check.spec(), Target::Section(check.section())),
            },
            kind: check.kind,
            verdict: check.verdict,
            on_a_reading: check.passes_on_a_reading(),
            place: stated_at(check),
            message: check.message(),
            finding: anchors.finding(check),
            counterexample: detail.map_or_else(Vec::new, |d| points(first(&d.counterexample))),
            facts: (detail.and_then(|it| it.search.as_deref())).map_or_else(Vec::new, explanation),
            moved: moved.iter().map(Movement::of).collect(),
            repeat: detail.map_or(&[], |detail| first(&detail.repeat)),
        }
    }
}

fn first<T>(evidence: &[T]) -> &[T] {
    &evidence[..evidence.len().min(MOST_EVIDENCE)]
}

impl<'a> Movement<'a> {
    fn of(moved: &'a Moved) -> Self {
        Self {
            key: &moved.key,
            was: moved.was.to_string(),
            now: (moved.now.as_ref()).map_or("no longer computed".to_owned(), Value::to_string),
            relative: relative(Some(moved.relative())),
        }
    }
}

/// A relative change to two digits, or a dash.
pub(super) fn relative(change: Option<f64>) -> String {
    let finite = change.filter(|change| change.is_finite());
    finite.map_or("–".to_owned(), |change| format!("{change:.1e}"))
}

fn points(samples: &[Sample]) -> Vec<Vec<String>> {
    let named = |sample: &'_ Sample| -> Vec<String> {
        let all = sample.at.iter().chain(sample.outputs.iter());
        all.map(|(name, _)| name.to_owned()).collect()
    };
    let line = |name: String| {
        let values =
            samples.iter().map(
                |sample| match (sample.at.get(&name), sample.outputs.get(&name)) {
                    (None, Some(Value::Number(output))) => significant(*output, 12),
                    (drawn, output) => drawn.or(output).map(Value::to_string).unwrap_or_default(),
                },
            );
        [name.clone()].into_iter().chain(values).collect()
    };
    let names = samples.first().map(named).unwrap_or_default();
    names.into_iter().map(line).collect()
}

/// One cell of a table: what is printed, what was computed, and how far apart they are.
#[derive(Serialize)]
pub(super) struct Cell<'a> {
    pub(super) printed: &'a str,
    pub(super) computed: String,
    /// How many more decimals that has than the printed number.
    extra_digits: usize,
    /// The share of the tolerance, as text.
    pub(super) used: String,
    /// The same in whole percent up to 100, for its bar.
    bar: Option<u8>,
    pub(super) verdict: Verdict,
    weak: bool,
    pub(super) finding: Option<Link>,
    /// The value that a finding holds the cell to, in place of the printed one.
    pub(super) recorded: Option<String>,
}

impl<'a> Cell<'a> {
    pub(super) fn of(check: &'a Check, anchors: &Anchors) -> Self {
        let printed = check.expected.as_deref().unwrap_or_default();
        let (typed, figures) = (Typed::read(printed), Figures::of(check));
        let computed = match (&typed, figures.computed) {
            (Some(typed), Some(x)) => typed.show(x, typed.decimals_within(figures.tolerance)),
            (None, Some(x)) => significant(x, 6),
            (_, None) => (check.actual.as_ref()).map_or("no answer".to_owned(), Value::to_string),
        };
        let finding = anchors.finding(check);
        let recorded = figures.target.filter(|_| finding.is_some());
        let recorded = recorded.map(|target| significant(target, 14));
        let share = share(check);
        Self {
            printed,
            extra_digits: decimals(&computed).saturating_sub(decimals(printed)),
            computed,
            used: share
                .map(|share| percent(share, check.verdict))
                .unwrap_or_default(),
            bar: share.map(|share| (share * 100.0).round().min(100.0) as u8),
            verdict: check.verdict,
            weak: check.weak,
            finding,
            recorded: recorded.and_then(|target| match &typed {
                Some(typed) if significant(typed.number, 14) == target => None,
                Some(typed) => Some(target + typed.suffix),
                None => Some(target),
            }),
        }
    }
}

fn decimals(number: &str) -> usize {
    let after_point = number.split_once('.').map_or("", |(_, after)| after);
    after_point.bytes().take_while(u8::is_ascii_digit).count()
}

/// A failing share is rounded up, so that it never reads as 100%.
pub(super) fn percent(share: f64, verdict: Verdict) -> String {
    match share * 100.0 {
        huge if huge > 9999.0 => ">9999%".to_owned(),
        over if over > 100.0 && over < 101.0 && verdict.is_red() => "101%".to_owned(),
        percent => format!("{percent:.0}%"),
    }
}
