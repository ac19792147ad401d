//! A table as copied from a PDF, Markdown or LaTeX, parted into cells with their digits kept.

use super::header::{key, key_without_unit};
use crate::value::printed::Printed;

/// LaTeX commands that draw or frame a table. They go, with their arguments.
const DROPPED: [&str; 17] = [
    "hline",
    "toprule",
    "midrule",
    "bottomrule",
    "cline",
    "cmidrule",
    "addlinespace",
    "noalign",
    "begin",
    "end",
    "centering",
    "caption",
    "label",
    "small",
    "phantom",
    "hphantom",
    "rowcolor",
];
/// LaTeX commands that style a cell. Their argument stays.
const STYLES: [&str; 9] = [
    "textbf",
    "textit",
    "emph",
    "mathbf",
    "mathrm",
    "text",
    "texttt",
    "underline",
    "num",
];

/// The cells of a line; none if it is blank or a rule. A row should have `width` of them.
pub(crate) fn cells(line: &str, width: usize) -> Vec<String> {
    let has_ampersand = |(at, _): (usize, &str)| {
        // Not that of `S&P`.
        !(line[..at].ends_with(char::is_alphabetic)
            && line[at + 1..].starts_with(char::is_alphabetic))
    };
    let is_latex = line.contains('\\') || line.match_indices('&').any(has_ampersand);
    let line = if is_latex {
        without_latex(line)
    } else {
        line.replace(['│', '┃'], "|")
    };
    let is_drawn = |c: char| " \t-=+|:_".contains(c) || ('\u{2500}'..='\u{257f}').contains(&c);
    if line.chars().all(is_drawn) || line.trim_start().starts_with('%') {
        return Vec::new();
    }
    let line = line.trim_matches(' ');
    let parts: Vec<&str> = if line.contains('|') {
        let inner = line.trim().strip_prefix('|').unwrap_or(line.trim());
        inner
            .strip_suffix('|')
            .unwrap_or(inner)
            .split('|')
            .collect()
    } else {
        line.split('\t').collect()
    };
    if parts.len() == width && width > 1 {
        return parts.into_iter().map(unstyled).collect();
    }
    // Spaces part cells too, and tabs that only align them leave no blanks.
    let words = |part: &str| match part.trim() {
        "" if line.contains('|') => vec![String::new()],
        part => words(part),
    };
    parts.into_iter().flat_map(words).collect()
}

/// A unit that stands apart belongs to the number before it.
fn words(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match words.last_mut() {
            Some(number) if matches!(word, "%" | "bp" | "bps") => number.push_str(word),
            _ => words.push(unstyled(word)),
        }
    }
    words
}

/// Takes off emphasis and mathematics, which come in pairs, unlike a footnote's `*` or a dollar.
fn unstyled(cell: &str) -> String {
    let mut cell = cell.trim();
    for mark in ["**", "__", "*", "_", "`", "$"] {
        let inner = cell
            .strip_prefix(mark)
            .and_then(|rest| rest.strip_suffix(mark));
        cell = inner.filter(|it| !it.is_empty()).unwrap_or(cell).trim();
    }
    if cell == "---" { "-" } else { cell }.to_owned()
}

/// The line with bars around its cells, and without the commands that are no part of their values.
fn without_latex(line: &str) -> String {
    let line = line.replace("$-$", "-").replace("{,}", ",");
    let (mut plain, mut rest, mut has_bars) = (String::new(), line.as_str(), false);
    while let Some(at) = rest.find(['\\', '&', '{', '}']) {
        plain.push_str(&rest[..at]);
        let (mark, after) = rest[at..].split_at(1);
        let name = after.split(|c: char| !c.is_ascii_alphabetic()).next();
        let name = name.unwrap_or_default();
        rest = match (mark, after.chars().next()) {
            ("&", _) => {
                plain.push('|');
                has_bars = true;
                after
            }
            ("{" | "}", _) => after,
            (_, Some('\\')) => {
                let after = after_arguments(&after[1..]);
                // A comment may follow the end of a row.
                if after.trim_start().starts_with('%') {
                    ""
                } else {
                    after
                }
            }
            (_, Some(',' | '!' | ';' | ' ')) => &after[1..],
            (_, Some(escaped @ ('%' | '&' | '_' | '#'))) => {
                plain.push(escaped);
                &after[1..]
            }
            _ if DROPPED.contains(&name) => after_arguments(&after[name.len()..]),
            _ if STYLES.contains(&name) => &after[name.len()..],
            // Any other command stays, so that its cell is refused.
            _ => {
                plain.push('\\');
                after
            }
        };
    }
    plain.push_str(rest);
    let is_comment = plain.trim_start().starts_with('%');
    if has_bars && !is_comment {
        format!("|{plain}|")
    } else {
        plain
    }
}

/// What follows any `{…}`, `[…]` and `(…)` at the start of `text`.
fn after_arguments(text: &str) -> &str {
    let mut depth = 0_usize;
    for (at, character) in text.char_indices() {
        match character {
            '{' | '[' | '(' => depth += 1,
            _ if depth == 0 => return &text[at..],
            '}' | ']' | ')' => depth -= 1,
            _ => {}
        }
    }
    // An argument that never closes is no argument.
    if depth == 0 { "" } else { text }
}

/// Whether a table's first line holds headings. A row with a typo in it must not be taken for them.
///
/// `first_name` is that of the table's first column, and `across` the values along its top.
pub(crate) fn is_heading(
    cells: &[String],
    first_name: &str,
    across: &[String],
    has_values_below: bool,
    is_mark: impl Fn(&str) -> bool,
) -> bool {
    let (Some(first), Some(last)) = (cells.first(), cells.last()) else {
        return false;
    };
    let is_numeric = |cell: &&String| {
        let digits = cell.trim_start_matches(['-', '–', '+', '.', '(', '$']);
        digits.starts_with(|c: char| c.is_ascii_digit())
    };
    let digits = |text: &str| Printed::parse(text.trim_end_matches(['%', 'b', 'p', 's', ' ']));
    let is_across = |cell: &String| {
        (across.iter()).any(|it| it == cell || digits(it).is_some() && digits(it) == digits(cell))
    };
    key_without_unit(first) == key(first_name)
        || has_values_below
            && !is_numeric(&first)
            && !is_mark(last)
            && cells.iter().filter(is_numeric).all(is_across)
}

/// The first of the `headings` that is one of our `names`, but stands over the column of another.
pub(crate) fn misplaced<'n>(headings: &[String], names: &[&'n str]) -> Option<[&'n str; 2]> {
    std::iter::zip(headings, names).find_map(|(heading, own)| {
        let heading = key_without_unit(heading);
        let named = names.iter().find(|name| key(name) == heading)?;
        (key(own) != heading).then_some([*named, *own])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_parted_whatever_it_was_copied_from() {
        for (line, read) in [
            ("99  1.500 4 %", "99;1.500;4%"),
            ("S&P\t\t4%", "S&P;;4%"),
            ("99\t\t1.500\t\t4%", "99;1.500;4%"),
            ("| **at the money** | | 1.5* |", "at the money;;1.5*"),
            ("99 | 1.500 -", "99;1.500;-"),
            (
                r"\hline $-1$ & \textbf{1{,}234.50} & 4\,\% \\[2pt] % note",
                "-1;1,234.50;4%",
            ),
            (r"99 & --- & \\ \cmidrule(lr){2-3}", "99;-;"),
            (r"99 & $1.40 & 1.5\dag", r"99;$1.40;1.5\dag"),
            ("| 99 | 1.5 |", "99;1.5"),
            ("|:--|--:|:-:|", ""),
            (r"\begin{tabular}{l|rr}", ""),
            ("% 99 & 1 & 2", ""),
        ] {
            assert_eq!(cells(line, 3).join(";"), read, "{line}");
        }
    }

    #[test]
    fn a_row_is_never_taken_for_headings() {
        let across = ["2".to_owned(), "3".to_owned()];
        for (line, expected) in [
            ("S Put Call", true),
            ("Spot 1Y 5Y", true),
            ("S 2% 3%", true),
            ("99 2 3", false),
            ("atm 1.6B8 0.7Z7", false),
            ("atm none none", false),
        ] {
            let found = is_heading(&cells(line, 3), "spot", &across, true, |it| it == "none");
            assert_eq!(found, expected, "{line}");
        }
    }
}
