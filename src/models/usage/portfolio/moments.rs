//! The first four cumulants of usage given Y, at a cost in proportion to lines × jumps.

use rayon::prelude::*;

use super::book::{Book, Kind};
use super::common::Node;
use super::curve::Curve;
use crate::numerics::convolution::add_scaled;
use crate::numerics::poisson::Window;

/// Mean, variance, and the third and fourth cumulants.
pub(super) type Cumulants = [f64; 4];

/// Kinds are summed in groups of this size, in an order that no number of threads changes.
const GROUP: usize = 256;

/// The moments of a whole book. They involve no approximation.
pub(super) struct Moments {
    pub(super) mean: f64,
    pub(super) variance: f64,
    /// The cumulants of the total at each node of Y.
    pub(super) given: Vec<(Node, Cumulants)>,
    /// By kind, the sum over its lines of the expected fourth central moment given Y.
    pub(super) fourth: Vec<f64>,
}

impl Moments {
    pub(super) fn of(book: &Book) -> Self {
        let nodes = book.common.nodes(parts(book));
        let (totals, fourth) = sum_over(&book.kinds.iter().collect::<Vec<_>>(), &nodes);
        let given: Vec<(Node, Cumulants)> = nodes.into_iter().zip(totals).collect();
        let mean = expect(&given, |total| total[0]);
        let variance = expect(&given, |total| {
            total[1] + (total[0] - mean) * (total[0] - mean)
        });
        Self {
            mean,
            variance,
            given,
            fourth,
        }
    }

    /// The expected variance given Y.
    pub(super) fn residual_variance(&self) -> f64 {
        expect(&self.given, |total| total[1])
    }
}

/// The cumulants of the total usage of `kinds`, as a function of Y.
pub(super) fn curve(book: &Book, kinds: &[&Kind]) -> Curve<4> {
    // Interpolation needs twice the points that integration does.
    let parts = 2 * parts(book);
    book.common
        .curve(parts, sum_over(kinds, &book.common.nodes(parts)).0)
}

/// How finely to cut the steps of ln Y: a line fills up over a width of 1/√jumps.
fn parts(book: &Book) -> usize {
    (book.jumps as f64 / 100.0).sqrt().ceil() as usize
}

fn expect(given: &[(Node, Cumulants)], value: impl Fn(&Cumulants) -> f64) -> f64 {
    given
        .iter()
        .map(|(node, total)| node.weight * value(total))
        .sum()
}

/// The total cumulants by node, and the expected fourth central moments by kind.
fn sum_over(kinds: &[&Kind], nodes: &[Node]) -> (Vec<Cumulants>, Vec<f64>) {
    let groups: Vec<_> = kinds
        .par_chunks(GROUP)
        .map(|group| sum_over_group(group, nodes))
        .collect();
    let (mut totals, mut fourth) = (vec![[0.0; 4]; nodes.len()], Vec::new());
    for (group_totals, group_fourth) in groups {
        for (total, part) in totals.iter_mut().zip(group_totals) {
            add(total, 1.0, part);
        }
        fourth.extend(group_fourth);
    }
    (totals, fourth)
}

fn sum_over_group(kinds: &[&Kind], nodes: &[Node]) -> (Vec<Cumulants>, Vec<f64>) {
    let mut totals = vec![[0.0; 4]; nodes.len()];
    let mut shared = Window::default();
    let fourth = kinds.iter().map(|kind| {
        let table = moments_by_shared_count(kind);
        let (cap, mut fourth) = (table.len() - 1, 0.0);
        for (total, node) in totals.iter_mut().zip(nodes) {
            shared.set(kind.exposure * node.y, cap);
            let mut moments = table[cap].map(|moment| shared.capped * moment);
            for (&probability, &given) in shared.probabilities.iter().zip(&table[shared.first..]) {
                add(&mut moments, probability, given);
            }
            let line = cumulants(kind, moments);
            add(total, kind.count, line);
            fourth += node.weight * (line[3] + 3.0 * line[1] * line[1]);
        }
        kind.count * fourth
    });
    let fourth = fourth.collect();
    (totals, fourth)
}

/// E(min(own + m, cap) − centre)ᵖ for p = 1 to 4, by the count m that the common factor causes.
fn moments_by_shared_count(kind: &Kind) -> Vec<[f64; 4]> {
    let cap = kind.own.len() - 1;
    // P(own ≥ n), summed from the top so that a thin tail keeps its digits.
    let mut at_least = kind.own.clone();
    for n in (0..cap).rev() {
        at_least[n] += at_least[n + 1];
    }
    let powers = |x: f64| [x, x * x, x * x * x, x * x * x * x];
    let at_cap = powers(cap as f64 - kind.centre);
    // The mass and moments about the centre of the own counts below n, which fit beside m = cap − n.
    let (mut mass, mut fitting) = (0.0, [0.0; 4]);
    let mut table = vec![[0.0; 4]; cap + 1];
    for (n, entry) in table.iter_mut().rev().enumerate() {
        *entry = shifted(mass, fitting, (cap - n) as f64);
        add(entry, at_least[n], at_cap);
        mass += kind.own[n];
        add(&mut fitting, kind.own[n], powers(n as f64 - kind.centre));
    }
    table
}

/// One line's cumulants in money, from the moments of its count about the centre.
fn cumulants(kind: &Kind, moments: [f64; 4]) -> Cumulants {
    let [_, second, third, fourth] = shifted(1.0, moments, -moments[0]);
    let square = kind.jump * kind.jump;
    [
        kind.jump * (kind.centre + moments[0]),
        square * second.max(0.0),
        square * kind.jump * third,
        square * square * (fourth - 3.0 * second * second),
    ]
}

/// The moments of x + shift, from the mass and the moments of x.
fn shifted(mass: f64, [m1, m2, m3, m4]: [f64; 4], shift: f64) -> [f64; 4] {
    let moved = shift * mass;
    [
        m1 + moved,
        m2 + shift * (2.0 * m1 + moved),
        m3 + shift * (3.0 * m2 + shift * (3.0 * m1 + moved)),
        m4 + shift * (4.0 * m3 + shift * (6.0 * m2 + shift * (4.0 * m1 + moved))),
    ]
}

fn add(sums: &mut [f64; 4], weight: f64, terms: [f64; 4]) {
    add_scaled(sums, weight, &terms);
}
