//! Check ids, and the globs that select them.

use std::borrow::Borrow;
use std::fmt::Write;

use wildmatch::WildMatch;

use super::Value;

/// The `INPUT=VALUE,…` part of an id. The caller sorts the names.
pub(crate) fn case_key<'a>(
    given: impl IntoIterator<Item = (&'a str, impl Borrow<Value>)>,
) -> String {
    let mut key = String::with_capacity(64);
    for (name, value) in given {
        let separator = if key.is_empty() { "" } else { "," };
        key.extend([separator, name, "="]);
        if !value
            .borrow()
            .as_number()
            .is_some_and(|it| write_short_decimal(it, &mut key))
        {
            let _ = write!(key, "{}", value.borrow());
        }
    }
    key
}

/// Writes a number of up to six decimals as `Display` would, several times faster; or says no.
fn write_short_decimal(number: f64, text: &mut String) -> bool {
    let millionths = (number.abs() * 1e6 + 0.5) as u64;
    // With 15 digits at most, the decimal that reads back as the number is its shortest form.
    if !(1..10_u64.pow(15)).contains(&millionths) || millionths as f64 / 1e6 != number.abs() {
        return false;
    }
    let (mut digits, mut start, mut rest) = ([b'0'; 15], 15, millionths);
    while rest > 0 {
        start -= 1;
        (digits[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    let (whole, decimals) = (&digits[start.min(8)..9], &digits[9..]);
    let kept = decimals.iter().rposition(|digit| *digit != b'0');
    text.extend((number < 0.0).then_some('-'));
    text.extend(whole.iter().map(|digit| char::from(*digit)));
    if let Some(last) = kept {
        text.push('.');
        text.extend(decimals[..=last].iter().map(|digit| char::from(*digit)));
    }
    true
}

/// Joins the parts of an id, leaving out the empty key of a table that is given nothing.
pub(crate) fn join(parts: &[&str]) -> String {
    let mut id = String::with_capacity(parts.iter().map(|part| part.len() + 1).sum());
    for part in parts.iter().filter(|part| !part.is_empty()) {
        if !id.is_empty() {
            id.push('/');
        }
        id.push_str(part);
    }
    id
}

/// A seed for the table or property `id`, below 2^31 so that any language can use it.
pub(crate) fn derive_seed(run_seed: u64, id: &str) -> u64 {
    use sha2::{Digest, Sha256};
    let hash = Sha256::new()
        .chain_update(run_seed.to_le_bytes())
        .chain_update(id)
        .finalize();
    u64::from(u32::from_le_bytes([hash[0], hash[1], hash[2], hash[3]]) >> 1)
}

/// A pattern for ids: `*` is any text and `?` any character. It also selects all below a match.
#[derive(Clone, Debug)]
pub(crate) struct Glob {
    text: String,
    whole: WildMatch,
    below: WildMatch,
}

impl Glob {
    pub(crate) fn new(pattern: &str) -> Self {
        let text = pattern.trim_end_matches('/').to_owned();
        Self {
            whole: WildMatch::new(&text),
            below: WildMatch::new(&format!("{text}/*")),
            text,
        }
    }

    pub(crate) fn matches(&self, id: &str) -> bool {
        self.whole.matches(id) || self.below.matches(id)
    }

    /// The stretches without a wildcard, each of which stands in every id that matches.
    pub(crate) fn literals(&self) -> impl Iterator<Item = &str> {
        self.text.split(['*', '?']).filter(|part| !part.is_empty())
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_glob_selects_whole_parts_and_what_lies_below() {
        let id = "put/table-1/spot=99/mean[0]";
        for pattern in ["put", "put/table-1/", "*/mean[0]", "put/*/spot=9?", id] {
            assert!(Glob::new(pattern).matches(id), "{pattern}");
        }
        for pattern in ["pu", "put/table", "table-1", "*/mean"] {
            assert!(!Glob::new(pattern).matches(id), "{pattern}");
        }
    }

    #[test]
    fn a_number_in_a_key_reads_as_it_does_anywhere() {
        for digits in (0..3000).chain([999_999_999_999_999_u64, 1_000_000_000_000_001]) {
            for power in -9..12 {
                for sign in ["", "-"] {
                    let value = Value::Number(format!("{sign}{digits}e{power}").parse().unwrap());
                    assert_eq!(case_key([("x", &value)]), format!("x={value}"));
                }
            }
        }
    }
}
