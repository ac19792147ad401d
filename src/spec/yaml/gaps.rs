//! Lets a row hold a bare dash or a blank, as in `[99, -, , 1.4]`, which YAML does not allow.
//!
//! A filler character makes each of them a scalar for the parser. It is taken out of every scalar
//! again, so the same characters within quotes or a comment are unharmed.

/// The word joiner, which [`untypeset`](crate::value::text::untypeset) has removed from the text.
pub(super) const FILLER: char = '\u{2060}';

pub(super) fn fill(yaml: &str) -> String {
    let mut filled = String::with_capacity(yaml.len());
    for piece in yaml.split_inclusive(['[', ',', ']']) {
        let cell = piece.trim_start_matches(' ');
        let rest = cell.strip_prefix('-').unwrap_or(cell);
        let is_gap = match rest.trim_start_matches(' ') {
            "," => true,
            // `[]` and `[1, ]` are valid as they are.
            "]" => rest != cell,
            _ => false,
        };
        if is_gap && filled.ends_with(['[', ',']) {
            filled.push_str(&piece[..piece.len() - rest.len()]);
            filled.push(FILLER);
            filled.push_str(rest);
        } else {
            filled.push_str(piece);
        }
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::super::Document;

    #[test]
    fn a_gap_in_a_list_is_a_cell_and_text_is_unharmed() {
        for (yaml, read) in [
            ("[1, -, 2, - , -]", "[1, -, 2, -, -]"),
            ("[,1,,, 2, ,3, ]", "[null, 1, null, null, 2, null, 3]"),
            ("['a,, [-]', \"b, -,\", -1, []]", "[a,, [-], b, -,, -1, []]"),
            ("a,,b, -, c", "a,,b, -, c"),
            ("|\n  [-, ,]", "[-, ,]"),
        ] {
            let document = Document::parse("test", yaml).unwrap();
            assert_eq!(document.root().to_string(), read);
        }
    }
}
