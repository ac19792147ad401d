//! Finds which of many globs match an id, without trying each.

use std::collections::HashMap;

use aho_corasick::AhoCorasick;

use super::id::Glob;

/// Each glob is tried only on the ids that hold its rarest literal.
#[derive(Default)]
pub(crate) struct GlobIndex {
    searcher: Option<AhoCorasick>,
    /// By literal of the searcher, the globs that it stands for.
    by_literal: Vec<Vec<usize>>,
    /// The globs to try on every id.
    others: Vec<usize>,
}

impl GlobIndex {
    /// Indexes `globs`, each under its number.
    pub(crate) fn new(globs: &[(usize, &Glob)]) -> Self {
        let mut uses: HashMap<&str, usize> = HashMap::new();
        for literal in globs.iter().flat_map(|(_, glob)| glob.literals()) {
            *uses.entry(literal).or_default() += 1;
        }
        let (mut chosen, mut others) = (HashMap::<&str, Vec<usize>>::new(), Vec::new());
        for (number, glob) in globs {
            let rarity = |literal: &&str| (uses[literal], usize::MAX - literal.len());
            match glob.literals().min_by_key(rarity) {
                Some(literal) => chosen.entry(literal).or_default().push(*number),
                None => others.push(*number),
            }
        }
        let (literals, by_literal): (Vec<&str>, Vec<Vec<usize>>) = chosen.into_iter().unzip();
        let searcher = AhoCorasick::new(literals).ok();
        others.extend(by_literal.iter().flatten().filter(|_| searcher.is_none()));
        Self {
            searcher,
            by_literal,
            others,
        }
    }

    /// The numbers, in order, of the globs that may match `id`.
    pub(crate) fn candidates(&self, id: &str) -> Vec<usize> {
        let found = self
            .searcher
            .iter()
            .flat_map(|it| it.find_overlapping_iter(id));
        let found = found.flat_map(|it| &self.by_literal[it.pattern().as_usize()]);
        let mut numbers: Vec<usize> = found.chain(&self.others).copied().collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_match_is_missed_and_few_globs_are_tried() {
        let patterns = (0..1000).map(|n| format!("table/*x={n},*"));
        let patterns = patterns.chain(["*", "t?ble", "*/put", "other/*"].map(str::to_owned));
        let globs: Vec<Glob> = patterns.map(|it| Glob::new(&it)).collect();
        let index = GlobIndex::new(&globs.iter().enumerate().collect::<Vec<_>>());
        let id = "table/a=1,x=17,z=2/put";
        let mut candidates = index.candidates(id);
        assert!(candidates.len() < 6);
        candidates.retain(|number| globs[*number].matches(id));
        assert_eq!(candidates, [17, 1000, 1001, 1002]);
    }
}
