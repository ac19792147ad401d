//! One scenario's block of paths: steps in logarithms, survival, and payoffs.
//!
//! Every loop is branch-free, for the vectoriser, and short, so that its iterations overlap.

use super::super::dynamics::Drift;
use super::super::quantity::Quantity;
use super::plan::{Scenario, Step, has_heavy_tail};
use crate::numerics::random::LANES;
use crate::numerics::simd::{exp, exp_all, ln, ln_all, max, one_minus_decay};

/// No path reaches this spread. With these two limits, products and ratios stay finite.
const UNREACHABLE: f64 = 1e50;
const NEGLIGIBLE_VARIANCE: f64 = 1e-100;

type Lanes = [f64; LANES];

#[repr(align(32))]
pub(super) struct Paths<'a> {
    log_risky: Lanes,
    /// Current at resets, and at every step in method 1.
    risky: Lanes,
    riskfree: Lanes,
    /// Method 1: the drift of F over F.
    growth: Lanes,
    /// ln((F + c*)/f), or 0 at or past the barrier.
    distance: Lanes,
    /// The probability that the line is not void, given the ends of the steps.
    survival: Lanes,
    /// 1 once the line has been drawn.
    drawn: Lanes,
    caplets: Lanes,
    undiscounted: Lanes,
    vanilla: Lanes,
    term_out: Lanes,
    prepayment: Lanes,
    scratch: Lanes,
    clearance: [f32; LANES],
    scenario: &'a Scenario,
}

impl<'a> Paths<'a> {
    #[inline(always)]
    pub(super) fn new(scenario: &'a Scenario) -> Self {
        let strip = &scenario.strip;
        let log_risky = ln(strip.risky_rate());
        Self {
            log_risky: [log_risky; LANES],
            risky: [strip.risky_rate(); LANES],
            riskfree: [strip.forward_rate; LANES],
            growth: [strip
                .dynamics
                .growth(strip.risky_rate(), strip.forward_rate); LANES],
            distance: [max(ln(strip.forward_rate + strip.barrier) - log_risky, 0.0); LANES],
            survival: [f64::from(!strip.is_void()); LANES],
            drawn: [0.0; LANES],
            caplets: [0.0; LANES],
            undiscounted: [0.0; LANES],
            vanilla: [0.0; LANES],
            term_out: [0.0; LANES],
            prepayment: [0.0; LANES],
            scratch: [0.0; LANES],
            clearance: [0.0; LANES],
            scenario,
        }
    }

    /// Takes one step, given each factor's increments.
    #[inline(always)]
    pub(super) fn advance(&mut self, step: &Step, increments: &[[f32; LANES]]) {
        let strip = &self.scenario.strip;
        if step.interval >= strip.resets_before + strip.schedule.periods {
            return;
        }
        if !self.scenario.discrete {
            self.measure_variance(step.length);
        }
        match self.scenario.strip.dynamics.drift {
            Drift::SurvivalMeasure { .. } => self.move_by_trapezoid(step.length, increments),
            Drift::Reverting { growth, .. } => self.move_by_splitting(step, growth, increments),
        }
        self.watch_barrier();
        if step.ends_at_reset
            && let Some(reset) = step.interval.checked_sub(strip.resets_before)
        {
            self.collect(reset);
        }
    }

    /// Each path's value of a quantity, at the end. A sensitivity is a difference of prices.
    #[inline(always)]
    pub(super) fn values(&self, quantity: Quantity) -> Lanes {
        match quantity {
            Quantity::Price | Quantity::Delta | Quantity::Vega => {
                let forgone = f64::from(!self.scenario.strip.prepayment);
                std::array::from_fn(|lane| {
                    self.caplets[lane] + self.term_out[lane] - forgone * self.prepayment[lane]
                })
            }
            Quantity::ExpectedPayoff => self.undiscounted,
            Quantity::VanillaCap => self.vanilla,
            Quantity::KnockoutProbability => self.survival.map(|survival| 1.0 - survival),
            Quantity::TermOutValue => self.term_out,
            Quantity::PrepaymentValue => self.prepayment,
        }
    }

    /// Divides `distance` by half its variance over the coming step, at the rates of its start.
    #[inline(always)]
    fn measure_variance(&mut self, length: f64) {
        let dynamics = self.scenario.strip.dynamics;
        let barrier = self.scenario.strip.barrier.min(UNREACHABLE);
        let half_length = 0.5 * length;
        for lane in 0..LANES {
            let ceiling = self.riskfree[lane] + barrier;
            let variance = dynamics.variance_of_difference(
                dynamics.vol_risky * ceiling,
                dynamics.vol_riskfree * self.riskfree[lane],
            );
            self.distance[lane] *=
                ceiling * ceiling / (variance * half_length + NEGLIGIBLE_VARIANCE);
        }
    }

    /// Method 1. F takes an Euler step in logarithms, corrected to the mean of the drifts at its ends.
    #[inline(always)]
    fn move_by_trapezoid(&mut self, length: f64, increments: &[[f32; LANES]]) {
        let dynamics = self.scenario.strip.dynamics;
        let [risky, riskfree] = self.scenario.loadings;
        self.shock(risky, 0.0, length, increments);
        for lane in 0..LANES {
            self.log_risky[lane] += self.scratch[lane];
        }
        exp_all(&mut self.scratch);
        for lane in 0..LANES {
            self.risky[lane] *= self.scratch[lane];
        }
        self.shock(riskfree, 0.0, length, increments);
        for lane in 0..LANES {
            self.scratch[lane] += self.growth[lane] * length;
        }
        exp_all(&mut self.scratch);
        for lane in 0..LANES {
            let predicted = self.riskfree[lane] * self.scratch[lane];
            let growth = dynamics.growth(self.risky[lane], predicted);
            let correction = 0.5 * length * (growth - self.growth[lane]);
            self.riskfree[lane] = predicted * (1.0 + correction * (1.0 + 0.5 * correction));
            self.growth[lane] = growth;
        }
    }

    /// Method 2. F takes an exact lognormal step between two shares of the inflow (Strang's splitting).
    #[inline(always)]
    fn move_by_splitting(&mut self, step: &Step, growth: f64, increments: &[[f32; LANES]]) {
        let [risky, riskfree] = self.scenario.loadings;
        self.shock(risky, 0.0, step.length, increments);
        for lane in 0..LANES {
            self.log_risky[lane] += self.scratch[lane];
        }
        if step.ends_at_reset {
            for lane in 0..LANES {
                self.risky[lane] = exp(self.log_risky[lane]);
            }
        }
        self.shock(riskfree, growth, step.length, increments);
        exp_all(&mut self.scratch);
        let share = self.scenario.inflow_shares[step.interval.min(1)];
        for lane in 0..LANES {
            self.riskfree[lane] = (self.riskfree[lane] + share) * self.scratch[lane] + share;
        }
    }

    /// Leaves in `scratch` the change in the logarithm of a lognormal rate.
    #[inline(always)]
    fn shock(&mut self, [a, b]: [f64; 2], growth: f64, length: f64, increments: &[[f32; LANES]]) {
        let drift = (growth - 0.5 * (a * a + b * b)) * length;
        if let [first, second] = increments {
            for lane in 0..LANES {
                self.scratch[lane] =
                    drift + a * f64::from(first[lane]) + b * f64::from(second[lane]);
            }
        } else {
            for (change, increment) in std::iter::zip(&mut self.scratch, &increments[0]) {
                *change = drift + a * f64::from(*increment);
            }
        }
    }

    #[inline(always)]
    fn watch_barrier(&mut self) {
        let barrier = self.scenario.strip.barrier;
        for lane in 0..LANES {
            self.scratch[lane] = self.riskfree[lane] + barrier;
        }
        ln_all(&mut self.scratch);
        if self.scenario.discrete {
            for lane in 0..LANES {
                self.survival[lane] *= f64::from(self.scratch[lane] > self.log_risky[lane]);
            }
            return;
        }
        // The chance that a Brownian bridge between the two distances stays clear of zero.
        for lane in 0..LANES {
            let distance = max(self.scratch[lane] - self.log_risky[lane], 0.0);
            self.clearance[lane] = (self.distance[lane] * distance) as f32;
            self.distance[lane] = distance;
        }
        for lane in 0..LANES {
            self.survival[lane] *= f64::from(one_minus_decay(self.clearance[lane]));
        }
    }

    #[inline(always)]
    fn collect(&mut self, reset: usize) {
        let strip = self.scenario.strip;
        let weight = self.scenario.weights[reset];
        for lane in 0..LANES {
            let saving = self.risky[lane] - self.riskfree[lane] - strip.drawn_spread;
            let caplet = self.survival[lane] * max(saving, 0.0);
            self.caplets[lane] += weight * caplet;
            self.undiscounted[lane] += strip.schedule.period * caplet;
            self.vanilla[lane] += weight * max(saving, 0.0);
            self.prepayment[lane] +=
                weight * (self.survival[lane] * self.drawn[lane] * max(-saving, 0.0));
            self.drawn[lane] = max(f64::from(saving > 0.0), self.drawn[lane]);
        }
        if has_heavy_tail(&strip, strip.schedule.reset(reset)) {
            // f is a martingale, so this adds nothing on average; it cancels the tail of the payoff.
            for lane in 0..LANES {
                self.vanilla[lane] += weight * (strip.risky_rate() - self.risky[lane]);
            }
        }
        if reset + 1 == strip.schedule.periods {
            let (weight, strike) = (self.scenario.term_out_weight, strip.term_out_strike());
            for lane in 0..LANES {
                let saving = self.risky[lane] - self.riskfree[lane] - strike;
                self.term_out[lane] = weight * self.survival[lane] * max(saving, 0.0);
            }
        }
    }
}
