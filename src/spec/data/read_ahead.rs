//! Parses a large file on a thread of its own, while the caller takes the rows.

use std::sync::mpsc;

use super::header::Header;
use super::{Field, OnRawRow};
use crate::value::Diagnostic;

const BATCH_ROWS: usize = 1024;

/// Rows end to end. A batch goes back to the parser to be filled again, with its cells' buffers.
#[derive(Default)]
struct Batch {
    lines: Vec<usize>,
    fields: Vec<Field>,
    width: usize,
}

impl Batch {
    fn push(&mut self, line: usize, row: &mut [Field]) {
        self.width = row.len();
        let start = self.lines.len() * self.width;
        if self.fields.len() == start {
            self.fields.extend_from_slice(row);
        } else {
            self.fields[start..][..row.len()].swap_with_slice(row);
        }
        self.lines.push(line);
    }
}

/// The same as `read(on_row)`: the rows come in order, and the first error in the file wins.
pub(super) fn read(
    read: &(dyn Fn(&mut OnRawRow) -> Result<Header, Diagnostic> + Sync),
    on_row: &mut OnRawRow,
) -> Result<Header, Diagnostic> {
    std::thread::scope(|scope| {
        let (send_full, full) = mpsc::sync_channel(4);
        let (send_empty, empty) = mpsc::channel();
        let parser = scope.spawn(move || {
            let mut batch = Batch::default();
            let header = read(&mut |line, row| {
                batch.push(line, row);
                if batch.lines.len() < BATCH_ROWS {
                    return Ok(());
                }
                let batch = std::mem::replace(&mut batch, empty.try_recv().unwrap_or_default());
                // It fails only once the caller has an error of its own to report.
                (send_full.send(batch)).map_err(|_| Diagnostic::new("stopped"))
            });
            drop(send_full.send(batch));
            header
        });
        for mut batch in full {
            for (index, line) in batch.lines.drain(..).enumerate() {
                on_row(
                    line,
                    &mut batch.fields[index * batch.width..][..batch.width],
                )?;
            }
            drop(send_empty.send(batch));
        }
        (parser.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

#[cfg(test)]
mod tests {
    use super::super::{Wanted, parse};
    use crate::value::Diagnostic;

    const ROWS: usize = 150_000;

    /// The rows that were taken, and the error, if the caller refuses the line `refused`.
    fn read(last: &str, refused: usize) -> (usize, Option<String>) {
        let rows = (2..ROWS + 2).map(|line| format!("{line}.5,x\n"));
        let text = format!("a,b\n{}{last}", String::from_iter(rows));
        let (columns, mut taken) = (["a".to_owned()], 0);
        let wanted = Wanted {
            columns: &columns,
            ..Wanted::default()
        };
        let found = parse(
            text.as_bytes(),
            "f",
            &wanted,
            &["c".to_owned()],
            &mut |line, row| {
                taken += 1;
                assert_eq!((line, &*row[0].text), (taken + 1, &*format!("{line}.5")));
                assert!(!row[0].is_left_out && row[1].is_left_out);
                (line != refused)
                    .then_some(())
                    .ok_or_else(|| Diagnostic::new("refused"))
            },
        );
        (taken, found.err().map(|it| it.message().to_owned()))
    }

    #[test]
    fn every_row_of_a_large_file_comes_in_order_and_the_first_error_wins() {
        assert_eq!(read("", 0), (ROWS, None));
        let (taken, error) = read("1,2,3\n", 0);
        assert!(taken == ROWS && error.unwrap().contains("3 cells"));
        assert_eq!(read("1,2,3\n", 5000), (4999, Some("refused".to_owned())));
    }
}
