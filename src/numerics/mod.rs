//! Numerical routines that know nothing of finance.
//!
//! Results must be the same bits on every CPU, so elementary functions come from `libm`: the
//! standard library's `exp` and `ln` vary by platform. `clippy.toml` enforces it.

pub(crate) mod adi;
pub(crate) mod bivariate;
pub(crate) mod complex;
pub(crate) mod complex_lanes;
pub(crate) mod convolution;
pub(crate) mod fft;
pub(crate) mod gamma;
pub(crate) mod lagrange;
pub(crate) mod least_squares;
pub(crate) mod normal;
pub(crate) mod normal_kernel;
pub(crate) mod poisson;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod roots;
pub(crate) mod simd;
pub(crate) mod simd_complex;
pub(crate) mod striped;
pub(crate) mod tridiagonal;
