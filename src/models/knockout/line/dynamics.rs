//! How the risky forward f and the risk-free forward F move. Both methods make f a lognormal
//! martingale (equations 23 and 28), and differ in the drift of F.

#[derive(Clone, Copy)]
pub(super) struct Dynamics {
    pub(super) vol_risky: f64,
    pub(super) vol_riskfree: f64,
    /// 1 in method 1.
    pub(super) correlation: f64,
    pub(super) drift: Drift,
}

#[derive(Clone, Copy)]
pub(super) enum Drift {
    /// Method 1, equation 22: the change from the forward measure to the survival measure.
    /// `prior_alpha` is the first term of equation 21.
    SurvivalMeasure { period: f64, prior_alpha: f64 },
    /// Method 2, equation 35: the drift is βμ + (λσ − β)F, which is `inflow` + `growth` × F.
    Reverting { inflow: f64, growth: f64 },
}

impl Dynamics {
    /// The drift of F over F, less `inflow`/F.
    #[inline(always)]
    pub(super) fn growth(&self, risky: f64, riskfree: f64) -> f64 {
        match self.drift {
            Drift::SurvivalMeasure {
                period,
                prior_alpha,
            } => {
                // Equation 21, as the difference of 19 and 17.
                let (risky, riskfree) = (period * risky, period * riskfree);
                let (risky_return, riskfree_return) = (1.0 + risky, 1.0 + riskfree);
                let alpha = (self.vol_risky * risky * riskfree_return
                    - self.vol_riskfree * riskfree * risky_return)
                    / (risky_return * riskfree_return);
                -self.vol_riskfree * (alpha + prior_alpha)
            }
            Drift::Reverting { growth, .. } => growth,
        }
    }

    /// Method 1's hazard rate H, where 1 + δH = (1 + δf)/(1 + δF), and its drift by Itô's lemma.
    /// Equation 25 has δ in place of the leading σF.
    pub(super) fn hazard(&self, riskfree: f64, spread: f64) -> Option<(f64, f64)> {
        let Drift::SurvivalMeasure {
            period,
            prior_alpha,
        } = self.drift
        else {
            return None;
        };
        let riskfree_return = 1.0 + period * riskfree;
        let rate = spread / riskfree_return;
        let loading = self.vol_riskfree * riskfree / riskfree_return;
        Some((rate, loading * (1.0 + period * rate) * prior_alpha))
    }

    /// The part of F's drift that does not scale with F.
    #[inline(always)]
    pub(super) fn inflow(&self) -> f64 {
        match self.drift {
            Drift::SurvivalMeasure { .. } => 0.0,
            Drift::Reverting { inflow, .. } => inflow,
        }
    }

    /// The variance a year of a·dW − b·dZ, where W drives f and Z drives F.
    #[inline(always)]
    pub(super) fn variance_of_difference(&self, a: f64, b: f64) -> f64 {
        let common = a - self.correlation * b;
        common * common + (1.0 - self.correlation * self.correlation) * b * b
    }
}

/// (eˣ − 1)/x: the mean of the exponential between 0 and x.
pub(super) fn mean_exp(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { libm::expm1(x) / x }
}
