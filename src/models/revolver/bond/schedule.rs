//! A fixed-rate bond's payments, and what default takes from them: Appendix B.

use std::sync::LazyLock;

use crate::models::zero_curve::ZeroCurve;
use crate::numerics::lagrange::Stencil;
use crate::numerics::least_squares::dot;
use crate::numerics::quadrature::GaussLegendre;

pub(super) const FACE: f64 = 100.0;
/// A coupon due within this many periods has been paid: it is rounding in the maturity.
const JUST_PAID: f64 = 1e-9;
/// The logarithm of the discount factor moves by no more than this under one Gauss rule.
const MAX_LOG_DISCOUNT: f64 = 1.5;

/// Coupon dates, counted back from maturity.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub(super) maturity: f64,
    pub(super) frequency: f64,
}

/// A value that is linear in the curve of default probabilities.
#[derive(Clone)]
pub(super) struct Leg {
    pub(super) riskless: f64,
    /// By time on the curve.
    pub(super) weights: Vec<f64>,
}

impl Leg {
    pub(super) fn zero(times: usize) -> Self {
        Self {
            riskless: 0.0,
            weights: vec![0.0; times],
        }
    }

    pub(super) fn value(&self, curve: &[f64]) -> f64 {
        self.riskless + dot(&self.weights, curve)
    }

    pub(super) fn add_multiple(&mut self, factor: f64, other: &Self) {
        self.riskless += factor * other.riskless;
        for (weight, other) in self.weights.iter_mut().zip(&other.weights) {
            *weight += factor * other;
        }
    }
}

impl Schedule {
    pub(super) fn payments(self) -> usize {
        ((self.maturity * self.frequency - JUST_PAID).ceil() as usize).max(1)
    }

    pub(super) fn first_date(self) -> f64 {
        self.date(self.payments() - 1)
    }

    /// The years for which the next coupon has accrued.
    pub(super) fn accrued(self) -> f64 {
        (1.0 / self.frequency - self.first_date()).max(0.0)
    }

    /// The face value, and a coupon rate of 1, on curves that are given at `times`.
    ///
    /// Recovery is ∫ claim dPD, taken by parts so that it needs PD and not its slope.
    pub(super) fn legs(self, times: &[f64], curve: &ZeroCurve, recovery: f64) -> [Leg; 2] {
        static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(4));
        let [mut principal, mut coupons] = [(); 2].map(|()| Leg::zero(times.len()));
        let present = |time: f64| FACE * curve.discount(time);
        let period = 1.0 / self.frequency;
        let pay = |leg: &mut Leg, date: f64, amount: f64| {
            leg.riskless += amount * present(date);
            let lost = (1.0 - recovery) * amount * present(date);
            Stencil::<6>::among(times, date).deposit(-lost, &mut leg.weights);
        };
        pay(&mut principal, self.maturity, 1.0);
        let (mut from, mut next_time) = (0.0, 1);
        for date in self.dates() {
            pay(&mut coupons, date, period);
            while from < date {
                let to = times.get(next_time).map_or(date, |time| time.min(date));
                let smooth_to = smooth_until(curve, from, to);
                next_time += usize::from(to < date && smooth_to == to);
                for (time, weight) in RULE.points(from, smooth_to) {
                    let rate = curve.forward(time, 0.0);
                    let stencil = Stencil::<6>::among(times, time);
                    let amount = recovery * weight * present(time);
                    let accrued = time - (date - period);
                    stencil.deposit(amount * rate, &mut principal.weights);
                    stencil.deposit(amount * (rate * accrued - 1.0), &mut coupons.weights);
                }
                from = smooth_to;
            }
        }
        [principal, coupons]
    }

    /// Macaulay's duration, at the yield that discounts the payments to `price`.
    pub(super) fn duration(self, coupon: f64, price: f64) -> f64 {
        if coupon == 0.0 {
            return self.maturity;
        }
        let log_payment = |date: f64| {
            let principal = f64::from(date == self.maturity);
            libm::log(FACE * (coupon / self.frequency + principal)) - libm::log(price)
        };
        let payments: Vec<[f64; 2]> = self.dates().map(|date| [date, log_payment(date)]).collect();
        // The log of value over price is convex in the yield, so Newton's method needs no safeguard.
        let (mut bond_yield, mut duration) = (0.0, self.maturity);
        for _ in 0..100 {
            let logs = payments
                .iter()
                .map(|[date, log]| (date, log - bond_yield * date));
            let largest = logs
                .clone()
                .fold(f64::MIN, |largest, (_, log)| largest.max(log));
            let (mut value, mut timed) = (0.0, 0.0);
            for (date, log) in logs {
                let share = libm::exp(log - largest);
                (value, timed) = (value + share, timed + date * share);
            }
            duration = timed / value;
            let excess = largest + libm::log(value);
            if excess.abs() < 1e-13 {
                break;
            }
            bond_yield += excess / duration;
        }
        duration
    }

    fn dates(self) -> impl Iterator<Item = f64> {
        (0..self.payments()).rev().map(move |left| self.date(left))
    }

    /// The date that has `left` more after it.
    fn date(self, left: usize) -> f64 {
        self.maturity - left as f64 / self.frequency
    }
}

/// How far from `from` towards `to` one Gauss rule can follow the discount factor.
fn smooth_until(curve: &ZeroCurve, from: f64, to: f64) -> f64 {
    // The forward rate jumps at each tenor, and is linear between them.
    let tenors = curve.tenors();
    let next = tenors.get(tenors.partition_point(|&tenor| tenor <= from));
    let to = next.map_or(to, |tenor| tenor.min(to));
    let steepest = f64::max(
        curve.forward(from, 0.0).abs(),
        curve.forward(from, to - from).abs(),
    );
    // Between tenors that nearly touch, a step still moves by some rounding errors.
    to.min(from + f64::max(MAX_LOG_DISCOUNT / steepest, 1e-15 * to))
}
