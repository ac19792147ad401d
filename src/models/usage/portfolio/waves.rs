//! Fourier coefficients of the usage of a book.

use num_complex::Complex64;

use super::book::Book;
use super::common::Node;

/// The first `modes` coefficients, or `None` if the average takes more than `most_nodes` nodes.
///
/// `add` adds those at a few nodes, times their weights, to the real and imaginary parts so far.
pub(super) fn average_waves(
    book: &Book,
    modes: usize,
    most_nodes: f64,
    mut add: impl FnMut(&[Node], &mut [[f64; 2]]),
) -> Option<Vec<Complex64>> {
    let add = |nodes: &[Node], sums: &mut [f64]| add(nodes, sums.as_chunks_mut().0);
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
