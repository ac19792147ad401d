//! Evaluates `d(…)`: the bumped inputs, and the derivative from the values found there.

use super::differences::{Bounds, LEVELS, Stencil, Sum};
use super::entrywise::entrywise;
use super::reading::{EvalError, Noisy, Reading};
use crate::value::Value;

/// A derivative this small beside its value over its inputs' scale is as good as 0.
const NEGLIGIBLE: f64 = 1e-3;

/// A step's error must be below this share of what is compared, so that a gap of 0.1% shows.
const SWAMPING_SHARE: f64 = 5e-4;

/// The error of a derivative whose nearest points could not be priced.
const UNKNOWN: f64 = 1e100;

/// Whether the error of a derivative is too large for values of this `size` to be compared.
///
/// `allowed` is the tolerance that was stated, and `noise` the allowance for standard errors.
pub(crate) fn swamps(step_error: f64, size: f64, allowed: f64, noise: f64) -> bool {
    match noise {
        0.0 => step_error > allowed.max(SWAMPING_SHARE * size),
        _ => step_error > 0.0 && step_error + noise > allowed.max(size / 2.0),
    }
}

/// One point of a ladder of steps in one input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bump {
    pub(crate) bounds: Bounds,
    pub(crate) level: usize,
    pub(crate) is_second: bool,
    pub(crate) is_mixed: bool,
}

impl Bump {
    /// How far it moves an input whose derivative is taken at `x`.
    pub(crate) fn offset(&self, x: f64) -> f64 {
        (self.bounds.ladder(x)).offset(self.level, self.is_second, self.is_mixed)
    }
}

/// Its operands are its inputs, the subject, and the subject at each point of each level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Derivative {
    First(Bounds),
    Second(Bounds),
    Mixed(Bounds, Bounds),
}

impl Derivative {
    pub(super) fn of(
        &self,
        mut operands: impl Iterator<Item = Result<Reading, EvalError>>,
    ) -> Result<Reading, EvalError> {
        let mut next = || operands.next().unwrap_or(Ok(Reading::Number(0.0.into())));
        let mut ladder =
            |bounds: &Bounds| Ok::<_, EvalError>(bounds.ladder(next()?.number()?.value));
        let (stencil, points) = match self {
            Self::First(x) => (Stencil::First(ladder(x)?), 2),
            Self::Second(x) => (Stencil::Second(ladder(x)?), 2),
            Self::Mixed(x, y) => (Stencil::Mixed(ladder(x)?, ladder(y)?), 4),
        };
        let mut values = vec![next()?];
        for _ in 0..LEVELS {
            let level: Vec<_> = (0..points).map(|_| next()).collect();
            // A step may leave the model's domain, which only the pricer knows. Finer ones remain.
            match level.into_iter().collect::<Result<Vec<_>, _>>() {
                Ok(level) if !level.contains(&Reading::Other(Value::None)) => values.extend(level),
                _ => values.truncate(1),
            }
        }
        entrywise(&values, &|values| {
            let numbers: Vec<Noisy> = values
                .iter()
                .map(Reading::number)
                .collect::<Result<_, _>>()?;
            Ok(Reading::Number(estimate(stencil, &numbers, points)))
        })
    }
}

fn estimate(stencil: Stencil, numbers: &[Noisy], points: usize) -> Noisy {
    let sums: Vec<Sum> = numbers
        .iter()
        .map(|it| Sum::new(it.value, it.error))
        .collect();
    let levels: Vec<&[Sum]> = sums[1..].chunks(points).collect();
    let size = numbers.iter().fold(0.0, |most, it| it.size.max(most));
    let Some(found) = stencil.estimate(sums[0], &levels, size) else {
        return Noisy {
            step_error: UNKNOWN,
            ..0.0.into()
        };
    };
    let never_moves = numbers.iter().all(|it| it.value == numbers[0].value);
    let negligible = match never_moves {
        true => 2.0 * found.bound / SWAMPING_SHARE,
        false => 0.0,
    };
    Noisy {
        value: if never_moves { 0.0 } else { found.sum.value },
        error: found.sum.error,
        step_error: found.bound,
        size: (found.sum.value.abs())
            .max(negligible)
            .max(NEGLIGIBLE * numbers[0].size / stencil.scale()),
    }
}
