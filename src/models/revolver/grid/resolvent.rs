//! The inverse of 1 − scale × a chain's generator, and polynomials in it.

use std::iter::zip;

use super::landing::Shifts;
use crate::numerics::striped::{Chebyshev, Solver, Striped};
use crate::numerics::tridiagonal::Factors;

/// Minus the logarithm of the share of a solution that the iteration may leave out: 1e-13.
const DIGITS: f64 = 30.0;

#[derive(Clone, Copy)]
pub(crate) enum Direction {
    /// Values move back from the future.
    Backward,
    /// Probabilities move on from today.
    Forward,
}

pub(super) enum Resolvent<'a> {
    /// Absolute jumps add a matrix of rank one to the tridiagonal part, which is solved at once.
    RankOne(Solver),
    /// Relative jumps add a wide band, which is solved by iteration.
    Banded(Banded<'a>),
}

impl<'a> Resolvent<'a> {
    /// Multiplies `vector` by c₀R + c₁R² + …, where R is the resolvent.
    pub(super) fn apply(&mut self, coefficients: &[f64], vector: &mut Striped) {
        match self {
            Self::RankOne(solver) => solver.apply(coefficients, vector),
            Self::Banded(banded) => banded.apply(coefficients, vector),
        }
    }

    /// Begins a series in Chebyshev's polynomials of 2R − 1, with `coefficient` times `vector`.
    pub(super) fn chebyshev(self, vector: Striped, coefficient: f64) -> Polynomials<'a> {
        match self {
            Self::RankOne(solver) => Polynomials::RankOne(solver.chebyshev(vector, coefficient)),
            Self::Banded(banded) => {
                let mut sum = vector.zeroed();
                sum.add_multiple(coefficient, &vector);
                Polynomials::Banded {
                    banded,
                    previous: None,
                    latest: vector,
                    sum,
                }
            }
        }
    }
}

pub(super) struct Banded<'a> {
    /// The generator without the arrivals of jumps.
    pub(super) tridiagonal: Factors,
    pub(super) shifts: &'a Shifts,
    pub(super) scale: f64,
    pub(super) direction: Direction,
}

impl Banded<'_> {
    fn apply(&self, coefficients: &[f64], vector: &mut Striped) {
        let start = vector.to_vec();
        let mut sums = vec![0.0; start.len()];
        for coefficient in coefficients.iter().rev() {
            zip(&mut sums, &start).for_each(|(sum, entry)| *sum += coefficient * entry);
            sums = self.solve(&sums);
        }
        *vector = Striped::new(&sums);
    }

    /// Each pass allows one more jump, and leaves at most x/(1 + x) of the error, for x = scale × λ.
    fn solve(&self, given: &[f64]) -> Vec<f64> {
        let shrinkage = libm::log1p(1.0 / (self.scale * self.shifts.greatest_intensity()));
        let mut solution = given.to_vec();
        self.tridiagonal.solve(&mut solution);
        for _ in 0..(DIGITS / shrinkage) as usize {
            let mut next = given.to_vec();
            match self.direction {
                Direction::Backward => self.shifts.add_values(self.scale, &solution, &mut next),
                Direction::Forward => self.shifts.add_masses(self.scale, &solution, &mut next),
            }
            self.tridiagonal.solve(&mut next);
            solution = next;
        }
        solution
    }
}

/// A Chebyshev series that grows by one term for each solution.
pub(super) enum Polynomials<'a> {
    RankOne(Chebyshev),
    Banded {
        banded: Banded<'a>,
        previous: Option<Striped>,
        latest: Striped,
        sum: Striped,
    },
}

impl Polynomials<'_> {
    /// The last polynomial times the vector, without its coefficient.
    pub(super) fn latest(&self) -> &Striped {
        match self {
            Self::RankOne(series) => series.latest(),
            Self::Banded { latest, .. } => latest,
        }
    }

    pub(super) fn into_sum(self) -> Striped {
        match self {
            Self::RankOne(series) => series.into_sum(),
            Self::Banded { sum, .. } => sum,
        }
    }

    pub(super) fn add_next(&mut self, coefficient: f64) {
        match self {
            Self::RankOne(series) => series.add_next(coefficient),
            Self::Banded {
                banded,
                previous,
                latest,
                sum,
            } => {
                let factor = if previous.is_some() { 2.0 } else { 1.0 };
                let mut next = latest.clone();
                banded.apply(&[2.0 * factor], &mut next);
                next.add_multiple(-factor, latest);
                if let Some(previous) = previous {
                    next.add_multiple(-1.0, previous);
                }
                sum.add_multiple(coefficient, &next);
                *previous = Some(std::mem::replace(latest, next));
            }
        }
    }
}
