//! How credit quality moves: section I.3. Default is the state's first visit to 0.

use crate::numerics::normal;

/// The state from which there are no jumps.
pub(super) const JUMP_FREE: f64 = 10.0;
/// The best state that a borrower may start in, and the top of the paper's grid.
pub(super) const BEST_STATE: f64 = 15.0;
const ROOT_THREE: f64 = 1.732_050_807_568_877_2;
/// Beyond this many deviations, each tail of a normal jump has probability 1e-10.
const NORMAL_REACH: f64 = 6.4;

/// The distribution of X, the draw that a jump makes: footnote 6.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum JumpShape {
    Uniform,
    Normal,
}

/// Whether a jump from s lands at X or at s + X: footnotes 3 and 6.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum JumpMode {
    Absolute,
    Relative,
}

/// The paper's parameters, with time in years.
#[derive(Clone, Copy, Debug)]
pub(super) struct Process {
    pub(super) sigma: f64,
    pub(super) kappa: f64,
    pub(super) state_mean: f64,
    pub(super) lambda0: f64,
    pub(super) delta: f64,
    pub(super) jump_mean: f64,
    pub(super) jump_sd: f64,
    pub(super) jump_shape: JumpShape,
    pub(super) jump_mode: JumpMode,
}

impl Process {
    pub(super) fn drift(&self, state: f64) -> f64 {
        self.kappa * (self.state_mean - state)
    }

    /// λ(s), in a form that cannot overflow.
    pub(super) fn intensity(&self, state: f64) -> f64 {
        if state >= JUMP_FREE {
            0.0
        } else if self.delta < 1e-20 {
            self.lambda0 * (1.0 - state / JUMP_FREE)
        } else {
            let decay = |distance: f64| libm::expm1(-self.delta * distance);
            let shape = decay(JUMP_FREE - state) / decay(JUMP_FREE);
            self.lambda0 * shape * libm::exp(-self.delta * state)
        }
    }

    /// λ at `count` states from 0, `spacing` apart; one of them must be [`JUMP_FREE`].
    pub(super) fn intensities(&self, spacing: f64, count: usize) -> Vec<f64> {
        let mut intensities = vec![0.0; count];
        let jumping = (JUMP_FREE / spacing).round() as usize;
        // λ(s − h) = λ(s) exp(δh) + λ(10 − h), which saves nearly all the exponentials.
        let (growth, last) = (
            libm::exp(self.delta * spacing),
            self.intensity(JUMP_FREE - spacing),
        );
        let mut intensity = 0.0;
        for (node, entry) in intensities[..jumping].iter_mut().enumerate().rev() {
            intensity = if last.is_normal() && growth < 2.0 {
                intensity * growth + last
            } else {
                self.intensity(node as f64 * spacing)
            };
            *entry = intensity;
        }
        intensities
    }

    /// Whether there are jumps, and where they land depends on where they began.
    pub(super) fn has_relative_jumps(&self) -> bool {
        self.jump_mode == JumpMode::Relative && self.lambda0 > 0.0
    }

    /// The state to which a jump from `state` adds X.
    pub(super) fn jump_origin(&self, state: f64) -> f64 {
        match self.jump_mode {
            JumpMode::Absolute => 0.0,
            JumpMode::Relative => state,
        }
    }

    /// The ends of the range of X; for a normal one, of all but a negligible part.
    pub(super) fn jump_range(&self) -> [f64; 2] {
        let reach = match self.jump_shape {
            JumpShape::Uniform => ROOT_THREE,
            JumpShape::Normal => NORMAL_REACH,
        };
        [-reach, reach].map(|sds| self.jump_mean + sds * self.jump_sd)
    }

    /// P(X ≤ `level`)
    pub(super) fn jump_below(&self, level: f64) -> f64 {
        let sds = (level - self.jump_mean) / self.jump_sd;
        match self.jump_shape {
            JumpShape::Uniform => (0.5 + sds / (2.0 * ROOT_THREE)).clamp(0.0, 1.0),
            JumpShape::Normal => normal::cdf(sds),
        }
    }

    /// Equal for equal processes, and ordered.
    pub(super) fn key(&self) -> ([u64; 7], [u8; 2]) {
        let Self {
            sigma,
            kappa,
            state_mean,
            lambda0,
            delta,
            jump_mean,
            jump_sd,
            jump_shape,
            jump_mode,
        } = *self;
        let numbers = [sigma, kappa, state_mean, lambda0, delta, jump_mean, jump_sd];
        (
            numbers.map(f64::to_bits),
            [jump_shape as u8, jump_mode as u8],
        )
    }
}
