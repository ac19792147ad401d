//! The terms of a line, and what each side pays in a given state.

use crate::models::usage::borrower::Borrower;

/// Which share U of the line is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UsageRule {
    /// The withdrawals so far, as the slides describe.
    Jumps,
    /// A year's withdrawals at the present intensity.
    Intensity,
}

pub(super) struct Facility {
    pub(super) borrower: Borrower,
    /// The number of withdrawals that fill the line.
    pub(super) jumps: usize,
    /// Per year.
    pub(super) contract_spread: f64,
    /// The share of a loan that default loses.
    pub(super) lgd: f64,
    pub(super) usage_rule: UsageRule,
    /// Whether the borrower's gain is an option, and not a forward.
    pub(super) floored: bool,
}

/// The yearly rates of the two legs per unit of limit, or a weighted sum of them.
#[derive(Clone, Copy)]
pub(super) struct Legs {
    /// U times the borrower's gain, lgd·λ − contract spread.
    pub(super) spread: f64,
    /// 1 − U
    pub(super) undrawn: f64,
}

impl Legs {
    pub(super) fn add(&mut self, weight: f64, other: Self) {
        self.spread += weight * other.spread;
        self.undrawn += weight * other.undrawn;
    }
}

impl Facility {
    /// The legs at default intensity λ, after `count` withdrawals.
    pub(super) fn legs(&self, intensity: f64, count: f64) -> Legs {
        let jumps = match self.usage_rule {
            UsageRule::Jumps => count,
            UsageRule::Intensity => self.borrower.expected_jumps(1.0, intensity, 0.0),
        };
        let drawn = (jumps / self.jumps as f64).min(1.0);
        Legs {
            spread: drawn * self.at_least_floor(self.gain(1.0, intensity)),
            undrawn: 1.0 - drawn,
        }
    }

    /// The first period, which pays the fee and holds no option.
    pub(super) fn opening(&self, accrual: f64) -> Legs {
        Legs {
            spread: 0.0,
            undrawn: accrual * self.legs(self.borrower.own.start, 0.0).undrawn,
        }
    }

    /// The gain without its floor, over a measure of λ with this mass and first moment.
    pub(super) fn gain(&self, mass: f64, moment: f64) -> f64 {
        self.lgd * moment - self.contract_spread * mass
    }

    pub(super) fn at_least_floor(&self, gain: f64) -> f64 {
        if self.floored { gain.max(0.0) } else { gain }
    }

    /// The default intensity below which the gain is floored; 0 if it never is.
    pub(super) fn strike(&self) -> f64 {
        if self.floored && self.contract_spread > 0.0 {
            self.contract_spread / self.lgd
        } else {
            0.0
        }
    }
}
