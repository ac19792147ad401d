//! Check ids, and the globs that select them.

use std::fmt::Write;

use wildmatch::WildMatch;

use super::Value;

/// The `INPUT=VALUE,…` part of an id. The caller sorts the names.
pub(crate) fn case_key<'a>(given: impl IntoIterator<Item = (&'a str, &'a Value)>) -> String {
    let mut key = String::with_capacity(64);
    for (name, value) in given {
        let separator = if key.is_empty() { "" } else { "," };
        key.extend([separator, name, "="]);
        let _ = write!(key, "{value}");
    }
    key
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
}
