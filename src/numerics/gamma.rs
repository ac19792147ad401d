//! The gamma distribution with unit scale.
//!
//! `statrs` calls the standard library's `exp` and `ln`, which vary by platform, so it serves only
//! as the check in the tests.

use std::f64::consts::TAU;

use super::random::Stream;

/// From this shape on, five terms of Stirling's series give ln Γ to full precision.
const STIRLING_FROM: f64 = 16.0;
/// From this shape on, the skewness is below 1e-6 and a draw is taken to be normal.
pub(super) const NORMAL_FROM: f64 = 1e13;

/// xˢe⁻ˣ/Γ(s+1): the density of shape s+1 at x, and the chance of s Poisson events of mean x.
///
/// Large arguments keep their digits, by Loader (2000), Fast and accurate computation of binomial
/// probabilities.
pub(crate) fn term(s: f64, x: f64) -> f64 {
    if s == 0.0 {
        return libm::exp(-x);
    }
    if x == f64::INFINITY {
        return 0.0;
    }
    if s < STIRLING_FROM {
        return libm::exp(s * libm::log(x) - x - libm::lgamma(s + 1.0));
    }
    let excess = (x - s) / s;
    let log_ratio = if excess > -0.5 {
        libm::log1p(excess)
    } else {
        libm::log(x / s)
    };
    let stirling = [1188.0, -1680.0, 1260.0, -360.0, 12.0]
        .iter()
        .fold(0.0, |sum, divisor| sum / (s * s) + 1.0 / divisor);
    libm::exp(s * (log_ratio - excess) - stirling / s) / (TAU * s).sqrt()
}

/// P(X ≤ x) for x ≥ 0: the regularised lower incomplete gamma function. Shape 0 is a mass at 0.
///
/// It takes about 10·√shape steps at most.
pub(crate) fn cdf(shape: f64, x: f64) -> f64 {
    let lead = term(shape, x);
    if x < shape + 1.0 {
        let (mut sum, mut next, mut divisor) = (0.0, lead, shape);
        while next > 1e-17 * sum {
            sum += next;
            divisor += 1.0;
            next *= x / divisor;
        }
        return sum.min(1.0);
    }
    if lead == 0.0 {
        return 1.0;
    }
    // Legendre's continued fraction for the upper tail, by Lentz's method.
    let mut denominator = x + 1.0 - shape;
    let (mut above, mut below) = (f64::INFINITY, 1.0 / denominator);
    let mut fraction = below;
    for step in (1..).map(f64::from) {
        let numerator = step * (shape - step);
        denominator += 2.0;
        above = denominator + numerator / above;
        below = 1.0 / (denominator + numerator * below);
        fraction *= above * below;
        let moving = (above * below - 1.0).abs() > 1e-15;
        if !moving {
            break;
        }
    }
    1.0 - shape * lead * fraction
}

/// One draw, by Marsaglia and Tsang (2000), A simple method for generating gamma variables.
pub(crate) fn sample(shape: f64, stream: &mut Stream) -> f64 {
    if shape == 0.0 {
        return 0.0;
    }
    if shape < 1.0 {
        return sample(shape + 1.0, stream) * libm::exp(libm::log(stream.uniform()) / shape);
    }
    if shape >= NORMAL_FROM {
        return shape + shape.sqrt() * stream.normal();
    }
    let d = shape - 1.0 / 3.0;
    let spread = (9.0 * d).sqrt().recip();
    loop {
        let z = stream.normal();
        let root = 1.0 + spread * z;
        let (cube, square, u) = (root * root * root, z * z, stream.uniform());
        let within = || libm::log(u) < 0.5 * square + d * (1.0 - cube + libm::log(cube));
        if root > 0.0 && (u < 1.0 - 0.0331 * square * square || within()) {
            return d * cube;
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use statrs::function::gamma::gamma_lr;

    use super::*;

    #[test]
    fn the_cdf_agrees_with_statrs() {
        for shape in [1e-3, 0.2, 1.0, 7.5, 15.9, 16.0, 120.0, 5000.5] {
            for ratio in [1e-3, 0.3, 0.97, 1.0, 1.02, 1.5, 4.0, 3000.0] {
                let x = shape * ratio;
                let (ours, theirs) = (cdf(shape, x), gamma_lr(shape, x));
                assert_relative_eq!(ours, theirs, epsilon = 1e-300, max_relative = 1e-10);
            }
        }
    }

    #[test]
    fn the_cdf_is_right_at_its_edges() {
        assert_eq!([cdf(0.0, 0.0), cdf(0.0, 9.0)], [1.0, 1.0]);
        assert_eq!([cdf(3.0, 0.0), cdf(30.0, 0.0)], [0.0, 0.0]);
        assert_eq!([cdf(3.0, 1e300), cdf(30.0, f64::INFINITY)], [1.0, 1.0]);
        // Ramanujan: P(s, s) = 1/2 + (1/3 + 1/(540s))/√(2πs) + O(s^(−5/2)).
        let expected = 0.5 + (1.0 / 3.0 + 1e-6 / 540.0) / (TAU * 1e6).sqrt();
        assert_relative_eq!(cdf(1e6, 1e6), expected, max_relative = 1e-13);
    }

    #[test]
    fn draws_follow_the_distribution() {
        const DRAWS: usize = 10_000;
        for shape in [0.05, 0.9, 1.0, 6.0, 4000.0] {
            let mut stream = Stream::new(3, 0);
            let mut levels: Vec<f64> = (0..DRAWS)
                .map(|_| cdf(shape, sample(shape, &mut stream)))
                .collect();
            levels.sort_by(f64::total_cmp);
            for (rank, level) in levels.iter().enumerate() {
                // Kolmogorov's bound at the 0.1% level.
                assert!((level - rank as f64 / DRAWS as f64).abs() < 0.0195);
            }
        }
    }
}
