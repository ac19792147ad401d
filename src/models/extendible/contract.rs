//! The put that its holder may extend once, for a fee (section 2.3).

use std::cell::OnceCell;

use super::gain::{Gain, Region};
use super::legs::Leg;
use super::premium::{self, Difference, Law};
use crate::models::european::{Market, log_ratio, times_exp};
use crate::models::zero_curve::ZeroCurve;
use crate::value::Refusal;

/// The most that a rate or carry may compound to, in logarithms, over the whole life.
const MAX_GROWTH: f64 = 100.0;
/// The largest standard deviation of the log-price over the whole life.
const MAX_DEVIATION: f64 = 1000.0;
/// The largest ratio of one strike to the other.
const MAX_STRIKE_RATIO: f64 = 1e100;
/// Below this share of the second strike, a fee would meet a put that has underflowed.
const MIN_FEE_SHARE: f64 = 1e-305;
/// A result below this share of the closed form's terms would keep fewer than nine digits.
const MIN_CLOSED_SHARE: f64 = 1e-6;

/// Amounts are money and times are years.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    pub(super) strike: f64,
    pub(super) maturity: f64,
    pub(super) second_strike: f64,
    pub(super) extension: f64,
    pub(super) fee: f64,
}

/// The continuous rates of equation 8's three bonds.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    to_maturity: f64,
    over_extension: f64,
    to_end: f64,
}

impl Rates {
    pub(super) fn on(curve: &ZeroCurve, terms: Terms) -> Self {
        Self {
            to_maturity: curve.rate(terms.maturity),
            over_extension: curve.forward(terms.maturity, terms.extension),
            to_end: curve.rate(terms.maturity + terms.extension),
        }
    }

    fn flat(rate: f64) -> Self {
        Self {
            to_maturity: rate,
            over_extension: rate,
            to_end: rate,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    ClosedForm,
    Quadrature,
}

/// A contract in a market, with the holder's policy worked out; that does not depend on the spot.
pub(super) struct Extendible {
    pub(super) terms: Terms,
    market: Market,
    rates: Rates,
    gain: Gain,
    region: Region,
}

impl Extendible {
    /// The rates of a `curve` replace the market's.
    pub(super) fn new(terms: Terms, market: Market, curve: Option<Rates>) -> Result<Self, Refusal> {
        check_limits(terms, market, curve)?;
        let rates = curve.unwrap_or(Rates::flat(market.rate));
        let Terms {
            strike,
            second_strike,
            extension,
            fee,
            ..
        } = terms;
        let log_strikes = log_ratio(second_strike, strike);
        let log_cash = log_strikes - rates.over_extension * extension;
        let gain = Gain {
            fee: fee / strike,
            cash: libm::exp(log_cash),
            shift: market.carry * extension - log_strikes,
            deviation: market.vol * extension.sqrt(),
            payout: -libm::expm1((market.carry - rates.over_extension) * extension),
            cash_excess: libm::expm1(log_cash),
        };
        if fee > 0.0 && gain.fee < MIN_FEE_SHARE * gain.cash.max(1.0) {
            return Err(Refusal::new(format!(
                "`fee` must be 0, or at least {MIN_FEE_SHARE:e} of `strike` and of the discounted \
                 `second_strike`"
            )));
        }
        let region = gain.region();
        Ok(Self {
            terms,
            market,
            rates,
            gain,
            region,
        })
    }

    /// The prices below the strike and above it between which the holder extends. An upper bound
    /// past the largest number is no bound.
    pub(super) fn bounds(&self) -> [Option<f64>; 2] {
        let (lower, upper) = self.region.around.unzip();
        [lower, upper].map(|y| self.price_at(y).filter(|price| price.is_finite()))
    }

    pub(super) fn deep_bound(&self) -> Option<f64> {
        self.price_at(self.region.deep)
    }

    pub(super) fn critical_fee(&self) -> f64 {
        self.terms.strike * self.gain.critical_fee()
    }

    pub(super) fn long_put(&self, spot: f64) -> f64 {
        let life = self.terms.maturity + self.terms.extension;
        self.straight_put(spot, self.terms.second_strike, life, self.rates.to_end)
    }

    fn straight_put(&self, spot: f64, strike: f64, maturity: f64, rate: f64) -> f64 {
        Market {
            rate,
            ..self.market
        }
        .european(spot, strike, maturity)
        .put
    }

    pub(super) fn valuation(&self, spot: f64, method: Method) -> Valuation<'_> {
        let Terms {
            strike, maturity, ..
        } = self.terms;
        let law = Law {
            log_forward: log_ratio(spot, strike) + self.market.carry * maturity,
            deviation: self.market.vol * maturity.sqrt(),
        };
        let exact = |value| Some(Difference { value, scale: 0.0 });
        let direct = if self.region.intervals().next().is_none() {
            exact(0.0)
        } else if law.deviation == 0.0 {
            exact(self.gain.at(law.log_forward))
        } else {
            (method == Method::ClosedForm)
                .then(|| premium::closed_form(&self.gain, self.region, law))
        };
        Valuation {
            short_put: self.straight_put(spot, strike, maturity, self.rates.to_maturity),
            unit: times_exp(strike, -self.rates.to_maturity * maturity),
            contract: self,
            law,
            method,
            direct,
            integrated: OnceCell::new(),
        }
    }

    fn price_at(&self, y: Option<f64>) -> Option<f64> {
        y.map(|y| times_exp(self.terms.strike, y))
    }
}

/// The contract's worth at one spot.
pub(super) struct Valuation<'a> {
    pub(super) short_put: f64,
    /// Today's value of the strike paid at the extension date, which is the gain's unit.
    unit: f64,
    contract: &'a Extendible,
    law: Law,
    method: Method,
    direct: Option<Difference>,
    integrated: OnceCell<Option<f64>>,
}

impl Valuation<'_> {
    /// Equation 13.
    pub(super) fn value(&self) -> Result<f64, Refusal> {
        Ok(self.short_put + self.premium_beside(self.short_put)?)
    }

    pub(super) fn premium(&self) -> Result<f64, Refusal> {
        self.premium_beside(0.0)
    }

    pub(super) fn extension_probability(&self) -> f64 {
        self.law.probability(self.contract.region).min(1.0)
    }

    /// Equation 14's first term: par less the price, where the holder exercises at once.
    pub(super) fn exercise_leg(&self) -> Result<f64, Refusal> {
        if self.contract.region.intervals().next().is_none() {
            return Ok(self.short_put);
        }
        self.leg(Leg::Exercised)
    }

    pub(super) fn fee_leg(&self) -> f64 {
        let Extendible { terms, rates, .. } = self.contract;
        times_exp(
            terms.fee * self.extension_probability(),
            -rates.to_maturity * terms.maturity,
        )
    }

    /// Equation 14's last two terms.
    pub(super) fn extended_leg(&self) -> Result<f64, Refusal> {
        self.leg(Leg::Extended)
    }

    fn leg(&self, leg: Leg) -> Result<f64, Refusal> {
        let (gain, region, law) = (&self.contract.gain, self.contract.region, self.law);
        if law.deviation == 0.0 {
            return self.today(Some(leg.certain(gain, region, law)));
        }
        let closed =
            (self.method == Method::ClosedForm).then(|| leg.closed_form(gain, region, law));
        let precise = |closed: &Difference| {
            closed.value.is_finite() && closed.value > MIN_CLOSED_SHARE * closed.scale
        };
        let value = match closed.filter(precise) {
            Some(closed) => Some(closed.value),
            None => leg.quadrature(gain, region, law),
        };
        self.today(value)
    }

    /// The premium, accurately enough to be added to `other`.
    fn premium_beside(&self, other: f64) -> Result<f64, Refusal> {
        let precise = |direct: &&Difference| {
            let needed = MIN_CLOSED_SHARE * direct.scale;
            needed == 0.0 || (direct.value.is_finite() && direct.value + other / self.unit > needed)
        };
        let Extendible { gain, region, .. } = self.contract;
        let premium = match self.direct.as_ref().filter(precise) {
            Some(direct) => Some(direct.value),
            None => *self
                .integrated
                .get_or_init(|| premium::quadrature(gain, *region, self.law)),
        };
        self.today(premium)
    }

    /// Today's value of an expectation in the gain's units, if its integral converged.
    fn today(&self, expectation: Option<f64>) -> Result<f64, Refusal> {
        let failed =
            "the premium's integral does not converge at this `vol`, `maturity` and `extension`";
        let expectation = expectation.ok_or_else(|| Refusal::new(failed))?;
        Ok(if expectation <= 0.0 {
            0.0
        } else {
            self.unit * expectation
        })
    }
}

fn check_limits(terms: Terms, market: Market, curve: Option<Rates>) -> Result<(), Refusal> {
    let life = terms.maturity + terms.extension;
    let ratio = terms.second_strike / terms.strike;
    let (discounting, growth) = match curve {
        None => (
            "|`rate`| × (`maturity` + `extension`)",
            market.rate.abs() * life,
        ),
        Some(rates) => (
            "the size of each log discount factor from `zero_rates`",
            (rates.to_maturity.abs() * terms.maturity)
                .max(rates.over_extension.abs() * terms.extension)
                .max(rates.to_end.abs() * life),
        ),
    };
    let limits = [
        (discounting, growth, MAX_GROWTH),
        (
            "|`carry`| × (`maturity` + `extension`)",
            market.carry.abs() * life,
            MAX_GROWTH,
        ),
        (
            "`vol` × √(`maturity` + `extension`)",
            market.vol * life.sqrt(),
            MAX_DEVIATION,
        ),
        ("`second_strike` / `strike`", ratio, MAX_STRIKE_RATIO),
        ("`strike` / `second_strike`", 1.0 / ratio, MAX_STRIKE_RATIO),
    ];
    match limits
        .iter()
        .find(|(_, size, limit)| size.is_nan() || size > limit)
    {
        Some(&(what, size, limit)) => {
            let [size, limit] = [size, limit].map(crate::value::number_text);
            Err(Refusal::new(format!(
                "{what} must be at most {limit}, not {size}"
            )))
        }
        None => Ok(()),
    }
}
