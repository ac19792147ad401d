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

/// The line: its caplets, in strips that follow each other (equation 10).
pub(super) struct Line {
    pub(super) schedule: Schedule,
    /// One at least.
    pub(super) strips: Vec<Strip>,
}

/// A central difference: the price of `up` less that of `down`, over `width`.
pub(super) struct Difference {
    pub(super) up: Line,
    pub(super) down: Line,
    pub(super) width: f64,
}

impl Line {
    /// Sets the strips' discounting, which runs through the risky forwards of all before them.
    pub(super) fn new(schedule: Schedule, mut strips: Vec<Strip>) -> Self {
        let log_return = |strip: &Strip| libm::log1p(schedule.period * strip.risky_rate());
        for index in 1..strips.len() {
            let (before, strip) = (strips[index - 1], &mut strips[index]);
            let periods_before = strip.schedule.first_reset / schedule.period;
            strip.log_discount_gap = before.log_discount_gap
                + periods_before * (log_return(strip) - log_return(&before));
        }
        Self { schedule, strips }
    }

    /// The difference that defines `quantity`, if it is a sensitivity. Every strip moves alike. The
    /// dynamics extend smoothly to a spread or volatility just below zero.
    pub(super) fn difference(&self, quantity: Quantity) -> Option<Difference> {
        let (spread, vol) = match quantity {
            Quantity::Delta => (
                self.strips
                    .iter()
                    .map(Strip::spread_bump)
                    .reduce(f64::min)?,
                0.0,
            ),
            Quantity::Vega => (0.0, VOL_BUMP),
            Quantity::Price
            | Quantity::ExpectedPayoff
            | Quantity::VanillaCap
            | Quantity::KnockoutProbability
            | Quantity::TermOutValue
            | Quantity::PrepaymentValue => return None,
        };
        let moved = |sign: f64| {
            let mut strips = self.strips.clone();
            for strip in &mut strips {
                strip.credit_spread += sign * spread;
                strip.dynamics.vol_risky += sign * vol;
            }
            Self::new(self.schedule, strips)
        };
        Some(Difference {
            up: moved(1.0),
            down: moved(-1.0),
            width: 2.0 * (spread + vol),
        })
    }

    /// The strips whose values add up to `quantity`.
    pub(super) fn strips_of(&self, quantity: Quantity) -> std::ops::Range<usize> {
        let count = self.strips.len();
        let last_only = matches!(
            quantity,
            Quantity::KnockoutProbability | Quantity::TermOutValue
        );
        (if last_only { count - 1 } else { 0 })..count
    }
}

/// Successive caplets on one pair of forwards, which that pair's spread knocks out. Rates and spreads
/// are decimals a year.
#[derive(Clone, Copy)]
pub(super) struct Strip {
    /// Its own resets. Only the last strip has a term-out.
    pub(super) schedule: Schedule,
    /// How many of the line's resets come before its first.
    pub(super) resets_before: usize,
    /// The logarithm of the line's discount factor over the one on a flat curve at this strip's rate.
    pub(super) log_discount_gap: f64,
    pub(super) dynamics: Dynamics,
    pub(super) forward_rate: f64,
    pub(super) credit_spread: f64,
    pub(super) drawn_spread: f64,
    pub(super) barrier: f64,
    pub(super) term_out_fee: f64,
    pub(super) prepayment: bool,
}

impl Strip {
    pub(super) fn risky_rate(&self) -> f64 {
        self.forward_rate + self.credit_spread
    }

    pub(super) fn is_void(&self) -> bool {
        self.credit_spread >= self.barrier
    }

    /// Today's value of a spread of 1 on the loan drawn at a reset. The risky curve compounds
    /// once a period.
    pub(super) fn weight(&self, reset: usize) -> f64 {
        let Schedule { period, .. } = self.schedule;
        let periods_to_payment = self.schedule.reset(reset) / period + 1.0;
        period
            * libm::exp(
                self.log_discount_gap
                    - periods_to_payment * libm::log1p(period * self.risky_rate()),
            )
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
}
