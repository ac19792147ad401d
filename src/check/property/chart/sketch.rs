//! A chart in the making, and what all kinds of chart ask of their samples.

use crate::check::execute::Point;
use crate::run::{Chart, Series};
use crate::spec::{Expr, Program, Property};
use crate::value::Dimension;
use crate::value::text::rounded;

pub(super) type Stroke = Vec<(f64, f64)>;

/// One sample, and whether the claim that is drawn fails there.
pub(super) struct Mark<'a> {
    pub(super) points: &'a [Point<'a>],
    pub(super) failing: bool,
}

impl Mark<'_> {
    /// The first point's value of a variable, if that is a number or a date.
    pub(super) fn at(&self, variable: usize) -> Option<f64> {
        self.points[0].values[variable].position()
    }
}

pub(super) fn number(point: &Point, expr: &Expr) -> Option<f64> {
    Some(point.read(expr, false).ok()?.number().ok()?.value)
}

pub(super) struct Sketch<'a> {
    property: &'a Property,
    pub(super) marks: &'a [Mark<'a>],
    pub(super) chart: Chart,
}

impl<'a> Sketch<'a> {
    pub(super) fn new(property: &'a Property, marks: &'a [Mark<'a>]) -> Self {
        let chart = Chart::default();
        Self {
            property,
            marks,
            chart,
        }
    }

    pub(super) fn program(&self) -> &'a Program {
        &self.property.section.program
    }

    /// The variables whose values differ between samples.
    pub(super) fn varying(&self) -> Vec<usize> {
        let differs = |variable: &usize| {
            let mut values = self
                .marks
                .iter()
                .map(|mark| &mark.points[0].values[*variable]);
            values
                .next()
                .is_some_and(|first| values.any(|value| value != first))
        };
        (0..self.property.over.len()).filter(differs).collect()
    }

    /// The numeric variables that differ, those first that `measure` follows most closely. Where the
    /// claim fails, it is failure that they should explain.
    pub(super) fn telling(&self, measure: impl Fn(&Mark) -> Option<f64>) -> Vec<usize> {
        let mixed = self
            .marks
            .iter()
            .any(|mark| mark.failing != self.marks[0].failing);
        let measure = |mark: &Mark| {
            if mixed {
                Some(f64::from(mark.failing))
            } else {
                measure(mark)
            }
        };
        let measures: Vec<Option<f64>> = self.marks.iter().map(measure).collect();
        let strength = |variable| {
            let pairs = self.marks.iter().zip(&measures);
            concordance(
                &pairs
                    .filter_map(|(mark, y)| mark.at(variable).zip(*y))
                    .collect::<Stroke>(),
            )
        };
        let mut variables = self.varying();
        variables.retain(|variable| self.marks.iter().all(|mark| mark.at(*variable).is_some()));
        variables.sort_by_cached_key(|variable| std::cmp::Reverse(strength(*variable)));
        variables
    }

    /// A variable's name, and whether it is drawn on a log scale.
    pub(super) fn axis(&self, variable: usize) -> (String, bool) {
        let dimension = self.property.over.get(variable);
        let log = matches!(dimension, Some(Dimension::Range { scale, .. }) if scale.is_log());
        (self.program().variables[variable].clone(), log)
    }

    pub(super) fn across(&mut self, variable: usize) {
        (self.chart.x, self.chart.log_x) = self.axis(variable);
        self.chart.dates_x = self.holds_dates(variable);
    }

    pub(super) fn holds_dates(&self, variable: usize) -> bool {
        let first = self.marks.first();
        first.is_some_and(|mark| mark.points[0].values[variable].as_day().is_some())
    }

    pub(super) fn draw(&mut self, name: &str, stroke: Stroke) {
        self.add(name, (false, false), stroke);
    }

    /// Draws under `name`, or among the failures if the sample is one.
    pub(super) fn draw_for(&mut self, mark: &Mark, name: &str, stroke: Stroke) {
        match mark.failing {
            true => self.add("claim fails", (true, false), stroke),
            false => self.draw(name, stroke),
        }
    }

    pub(super) fn guide(&mut self, name: &str, stroke: Stroke) {
        self.add(name, (false, true), stroke);
    }

    /// A level guide across all that has been drawn.
    pub(super) fn level(&mut self, name: &str, y: f64) {
        let strokes = self.chart.series.iter().flat_map(|series| &series.strokes);
        let xs = strokes.flatten().map(|point| point.0);
        if let Some((from, to)) = xs.clone().reduce(f64::min).zip(xs.reduce(f64::max)) {
            self.guide(name, vec![(from, y), (to, y)]);
        }
    }

    fn add(&mut self, name: &str, (failing, guide): (bool, bool), mut stroke: Stroke) {
        let short = |number: f64| rounded(number, 8);
        stroke
            .iter_mut()
            .for_each(|point| *point = (short(point.0), short(point.1)));
        stroke.retain(|(x, y)| x.is_finite() && y.is_finite());
        if stroke.is_empty() {
            return;
        }
        let all = &mut self.chart.series;
        match all
            .iter_mut()
            .find(|series| (&*series.name, series.failing, series.guide) == (name, failing, guide))
        {
            Some(series) => series.strokes.push(stroke),
            None => all.push(Series {
                name: name.to_owned(),
                failing,
                guide,
                strokes: vec![stroke],
            }),
        }
    }

    /// Nothing if it would show fewer than two points.
    pub(super) fn finish(mut self, y: &str, caption: &str) -> Option<Chart> {
        self.chart.series.sort_by_key(|series| series.failing);
        let samples = self.chart.series.iter().filter(|series| !series.guide);
        let shown = samples.flat_map(|series| &series.strokes).flatten().count();
        (shown > 1).then(|| Chart {
            y: y.to_owned(),
            caption: caption.to_owned(),
            ..self.chart
        })
    }
}

/// Points in the order of x, one for each x.
pub(super) fn curve(points: impl IntoIterator<Item = (f64, f64)>) -> Stroke {
    let mut stroke: Stroke = points.into_iter().collect();
    stroke.sort_by(|a, b| a.0.total_cmp(&b.0));
    stroke.dedup_by_key(|point| point.0);
    stroke
}

/// The numerator of Kendall's tau, without its sign.
fn concordance(points: &[(f64, f64)]) -> u64 {
    let sign = |a: f64, b: f64| i64::from(a > b) - i64::from(a < b);
    let with_earlier = |(index, a): (usize, &(f64, f64))| -> i64 {
        points[..index]
            .iter()
            .map(|b| sign(a.0, b.0) * sign(a.1, b.1))
            .sum()
    };
    points
        .iter()
        .enumerate()
        .map(with_earlier)
        .sum::<i64>()
        .unsigned_abs()
}
