//! A European option's terms, and the step from its time value to its call and put.

use crate::models::european::{Wing, log_ratio, times_exp};

/// The two sides of the exchange that an option gives the right to, valued today.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contract {
    pub(super) asset: f64,
    pub(super) cash: f64,
    /// ln(K/F), for the strike K and the forward F.
    pub(super) log_strike: f64,
}

impl Contract {
    /// Rates are continuous decimals, and `maturity` is in years.
    pub(super) fn new(spot: f64, strike: f64, maturity: f64, rate: f64, dividend: f64) -> Self {
        let (interest, payout) = (rate * maturity, dividend * maturity);
        Self {
            asset: times_exp(spot, -payout),
            cash: times_exp(strike, -interest),
            log_strike: log_ratio(strike, spot) + (payout - interest),
        }
    }

    /// The most that the time value can be. Time values are quoted as a share of it.
    pub(super) fn ceiling(&self) -> f64 {
        self.asset.min(self.cash)
    }

    /// The time value in Black's model, given the log price's variance at expiry.
    pub(super) fn black_time_value(&self, variance: f64) -> f64 {
        Wing::new(self.log_strike.abs(), variance.sqrt()).share
    }

    pub(super) fn put(&self, time_value: f64) -> f64 {
        self.right_to(self.cash, self.asset, time_value)
    }

    pub(super) fn call(&self, time_value: f64) -> f64 {
        self.right_to(self.asset, self.cash, time_value)
    }

    /// A time value within [0, 1] gives a price within its bounds, to the last bit.
    fn right_to(&self, receive: f64, pay: f64, time_value: f64) -> f64 {
        if receive <= pay {
            receive * time_value
        } else if time_value < 0.5 {
            (receive - pay) + pay * time_value
        } else {
            receive - pay * (1.0 - time_value)
        }
    }
}
