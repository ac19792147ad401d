//! A run's checks, packed so that millions fit, and read back one at a time.

mod block;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::OnceLock;

use rayon::prelude::*;
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Breakdown, Check, Counts};
use block::Block;

/// A block is full at this many checks, or bytes.
const BLOCK_CHECKS: usize = 8192;
const BLOCK_BYTES: usize = 1 << 24;

/// Checks, which are read in the order of their ids.
#[derive(Clone, Default)]
pub(crate) struct Checks {
    /// By the start of their ids: `SPEC/TABLE/`, or the whole of an id with fewer parts.
    sections: BTreeMap<String, Section>,
    unpacked: OnceLock<Vec<Check>>,
}

#[derive(Clone, Default)]
struct Section {
    blocks: Vec<Block>,
    /// Each check's block and index, by id. A run that only counts a large table never sorts it.
    order: OnceLock<Vec<(u32, u32)>>,
}

/// One check, not yet unpacked.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    block: &'a Block,
    index: usize,
}

/// The checks whose ids start with some text.
#[derive(Clone)]
pub(crate) struct Part<'a>(Vec<&'a Section>);

fn head_of(id: &str) -> &str {
    (id.match_indices('/').nth(1)).map_or(id, |(slash, _)| &id[..=slash])
}

impl Checks {
    pub(crate) fn push(&mut self, check: Check) {
        let head = head_of(&check.id);
        let length = head.len();
        let section = match self.sections.get_mut(head) {
            Some(section) => section,
            None => self.sections.entry(head.to_owned()).or_default(),
        };
        section.open_block().push(check, length);
        self.unpacked.take();
    }

    /// Takes in `other`, without unpacking it.
    pub(crate) fn append(&mut self, other: Self) {
        for (head, mut theirs) in other.sections {
            theirs.blocks.last_mut().into_iter().for_each(Block::shrink);
            let section = self.sections.entry(head).or_default();
            section.blocks.append(&mut theirs.blocks);
            section.order.take();
        }
        self.unpacked.take();
    }

    pub(crate) fn all(&self) -> Part<'_> {
        Part(self.sections.values().collect())
    }

    /// The checks below `prefix`, which is `SPEC` or `SPEC/TABLE`.
    pub(crate) fn below(&self, prefix: &str) -> Part<'_> {
        let prefix = format!("{prefix}/");
        let later = self.sections.range(prefix.clone()..);
        let below = later.take_while(|(head, _)| head.starts_with(&prefix));
        Part(below.map(|(_, section)| section).collect())
    }

    /// Each spec's name and checks, in the order of their ids.
    pub(crate) fn by_spec(&self) -> Vec<(&str, Part<'_>)> {
        let mut specs: Vec<(&str, Part)> = Vec::new();
        for (head, section) in &self.sections {
            let spec = head.split('/').next().unwrap_or_default();
            match specs.last_mut().filter(|(last, _)| *last == spec) {
                Some((_, part)) => part.0.push(section),
                None => specs.push((spec, Part(vec![section]))),
            }
        }
        specs
    }

    /// The check with exactly this id.
    pub(crate) fn find(&self, id: &str) -> Option<Entry<'_>> {
        let head = head_of(id);
        let (section, tail) = (self.sections.get(head)?, &id.as_bytes()[head.len()..]);
        let order = section.order();
        let found = order.binary_search_by(|&at| section.entry(at).tail().cmp(tail));
        found.ok().map(|position| section.entry(order[position]))
    }

    pub(crate) fn len(&self) -> usize {
        self.all().len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sections.is_empty()
    }

    /// Every check at once, which takes several times the memory.
    pub(super) fn unpacked(&self) -> &[Check] {
        (self.unpacked).get_or_init(|| self.all().iter().collect())
    }

    /// Each [shape](Entry::shape), to change a field for all the checks that share it.
    pub(crate) fn shapes_mut(&mut self) -> impl Iterator<Item = &mut Check> {
        self.unpacked.take();
        let blocks = self.sections.values_mut().flat_map(|it| &mut it.blocks);
        blocks.flat_map(Block::shapes_mut)
    }

    /// Passes every check through `change`, a block at a time.
    pub(crate) fn edit(&mut self, mut change: impl FnMut(&mut Check)) {
        let sections = std::mem::take(self).sections.into_values();
        for block in sections.flat_map(|section| section.blocks) {
            for mut check in (0..block.len()).map(|index| block.unpack(index)) {
                change(&mut check);
                self.push(check);
            }
        }
    }
}

impl Section {
    fn open_block(&mut self) -> &mut Block {
        self.order.take();
        let is_full = |block: &Block| block.len() >= BLOCK_CHECKS || block.size() >= BLOCK_BYTES;
        if self.blocks.last().is_none_or(is_full) {
            self.blocks.last_mut().into_iter().for_each(Block::shrink);
            self.blocks.push(Block::default());
        }
        let last = self.blocks.len() - 1;
        &mut self.blocks[last]
    }

    fn entry(&self, (block, index): (u32, u32)) -> Entry<'_> {
        let (block, index) = (&self.blocks[block as usize], index as usize);
        Entry { block, index }
    }

    fn positions(&self) -> impl Iterator<Item = (u32, u32)> {
        (self.blocks.iter().zip(0..))
            .flat_map(|(block, at)| (0..block.len() as u32).map(move |index| (at, index)))
    }

    fn sorted(&self, positions: impl Iterator<Item = (u32, u32)>) -> Vec<(u32, u32)> {
        // Listed first, so that the larger list is made at its final size and never grows.
        let mut positions = Vec::from_iter(positions);
        let mut named = Vec::from_iter(positions.iter().map(|&at| (self.entry(at).tail(), at)));
        named.par_sort_unstable();
        positions.clear();
        positions.extend(named.iter().map(|(_, at)| *at));
        positions
    }

    fn order(&self) -> &[(u32, u32)] {
        // Sorting may run other work on this thread, which must not find the cell being filled.
        if self.order.get().is_none() {
            let _ = self.order.set(self.sorted(self.positions()));
        }
        self.order.get().map_or(&[], Vec::as_slice)
    }
}

impl<'a> Part<'a> {
    /// Each [shape](Entry::shape), with the number of checks that have it.
    pub(crate) fn shapes(&self) -> impl Iterator<Item = (&'a Check, usize)> + use<'a> {
        let blocks = self.0.clone().into_iter().flat_map(|it| &it.blocks);
        (blocks.flat_map(|block| &block.shapes)).map(|shape| (&shape.check, shape.count))
    }

    /// How many checks have a [shape](Entry::shape) that is `wanted`.
    pub(crate) fn count(&self, wanted: impl Fn(&Check) -> bool) -> usize {
        let shapes = self.shapes().filter(|(shape, _)| wanted(shape));
        shapes.map(|(_, count)| count).sum()
    }

    pub(crate) fn len(&self) -> usize {
        self.count(|_| true)
    }

    pub(crate) fn counts(&self) -> Counts {
        Counts::of(self.shapes().map(|(shape, count)| (shape.verdict, count)))
    }

    /// The counts of the checks whose [shape](Entry::shape) is `wanted`, with readings apart.
    pub(crate) fn breakdown(&self, wanted: impl Fn(&Check) -> bool) -> Breakdown {
        let shapes = self.shapes().filter(|(shape, _)| wanted(shape));
        let counts = Counts::of(shapes.map(|(shape, count)| (shape.verdict, count)));
        Breakdown::new(
            counts,
            self.count(|it| wanted(it) && it.passes_on_a_reading()),
        )
    }

    /// The checks whose [shape](Entry::shape) is `wanted`, by id.
    pub(crate) fn select(&self, wanted: impl Fn(&Check) -> bool) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        for &section in &self.0 {
            if Part(vec![section]).count(&wanted) > 0 {
                let is_wanted = |at: &(u32, u32)| wanted(section.entry(*at).shape());
                let sorted = section.sorted(section.positions().filter(is_wanted));
                entries.extend(sorted.into_iter().map(|at| section.entry(at)));
            }
        }
        entries
    }

    /// Every check, by id.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let sections = self.0.clone().into_iter();
        sections.flat_map(|section| section.order().iter().map(|&at| section.entry(at)))
    }

    /// Every check, by id, each unpacked as it comes.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Check> + use<'a> {
        self.entries().map(Entry::unpack)
    }

    /// Every check, those of a table in the order in which they were added.
    pub(crate) fn unsorted(&self) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let sections = self.0.clone().into_iter();
        sections.flat_map(|section| section.positions().map(|at| section.entry(at)))
    }
}

impl<'a> Entry<'a> {
    /// The check without what differs from row to row: its line, inputs, numbers and message, and
    /// its id after the table's name.
    pub(crate) fn shape(self) -> &'a Check {
        &self.block.shapes[self.block.name(self.index).0].check
    }

    pub(crate) fn unpack(self) -> Check {
        self.block.unpack(self.index)
    }

    /// The whole check, which then stays in memory. For the few that a report shows.
    pub(crate) fn get(self) -> &'a Check {
        self.block.lend(self.index)
    }

    fn tail(self) -> &'a [u8] {
        self.block.name(self.index).1
    }
}

impl Extend<Check> for Checks {
    fn extend<I: IntoIterator<Item = Check>>(&mut self, checks: I) {
        checks.into_iter().for_each(|check| self.push(check));
    }
}

impl PartialEq for Checks {
    fn eq(&self, other: &Self) -> bool {
        self.all().iter().eq(other.all().iter())
    }
}

impl fmt::Debug for Checks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.all().iter()).finish()
    }
}

impl Serialize for Checks {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.all().iter())
    }
}

impl<'de> Deserialize<'de> for Checks {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Checks {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut checks: A) -> Result<Self, A::Error> {
        while let Some(check) = checks.next_element()? {
            self.push(check);
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::run::{Kind, Verdict};
    use crate::value::{Inputs, Value};

    /// Checks that differ in every field, in no order, over more than a block.
    fn varied() -> Vec<Check> {
        let check = |number: u32| {
            let turn = number.wrapping_mul(2_654_435_761) >> 8;
            let section = ["t/x=", "t-u/", "t/", "p"][turn as usize % 7 % 4];
            let id = format!("s/{section}{turn}é");
            let mut check = Check::new(id, Kind::Cell, "s.yaml".into(), Some(number));
            let other: Value = match turn % 11 {
                0 => vec![f64::from(turn % 3)].into(),
                1 => Value::None,
                2 => format!("none{}", turn % 2).as_str().into(),
                _ => f64::from(turn % 5).into(),
            };
            let inputs = Inputs::new()
                .with("x", f64::from(turn / 3))
                .with("y", other.clone());
            check.inputs = (!turn.is_multiple_of(13)).then(|| Arc::new(inputs));
            (check.actual, check.weak) = (Some(other), turn.is_multiple_of(17));
            check.expected = (!turn.is_multiple_of(3)).then(|| (turn % 2).to_string().into());
            check.tolerance = (!turn.is_multiple_of(4)).then_some(f64::from(turn % 2));
            (check.target, check.cell) = (Some(f64::from(turn)), Some((number, turn % 40)));
            if turn.is_multiple_of(9) {
                check.conclude(Verdict::Fail, format!("off by {turn}"));
            }
            check
        };
        (0..30_000).map(check).collect()
    }

    #[test]
    fn checks_come_back_whole_and_in_the_order_of_their_ids() {
        let mut plain = varied();
        let (mut packed, mut rest) = (Checks::default(), Checks::default());
        packed.extend(plain[..100].iter().cloned());
        assert_eq!(packed.unpacked().len(), 100);
        rest.extend(plain[100..].iter().cloned());
        packed.append(rest);
        plain.sort_by(|a, b| a.id.cmp(&b.id));
        assert!(packed.unpacked() == plain);
        assert_eq!(
            packed.all().counts(),
            plain.iter().map(Check::verdict).collect()
        );
        assert_eq!(packed.find(&plain[77].id).map(Entry::get), Some(&plain[77]));
        let weak = packed.below("s/t").select(|it| it.weak).into_iter();
        let expected = plain.iter().filter(|it| it.weak && it.section() == "t");
        assert!(weak.map(Entry::get).eq(expected));
    }

    #[test]
    fn rows_that_share_a_list_hold_it_once() {
        let base = Inputs::new().with("curve", vec![0.5; 500]);
        let mut packed = Checks::default();
        packed.extend((0..1000).map(|row| Check {
            inputs: Some(Arc::new(base.clone().with("x", f64::from(row)))),
            ..Check::new(format!("s/t/x={row}/y"), Kind::Cell, "s.yaml".into(), None)
        }));
        assert_eq!(packed.all().shapes().count(), 1);
        assert!(packed.sections["s/t/"].blocks[0].size() < 40 * 1000);
    }
}
