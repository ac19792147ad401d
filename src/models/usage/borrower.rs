//! One borrower's withdrawals: a Poisson process of intensity α(ρ + λ_own + loading·λ_common).

use std::iter::zip;

use super::circle::Circle;
use super::factor::{Factor, Spread};

/// Each of the three bounds in [`Borrower::most_jumps`] fails with probability e^(−37) < 1e-16.
const RARITY: f64 = 37.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Borrower {
    /// α, the withdrawals per unit of intensity.
    pub(super) alpha: f64,
    /// ρ, the intensity that owes nothing to credit, per year.
    pub(super) base_rate: f64,
    /// The borrower's own default intensity.
    pub(super) own: Factor,
    /// The weight of the common factor in the default intensity.
    pub(super) loading: f64,
}

impl Borrower {
    /// The same borrower without the withdrawals that the common factor causes.
    pub(super) fn alone(&self) -> Self {
        Self {
            loading: 0.0,
            ..*self
        }
    }

    /// The expected count, given the integrals of the two factors.
    pub(super) fn expected_jumps(&self, time: f64, own: f64, common: f64) -> f64 {
        self.alpha * (self.base_rate * time + own + self.loading * common)
    }

    /// The expected count if the line had no limit.
    pub(super) fn mean_jumps(&self, common: &Factor, time: f64) -> f64 {
        let (own, common) = (self.own.integral(time), common.integral(time));
        self.expected_jumps(time, own.mean, common.mean)
    }

    /// The cap, or a smaller count that is exceeded with probability 3e-16 at most.
    pub(super) fn most_jumps(&self, common: &Factor, time: f64, cap: usize) -> usize {
        let [own, common] = [&self.own, common].map(|factor| factor.integral(time).ceiling(RARITY));
        let mean = self.expected_jumps(time, own, common);
        let count = Spread {
            mean,
            variance: mean,
            tail_scale: 1.0 / 3.0,
        };
        cap.min(count.ceiling(RARITY).ceil() as usize)
    }

    /// The probabilities of 0, 1, …, `cap` jumps by `time`; the last holds all higher counts.
    pub(super) fn probabilities(&self, common: &Factor, time: f64, cap: usize) -> Vec<f64> {
        let terms = self.most_jumps(common, time, cap);
        let mut probabilities = Circle::new(terms.max(1)).probabilities(|mut points| {
            points.iter_mut().for_each(|gap| *gap *= self.alpha);
            let mut logs = self.own.log_transforms(&points, time);
            for (log, u) in zip(&mut logs, &mut points) {
                *log -= *u * (self.base_rate * time);
                *u *= self.loading;
            }
            if self.loading != 0.0 {
                let shared = common.log_transforms(&points, time);
                zip(&mut logs, shared).for_each(|(log, shared)| *log += shared);
            }
            logs
        });
        if terms < cap {
            // What is left over for the higher counts is rounding error.
            probabilities.pop();
            probabilities.resize(cap + 1, 0.0);
        }
        probabilities
    }
}
