//! Sorts more lines than fit in memory, through temporary files.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

/// Lines go to a file of their own once they take this many bytes.
const HELD_BYTES: usize = 16 << 20;

/// Lines in the order of their keys, and of their arrival where keys are equal.
///
/// A line is a key, a tab and the rest, and ends with a line break.
#[derive(Default)]
pub(super) struct SortedLines {
    held: Vec<u8>,
    /// Each is sorted.
    files: Vec<File>,
}

/// A line's key, and its rest without the tab.
fn parts(line: &[u8]) -> (&[u8], &[u8]) {
    // The rest is the shorter part to search.
    let tab = line.iter().rposition(|byte| *byte == b'\t');
    tab.map_or((line, &[]), |tab| (&line[..tab], &line[tab + 1..]))
}

impl SortedLines {
    pub(super) fn add(&mut self, lines: &[u8]) -> io::Result<()> {
        self.held.extend_from_slice(lines);
        if self.held.len() >= HELD_BYTES {
            let mut file = BufWriter::new(tempfile::tempfile()?);
            self.write_held(&mut file)?;
            self.files.push(file.into_inner()?);
            self.held.clear();
        }
        Ok(())
    }

    fn write_held(&self, out: &mut impl Write) -> io::Result<()> {
        let lines = self.held.split_inclusive(|byte| *byte == b'\n');
        let mut lines: Vec<(&[u8], &[u8])> = lines.map(|line| (parts(line).0, line)).collect();
        lines.sort_by_key(|(key, _)| *key);
        lines.iter().try_for_each(|(_, line)| out.write_all(line))
    }

    /// Gives `each` every line's key and rest, in order.
    pub(super) fn read(
        &self,
        mut each: impl FnMut(&[u8], &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut latest = Vec::with_capacity(self.held.len());
        self.write_held(&mut latest)?;
        let mut sources: Vec<Box<dyn BufRead>> = Vec::new();
        for mut file in &self.files {
            file.rewind()?;
            sources.push(Box::new(BufReader::new(file)));
        }
        sources.push(Box::new(&latest[..]));
        let mut next = |source: usize| {
            let mut line = Vec::new();
            let length = sources[source].read_until(b'\n', &mut line)?;
            let rest = parts(&line).1.to_vec();
            line.truncate(parts(&line).0.len());
            io::Result::Ok((length > 0).then_some(Reverse((line, source, rest))))
        };
        let mut heads = BinaryHeap::new();
        for source in 0..=self.files.len() {
            heads.extend(next(source)?);
        }
        while let Some(Reverse((key, source, rest))) = heads.pop() {
            each(&key, &rest)?;
            heads.extend(next(source)?);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_come_out_as_a_stable_sort_leaves_them() {
        let padding = "x".repeat(HELD_BYTES / 400);
        let line = |n: usize| (format!("{padding}{}", n * 37 % 101), format!("{n}\n"));
        let (mut plain, mut sorted) = (Vec::from_iter((0..1000).map(line)), SortedLines::default());
        for (key, rest) in &plain {
            sorted.add(format!("{key}\t{rest}").as_bytes()).unwrap();
        }
        assert_eq!(sorted.files.len(), 2);
        plain.sort_by(|a, b| a.0.cmp(&b.0));
        let mut plain = plain.iter();
        let each = |key: &[u8], rest: &[u8]| {
            let expected = plain.next().unwrap();
            assert!((key, rest) == (expected.0.as_bytes(), expected.1.as_bytes()));
            Ok(())
        };
        sorted.read(each).unwrap();
        assert!(plain.next().is_none());
    }
}
