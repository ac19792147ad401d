//! The mean and scatter of a sample, gathered in parts.

use super::super::quantity::Estimate;

#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    count: f64,
    mean: f64,
    squared_deviations: f64,
}

impl Moments {
    /// `values` is not empty. If they are all the same, the mean is exact and the scatter is 0.
    #[inline(always)]
    pub(super) fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values[0] + sum(values, |value| value - values[0]) / count;
        let squared_deviations = sum(values, |value| (value - mean) * (value - mean));
        Self {
            count,
            mean,
            squared_deviations,
        }
    }

    /// The update of Chan, Golub and LeVeque, which does not cancel.
    pub(super) fn merge(&mut self, other: Self) {
        let share = other.count / (self.count + other.count);
        let gap = other.mean - self.mean;
        self.squared_deviations += other.squared_deviations + gap * gap * self.count * share;
        self.mean += gap * share;
        self.count += other.count;
    }

    pub(super) fn mean(&self) -> f64 {
        self.mean
    }

    pub(super) fn estimate(&self) -> Estimate {
        let variance_of_mean = self.squared_deviations / (self.count * (self.count - 1.0));
        Estimate {
            value: self.mean,
            standard_error: (self.count > 1.0).then(|| variance_of_mean.sqrt()),
        }
    }
}

/// Eight running sums, which fixes an order that vector code can keep.
#[inline(always)]
fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let mut sums = [0.0; 8];
    let (chunks, rest) = values.as_chunks::<8>();
    for chunk in chunks {
        for lane in 0..8 {
            sums[lane] += term(chunk[lane]);
        }
    }
    rest.iter()
        .fold(sums.iter().sum(), |sum, value| sum + term(*value))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn merged_parts_give_the_standard_error_of_the_whole() {
        let values: Vec<f64> = (0..101).map(|k| 1e9 + f64::from(k)).collect();
        let mut moments = Moments::default();
        values
            .chunks(19)
            .for_each(|part| moments.merge(Moments::of(part)));
        assert_relative_eq!(moments.mean(), 1e9 + 50.0);
        // The sample variance of 0, …, n − 1 is n(n + 1)/12.
        let error = moments.estimate().standard_error.unwrap();
        assert_relative_eq!(error, (102.0_f64 / 12.0).sqrt(), max_relative = 1e-8);
    }
}
