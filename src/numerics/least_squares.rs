//! Non-linear least squares in a few bounded parameters, by Marquardt's method.

use std::array::from_fn;
use std::iter::zip;

/// The difference in a parameter, whose scale is taken to be 1, that measures a slope.
const NUDGE: f64 = 1e-6;
/// No step is longer, so that the search does not leap past the valley that it starts in.
const STRIDE: f64 = 0.4;
/// Over a step shorter than this, the slopes stay good and the residuals do not bend.
const STRAIGHT: f64 = 1e-5;

/// How a search begins and when it ends.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The first step's damping: far from the minimum, about 1e-3.
    pub(crate) damping: f64,
    /// A step this short ends the search.
    pub(crate) resolution: f64,
    /// So does one that promises less than this share of the sum of squares.
    pub(crate) least_gain: f64,
    pub(crate) iterations: usize,
}

/// Where the search ended.
pub(crate) struct Fit<const N: usize> {
    pub(crate) parameters: [f64; N],
    pub(crate) sum_of_squares: f64,
    /// False if the iterations ran out first.
    pub(crate) converged: bool,
    /// For each parameter, the length of the change in the residuals for a unit change in it, once
    /// the others have offset all that they can. Near zero, the residuals do not identify it.
    pub(crate) leverage: [f64; N],
}

/// Minimises the sum of squared `residuals` from `start`, with each parameter within `[low, high]`.
pub(crate) fn marquardt<const N: usize>(
    residuals: impl Fn(&[f64; N]) -> Vec<f64>,
    start: [f64; N],
    bounds: [[f64; 2]; N],
    effort: Effort,
) -> Fit<N> {
    let mut parameters = start;
    let mut current = residuals(&parameters);
    let mut slopes = jacobian(&residuals, parameters, &current, &bounds);
    let (mut damping, mut reach) = (effort.damping, STRIDE);
    let mut converged = false;
    for _ in 0..effort.iterations {
        let mut step = damped_step(&slopes, &current, damping, &parameters, &bounds);
        while longest(&step) > reach {
            damping *= 2.0;
            step = damped_step(&slopes, &current, damping, &parameters, &bounds);
        }
        let (before, promised) = (square(&current), along(&slopes, &step, &current));
        converged = longest(&step) <= effort.resolution
            || before - square(&promised) <= effort.least_gain * before;
        if converged {
            break;
        }
        let moved = |from: [f64; N], by: &[f64]| {
            let point = from_fn(|i| (from[i] + by[i]).clamp(bounds[i][0], bounds[i][1]));
            (point, residuals(&point))
        };
        let (mut trial, mut reached) = moved(parameters, &step);
        // A straight step leaves a curved valley. A second, from the same slopes, returns to it.
        if longest(&step) > STRAIGHT && square(&reached) > 0.1 * before + 0.9 * square(&promised) {
            let bend: Vec<f64> = zip(&reached, &promised).map(|(a, b)| a - b).collect();
            let back = damped_step(&slopes, &bend, damping, &trial, &bounds);
            if longest(&back) < longest(&step) {
                let (bent, there) = moved(trial, &back);
                if square(&there) < square(&reached) {
                    (trial, reached) = (bent, there);
                }
            }
        }
        if square(&reached) < before {
            (parameters, current) = (trial, reached);
            if longest(&step) > STRAIGHT {
                slopes = jacobian(&residuals, parameters, &current, &bounds);
            }
            (damping, reach) = (f64::max(damping / 5.0, 1e-20), STRIDE);
        } else {
            reach = 0.4 * longest(&step);
        }
    }
    Fit {
        parameters,
        sum_of_squares: square(&current),
        converged,
        leverage: from_fn(|own| {
            let others = (0..N).filter(|&other| other != own);
            let others = others.map(|other| slopes[other].clone()).collect();
            let (_, left) = regress(others, slopes[own].clone());
            square(&left).sqrt()
        }),
    }
}

/// The residuals after `step`, if they were linear.
fn along(slopes: &[Vec<f64>], step: &[f64], residuals: &[f64]) -> Vec<f64> {
    let mut moved = residuals.to_vec();
    for (slopes, step) in zip(slopes, step) {
        zip(&mut moved, slopes).for_each(|(residual, slope)| *residual += step * slope);
    }
    moved
}

/// The greatest size of an entry, or NaN if there is one.
fn longest(step: &[f64]) -> f64 {
    let sizes = step.iter().map(|entry| entry.abs());
    sizes.max_by(f64::total_cmp).unwrap_or(0.0)
}

fn square(vector: &[f64]) -> f64 {
    dot(vector, vector)
}

/// Each parameter's column of slopes, by differences from `current` that stay within the bounds.
fn jacobian<const N: usize>(
    residuals: impl Fn(&[f64; N]) -> Vec<f64>,
    parameters: [f64; N],
    current: &[f64],
    bounds: &[[f64; 2]; N],
) -> [Vec<f64>; N] {
    from_fn(|index| {
        let nudge = NUDGE.copysign(bounds[index][1] - parameters[index] - NUDGE);
        let mut moved = parameters;
        moved[index] += nudge;
        let pairs = zip(residuals(&moved), current);
        pairs.map(|(moved, here)| (moved - here) / nudge).collect()
    })
}

/// The step that minimises |residuals + slopes × step|² + damping × |largest slope|² × |step|².
///
/// A parameter that the gradient presses against its bound stays there.
fn damped_step<const N: usize>(
    slopes: &[Vec<f64>; N],
    residuals: &[f64],
    damping: f64,
    parameters: &[f64; N],
    bounds: &[[f64; 2]; N],
) -> Vec<f64> {
    let largest = slopes.iter().map(|s| square(s)).fold(0.0, f64::max);
    let column = |index: usize| {
        let uphill = dot(&slopes[index], residuals);
        let pressed = parameters[index] == bounds[index][usize::from(uphill < 0.0)];
        let mut column = vec![0.0; residuals.len() + N];
        if !pressed {
            column[..residuals.len()].copy_from_slice(&slopes[index]);
            column[residuals.len() + index] = (damping * largest).sqrt();
        }
        column
    };
    let target = residuals.iter().map(|r| -r).chain([0.0; N]).collect();
    regress((0..N).map(column).collect(), target).0
}

/// The multiples of `columns` that come closest to `target`, and what is left of it.
///
/// Modified Gram-Schmidt, which keeps twice the digits of the normal equations.
fn regress(mut columns: Vec<Vec<f64>>, target: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
    let count = columns.len();
    columns.push(target);
    let mut shares = vec![vec![0.0; count + 1]; count];
    for (index, shares) in shares.iter_mut().enumerate() {
        let (done, later) = columns.split_at_mut(index + 1);
        let axis = &done[index];
        let square = dot(axis, axis);
        if square > 0.0 {
            for (column, share) in zip(later, &mut shares[index + 1..]) {
                *share = dot(axis, column) / square;
                zip(column, axis).for_each(|(entry, axis)| *entry -= *share * axis);
            }
        }
    }
    let mut multiples = vec![0.0; count];
    for index in (0..count).rev() {
        multiples[index] = shares[index][count] - dot(&shares[index], &multiples);
    }
    (multiples, columns.swap_remove(count))
}

/// The sum of products, in order, as far as the shorter goes.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    zip(a, b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    const WIDE: [[f64; 2]; 2] = [[-10.0, 10.0]; 2];

    fn within(iterations: usize) -> Effort {
        Effort {
            damping: 1e-3,
            resolution: 1e-9,
            least_gain: 1e-14,
            iterations,
        }
    }

    fn rosenbrock(&[x, y]: &[f64; 2]) -> Vec<f64> {
        vec![10.0 * (y - x * x), 1.0 - x]
    }

    #[test]
    fn it_follows_a_curved_valley_to_the_bottom() {
        let fit = marquardt(rosenbrock, [-1.2, 1.0], WIDE, within(100));
        assert!(fit.converged);
        assert_abs_diff_eq!(fit.parameters[..], [1.0, 1.0][..], epsilon = 1e-8);
        assert_abs_diff_eq!(fit.leverage[0], 1.0, epsilon = 1e-5);
    }

    #[test]
    fn it_stops_at_a_bound_and_still_fits_the_rest() {
        let fit = marquardt(
            rosenbrock,
            [-1.2, 1.0],
            [[-10.0, 0.5], [-10.0, 10.0]],
            within(100),
        );
        assert!(fit.converged);
        assert_abs_diff_eq!(fit.parameters[..], [0.5, 0.25][..], epsilon = 1e-7);
        assert_abs_diff_eq!(fit.sum_of_squares, 0.25, epsilon = 1e-12);
    }

    #[test]
    fn it_says_when_the_iterations_run_out() {
        assert!(!marquardt(rosenbrock, [-1.2, 1.0], WIDE, within(3)).converged);
    }

    #[test]
    fn parameters_that_act_only_as_a_sum_have_no_leverage() {
        let residuals = |&[a, b]: &[f64; 2]| vec![a + b - 1.0, 2.0 * (a + b) - 3.0];
        let fit = marquardt(residuals, [0.0, 0.0], WIDE, within(100));
        assert_abs_diff_eq!(fit.parameters[0] + fit.parameters[1], 1.4, epsilon = 1e-7);
        assert!(fit.leverage.iter().all(|&leverage| leverage < 1e-8));
    }
}
