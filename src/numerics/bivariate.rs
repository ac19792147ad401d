//! The standard bivariate normal distribution.
//!
//! Both methods here integrate Plackett's (1954) identity: the derivative of P(X ≤ a, Y ≤ b) in the
//! correlation is the density at (a, b). With t = √((1+ρ)/(1−ρ)), p = (a+b)/2 and q = (a−b)/2,
//!
//! dP = exp(−(1+t²)(p²/t² + q²)/2) / (π(1+t²)) dt.

use std::f64::consts::FRAC_1_PI;
use std::sync::LazyLock;

use super::normal::{self, REACH};
use super::quadrature::{GaussLegendre, adaptive};
use super::simd;

/// The number of nodes that reaches rounding error for correlations up to `MODERATE` in size.
const NODES: usize = 12;
const MODERATE: f64 = 0.72;

/// P(X ≤ a, Y ≤ b) at correlation `rho`, to about 13 significant digits however small it is.
pub(crate) fn cdf(a: f64, b: f64, rho: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    let ceiling = Level::new(low);
    if rho == 1.0 || high > REACH || ceiling.probability == 0.0 {
        return ceiling.probability;
    }
    let fast = (rho >= -MODERATE)
        .then(|| Correlation::new(rho, 1.0 - rho).cdf(ceiling, Level::new(high)))
        .filter(|&probability| probability > 0.01);
    let probability =
        fast.unwrap_or_else(|| normal::between(-high, low) + gain_from_opposition(low, high, rho));
    probability.clamp(0.0, ceiling.probability)
}

/// A limit of integration with its univariate probability, which callers usually need too.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    pub(crate) at: f64,
    pub(crate) probability: f64,
}

impl Level {
    pub(crate) fn new(at: f64) -> Self {
        let at = at.clamp(-REACH, REACH);
        let probability = normal::cdf(at);
        Self { at, probability }
    }
}

/// A fast rule for one correlation, with an absolute error of a few times 1e-16.
pub(crate) struct Correlation {
    /// For a high correlation, the standard deviation of Y − X.
    spread: Option<f64>,
    weights: [f64; NODES],
    /// The factors of (a+b)² and of (a−b)² in the exponent at each node.
    of_sum: [f64; NODES],
    of_difference: [f64; NODES],
}

impl Correlation {
    /// For `rho` of at least `-MODERATE`. `shortfall` is 1 − ρ, which a caller may know better.
    pub(crate) fn new(rho: f64, shortfall: f64) -> Self {
        static RULE: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
            let points: Vec<_> = GaussLegendre::new(NODES).points(0.0, 1.0).collect();
            std::array::from_fn(|node| points[node])
        });
        let spread = (rho > MODERATE).then(|| (2.0 * shortfall).sqrt());
        let rho = spread.map_or(rho, |spread| -0.5 * spread);
        // The nodes are spaced in u = (t−1)/(t+1), which is 0 where X and Y are independent.
        let end = rho / (1.0 + (1.0 - rho * rho).sqrt());
        let mut rule = Self {
            spread,
            weights: [0.0; NODES],
            of_sum: [0.0; NODES],
            of_difference: [0.0; NODES],
        };
        for (node, (place, weight)) in RULE.iter().enumerate() {
            let u = end * place;
            let (norm, above, below) = (1.0 + u * u, (1.0 + u) * (1.0 + u), (1.0 - u) * (1.0 - u));
            let inverse = 1.0 / (norm * above * below);
            rule.weights[node] = FRAC_1_PI * end * weight * above * below * inverse;
            rule.of_sum[node] = -0.25 * norm * norm * below * inverse;
            rule.of_difference[node] = -0.25 * norm * norm * above * inverse;
        }
        rule
    }

    /// P(X ≤ a, Y ≤ b).
    pub(crate) fn cdf(&self, a: Level, b: Level) -> f64 {
        match self.spread {
            None => a.probability * b.probability + self.gain_from_independence(a.at, b.at),
            Some(0.0) => a.probability.min(b.probability),
            Some(spread) => {
                // Where Y − X ≤ b − a only X's limit binds, and elsewhere only Y's. Each of them is
                // just weakly correlated with Y − X.
                let split = Level::new((b.at - a.at) / spread);
                b.probability
                    + (a.probability - b.probability) * split.probability
                    + self.gain_from_independence(a.at, split.at)
                    + self.gain_from_independence(b.at, -split.at)
            }
        }
    }

    /// The integral of dP from correlation 0 to the rule's.
    fn gain_from_independence(&self, a: f64, b: f64) -> f64 {
        let (sum, difference) = ((a + b) * (a + b), (a - b) * (a - b));
        simd::vectorized(
            #[inline(always)]
            move || {
                let mut terms = self.weights;
                for (node, term) in terms.iter_mut().enumerate() {
                    let exponent = sum * self.of_sum[node] + difference * self.of_difference[node];
                    *term *= simd::exp(exponent);
                }
                terms
            },
        )
        .iter()
        .sum()
    }
}

/// The integral of dP from correlation −1 to `rho`. Nothing is subtracted, so no digit is lost.
fn gain_from_opposition(a: f64, b: f64, rho: f64) -> f64 {
    /// The integrand is cut off where it is this many powers of e below its peak.
    const DEPTH: f64 = 40.0;
    // The exponent is −((p+q)² + gap²)/2, and the gap changes sign at most once.
    let (p, q) = (0.5 * (a + b).abs(), 0.5 * (a - b).abs());
    let gap = |t: f64| p / t - q * t;
    let end = ((1.0 + rho) / (1.0 - rho)).sqrt();
    let least = gap(end).max(0.0);
    let peak = normal::pdf(a.abs().max(b.abs())) * normal::pdf(least);
    if end == 0.0 || peak == 0.0 {
        return 0.0;
    }
    let widest = (least * least + 2.0 * DEPTH).sqrt();
    let reach = widest + (widest * widest + 4.0 * p * q).sqrt();
    // In ln t the integrand is smooth and has one peak.
    let to = libm::log(end.min(0.5 * reach / q));
    let from = libm::log(2.0 * p / reach).max(to.min(0.0) - DEPTH);
    let panels = (0.5 * (to - from)).ceil().max(2.0) as u32;
    let place = |panel| from + (to - from) * f64::from(panel) / f64::from(panels);
    let breaks: Vec<f64> = (0..=panels).map(place).collect();
    let area = adaptive(&breaks, 0.0, 1e-12, |log_t| {
        let t = libm::exp(log_t);
        libm::exp(-0.5 * (gap(t) - least) * (gap(t) + least)) * t / (1.0 + t * t)
    });
    2.0 * peak * area.unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use approx::{assert_abs_diff_eq, assert_relative_eq};

    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn the_tails_keep_their_relative_accuracy() {
        // a, b, rho and the probability: mpmath's integral of φ(x)·P(Y ≤ b | X = x).
        #[rustfmt::skip]
        let reference = [
            [0.5, -0.3, 0.99, 0.38208857773854665],
            [-10.0, -10.0, 0.5, 4.4169782315529207e-32],
            [-5.0, -6.0, -0.8, 6.212602888389118e-70],
            [-30.0, -25.0, 0.95, 4.906713927148187e-198],
            [-20.0, 3.0, -0.4, 5.990910121864079e-97],
            [0.0, 0.0, -0.999999999999, 2.250765894573309e-07],
            [0.0, -8.0, 0.3, 6.18767730027538e-16],
            [-7.0, 7.000000001, -0.999999999999, 5.158225729145279e-18],
            [-7.0, 7.0, -0.9999, 5.151653296864277e-14],
            [-12.0, -12.0, 0.999999999999, 1.7764700025381637e-33],
            [1.0, -1.01, -0.99999, 4.7461750624338316e-06],
            [-3.0, -3.0, -0.97, 3.353605572319383e-135],
            [2.0, -35.0, 0.1, 1.1249106885174849e-268],
        ];
        for [a, b, rho, exact] in reference {
            assert_relative_eq!(cdf(a, b, rho), exact, epsilon = 0.0, max_relative = 3e-13);
        }
    }

    #[test]
    fn both_methods_agree_with_owens_t() {
        let mut stream = Stream::new(1, 0);
        for _ in 0..2000 {
            let (a, b) = (2.5 * stream.normal(), 2.5 * stream.normal());
            let rho = 1.98 * stream.uniform() - 0.99;
            let exact = owens_t::biv_norm(-a, -b, rho);
            let slow = normal::between(-a, b) + gain_from_opposition(a, b, rho);
            assert_abs_diff_eq!(slow, exact, epsilon = 2e-15);
            if rho >= -MODERATE {
                let fast = Correlation::new(rho, 1.0 - rho).cdf(Level::new(a), Level::new(b));
                assert_abs_diff_eq!(fast, exact, epsilon = 1e-15);
            }
        }
    }

    #[test]
    fn every_corner_lies_between_the_frechet_bounds_and_rises_with_rho() {
        let sizes = [0.0, 1e-300, 1e-9, 0.5, 7.0, 7.000_000_001, 38.0, 1e300];
        let limits: Vec<f64> = sizes.iter().flat_map(|&size| [size, -size]).collect();
        let nearly = 1.0 - f64::EPSILON / 2.0;
        let rhos = [
            -1.0, -nearly, -0.999_999, -0.5, 0.0, 1e-300, 0.9, 0.999_999, nearly, 1.0,
        ];
        for (&a, &b) in limits
            .iter()
            .flat_map(|a| limits.iter().map(move |b| (a, b)))
        {
            let curve = rhos.map(|rho| cdf(a, b, rho));
            let close = |x: f64, y: f64| (x - y).abs() <= 1e-12 * y + 1e-307;
            assert!(close(curve[0], normal::between(-a, b)), "{a} {b}");
            assert!(close(curve[4], normal::cdf(a) * normal::cdf(b)), "{a} {b}");
            assert_eq!(curve[9], normal::cdf(a.min(b)));
            assert!(
                curve.is_sorted_by(|&x, &y| x <= y || close(x, y)),
                "{a} {b}: {curve:?}"
            );
        }
    }
}
