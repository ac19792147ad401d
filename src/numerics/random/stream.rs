//! One path's random numbers, drawn one at a time.

use std::f64::consts::TAU;

use super::philox::philox;

/// The random numbers of one path under one seed. Different paths are independent.
pub(crate) struct Stream {
    seed: u64,
    path: u64,
    blocks_drawn: u64,
    spare_uniform: Option<f64>,
    spare_normal: Option<f64>,
}

impl Stream {
    pub(crate) fn new(seed: u64, path: u64) -> Self {
        Self {
            seed,
            path,
            blocks_drawn: 0,
            spare_uniform: None,
            spare_normal: None,
        }
    }

    /// A uniform number strictly between 0 and 1.
    pub(crate) fn uniform(&mut self) -> f64 {
        self.spare_uniform.take().unwrap_or_else(|| {
            let [first, second] = philox(self.seed, [self.path, self.blocks_drawn]);
            self.blocks_drawn += 1;
            self.spare_uniform = Some(unit_interval(second));
            unit_interval(first)
        })
    }

    /// A standard normal number, by the Box-Muller transform.
    pub(crate) fn normal(&mut self) -> f64 {
        self.spare_normal.take().unwrap_or_else(|| {
            let radius = (-2.0 * libm::log(self.uniform())).sqrt();
            let (sine, cosine) = libm::sincos(TAU * self.uniform());
            self.spare_normal = Some(radius * sine);
            radius * cosine
        })
    }
}

/// Draws for seeded tests.
#[cfg(test)]
impl Stream {
    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.uniform() * choices.len() as f64) as usize]
    }

    /// Evenly spread in the logarithm.
    pub(crate) fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        low * libm::pow(high / low, self.uniform())
    }
}

/// The centre of one of 2⁵² equal parts of the unit interval, chosen by the high bits.
fn unit_interval(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | bits >> 12) - (1.0 - 0.5 * f64::EPSILON)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_the_right_moments_along_and_across_paths() {
        const PATHS: u32 = 40_000;
        let mut sums = [0.0; 5];
        for path in 0..u64::from(PATHS) {
            let mut stream = Stream::new(7, path);
            let (a, b, u) = (stream.normal(), stream.normal(), stream.uniform());
            let neighbour = Stream::new(7, path + 1).normal();
            let terms = [a, b * b - 1.0, a * b, a * neighbour, 4.0 * (u - 0.5)];
            std::iter::zip(&mut sums, terms).for_each(|(sum, term)| *sum += term);
        }
        for sum in sums {
            assert!(sum.abs() < 5.0 * f64::from(PATHS).sqrt(), "{sums:?}");
        }
    }
}
