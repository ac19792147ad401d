//! Derivatives by finite differences on a ladder of steps, with a bound on their error.
//!
//! Each level of the ladder gives a difference quotient, and Richardson's extrapolation combines
//! neighbouring levels. The estimate with the least bound is taken, so the step needs no choosing.

/// The steps of a ladder. Each is a third of the one before.
pub(crate) const LEVELS: usize = 7;
const RATIO: f64 = 3.0;

/// The first step as a share of the input's scale. It is not round, so that exact values show
/// all their digits and are not taken for rounded ones.
const FIRST_STEP: f64 = 0.081_830_988_618_379;

/// Margins on the disagreement of neighbouring estimates, and on the noise that the finest show.
const TRUNCATION_MARGIN: f64 = 3.0;
const NOISE_MARGIN: f64 = 10.0;

/// No bound is below this share of the derivative.
const LEAST_ERROR: f64 = 1e-6;

/// What a round value that never moves may have been rounded to.
const ASSUMED_ROUNDING: f64 = 1e-8;

/// Where an input may be bumped to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) from: f64,
    pub(crate) to: f64,
    /// The scale of the steps where the input is near 0.
    pub(crate) least_scale: f64,
    /// Whether they are a guess, so that 0 may be the least value that makes sense.
    pub(crate) is_guess: bool,
}

/// The steps in one input at one point.
#[derive(Clone, Copy)]
pub(crate) struct Ladder {
    pub(crate) scale: f64,
    /// 1 or -1 for steps to one side only; 0 for steps to both.
    side: f64,
}

impl Bounds {
    pub(crate) fn ladder(&self, x: f64) -> Ladder {
        // A variant or a row may put the input outside the bounds, which then say nothing.
        let is_inside = (self.from..=self.to).contains(&x) && self.from < self.to;
        let (below, above) = match is_inside {
            true => (x - self.from, self.to - x),
            false => (f64::INFINITY, f64::INFINITY),
        };
        let scale = match x.abs().max(self.least_scale) {
            0.0 => 0.01,
            size => size,
        };
        let scale = scale.min(below + above);
        let side = if below.min(above) < FIRST_STEP * scale {
            (above - below).signum()
        } else {
            f64::from(x == 0.0 && (self.is_guess || !is_inside))
        };
        Ladder { scale, side }
    }
}

impl Ladder {
    fn step(&self, level: usize) -> f64 {
        (0..level).fold(FIRST_STEP * self.scale, |step, _| step / RATIO)
    }

    /// How far a level's first or second point lies from the input's own value.
    pub(crate) fn offset(&self, level: usize, is_second: bool, is_mixed: bool) -> f64 {
        let second = f64::from(is_second);
        self.step(level)
            * match self.side {
                0.0 => 2.0 * second - 1.0,
                side if is_mixed => side * second,
                side => side * (1.0 + second),
            }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Stencil {
    First(Ladder),
    Second(Ladder),
    /// A level has four points, with the second input changing fastest.
    Mixed(Ladder, Ladder),
}

/// A weighted sum of values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sum {
    pub(crate) value: f64,
    /// Its standard error, whatever the values' correlation.
    pub(crate) error: f64,
    /// The sum of the weights' sizes, by which it magnifies the values' rounding.
    gain: f64,
}

impl Sum {
    pub(crate) fn new(value: f64, error: f64) -> Self {
        let gain = 1.0;
        Self { value, error, gain }
    }

    fn of(terms: impl IntoIterator<Item = (f64, Self)>) -> Self {
        (terms.into_iter()).fold(Self::default(), |sum, (weight, term)| Self {
            value: sum.value + weight * term.value,
            error: sum.error + weight.abs() * term.error,
            gain: sum.gain + weight.abs() * term.gain,
        })
    }
}

/// A derivative, and a bound on what the steps and rounding have done to it.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub(crate) sum: Sum,
    pub(crate) bound: f64,
}

impl Stencil {
    /// The product of the inputs' scales.
    pub(crate) fn scale(&self) -> f64 {
        match self {
            Self::First(x) => x.scale,
            Self::Second(x) => x.scale * x.scale,
            Self::Mixed(x, y) => x.scale * y.scale,
        }
    }

    fn is_central(&self) -> bool {
        match self {
            Self::First(x) | Self::Second(x) => x.side == 0.0,
            Self::Mixed(x, y) => x.side == 0.0 && y.side == 0.0,
        }
    }

    /// The powers of the step in a quotient's error.
    fn powers(&self) -> [u32; 4] {
        match self {
            _ if self.is_central() => [2, 4, 6, 8],
            Self::First(_) => [2, 3, 4, 5],
            _ => [1, 2, 3, 4],
        }
    }

    fn quotient(&self, level: usize, centre: Sum, at: &[Sum]) -> Sum {
        let weighted = |weights: [f64; 3], divisor: f64| {
            Sum::of(
                weights
                    .map(|it| it / divisor)
                    .into_iter()
                    .zip([centre, at[0], at[1]]),
            )
        };
        match *self {
            Self::First(x) if x.side == 0.0 => weighted([0.0, -0.5, 0.5], x.step(level)),
            Self::First(x) => weighted([-1.5, 2.0, -0.5], x.side * x.step(level)),
            Self::Second(x) if x.side == 0.0 => {
                weighted([-2.0, 1.0, 1.0], x.step(level) * x.step(level))
            }
            Self::Second(x) => weighted([1.0, -2.0, 1.0], x.step(level) * x.step(level)),
            Self::Mixed(x, y) => {
                let span =
                    |it: Ladder| it.offset(level, true, true) - it.offset(level, false, true);
                let weights = [1.0, -1.0, -1.0, 1.0].map(|it| it / span(x) / span(y));
                Sum::of(weights.into_iter().zip(at.iter().copied()))
            }
        }
    }

    /// For each input, a sequence that tends to half the gap between the derivative from the
    /// left and that from the right. Central quotients are blind to it.
    fn kinks(&self, first: usize, levels: &[&[Sum]]) -> Vec<Vec<Sum>> {
        let slopes = |along: Ladder, weights: &dyn Fn(usize) -> [f64; 4]| {
            let part = |at: usize| {
                Sum::of(
                    weights(first + at)
                        .into_iter()
                        .zip(levels[at].iter().copied()),
                )
            };
            let slope = |at: usize| {
                let run = along.step(first + at) - along.step(first + at + 1);
                Sum::of([(1.0 / run, part(at)), (-1.0 / run, part(at + 1))])
            };
            (0..levels.len() - 1).map(slope).collect()
        };
        match *self {
            _ if !self.is_central() => Vec::new(),
            Self::First(x) => vec![slopes(x, &|_| [0.5; 4])],
            Self::Second(x) => vec![slopes(x, &|level| {
                [-1.0, 1.0, 0.0, 0.0].map(|it| it / x.step(level))
            })],
            Self::Mixed(x, y) => vec![
                slopes(x, &|level| {
                    [-0.25, 0.25, -0.25, 0.25].map(|it| it / y.step(level))
                }),
                slopes(y, &|level| {
                    [-0.25, -0.25, 0.25, 0.25].map(|it| it / x.step(level))
                }),
            ],
        }
    }

    /// The derivative from the values at the finest `levels`, if there are three or more.
    ///
    /// `size` is that of the terms behind the values, whose rounding they carry.
    pub(crate) fn estimate(&self, centre: Sum, levels: &[&[Sum]], size: f64) -> Option<Estimate> {
        if levels.len() < 3 {
            return None;
        }
        let first = LEVELS - levels.len();
        let quotient = |(at, values): (usize, &&[Sum])| self.quotient(first + at, centre, values);
        let table = extrapolated(
            levels.iter().enumerate().map(quotient).collect(),
            self.powers(),
        );
        let kinks: Vec<_> = (self.kinks(first, levels).into_iter())
            .map(|sequence| extrapolated(sequence, [1, 3, 5, 7]))
            .collect();
        let values = levels
            .iter()
            .flat_map(|level| level.iter().map(|it| it.value));
        let values: Vec<f64> = values.chain([centre.value]).collect();
        let is_simulated = centre.error > 0.0;
        let seen = if is_simulated {
            0.0
        } else {
            noise_seen(&table)
        };
        let noise = match rounding(&values) {
            Some(unit) if seen <= unit / 2.0 => unit / 2.0,
            _ => (NOISE_MARGIN * seen).max(least_move(&values)),
        };
        let noise = noise.max(4.0 * f64::EPSILON * size);

        // Finest first, since a coarse estimate that a finer one contradicts has missed a feature.
        let total = |it: &Estimate| it.bound + 5.0 * it.sum.error;
        let mut estimates: Vec<Estimate> = Vec::new();
        for level in (0..levels.len() - 2).rev() {
            let known = estimates.len();
            for depth in (1..table.len()).filter(|depth| level + 1 < table[*depth].len()) {
                let (sum, finer) = (table[depth][level], table[depth][level + 1]);
                let apart = |other: Sum| (sum.value - other.value).abs();
                let kink: f64 = kinks.iter().map(|it| it[depth][level].value.abs()).sum();
                let mut bound = TRUNCATION_MARGIN
                    * apart(finer).max(apart(table[depth - 1][level + 1]))
                    + noise * (sum.gain + finer.gain)
                    + 1.5 * kink
                    + LEAST_ERROR * sum.value.abs();
                for other in &estimates[..known] {
                    if apart(other.sum) > bound + total(other) {
                        bound = apart(other.sum) + total(other);
                    }
                }
                estimates.push(Estimate { sum, bound });
            }
        }
        let usable = estimates.into_iter().filter(|it| total(it).is_finite());
        usable.min_by(|a, b| total(a).total_cmp(&total(b)))
    }
}

/// Richardson's table: row `n` is free of the first `n` of `powers`.
fn extrapolated(sequence: Vec<Sum>, powers: [u32; 4]) -> Vec<Vec<Sum>> {
    let mut table = vec![sequence];
    for power in powers {
        let weight = 1.0 / ((0..power).fold(1.0, |product, _| product * RATIO) - 1.0);
        let combined = |pair: &[Sum]| Sum::of([(-weight, pair[0]), (1.0 + weight, pair[1])]);
        table.push(table[table.len() - 1].windows(2).map(combined).collect());
    }
    table
}

/// The error in the values that would explain why the finest estimates differ.
fn noise_seen(table: &[Vec<Sum>]) -> f64 {
    let row = table
        .iter()
        .rfind(|row| row.len() >= 3)
        .unwrap_or(&table[0]);
    let noise =
        |pair: &[Sum]| (pair[0].value - pair[1].value).abs() / (pair[0].gain + pair[1].gain);
    row.windows(2).map(noise).fold(0.0, f64::max)
}

/// The decimal place to which all the values were rounded, if they show one.
fn rounding(values: &[f64]) -> Option<f64> {
    let largest = values.iter().fold(0.0, |most, it| it.abs().max(most));
    let is_whole = |number: f64| (number - number.round()).abs() <= 0.02;
    if values.iter().all(|it| *it == values[0]) {
        return is_whole(values[0] / ASSUMED_ROUNDING).then_some(ASSUMED_ROUNDING);
    }
    let factors = std::iter::successors(Some(1.0), |factor| Some(factor * 10.0));
    let mut factors = factors
        .take_while(|factor| factor * largest < 1e14)
        .take(20);
    let fits = |factor: &f64| {
        let moves = |it: &f64| (it * factor).round() != (values[0] * factor).round();
        values.iter().all(|it| is_whole(it * factor)) && values.iter().any(moves)
    };
    factors.find(fits).map(f64::recip)
}

/// Values that repeat and yet move are on some grid, which is no coarser than their least move.
fn least_move(values: &[f64]) -> f64 {
    let mut distinct = values.to_vec();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let moves = distinct.windows(2).map(|pair| pair[1] - pair[0]);
    // One-sided and symmetric stencils repeat some values by design.
    let repeats = 3 * distinct.len() < values.len();
    moves.reduce(f64::min).filter(|_| repeats).unwrap_or(0.0)
}
