//! What the formats share: a run's verdict and each check in a few bounded, harmless lines.

use std::collections::BTreeMap;

use crate::run::{Check, Diagnosis, Entry, Explanation, FindingOutline, Kind, Moved, Run, Verdict};
use crate::value::text::{counted, significant, visible};
use crate::value::{Diagnostic, Severity};

/// How many characters of one line of users' text a report keeps.
const LONGEST_LINE: usize = 1000;
/// How many lines a report keeps under the message of a check or a fault.
const MOST_DETAILS: usize = 24;
/// How many causes, and ways to tell them apart, a diagnosis lists.
const MOST_ENTRIES: usize = 10;

/// Users' text as one line of bounded length, which can steer no terminal or CI runner.
pub(super) fn line(text: &str) -> String {
    visible(&clipped(text, LONGEST_LINE)).into_owned()
}

/// At most `characters` of the text, with an ellipsis where it is cut.
pub(super) fn clipped(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Whether the run checked nothing, and so fails without a check that does.
pub(super) fn is_empty(run: &Run) -> bool {
    run.counts.get(Verdict::Untested) == run.checks.len()
}

/// `FAIL: 12 pass, 1 fail`, and the filter if there was one.
pub(super) fn headline(run: &Run) -> String {
    let verdict = match run.incomplete {
        true => "INCOMPLETE".to_owned(),
        false => run.verdict.to_string().to_uppercase(),
    };
    let mut headline = if is_empty(run) {
        format!("{verdict}: nothing was checked")
    } else {
        format!("{verdict}: {}", run.breakdown())
    };
    headline += &high_findings_clause(run);
    if run.incomplete {
        headline.push_str("; the run was interrupted");
    }
    if !run.faults.is_empty() {
        headline.push_str("; the pricer failed");
    }
    if !run.only.is_empty() {
        headline.push_str(&format!("; only {}", run.only.join(", ")));
    }
    line(&headline)
}

fn findings(run: &Run) -> impl Iterator<Item = &FindingOutline> {
    run.specs.iter().flat_map(|spec| &spec.findings)
}

/// What follows the counts of a run that has findings of high severity.
pub(crate) fn high_findings_clause(run: &Run) -> String {
    match high_findings(run) {
        0 => String::new(),
        high => format!("; {}", counted(high, "high-severity finding")),
    }
}

/// How many findings of high severity the specs record.
pub(super) fn high_findings(run: &Run) -> usize {
    let severities = findings(run).map(|finding| finding.tracking.severity);
    severities.filter(|it| *it == Some(Severity::High)).count()
}

/// `1 action, 1 review`; `None` if nothing is overdue.
fn overdue(run: &Run) -> Option<String> {
    let actions = findings(run).filter_map(|finding| finding.tracking.due);
    let reviews = (run.specs.iter()).filter_map(|spec| spec.validation.as_ref()?.next_review);
    let late = [
        (actions.filter(|day| *day < run.as_of).count(), "action"),
        (reviews.filter(|day| *day < run.as_of).count(), "review"),
    ];
    let late = late.into_iter().filter(|(count, _)| *count > 0);
    let parts: Vec<String> = late.map(|(count, noun)| counted(count, noun)).collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// What was run, and what the counts leave unsaid.
pub(super) fn circumstances(run: &Run) -> String {
    let (version, seed, as_of) = (&run.tieout, run.seed, run.as_of);
    let pricer = clipped(&run.pricer.to_string(), LONGEST_LINE / 2);
    let locked = if run.locked { ", locked" } else { "" };
    let mut text =
        format!("Pricer {pricer}, tieout {version}, seed {seed}, as of {as_of}{locked}.");
    if let Some(reused) = run.reused {
        text += &format!(" {} reused from the cache.", counted(reused, "answer"));
    }
    if let Some(overdue) = overdue(run) {
        text += &format!(" Overdue: {overdue}.");
    }
    if let Some(checks) = weak_checks(run, counted) {
        text += &format!(" Weak tolerance on {checks}. {}", weak_names(run));
    }
    let tables = run.specs.iter().flat_map(|spec| &spec.tables);
    let unchecked: usize = tables.map(|table| table.unchecked).sum();
    if unchecked > 0 {
        text += &format!(" No expected value in {}.", counted(unchecked, "cell"));
    }
    line(&text)
}

/// `3 cells, 1 property`, each part worded by `count`; `None` if no tolerance is weak.
pub(super) fn weak_checks(run: &Run, count: fn(usize, &str) -> String) -> Option<String> {
    let all = run.checks.all();
    let nouns = [
        (Kind::Cell, "cell"),
        (Kind::Row, "row"),
        (Kind::Total, "total"),
        (Kind::Property, "property"),
        (Kind::Snapshot, "drift check"),
    ];
    let parts = nouns.into_iter().filter_map(|(kind, noun)| {
        let number = all.count(|it| it.weak && it.kind == kind);
        (number > 0).then(|| count(number, noun))
    });
    (all.count(|it| it.weak) > 0).then(|| Vec::from_iter(parts).join(", "))
}

/// A sentence that names the weak checks: each one, or else its table, as far as there is room.
pub(super) fn weak_names(run: &Run) -> String {
    let mut sections: BTreeMap<_, (Entry, usize)> = BTreeMap::new();
    for entry in run.checks.all().select(|check| check.weak) {
        let check = entry.shape();
        let order = (check.kind != Kind::Property, check.kind);
        let section = (order, check.spec(), check.section());
        sections.entry(section).or_insert((entry, 0)).1 += 1;
    }
    let name = |(first, count): &(Entry, usize)| match (count, first.get()) {
        (1, only) => clipped(&only.id, 80),
        (_, first) => format!("{count} in {}/{}", first.spec(), first.section()),
    };
    let names: Vec<String> = sections.values().take(MOST_ENTRIES).map(name).collect();
    let more = (sections.len() > names.len()).then_some(", and others that the JSON marks `weak`");
    format!("Weak: {}{}.", names.join(", "), more.unwrap_or_default())
}

/// `specs/put.yaml:12`
pub(super) fn location(file: &str, number: usize) -> String {
    match number {
        0 => line(file),
        number => format!("{}:{number}", line(file)),
    }
}

/// The [`location`] that states a check.
pub(super) fn stated_at(check: &Check) -> String {
    location(&check.file, line_of(check))
}

/// The line that states a check, or 0.
pub(super) fn line_of(check: &Check) -> usize {
    check.line.unwrap_or(0) as usize
}

/// A warning or refusal on one line, with its place and remedy.
pub(super) fn remark(diagnostic: &Diagnostic) -> String {
    let place = diagnostic.place();
    let place = place.map(|place| format!("{}: ", location(&place.file, place.line)));
    let help = diagnostic.remedy().map(|help| format!(" ({})", line(help)));
    let message = line(diagnostic.message());
    [place.unwrap_or_default(), message, help.unwrap_or_default()].concat()
}

/// Each fault's message, then its last notes: the end of standard error says most.
pub(super) fn faults(run: &Run) -> impl Iterator<Item = Vec<String>> {
    run.faults.iter().map(|fault| {
        let skipped = fault.notes.len().saturating_sub(MOST_DETAILS);
        let mut lines = vec![line(&fault.message)];
        lines.extend((skipped > 0).then(|| format!("({} left out)", counted(skipped, "line"))));
        lines.extend(fault.notes[skipped..].iter().map(|note| line(note)));
        lines
    })
}

/// Each diagnosis as lines: what fails, then the causes, or that none was found.
pub(super) fn diagnoses(run: &Run) -> Vec<Vec<String>> {
    let Some(diagnoses) = run.diagnoses.as_ref().filter(|_| run.verdict.is_red()) else {
        return Vec::new();
    };
    if diagnoses.is_empty() {
        return vec![vec![
            "no cell or row has a wrong value, and only those can be diagnosed".to_owned(),
        ]];
    }
    let lines = |diagnosis: &Diagnosis| {
        let (cells, outputs) = (
            counted(diagnosis.failures, "failing cell"),
            diagnosis.outputs.join(", "),
        );
        let mut lines = vec![format!("{cells} of {} ({outputs})", diagnosis.model)];
        for (index, cause) in diagnosis.causes.iter().take(MOST_ENTRIES).enumerate() {
            let lead = match (cause.confident, index) {
                (true, 0) => "",
                (true, _) => "equally: ",
                (false, _) => "possibly: ",
            };
            lines.push(format!("{lead}{}", cause.text));
        }
        if diagnosis.causes.is_empty() {
            lines.push(
                "no cause found: no known mistake mends them all and breaks nothing".to_owned(),
            );
        }
        lines.extend(diagnosis.separators.iter().take(MOST_ENTRIES).cloned());
        lines.iter().map(|text| line(text)).collect()
    };
    diagnoses.iter().map(lines).collect()
}

/// The finding that applies to a check.
pub(super) fn finding<'a>(run: &'a Run, check: &Check) -> Option<&'a FindingOutline> {
    let name = check.detail.as_ref()?.finding.as_ref()?;
    let spec = run.specs.iter().find(|spec| spec.name == check.spec())?;
    spec.findings.iter().find(|finding| finding.name == *name)
}

/// The facts of a failure, each with its label.
pub(super) fn evidence(run: &Run, check: &Check) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    let labelled = |label: &str, inputs: String| match label {
        "" => line(&inputs),
        _ => line(&format!("{label}: {inputs}")),
    };
    let label = check.detail.as_ref().map_or("", |it| &it.inputs_of);
    facts.extend((check.inputs.as_ref()).map(|it| ("inputs", labelled(label, it.to_string()))));
    for other in check.detail.iter().flat_map(|it| &it.compared) {
        facts.push((
            "compared with",
            labelled(&other.of, other.inputs.to_string()),
        ));
    }
    if check.kind == Kind::Cell {
        let typed = |number: f64| number / check.unit.unwrap_or(1.0);
        facts.extend(
            check
                .expected
                .as_deref()
                .map(|expected| ("expected", line(expected))),
        );
        facts.extend(
            check
                .actual
                .as_ref()
                .map(|actual| match (actual.as_number(), check.unit) {
                    (Some(number), Some(_)) => (
                        "actual",
                        format!("{} as printed ({actual})", significant(typed(number), 12)),
                    ),
                    _ => ("actual", line(&actual.to_string())),
                }),
        );
        let gap = check.gap().filter(|gap| gap.is_finite());
        facts.extend(gap.map(|gap| ("gap", significant(typed(gap), 6))));
    }
    facts.extend((check.reading.as_deref()).map(|reading| ("reading", line(reading))));
    let Some(detail) = &check.detail else {
        return facts;
    };
    for sample in &detail.counterexample {
        let at = if sample.at.is_empty() {
            "the base case".to_owned()
        } else {
            sample.at.to_string()
        };
        let outputs = (!sample.outputs.is_empty()).then(|| format!(" gives {}", sample.outputs));
        let label = if check.kind == Kind::Row {
            "row"
        } else {
            "counterexample"
        };
        facts.push((label, line(&(at + &outputs.unwrap_or_default()))));
    }
    facts.extend(detail.search.iter().flat_map(|it| explanation(it)));
    let finding = finding(run, check);
    facts.extend(finding.map(|it| {
        (
            "finding",
            line(&format!("{} ({}): {}", it.name, it.kind, it.reason)),
        )
    }));
    facts.extend(
        detail
            .repeat
            .iter()
            .map(|command| ("repeat", visible(command).into_owned())),
    );
    facts.extend(detail.help.iter().map(|help| ("help", line(help))));
    facts
}

/// How far a failure extends, and whether it recurs.
pub(super) fn explanation(found: &Explanation) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    if found.did_not_recur {
        let text =
            "the failure does not recur, so the pricer depends on earlier requests or on chance";
        facts.push(("fresh process", text.to_owned()));
    }
    let counts = [
        (found.failed, "failed"),
        (found.refused, "refused"),
        (found.invalid, "invalid"),
    ];
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let counts: String = counts
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    facts.push(("samples", format!("{} tried{counts}", found.samples)));
    facts.extend(found.when.iter().map(|when| ("when", line(when))));
    let others = found.others.iter();
    facts.extend(others.map(|it| ("also", line(&format!("{}, at {}", it.message, it.at)))));
    facts
}

/// Why a check has its verdict: its message, then the values that moved and the evidence.
pub(super) fn account(run: &Run, check: &Check) -> Vec<String> {
    let moved = check.detail.iter().flat_map(|detail| &detail.moved);
    let facts = evidence(run, check).into_iter();
    let facts = facts.map(|(label, text)| line(&format!("{label}: {text}")));
    let details = moved.map(movement).chain(facts).take(MOST_DETAILS);
    [line(check.message().trim_end())]
        .into_iter()
        .chain(details)
        .collect()
}

/// One snapshot value, before and after.
pub(crate) fn movement(moved: &Moved) -> String {
    let (key, was) = (&moved.key, &moved.was);
    line(&match &moved.now {
        Some(now) => format!("{key} was {was}, is {now}"),
        None => format!("{key} was {was}, is no longer computed"),
    })
}

/// The checks that `wanted` selects, in the order in which a report with little room shows them.
///
/// Tables and properties take turns, each with its worst check first, so that a million failures
/// in one cannot hide the single failure in another.
pub(super) fn by_turns(run: &Run, wanted: impl Fn(Verdict) -> bool) -> Vec<Entry<'_>> {
    let mut sections: BTreeMap<_, Vec<(f64, Entry)>> = BTreeMap::new();
    for entry in run.checks.all().select(|check| wanted(check.verdict)) {
        let check = entry.shape();
        let section = (check.kind == Kind::Snapshot, check.spec(), check.section());
        sections
            .entry(section)
            .or_default()
            .push((severity(&entry.unpack()), entry));
    }
    let mut turns = Vec::new();
    for mut checks in sections.into_values() {
        checks.sort_by(|a, b| b.0.total_cmp(&a.0));
        turns.extend(checks.into_iter().map(|(_, check)| check).enumerate());
    }
    turns.sort_by_key(|(turn, _)| *turn);
    turns.into_iter().map(|(_, check)| check).collect()
}

/// By how many tolerances a red cell is out, or by how much a row; infinite if it has no number.
fn severity(check: &Check) -> f64 {
    if !check.verdict.is_red() {
        return 0.0;
    }
    let gap = check.gap().zip(
        check
            .tolerance
            .filter(|_| check.kind == Kind::Cell)
            .or((check.kind == Kind::Row).then_some(1.0)),
    );
    let ratio = gap.map(|(gap, tolerance)| gap.abs() / tolerance);
    ratio.filter(|x| !x.is_nan()).unwrap_or(f64::INFINITY)
}

/// Says that a report had no room for `count` things, each a `noun`.
pub(super) fn left_out(count: usize, noun: &str) -> String {
    let things = counted(count, &format!("more {noun}"));
    format!("{things} not shown: the JSON report has them all.")
}
