//! One scenario's block of paths: steps in logarithms, survival, and payoffs.
//!
//! Every loop is branch-free, for the vectoriser, and short, so that its iterations overlap.

use super::super::dynamics::{Drift, Dynamics};
use super::super::quantity::Quantity;
use super::plan::{Scenario, Step, has_heavy_tail};
use crate::numerics::random::LANES;
use crate::numerics::simd::{exp, ln, max};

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
    variance: Lanes,
    scenario: &'a Scenario,
}

impl<'a> Paths<'a> {
    #[inline(always)]
    pub(super) fn new(scenario: &'a Scenario) -> Self {
        let line = &scenario.line;
        let log_risky = ln(line.risky_rate());
        Self {
            log_risky: [log_risky; LANES],
            risky: [line.risky_rate(); LANES],
            riskfree: [line.forward_rate; LANES],
            growth: [line.dynamics.growth(line.risky_rate(), line.forward_rate); LANES],
            distance: [max(ln(line.forward_rate + line.barrier) - log_risky, 0.0); LANES],
            survival: [f64::from(!line.is_void()); LANES],
            drawn: [0.0; LANES],
            caplets: [0.0; LANES],
            undiscounted: [0.0; LANES],
            vanilla: [0.0; LANES],
            term_out: [0.0; LANES],
            prepayment: [0.0; LANES],
            scratch: [0.0; LANES],
            variance: [0.0; LANES],
            scenario,
        }
    }

    /// Takes one step. The first factor drives f; a second is the rest of what drives F.
    #[inline(always)]
    pub(super) fn advance(&mut self, step: &Step, increments: &[[f32; LANES]]) {
        if !self.scenario.discrete {
            self.measure_variance(step.length);
        }
        self.diffuse(step.length, increments);
        match self.scenario.line.dynamics.drift {
            Drift::SurvivalMeasure { .. } => {
                self.update_risky();
                self.move_riskfree_by_trapezoid(step.length);
            }
            Drift::Reverting { growth, .. } => {
                if step.reset.is_some() {
                    self.update_risky();
                }
                self.move_riskfree_by_splitting(step, growth);
            }
        }
        self.watch_barrier();
        if let Some(reset) = step.reset {
            self.collect(reset);
        }
    }

    /// Each path's value of a quantity, at the end. A sensitivity is a difference of prices.
    #[inline(always)]
    pub(super) fn values(&self, quantity: Quantity) -> Lanes {
        match quantity {
            Quantity::Price | Quantity::Delta | Quantity::Vega => {
                let forgone = f64::from(!self.scenario.line.prepayment);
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

    /// The variance of `distance` over the coming step, at the rates of its start.
    #[inline(always)]
    fn measure_variance(&mut self, length: f64) {
        let line = self.scenario.line;
        let dynamics = line.dynamics;
        for lane in 0..LANES {
            let barrier_vol =
                dynamics.vol_riskfree * self.riskfree[lane] / (self.riskfree[lane] + line.barrier);
            let variance = dynamics.variance_of_difference(dynamics.vol_risky, barrier_vol);
            self.variance[lane] = variance * length + f64::MIN_POSITIVE;
        }
    }

    /// Moves f exactly, and leaves in `scratch` the driftless change of ln F.
    #[inline(always)]
    fn diffuse(&mut self, length: f64, increments: &[[f32; LANES]]) {
        let Dynamics {
            vol_risky,
            vol_riskfree: vol,
            correlation,
            ..
        } = self.scenario.line.dynamics;
        let (common, own) = (&increments[0], &increments[increments.len() - 1]);
        let (common_vol, own_vol) = (
            vol * correlation,
            vol * (1.0 - correlation * correlation).sqrt(),
        );
        let [risky_convexity, convexity] = [vol_risky, vol].map(|vol| 0.5 * vol * vol * length);
        for lane in 0..LANES {
            let (common, own) = (f64::from(common[lane]), f64::from(own[lane]));
            self.log_risky[lane] += vol_risky * common - risky_convexity;
            self.scratch[lane] = common_vol * common + own_vol * own - convexity;
        }
    }

    #[inline(always)]
    fn update_risky(&mut self) {
        for lane in 0..LANES {
            self.risky[lane] = exp(self.log_risky[lane]);
        }
    }

    /// Method 1: an Euler step of ln F, corrected to the mean of the drifts at its two ends.
    #[inline(always)]
    fn move_riskfree_by_trapezoid(&mut self, length: f64) {
        let dynamics = self.scenario.line.dynamics;
        for lane in 0..LANES {
            self.riskfree[lane] *= exp(self.scratch[lane] + self.growth[lane] * length);
        }
        for lane in 0..LANES {
            let growth = dynamics.growth(self.risky[lane], self.riskfree[lane]);
            let correction = 0.5 * length * (growth - self.growth[lane]);
            self.riskfree[lane] *= 1.0 + correction * (1.0 + 0.5 * correction);
            self.growth[lane] = growth;
        }
    }

    /// Method 2: an exact lognormal step between two equal shares of the inflow (Strang's splitting).
    #[inline(always)]
    fn move_riskfree_by_splitting(&mut self, step: &Step, growth: f64) {
        let (drift, share) = (growth * step.length, step.inflow_share);
        for lane in 0..LANES {
            self.riskfree[lane] =
                (self.riskfree[lane] + share) * exp(self.scratch[lane] + drift) + share;
        }
    }

    #[inline(always)]
    fn watch_barrier(&mut self) {
        let barrier = self.scenario.line.barrier;
        for lane in 0..LANES {
            self.scratch[lane] = ln(self.riskfree[lane] + barrier) - self.log_risky[lane];
        }
        if self.scenario.discrete {
            for lane in 0..LANES {
                self.survival[lane] *= f64::from(self.scratch[lane] > 0.0);
            }
            return;
        }
        // The chance that a Brownian bridge between the two distances stays clear of zero.
        for lane in 0..LANES {
            let distance = max(self.scratch[lane], 0.0);
            self.scratch[lane] = -2.0 * self.distance[lane] * distance / self.variance[lane];
            self.distance[lane] = distance;
        }
        for lane in 0..LANES {
            self.survival[lane] *= 1.0 - exp(self.scratch[lane]);
        }
    }

    #[inline(always)]
    fn collect(&mut self, reset: usize) {
        let line = self.scenario.line;
        let weight = self.scenario.weights[reset];
        for lane in 0..LANES {
            let saving = self.risky[lane] - self.riskfree[lane] - line.drawn_spread;
            let caplet = self.survival[lane] * max(saving, 0.0);
            self.caplets[lane] += weight * caplet;
            self.undiscounted[lane] += line.schedule.period * caplet;
            self.vanilla[lane] += weight * max(saving, 0.0);
            self.prepayment[lane] +=
                weight * (self.survival[lane] * self.drawn[lane] * max(-saving, 0.0));
            self.drawn[lane] = max(f64::from(saving > 0.0), self.drawn[lane]);
        }
        if has_heavy_tail(&line, line.schedule.reset(reset)) {
            // f is a martingale, so this adds nothing on average; it cancels the tail of the payoff.
            for lane in 0..LANES {
                self.vanilla[lane] += weight * (line.risky_rate() - self.risky[lane]);
            }
        }
        if reset + 1 == line.schedule.periods {
            let (weight, strike) = (self.scenario.term_out_weight, line.term_out_strike());
            for lane in 0..LANES {
                let saving = self.risky[lane] - self.riskfree[lane] - strike;
                self.term_out[lane] = weight * self.survival[lane] * max(saving, 0.0);
            }
        }
    }
}
