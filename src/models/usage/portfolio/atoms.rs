//! The exact law of a book of few kinds with any limits, from every combination of their counts.

use super::book::{Book, Conditional, Kind, NEGLIGIBLE};
use super::common::Node;
use super::distribution::Atoms;
use crate::numerics::convolution::{BLOCK, Convolver, add_scaled, support, weighted_sum};

/// Enough for three unequal lines of 100 jumps.
pub(super) const MOST_ATOMS: f64 = 4e6;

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
    0.1 * atoms + 0.02 * counts().map(|len| len * len).sum::<f64>()
}

/// `None` if the average over Y takes more than `most_nodes` nodes.
pub(super) fn law(book: &Book, most_nodes: f64) -> Option<Atoms> {
    let mut values = vec![0.0];
    for kind in &book.kinds {
        let counts = 0..=kind.count as usize * book.jumps;
        let usages: Vec<f64> = counts.map(|count| count as f64 * kind.jump).collect();
        let mut totals = Vec::with_capacity(values.len() * usages.len());
        for value in values {
            totals.extend(usages.iter().map(|usage| value + usage));
        }
        values = totals;
    }
    let mut workspace = Workspace::default();
    let add = |nodes: &[Node], masses: &mut [f64]| {
        let laws: Vec<Laws> = book
            .kinds
            .iter()
            .map(|kind| workspace.laws(kind, nodes))
            .collect();
        let weights: Vec<f64> = nodes.iter().map(|node| node.weight).collect();
        add_products(masses, &weights, &laws);
    };
    let masses = book
        .common
        .average(values.len(), most_nodes, |_| 1.0, add)?;
    Some(Atoms { values, masses })
}

/// The law of a kind's total count at each of some nodes.
struct Laws {
    nodes: usize,
    /// By block of counts, then by node.
    blocks: Vec<[f64; BLOCK]>,
    /// The number of possible counts.
    len: usize,
}

#[derive(Default)]
struct Workspace {
    conditional: Conditional,
    convolver: Convolver,
}

impl Workspace {
    fn laws(&mut self, kind: &Kind, nodes: &[Node]) -> Laws {
        let len = kind.count as usize * (kind.own.len() - 1) + 1;
        let mut blocks = vec![[0.0; BLOCK]; len.div_ceil(BLOCK) * nodes.len()];
        let (mut law, mut next) = (Vec::new(), Vec::new());
        for (index, node) in nodes.iter().enumerate() {
            let negligible = NEGLIGIBLE / node.weight.abs();
            let line = self.conditional.of(kind, node.y);
            line.clone_into(&mut law);
            for _ in 1..kind.count as usize {
                let (one, others) = (support(line, negligible), support(&law, negligible));
                next.clear();
                next.resize(law.len() + line.len() - 1, 0.0);
                let reached = &mut next[one.start + others.start..];
                self.convolver.convolve(&line[one], &law[others], reached);
                std::mem::swap(&mut law, &mut next);
            }
            for (block, part) in blocks[index..]
                .iter_mut()
                .step_by(nodes.len())
                .zip(law.chunks(BLOCK))
            {
                block[..part.len()].copy_from_slice(part);
            }
        }
        Laws {
            nodes: nodes.len(),
            blocks,
            len,
        }
    }
}

/// Adds the outer product of the laws, summed over the nodes; the first index changes slowest.
fn add_products(masses: &mut [f64], weights: &[f64], laws: &[Laws]) {
    let Some((first, rest)) = laws.split_first() else {
        return;
    };
    let by_block = first.blocks.chunks(first.nodes);
    if rest.is_empty() {
        // A count of the earlier kinds is likely at some of the nodes only.
        let held = support(weights, NEGLIGIBLE);
        for (masses, blocks) in masses.chunks_mut(BLOCK).zip(by_block) {
            add_scaled(
                masses,
                1.0,
                &weighted_sum(&weights[held.clone()], blocks[held.clone()].iter()),
            );
        }
        return;
    }
    let mut joint = weights.to_vec();
    let by_count = by_block.flat_map(|blocks| (0..BLOCK).map(move |lane| (blocks, lane)));
    for (masses, (blocks, lane)) in masses.chunks_mut(masses.len() / first.len).zip(by_count) {
        for ((joint, weight), block) in joint.iter_mut().zip(weights).zip(blocks) {
            *joint = weight * block[lane];
        }
        if joint.iter().any(|joint| joint.abs() > NEGLIGIBLE) {
            add_products(masses, &joint, rest);
        }
    }
}
