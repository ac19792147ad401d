//! One borrower's withdrawals: a Poisson process of intensity α(ρ + λ_own + loading·λ_common).

use std::iter::zip;

use num_complex::Complex64;

use super::circle::Circle;
use super::factor::{Factor, Spread};
use super::schedule::Schedule;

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

    /// The expected count, given the scaled integrals of 1 and of the two factors.
    pub(super) fn expected_jumps(&self, time: f64, own: f64, common: f64) -> f64 {
        self.alpha * (self.base_rate * time + own + self.loading * common)
    }

    /// The expected count if the line had no limit.
    pub(super) fn mean_jumps(&self, common: &Factor, schedule: &Schedule) -> f64 {
        let [own, common] = [&self.own, common].map(|factor| factor.scaled_integral(schedule).mean);
        self.expected_jumps(schedule.base_years(), own, common)
    }

    /// The cap, or a smaller count that is exceeded with probability 3e-16 at most.
    pub(super) fn most_jumps(&self, common: &Factor, schedule: &Schedule, cap: usize) -> usize {
        let [own, common] =
            [&self.own, common].map(|factor| factor.scaled_integral(schedule).ceiling(RARITY));
        let mean = self.expected_jumps(schedule.base_years(), own, common);
        let count = Spread {
            mean,
            variance: mean,
            tail_scale: 1.0 / 3.0,
        };
        cap.min(count.ceiling(RARITY).ceil() as usize)
    }

    /// ln E z^N at each 1 − z in `gaps`, without the withdrawals that the common factor causes.
    pub(super) fn own_log_generating(
        &self,
        gaps: &[Complex64],
        schedule: &Schedule,
    ) -> Vec<Complex64> {
        let points: Vec<Complex64> = gaps.iter().map(|gap| gap * self.alpha).collect();
        let mut logs = self.own.scaled_log_transforms(&points, schedule);
        let base = self.base_rate * schedule.base_years();
        zip(&mut logs, points).for_each(|(log, u)| *log -= u * base);
        logs
    }

    /// Where the common factor's transform gives its part of E z^N, for this 1 − z.
    pub(super) fn common_point(&self, gap: Complex64) -> Complex64 {
        gap * self.alpha * self.loading
    }

    /// The probabilities of 0, 1, …, `cap` jumps by the schedule's end; the last holds all higher counts.
    pub(super) fn probabilities(
        &self,
        common: &Factor,
        schedule: &Schedule,
        cap: usize,
    ) -> Vec<f64> {
        let terms = self.most_jumps(common, schedule, cap);
        let mut probabilities = Circle::new(terms.max(1)).probabilities(|gaps| {
            let mut logs = self.own_log_generating(&gaps, schedule);
            if self.loading != 0.0 {
                let points: Vec<Complex64> =
                    gaps.iter().map(|&gap| self.common_point(gap)).collect();
                let shared = common.scaled_log_transforms(&points, schedule);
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
