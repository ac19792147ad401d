//! Users' text: decoding it on the way in, and keeping it harmless on the way out.

use std::borrow::Cow;
use std::str::Utf8Chunk;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file that a person saved, in the encoding that its byte-order mark names.
///
/// A byte that is no part of the encoding becomes U+FFFD, and changes nothing around it.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    unmarked_encoding(bytes).decode(bytes).0
}

/// The encoding of a file without a byte-order mark.
///
/// These two cases are ours because the detection crates do not cover them: they miss unmarked
/// UTF-16, and take UTF-8 with one bad byte for a legacy encoding, which garbles all the rest.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let wide = |chunk: Utf8Chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count();
    let bad = |chunk: &Utf8Chunk| !chunk.invalid().is_empty();
    let is_legacy =
        || bytes.utf8_chunks().filter(bad).count() > bytes.utf8_chunks().map(wide).sum();
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_err() && is_legacy() => WINDOWS_1252,
        _ => UTF_8,
    }
}

/// Undoes what typesetting does to pasted text: ligatures, minus signs and special spaces.
///
/// Unicode's compatibility forms would go too far: they turn the footnote in `1.4²` into a digit.
pub(crate) fn untypeset(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => plain.push(' '),
            '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => {}
            '\u{2212}' | '\u{2010}' | '\u{2011}' => plain.push('-'),
            'ﬀ' => plain.push_str("ff"),
            'ﬁ' => plain.push_str("fi"),
            'ﬂ' => plain.push_str("fl"),
            'ﬃ' => plain.push_str("ffi"),
            'ﬄ' => plain.push_str("ffl"),
            other => plain.push(other),
        }
    }
    Cow::Owned(plain)
}

/// One line of text that cannot steer a terminal or a CI runner.
///
/// Control and direction characters become escapes, and the markers of CI log commands
/// (`##[error]`, `::error::`) are broken.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    let hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let commands = text.contains("##") || text.contains("::");
    if !commands && !text.contains(hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => shown.push(' '),
            c if hidden(c) => shown.extend(c.escape_default()),
            c => shown.push(c),
        }
    }
    // A runner obeys `::` at the start of a line only, and `##[` anywhere.
    if shown.trim_start().starts_with("::") {
        shown = shown.replacen("::", ": :", 1);
    }
    let shown = shown.replace("##[", "## [");
    Cow::Owned(shown.replace("##vso[", "## vso["))
}

/// `1 cell`, `2 cells`, `3 properties`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) if !stem.ends_with(['a', 'e', 'o']) => format!("{count} {stem}ies"),
        _ => format!("{count} {noun}s"),
    }
}

/// A number rounded to `digits` significant digits, for people to read.
pub(crate) fn significant(number: f64, digits: usize) -> String {
    super::number_text(rounded(number, digits))
}

/// The number that [`significant`] writes. Its zero has no sign.
pub(crate) fn rounded(number: f64, digits: usize) -> f64 {
    let text = format!("{number:.*e}", digits.saturating_sub(1));
    text.parse().unwrap_or(number) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let little: Vec<u8> = "a: é".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "\u{feff}a: é"
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect();
        for bytes in [&little[..], &big, "\u{feff}a: é".as_bytes(), b"a: \xe9"] {
            assert_eq!(decode(bytes), "a: é");
        }
    }

    #[test]
    fn a_bad_byte_changes_nothing_around_it() {
        assert_eq!(decode(b"caf\xc3\xa9 \xff!"), "café \u{fffd}!");
    }

    #[test]
    fn a_footnote_mark_does_not_become_a_digit() {
        assert_eq!(untypeset("ﬁt\u{a0}−1.4²"), "fit -1.4²");
    }

    #[test]
    fn controls_and_log_commands_are_defused() {
        assert_eq!(visible("a\x1b[31m\nb"), "a\\u{1b}[31m\\nb");
        assert_eq!(
            visible(" ::error::x ##[error]y"),
            " : :error::x ## [error]y"
        );
    }
}
