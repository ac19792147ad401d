//! A file's text, and positions in it.

use super::gaps::FILLER;
use crate::value::{Diagnostic, Place};

/// A stretch of one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    /// From 1; 0 stands for the whole file.
    pub(crate) line: u32,
    /// In characters, from 0.
    column: u32,
    width: u32,
}

impl Span {
    pub(crate) fn new(line: usize, column: usize, width: usize) -> Self {
        let narrow = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
        Self {
            line: narrow(line),
            column: narrow(column),
            width: narrow(width),
        }
    }

    /// The stretch that holds `bytes` of `text`, if this is the stretch that holds all of it.
    pub(crate) fn part(self, text: &str, bytes: std::ops::Range<usize>) -> Self {
        if self.width as usize != text.chars().count() {
            return self;
        }
        let column = self.column as usize + text[..bytes.start].chars().count();
        Self::new(self.line as usize, column, text[bytes].chars().count())
    }
}

/// The text of a file, kept so that a failure can show its line.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) file: std::sync::Arc<str>,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    pub(crate) fn new(file: &str, text: String) -> Self {
        let later_starts = text.match_indices('\n').map(|(index, _)| index + 1);
        Self {
            file: file.into(),
            line_starts: std::iter::once(0).chain(later_starts).collect(),
            text,
        }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The text of a line, from 1; empty if there is none.
    pub(crate) fn line(&self, line: usize) -> &str {
        let Some(&start) = line
            .checked_sub(1)
            .and_then(|index| self.line_starts.get(index))
        else {
            return "";
        };
        let end = self
            .line_starts
            .get(line)
            .map_or(self.text.len(), |next| next - 1);
        &self.text[start..end]
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        let line = span.line as usize;
        let typed = |count: u32| {
            let before = self.line(line).chars().take(count as usize);
            count as usize - before.filter(|&c| c == FILLER).count()
        };
        let (start, end) = (span.column, span.column.saturating_add(span.width));
        let text = self.line(line).replace(FILLER, "");
        Place::line(&self.file, line).showing(&text, typed(start), typed(end) - typed(start))
    }

    /// What follows `span` on its line.
    pub(super) fn after(&self, span: Span) -> impl Iterator<Item = char> {
        let end = span.column as usize + span.width as usize;
        self.line(span.line as usize).chars().skip(end)
    }

    pub(crate) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.place(span))
    }
}
