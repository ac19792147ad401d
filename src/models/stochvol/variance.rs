//! The variance process dV = kappa·(theta − V)·dt + xi·√V·dz, equations 3 and 4.

use crate::models::Args;
use crate::value::{Input, Range, Refusal, Role};

/// The variance process with the option's life as the unit of time: each field but `rho` is the
/// annual figure times the maturity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variance {
    pub(super) v0: f64,
    pub(super) theta: f64,
    pub(super) kappa: f64,
    pub(super) xi: f64,
    pub(super) rho: f64,
}

impl Variance {
    pub(super) fn read(args: &Args) -> Result<Self, Refusal> {
        let maturity = args.number("maturity")?;
        let over_life = |name| match args.number(name)? * maturity {
            product if product.is_finite() => Ok(product),
            _ => Err(Refusal::new(format!(
                "`{name}` times `maturity` is beyond the range of a number"
            ))),
        };
        Ok(Self {
            v0: over_life("v0")?,
            theta: over_life("theta")?,
            kappa: over_life("kappa")?,
            xi: over_life("xi")?,
            rho: args.number("rho")?,
        })
    }

    /// The variance expected to accrue by expiry: equation 6, times the maturity.
    pub(super) fn expected(&self) -> f64 {
        let reverted = if self.kappa < SLOW {
            self.kappa * slow_series(self.kappa, |n| n + 3.0)
        } else {
            1.0 + libm::expm1(-self.kappa) / self.kappa
        };
        if reverted < 0.5 {
            self.v0 + (self.theta - self.v0) * reverted
        } else {
            self.theta + (self.theta - self.v0) * (libm::expm1(-self.kappa) / self.kappa)
        }
    }
}

/// Below this `kappa`, closed forms in e^−kappa cancel and [`slow_series`] stands in for them.
pub(super) const SLOW: f64 = 0.5;

/// Σ weight(n)·(−kappa)ⁿ/(n + 3)! over n = 0, 1, …
pub(super) fn slow_series(kappa: f64, weight: impl Fn(f64) -> f64) -> f64 {
    let (mut power, mut sum) = (1.0 / 6.0, 0.0);
    for n in (0..20).map(f64::from) {
        sum += weight(n) * power;
        power *= -kappa / (n + 4.0);
    }
    sum
}

/// The inputs that all three models share. Defaults are those of the paper's Table 1.
pub(super) fn market_inputs() -> [Input; 7] {
    let variance = |name| {
        Input::number(name, "variance a year", Range::NON_NEGATIVE)
            .role(Role::Variance)
            .default(0.002)
    };
    [
        Input::number("maturity", "years", Range::NON_NEGATIVE)
            .role(Role::Time)
            .default(0.5)
            .about("Time left to expiry"),
        Input::number("rate", "decimal a year", Range::REAL)
            .role(Role::Rate)
            .default(0.04)
            .about("The riskless rate, continuously compounded"),
        variance("v0").about("The variance today"),
        variance("theta").about("The level to which the variance reverts; the paper's -a/b"),
        Input::number("kappa", "per year", Range::NON_NEGATIVE)
            .role(Role::Rate)
            .default(2.0)
            .about("The speed of that reversion; the paper's -b"),
        Input::number("xi", "decimal", Range::NON_NEGATIVE)
            .role(Role::Volatility)
            .default(0.075)
            .about("The volatility of the variance"),
        Input::number("rho", "correlation", Range::CORRELATION)
            .role(Role::Share)
            .default(-0.2)
            .about("The correlation of the price with its variance"),
    ]
}
