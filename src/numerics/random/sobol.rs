//! Sobol points with nested (Owen) scrambling.

use std::sync::LazyLock;

use super::LANES;

pub(super) const DIMENSIONS: usize = 32;

/// Each dimension's primitive polynomial and initial direction numbers, from Joe and Kuo (2008),
/// "Constructing Sobol sequences with better two-dimensional projections".
const GENERATORS: [(u32, &[u32]); DIMENSIONS] = [
    (1, &[1]),
    (3, &[1]),
    (7, &[1, 3]),
    (11, &[1, 3, 1]),
    (13, &[1, 1, 1]),
    (19, &[1, 1, 3, 3]),
    (25, &[1, 3, 5, 13]),
    (37, &[1, 1, 5, 5, 17]),
    (41, &[1, 1, 5, 5, 5]),
    (47, &[1, 1, 7, 11, 19]),
    (55, &[1, 1, 5, 1, 1]),
    (59, &[1, 1, 1, 3, 11]),
    (61, &[1, 3, 5, 5, 31]),
    (67, &[1, 3, 3, 9, 7, 49]),
    (91, &[1, 1, 1, 15, 21, 21]),
    (97, &[1, 3, 1, 13, 27, 49]),
    (103, &[1, 1, 1, 15, 7, 5]),
    (109, &[1, 3, 1, 15, 13, 25]),
    (115, &[1, 1, 5, 5, 19, 61]),
    (131, &[1, 3, 7, 11, 23, 15, 103]),
    (137, &[1, 3, 7, 13, 13, 15, 69]),
    (143, &[1, 1, 3, 13, 7, 35, 63]),
    (145, &[1, 3, 5, 9, 1, 25, 53]),
    (157, &[1, 3, 1, 13, 9, 35, 107]),
    (167, &[1, 3, 1, 5, 27, 61, 31]),
    (171, &[1, 1, 5, 11, 19, 41, 61]),
    (185, &[1, 3, 5, 3, 3, 13, 69]),
    (191, &[1, 1, 7, 13, 1, 19, 1]),
    (193, &[1, 3, 7, 5, 13, 19, 59]),
    (203, &[1, 1, 3, 9, 25, 29, 41]),
    (211, &[1, 3, 5, 13, 23, 1, 55]),
    (213, &[1, 3, 7, 3, 13, 59, 17]),
];

/// One coordinate of the sequence. Bits are kept in reverse order, which is how they are scrambled.
struct Dimension {
    directions: [u32; 32],
    first_block: [u32; LANES],
}

impl Dimension {
    fn new((polynomial, initial): (u32, &[u32])) -> Self {
        let degree = polynomial.ilog2() as usize;
        let mut numbers = [1; 32];
        numbers[..initial.len()].copy_from_slice(initial);
        for k in (degree..32).filter(|_| degree > 0) {
            let terms = (1..=degree).filter(|back| polynomial >> (degree - back) & 1 == 1);
            numbers[k] = terms.fold(numbers[k - degree], |sum, back| {
                sum ^ numbers[k - back] << back
            });
        }
        let directions = std::array::from_fn(|k| (numbers[k] << (31 - k)).reverse_bits());
        Self {
            first_block: std::array::from_fn(|index| point(&directions, index as u32)),
            directions,
        }
    }
}

#[inline(always)]
fn point(directions: &[u32; 32], mut index: u32) -> u32 {
    let mut sum = 0;
    while index != 0 {
        sum ^= directions[index.trailing_zeros() as usize];
        index &= index - 1;
    }
    sum
}

/// One coordinate of the points from `first`, a multiple of `LANES`. With a random `key`, each point
/// is uniform, and together they keep the sequence's even spread.
#[inline(always)]
pub(super) fn scrambled_words(dimension: usize, first: u32, key: u64, words: &mut [u32; LANES]) {
    static TABLE: LazyLock<[Dimension; DIMENSIONS]> =
        LazyLock::new(|| GENERATORS.map(Dimension::new));
    let dimension = &TABLE[dimension];
    let offset = point(&dimension.directions, first);
    let (shift, odd) = (key as u32, (key >> 32) as u32 | 1);
    for (word, base) in std::iter::zip(words, &dimension.first_block) {
        // Each step lets a bit depend on lower bits alone: Laine and Karras's hash (Burley 2020,
        // "Practical hash-based Owen scrambling"), with Vegdahl's constants.
        let mut x = base ^ offset;
        x ^= x.wrapping_mul(0x3D20_ADEA);
        x = x.wrapping_add(shift).wrapping_mul(odd);
        x ^= x.wrapping_mul(0x0552_6C56);
        x ^= x.wrapping_mul(0x53A2_2864);
        *word = x.reverse_bits();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unscrambled_point_matches_scipy() {
        // scipy counts in Gray code; this is its point 1000, times 1024.
        let coordinate = |dimension: usize| {
            let directions = Dimension::new(GENERATORS[dimension]).directions;
            point(&directions, 1000 ^ 500).reverse_bits() >> 22
        };
        assert_eq!([0, 1, 2, 15, 31].map(coordinate), [225, 99, 531, 379, 149]);
    }

    #[test]
    fn scrambling_keeps_one_point_in_each_cell() {
        let mut cells = std::collections::BTreeSet::new();
        let (mut xs, mut ys) = ([0; LANES], [0; LANES]);
        for first in (0..1024).step_by(LANES) {
            scrambled_words(0, first, 0x1234_5678_9ABC_DEF0, &mut xs);
            scrambled_words(1, first, 0x0FED_CBA9_8765_4321, &mut ys);
            cells.extend(std::iter::zip(xs, ys).map(|(x, y)| (x >> 26, y >> 28)));
        }
        assert_eq!(cells.len(), 1024);
    }
}
