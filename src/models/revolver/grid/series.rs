//! Many periods at once, as one Chebyshev series in the chain's resolvent.
//!
//! With L the generator of one period, the resolvent (1 − γL)⁻¹ has its spectrum near 0 to 1. There,
//! some 35 terms match both exp(NL) and the discounted sum of exp(kL), where time steps would take
//! five solutions for each period. Strong drift makes the terms grow, so their size is watched.

use std::array::from_fn;
use std::f64::consts::PI;
use std::iter::zip;
use std::sync::LazyLock;

use super::chain::Chain;
use super::resolvent::Direction;
use crate::numerics::simd;
use crate::numerics::striped::Striped;

const POINTS: usize = 96;
/// The coefficients after these only show how much is left out.
const MAX_TERMS: usize = 88;
/// The error allowed in the sum of all probabilities: outright, and as a share of default's.
const TOLERANCE: f64 = 2e-7;
const RELATIVE_TOLERANCE: f64 = 2e-4;
/// Refining lowers the outright tolerance as fast as the mesh's error, down to this.
const LEAST_TOLERANCE: f64 = 1e-10;

type Coefficients = [f64; POINTS];

/// By positive Chebyshev point, the value there of each polynomial.
static POLYNOMIALS: LazyLock<Vec<Coefficients>> = LazyLock::new(|| {
    let angle = |point: usize| (point as f64 + 0.5) * PI / POINTS as f64;
    let at = |point| from_fn(|degree| libm::cos(degree as f64 * angle(point)));
    (0..POINTS / 2).map(at).collect()
});

/// Weights for the probabilities at the start of consecutive periods.
pub(crate) struct Weighting {
    pub(crate) first: usize,
    pub(crate) weights: Vec<f64>,
}

/// The expansions for one term and its weightings. They serve any chain.
pub(crate) struct Series {
    /// γ, in years.
    scale: f64,
    tolerance: f64,
    /// For each weighted sum; there is at least one.
    sums: Vec<Coefficients>,
    at_maturity: Coefficients,
    /// By degree, the total size of the later coefficients of them all.
    left_out: Coefficients,
}

impl Series {
    /// One sum, of each period but the first at a constant `discount` factor a period.
    pub(crate) fn flat(period: f64, periods: usize, discount: f64, refine: usize) -> Self {
        let (later, log_discount) = (periods as f64 - 1.0, libm::log(discount));
        let sum = |eigenvalue: f64| geometric_sum(eigenvalue + log_discount, later);
        Self::new(period, periods, [sum], refine)
    }

    /// A sum for each of `weightings`.
    pub(crate) fn weighted(
        period: f64,
        periods: usize,
        weightings: &[Weighting],
        refine: usize,
    ) -> Self {
        let sums = weightings.iter().map(|Weighting { first, weights }| {
            move |eigenvalue: f64| {
                let ratio = power(eigenvalue, 1.0);
                let sum = weights
                    .iter()
                    .rfold(0.0, |rest, weight| weight + ratio * rest);
                sum * power(eigenvalue, *first as f64)
            }
        });
        Self::new(period, periods, sums, refine)
    }

    /// Each of `sums` is a function of an eigenvalue of one period's generator.
    fn new(
        period: f64,
        periods: usize,
        sums: impl IntoIterator<Item = impl Fn(f64) -> f64>,
        refine: usize,
    ) -> Self {
        let periods = periods as f64;
        // A smaller γ resolves the first period sooner, and a larger one the last.
        let gamma = 0.1 * periods.sqrt();
        let eigenvalue = |x: f64| (1.0 - 2.0 / (1.0 + x)) / gamma;
        let sums = sums.into_iter().map(|sum| expand(|x| sum(eigenvalue(x))));
        let sums: Vec<Coefficients> = sums.collect();
        let at_maturity = expand(|x| power(eigenvalue(x), periods));
        let mut left_out = [0.0; POINTS];
        for degree in (1..POINTS).rev() {
            let in_sums: f64 = sums.iter().map(|sum| sum[degree].abs()).sum();
            left_out[degree - 1] = left_out[degree] + (in_sums + at_maturity[degree].abs());
        }
        Self {
            scale: gamma * period,
            tolerance: f64::max(TOLERANCE / refine.pow(4) as f64, LEAST_TOLERANCE),
            sums,
            at_maturity,
            left_out,
        }
    }

    /// The weighted sums of the probabilities at the start of each period, and the probability of
    /// default by maturity. `None` if the series does not reach its tolerance.
    pub(crate) fn sum(&self, chain: &Chain, state: f64) -> Option<(Vec<Striped>, f64)> {
        let (first, others) = self.sums.split_first()?;
        let resolvent = chain.resolvent(self.scale, Direction::Forward).ok()?;
        let mut terms = resolvent.chebyshev(chain.point_mass(state), first[0]);
        let mut sums: Vec<Striped> = others.iter().map(|_| terms.latest().zeroed()).collect();
        let mut defaulted = 0.0;
        for degree in 0..MAX_TERMS {
            if degree > 0 {
                terms.add_next(first[degree]);
            }
            for (sum, coefficients) in zip(&mut sums, others) {
                sum.add_multiple(coefficients[degree], terms.latest());
            }
            defaulted += self.at_maturity[degree] * terms.latest().get(0);
            let allowed = f64::min(self.tolerance, RELATIVE_TOLERANCE * defaulted);
            let left_out = self.left_out[degree];
            // A term's size is at least 1, its total probability.
            if left_out < allowed && left_out * terms.latest().size() < allowed {
                sums.insert(0, terms.into_sum());
                return Some((sums, defaulted));
            }
        }
        None
    }
}

/// exp(`periods` × `eigenvalue`), kept clear of subnormal numbers.
fn power(eigenvalue: f64, periods: f64) -> f64 {
    simd::exp(f64::max(periods * eigenvalue, -100.0))
}

/// The Chebyshev coefficients of `function` on −1 to 1.
fn expand(function: impl Fn(f64) -> f64) -> Coefficients {
    // Even polynomials see the sum of the values at x and −x, and odd ones their difference.
    let parts = |polynomials: &Coefficients| {
        let (right, left) = (function(polynomials[1]), function(-polynomials[1]));
        let [even, odd] = [right + left, right - left].map(|part| part * (2.0 / POINTS as f64));
        [even, odd, even, odd]
    };
    let parts: Vec<[f64; 4]> = POLYNOMIALS.iter().map(parts).collect();
    let mut sums = simd::vectorized(
        #[inline(always)]
        || {
            let mut sums = [0.0; POINTS];
            for (parts, polynomials) in zip(&parts, &*POLYNOMIALS) {
                for (sums, values) in
                    zip(sums.as_chunks_mut::<4>().0, polynomials.as_chunks::<4>().0)
                {
                    for lane in 0..4 {
                        sums[lane] += parts[lane] * values[lane];
                    }
                    // Otherwise the compiler vectorises across blocks, which takes slow shuffles.
                    std::hint::black_box(());
                }
            }
            sums
        },
    );
    sums[0] *= 0.5;
    sums
}

/// Σ exp(k × `exponent`) for k from 1 to `count`.
fn geometric_sum(exponent: f64, count: f64) -> f64 {
    if exponent == 0.0 {
        return count;
    }
    let exponent = exponent.max(-100.0);
    -libm::expm1(count * exponent) / libm::expm1(-exponent)
}
