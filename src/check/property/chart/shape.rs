//! Charts of monotone, convex and converging claims.

use super::sketch::{Mark, Sketch, Stroke, curve, number};
use crate::check::execute::Point;
use crate::run::Chart;
use crate::spec::{Expr, Shape};
use crate::value::text::significant;

/// The most refinements that one chart shows, of those that hold and of those that fail.
const MOST_REFINEMENTS: usize = 12;

pub(super) fn along(
    mut sketch: Sketch,
    variable: usize,
    (name, subject): (&str, &Expr),
    shape: Shape,
) -> Option<Chart> {
    sketch.across(variable);
    let marks = sketch.marks;
    let stroke = |mark: &Mark| -> Stroke {
        let read = |point: &Point| {
            point.values[variable]
                .position()
                .zip(number(point, subject))
        };
        mark.points.iter().filter_map(read).collect()
    };
    if sketch.varying().iter().all(|other| *other == variable) {
        sketch.draw("", curve(marks.iter().flat_map(stroke)));
        for mark in marks.iter().filter(|mark| mark.failing) {
            // The middle of three points is the one out of line.
            let points = stroke(mark);
            sketch.draw_for(mark, "", points.get(1).copied().into_iter().collect());
        }
        return sketch.finish(name, "The line joins sampled points.");
    }
    for mark in marks {
        let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
        let dot = match stroke(mark)[..] {
            [a, b] if mark.points.len() == 2 => (a.0.midpoint(b.0), slope(a, b)),
            [a, b, c] => (b.0, 2.0 * (slope(b, c) - slope(a, b)) / (c.0 - a.0)),
            _ => continue,
        };
        sketch.draw_for(mark, "", vec![dot]);
    }
    sketch.level("", 0.0);
    let (measure, sample, wrong) = match shape {
        Shape::Increasing => ("slope", "pair", "below"),
        Shape::Decreasing => ("slope", "pair", "above"),
        Shape::Convex => ("curvature", "triple", "below"),
        Shape::Concave => ("curvature", "triple", "above"),
    };
    let caption = format!(
        "A dot is a sampled {sample}. None may lie {wrong} zero by more than the tolerance."
    );
    sketch.finish(&format!("{measure} of {name}"), &caption)
}

pub(super) fn convergence(
    mut sketch: Sketch,
    steps: &[f64],
    (subject, limit): (&Expr, Option<&Expr>),
    least_order: f64,
) -> Option<Chart> {
    sketch.across(sketch.program().variables.len() - 1);
    (sketch.chart.log_x, sketch.chart.log_y) = (true, true);
    let mut largest: f64 = 0.0;
    let marks = sketch.marks.iter();
    let holding = marks
        .clone()
        .filter(|mark| !mark.failing)
        .take(MOST_REFINEMENTS);
    for mark in holding.chain(marks.filter(|mark| mark.failing).take(MOST_REFINEMENTS)) {
        let error = |(index, step): (usize, &f64)| {
            let reference = match limit {
                Some(limit) => number(&mark.points[index], limit),
                None => number(mark.points.get(index + 1)?, subject),
            };
            let error = (number(&mark.points[index], subject)? - reference?).abs();
            (error > 0.0).then_some((*step, error))
        };
        let stroke: Stroke = steps.iter().enumerate().filter_map(error).collect();
        largest = largest.max(stroke.first().map_or(0.0, |point| point.1));
        sketch.draw_for(mark, "", stroke);
    }
    let measured = &steps[..steps.len() - usize::from(limit.is_none())];
    let (first, last) = (*measured.first()?, *measured.last()?);
    let fall = libm::exp(-least_order * libm::log(last / first).abs());
    let name = format!("order {}, the least allowed", significant(least_order, 3));
    sketch.guide(
        &name,
        vec![(first, 2.0 * largest), (last, 2.0 * largest * fall)],
    );
    let y = if limit.is_some() {
        "distance from the limit"
    } else {
        "change to the next step"
    };
    sketch.finish(y, "A line is one sample as it is refined.")
}
