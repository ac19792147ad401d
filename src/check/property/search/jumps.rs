//! Finds jumps for `continuous`, by halving the windows in which a curve is roughest.
//!
//! A window is five points along one input. Halving it divides their fourth difference by 16 on a
//! smooth curve and by 2 at a kink, but leaves it as it was at a jump.

use crate::check::execute::Point;
use crate::check::property::claim::ClaimJudge;
use crate::check::property::extent::Extent;
use crate::check::property::runner::PropertyRunner;
use crate::check::property::sample::Sample;
use crate::check::property::tally::{Fate, Tally};
use crate::pricer::Fault;
use crate::spec::expr::Relation;
use crate::spec::{Axis, Test, WINDOW_POINTS};
use crate::value::Value;

/// How many windows are halved in one batch, and how many are finished once the budget is spent.
const AT_ONCE: usize = 16;
const MOST_FINISHED: usize = 4;
const MOST_WINDOWS: usize = 50_000;

/// Halving ends when points lie this share of the input apart, a few hundred times its rounding.
const FINEST: f64 = 1.0 / (1_u64 << 44) as f64;

/// A jump keeps this share of its size over this many last halvings. Even a square root does not.
const STAYS: (f64, usize) = (0.7, 10);

/// The windows that may hold a jump.
#[derive(Default)]
pub(super) struct Windows {
    open: Vec<Window>,
    /// By claim, the largest value seen.
    sizes: Vec<f64>,
}

struct Window {
    claim: usize,
    /// One of its points, which gives the other inputs.
    values: Vec<Value>,
    curve: Vec<(f64, f64)>,
    tolerance: f64,
    is_inside: bool,
    /// Before and after each halving: the fourth difference, and the largest move between points.
    history: Vec<(f64, f64)>,
}

impl Windows {
    pub(super) fn add(&mut self, judges: &[ClaimJudge], points: &[&Point], is_inside: bool) {
        self.sizes.resize(judges.len(), 0.0);
        for (claim, judge) in judges.iter().enumerate() {
            let (Test::Continuous { subject, .. }, Axis::Along { variable, .. }) =
                (&judge.claim.test, judge.axis)
            else {
                continue;
            };
            let Ok(ys) = judge.values(subject, points) else {
                continue;
            };
            let allowed = |&y| judge.everywhere.compare(y, Relation::Near, y).tolerance;
            let xs = points
                .iter()
                .filter_map(|it| it.values[*variable].as_number());
            let mut window = Window {
                claim,
                values: points[0].values.clone(),
                curve: xs.zip(ys.iter().map(|y| y.value)).collect(),
                tolerance: ys.iter().map(allowed).fold(f64::MAX, f64::min),
                is_inside,
                history: Vec::new(),
            };
            self.sizes[claim] = self.sizes[claim].max(window.size());
            if window.measure() && self.open.len() < MOST_WINDOWS {
                self.open.push(window);
            }
        }
    }

    /// Halves the roughest windows for `budget` points, and then finishes the likeliest jumps.
    pub(super) fn bisect<'a>(
        mut self,
        runner: &PropertyRunner<'a>,
        tally: &mut Tally<'a>,
        mut budget: usize,
        faults: &mut Vec<Fault>,
    ) {
        let Axis::Along { variable, .. } = runner.group.axis else {
            return;
        };
        let extent = Extent::of(&runner.property.over[variable]);
        while !self.open.is_empty() && faults.is_empty() {
            let terms = tally.terms;
            let is_known = |window: &Window| {
                let stats = &tally.claim_stats[window.claim];
                stats.breach.is_some() && !(terms.covers_all && terms.bounds_gap)
                    || window.is_inside && stats.breaches > 0 && !terms.bounds_gap
            };
            self.open
                .retain(|it| !is_known(it) && (budget > 0 || it.persistence() > 0.3));
            let promise = |window: &Window| window.promise(self.sizes[window.claim]);
            let mut ranked: Vec<_> = self.open.drain(..).map(|it| (promise(&it), it)).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut ranked = ranked.into_iter().map(|(_, window)| window);
            let count = if budget > 0 { AT_ONCE } else { MOST_FINISHED };
            let taken: Vec<Window> = ranked.by_ref().take(count).collect();
            self.open.extend(ranked.filter(|_| budget > 0));

            let (finished, wide): (Vec<_>, Vec<_>) =
                taken.into_iter().partition(|it| it.is_finest(&extent));
            let jumps = finished.iter().filter_map(|it| it.jump(variable));
            let middles = wide.iter().map(|it| it.middles(variable));
            let samples: Vec<Sample> = middles.chain(jumps).collect();
            budget = budget.saturating_sub(samples.iter().map(|it| it.points.len()).sum());
            let mut wide = wide.into_iter();
            runner.price_each(&samples, faults, &mut |sample, points| {
                let fate = tally.add(sample, points);
                if let (Some(mut window), Fate::Judged { inside, .. }) = (wide.next(), fate) {
                    window.is_inside = inside;
                    if window.halve(&tally.judges[window.claim], points) {
                        self.open.push(window);
                    }
                }
            });
        }
    }
}

impl Window {
    fn size(&self) -> f64 {
        self.curve.iter().fold(0.0, |most, it| it.1.abs().max(most))
    }

    /// Records this width's measures. Returns whether a jump beyond the tolerance could lie here.
    fn measure(&mut self) -> bool {
        let roughness = fourth_difference(&self.curve);
        let moves = self.curve.windows(2).map(|it| (it[1].1 - it[0].1).abs());
        self.history.push((roughness, moves.fold(0.0, f64::max)));
        roughness > self.tolerance
    }

    /// The share of its fourth difference that the last three halvings have left.
    fn persistence(&self) -> f64 {
        let mut recent = self.history.iter().rev().take(4).map(|it| it.0);
        let now = recent.next().unwrap_or(0.0);
        now / recent.fold(now, f64::max)
    }

    /// Larger for a window that is rough for its values, for its curvature, and at every width.
    fn promise(&self, largest_value: f64) -> f64 {
        let roughness = self.history[self.history.len() - 1].0;
        let bend = |it: &[(f64, f64)]| (it[0].1 - 2.0 * it[1].1 + it[2].1).abs();
        let bends: f64 = self.curve.windows(3).map(bend).sum();
        let persistence = self.persistence();
        roughness / (self.size() + largest_value / 100.0)
            * (roughness / bends).min(1.0)
            * persistence
            * persistence
    }

    fn is_finest(&self, extent: &Extent) -> bool {
        let width = if extent.scale.is_log() {
            0.0
        } else {
            extent.to - extent.from
        };
        let is_close = |it: &[(f64, f64)]| it[1].0 - it[0].0 <= FINEST * it[0].0.abs().max(width);
        self.curve.windows(2).any(is_close)
    }

    fn sample(&self, variable: usize, xs: impl Iterator<Item = f64>) -> Sample {
        let point = |x: f64| {
            let mut values = self.values.clone();
            values[variable] = x.into();
            values
        };
        Sample::searched(xs.map(point).collect(), None)
    }

    fn middles(&self, variable: usize) -> Sample {
        let middles = self.curve.windows(2).map(|it| it[0].0.midpoint(it[1].0));
        self.sample(variable, middles)
    }

    /// The two points on either side of a move that has stayed.
    fn jump(&self, variable: usize) -> Option<Sample> {
        let moves = |back: usize| self.history[self.history.len().saturating_sub(back + 1)].1;
        let size = |pair: &[(f64, f64)]| (pair[1].1 - pair[0].1).abs();
        let pair = self
            .curve
            .windows(2)
            .max_by(|a, b| size(a).total_cmp(&size(b)))?;
        (moves(0) >= STAYS.0 * moves(STAYS.1))
            .then(|| self.sample(variable, pair.iter().map(|it| it.0)))
    }

    /// Takes in the middles and keeps the roughest five points. Returns what `measure` does.
    fn halve(&mut self, judge: &ClaimJudge, middles: &[&Point]) -> bool {
        let subject = judge.claim.test.expressions().next();
        let Some(Ok(ys)) = subject.map(|subject| judge.values(subject, middles)) else {
            return false;
        };
        let xs = judge.positions(middles).into_iter();
        self.curve.extend(xs.zip(ys.iter().map(|y| y.value)));
        self.curve.sort_by(|a, b| a.0.total_cmp(&b.0));
        let rougher = |a: &&[_], b: &&[_]| fourth_difference(a).total_cmp(&fourth_difference(b));
        let roughest = self.curve.windows(WINDOW_POINTS).max_by(rougher);
        self.curve = roughest.unwrap_or_default().to_vec();
        self.measure()
    }
}

/// In size. It is taken as a divided difference, since the points need not be evenly spaced.
fn fourth_difference(curve: &[(f64, f64)]) -> f64 {
    let gap = (curve[curve.len() - 1].0 - curve[0].0) / 4.0;
    let weight = |x: f64| {
        let others = curve.iter().filter(|other| other.0 != x);
        24.0 / others.map(|other| (x - other.0) / gap).product::<f64>()
    };
    let terms = curve.iter().map(|&(x, y)| weight(x) * (y - curve[0].1));
    terms.sum::<f64>().abs()
}
