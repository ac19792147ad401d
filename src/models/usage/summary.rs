//! The statistics that describe a distribution of usage.

use statrs::statistics::Statistics;

use crate::numerics::simd;
use crate::value::{Output, Outputs, Signature};

/// Rounding error that a cumulative probability may fall short of the confidence by.
const SLACK: f64 = 1e-14;

/// A number and its standard error, which is 0 unless it was simulated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Estimate {
    /// The mean of at least two independent samples.
    pub(super) fn mean_of(samples: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let count = samples.len() as f64;
        let value = samples.clone().mean();
        let spread = samples.map(|sample| sample - value).quadratic_mean();
        let error = spread / (count - 1.0).sqrt();
        Self { value, error }
    }

    /// The share of `paths`, at least two, on which something was `seen`.
    pub(super) fn frequency(seen: f64, paths: f64) -> Self {
        Self {
            value: seen / paths,
            error: (seen * (paths - seen) / (paths - 1.0)).sqrt() / paths,
        }
    }

    pub(super) fn write_list(list: &[Self], name: &str, outputs: &mut Outputs) {
        let (values, errors): (Vec<f64>, Vec<f64>) =
            list.iter().map(|it| (it.value, it.error)).unzip();
        outputs.insert(name, values);
        outputs.insert(&format!("{name}_se"), errors);
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            error: self.error * factor,
        }
    }

    pub(super) fn write(self, name: &str, outputs: &mut Outputs) {
        outputs.insert(name, self.value);
        outputs.insert(&format!("{name}_se"), self.error);
    }
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self { value, error: 0.0 }
    }
}

/// The upper end of a distribution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tail {
    /// The smallest usage whose cumulative probability reaches the confidence.
    pub(super) quantile: f64,
    /// E(usage − quantile)⁺
    pub(super) excess: f64,
}

impl Tail {
    /// The tail of masses at the values, which are not negative and in any order.
    pub(super) fn of_atoms(values: &[f64], masses: &[f64], confidence: f64) -> Self {
        // Sorting only the bin that holds the quantile keeps the cost linear.
        const BINS: usize = 512;
        let top = values.iter().copied().fold(1e-300, simd::max);
        let per_unit = (BINS - 1) as f64 / top;
        let bin_of = |value: f64| (value * per_unit) as u32 as usize;
        let atoms = || values.iter().copied().zip(masses.iter().copied());
        let mut bins = [0.0; BINS];
        for (value, mass) in atoms() {
            bins[bin_of(value)] += mass;
        }
        // Summed from the top, a thin tail keeps its digits.
        let mut room = 1.0 - confidence + SLACK;
        let mut overflows = |mass: f64| {
            let full = mass > room;
            room -= if full { 0.0 } else { mass };
            full
        };
        let bin = bins.iter().rposition(|&mass| overflows(mass)).unwrap_or(0);
        let mut near: Vec<_> = atoms().filter(|atom| bin_of(atom.0) == bin).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let found = near.iter().rfind(|atom| overflows(atom.1)).or(near.first());
        let quantile = found.map_or(0.0, |atom| atom.0);
        let excess = atoms()
            .map(|(value, mass)| mass * (value - quantile).max(0.0))
            .sum();
        Self { quantile, excess }
    }

    /// The mean of the worst outcomes, which is no more than `limit`.
    pub(super) fn shortfall(&self, confidence: f64, limit: f64) -> f64 {
        (self.quantile + self.excess.max(0.0) / (1.0 - confidence)).min(limit)
    }
}

/// The outputs that both usage models have.
pub(super) struct Summary {
    pub(super) mean: Estimate,
    pub(super) std_dev: Estimate,
    pub(super) quantile: Estimate,
    pub(super) expected_shortfall: Estimate,
}

impl Summary {
    const OUTPUTS: [(&str, &str); 4] = [
        ("mean", "Expected usage"),
        ("std_dev", "Standard deviation of usage"),
        (
            "quantile",
            "Smallest usage whose cumulative probability reaches the confidence",
        ),
        (
            "expected_shortfall",
            "Mean usage in the worst outcomes, beyond the confidence",
        ),
    ];

    pub(super) fn declare(signature: Signature) -> Signature {
        Self::OUTPUTS
            .iter()
            .fold(signature, |signature, (name, about)| {
                signature.simulated(Output::new(name).unit("money").about(about))
            })
    }

    pub(super) fn exact(mean: f64, variance: f64, tail: Tail, confidence: f64, limit: f64) -> Self {
        Self {
            mean: mean.clamp(0.0, limit).into(),
            std_dev: variance.max(0.0).sqrt().into(),
            quantile: tail.quantile.into(),
            expected_shortfall: tail.shortfall(confidence, limit).into(),
        }
    }

    pub(super) fn of_samples(mut samples: Vec<f64>, confidence: f64, limit: f64) -> Self {
        samples.sort_by(f64::total_cmp);
        let count = samples.len() as f64;
        let at = |level: f64| {
            let rank = ((level - SLACK) * count).ceil().clamp(1.0, count);
            samples[rank as usize - 1]
        };
        let mean = Estimate::mean_of(samples.iter().copied());
        let variance =
            Estimate::mean_of(samples.iter().map(|x| (x - mean.value) * (x - mean.value)));
        let std_dev = (variance.value * count / (count - 1.0)).sqrt();
        let quantile = at(confidence);
        let excess = Estimate::mean_of(samples.iter().map(|x| (x - quantile).max(0.0)));
        let tail = Tail {
            quantile,
            excess: excess.value,
        };
        // A quarter of the span of the order statistics two standard errors to either side.
        let reach = 2.0 * (confidence * (1.0 - confidence) / count).sqrt();
        let span = at(confidence + reach) - at(confidence - reach);
        // The quantile may have met the largest usage by chance, which leaves no excess to vary.
        let excess_error = if excess.value == 0.0 {
            let lower = at(confidence - 2.0 * reach);
            Estimate::mean_of(samples.iter().map(|x| (x - lower).max(0.0))).error
        } else {
            excess.error
        };
        let estimate = |value, error| Estimate { value, error };
        Self {
            mean,
            std_dev: estimate(
                std_dev,
                0.5 * variance.error / std_dev.max(f64::MIN_POSITIVE),
            ),
            quantile: estimate(quantile, 0.25 * span),
            expected_shortfall: estimate(
                tail.shortfall(confidence, limit),
                excess_error / (1.0 - confidence),
            ),
        }
    }

    /// The outputs, if one unit of usage is `unit` of money and the limit is `limit` of money.
    pub(super) fn outputs(&self, unit: f64, limit: f64) -> Outputs {
        let estimates = [
            self.mean,
            self.std_dev,
            self.quantile,
            self.expected_shortfall,
        ];
        let mut outputs = Outputs::new();
        for ((name, _), estimate) in Self::OUTPUTS.iter().zip(estimates) {
            let mut money = estimate.scaled(unit);
            money.value = money.value.min(limit);
            money.write(name, &mut outputs);
        }
        outputs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortfall_at_the_limit_has_an_error_unless_it_is_surely_there() {
        let shortfall = |full: usize| {
            let samples = (0..10_000).map(|path| if path < full { 10.0 } else { 9.0 });
            Summary::of_samples(samples.collect(), 0.8, 10.0).expected_shortfall
        };
        // Just short of the limit the error is sqrt(0.2 * 0.8 / 10,000) / 0.2, as it must be at it.
        for full in [1990, 2010] {
            assert!((shortfall(full).error - 0.02).abs() < 1e-3);
        }
        assert_eq!((shortfall(3000).value, shortfall(3000).error), (10.0, 0.0));
    }
}
