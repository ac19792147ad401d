//! Paths of the credit state: thinned jumps, exact diffusion, and a bridge for the barrier.

use crate::models::revolver::process::{JumpMode, JumpShape, Process};
use crate::numerics::normal;
use crate::numerics::random::Stream;

pub(super) struct Credit {
    pub(super) process: Process,
    /// The bridge is exact unless the drift at the barrier bends it; then steps are this short.
    longest_step: f64,
}

impl Credit {
    pub(super) fn new(process: Process) -> Self {
        let Process {
            sigma,
            kappa,
            state_mean,
            ..
        } = process;
        // Over a step t the barrier sags by κ² mean t²/8, which is held to σ√t/2000.
        let sag = libm::cbrt(sigma / (250.0 * kappa * kappa * state_mean));
        Self {
            process,
            longest_step: f64::min(sag * sag, 0.5 / kappa),
        }
    }

    /// The expected number of steps, at most.
    pub(super) fn steps_in(&self, years: f64) -> f64 {
        1.0 + years * (self.process.lambda0 + 1.0 / self.longest_step)
    }

    /// λ(s)/λ₀.
    pub(super) fn jump_share(&self, state: f64) -> f64 {
        let (delta, headroom) = (self.process.delta, (10.0 - state).max(0.0));
        match 10.0 * delta {
            ..1e-12 => headroom / 10.0,
            whole @ ..700.0 => libm::expm1(delta * headroom) / libm::expm1(whole),
            _ => libm::exp(-delta * state),
        }
    }

    /// The draw X that ranks at `quantile`.
    pub(super) fn draw(&self, quantile: f64) -> f64 {
        let sds = match self.process.jump_shape {
            JumpShape::Uniform => (quantile - 0.5) * 12f64.sqrt(),
            JumpShape::Normal => normal::quantile(quantile),
        };
        self.process.jump_mean + sds * self.process.jump_sd
    }

    /// P(X ≤ 0)
    pub(super) fn chance_of_no_gain(&self) -> f64 {
        match self.process.jump_shape {
            JumpShape::Uniform => match (self.draw(0.0), self.draw(1.0)) {
                (_, ..=0.0) => 1.0,
                (low @ ..=0.0, high) => low / (low - high),
                _ => 0.0,
            },
            JumpShape::Normal => {
                0.5 * libm::erfc(self.process.jump_mean / self.process.jump_sd / 2f64.sqrt())
            }
        }
    }

    pub(super) fn is_relative(&self) -> bool {
        self.process.jump_mode == JumpMode::Relative
    }

    /// The state `years` on, or `None` after default.
    pub(super) fn after(&self, mut years: f64, mut state: f64, random: &mut Stream) -> Option<f64> {
        while years > 0.0 {
            let step = years.min(self.longest_step);
            // A candidate jump comes at the highest intensity. Most steps need no logarithm to see none.
            let draw = random.uniform();
            let wait = if draw > self.process.lambda0 * step {
                step
            } else {
                -libm::log1p(-draw) / self.process.lambda0
            };
            state = self.diffuse(step.min(wait), state, random)?;
            years -= step.min(wait);
            if wait < step && random.uniform() < self.jump_share(state) {
                let origin = if self.is_relative() { state } else { 0.0 };
                state = Some(origin + self.draw(random.uniform())).filter(|state| *state > 0.0)?;
            }
        }
        Some(state)
    }

    fn diffuse(&self, years: f64, state: f64, random: &mut Stream) -> Option<f64> {
        let Process {
            sigma,
            kappa,
            state_mean,
            ..
        } = self.process;
        let (reverted, bridge_years) = match kappa * years {
            ..1e-12 => (0.0, years),
            speed => (-libm::expm1(-speed), libm::sinh(speed) / kappa),
        };
        let deviation = sigma * ((1.0 - reverted) * bridge_years).sqrt();
        let next = state + reverted * (state_mean - state) + deviation * random.normal();
        let exponent = 2.0 * state * next / (sigma * sigma * bridge_years);
        let crossed = next <= 0.0 || (exponent < 40.0 && random.uniform() < libm::exp(-exponent));
        (!crossed).then_some(next)
    }
}
