//! Counter-based random numbers: a draw depends on its seed, path and position alone, so results do
//! not depend on which thread makes it, or when.

mod philox;
mod stream;

pub(crate) use stream::Stream;

/// The centre of one of 2⁵² equal parts of the unit interval, chosen by the high bits.
#[inline(always)]
fn unit_interval(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | bits >> 12) - (1.0 - 0.5 * f64::EPSILON)
}
