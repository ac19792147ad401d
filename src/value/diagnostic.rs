//! A problem with the user's input: what is wrong, where, and what to do.

use std::collections::BTreeSet;
use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::{Deserialize, Serialize};

use super::text::visible;

/// How many characters of a source line a diagnostic keeps on each side of the fault.
const EXCERPT_REACH: usize = 100;

/// What is wrong with a command line, spec or data file; where; and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Parts {
    message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    place: Option<Place>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    help: Option<String>,
}

/// A file, and where known a line and the stretch of it that is at fault.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub(crate) file: String,
    /// From 1; 0 stands for the whole file.
    pub(crate) line: usize,
    /// The line's text, or the part of a long line around the fault. May be empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) excerpt: String,
    /// The fault's first character in `excerpt`, from 0.
    #[serde(default)]
    pub(crate) start: usize,
    /// The fault's length in characters.
    #[serde(default)]
    pub(crate) width: usize,
}

impl Place {
    pub(crate) fn file(file: &str) -> Self {
        Self::line(file, 0)
    }

    pub(crate) fn line(file: &str, line: usize) -> Self {
        let file = file.to_owned();
        Self {
            file,
            line,
            ..Self::default()
        }
    }

    /// Adds the line's text, with the fault at `width` characters from character `start`.
    pub(crate) fn showing(self, text: &str, start: usize, width: usize) -> Self {
        let skipped = start.saturating_sub(EXCERPT_REACH);
        let width = width.min(EXCERPT_REACH);
        let kept = start - skipped + width + EXCERPT_REACH;
        Self {
            excerpt: text.chars().skip(skipped).take(kept).collect(),
            start: start - skipped,
            width,
            ..self
        }
    }

    /// The line, with the fault underlined and labelled, or just the file's name.
    pub(crate) fn add_to<'a>(&self, group: Group<'a>, label: &str) -> Group<'a> {
        let file = visible(&self.file).into_owned();
        if self.excerpt.is_empty() {
            let origin = Origin::path(file);
            let known_line = self.line > 0;
            return group.element(if known_line {
                origin.line(self.line)
            } else {
                origin
            });
        }
        let shown_length = |characters: usize| {
            visible(&self.excerpt.chars().take(characters).collect::<String>()).len()
        };
        let span =
            shown_length(self.start)..shown_length(self.start.saturating_add(self.width.max(1)));
        let label = (!label.is_empty()).then(|| visible(label).into_owned());
        group.element(
            Snippet::source(visible(&self.excerpt).into_owned())
                .line_start(self.line)
                .path(file)
                .annotation(AnnotationKind::Primary.span(span).label(label)),
        )
    }
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            message: message.into(),
            place: None,
            help: None,
        }))
    }

    /// A file that cannot be read or written; `action` is a verb such as "read".
    pub(crate) fn io(action: &str, path: &std::path::Path, error: &std::io::Error) -> Self {
        Self::new(format!("cannot {action} {}: {error}", path.display()))
    }

    /// The warning for the first byte of the file `shown` that could not be decoded, if any.
    pub(crate) fn undecoded(text: &str, shown: &str) -> Option<Self> {
        let (before, _) = text.split_once(char::REPLACEMENT_CHARACTER)?;
        let line = 1 + before
            .matches('\n')
            .count()
            .max(before.matches('\r').count());
        let warning = Self::new("a character on this line is damaged, and is read as `\u{fffd}`");
        let remedy = "type it again, and save the file as UTF-8";
        Some(warning.at(Place::line(shown, line)).help(remedy))
    }

    #[must_use]
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    #[must_use]
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn remedy(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// The diagnostic as a terminal shows it, in ANSI colours if `styled`.
    pub(crate) fn render(&self, level: Level<'static>, styled: bool) -> String {
        let Parts {
            message,
            place,
            help,
        } = &*self.0;
        let mut group = Group::with_title(level.primary_title(visible(message)));
        if let Some(place) = place {
            group = place.add_to(group, "");
        }
        if let Some(help) = help {
            group = group.element(Level::HELP.message(visible(help)));
        }
        let renderer = if styled {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Level::ERROR, false))
    }
}

impl std::error::Error for Diagnostic {}

/// The remedy for an unknown name: the near miss among `known`, or else the list of them.
pub(crate) fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 30;
    let mut seen = BTreeSet::new();
    let known: Vec<&str> = known
        .into_iter()
        .filter(|name| seen.insert(*name))
        .collect();
    match near_miss(unknown, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if known.is_empty() => "there is none to choose from".to_owned(),
        None if known.len() > LISTED => format!("choose from {}, …", known[..LISTED].join(", ")),
        None => format!("choose from {}", known.join(", ")),
    }
}

/// The name among `known` that `unknown` is probably a misspelling of.
pub(crate) fn near_miss<'a>(
    unknown: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let unknown: String = unknown.to_lowercase().chars().take(100).collect();
    let distance = |name: &&str| strsim::osa_distance(&unknown, &name.to_lowercase());
    let nearest = known.into_iter().min_by_key(distance)?;
    (distance(&nearest) <= (unknown.len() / 3).max(1)).then_some(nearest)
}
