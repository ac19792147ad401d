//! GitHub Actions workflow commands, which put each failure beside its line in a pull request.
//!
//! A step shows ten errors and ten warnings. The verdict goes first, and what does not fit after
//! it goes to the log as plain text.

use std::io::{self, Write};

use super::digest::{self, clipped, line};
use crate::run::{Check, Run, Verdict};
use crate::value::Diagnostic;

const MOST_ANNOTATIONS: usize = 10;
const MOST_LOGGED: usize = 200;
/// In characters, just under the 4,096 and 255 at which GitHub cuts.
const LONGEST_MESSAGE: usize = 4000;
const LONGEST_TITLE: usize = 250;

pub(crate) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let red = digest::by_turns(run, Verdict::is_red);
    let faults = digest::faults(run).map(|lines| Annotation::new("The pricer failed", lines));
    let mut errors = faults.chain(red.iter().map(|it| Annotation::of_check(run, it.get())));
    let error_count = run.faults.len() + red.len();
    let room = MOST_ANNOTATIONS - 1;

    let mut lines = vec![digest::headline(run), digest::circumstances(run)];
    if error_count > room {
        let note = format!("Only {room} of {error_count} failures are annotated: see the log.");
        lines.push(note);
    }
    let level = match run.verdict {
        Verdict::Pass => "notice",
        _ => "error",
    };
    Annotation::new("tieout", lines).command(level, out)?;
    for error in errors.by_ref().take(room) {
        error.command("error", out)?;
    }
    log(errors, error_count.saturating_sub(room), "failure", out)?;

    let mut warnings = run.warnings.iter().map(Annotation::of_diagnostic);
    for warning in warnings.by_ref().take(MOST_ANNOTATIONS) {
        warning.command("warning", out)?;
    }
    let more = run.warnings.len().saturating_sub(MOST_ANNOTATIONS);
    log(warnings, more, "warning", out)?;
    writeln!(out, "{}", digest::headline(run))
}

/// Annotates the line of a spec or data file that kept the run from starting.
pub(crate) fn write_refusal(refusal: &Diagnostic, out: &mut dyn Write) -> io::Result<()> {
    Annotation::of_diagnostic(refusal).command("error", out)
}

/// Prints the first of `count` annotations as plain text.
fn log(
    annotations: impl Iterator<Item = Annotation>,
    count: usize,
    noun: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    for annotation in annotations.take(MOST_LOGGED) {
        let place = annotation.place.as_ref();
        let place = place.map(|(file, number)| format!(" ({})", digest::location(file, *number)));
        writeln!(
            out,
            "{noun}: {}{}",
            annotation.title,
            place.unwrap_or_default()
        )?;
        for text in &annotation.lines {
            writeln!(out, "  {text}")?;
        }
    }
    if count > MOST_LOGGED {
        writeln!(out, "{}", digest::left_out(count - MOST_LOGGED, noun))?;
    }
    Ok(())
}

struct Annotation {
    title: String,
    lines: Vec<String>,
    /// A file and a line of it, or 0.
    place: Option<(String, usize)>,
}

impl Annotation {
    fn new(title: &str, lines: Vec<String>) -> Self {
        Self {
            title: line(title),
            lines,
            place: None,
        }
    }

    fn of_check(run: &Run, check: &Check) -> Self {
        let mut lines = digest::account(run, check);
        // The log shows an annotation's message but not its title.
        lines[0] = format!("{}: {}", line(&check.id), lines[0]);
        Self {
            place: Some((line(&check.file), digest::line_of(check))),
            ..Self::new(&format!("{}/{}", check.spec(), check.section()), lines)
        }
    }

    fn of_diagnostic(diagnostic: &Diagnostic) -> Self {
        Self {
            place: diagnostic.place().map(|at| (line(&at.file), at.line)),
            ..Self::new("tieout", vec![digest::remark(diagnostic)])
        }
    }

    fn command(&self, level: &str, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "::{level} ")?;
        if let Some((file, number)) = &self.place {
            write!(out, "file={},", property(file.trim_start_matches("./")))?;
            if *number > 0 {
                write!(out, "line={number},")?;
            }
        }
        let title = property(&clipped(&self.title, LONGEST_TITLE));
        let message = data(&clipped(&self.lines.join("\n"), LONGEST_MESSAGE));
        writeln!(out, "title={title}::{message}")
    }
}

fn data(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
