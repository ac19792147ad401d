//! Definite integrals: a fixed Gauss–Legendre rule, and an adaptive one built on it.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The most panels that [`adaptive`] may use, which bounds its work.
const MAX_PANELS: usize = 2_000;

/// A Gauss–Legendre rule. With n points it is exact for polynomials of degree below 2n.
///
/// Building one costs O(n²), so keep it in a `LazyLock`.
pub(crate) struct GaussLegendre {
    /// Each node in (−1, 1), ascending, with its weight.
    points: Vec<(f64, f64)>,
}

impl GaussLegendre {
    pub(crate) fn new(order: usize) -> Self {
        let point = |index: usize| {
            // Newton's method converges quadratically from this guess at the root.
            let mut node = -libm::cos(PI * (index as f64 + 0.75) / (order as f64 + 0.5));
            for _ in 0..5 {
                let (value, slope) = legendre(order, node);
                node -= value / slope;
            }
            let (_, slope) = legendre(order, node);
            (node, 2.0 / ((1.0 - node) * (1.0 + node) * slope * slope))
        };
        let points = (0..order).map(point).collect();
        Self { points }
    }

    /// Each node in [from, to] with its weight.
    pub(crate) fn points(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let place = move |&(node, weight): &(f64, f64)| (middle + half * node, half * weight);
        self.points.iter().map(place)
    }

    pub(crate) fn integrate(&self, from: f64, to: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
        self.points(from, to).map(|(x, weight)| weight * f(x)).sum()
    }
}

/// The Legendre polynomial of the given order at x, and its derivative.
fn legendre(order: usize, x: f64) -> (f64, f64) {
    let (mut previous, mut current) = (0.0, 1.0);
    for n in (0..order).map(|n| n as f64) {
        let next = ((2.0 * n + 1.0) * x * current - n * previous) / (n + 1.0);
        (previous, current) = (current, next);
    }
    let slope = order as f64 * (previous - x * current) / ((1.0 - x) * (1.0 + x));
    (current, slope)
}

/// The integral of `f` from the first of `breaks` to the last, to within `abs` or `rel` times its
/// size, whichever is wider. `None` if that accuracy is out of reach or `f` is not finite.
///
/// Put a break at each kink, and on both sides of a narrow peak: no rule sees between its nodes.
/// `f` is never called at a break.
pub(crate) fn adaptive(
    breaks: &[f64],
    abs: f64,
    rel: f64,
    mut f: impl FnMut(f64) -> f64,
) -> Option<f64> {
    static RULE: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(10));
    let mut rule = |from, to| RULE.integrate(from, to, &mut f);
    let mut panels = Vec::new();
    for pair in breaks.windows(2).filter(|pair| pair[0] != pair[1]) {
        let whole = rule(pair[0], pair[1]);
        panels.push(Panel::new(pair[0], pair[1], whole, &mut rule));
    }
    loop {
        let value: f64 = panels.iter().flat_map(|panel| panel.halves).sum();
        let error: f64 = panels.iter().map(|panel| panel.error).sum();
        if !error.is_finite() || panels.len() > MAX_PANELS {
            return None;
        }
        if error <= abs.max(rel * value.abs()) {
            return Some(value);
        }
        let worst = panels
            .iter_mut()
            .max_by(|a, b| a.error.total_cmp(&b.error))?;
        let (from, to, [left, right]) = (worst.from, worst.to, worst.halves);
        let middle = 0.5 * (from + to);
        *worst = Panel::new(from, middle, left, &mut rule);
        panels.push(Panel::new(middle, to, right, &mut rule));
    }
}

/// An interval whose error is estimated by comparing the rule on the whole and on its halves.
struct Panel {
    from: f64,
    to: f64,
    halves: [f64; 2],
    error: f64,
}

impl Panel {
    fn new(from: f64, to: f64, whole: f64, rule: &mut impl FnMut(f64, f64) -> f64) -> Self {
        let middle = 0.5 * (from + to);
        let halves = [rule(from, middle), rule(middle, to)];
        let error = (halves[0] + halves[1] - whole).abs();
        Self {
            from,
            to,
            halves,
            error,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_is_exact_up_to_its_degree() {
        for order in [1, 2, 5, 10, 33, 128] {
            let degree = 2.0 * order as f64 - 1.0;
            let area = GaussLegendre::new(order).integrate(0.0, 1.0, |x| libm::pow(x, degree));
            assert!((area * (degree + 1.0) - 1.0).abs() < 1e-13, "order {order}");
        }
    }

    #[test]
    fn the_adaptive_rule_resolves_peaks_kinks_and_end_singularities() {
        type Integrand = fn(f64) -> f64;
        let cases: [(Integrand, f64); 3] = [
            (|x| 1e-3 / (1e-6 + x * x), libm::atan(1e3)),
            (|x| (x - 0.3).abs(), 0.29),
            (libm::log, -1.0),
        ];
        for (f, exact) in cases {
            let area = adaptive(&[0.0, 1.0], 0.0, 1e-13, f).unwrap();
            assert!((area - exact).abs() < 1e-12, "{area} is not {exact}");
        }
    }

    #[test]
    fn the_adaptive_rule_gives_up_rather_than_guess() {
        assert_eq!(adaptive(&[0.0, 1.0], 1e-9, 0.0, |x| 1.0 / x), None);
        assert_eq!(adaptive(&[0.0, 1.0], 1e-9, 0.0, |_| f64::NAN), None);
    }
}
