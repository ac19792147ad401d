//! Elementary functions of a complex number, on their principal branches.
//!
//! `num_complex` has its own, but they call the standard library's and so vary by platform.

use num_complex::Complex64;

/// |z|, without overflow or underflow on the way.
pub(crate) fn abs(z: Complex64) -> f64 {
    let square = z.norm_sqr();
    if square.is_normal() {
        square.sqrt()
    } else {
        libm::hypot(z.re, z.im)
    }
}

/// The angle of z, in [−π, π].
pub(crate) fn arg(z: Complex64) -> f64 {
    libm::atan2(z.im, z.re)
}

/// e^(i·angle)
pub(crate) fn cis(angle: f64) -> Complex64 {
    let (sin, cos) = libm::sincos(angle);
    Complex64::new(cos, sin)
}

/// e^z
pub(crate) fn exp(z: Complex64) -> Complex64 {
    let size = libm::exp(z.re);
    if size == 0.0 {
        return Complex64::ZERO;
    }
    cis(z.im) * size
}

/// e^z − 1, with relative accuracy near zero: the check on the vector version.
#[cfg(test)]
pub(crate) fn exp_m1(z: Complex64) -> Complex64 {
    let growth = libm::expm1(z.re);
    if growth == -1.0 {
        return -Complex64::ONE;
    }
    let (sin, cos) = libm::sincos(0.5 * z.im);
    let twice_sized_sin = 2.0 * (1.0 + growth) * sin;
    Complex64::new(growth - twice_sized_sin * sin, twice_sized_sin * cos)
}

/// ln z
pub(crate) fn ln(z: Complex64) -> Complex64 {
    Complex64::new(libm::log(abs(z)), arg(z))
}

/// ln(1 + z), with relative accuracy near zero.
pub(crate) fn ln_1p(z: Complex64) -> Complex64 {
    if z.norm_sqr() > 0.25 {
        return ln(1.0 + z);
    }
    let square_m1 = z.re * (2.0 + z.re) + z.im * z.im;
    Complex64::new(0.5 * libm::log1p(square_m1), arg(1.0 + z))
}

/// The square root whose real part is not negative.
pub(crate) fn sqrt(z: Complex64) -> Complex64 {
    let larger = (0.5 * abs(z) + 0.5 * z.re.abs()).sqrt();
    if larger == 0.0 {
        return Complex64::ZERO;
    }
    let smaller = 0.5 * z.im / larger;
    if z.re >= 0.0 {
        Complex64::new(larger, smaller)
    } else {
        Complex64::new(smaller.abs(), larger.copysign(z.im))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn assert_close(actual: Complex64, expected: Complex64) {
        let gap = abs(actual - expected);
        assert!(gap <= 4e-15 * abs(expected), "{actual} is not {expected}");
    }

    #[test]
    fn functions_undo_each_other_in_every_quadrant() {
        for (re, im) in [(0.3, 0.2), (-1.5, 2.0), (-0.1, -0.3), (2.0, -3.0)] {
            let z = Complex64::new(re, im);
            assert_close(ln(exp(z)), z);
            assert_close(ln_1p(exp_m1(z)), z);
            assert_close(exp_m1(z), exp(z) - 1.0);
            assert_close(sqrt(z) * sqrt(z), z);
            assert!(sqrt(z).re > 0.0);
        }
    }

    #[test]
    fn the_cut_lies_along_the_negative_axis() {
        assert_close(sqrt(Complex64::new(-4.0, 0.0)), Complex64::new(0.0, 2.0));
        assert_close(sqrt(Complex64::new(-4.0, -0.0)), Complex64::new(0.0, -2.0));
        assert_close(ln(Complex64::new(-1.0, 0.0)), Complex64::new(0.0, PI));
    }

    #[test]
    fn extreme_sizes_keep_their_digits() {
        let tiny = Complex64::new(3e-200, -4e-200);
        assert_close(exp_m1(tiny), tiny);
        assert_close(ln_1p(tiny), tiny);
        assert_close(sqrt(tiny), Complex64::new(2e-100, -1e-100));
        assert_close(
            sqrt(Complex64::new(3e200, 4e200)),
            Complex64::new(2e100, 1e100),
        );
        assert_eq!(exp(Complex64::new(-1e9, f64::INFINITY)), Complex64::ZERO);
    }
}
