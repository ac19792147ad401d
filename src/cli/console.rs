//! Standard output and error: colours where they are wanted, and no panic when a pipe closes.

use std::io::{self, BufWriter, Write};

use annotate_snippets::Level;
use anstream::{AutoStream, ColorChoice};

use crate::value::Diagnostic;
use crate::value::text::counted;

const MOST_WARNINGS: usize = 20;

/// The `--format` of a command that writes no reports.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Style {
    /// For a terminal
    Text,
    /// For programs
    Json,
}

/// Writes to standard output. `fill` is told whether to use ANSI colours.
///
/// A reader that stops early, such as `head`, is no error; a full disk is.
pub(super) fn write(
    fill: impl FnOnce(&mut dyn Write, bool) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    let choice = AutoStream::choice(&io::stdout());
    let styled = choice != ColorChoice::Never;
    let stream: Box<dyn Write> = if styled {
        Box::new(AutoStream::new(io::stdout(), choice))
    } else {
        Box::new(io::stdout())
    };
    let mut out = BufWriter::with_capacity(1 << 16, stream);
    match fill(&mut out, styled).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::new(format!("cannot write the output: {error}"))
                .help("check where it goes, and the free space there"))
        }
        _ => Ok(()),
    }
}

pub(super) fn print(text: &str) -> Result<(), Diagnostic> {
    write(|out, _| out.write_all(text.as_bytes()))
}

pub(super) fn error(diagnostic: &Diagnostic) {
    remark(&diagnostic.render(Level::ERROR, true));
}

pub(super) fn warn<'a>(warnings: impl IntoIterator<Item = &'a Diagnostic>) {
    let mut warnings = warnings.into_iter();
    for warning in warnings.by_ref().take(MOST_WARNINGS) {
        remark(&warning.render(Level::WARNING, true));
    }
    if let more @ 1.. = warnings.count() {
        remark(&format!("and {}", counted(more, "more warning")));
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(super) fn remark(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}
