//! The moment generating function of the log price under Heston's model.

use num_complex::Complex64;

use crate::numerics::complex;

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
    pub(super) fn log_moment(&self, z: Complex64) -> Complex64 {
        let s = z * (1.0 - z);
        let xi_squared = self.xi * self.xi;
        let beta = self.kappa - self.rho * self.xi * z;
        let d = complex::sqrt(self.discriminant(z));
        let (decay, mean_decay, mean_loss) = decays(d);
        // g = (β − D)/ξ², and growth = 1 + y.
        let (g, y, growth);
        if beta.re * d.re + beta.im * d.im >= 0.0 {
            g = -s * (beta + d).inv();
            y = 0.5 * xi_squared * g * mean_decay;
            growth = 1.0 + y;
        } else {
            g = (beta - d) / xi_squared;
            y = 0.5 * (beta - d) * mean_decay;
            growth = decay - 0.5 * s * g.inv() * mean_decay;
        }
        let from_inflow = g * (mean_loss + mean_decay * log_shortfall(y, growth));
        self.inflow * from_inflow - 0.5 * self.v0 * s * mean_decay * growth.inv()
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
    fn discriminant(&self, z: Complex64) -> Complex64 {
        let linear = self.xi * (self.xi - 2.0 * self.kappa * self.rho);
        self.kappa * self.kappa + z * (linear - self.xi * self.xi * self.independence() * z)
    }

    fn independence(&self) -> f64 {
        (1.0 - self.rho) * (1.0 + self.rho)
    }
}

/// e^−d, its mean (1 − e^−d)/d along the way there, and one less that mean.
fn decays(d: Complex64) -> (Complex64, Complex64, Complex64) {
    /// 1/2!, 1/3!, …
    const SERIES: [f64; 11] = {
        let mut terms = [0.5; 11];
        let mut n = 1;
        while n < terms.len() {
            terms[n] = terms[n - 1] / (n + 2) as f64;
            n += 1;
        }
        terms
    };
    if d.norm_sqr() < 0.04 {
        let loss = d * polynomial(&SERIES, -d);
        return (1.0 - d * (1.0 - loss), 1.0 - loss, loss);
    }
    let decay = complex::exp(-d);
    let mean = (1.0 - decay) * d.inv();
    (decay, mean, 1.0 - mean)
}

/// 1 − ln(1 + y)/y, given y and 1 + y.
fn log_shortfall(y: Complex64, growth: Complex64) -> Complex64 {
    /// 1/3, 1/5, …, from ln(1 + y) = 2·atanh(y/(2 + y)).
    const SERIES: [f64; 7] = {
        let mut terms = [0.0; 7];
        let mut n = 0;
        while n < terms.len() {
            terms[n] = 1.0 / (2 * n + 3) as f64;
            n += 1;
        }
        terms
    };
    if y.norm_sqr() < 0.03 {
        let u = y * (2.0 + y).inv();
        return u - (1.0 - u) * u * u * polynomial(&SERIES, u * u);
    }
    1.0 - complex::ln(growth) * y.inv()
}

fn polynomial(coefficients: &[f64], z: Complex64) -> Complex64 {
    let horner = |sum: Complex64, coefficient: &f64| sum * z + coefficient;
    coefficients.iter().rev().fold(Complex64::ZERO, horner)
}
