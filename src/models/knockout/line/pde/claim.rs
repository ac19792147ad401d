//! What is paid, as a function of the credit spread.

use super::super::contract::Line;

/// Calls on the spread at the resets, and a payment when the barrier is hit.
pub(super) struct Claim {
    /// By reset, the weight of the call struck at the drawn spread.
    caplet_weights: Vec<f64>,
    /// The weight of the call struck at the term-out spread, at the last reset.
    term_out_weight: f64,
    pub(super) knocks_out: bool,
    pub(super) at_barrier: f64,
}

impl Claim {
    pub(super) fn caplets(line: &Line) -> Self {
        Self::weighted(line, |reset| line.weight(reset))
    }

    pub(super) fn undiscounted(line: &Line) -> Self {
        Self::weighted(line, |_| line.schedule.period)
    }

    pub(super) fn vanilla(line: &Line) -> Self {
        Self {
            knocks_out: false,
            ..Self::caplets(line)
        }
    }

    pub(super) fn term_out(line: &Line) -> Self {
        Self {
            term_out_weight: line.term_out_weight(),
            ..Self::weighted(line, |_| 0.0)
        }
    }

    /// The caplets and the term-out option together.
    pub(super) fn whole(line: &Line) -> Self {
        Self {
            term_out_weight: line.term_out_weight(),
            ..Self::caplets(line)
        }
    }

    pub(super) fn knockout(line: &Line) -> Self {
        Self {
            at_barrier: 1.0,
            ..Self::weighted(line, |_| 0.0)
        }
    }

    pub(super) fn total_weight(&self) -> f64 {
        self.caplet_weights.iter().sum::<f64>() + self.term_out_weight
    }

    /// The payment at a reset, averaged over spreads within `half_width` of `spread`. That keeps the
    /// error from depending on where the strike falls between nodes.
    pub(super) fn payment(&self, line: &Line, reset: usize, spread: f64, half_width: f64) -> f64 {
        let call = |strike: f64| {
            let excess = spread - strike;
            if excess.abs() >= half_width {
                excess.max(0.0)
            } else {
                (excess + half_width) * (excess + half_width) / (4.0 * half_width)
            }
        };
        let is_last = reset + 1 == self.caplet_weights.len();
        self.caplet_weights[reset] * call(line.drawn_spread)
            + f64::from(is_last) * self.term_out_weight * call(line.term_out_strike())
    }

    fn weighted(line: &Line, weight: impl Fn(usize) -> f64) -> Self {
        Self {
            caplet_weights: (0..line.schedule.periods).map(weight).collect(),
            term_out_weight: 0.0,
            knocks_out: true,
            at_barrier: 0.0,
        }
    }
}
