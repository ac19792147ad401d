//! The exact tail of a book of few kinds with any limits, from every combination of their counts.

use super::book::{Book, Conditional, Kind, add_scaled, support};
use crate::models::usage::summary::Tail;
use crate::numerics::simd;

/// Enough for three unequal lines of 100 jumps.
const MOST_ATOMS: f64 = 4e6;

/// Roughly the nanoseconds for one node of Y; infinite if the combinations are too many.
pub(super) fn cost(book: &Book) -> f64 {
    let counts = || {
        book.kinds
            .iter()
            .map(|kind| kind.count * book.jumps as f64 + 1.0)
    };
    let atoms: f64 = counts().product();
    if atoms > MOST_ATOMS {
        return f64::INFINITY;
    }
    0.3 * atoms + 0.1 * counts().map(|len| len * len).sum::<f64>()
}

/// `None` if the average over Y takes more than `most_nodes` nodes.
pub(super) fn tail(book: &Book, confidence: f64, most_nodes: f64) -> Option<Tail> {
    let mut values = vec![0.0];
    for kind in &book.kinds {
        let counts = 0..=kind.count as usize * book.jumps;
        let plus = |value: f64| {
            counts
                .clone()
                .map(move |count| value + count as f64 * kind.jump)
        };
        values = values.into_iter().flat_map(plus).collect();
    }
    let mut laws = vec![Vec::new(); book.kinds.len()];
    let mut line = Conditional::default();
    let masses = book.common.average(
        values.len(),
        most_nodes,
        |_| 1.0,
        |node, masses| {
            simd::vectorized(
                #[inline(always)]
                || {
                    for (kind, law) in book.kinds.iter().zip(&mut laws) {
                        sum_of_lines(kind, line.of(kind, node.y), law);
                    }
                },
            );
            add_product(masses, node.weight, &laws);
        },
    )?;
    Some(Tail::of_atoms(&values, &masses, confidence))
}

/// Sets `law` to that of the total count of a kind, whose lines each have the law `line`.
#[inline(always)]
fn sum_of_lines(kind: &Kind, line: &[f64], law: &mut Vec<f64>) {
    line.clone_into(law);
    for _ in 1..kind.count as usize {
        let mut more = vec![0.0; law.len() + line.len() - 1];
        let held = support(law);
        for count in support(line) {
            add_scaled(
                &mut more[held.start + count..],
                line[count],
                &law[held.clone()],
            );
        }
        *law = more;
    }
}

/// Adds weight × the outer product of the laws; the first one's index changes slowest.
fn add_product(masses: &mut [f64], weight: f64, laws: &[Vec<f64>]) {
    match laws {
        [] => masses[0] += weight,
        [only] => add_scaled(masses, weight, only),
        [rows, columns] => simd::vectorized(
            #[inline(always)]
            || {
                let held = support(columns);
                for row in support(rows) {
                    let masses = &mut masses[row * columns.len() + held.start..];
                    add_scaled(masses, weight * rows[row], &columns[held.clone()]);
                }
            },
        ),
        [first, rest @ ..] => {
            let block = masses.len() / first.len();
            for count in support(first) {
                add_product(
                    &mut masses[count * block..][..block],
                    weight * first[count],
                    rest,
                );
            }
        }
    }
}
