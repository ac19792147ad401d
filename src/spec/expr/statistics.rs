//! Statistics of samples. None depends on the order of the entries.

use statrs::statistics::{Data, OrderStatistics, RankTieBreaker};

use super::entrywise::unequal_lengths;
use super::reduce::numbers;
use super::sum::exact_sum;
use super::tree::Statistic;
use super::{EvalError, Noisy, Reading};

pub(super) fn compute(statistic: Statistic, operands: &[Reading]) -> Result<Noisy, EvalError> {
    let invalid = |problem: &str| EvalError::Invalid(format!("`{}` {problem}", statistic.name()));
    let sample = |operand: &Reading| match operand {
        Reading::List(list) if list.len() > 1 => numbers(&list.entries()),
        Reading::List(list) => Err(invalid(&format!(
            "needs at least 2 values, not {}",
            list.len()
        ))),
        other => Err(other.misuse("a list")),
    };
    let values = |sample: &[Noisy]| sample.iter().map(|x| x.value).collect::<Vec<_>>();
    let first = sample(&operands[0])?;
    let largest = |part: fn(&Noisy) -> f64| first.iter().map(part).fold(0.0, f64::max);
    let result = match statistic {
        Statistic::Std => Noisy {
            value: root_mean_square(deviations(&values(&first))),
            // By the triangle inequality, errors move it by no more than this.
            error: root_mean_square(first.iter().map(|x| x.error).collect()),
            step_error: root_mean_square(first.iter().map(|x| x.step_error).collect()),
            size: largest(|x| x.size),
        },
        Statistic::Quantile => {
            let share = operands[1].number()?.value;
            if !(0.0..=1.0).contains(&share) {
                return Err(invalid(&format!("takes a share from 0 to 1, not {share}")));
            }
            Noisy {
                error: largest(|x| x.error),
                step_error: largest(|x| x.step_error),
                ..quantile(values(&first), share).into()
            }
        }
        Statistic::Ks => largest_distance(values(&first), values(&sample(&operands[1])?)).into(),
        Statistic::Corr | Statistic::Spearman => {
            let mut pair = [values(&first), values(&sample(&operands[1])?)];
            if pair[0].len() != pair[1].len() {
                return Err(EvalError::Invalid(unequal_lengths(
                    pair[0].len(),
                    pair[1].len(),
                )));
            } else if pair.iter().any(|sample| is_constant(sample)) {
                return Err(invalid("is undefined where a list never varies"));
            } else if statistic == Statistic::Spearman {
                pair = pair.map(|sample| Data::new(sample).ranks(RankTieBreaker::Average));
            }
            correlation(&pair[0], &pair[1]).into()
        }
    };
    match result.value.is_finite() {
        true => Ok(result),
        false => Err(invalid("is beyond the range of a number")),
    }
}

fn is_constant(sample: &[f64]) -> bool {
    sample.iter().all(|x| *x == sample[0])
}

/// From the mean. Those of a constant sample are exactly 0, however its mean would round.
fn deviations(sample: &[f64]) -> Vec<f64> {
    let mean = match is_constant(sample) {
        true => sample[0],
        false => exact_sum(sample.iter().copied()) / sample.len() as f64,
    };
    sample.iter().map(|x| x - mean).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    exact_sum(a.iter().zip(b).map(|(a, b)| a * b))
}

/// Over n − 1.
fn root_mean_square(terms: Vec<f64>) -> f64 {
    (dot(&terms, &terms) / (terms.len() - 1) as f64).sqrt()
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (deviations(a), deviations(b));
    let scale = (dot(&a, &a) * dot(&b, &b)).sqrt();
    match scale.is_normal() {
        true => (dot(&a, &b) / scale).clamp(-1.0, 1.0),
        false => f64::NAN,
    }
}

/// Linear between order statistics, as in NumPy and a spreadsheet; statrs has another definition.
fn quantile(mut sample: Vec<f64>, share: f64) -> f64 {
    let position = share * (sample.len() - 1) as f64;
    let (_, &mut below, above) = sample.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = above.iter().copied().reduce(f64::min).unwrap_or(below);
    below + position.fract() * (above - below)
}

/// Between the two empirical distributions, which step over tied values at once.
fn largest_distance(mut a: Vec<f64>, mut b: Vec<f64>) -> f64 {
    a.sort_unstable_by(f64::total_cmp);
    b.sort_unstable_by(f64::total_cmp);
    let (mut in_a, mut in_b, mut largest) = (0, 0, 0);
    while in_a < a.len() && in_b < b.len() {
        let step = a[in_a].min(b[in_b]);
        in_a += a[in_a..].iter().take_while(|x| **x == step).count();
        in_b += b[in_b..].iter().take_while(|x| **x == step).count();
        largest = (in_a * b.len()).abs_diff(in_b * a.len()).max(largest);
    }
    largest as f64 / (a.len() * b.len()) as f64
}
