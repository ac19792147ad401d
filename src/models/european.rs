//! Black's (1976) European call and put with a cost of carry, which several papers build on.

use crate::numerics::normal;

/// Below this deviation the two terms of Black's formula nearly cancel, and a series takes over.
const NARROW: f64 = 0.1;

/// An asset that is lognormal at every date, on a flat curve. Rates are continuous decimals.
#[derive(Clone, Copy, Debug)]
pub(super) struct Market {
    pub(super) vol: f64,
    pub(super) rate: f64,
    pub(super) carry: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Prices {
    pub(super) call: f64,
    pub(super) put: f64,
}

impl Market {
    /// The call and put that expire in `maturity` years.
    pub(super) fn european(&self, spot: f64, strike: f64, maturity: f64) -> Prices {
        let (growth, discount) = (self.carry * maturity, self.rate * maturity);
        let moneyness = log_ratio(spot, strike) + growth;
        let asset = times_exp(spot, growth - discount);
        let cash = times_exp(strike, -discount);
        let in_the_money = moneyness > 0.0;
        let (smaller, larger) = if in_the_money {
            (cash, asset)
        } else {
            (asset, cash)
        };
        // Parity adds to the cheaper option, so that neither price is a small difference.
        let cheaper = smaller * Wing::new(moneyness.abs(), self.vol * maturity.sqrt()).share;
        let gap = if growth == 0.0 {
            times_exp((spot - strike).abs(), -discount)
        } else {
            -larger * libm::expm1(-moneyness.abs())
        };
        let dearer = if cheaper + gap > larger {
            larger
        } else {
            cheaper + gap
        };
        let (call, put) = if in_the_money {
            (dearer, cheaper)
        } else {
            (cheaper, dearer)
        };
        Prices { call, put }
    }
}

/// Whichever of the call and the put is out of the money.
#[derive(Clone, Copy, Default)]
pub(super) struct Wing {
    /// Its value as a share of the smaller of the forward and the strike.
    pub(super) share: f64,
    /// The first term of Black's formula: N(d1) for a call, N(-d2) for a put.
    pub(super) exercise: f64,
    /// The normal density at the same point.
    pub(super) density: f64,
}

impl Wing {
    /// The forward and the strike are `distance` apart in logarithms, and the logarithm of the
    /// price at expiry has the standard deviation `deviation`.
    pub(super) fn new(distance: f64, deviation: f64) -> Self {
        let (centre, half) = (distance / deviation, 0.5 * deviation);
        let (near, far) = (centre - half, centre + half);
        if deviation == 0.0 || near > normal::REACH {
            return Self::default();
        }
        // The share is N(-near) - exp(distance)·N(-far), and exp(distance)·φ(far) = φ(near).
        let density = normal::pdf(near);
        let (exercise, share) = if near < -1.0 {
            let exercise = normal::cdf(-near);
            (exercise, exercise - density * normal::mills_ratio(far))
        } else if deviation < NARROW {
            let (even, odd) = mills_series(centre, half);
            (density * (even + odd), density * 2.0 * odd)
        } else {
            let [near, far] = [near, far].map(normal::mills_ratio);
            (density * near, density * (near - far))
        };
        Self {
            share,
            exercise,
            density,
        }
    }
}

/// The even and the odd terms of the Taylor series of Mills' ratio R(centre - half) in `half`.
fn mills_series(centre: f64, half: f64) -> (f64, f64) {
    // With M(n) = (-1)ⁿ·R⁽ⁿ⁾(centre), M(n+1) = n·M(n-1) - centre·M(n); a term is M(n)·halfⁿ/n!.
    let (square, shift) = (half * half, half * centre);
    let mut even = normal::mills_ratio(centre);
    let mut odd = half * (1.0 - centre * even);
    let mut sums = (even, odd);
    for n in [2.0, 4.0, 6.0, 8.0] {
        even = (square * even - shift * odd) * (1.0 / n);
        odd = (square * odd - shift * even) * (1.0 / (n + 1.0));
        sums = (sums.0 + even, sums.1 + odd);
    }
    sums
}

/// ln(a/b) for positive numbers, accurate when they are close and when the ratio overflows.
pub(super) fn log_ratio(a: f64, b: f64) -> f64 {
    let ratio = a / b;
    if (0.5..2.0).contains(&ratio) {
        libm::log1p((a - b) / b)
    } else if ratio.is_normal() {
        libm::log(ratio)
    } else {
        libm::log(a) - libm::log(b)
    }
}

/// amount·exp(exponent) for an amount ≥ 0, in range whenever the product is.
pub(super) fn times_exp(amount: f64, exponent: f64) -> f64 {
    if exponent.abs() < 700.0 {
        amount * libm::exp(exponent)
    } else if amount == 0.0 {
        0.0
    } else {
        libm::exp(libm::log(amount) + exponent)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn prices_keep_their_relative_accuracy_in_the_wings_and_at_tiny_vols() {
        // Spot, strike, maturity, vol, rate, carry, call, put: mpmath at 400 digits.
        #[rustfmt::skip]
        let reference = [
            [99.0, 100.0, 1.0, 0.03, 0.04, 0.0, 0.7273151842717588, 1.688104623424082],
            [87.0, 103.0, 2.5, 0.31, -0.01, 0.06, 19.28541067090443, 21.254447239645444],
            [100.0, 100.0, 1.0, 1e-200, 0.04, 0.0, 3.832995298410414e-199, 3.832995298410414e-199],
            [100.0, 100.0001, 0.5, 1e-06, 0.04, 0.0, 2.4629768389824435e-06, 0.00010048284417291189],
            [100.0, 40.0, 1.0, 0.03, 0.04, 0.01, 58.612975788757886, 7.345005604357138e-211],
            [100.0, 900.0, 1.0, 0.099, 0.04, 0.0, 2.4994536976072854e-109, 768.6315513218585],
            [100.0, 3.0, 1.0, 0.101, 0.04, -0.02, 91.2940850409679, 9.536838922247316e-263],
            [100.0, 1000000000.0, 30.0, 2.5, 0.04, 0.1, 604.9647443632912, 301194211.91220003],
            [1e300, 1e-300, 1.0, 50.0, 0.04, 0.0, 9.607894391523233e299, 3.860986700309802e-303],
            [1e300, 1e300, 100.0, 0.2, 8.0, 0.01, 8.172550871420466e-48, 1.8701086243611687e-48],
        ];
        for [spot, strike, maturity, vol, rate, carry, call, put] in reference {
            let market = Market { vol, rate, carry };
            let prices = market.european(spot, strike, maturity);
            assert_relative_eq!(prices.call, call, epsilon = 0.0, max_relative = 5e-13);
            assert_relative_eq!(prices.put, put, epsilon = 0.0, max_relative = 5e-13);
        }
    }

    #[test]
    fn at_expiry_the_price_is_the_payoff() {
        let market = Market {
            vol: 0.03,
            rate: 0.04,
            carry: 0.02,
        };
        let pair = |strike| {
            let prices = market.european(99.0, strike, 0.0);
            [prices.call, prices.put]
        };
        assert_eq!(
            [90.0, 99.0, 100.0].map(pair),
            [[9.0, 0.0], [0.0, 0.0], [0.0, 1.0]]
        );
    }
}
