//! Draws a property's first claim from samples that were priced anyway.

use super::execute::Point;
use crate::run::{Chart, Series};
use crate::spec::expr::{Node, Op};
use crate::spec::{Axis, Expr, Group, Property, Test};
use crate::value::text::significant;

/// How many holding samples, and how many failing ones, a chart shows.
const MOST_SAMPLES: usize = 40;
const MOST_SWEEPS: usize = 4;

type Stroke = Vec<(f64, f64)>;

pub(super) struct Plotter<'a> {
    property: &'a Property,
    chart: Chart,
    /// How many holding and failing samples are in.
    counts: [usize; 2],
}

impl<'a> Plotter<'a> {
    pub(super) fn new(property: &'a Property) -> Self {
        let (chart, counts) = (Chart::default(), [0; 2]);
        Self {
            property,
            chart,
            counts,
        }
    }

    pub(super) fn add(&mut self, group: &Group, points: &[&Point], failing: bool) {
        let program = &self.property.section.program;
        let most = if program.curves.is_empty() {
            MOST_SAMPLES
        } else {
            MOST_SWEEPS
        };
        let count = self.counts[usize::from(failing)];
        if count == most || !std::ptr::eq(group, &self.property.groups[0]) {
            return;
        }
        self.counts[usize::from(failing)] += 1;
        match (&group.claims[0].test, &group.axis) {
            (Test::Shape { name, subject, .. }, Axis::Along { variable, .. }) => {
                self.label(
                    &program.variables[*variable],
                    name,
                    "Each line joins the points of one sample.",
                );
                self.draw(name, failing, along(points, *variable, subject));
            }
            (Test::Converges { subject, .. }, _) => {
                let variable = program.variables.len() - 1;
                self.label(
                    &program.variables[variable],
                    "value",
                    "Each line is one sample as it is refined.",
                );
                self.draw("value", failing, along(points, variable, subject));
            }
            _ if !program.curves.is_empty() => {
                for curve in &program.curves {
                    self.label(
                        &curve.along,
                        &program.curves[0].name,
                        "Each line is the sweep at one sample.",
                    );
                    let read = |(x, expr): &(f64, Expr)| Some((*x, number(points[0], expr)?));
                    self.draw(
                        &curve.name,
                        failing,
                        curve.points.iter().filter_map(read).collect(),
                    );
                }
            }
            (test, _) => self.sides(test, points[0], failing),
        }
    }

    pub(super) fn finish(self) -> Option<Chart> {
        (!self.chart.series.is_empty()).then_some(self.chart)
    }

    /// The two sides of the claim's first comparison, against each other.
    fn sides(&mut self, test: &Test, point: &Point, failing: bool) {
        let mut first = None;
        for expr in test.expressions() {
            expr.visit(&mut |node| {
                if let Node::Apply(Op::Compare(_), sides) = node {
                    first.get_or_insert(sides);
                }
            });
        }
        let pair = first.and_then(|sides| number(point, &sides[1]).zip(number(point, &sides[0])));
        self.label(
            "right side",
            "left side",
            "Each dot is one sample of the first comparison.",
        );
        self.draw("samples", failing, pair.into_iter().collect());
    }

    fn label(&mut self, x: &str, y: &str, caption: &str) {
        let chart = &mut self.chart;
        (chart.x, chart.y, chart.caption) = (x.to_owned(), y.to_owned(), caption.to_owned());
    }

    fn draw(&mut self, name: &str, failing: bool, stroke: Stroke) {
        if stroke.is_empty() {
            return;
        }
        let short = |number: f64| significant(number, 8).parse().unwrap_or(number);
        let stroke = stroke
            .into_iter()
            .map(|(x, y)| (short(x), short(y)))
            .collect();
        let all = &mut self.chart.series;
        match all
            .iter_mut()
            .find(|series| series.name == name && series.failing == failing)
        {
            Some(series) => series.strokes.push(stroke),
            None => all.push(Series {
                name: name.to_owned(),
                failing,
                strokes: vec![stroke],
            }),
        }
    }
}

fn number(point: &Point, expr: &Expr) -> Option<f64> {
    Some(point.read(expr, false).ok()?.number().ok()?.value)
}

fn along(points: &[&Point], variable: usize, subject: &Expr) -> Stroke {
    let read = |point: &&Point| {
        point.values[variable]
            .as_number()
            .zip(number(point, subject))
    };
    points.iter().filter_map(read).collect()
}
