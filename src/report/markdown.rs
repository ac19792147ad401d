//! Markdown for a CI job's summary page. GitHub drops one of over 1 MiB whole.

use std::io::{self, Write};

use super::books;
use super::digest::{self, line};
use super::summary::Finding;
use crate::run::{Check, Class, Entry, Run, Verdict};
use crate::value::FindingKind;

/// Each of the seven lists stops at this many entries or bytes, whichever comes first.
const MOST_ENTRIES: usize = 200;
const MOST_BYTES: usize = 130_000;

pub(super) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# tieout {}\n", literal(&digest::headline(run)))?;
    writeln!(out, "{}", literal(&digest::circumstances(run)))?;

    let faults = digest::faults(run).map(|lines| item(&literal(&lines[0]), &lines[1..]));
    list("## Pricer faults\n", "fault", run.faults.len(), faults, out)?;
    let breaks = books::breaks(run);
    let items = breaks.iter().map(|breaks| {
        let rows = (breaks.worst.iter()).map(|(key, it)| line(&format!("{key}: {}", it.message())));
        item(&literal(&breaks.heading), &rows.collect::<Vec<_>>())
    });
    list("## Breaks\n", "claim", breaks.len(), items, out)?;
    let entry = |entry: &Entry| check_item(run, entry.get());
    let red = digest::by_turns(run, Verdict::is_red);
    list(
        "## Failures\n",
        "failure",
        red.len(),
        red.iter().map(entry),
        out,
    )?;
    specs(run, out)?;
    let warnings = run.warnings.iter();
    let warnings = warnings.map(|warning| item(&literal(&digest::remark(warning)), &[]));
    list(
        "## Warnings\n",
        "warning",
        run.warnings.len(),
        warnings,
        out,
    )?;
    findings(run, out)?;
    let untested = digest::by_turns(run, |verdict| verdict == Verdict::Untested);
    let entries = untested.iter().map(entry);
    list("## Untested\n", "entry", untested.len(), entries, out)
}

/// Writes as many of `count` entries as there is room for, and says how many are left.
fn list(
    heading: &str,
    noun: &str,
    count: usize,
    entries: impl Iterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    if count == 0 {
        return Ok(());
    }
    writeln!(out, "\n{heading}")?;
    let (mut bytes, mut left) = (0, count);
    for entry in entries.take(MOST_ENTRIES) {
        bytes += entry.len() + 1;
        if bytes > MOST_BYTES {
            break;
        }
        writeln!(out, "{entry}")?;
        left -= 1;
    }
    match left {
        0 => Ok(()),
        left => writeln!(out, "\n{}", digest::left_out(left, noun)),
    }
}

/// A list item: `lead` is Markdown, and each of `notes` is text for a line below it.
fn item(lead: &str, notes: &[String]) -> String {
    let notes = notes.iter().map(|note| format!("\n  - {}", literal(note)));
    format!("- {lead}{}", notes.collect::<String>())
}

fn check_item(run: &Run, check: &Check) -> String {
    let account = digest::account(run, check);
    let id = literal(&line(&check.id));
    let location = literal(&digest::stated_at(check));
    let lead = format!("**{id}** ({location}): {}", literal(&account[0]));
    item(&lead, &account[1..])
}

/// A table of counts by spec, the red ones first, with a column for each verdict that occurs.
fn specs(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let specs = run.checks.by_spec().into_iter();
    let mut rows: Vec<_> = specs
        .map(|(spec, it)| (spec, it.breakdown(|_| true)))
        .collect();
    let red = [Verdict::Fail, Verdict::Error].map(Class::Verdict);
    rows.sort_by_key(|(_, counts)| red.iter().all(|class| counts.get(*class) == 0));
    let total = run.breakdown();
    let cells = |cell: &dyn Fn(Class) -> String| -> String {
        total
            .occurring()
            .map(|it| format!(" {} |", cell(it)))
            .collect()
    };
    let (names, rule) = (cells(&|v| v.to_string()), cells(&|_| "--:".to_owned()));
    let heading = format!("## Specs\n\n| Spec | Title |{names}\n| --- | --- |{rule}");
    let entries = rows.iter().map(|(name, counts)| {
        let spec = run.specs.iter().find(|spec| spec.name == *name);
        let title = literal(&line(spec.map_or("", |spec| spec.title.trim_end())));
        let counts = cells(&|verdict| counts.get(verdict).to_string());
        format!("| {} | {title} |{counts}", literal(&line(name)))
    });
    list(&heading, "spec", rows.len(), entries, out)
}

/// One row for each observation and each finding that covers a check, the gravest first.
fn findings(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let mut findings = Finding::all(run);
    findings.retain(|it| it.covered > 0 || it.outline.kind == FindingKind::Observation);
    let entries = findings.iter().map(|finding| {
        let (outline, tracking) = (finding.outline, &finding.outline.tracking);
        let texts = tracking.title.iter().chain([&outline.reason]);
        let mut reason = Vec::from_iter(texts.map(|it| line(it.trim_end()))).join(" ");
        let terms = [
            tracking.severity.map(|it| format!("severity {it}")),
            (tracking.owner.as_ref()).map(|it| format!("owner {}", line(it))),
            tracking.due.map(|it| format!("due {it}")),
            outline.expires.map(|it| format!("expires {it}")),
        ];
        let terms: Vec<String> = terms.into_iter().flatten().collect();
        if !terms.is_empty() {
            reason += &format!(" ({})", terms.join(", "));
        }
        let verdict = match outline.kind {
            FindingKind::Observation => outline.kind.to_string(),
            kind => Verdict::from(kind).to_string(),
        };
        let name = literal(&line(&format!("{}/{}", finding.spec, outline.name)));
        let (count, reason) = (finding.covered, literal(&reason));
        format!("| {name} | {verdict} | {count} | {reason} |")
    });
    let heading =
        "## Findings\n\n| Finding | Verdict | Checks | Reason |\n| --- | --- | --: | --- |";
    list(heading, "finding", findings.len(), entries, out)
}

/// Markdown that shows one line of text as it is: no markup, link, image, maths or table cell.
fn literal(text: &str) -> String {
    let text = text.trim();
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let mut markdown = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
        let special = match character {
            '\\' | '`' | '*' | '[' | ']' | '|' | '~' | '$' | '#' | '@' | '!' => true,
            '_' => {
                !(before.ends_with(char::is_alphanumeric)
                    && after.starts_with(char::is_alphanumeric))
            }
            // These would open a nested list.
            '-' | '+' => at == 0,
            '.' | ')' if at == digits && (after.is_empty() || after.starts_with(' ')) => true,
            // These would make a link or an emoji.
            '.' => before.ends_with("ww") || before.ends_with("WW"),
            ':' => after.starts_with(|c: char| c == '/' || c.is_ascii_alphabetic()),
            _ => false,
        };
        if special {
            markdown.push('\\');
        }
        match character {
            '<' => markdown.push_str("&lt;"),
            '>' => markdown.push_str("&gt;"),
            '&' => markdown.push_str("&amp;"),
            other => markdown.push(other),
        }
    }
    markdown
}
