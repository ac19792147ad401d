//! Fourier coefficients of the usage of a book.

use num_complex::Complex64;

use super::book::Book;
use super::common::Node;

/// The first `modes` coefficients, or `None` if the average takes more than `most_nodes` nodes.
///
/// `given` fills an empty list with those at a node, times its weight; it may stop early.
pub(super) fn average_waves(
    book: &Book,
    modes: usize,
    most_nodes: f64,
    mut given: impl FnMut(Node, &mut Vec<Complex64>),
) -> Option<Vec<Complex64>> {
    let mut coefficients = Vec::with_capacity(modes);
    let add = |nodes: &[Node], sums: &mut [f64]| {
        for &node in nodes {
            coefficients.clear();
            given(node, &mut coefficients);
            for ([re, im], coefficient) in sums.as_chunks_mut().0.iter_mut().zip(&coefficients) {
                *re += coefficient.re;
                *im += coefficient.im;
            }
        }
    };
    // The k-th coefficient moves a cumulative probability by less than its size over k.
    let importance = |index: usize| ((index / 2).max(1) as f64).recip();
    let sums = book
        .common
        .average(2 * modes, most_nodes, importance, add)?;
    Some(
        sums.as_chunks()
            .0
            .iter()
            .map(|&[re, im]| Complex64::new(re, im))
            .collect(),
    )
}

/// The transform of `count` lines from that of one. A negligible one is 0, as subnormals are slow.
pub(super) fn power(one: Complex64, count: f64) -> Complex64 {
    let (mut result, mut square, mut rest) = (Complex64::ONE, one, count as u64);
    while square.norm_sqr() > 1e-40 {
        if rest % 2 == 1 {
            result *= square;
        }
        rest /= 2;
        if rest == 0 {
            return result;
        }
        square *= square;
    }
    Complex64::ZERO
}
