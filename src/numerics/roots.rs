//! Roots of a function of one variable.

use std::ops::RangeInclusive;

/// Enough for bisection to cross the whole range of a double several times.
const MAX_STEPS: usize = 10_000;

/// A root of `f` between `from` and `to`, to within `tolerance` or a few units in the last place.
///
/// `None` if `f` has the same sign at both ends, or gives NaN. An infinite value of `f` is fine.
/// Brent (1973), Algorithms for Minimization without Derivatives, chapter 4.
pub(crate) fn brent(
    mut f: impl FnMut(f64) -> f64,
    from: f64,
    to: f64,
    tolerance: f64,
) -> Option<f64> {
    let mut point = |x: f64| Some(Point { x, y: f(x) }).filter(|point| !point.y.is_nan());
    let (mut previous, mut best) = (point(from)?, point(to)?);
    if previous.same_side(best) {
        return None;
    }
    // The root lies between `best` and `opposite`.
    let mut opposite = previous;
    let mut steps = [to - from; 2];
    for _ in 0..MAX_STEPS {
        if opposite.y.abs() < best.y.abs() {
            (previous, best, opposite) = (best, opposite, best);
        }
        let resolution = (f64::EPSILON * best.x.abs() + 0.5 * tolerance).max(f64::MIN_POSITIVE);
        let half = 0.5 * opposite.x - 0.5 * best.x;
        if best.y == 0.0 || half.abs() <= resolution {
            return Some(best.x);
        }
        let [last, before_last] = steps;
        let guess = interpolated_step(previous, best, opposite);
        let trusted = before_last.abs() >= resolution
            && previous.y.abs() > best.y.abs()
            && (0.0..1.5).contains(&(guess / half))
            && guess.abs() < 0.5 * before_last.abs();
        steps = if trusted { [guess, last] } else { [half; 2] };
        previous = best;
        best = point(best.x + steps[0].abs().max(resolution).copysign(half))?;
        if best.same_side(opposite) {
            opposite = previous;
            steps = [best.x - previous.x; 2];
        }
    }
    None
}

/// A root by Halley's method, for a smooth `f` that gives its value and first two derivatives.
///
/// `at_start` is `f(start)`, and `scale` the distance over which `f` changes shape. `None` if the
/// steps leave `within` or do not settle quickly; [`brent`] is then the slow but sure way.
pub(crate) fn halley(
    f: impl Fn(f64) -> [f64; 3],
    (start, at_start): (f64, [f64; 3]),
    within: RangeInclusive<f64>,
    scale: f64,
) -> Option<f64> {
    /// A step this small, relative to the scale, leaves an error of about its cube.
    const SETTLED: f64 = 1e-5;
    let (mut x, mut derivatives) = (start, at_start);
    for _ in 0..12 {
        let [value, slope, curvature] = derivatives;
        let newton = -value / slope;
        let bend = 0.5 * newton * curvature / slope;
        x += newton / (1.0 + bend).max(0.25);
        if !within.contains(&x) {
            return None;
        }
        if newton.abs() < SETTLED * scale && bend.abs() < SETTLED {
            return Some(x);
        }
        derivatives = f(x);
    }
    None
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn same_side(self, other: Self) -> bool {
        (self.y > 0.0 && other.y > 0.0) || (self.y < 0.0 && other.y < 0.0)
    }
}

/// The step from `best` by inverse quadratic interpolation, or by the secant if two points coincide.
fn interpolated_step(previous: Point, best: Point, opposite: Point) -> f64 {
    let secant = |other: Point| (other.x - best.x) * (best.y / (best.y - other.y));
    if previous.x == opposite.x {
        return secant(previous);
    }
    let weight = opposite.y / (opposite.y - previous.y);
    weight * secant(previous) + (1.0 - weight) * secant(opposite)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn a_smooth_root_takes_few_steps_from_either_end() {
        for (from, to) in [(0.0, 5.0), (5.0, 0.0)] {
            let mut calls = 0;
            let counted = |x: f64| {
                calls += 1;
                x * x - 2.0
            };
            let root = brent(counted, from, to, 0.0).unwrap();
            assert_relative_eq!(root, SQRT_2, max_relative = 5e-16);
            assert!(calls <= 14, "{calls} calls");
        }
    }

    #[test]
    fn jumps_flat_roots_and_infinite_values_are_still_bracketed() {
        let jump = |x: f64| if x < 0.3 { -1.0 } else { f64::INFINITY };
        assert_relative_eq!(brent(jump, -1e308, 1e308, 0.0).unwrap(), 0.3);
        let flat = |x: f64| libm::pow(x - 1.0, 9.0);
        assert_relative_eq!(brent(flat, -3.0, 2.0, 1e-9).unwrap(), 1.0, epsilon = 1e-9);
        assert_relative_eq!(brent(libm::log, 0.0, 7.0, 0.0).unwrap(), 1.0);
    }

    #[test]
    fn halley_settles_on_a_smooth_root_or_gives_up() {
        let solve = |square: f64, start: f64| {
            let f = |x: f64| [x * x - square, 2.0 * x, 2.0];
            halley(f, (start, f(start)), 0.0..=9.0, 1.0)
        };
        assert_relative_eq!(solve(2.0, 5.0).unwrap(), SQRT_2, max_relative = 5e-16);
        assert_eq!(
            [solve(-2.0, 5.0), solve(100.0, 5.0), solve(2.0, 0.0)],
            [None; 3]
        );
    }

    #[test]
    fn a_root_at_an_end_is_found_and_a_missing_one_is_not() {
        assert_eq!(brent(|x| x, 0.0, 1.0, 0.0), Some(0.0));
        assert_eq!(brent(|x| x, -1.0, 0.0, 0.0), Some(0.0));
        assert_eq!(brent(|x| x, 1.0, 2.0, 0.0), None);
        assert_eq!(brent(f64::sqrt, -1.0, 2.0, 0.0), None);
    }
}
