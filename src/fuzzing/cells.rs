//! The parsers of dates and of pasted tables.

use crate::spec::data::{self, Field, Wanted, pasted};
use crate::value::date;

/// A column of dates is refused, or each line gives a day of the calendar or stays as it is.
pub fn dates(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes).replace(['\t', '"'], " ");
    let columns = ["day".to_owned()];
    let wanted = Wanted {
        columns: &columns,
        dates: &columns,
        ..Wanted::default()
    };
    let mut row = |_, fields: &[Field]| {
        let read = &fields[0].text;
        assert!(date::parse(read).is_some() || text.contains(read), "{read}");
        Ok(())
    };
    let file = format!("sep=\t\nday\n{text}");
    let _ = data::parse(file.as_bytes(), "dates", &wanted, &[], &mut row);
}

/// A pasted line gives cells that hold none but its own digits, in their order.
pub fn pasted(bytes: &[u8]) {
    for line in String::from_utf8_lossy(bytes).lines() {
        let cells = pasted::cells(line, 3).concat();
        let (mut typed, mut read) = (line.chars(), cells.chars().filter(char::is_ascii_digit));
        assert!(read.all(|digit| typed.any(|it| it == digit)), "{line}");
    }
}
