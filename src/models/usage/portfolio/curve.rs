//! A smooth function of ln(Y − shift), known at evenly spaced points.

/// The points of the local interpolating polynomial.
const STENCIL: usize = 24;

pub(super) struct Curve<const N: usize> {
    pub(super) shift: f64,
    /// The logarithm at the first point.
    pub(super) start: f64,
    pub(super) step: f64,
    pub(super) values: Vec<[f64; N]>,
}

impl<const N: usize> Curve<N> {
    pub(super) fn at(&self, y: f64) -> [f64; N] {
        self.at_index((libm::log(y - self.shift) - self.start) / self.step)
    }

    /// Lagrange interpolation in barycentric form. Beyond its ends the curve is flat.
    pub(super) fn at_index(&self, index: f64) -> [f64; N] {
        let last = (self.values.len() - 1) as f64;
        let index = index.max(0.0).min(last);
        if (index - index.round()).abs() < 1e-14 {
            return self.values[index.round() as usize];
        }
        let first = index.floor() - (STENCIL / 2 - 1) as f64;
        let (mut sums, mut total, mut binomial) = ([0.0; N], 0.0, 1.0);
        for offset in 0..STENCIL {
            let point = first + offset as f64;
            let weight = binomial / (index - point);
            let values = self.values[point.clamp(0.0, last) as usize];
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += weight * value;
            }
            total += weight;
            binomial *= -((STENCIL - 1 - offset) as f64) / (offset + 1) as f64;
        }
        sums.map(|sum| sum / total)
    }
}
