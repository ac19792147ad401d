//! A line with a notional of 1: its terms, today's rates and its discounting.

use super::dynamics::Dynamics;
use super::quantity::Quantity;

const SPREAD_BUMP: f64 = 1e-4;
const VOL_BUMP: f64 = 1e-3;

/// The resets t₁, t₁ + δ, …. Times are in years.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub(super) first_reset: f64,
    pub(super) period: f64,
    pub(super) periods: usize,
    pub(super) term_out_periods: usize,
}

impl Schedule {
    /// Resets are counted from 0.
    pub(super) fn reset(&self, index: usize) -> f64 {
        self.first_reset + index as f64 * self.period
    }

    pub(super) fn last_reset(&self) -> f64 {
        self.reset(self.periods - 1)
    }

    /// The time to a reset from the one before it, or from today.
    pub(super) fn wait(&self, index: usize) -> f64 {
        if index == 0 {
            self.first_reset
        } else {
            self.period
        }
    }
}

/// Rates and spreads are decimals a year.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) schedule: Schedule,
    pub(super) dynamics: Dynamics,
    pub(super) forward_rate: f64,
    pub(super) credit_spread: f64,
    pub(super) drawn_spread: f64,
    pub(super) barrier: f64,
    pub(super) term_out_fee: f64,
    pub(super) prepayment: bool,
}

/// A central difference: the price of `up` less that of `down`, over `width`.
pub(super) struct Difference {
    pub(super) up: Line,
    pub(super) down: Line,
    pub(super) width: f64,
}

impl Line {
    pub(super) fn risky_rate(&self) -> f64 {
        self.forward_rate + self.credit_spread
    }

    pub(super) fn is_void(&self) -> bool {
        self.credit_spread >= self.barrier
    }

    /// Today's value of a spread of 1 on the loan drawn at a reset. The risky curve is flat
    /// (footnote 20) and compounds once a period.
    pub(super) fn weight(&self, reset: usize) -> f64 {
        let Schedule { period, .. } = self.schedule;
        let periods_to_payment = self.schedule.reset(reset) / period + 1.0;
        period * libm::exp(-periods_to_payment * libm::log1p(period * self.risky_rate()))
    }

    /// The weights of all the periods of the extension.
    pub(super) fn term_out_weight(&self) -> f64 {
        let Schedule {
            periods,
            term_out_periods,
            ..
        } = self.schedule;
        (periods..periods + term_out_periods).fold(0.0, |sum, reset| sum + self.weight(reset))
    }

    pub(super) fn term_out_strike(&self) -> f64 {
        self.drawn_spread + self.term_out_fee
    }

    /// The distance of `delta`'s two prices from today's spread. The risky rate stays positive.
    pub(super) fn spread_bump(&self) -> f64 {
        SPREAD_BUMP.min(0.5 * self.risky_rate())
    }

    /// The difference that defines `quantity`, if it is a sensitivity. The dynamics extend smoothly
    /// to a spread or volatility just below zero.
    pub(super) fn difference(&self, quantity: Quantity) -> Option<Difference> {
        let (mut up, mut down) = (*self, *self);
        let (bump, raised, lowered) = match quantity {
            Quantity::Delta => (
                self.spread_bump(),
                &mut up.credit_spread,
                &mut down.credit_spread,
            ),
            Quantity::Vega => (
                VOL_BUMP,
                &mut up.dynamics.vol_risky,
                &mut down.dynamics.vol_risky,
            ),
            _ => return None,
        };
        *raised += bump;
        *lowered -= bump;
        Some(Difference {
            up,
            down,
            width: 2.0 * bump,
        })
    }
}
