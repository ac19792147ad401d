//! The validation report: one HTML file that needs no script and no network.
//!
//! The modules here turn a run into plain views of bounded size, and the templates lay them out.
//! Users' text reaches the page only through [`escape`] or [`prose`], and never stands in an attribute, a style
//! or an SVG.

mod book;
mod chart;
mod finding;
mod grid;
mod page;
mod prose;
mod setup;
mod shown;
mod spec;
mod views;

use std::io::{self, Write};

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, Output, State, UndefinedBehavior, Value, escape_formatter};

use super::digest::clipped;
use super::summary::{grouped, legible, several};
use crate::run::Run;

/// The most characters of any one text that the page shows.
const LONGEST_TEXT: usize = 4000;

const TEMPLATES: [(&str, &str); 12] = [
    ("page.html", include_str!("templates/page.html")),
    ("style.css", include_str!("templates/style.css")),
    ("parts.html", include_str!("templates/parts.html")),
    ("summary.html", include_str!("templates/summary.html")),
    ("findings.html", include_str!("templates/findings.html")),
    ("evidence.html", include_str!("templates/evidence.html")),
    ("book.html", include_str!("templates/book.html")),
    ("shown.html", include_str!("templates/shown.html")),
    ("table.html", include_str!("templates/table.html")),
    ("property.html", include_str!("templates/property.html")),
    ("closing.html", include_str!("templates/closing.html")),
    ("annex.html", include_str!("templates/annex.html")),
];

/// Writes the report. The same run gives the same bytes.
pub(super) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let page = page::Page::of(run)?;
    let html = render(Value::from(Serde(&page)))
        .map_err(|error| io::Error::other(format!("{error:#}")))?;
    out.write_all(html.as_bytes())
}

fn render(page: Value) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    let mut syntax = SyntaxConfig::builder();
    syntax
        .trim_blocks(true)
        .lstrip_blocks(true)
        .keep_trailing_newline(true);
    environment.set_syntax(syntax.build()?);
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_formatter(escape);
    environment.add_filter("grouped", grouped);
    environment.add_filter("several", several);
    environment.add_filter("brief", clipped);
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    environment.get_template("page.html")?.render(page)
}

/// Escapes markup as usual, after making controls visible and cutting endless text short.
fn escape(out: &mut Output, state: &mut State, value: &Value) -> Result<(), minijinja::Error> {
    match value.as_str().filter(|_| !value.is_safe()) {
        Some(text) => escape_formatter(out, state, &Value::from(legible(text, LONGEST_TEXT))),
        None => escape_formatter(out, state, value),
    }
}
