//! A cursor on one node of a document.

use std::fmt;

use super::tree::Content;
use super::{Document, Span};
use crate::value::printed::{Printed, Unit};
use crate::value::{Diagnostic, Place, suggestion};

/// One node of a document: its content as typed, and its place for errors.
#[derive(Clone, Copy)]
pub(crate) struct At<'a> {
    document: &'a Document,
    pub(super) index: usize,
}

impl<'a> At<'a> {
    pub(super) fn new(document: &'a Document, index: usize) -> Self {
        Self { document, index }
    }

    pub(crate) fn span(self) -> Span {
        self.document.nodes[self.index].span
    }

    pub(crate) fn place(self) -> Place {
        self.document.source.place(self.span())
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        self.document.source.error(self.span(), message)
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self.content(), Content::Null)
    }

    pub(crate) fn is_list(self) -> bool {
        matches!(self.content(), Content::List(_))
    }

    pub(crate) fn is_map(self) -> bool {
        matches!(self.content(), Content::Map(_))
    }

    /// Whether this scalar ends its list with a comma, as in `[1, 2, ]`.
    pub(crate) fn has_trailing_comma(self) -> bool {
        let after = self.document.source.after(self.span());
        after.filter(|&c| c != ' ').take(2).eq([',', ']'])
    }

    /// The lines of a block of text that are not blank, each with its place.
    pub(crate) fn lines(self) -> impl Iterator<Item = (&'a str, Span)> {
        let source = &self.document.source;
        let mut next = self.span().line as usize;
        let lines = self.as_text().unwrap_or_default().lines();
        lines
            .filter(|line| !line.trim().is_empty())
            .map(move |line| {
                // Only a block keeps its lines as they stand in the file.
                let found = (next..next + 10).find_map(|number| {
                    let indent = source.line(number).strip_suffix(line)?;
                    Some(Span::new(
                        number,
                        indent.chars().count(),
                        line.chars().count(),
                    ))
                });
                next = found.map_or(next, |span| span.line as usize) + 1;
                (line, found.unwrap_or(self.span()))
            })
    }

    pub(crate) fn as_text(self) -> Option<&'a str> {
        self.document.nodes[self.index].as_text()
    }

    /// The scalar's text, or an error that says `what` belongs here.
    pub(crate) fn text(self, what: &str) -> Result<&'a str, Diagnostic> {
        self.as_text().ok_or_else(|| self.expected(what))
    }

    pub(crate) fn printed(self) -> Result<Printed, Diagnostic> {
        (self.as_text().and_then(Printed::parse)).ok_or_else(|| self.expected("a finite number"))
    }

    pub(crate) fn number(self) -> Result<f64, Diagnostic> {
        Ok(self.printed()?.value(Unit::ONE))
    }

    pub(crate) fn flag(self) -> Result<bool, Diagnostic> {
        match self.as_text() {
            Some("true" | "True" | "TRUE") => Ok(true),
            Some("false" | "False" | "FALSE") => Ok(false),
            _ => Err(self.expected("`true` or `false`")),
        }
    }

    /// The entries of a list; anything else is a list of itself, and null an empty one.
    pub(crate) fn items(self) -> Vec<Self> {
        match self.content() {
            Content::List(children) => children.iter().map(|&index| self.child(index)).collect(),
            Content::Null => Vec::new(),
            _ => vec![self],
        }
    }

    /// The entries of a map, each with its key's node; null has none.
    pub(crate) fn entries(self) -> Result<Vec<Entry<'a>>, Diagnostic> {
        match self.content() {
            Content::Map(_) | Content::Null => Ok(self.pairs().collect()),
            _ => Err(self.expected("a map")),
        }
    }

    /// The value of a map's key, unless it is absent or null.
    pub(crate) fn get(self, name: &str) -> Option<Self> {
        let entry = self.pairs().find(|entry| entry.name == name)?;
        (!entry.value.is_null()).then_some(entry.value)
    }

    /// The entries of the map under a key; none if the key is absent.
    pub(crate) fn entries_of(self, name: &str) -> Result<Vec<Entry<'a>>, Diagnostic> {
        self.get(name).map_or(Ok(Vec::new()), Self::entries)
    }

    /// The entries of the list under a key; none if the key is absent.
    pub(crate) fn items_of(self, name: &str) -> Vec<Self> {
        self.get(name).map(Self::items).unwrap_or_default()
    }

    /// The value of a key that must be there.
    pub(crate) fn require(self, name: &str) -> Result<Self, Diagnostic> {
        (self.get(name)).ok_or_else(|| missing_key(name).at(self.place()))
    }

    /// Refuses anything but a map whose keys are among `known`.
    pub(crate) fn only_keys(self, known: &[&str]) -> Result<(), Diagnostic> {
        match self
            .entries()?
            .iter()
            .find(|entry| !known.contains(&entry.name))
        {
            Some(entry) => Err(entry.unknown("key", known.iter().copied())),
            None => Ok(()),
        }
    }

    pub(crate) fn expected(self, what: &str) -> Diagnostic {
        let found = match self.content() {
            Content::Null => "nothing".to_owned(),
            Content::Scalar(text) => format!("`{}`", text.chars().take(60).collect::<String>()),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "a map".to_owned(),
        };
        let error = self.error(format!("expected {what}, found {found}"));
        error.help(format!("write {what} here"))
    }

    fn pairs(self) -> impl Iterator<Item = Entry<'a>> {
        let children: &[usize] = match self.content() {
            Content::Map(children) => children,
            _ => &[],
        };
        (children.chunks_exact(2))
            .map(move |pair| Entry::new(self.child(pair[0]), self.child(pair[1])))
    }

    fn content(self) -> &'a Content {
        &self.document.nodes[self.index].content
    }

    pub(super) fn child(self, index: usize) -> Self {
        Self { index, ..self }
    }
}

pub(super) fn missing_key(name: &str) -> Diagnostic {
    Diagnostic::new(format!("the key `{name}` is missing")).help(format!("add `{name}`"))
}

/// The node on one line, in flow style, whatever its layout in the file.
impl fmt::Display for At<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.content() {
            Content::Null => f.write_str("null"),
            Content::Scalar(text) => f.write_str(text.trim()),
            Content::List(_) => {
                let items: Vec<String> = self.items().iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Content::Map(_) => {
                let show = |entry: Entry| format!("{}: {}", entry.name, entry.value);
                write!(
                    f,
                    "{{{}}}",
                    self.pairs().map(show).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}

/// One key of a map and its value.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) name: &'a str,
    pub(crate) key: At<'a>,
    pub(crate) value: At<'a>,
}

impl<'a> Entry<'a> {
    pub(super) fn new(key: At<'a>, value: At<'a>) -> Self {
        let name = key.as_text().unwrap_or_default();
        Self { name, key, value }
    }

    /// The error for a key that is no `what` among `known`.
    pub(crate) fn unknown<'k>(
        &self,
        what: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Diagnostic {
        let error = self.key.error(format!("unknown {what} `{}`", self.name));
        error.help(suggestion(self.name, known))
    }
}
