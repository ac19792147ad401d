//! The moment generating function of the log price under Heston's model.

use num_complex::Complex64;

use crate::models::stochvol::variance::Variance;
use crate::numerics::simd;
use crate::numerics::simd_complex::{
    self as complex, inverse, inverse_factorials, inverse_odds, select, series,
};

/// How many points are taken together. Each step waits on the last, so only breadth gives speed.
pub(super) const LANES: usize = 8;

/// Complex numbers laid out for vector instructions.
#[derive(Clone, Copy, Default)]
pub(super) struct Lanes {
    re: [f64; LANES],
    im: [f64; LANES],
}

impl Lanes {
    #[inline(always)]
    pub(super) fn at(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, z: Complex64) {
        (self.re[lane], self.im[lane]) = (z.re, z.im);
    }
}

/// Heston's dynamics with the option's life as the unit of time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transform {
    pub(super) v0: f64,
    /// The constant part of the variance's drift, kappa·theta.
    pub(super) inflow: f64,
    /// May be negative after [`Transform::mirrored`].
    pub(super) kappa: f64,
    pub(super) xi: f64,
    pub(super) rho: f64,
}

impl Transform {
    pub(super) fn new(process: &Variance) -> Self {
        Self {
            v0: process.v0,
            inflow: process.kappa * process.theta,
            kappa: process.kappa,
            xi: process.xi,
            rho: process.rho,
        }
    }

    /// The dynamics of 1/S with S as numeraire, under which a call is a put.
    pub(super) fn mirrored(self) -> Self {
        Self {
            kappa: self.kappa - self.rho * self.xi,
            rho: -self.rho,
            ..self
        }
    }

    /// ln E[(S/F)^z]. Its singularities all lie on the real axis, where the moment explodes.
    ///
    /// Each difference is arranged not to cancel, so it holds as xi, kappa or time goes to zero.
    pub(super) fn log_moments(&self, z: &Lanes) -> Lanes {
        simd::vectorized(
            #[inline(always)]
            || self.log_moments_kernel(z),
        )
    }

    /// With s = z(1 − z), β = κ − ρξz, m = (1 − e^−D)/D, g = (β − D)/ξ² and y = ξ²gm/2, this is
    /// inflow·g·(1 − m·ln(1 + y)/y) − v0·s·m/(2(1 + y)).
    #[inline(always)]
    fn log_moments_kernel(&self, z: &Lanes) -> Lanes {
        let [mut d, mut decay, mut mean, mut loss] = [Lanes::default(); 4];
        let [mut g, mut y, mut growth, mut log, mut result] = [Lanes::default(); 5];
        let xi_squared = self.xi * self.xi;
        for lane in 0..LANES {
            d.set(lane, complex::sqrt(self.discriminant(z.at(lane))));
        }
        for lane in 0..LANES {
            decay.set(lane, complex::exp(-d.at(lane)));
        }
        for lane in 0..LANES {
            let (m, one_less_m) = mean_decay(d.at(lane), decay.at(lane));
            mean.set(lane, m);
            loss.set(lane, one_less_m);
        }
        for lane in 0..LANES {
            let (z, d) = (z.at(lane), d.at(lane));
            let beta = self.kappa - self.rho * self.xi * z;
            // Of β + D and β − D, take the one that does not cancel; their product is −ξ²s.
            let aligned = beta.re * d.re + beta.im * d.im >= 0.0;
            let larger = beta + select(aligned, d, -d);
            let smaller = z * (z - 1.0) * inverse(larger);
            let slight = 0.5 * xi_squared * smaller * mean.at(lane);
            g.set(lane, select(aligned, smaller, larger * (1.0 / xi_squared)));
            y.set(lane, select(aligned, slight, 0.5 * larger * mean.at(lane)));
            growth.set(
                lane,
                select(aligned, Complex64::ONE, decay.at(lane)) + slight,
            );
        }
        for lane in 0..LANES {
            log.set(lane, complex::ln(growth.at(lane)));
        }
        for lane in 0..LANES {
            let (z, m) = (z.at(lane), mean.at(lane));
            let shortfall = loss.at(lane) + m * log_shortfall(y.at(lane), log.at(lane));
            let from_v0 = z * (z - 1.0) * m * inverse(growth.at(lane));
            result.set(
                lane,
                self.inflow * g.at(lane) * shortfall + 0.5 * self.v0 * from_v0,
            );
        }
        result
    }

    /// Whether E[(S/F)^z] is infinite (Andersen and Piterbarg 2007).
    pub(super) fn explodes(&self, z: f64) -> bool {
        let beta = self.kappa - self.rho * self.xi * z;
        let square = self.discriminant(z.into()).re;
        let d = square.abs().sqrt();
        if square < 0.0 {
            0.5 * d >= libm::atan2(d, -beta)
        } else {
            beta <= -2.0 && -beta * libm::tanh(0.5 * d) >= d
        }
    }

    /// The limit of ln E[(S/F)^z] / z far into the upper half-plane.
    pub(super) fn far_slope(&self) -> Complex64 {
        Complex64::new(-self.rho, self.independence().sqrt()) * ((self.v0 + self.inflow) / self.xi)
    }

    /// D² = β² + ξ²z(1 − z), with the terms in z² merged because they cancel at |rho| = 1.
    #[inline(always)]
    fn discriminant(&self, z: Complex64) -> Complex64 {
        let linear = self.xi * (self.xi - 2.0 * self.kappa * self.rho);
        self.kappa * self.kappa + z * (linear - self.xi * self.xi * self.independence() * z)
    }

    #[inline(always)]
    fn independence(&self) -> f64 {
        (1.0 - self.rho) * (1.0 + self.rho)
    }
}

/// (1 − e^−d)/d and one less that, given d and e^−d.
#[inline(always)]
fn mean_decay(d: Complex64, decay: Complex64) -> (Complex64, Complex64) {
    const TAYLOR: [[f64; 2]; 6] = inverse_factorials(2, 1);
    let small = d.norm_sqr() < 0.09;
    let (loss, mean) = (d * series(-d, &TAYLOR), (1.0 - decay) * inverse(d));
    (
        select(small, 1.0 - loss, mean),
        select(small, loss, 1.0 - mean),
    )
}

/// 1 − ln(1 + y)/y, given y and ln(1 + y).
#[inline(always)]
fn log_shortfall(y: Complex64, log: Complex64) -> Complex64 {
    const ARTANH: [[f64; 2]; 4] = inverse_odds(3);
    let small = y.norm_sqr() < 0.05;
    // For a small y, ln(1 + y) = 2·artanh(ratio).
    let ratio = select(small, y, log) * inverse(select(small, 2.0 + y, y));
    let square = ratio * ratio;
    select(
        small,
        ratio - (1.0 - ratio) * square * series(square, &ARTANH),
        1.0 - ratio,
    )
}
