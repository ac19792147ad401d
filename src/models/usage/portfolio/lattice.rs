//! The exact tail of a book whose jumps are all multiples of one unit, by Fourier convolution.
//!
//! The transform is longer than the whole book's limit, so nothing wraps round.

use num_complex::Complex64;

use super::book::{Book, Conditional};
use super::waves::{average_waves, power};
use crate::models::usage::summary::Tail;
use crate::numerics::fft::Fft;

const MOST_POINTS: f64 = 262_144.0;

pub(super) struct Lattice {
    unit: f64,
    /// The jump of each kind, in units.
    strides: Vec<usize>,
    /// From no usage to the whole limit.
    points: usize,
}

impl Lattice {
    /// The coarsest lattice that holds every possible total, unless it has too many points.
    pub(super) fn of(book: &Book) -> Option<Self> {
        let jumps = || book.kinds.iter().map(|kind| kind.jump);
        let smallest = jumps().fold(f64::INFINITY, f64::min);
        let total = book
            .kinds
            .iter()
            .map(|kind| kind.count * kind.jump)
            .sum::<f64>()
            * book.jumps as f64;
        let divides = |unit: &f64| {
            jumps().all(|jump| ((jump / unit).round() * unit - jump).abs() <= 1e-14 * jump)
        };
        let units = (1..).map(|parts| smallest / f64::from(parts));
        let unit = units
            .take_while(|unit| total / unit < MOST_POINTS)
            .find(divides)?;
        Some(Self {
            unit,
            strides: jumps().map(|jump| (jump / unit).round() as usize).collect(),
            points: (total / unit).round() as usize + 1,
        })
    }

    /// Roughly the nanoseconds for one node of Y.
    pub(super) fn cost(&self, book: &Book) -> f64 {
        let len = self.points.next_power_of_two();
        let convolution = 0.1 * (book.jumps * book.jumps) as f64;
        book.kinds.len() as f64 * (len as f64 * f64::from(len.ilog2()) + convolution)
    }

    /// `None` if the average over Y takes more than `most_nodes` nodes.
    pub(super) fn tail(&self, book: &Book, confidence: f64, most_nodes: f64) -> Option<Tail> {
        let fft = Fft::at_least(self.points);
        let mut line = Conditional::default();
        let mut transform = vec![Complex64::ZERO; fft.len()];
        let modes = fft.len() / 2 + 1;
        let coefficients = average_waves(book, modes, most_nodes, |node, product| {
            product.resize(modes, node.weight.into());
            for (kind, stride) in book.kinds.iter().zip(&self.strides) {
                transform.fill(Complex64::ZERO);
                for (count, probability) in line.of(kind, node.y).iter().enumerate() {
                    transform[count * stride] = probability.into();
                }
                fft.forward(&mut transform);
                for (product, one) in product.iter_mut().zip(&transform) {
                    *product *= power(*one, kind.count);
                }
            }
        })?;
        let masses = fft.inverse_real(&coefficients);
        let values: Vec<f64> = (0..self.points)
            .map(|point| point as f64 * self.unit)
            .collect();
        Some(Tail::of_atoms(&values, &masses, confidence))
    }
}
