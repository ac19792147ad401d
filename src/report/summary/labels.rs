//! What names the row of a check.

use crate::run::{Check, TableOutline};

/// Whether the rows are in a data file, so that the outline does not list them.
pub(in crate::report) fn is_from_file(table: &TableOutline) -> bool {
    table.rows.is_empty() && table.data_file.is_some()
}

/// The names of the columns that open each row. A data file's key stands alone.
pub(in crate::report) fn row_headings(table: &TableOutline) -> Vec<&str> {
    let book = table.book.as_ref();
    let key = book.and_then(|book| book.key.as_deref());
    let given = table.given.iter().map(String::as_str);
    match (is_from_file(table), key) {
        (true, Some(key)) => vec![key],
        (true, None) => given.collect(),
        (false, _) => {
            let named = key
                .into_iter()
                .chain(book.and_then(|it| it.group.as_deref()));
            let extra = named.filter(|name| table.given.iter().all(|it| it != name));
            extra.chain(given).collect()
        }
    }
}

/// The values under [`row_headings`]: as typed, or for a data file as the check's id has them.
///
/// A result does not repeat a data file, so the id is its only record of a row's key and params.
pub(in crate::report) fn row_labels(table: &TableOutline, check: &Check) -> Vec<String> {
    let typed = check.cell.and_then(|(row, _)| table.rows.get(row as usize));
    if let Some(typed) = typed {
        return typed.clone();
    }
    let (headings, (mut rest, output)) = (row_headings(table), case_of(check));
    let mut labels = vec![output.to_owned(); headings.len()];
    let mut order: Vec<usize> = (0..headings.len()).collect();
    order.retain(|&column| headings[column] != "output");
    order.sort_by_key(|&column| headings[column]);
    for (position, &column) in order.iter().enumerate() {
        rest = rest.split_once('=').map_or("", |(_, value)| value);
        let next = order.get(position + 1);
        let end = next.and_then(|&next| rest.find(&format!(",{}=", headings[next])));
        let (value, later) = rest.split_at(end.unwrap_or(rest.len()));
        (labels[column], rest) = (value.to_owned(), later);
    }
    labels
}

/// The part of a table's id that names the row or group, and the part that follows it.
fn case_of(check: &Check) -> (&str, &str) {
    let rest = check.id.splitn(3, '/').nth(2).unwrap_or_default();
    rest.rsplit_once('/').unwrap_or(("", rest))
}

/// A row or group in one text, without the name of the `column` that names it.
pub(in crate::report) fn case_name<'a>(check: &'a Check, column: Option<&str>) -> &'a str {
    let case = case_of(check).0;
    let value = column.and_then(|name| case.strip_prefix(name)?.strip_prefix('='));
    value.unwrap_or(case)
}
