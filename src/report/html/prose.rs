//! The validator's sections: Markdown, in which raw HTML stays text and nothing links or loads.

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};
use serde::Serialize;

use crate::report::digest::clipped;
use crate::value::Validation;
use crate::value::text::visible;

#[derive(Serialize)]
pub(super) struct Section<'a> {
    heading: &'a str,
    html: String,
}

/// The start of the validator's opinion, for page one.
#[derive(Serialize)]
pub(super) struct Opinion {
    html: String,
    has_more: bool,
}

/// The opinion in about `room` characters, and the sections, but for an opinion that fits there.
pub(super) fn sections(
    validation: &Validation,
    room: usize,
) -> (Option<Opinion>, Vec<Section<'_>>) {
    let (mut opinion, mut sections) = (None, Vec::new());
    for section @ (heading, markdown) in &validation.sections {
        let markdown = with_unused_definitions_as_text(markdown);
        let markdown = without_title(&markdown, heading);
        if room > 0 && opinion.is_none() && validation.opinion() == Some(section) {
            let start = opening(markdown, room);
            let (html, has_more) = (render(&start), start.trim() != markdown.trim());
            opinion = Some(Opinion { html, has_more });
            if !has_more {
                continue;
            }
        }
        let html = render(markdown);
        sections.push(Section { heading, html });
    }
    (opinion, sections)
}

fn parser(markdown: &str) -> Parser<'_> {
    Parser::new_ext(
        markdown,
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH,
    )
}

/// CommonMark takes a line such as `[Condition]: withdrawn` for a link's definition, and hides it.
fn with_unused_definitions_as_text(markdown: &str) -> String {
    let parser = parser(markdown);
    let definitions = parser.reference_definitions().iter();
    let mut starts: Vec<usize> = definitions.map(|(_, it)| it.span.start).collect();
    starts.sort_unstable();
    let mut text = markdown.to_owned();
    for start in starts.into_iter().rev() {
        let label = markdown[start..].split_inclusive(']').next().unwrap_or("");
        if label.starts_with('[') && markdown.matches(label).nth(1).is_none() {
            text.insert(start, '\\');
        }
    }
    text
}

/// Drops a first line that only repeats the section's heading.
fn without_title<'m>(markdown: &'m str, heading: &str) -> &'m str {
    let start = Vec::from_iter(parser(markdown).into_offset_iter().take(3));
    match &start[..] {
        [
            _,
            (Event::Text(title), _),
            (Event::End(TagEnd::Heading(_)), whole),
        ] if title.eq_ignore_ascii_case(heading) => &markdown[whole.end..],
        _ => markdown,
    }
}

/// The whole blocks that fit in `room` characters, or else as much of the text as does.
fn opening(markdown: &str, room: usize) -> String {
    let (mut depth, mut end) = (0, None);
    let limit = markdown.char_indices().nth(room);
    let limit = limit.map_or(markdown.len(), |(offset, _)| offset);
    for (event, range) in parser(markdown).into_offset_iter() {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(tag) => {
                depth -= 1;
                if depth == 0 && range.end <= limit && !matches!(tag, TagEnd::Heading(_)) {
                    end = Some(range.end);
                }
            }
            _ => {}
        }
    }
    let end = end.filter(|_| limit < markdown.len());
    end.map_or_else(|| clipped(markdown, room), |end| markdown[..end].to_owned())
}

fn render(markdown: &str) -> String {
    let harmless = |text: &str| {
        let text = text.replace('\t', "    ");
        Vec::from_iter(text.split('\n').map(visible)).join("\n")
    };
    // The page's own headings stand above a section's.
    let lower = |level| match level {
        HeadingLevel::H1 | HeadingLevel::H2 => HeadingLevel::H4,
        _ => HeadingLevel::H5,
    };
    let mut addresses = Vec::new();
    let events = parser(markdown)
        .into_offset_iter()
        .filter_map(|(event, range)| {
            Some(match event {
                Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                    Event::Text(harmless(&text).into())
                }
                Event::Code(text) => Event::Code(harmless(&text).into()),
                Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
                Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
                Event::Start(Tag::CodeBlock(_)) => {
                    Event::Start(Tag::CodeBlock(CodeBlockKind::Indented))
                }
                Event::Start(Tag::Heading { level, .. }) => Event::Start(Tag::Heading {
                    level: lower(level),
                    id: None,
                    classes: Vec::new(),
                    attrs: Vec::new(),
                }),
                Event::End(TagEnd::Heading(level)) => Event::End(TagEnd::Heading(lower(level))),
                // An address follows its text, unless it is the text.
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    addresses.push(Some(dest_url).filter(|_| !markdown[range].starts_with('<')));
                    return None;
                }
                Event::End(TagEnd::Link | TagEnd::Image) => {
                    let address = clipped(&addresses.pop()??, 300);
                    Event::Text(format!(" ({})", harmless(&address)).into())
                }
                other => other,
            })
        });
    let mut page = String::new();
    html::push_html(&mut page, events);
    page
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markdown_is_set_and_nothing_else_becomes_markup() {
        for (markdown, html) in [
            ("Fit for **use**.", "<p>Fit for <strong>use</strong>.</p>"),
            ("# Scope", "<h4>Scope</h4>"),
            ("a <b>x</b>", "<p>a &lt;b&gt;x&lt;/b&gt;</p>"),
            (
                "<script>x</script>",
                "<p>&lt;script&gt;x&lt;/script&gt;</p>",
            ),
            ("[a](javascript:x)", "<p>a (javascript:x)</p>"),
            (
                "![b](https://x.org/b.png)",
                "<p>b (https://x.org/b.png)</p>",
            ),
            ("<https://x.org>", "<p>https://x.org</p>"),
            ("```a\"b\nc\n```", "<pre><code>c\n</code></pre>"),
            ("&#x202e;", r"<p>\u{202e}</p>"),
        ] {
            assert_eq!(render(markdown).trim(), html);
        }
    }

    #[test]
    fn a_line_that_looks_like_a_links_definition_is_kept() {
        let html = |markdown| render(&with_unused_definitions_as_text(markdown));
        assert_eq!(html("[Use]: withdrawn"), "<p>[Use]: withdrawn</p>\n");
        assert_eq!(html("See [1].\n\n[1]: a.pdf"), "<p>See 1 (a.pdf).</p>\n");
    }

    #[test]
    fn an_opinion_opens_with_whole_paragraphs() {
        let text = without_title("# Opinion\nFit.\n\n## Why\n\nA long account.\n", "opinion");
        assert_eq!(opening(text, 20), "Fit.\n");
        assert_eq!(opening(text, 99), text);
        assert_eq!(opening("One endless sentence.", 3), "One…");
    }
}
