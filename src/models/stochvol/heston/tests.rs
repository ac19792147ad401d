//! Heston's price against methods that share none of its algebra.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use num_complex::Complex64;

use super::transform::Lanes;
use super::*;
use crate::numerics::random::Stream;
use crate::numerics::{normal, quadrature, simd_complex as complex};

fn sample(stream: &mut Stream) -> Variance {
    let maturity = stream.log_uniform(0.02, 20.0);
    let mut over_life = |low, high| maturity * stream.log_uniform(low, high);
    Variance {
        v0: over_life(0.005, 1.0),
        theta: over_life(0.005, 1.0),
        kappa: over_life(0.01, 10.0),
        xi: over_life(0.01, 2.0),
        rho: (2.4 * stream.uniform() - 1.2).clamp(-1.0, 1.0),
    }
}

fn share(log_strike: f64, process: &Variance) -> f64 {
    let contract = Contract::new(1.0, libm::exp(log_strike), 1.0, 0.0, 0.0);
    time_value(
        &Contract {
            log_strike,
            ..contract
        },
        process,
    )
    .unwrap()
}

fn log_moment(dynamics: &Transform, z: Complex64) -> Complex64 {
    let mut points = Lanes::default();
    points.set(0, z);
    dynamics.log_moments(&points).at(0)
}

/// ln E[(S/F)^z] by Runge–Kutta on Riccati's equation, which has no branches to choose.
fn riccati(dynamics: &Transform, z: Complex64) -> Complex64 {
    const STEPS: u32 = 4_000;
    let Transform {
        v0,
        inflow,
        kappa,
        xi,
        rho,
    } = *dynamics;
    let slope = |b: Complex64| 0.5 * z * (z - 1.0) + b * (rho * xi * z - kappa + 0.5 * xi * xi * b);
    let h = 1.0 / f64::from(STEPS);
    let (mut area, mut b) = (Complex64::ZERO, Complex64::ZERO);
    for _ in 0..STEPS {
        let b2 = b + 0.5 * h * slope(b);
        let b3 = b + 0.5 * h * slope(b2);
        let b4 = b + h * slope(b3);
        area += h / 6.0 * (b + 2.0 * (b2 + b3) + b4);
        b += h / 6.0 * (slope(b) + 2.0 * (slope(b2) + slope(b3)) + slope(b4));
    }
    inflow * area + v0 * b
}

#[test]
fn the_transform_solves_riccatis_equation_across_the_half_plane() {
    for case in 0..400 {
        let stream = &mut Stream::new(1, case);
        let direct = Transform::new(&sample(stream));
        let dynamics = if case % 2 == 0 {
            direct
        } else {
            direct.mirrored()
        };
        let angle = PI * (0.1 + 0.8 * stream.uniform());
        let z = complex::exp(Complex64::I * angle) * stream.log_uniform(0.01, 40.0 / direct.xi);
        let (actual, expected) = (log_moment(&dynamics, z), riccati(&dynamics, z));
        let error = (actual - expected).l1_norm() / expected.l1_norm();
        assert!(
            error < 1e-7,
            "{dynamics:?} at {z}: {actual} is not {expected}"
        );
    }
}

#[test]
fn the_price_is_lewiss_integral_along_a_straight_line() {
    let breaks: Vec<f64> = (0..24).map(|n| f64::from((1 << n) - 1)).collect();
    for case in 0..300 {
        let stream = &mut Stream::new(2, case);
        let mut process = sample(stream);
        // The straight line is too slow to follow at a correlation of 1 or −1.
        process.rho *= 0.95;
        let log_strike = (4.0 * stream.uniform() - 2.0) * process.expected().sqrt();
        let dynamics = Transform::new(&process);
        let integrand = |u: f64| {
            let z = Complex64::new(0.5, u);
            complex::exp(log_moment(&dynamics, z) - log_strike * z).re / (u * u + 0.25)
        };
        let area = quadrature::adaptive(&breaks, 1e-13, 0.0, integrand).unwrap();
        let expected = 1.0 - area / PI * libm::exp(log_strike.max(0.0));
        let actual = share(log_strike, &process);
        assert!(
            (actual - expected).abs() < 1e-11,
            "{process:?} at {log_strike}"
        );
    }
}

/// With rho = 1, kappa = xi/2 and theta = xi/2, the log price is (V − v0)/xi − xi/4, and V is the
/// square of a normal variable. That gives far strikes a reference with relative accuracy.
#[test]
fn at_perfect_correlation_the_price_follows_from_the_variances_own_law() {
    for (v0, xi) in [(0.04, 0.5), (0.0, 1.0), (1e-4, 0.01), (0.3, 4.0)] {
        let process = Variance {
            v0,
            theta: 0.5 * xi,
            kappa: 0.5 * xi,
            xi,
            rho: 1.0,
        };
        let centre = v0.sqrt() * libm::exp(-0.25 * xi);
        let spread = (-0.5 * xi * libm::expm1(-0.5 * xi)).sqrt();
        let floor = -v0 / xi - 0.25 * xi;
        assert_eq!(share(1.001 * floor, &process), 0.0);
        for log_strike in [0.999, 0.5, 0.0, -1.0, -10.0, -40.0].map(|times| times * floor) {
            let gain = |x: f64| libm::expm1(x * x / xi + floor - log_strike);
            let density = |x: f64| normal::pdf((x - centre) / spread) / spread;
            let weighted = |x: f64| gain(x).abs() * (density(x) + density(-x));
            let edge = (xi * (log_strike - floor)).sqrt();
            let (from, to) = if log_strike > 0.0 {
                (edge, edge + 20.0 * spread)
            } else {
                (0.0, edge)
            };
            let area = quadrature::adaptive(&[from, to], 0.0, 1e-12, weighted).unwrap();
            let expected = area * libm::exp(log_strike.max(0.0));
            let actual = share(log_strike, &process);
            assert_relative_eq!(actual, expected, epsilon = 0.0, max_relative = 1e-9);
        }
    }
}

#[test]
fn a_vanishing_xi_meets_blacks_price_even_far_from_the_money() {
    for kappa in [0.0, 1e-12, 0.3, 40.0, 1e9] {
        for (v0, theta) in [(0.04, 0.09), (0.0, 0.09), (1e-14, 0.0), (30.0, 90.0)] {
            let steady = Variance {
                v0,
                theta,
                kappa,
                xi: 0.0,
                rho: -0.7,
            };
            let deviation = steady.expected().sqrt();
            let nearly = Variance {
                xi: 1e-17 * deviation * kappa.max(1.0),
                ..steady
            };
            for log_strike in [-30.0, -3.0, 0.0, 0.5, 25.0].map(|times| times * deviation) {
                let (actual, expected) = (share(log_strike, &nearly), share(log_strike, &steady));
                assert_relative_eq!(actual, expected, epsilon = 0.0, max_relative = 1e-10);
            }
        }
    }
}

/// At the money the direct and the mirrored integral price the same option by different paths.
#[test]
fn both_sides_meet_at_the_forward_over_many_orders_of_magnitude() {
    for case in 0..3_000 {
        let stream = &mut Stream::new(3, case);
        let rho = sample(stream).rho;
        let [v0, theta, kappa, xi] = [(); 4].map(|()| stream.log_uniform(1e-15, 1e9));
        let process = Variance {
            v0,
            theta,
            kappa,
            xi,
            rho,
        };
        let (put, call) = (share(0.0, &process), share(1e-300, &process));
        assert!((put - call).abs() < 1e-12, "{process:?}: {put} and {call}");
    }
}
