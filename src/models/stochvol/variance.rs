//! The variance process dV = kappa·(theta − V)·dt + xi·√V·dz, equations 3 and 4.

use crate::models::Args;
use crate::value::{Input, Range, Refusal, Role, number_text};

/// The variance process in some unit of time. Prices take the option's life as that unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variance {
    pub(super) v0: f64,
    pub(super) theta: f64,
    pub(super) kappa: f64,
    pub(super) xi: f64,
    pub(super) rho: f64,
}

/// The coefficient of the drift a + bV that the price of volatility risk moves (footnote 10).
#[derive(Clone, Copy)]
pub(super) enum Shift {
    A,
    B,
}

impl Variance {
    /// With a year as the unit of time.
    pub(super) fn annual(args: &Args) -> Result<Self, Refusal> {
        Ok(Self {
            v0: args.number("v0")?,
            theta: args.number("theta")?,
            kappa: args.number("kappa")?,
            xi: args.number("xi")?,
            rho: args.number("rho")?,
        })
    }

    /// With `time` as the unit.
    pub(super) fn over(&self, time: f64) -> Self {
        Self {
            v0: self.v0 * time,
            theta: self.theta * time,
            kappa: self.kappa * time,
            xi: self.xi * time,
            rho: self.rho,
        }
    }

    /// With the option's life as the unit, unless a field overflows.
    pub(super) fn over_life(&self, maturity: f64) -> Result<Self, Refusal> {
        let life = self.over(maturity);
        let fields = [
            ("v0", life.v0),
            ("theta", life.theta),
            ("kappa", life.kappa),
            ("xi", life.xi),
        ];
        match fields.iter().find(|(_, size)| !size.is_finite()) {
            None => Ok(life),
            Some((name, _)) => Err(Refusal::new(format!(
                "`{name}` times `maturity` is beyond the range of a number"
            ))),
        }
    }

    /// The process whose drift today is lower by `price`·xi·√v0, as in equation 9.
    pub(super) fn risk_adjusted(self, price: f64, shift: Shift) -> Result<Self, Refusal> {
        if price == 0.0 {
            return Ok(self);
        }
        let Self {
            v0,
            theta,
            kappa,
            xi,
            ..
        } = self;
        let (theta, kappa) = match shift {
            Shift::A => {
                let shifted = theta - price * xi * v0.sqrt() / kappa;
                // A level that is 0 in decimals may fall just short of it in binary.
                let is_rounding = shifted.abs() <= 4.0 * f64::EPSILON * theta;
                (if is_rounding { 0.0 } else { shifted }, kappa)
            }
            Shift::B => {
                let shifted = kappa + price * xi / v0.sqrt();
                (theta * (kappa / shifted), shifted)
            }
        };
        let needs = if v0 == 0.0 {
            "`v0` > 0".to_owned()
        } else if kappa <= 0.0 {
            format!("`kappa` > 0 after the shift, not {}", number_text(kappa))
        } else if theta < 0.0 {
            format!("`theta` >= 0 after the shift, not {}", number_text(theta))
        } else {
            return Ok(Self {
                theta,
                kappa,
                ..self
            });
        };
        Err(Refusal::new(format!(
            "a `vol_risk_price` of {} needs {needs}: set `vol_risk_price` to 0 or nearer to it",
            number_text(price)
        )))
    }

    /// The process that stays at `v0`.
    pub(super) fn frozen(self) -> Self {
        Self {
            kappa: 0.0,
            xi: 0.0,
            ..self
        }
    }

    pub(super) fn is_constant(&self) -> bool {
        self.xi == 0.0 && (self.kappa == 0.0 || self.v0 == self.theta)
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
