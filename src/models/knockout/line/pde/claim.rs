//! What is paid, as a function of the credit spread.

use super::super::contract::Strip;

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
    pub(super) fn caplets(strip: &Strip) -> Self {
        Self::weighted(strip, |reset| strip.weight(reset))
    }

    pub(super) fn undiscounted(strip: &Strip) -> Self {
        Self::weighted(strip, |_| strip.schedule.period)
    }

    pub(super) fn vanilla(strip: &Strip) -> Self {
        Self {
            knocks_out: false,
            ..Self::caplets(strip)
        }
    }

    pub(super) fn term_out(strip: &Strip) -> Self {
        Self {
            term_out_weight: strip.term_out_weight(),
            ..Self::weighted(strip, |_| 0.0)
        }
    }

    /// The caplets and the term-out option together.
    pub(super) fn whole(strip: &Strip) -> Self {
        Self {
            term_out_weight: strip.term_out_weight(),
            ..Self::caplets(strip)
        }
    }

    pub(super) fn knockout(strip: &Strip) -> Self {
        Self {
            at_barrier: 1.0,
            ..Self::weighted(strip, |_| 0.0)
        }
    }

    pub(super) fn total_weight(&self) -> f64 {
        self.caplet_weights.iter().sum::<f64>() + self.term_out_weight
    }

    /// The payment at a reset, averaged over spreads within `half_width` of `spread`. That keeps the
    /// error from depending on where the strike falls between nodes.
    pub(super) fn payment(&self, strip: &Strip, reset: usize, spread: f64, half_width: f64) -> f64 {
        let call = |strike: f64| {
            let excess = spread - strike;
            if excess.abs() >= half_width {
                excess.max(0.0)
            } else {
                (excess + half_width) * (excess + half_width) / (4.0 * half_width)
            }
        };
        let is_last = reset + 1 == self.caplet_weights.len();
        self.caplet_weights[reset] * call(strip.drawn_spread)
            + f64::from(is_last) * self.term_out_weight * call(strip.term_out_strike())
    }

    fn weighted(strip: &Strip, weight: impl Fn(usize) -> f64) -> Self {
        Self {
            caplet_weights: (0..strip.schedule.periods).map(weight).collect(),
            term_out_weight: 0.0,
            knocks_out: true,
            at_barrier: 0.0,
        }
    }
}
