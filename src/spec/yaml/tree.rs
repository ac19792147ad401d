//! The pass over YAML events: positions, scalars as typed, and the limits.

use std::collections::HashMap;
use std::sync::Arc;

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError};

use super::gaps::FILLER;
use super::{Document, Source, Span, merge};
use crate::value::Diagnostic;

const DEPTH_LIMIT: usize = 100;
const NODE_LIMIT: usize = 20_000_000;
/// How much text aliases may stand for; a few aliases of a long scalar are few nodes.
const TEXT_LIMIT: usize = 256 << 20;

pub(super) struct Node {
    pub(super) span: Span,
    pub(super) content: Content,
}

/// Children are indices into the document's nodes, so an alias shares its anchor's node.
pub(super) enum Content {
    Null,
    Scalar(Box<str>),
    List(Box<[usize]>),
    /// Keys and values by turns.
    Map(Box<[usize]>),
}

impl Node {
    pub(super) fn as_text(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar(text) => Some(text),
            _ => None,
        }
    }
}

/// What a node amounts to once its aliases are expanded.
#[derive(Clone, Copy, Default)]
struct Extent {
    nodes: usize,
    text: usize,
    depth: usize,
}

/// A list or map whose end has not come yet.
struct Open {
    span: Span,
    is_map: bool,
    anchor: usize,
    children: Vec<usize>,
    /// The node of a map's merge key, `<<`.
    merge_key: Option<usize>,
    before: Extent,
    deepest: usize,
}

struct Builder {
    source: Arc<Source>,
    nodes: Vec<Node>,
    open: Vec<Open>,
    anchors: HashMap<usize, (usize, Extent)>,
    total: Extent,
    root: Option<usize>,
    warnings: Vec<Diagnostic>,
}

pub(super) fn build(source: Arc<Source>) -> Result<Document, Diagnostic> {
    let mut builder = Builder {
        source: source.clone(),
        nodes: Vec::new(),
        open: Vec::new(),
        anchors: HashMap::new(),
        total: Extent::default(),
        root: None,
        warnings: Vec::new(),
    };
    let mut last_plain = None;
    for event in Parser::new_from_str(source.text()) {
        let (event, range) = event.map_err(|error| syntax_error(&source, &error))?;
        let (start, end) = (range.start, range.end);
        let width = end.index().saturating_sub(start.index());
        let span = Span::new(start.line(), start.col(), width);
        // Only a line's last scalar can be cut short by a comment.
        if let Some((line, column)) = last_plain.take_if(|(line, _)| *line < start.line()) {
            builder.warn_of_comment(line, column);
        }
        refuse_tag(&event, &source, span)?;
        match event {
            Event::Scalar(text, style, anchor, _) => {
                let plain = style == ScalarStyle::Plain;
                last_plain = (plain && width > 0).then(|| (end.line(), end.col()));
                builder.scalar(&text.replace(FILLER, ""), plain, anchor, span)?;
            }
            Event::SequenceStart(anchor, _) => builder.start(false, anchor, span)?,
            Event::MappingStart(anchor, _) => builder.start(true, anchor, span)?,
            Event::SequenceEnd | Event::MappingEnd => builder.end()?,
            Event::Alias(anchor) => builder.alias(anchor, span)?,
            Event::DocumentStart(_) if builder.root.is_some() => {
                return Err(source
                    .error(span, "a second YAML document starts here")
                    .help("remove the `---`, or put what follows in a file of its own"));
            }
            _ => {}
        }
    }
    if let Some((line, column)) = last_plain {
        builder.warn_of_comment(line, column);
    }
    let root = builder
        .root
        .unwrap_or_else(|| builder.push(Span::default(), Content::Null));
    Ok(Document {
        source,
        warnings: builder.warnings,
        nodes: builder.nodes,
        root,
    })
}

fn syntax_error(source: &Source, error: &ScanError) -> Diagnostic {
    let marker = error.marker();
    let span = Span::new(marker.line(), marker.col(), 1);
    if error.info().contains("recursion limit") {
        return too_deep(source, span);
    }
    let tabbed = |line: &usize| source.line(*line).trim_start_matches(' ').starts_with('\t');
    match [marker.line(), marker.line() + 1].into_iter().find(tabbed) {
        Some(line) => source
            .error(Span::new(line, 0, 1), "this line is indented with a tab")
            .help("YAML allows only spaces there; replace the tabs"),
        None => source
            .error(span, format!("this is not valid YAML: {}", error.info()))
            .help("check indentation and brackets; quote text that holds any of `,[]{}:%*#`"),
    }
}

/// In `holds: ! (put < 0)` YAML takes the `!` for a tag, which would turn the claim round.
fn refuse_tag(event: &Event, source: &Source, span: Span) -> Result<(), Diagnostic> {
    match event {
        Event::Scalar(.., Some(tag))
        | Event::SequenceStart(_, Some(tag))
        | Event::MappingStart(_, Some(tag))
            if !tag.is_yaml_core_schema() =>
        {
            let error = source.error(span, "YAML reads the `!` before this as a tag and drops it");
            Err(error.help("write `not` in a condition; put other text in quotes"))
        }
        _ => Ok(()),
    }
}

fn too_deep(source: &Source, span: Span) -> Diagnostic {
    let message = format!("the YAML is nested over the limit of {DEPTH_LIMIT} levels");
    source.error(span, message).help("flatten it")
}

impl Builder {
    fn scalar(
        &mut self,
        text: &str,
        plain: bool,
        anchor: usize,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let content = match text {
            "" | "~" | "null" | "Null" | "NULL" if plain => Content::Null,
            _ => Content::Scalar(text.into()),
        };
        if plain {
            self.refuse_split_call(text, span)?;
        }
        let node = self.push(span, content);
        if let Some(open) = self.open.last_mut()
            && (plain && text == "<<")
            && (open.is_map && open.children.len().is_multiple_of(2))
        {
            open.merge_key = Some(node);
        }
        let extent = Extent {
            nodes: 1,
            text: text.len(),
            depth: 0,
        };
        self.count(extent, span)?;
        self.attach(node, anchor, extent);
        Ok(())
    }

    /// `{a: max(b, 1)}` is two keys, `a` and `1)`.
    fn refuse_split_call(&self, text: &str, span: Span) -> Result<(), Diagnostic> {
        let unclosed = |text: &str| text.matches('(').count() > text.matches(')').count();
        let previous = self.open.last().and_then(|open| open.children.last());
        if let Some(previous) = previous.map(|&index| &self.nodes[index])
            && let Content::Scalar(before) = &previous.content
            && previous.span.line == span.line
            && text.matches(')').count() > text.matches('(').count()
            && unclosed(before)
        {
            let message = "YAML splits this text at its comma";
            return Err((self.source.error(previous.span, message))
                .help("put the whole expression in quotes"));
        }
        Ok(())
    }

    /// `reason: see #12` is `see`. A comment meant as one has a space after its `#`.
    fn warn_of_comment(&mut self, line: usize, column: usize) {
        let text = self.source.line(line);
        let rest: String = text.chars().skip(column).take(200).collect();
        let comment = rest.trim_start();
        if comment
            .strip_prefix('#')
            .is_some_and(|after| after.starts_with(char::is_alphanumeric))
        {
            let start = column + rest.len() - comment.len();
            let span = Span::new(line, start, comment.chars().count());
            let message = "YAML reads this as a comment and drops it";
            self.warnings.push(
                self.source.error(span, message).help(
                    "put the whole text in quotes, or a space after the `#` if it is a comment",
                ),
            );
        }
    }

    fn start(&mut self, is_map: bool, anchor: usize, span: Span) -> Result<(), Diagnostic> {
        let before = self.total;
        let own = Extent {
            nodes: 1,
            text: 0,
            depth: 1,
        };
        self.count(own, span)?;
        self.open.push(Open {
            span,
            is_map,
            anchor,
            children: Vec::new(),
            merge_key: None,
            before,
            deepest: 0,
        });
        Ok(())
    }

    fn end(&mut self) -> Result<(), Diagnostic> {
        let Some(open) = self.open.pop() else {
            return Ok(());
        };
        let content = if open.is_map {
            self.check_keys(&open.children)?;
            Content::Map(match open.merge_key {
                Some(key) => merge::apply(&self.nodes, &open.children, key, &self.source)?,
                None => open.children.into(),
            })
        } else {
            Content::List(open.children.into())
        };
        let node = self.push(open.span, content);
        let extent = Extent {
            nodes: self.total.nodes - open.before.nodes,
            text: self.total.text - open.before.text,
            depth: open.deepest + 1,
        };
        self.attach(node, open.anchor, extent);
        Ok(())
    }

    fn check_keys(&self, children: &[usize]) -> Result<(), Diagnostic> {
        let mut lines = HashMap::new();
        for key in children.iter().step_by(2).map(|&index| &self.nodes[index]) {
            let Content::Scalar(name) = &key.content else {
                let error = self.source.error(key.span, "a key must be text");
                return Err(error.help("put it in quotes"));
            };
            if let Some(first) = lines.insert(name, key.span.line) {
                let message = format!("the key `{name}` is repeated");
                let remedy = format!("it is also on line {first}; rename or remove one");
                return Err(self.source.error(key.span, message).help(remedy));
            }
        }
        Ok(())
    }

    fn alias(&mut self, anchor: usize, span: Span) -> Result<(), Diagnostic> {
        let Some(&(node, extent)) = self.anchors.get(&anchor) else {
            let error = self
                .source
                .error(span, "this alias stands inside its own anchor");
            return Err(error.help("write the value out"));
        };
        self.count(extent, span)?;
        self.attach(node, 0, extent);
        Ok(())
    }

    fn count(&mut self, extent: Extent, span: Span) -> Result<(), Diagnostic> {
        self.total.nodes += extent.nodes;
        self.total.text += extent.text;
        if self.open.len() + extent.depth > DEPTH_LIMIT {
            return Err(too_deep(&self.source, span));
        }
        if self.total.nodes > NODE_LIMIT || self.total.text > TEXT_LIMIT {
            let message = "the YAML expands past the limit of 20 million nodes or 256 MiB";
            let remedy = "use fewer aliases, or move large tables to data files";
            return Err(self.source.error(span, message).help(remedy));
        }
        Ok(())
    }

    fn push(&mut self, span: Span, content: Content) -> usize {
        self.nodes.push(Node { span, content });
        self.nodes.len() - 1
    }

    fn attach(&mut self, node: usize, anchor: usize, extent: Extent) {
        if anchor > 0 {
            self.anchors.insert(anchor, (node, extent));
        }
        match self.open.last_mut() {
            Some(parent) => {
                parent.children.push(node);
                parent.deepest = parent.deepest.max(extent.depth);
            }
            None => self.root = Some(node),
        }
    }
}
