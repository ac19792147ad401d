//! How credit quality moves: section I.3. Default is the state's first visit to 0.

/// The state from which there are no jumps.
pub(super) const JUMP_FREE: f64 = 10.0;
/// The best state that a borrower may start in, and the top of the paper's grid.
pub(super) const BEST_STATE: f64 = 15.0;
const ROOT_THREE: f64 = 1.732_050_807_568_877_2;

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

    /// The ends of the interval on which jumps land uniformly.
    pub(super) fn landing_range(&self) -> [f64; 2] {
        [-ROOT_THREE, ROOT_THREE].map(|sds| self.jump_mean + sds * self.jump_sd)
    }

    /// F(s): the probability that a jump lands at or below `state`.
    pub(super) fn lands_below(&self, state: f64) -> f64 {
        let sds = (state - self.jump_mean) / self.jump_sd;
        (0.5 + sds / (2.0 * ROOT_THREE)).clamp(0.0, 1.0)
    }

    /// Equal for equal processes, and ordered.
    pub(super) fn key(&self) -> [u64; 7] {
        let Self {
            sigma,
            kappa,
            state_mean,
            lambda0,
            delta,
            jump_mean,
            jump_sd,
        } = *self;
        [sigma, kappa, state_mean, lambda0, delta, jump_mean, jump_sd].map(f64::to_bits)
    }
}
