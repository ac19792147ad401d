//! The law of Y, the scaled integral of the common factor, and averages over it.
//!
//! The density of ln Y is smooth and falls fast at both ends, so the trapezoid rule converges
//! exponentially: Trefethen and Weideman (2014), The exponentially convergent trapezoidal rule.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::curve::Curve;
use crate::models::usage::factor::Spread;
use crate::models::usage::inputs::Outlook;
use crate::models::usage::schedule::Schedule;
use crate::numerics::convolution::{BLOCK, weighted_sum};
use crate::numerics::{complex, simd_complex};

/// Y is cut off where each tail has probability e^(−30) < 1e-13.
const RARITY: f64 = 30.0;
/// A Y that causes this few withdrawals in the whole book counts as 0.
const NEGLIGIBLE: f64 = 1e-14;
/// Below this ratio of standard deviation to mean, Y counts as constant.
const CONSTANT_BELOW: f64 = 1e-7;
/// Below this ratio the transform grows too much along the ray, and a Fourier series is short.
const NARROW_BELOW: f64 = 0.3;
/// The ray for the integral at one scale.
const RAY: Ray = Ray {
    angle: 0.625 * PI,
    step: 0.075,
    shift: 0.0,
};
/// With several scales, part of Y may be all but certain while the rest is widely spread. Then Y is
/// measured from its floor, and a steeper ray keeps the transform of what is left of that part small.
const STEEP_RAY: Ray = Ray {
    angle: 0.5625 * PI,
    step: 0.03,
    shift: 0.0,
};
/// Y is not told apart from its floor within this share of it.
const FLOOR_RESOLUTION: f64 = 1e-9;
/// The most nodes that are handed over at once.
const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) y: f64,
    pub(super) weight: f64,
}

/// Where the transform of Y − `shift` is inverted.
#[derive(Clone, Copy)]
struct Ray {
    angle: f64,
    /// In ln|u| and in ln(Y − shift). The error is about exp(−2π(angle − π/2)/step) < 1e-14.
    step: f64,
    shift: f64,
}

pub(super) struct Common {
    /// The density of ln(Y − shift); it has no points if Y is constant.
    density: Curve<1>,
    /// Where the probability that the density leaves out lies.
    anchor: f64,
    /// An average is done once halving the step moves it by this. Its error is about the square.
    tolerance: f64,
}

impl Common {
    /// `exposure` is the number of withdrawals that one unit of Y causes in the whole book.
    pub(super) fn new(outlook: &Outlook, schedule: &Schedule, exposure: f64) -> Self {
        let factor = &outlook.common;
        let spread = factor.scaled_integral(schedule);
        let (least, high) = (NEGLIGIBLE / exposure, spread.ceiling(RARITY));
        let variation = spread.variance.sqrt() / spread.mean;
        let transform = |u| factor.scaled_log_transform(u, schedule);
        let transforms = |points: &[Complex64]| factor.scaled_log_transforms(points, schedule);
        let mut anchor = spread.mean;
        let density = if spread.mean <= least || variation < CONSTANT_BELOW {
            Curve {
                shift: 0.0,
                start: 0.0,
                step: 1.0,
                values: Vec::new(),
            }
        } else if schedule.stretches().len() > 1 {
            let shift = highest_floor(spread.mean, least, transform);
            let (ray, low) = (
                Ray { shift, ..STEEP_RAY },
                least.max(FLOOR_RESOLUTION * shift),
            );
            anchor = shift;
            density_by_ray(ray, low, high - shift, spread.mean - shift, transforms)
        } else {
            let low = chernoff_floor(&spread, least, transform);
            if variation < NARROW_BELOW {
                density_by_series(low, high, 0.2 * variation, transform)
            } else {
                anchor = if low < least { 0.0 } else { anchor };
                density_by_ray(RAY, low.max(least), high, spread.mean, transforms)
            }
        };
        let tail = outlook.confidence.min(1.0 - outlook.confidence);
        let tolerance = (3e-3 * tail).clamp(1e-7, 3e-5);
        Self {
            density,
            anchor,
            tolerance,
        }
    }

    /// A quadrature rule with each step cut into `parts`. Its last node is the anchor.
    pub(super) fn nodes(&self, parts: usize) -> Vec<Node> {
        self.anchored(self.grid(0.0, 1.0 / parts as f64).collect())
    }

    fn anchored(&self, mut nodes: Vec<Node>) -> Vec<Node> {
        let weight = 1.0 - nodes.iter().map(|node| node.weight).sum::<f64>();
        nodes.push(Node {
            y: self.anchor,
            weight,
        });
        nodes
    }

    /// The function that has these values at `nodes(parts)`.
    pub(super) fn curve<const N: usize>(
        &self,
        parts: usize,
        mut values: Vec<[f64; N]>,
    ) -> Curve<N> {
        values.truncate(values.len().max(2) - 1);
        Curve {
            shift: self.density.shift,
            start: self.density.start,
            step: self.density.step / parts as f64,
            values,
        }
    }

    /// E f(Y) for a vector f of length `len`, or `None` if that takes over `most_nodes` nodes.
    ///
    /// `add` adds weight × f at a few nodes to its slice. An error of ε in the entry at an index
    /// must move no probability by more than ε × `importance(index)`.
    pub(super) fn average(
        &self,
        len: usize,
        most_nodes: f64,
        importance: impl Fn(usize) -> f64,
        mut add: impl FnMut(&[Node], &mut [f64]),
    ) -> Option<Vec<f64>> {
        let mut nodes = 0.0;
        let mut trapezoid = |first: f64, stride: f64| {
            let mut rule: Vec<Node> = self.grid(first, stride).collect();
            rule.retain(|node| node.weight.abs() > 1e-15);
            let rule = self.anchored(rule);
            nodes += rule.len() as f64;
            if nodes > most_nodes {
                return None;
            }
            let mut sums = vec![0.0; len];
            rule.chunks(BATCH).for_each(|batch| add(batch, &mut sums));
            Some(sums)
        };
        let mut stride = 2.0;
        let mut average = trapezoid(0.0, stride)?;
        loop {
            let midpoints = trapezoid(0.5 * stride, stride)?;
            let mut change = 0.0;
            for (index, (sum, midpoint)) in average.iter_mut().zip(midpoints).enumerate() {
                change += 0.5 * (midpoint - *sum).abs() * importance(index);
                *sum = 0.5 * (*sum + midpoint);
            }
            if change < self.tolerance {
                return Some(average);
            }
            stride *= 0.5;
        }
    }

    /// Evenly spaced nodes; `first` and `stride` are in steps of the density.
    fn grid(&self, first: f64, stride: f64) -> impl Iterator<Item = Node> {
        let Curve {
            shift,
            start,
            step,
            ref values,
        } = self.density;
        let indices = (0..).map(move |count| first + f64::from(count) * stride);
        indices
            .take_while(|&index| index + 1.0 <= values.len() as f64)
            .map(move |index| Node {
                y: shift + libm::exp(start + index * step),
                weight: self.density.at_index(index)[0] * stride * step,
            })
    }
}

/// A level that Y rarely undercuts, from P(Y < y) ≤ e^(uy)·E e^(−uY); or one below `least`.
fn chernoff_floor(
    spread: &Spread,
    least: f64,
    log_transform: impl Fn(Complex64) -> Complex64,
) -> f64 {
    let mut floor = spread.floor(RARITY);
    let mut u = RARITY / spread.mean;
    // No bound from a larger u can exceed `most`.
    loop {
        let most = -log_transform(u.into()).re / u;
        floor = floor.max(most - RARITY / u);
        if most < 1.5 * floor || (floor == 0.0 && most < least && u * spread.variance > spread.mean)
        {
            return floor;
        }
        u *= 2.0;
    }
}

/// The highest of the levels that [`chernoff_floor`] tries, unless Y is as good as constant beyond it.
fn highest_floor(mean: f64, least: f64, log_transform: impl Fn(Complex64) -> Complex64) -> f64 {
    let (mut floor, mut u) = (0.0f64, RARITY / mean);
    // The bound rises with u and then falls, and no later one is more than RARITY/u above it.
    while RARITY / u > least.max(FLOOR_RESOLUTION * floor) {
        let bound = -(log_transform(u.into()).re + RARITY) / u;
        if bound < floor && floor > 0.0 {
            break;
        }
        (floor, u) = (floor.max(bound), 1.5 * u);
    }
    floor
}

/// The density of ln Y from the Fourier series of the density of Y between `low` and `high`.
fn density_by_series(
    low: f64,
    high: f64,
    step: f64,
    log_transform: impl Fn(Complex64) -> Complex64,
) -> Curve<1> {
    let base = TAU / (high - low);
    let frequencies = (1..).map(|k| Complex64::new(0.0, base * f64::from(k)));
    let logs = frequencies.map(|u| log_transform(u) + u * low);
    let coefficients: Vec<Complex64> = logs
        .take_while(|log| log.re > -RARITY - 5.0)
        .map(complex::exp)
        .collect();
    let start = libm::log(low);
    let density = |index: usize| {
        let y = libm::exp(start + index as f64 * step);
        let turn = complex::cis(base * (y - low));
        let waves = coefficients
            .iter()
            .rfold(Complex64::ZERO, |rest, c| (rest + c) * turn);
        [y * (1.0 + 2.0 * waves.re) / (high - low)]
    };
    let last = (libm::log(high / low) / step) as usize;
    Curve {
        shift: 0.0,
        start,
        step,
        values: (0..=last).map(density).collect(),
    }
}

/// The density of ln Y by Bromwich's integral, turned onto a ray into the left half plane. Here Y,
/// its bounds and its `mean` are measured from the ray's shift.
///
/// It is Im ∫ (L(u) − 1)·uy·e^(uy) d ln|u| / π. With the same step in ln|u| as in ln y, every y
/// shares the values of the transform L and of the kernel uy·e^(uy).
fn density_by_ray(
    Ray { angle, step, shift }: Ray,
    low: f64,
    high: f64,
    mean: f64,
    log_transforms: impl Fn(&[Complex64]) -> Vec<Complex64>,
) -> Curve<1> {
    let direction = complex::cis(angle);
    let steps = |from: f64, to: f64| (libm::log(to / from) / step).ceil() as usize + 1;
    let growth = libm::exp(step);
    // Below `nearest` the integrand, of size |uy|·min(|u|·mean, 2), adds less than 1e-14.
    let nearest = (1e-7 / (mean * high).sqrt()).max(1e-14 / high);
    let reach = steps(nearest * low, (RARITY + 8.0) / -direction.re);
    let ray = |from: f64| -> Vec<Complex64> {
        let points = std::iter::successors(Some(direction * from), |u| Some(u * growth));
        points.take(reach).collect()
    };
    let (mut kernel, arguments) = (ray(nearest * low), ray(nearest));
    let mut transform = log_transforms(&arguments);
    std::iter::zip(&mut transform, arguments).for_each(|(log, u)| *log += u * shift);
    simd_complex::map(
        &mut kernel,
        #[inline(always)]
        |x| x * simd_complex::exp(x),
    );
    simd_complex::exp_m1_all(&mut transform);
    let points = steps(low, high);
    kernel.resize(reach + points + BLOCK, Complex64::ZERO);
    let [(kernel_re, kernel_im), (re, im)]: [(Vec<f64>, Vec<f64>); 2] =
        [kernel, transform].map(|values| values.iter().map(|z| (z.re, z.im)).unzip());
    let block = |first: usize| {
        let terms = reach.saturating_sub(first);
        let [one, other] = [(&re, &kernel_im), (&im, &kernel_re)]
            .map(|(part, kernel)| weighted_sum(&part[..terms], kernel[first..].array_windows()));
        std::iter::zip(one, other).map(|(one, other)| [(one + other) * (step / PI)])
    };
    Curve {
        shift,
        start: libm::log(low),
        step,
        values: (0..points)
            .step_by(BLOCK)
            .flat_map(block)
            .take(points)
            .collect(),
    }
}
