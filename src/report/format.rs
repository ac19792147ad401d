//! The formats, and the choice of one by name or by a file's extension.

use std::io::{self, Write};
use std::path::Path;

use super::{github, html, json, junit, markdown, text, xlsx};
use crate::run::Run;
use crate::value::Diagnostic;

/// A way to write a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For a terminal
    Text,
    /// Every check, for programs
    Json,
    /// JUnit XML, for GitLab and Jenkins
    Junit,
    /// For a pull request or a step summary
    Markdown,
    /// GitHub Actions annotations
    Github,
    /// Only as a file
    #[value(skip)]
    Html,
    /// Only as a file
    #[value(skip)]
    Xlsx,
}

const EXTENSIONS: &[(&str, Format)] = &[
    ("html", Format::Html),
    ("xlsx", Format::Xlsx),
    ("json", Format::Json),
    ("xml", Format::Junit),
    ("md", Format::Markdown),
    ("txt", Format::Text),
];

impl Format {
    pub(crate) fn of_file(path: &Path) -> Result<Self, Diagnostic> {
        let extension = path.extension().unwrap_or_default();
        let found = EXTENSIONS
            .iter()
            .find(|(known, _)| extension.eq_ignore_ascii_case(known));
        found.map(|(_, format)| *format).ok_or_else(|| {
            let known: Vec<&str> = EXTENSIONS.iter().map(|(known, _)| *known).collect();
            Diagnostic::new(format!("cannot tell the format of {}", path.display()))
                .help(format!("end its name with one of .{}", known.join(", .")))
        })
    }

    pub(crate) fn write(self, run: &Run, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text => text::write(run, out, false),
            Self::Json => json::write(run, out),
            Self::Junit => junit::write(run, out),
            Self::Markdown => markdown::write(run, out),
            Self::Github => github::write(run, out),
            Self::Html => html::write(run, out),
            Self::Xlsx => xlsx::write(run, usize::MAX, out),
        }
    }
}

impl Run {
    /// Writes the run to `path` as `check --report` does, in the format that its extension names.
    ///
    /// # Errors
    /// The extension names no format, or the file cannot be written. An old file is then intact.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Diagnostic> {
        let format = Format::of_file(path.as_ref())?;
        crate::disk::write(path.as_ref(), |out| format.write(self, out))
    }
}
