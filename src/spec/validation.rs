//! What a spec says for a committee: the model's entry in the inventory, the validator's sections,
//! and how each finding is ranked and followed up.

use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::shape::{FindingShape, ValidationShape};
use super::yaml::{At, Entry};
use crate::disk;
use crate::value::text::decode;
use crate::value::{Diagnostic, Tracking, Validation, date};

const SECTION_LIMIT_MIB: u64 = 1;
const MOST_SECTIONS: usize = 50;
const EXTENSIONS: [&str; 3] = ["md", "markdown", "txt"];

/// Reads `validation` in the spec at `path`, which messages call `shown`. Its files join `files`.
pub(super) fn read(
    root: At,
    shape: &ValidationShape,
    (path, shown): (&Path, &str),
    files: &mut Vec<(String, PathBuf)>,
) -> Result<Validation, Diagnostic> {
    let entries = root.entries_at(shape.sections)?;
    if let Some(extra) = entries.get(MOST_SECTIONS) {
        let error = (extra.key).error(format!("a spec may have {MOST_SECTIONS} sections at most"));
        return Err(error.help("join some of them in one file"));
    }
    let section = |entry: Entry| {
        let typed = entry
            .value
            .text("a Markdown file's name")?
            .replace('\\', "/");
        let beside = |spec: &Path| spec.with_file_name(&typed);
        let (path, shown) = (beside(path), disk::shown(&beside(Path::new(shown))));
        let markdown = read_markdown(entry.value, &path, &shown)?;
        files.push((shown, path));
        Ok((entry.name.trim().to_owned(), markdown))
    };
    let sections = entries.into_iter().map(section);
    Ok(Validation {
        id: text(root.node(shape.id))?,
        owner: text(root.node(shape.owner))?,
        tier: text(root.node(shape.tier))?,
        purpose: text(root.node(shape.r#use))?,
        next_review: root.node(shape.next_review).map(day).transpose()?,
        sections: sections.collect::<Result<_, Diagnostic>>()?,
    })
}

fn read_markdown(at: At, path: &Path, shown: &str) -> Result<String, Diagnostic> {
    let extension = path.extension().unwrap_or_default();
    if !(EXTENSIONS.iter()).any(|known| extension.eq_ignore_ascii_case(known)) {
        let error =
            at.error("a section names a Markdown file, which ends in .md, .markdown or .txt");
        return Err(error.help("save the text as such a file beside the spec, and name it here"));
    }
    if !path.is_file() {
        let error = at.error(format!("there is no file {shown}"));
        return Err(error.help("the path is relative to the spec's folder"));
    }
    let bytes = disk::read(path, shown, SECTION_LIMIT_MIB)?;
    // A checkout's line endings must not change the result.
    let markdown = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    if markdown.contains('\0') {
        let error = at.error(format!("{shown} is not a text file"));
        return Err(error.help("save it as Markdown or plain text"));
    }
    if markdown.trim().is_empty() {
        let error = at.error(format!("{shown} is empty"));
        return Err(error.help("write the section, or take it out of `sections`"));
    }
    Ok(markdown)
}

/// The keys that every kind of finding takes.
pub(super) fn read_tracking(at: At, shape: &FindingShape) -> Result<Tracking, Diagnostic> {
    Ok(Tracking {
        title: text(at.node(shape.title))?,
        severity: shape.severity,
        blame: shape.blame,
        action: text(at.node(shape.action))?,
        owner: text(at.node(shape.owner))?,
        due: at.node(shape.due).map(day).transpose()?,
    })
}

/// The text of a key, unless it is absent or blank.
pub(super) fn text(node: Option<At>) -> Result<Option<String>, Diagnostic> {
    let text = node.filter(|it| !it.is_null()).map(|it| it.text("text"));
    let text = text.transpose()?.map(str::trim).filter(|it| !it.is_empty());
    Ok(text.map(str::to_owned))
}

fn day(at: At) -> Result<Date, Diagnostic> {
    date::parse(at.to_string().trim()).ok_or_else(|| at.expected("a date as YYYY-MM-DD"))
}
