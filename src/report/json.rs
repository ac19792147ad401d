//! The run as JSON: one object, with one check to a line so that line tools can read it too.

use std::io::{self, Write};

use rayon::prelude::*;

use crate::run::{Checks, Entry, Run};

/// Checks are serialised in parallel, into so many reused buffers of so many checks.
const BLOCKS: usize = 32;
const BLOCK: usize = 256;

pub(super) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    let head = serde_json::to_string(&run.without_checks())?;
    // `checks` is the last field, so the head ends with its empty list.
    let opening = head
        .strip_suffix("]}")
        .ok_or_else(|| io::Error::other("checks must come last"))?;
    out.write_all(opening.as_bytes())?;
    write_entries(&run.checks, out)?;
    if !run.shown.is_empty() {
        out.write_all(b"\n],\"shown\":[")?;
        write_entries(&run.shown, out)?;
    }
    out.write_all(b"\n]}\n")
}

fn write_entries(checks: &Checks, out: &mut dyn Write) -> io::Result<()> {
    let mut skipped = 1;
    let mut blocks = vec![Vec::new(); BLOCKS];
    let mut entries = checks.all().entries().peekable();
    while entries.peek().is_some() {
        let window: Vec<Entry> = entries.by_ref().take(BLOCKS * BLOCK).collect();
        blocks.truncate(window.len().div_ceil(BLOCK));
        (window.par_chunks(BLOCK).zip(&mut blocks)).try_for_each(fill)?;
        for block in &blocks {
            out.write_all(&block[std::mem::take(&mut skipped)..])?;
        }
    }
    Ok(())
}

/// Each check after a comma and a line break.
fn fill((checks, block): (&[Entry], &mut Vec<u8>)) -> serde_json::Result<()> {
    // The blocks' lengths share cache lines, which threads would contend for.
    let mut text = std::mem::take(block);
    text.clear();
    for check in checks {
        text.extend_from_slice(b",\n");
        serde_json::to_writer(&mut text, &check.unpack())?;
    }
    *block = text;
    Ok(())
}
