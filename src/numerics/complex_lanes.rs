//! A few complex numbers side by side, for kernels under [`vectorized`](super::simd::vectorized).

use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

/// The numbers that one vector instruction takes.
pub(crate) const LANES: usize = 4;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct ComplexLanes {
    pub(crate) re: [f64; LANES],
    pub(crate) im: [f64; LANES],
}

impl ComplexLanes {
    #[inline(always)]
    pub(crate) fn from_fn(number: impl Fn(usize) -> Complex64) -> Self {
        let mut lanes = Self::default();
        for lane in 0..LANES {
            Complex64 {
                re: lanes.re[lane],
                im: lanes.im[lane],
            } = number(lane);
        }
        lanes
    }

    #[inline(always)]
    pub(crate) fn at(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    /// Multiplies by a power of `base`, which is no more than 1 in size.
    #[inline(always)]
    pub(crate) fn times_power(mut self, mut base: Self, mut power: u64) -> Self {
        loop {
            if power % 2 == 1 {
                self = self * base;
            }
            power /= 2;
            if power == 0 {
                return self;
            }
            base = (base * base).flushed();
        }
    }

    /// Zero in place of what is about to become subnormal, and so slow.
    #[inline(always)]
    fn flushed(self) -> Self {
        let flush = |x: f64| if x.abs() < 1e-60 { 0.0 } else { x };
        Self::from_fn(|lane| Complex64::new(flush(self.re[lane]), flush(self.im[lane])))
    }
}

macro_rules! lanewise {
    ($operator:ident, $method:ident) => {
        impl $operator for ComplexLanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|lane| self.at(lane).$method(other.at(lane)))
            }
        }
    };
}
lanewise!(Add, add);
lanewise!(Sub, sub);
lanewise!(Mul, mul);

impl Mul<Complex64> for ComplexLanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Complex64) -> Self {
        Self::from_fn(|lane| self.at(lane) * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::complex;

    #[test]
    fn a_power_is_right_in_each_lane_or_else_negligible() {
        let log = |lane: usize| Complex64::new(-0.01, 0.3) * lane as f64;
        let base = ComplexLanes::from_fn(|lane| complex::exp(log(lane)));
        for power in [0, 1, 2, 3, 10, 77, 1_000_000] {
            let product = base.times_power(base, power);
            for lane in 0..LANES {
                let expected = complex::exp(log(lane) * (power + 1) as f64);
                assert!((product.at(lane) - expected).l1_norm() <= 1e-13 * expected.l1_norm());
            }
        }
    }
}
