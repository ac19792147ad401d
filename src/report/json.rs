//! The run as JSON: one object, with one check to a line so that line tools can read it too.

use std::io::{self, Write};

use rayon::prelude::*;

use crate::run::{Check, Run};

/// Checks are serialised this many at a time, in parallel, in blocks of the second size.
const WINDOW: usize = 1 << 16;
const BLOCK: usize = 1 << 10;

pub(super) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let head = serde_json::to_string(&run.without_checks())?;
    // `checks` is the last field, so the head ends with its empty list.
    let opening = head
        .strip_suffix("]}")
        .ok_or_else(|| io::Error::other("checks must come last"))?;
    out.write_all(opening.as_bytes())?;
    let mut skipped = 1;
    for window in run.checks.chunks(WINDOW) {
        let blocks: Vec<io::Result<Vec<u8>>> = window.par_chunks(BLOCK).map(lines).collect();
        for block in blocks {
            out.write_all(&block?[std::mem::take(&mut skipped)..])?;
        }
    }
    out.write_all(b"\n]}\n")
}

/// Each check after a comma and a line break.
fn lines(checks: &[Check]) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    for check in checks {
        text.extend_from_slice(b",\n");
        serde_json::to_writer(&mut text, check)?;
    }
    Ok(text)
}
