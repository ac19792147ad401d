//! Merge keys: `<<: *base`, or `<<: [*first, *second]`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::Source;
use super::tree::{Content, Node};
use crate::value::Diagnostic;

/// The keys and values of a map, with the entries that `merge_key` names in its place.
///
/// The map's own value wins, then the earliest merged one. A key stands where it first appears,
/// since the order of `across` is that of the columns.
pub(super) fn apply(
    nodes: &[Node],
    children: &[usize],
    merge_key: usize,
    source: &Source,
) -> Result<Box<[usize]>, Diagnostic> {
    let (mut merged, mut places) = (Vec::new(), HashMap::new());
    let mut add = |pair: &[usize], is_own: bool| match places.entry(nodes[pair[0]].as_text()) {
        Entry::Vacant(place) => {
            place.insert(merged.len());
            merged.extend_from_slice(pair);
        }
        Entry::Occupied(place) if is_own => merged[*place.get()..][..2].copy_from_slice(pair),
        Entry::Occupied(_) => {}
    };
    for pair in children.chunks_exact(2) {
        if pair[0] != merge_key {
            add(pair, true);
            continue;
        }
        let maps = match &nodes[pair[1]].content {
            Content::List(maps) => maps,
            _ => &pair[1..],
        };
        for &map in maps {
            let Content::Map(entries) = &nodes[map].content else {
                let error = source.error(nodes[merge_key].span, "`<<` merges only maps");
                return Err(error.help("write `<<: *NAME`, where `&NAME` marks an earlier map"));
            };
            entries.chunks_exact(2).for_each(|pair| add(pair, false));
        }
    }
    Ok(merged.into())
}

#[cfg(test)]
mod tests {
    use super::super::Document;

    fn merged(map: &str) -> String {
        let yaml = format!("a: &a {{x: 1, y: 2}}\nb: &b {{<<: *a, y: 3, z: 4}}\nc: {map}");
        match Document::parse("test", &yaml) {
            Ok(document) => document.root().get("c").unwrap().to_string(),
            Err(refusal) => refusal.message().to_owned(),
        }
    }

    #[test]
    fn own_keys_win_and_then_the_earliest_map() {
        for (map, expected) in [
            ("{<<: *a, x: 9}", "{x: 9, y: 2}"),
            ("{y: 9, <<: *a}", "{y: 9, x: 1}"),
            ("{<<: *b}", "{x: 1, y: 3, z: 4}"),
            ("{<<: [*a, *b]}", "{x: 1, y: 2, z: 4}"),
            ("{!!merge <<: *a}", "{x: 1, y: 2}"),
            ("{'<<': none, x: <<}", "{<<: none, x: <<}"),
            ("{<<: *a, x: 8, x: 9}", "the key `x` is repeated"),
            ("{<<: *a, <<: *b}", "the key `<<` is repeated"),
            ("{<<: a}", "`<<` merges only maps"),
            ("{<<: [*a, [*b]]}", "`<<` merges only maps"),
        ] {
            assert_eq!(merged(map), expected, "{map}");
        }
    }

    #[test]
    fn merges_count_against_the_limit_of_expansion() {
        let level = |n: usize| format!("m{}: &m{0} {{<<: *m{n}, k{n}: *m{n}}}\n", n + 1);
        let yaml = "m0: &m0 {x: 1}\n".to_owned() + &(0..40).map(level).collect::<String>();
        let refusal = Document::parse("test", &yaml).err().unwrap();
        assert!(refusal.message().contains("20 million nodes"));
    }
}
