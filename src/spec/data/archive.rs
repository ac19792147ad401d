//! Checks a workbook's zip archive against the limits, which the xlsx parser does not.

use std::io::{self, Cursor, Read};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::value::Diagnostic;

const MOST_ENTRIES: usize = 100_000;

/// A limit on unpacked bytes, and its name.
type Limit = (u64, &'static str);
const WHOLE: Limit = (8 << 30, "8 GiB");
/// The parser holds these parts in memory, at several times their size.
const SHARED_STRINGS: Limit = (1 << 30, "1 GiB");
const SETTINGS: Limit = (32 << 20, "32 MiB");

/// What the archive says about the workbook.
#[derive(Clone, Copy)]
pub(super) struct Package {
    /// The writer asks for every formula to be calculated on opening. Libraries that cannot
    /// calculate do so, and some store a 0 as each result.
    pub(super) uncalculated: bool,
}

pub(super) fn damaged(error: impl std::fmt::Display) -> Diagnostic {
    let error = super::header::quoted(&error.to_string());
    Diagnostic::new(format!("this is not a readable xlsx workbook: {error}"))
        .help("open it in a spreadsheet and save it as .xlsx or CSV")
}

fn too_large(what: &str, (_, limit): Limit) -> Diagnostic {
    Diagnostic::new(format!(
        "{what} unpacks to more than {limit}, which is the limit"
    ))
    .help("copy the table to a new workbook, or save it as CSV")
}

pub(super) fn inspect(bytes: &[u8]) -> Result<Package, Diagnostic> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_ENTRIES {
        let message = "the workbook has more than 100,000 parts, which is the limit";
        return Err(Diagnostic::new(message).help("save the table as CSV"));
    }
    let mut total = 0_u64;
    let mut names = Vec::new();
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        total = total.saturating_add(part.size());
        if let Some(limit) = limit_of(&name).filter(|limit| part.size() > limit.0) {
            let name = super::header::quoted(&name);
            return Err(too_large(&format!("the workbook's part {name}"), limit));
        }
        names.push(name);
    }
    if total > WHOLE.0 {
        return Err(too_large("the workbook", WHOLE));
    }
    let mut uncalculated = false;
    for (index, name) in names.iter().enumerate() {
        let part = archive.by_index(index).map_err(damaged)?;
        // The sizes above are only the archive's word.
        let stated = part.size();
        let mut part = part.take(stated + 1);
        let size = if name.ends_with("workbook.xml") {
            let mut xml = Vec::new();
            part.read_to_end(&mut xml).map_err(damaged)?;
            let text = String::from_utf8_lossy(&xml);
            let asks = |yes: &&str| text.contains(&format!("fullCalcOnLoad=\"{yes}\""));
            uncalculated = ["1", "true"].iter().any(asks);
            xml.len() as u64
        } else {
            io::copy(&mut part, &mut io::sink()).map_err(damaged)?
        };
        if size > stated {
            return Err(damaged("a part is larger than the archive states"));
        }
    }
    Ok(Package { uncalculated })
}

/// A copy of the workbook whose sheets state no size. Cells are streamed, so none is needed.
pub(super) fn without_dimensions(bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    /// The size stands among the first elements of a sheet.
    const HEAD: u64 = 1 << 16;
    let find = |text: &[u8], word: &[u8]| text.windows(word.len()).position(|it| it == word);
    let copy = || -> zip::result::ZipResult<_> {
        let mut archive = ZipArchive::new(Cursor::new(bytes))?;
        let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_level(Some(1));
        for index in 0..archive.len() {
            let (mut part, mut head) = (archive.by_index(index)?, Vec::new());
            let name = String::from_utf8_lossy(part.name_raw()).into_owned();
            copy.start_file(name, options.large_file(part.size() >> 31 > 0))?;
            part.by_ref().take(HEAD).read_to_end(&mut head)?;
            let end = find(&head, b"sheetData").unwrap_or(0);
            // The parser passes over an element that it does not know.
            while let Some(at) = find(&head[..end], b"dimension") {
                head[at] = b'_';
            }
            io::copy(&mut head.as_slice().chain(part), &mut copy)?;
        }
        Ok(copy.finish()?.into_inner())
    };
    copy().map_err(damaged)
}

fn limit_of(name: &str) -> Option<Limit> {
    let settings = ["styles.xml", "workbook.xml", "theme1.xml", ".rels"];
    if name.ends_with("sharedstrings.xml") {
        Some(SHARED_STRINGS)
    } else {
        settings
            .iter()
            .any(|end| name.ends_with(end))
            .then_some(SETTINGS)
    }
}
