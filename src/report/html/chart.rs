//! A chart, as SVG.
//!
//! Ticks are chosen here because plotters chooses them with std's logarithm, whose last bit differs
//! by platform. Names stay out of the SVG: the template sets them as text, which wraps.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::Serialize;

use crate::run::Chart;
use crate::value::date;
use crate::value::printed::shift;
use crate::value::text::significant;

/// Plotters rounds to whole units, so the drawing has four of them to a pixel.
const SIZE: (i32, i32) = (1320, 680);
const FONT_SIZE: i32 = 50;
const DIGIT_WIDTH: i32 = 24;
const MARGIN: i32 = 28;
/// The most marks that one series draws.
const MOST_POINTS: usize = 2000;

/// The style sheet gives each of these colours a dash of its own, so that none relies on hue.
const INKS: [RGBColor; 4] = [
    RGBColor(0x1f, 0x4e, 0x79),
    RGBColor(0xb2, 0x6b, 0x00),
    RGBColor(0x2e, 0x7d, 0x6b),
    RGBColor(0x6b, 0x5b, 0x95),
];
const FAILING: RGBColor = RGBColor(0xb0, 0x1e, 0x28);
const GUIDE: RGBColor = RGBColor(0x1b, 0x1f, 0x24);
const AXIS: RGBColor = RGBColor(0x5a, 0x62, 0x6b);
const GRID: RGBColor = RGBColor(0xe3, 0xe6, 0xe9);

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

#[derive(Serialize)]
pub(super) struct Picture {
    claim: String,
    x: String,
    y: String,
    caption: String,
    svg: String,
    /// Each series' name, and a sample of its mark as SVG.
    legend: Vec<(String, String)>,
}

impl Picture {
    /// Nothing if the chart has no point.
    pub(super) fn of(chart: &Chart) -> io::Result<Option<Self>> {
        let strokes = chart.series.iter().flat_map(|series| &series.strokes);
        let points = strokes
            .flatten()
            .filter(|(x, y)| x.is_finite() && y.is_finite());
        let x = Axis::covering(points.clone().map(|point| point.0), chart.log_x);
        let y = Axis::covering(points.map(|point| point.1), chart.log_y);
        let Some((x, y)) = x.zip(y) else {
            return Ok(None);
        };
        let (x, y) = (x.dated(chart.dates_x), y.dated(chart.dates_y));
        let mut legend = Vec::new();
        for (series, pen) in chart.series.iter().zip(pens(chart)) {
            let sample: &[_] = match series.strokes.iter().any(|stroke| stroke.len() > 1) {
                true => &[(0, 20), (88, 20)],
                false => &[(44, 20)],
            };
            if !series.name.is_empty() {
                legend.push((
                    series.name.clone(),
                    svg((88, 40), |canvas| pen.draw(canvas, sample))?,
                ));
            }
        }
        Ok(Some(Self {
            claim: chart.claim.clone(),
            x: x.title(&chart.x),
            y: y.title(&chart.y),
            caption: chart.caption.clone(),
            svg: svg(SIZE, |canvas| plot(canvas, chart, &x, &y))?,
            legend,
        }))
    }
}

fn svg((width, height): (i32, i32), draw: impl FnOnce(&Canvas) -> Drawn) -> io::Result<String> {
    let mut text = String::new();
    let size = (width as u32, height as u32);
    let canvas = SVGBackend::with_string(&mut text, size).into_drawing_area();
    draw(&canvas)
        .and_then(|()| canvas.present())
        .map_err(io::Error::other)?;
    drop(canvas);
    // HTML needs no namespace, and without it the page holds no address at all.
    let text = text.replace(r#" xmlns="http://www.w3.org/2000/svg""#, "");
    Ok(text.replace(r#" opacity="1""#, ""))
}

fn plot(canvas: &Canvas, chart: &Chart, x: &Axis, y: &Axis) -> Drawn {
    let longest = |axis: &Axis| axis.ticks.iter().map(|(_, label)| label.len() as i32).max();
    let label_width = |axis| DIGIT_WIDTH * longest(axis).unwrap_or(0);
    let (left, right) = (label_width(y) + MARGIN, SIZE.0 - label_width(x) / 2);
    let (top, bottom) = (MARGIN, SIZE.1 - FONT_SIZE - MARGIN);
    let between =
        |from: i32, to: i32, share: f64| from + (f64::from(to - from) * share).round() as i32;
    let line = |from, to, colour: RGBColor| {
        canvas.draw(&PathElement::new([from, to], colour.stroke_width(3)))
    };
    let label = |text: &str, at, horizontal, vertical| {
        let style = ("sans-serif", FONT_SIZE).into_font().color(&AXIS);
        canvas.draw(&Text::new(
            text,
            at,
            style.pos(Pos::new(horizontal, vertical)),
        ))
    };
    for (share, text) in &y.ticks {
        let level = between(bottom, top, *share);
        line((left, level), (right, level), GRID)?;
        label(text, (left - MARGIN / 2, level), HPos::Right, VPos::Center)?;
    }
    line((left, bottom), (right, bottom), AXIS)?;
    // Long labels would touch, so every other one is left out.
    let crowded = (label_width(x) + MARGIN) * x.ticks.len() as i32 > right - left;
    for (index, (share, text)) in x.ticks.iter().enumerate() {
        let place = between(left, right, *share);
        line((place, bottom), (place, bottom + MARGIN / 2), AXIS)?;
        if !crowded || index % 2 == 0 {
            label(text, (place, bottom + MARGIN), HPos::Center, VPos::Top)?;
        }
    }
    let spot = |(across, up): &(f64, f64)| {
        (
            between(left, right, x.share(*across)),
            between(bottom, top, y.share(*up)),
        )
    };
    for (series, pen) in chart.series.iter().zip(pens(chart)) {
        let mut room = MOST_POINTS;
        for stroke in &series.strokes {
            let spots: Vec<_> = stroke.iter().take(room).map(spot).collect();
            room -= spots.len();
            pen.draw(canvas, &spots)?;
        }
    }
    Ok(())
}

/// How one series is drawn.
#[derive(Clone, Copy)]
enum Pen {
    Ink(usize),
    Failing,
    Guide,
}

fn pens(chart: &Chart) -> impl Iterator<Item = Pen> {
    chart.series.iter().scan(0, |used, series| {
        Some(match (series.failing, series.guide) {
            (true, _) => Pen::Failing,
            (_, true) => Pen::Guide,
            _ => Pen::Ink(std::mem::replace(used, *used + 1) % INKS.len()),
        })
    })
}

impl Pen {
    fn draw(self, canvas: &Canvas, spots: &[(i32, i32)]) -> Drawn {
        match (self, spots) {
            (_, []) => Ok(()),
            (Self::Guide, _) => canvas.draw(&PathElement::new(spots, GUIDE.stroke_width(4))),
            (Self::Failing, _) => {
                let style = FAILING.stroke_width(6);
                if spots.len() > 1 {
                    canvas.draw(&PathElement::new(spots, style))?;
                }
                let mut ends = spots.iter().step_by((spots.len() - 1).max(1));
                ends.try_for_each(|spot| canvas.draw(&Cross::new(*spot, 12, style)))
            }
            (Self::Ink(ink), &[(x, y)]) => {
                let (filled, hollow) = (INKS[ink].filled(), INKS[ink].stroke_width(3));
                match ink {
                    0 => canvas.draw(&Circle::new((x, y), 7, filled)),
                    1 => canvas.draw(&Circle::new((x, y), 11, hollow)),
                    2 => canvas.draw(&TriangleMarker::new((x, y), 11, filled)),
                    _ => canvas.draw(&Rectangle::new([(x - 9, y - 9), (x + 9, y + 9)], hollow)),
                }
            }
            (Self::Ink(ink), _) => canvas.draw(&PathElement::new(spots, INKS[ink].stroke_width(5))),
        }
    }
}

/// A stretch of numbers, or of their logarithms, and round values along it.
struct Axis {
    log: bool,
    from: f64,
    to: f64,
    /// Each tick's share of the way along, and its label.
    ticks: Vec<(f64, String)>,
}

impl Axis {
    fn covering(values: impl Iterator<Item = f64> + Clone, log: bool) -> Option<Self> {
        let (least, most) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        let log = log && least > 0.0 && most / least >= 2.0;
        let mut axis = Self {
            log,
            from: 0.0,
            to: 0.0,
            ticks: Vec::new(),
        };
        let (from, to) = (axis.scaled(least), axis.scaled(most));
        let size = from.abs().max(to.abs());
        let pad = match to - from {
            span if span > 1e-12 * size && span > 1e-290 => 0.04 * span,
            _ if size > 1e-290 => 0.1 * size,
            _ => 1.0,
        };
        (axis.from, axis.to) = (from - pad, to + pad);
        let mut values = if log { axis.powers() } else { axis.multiples() };
        values.retain(|value| (0.0..=1.0).contains(&axis.share(*value)));
        let shares = values.iter().map(|value| axis.share(*value));
        axis.ticks = shares.zip(tick_labels(&values)).collect();
        Some(axis)
    }

    /// If it `holds_dates`: with ticks at the starts of years, or of months, or else at days.
    fn dated(mut self, holds_dates: bool) -> Self {
        if holds_dates {
            let step = (self.to - self.from) / 6.0;
            let tick = |day: f64| {
                let date = match date::from_day_number(day.round())? {
                    date if step > 366.0 => date.first_of_year(),
                    date if step > 31.0 => date.first_of_month(),
                    date => date,
                };
                let share = self.share(date::day_number(date));
                (0.0..=1.0)
                    .contains(&share)
                    .then(|| (share, date.to_string()))
            };
            self.ticks = self.multiples().into_iter().filter_map(tick).collect();
            self.ticks.dedup();
        }
        self
    }

    /// Kept well inside the range of f64, so that no span overflows.
    fn scaled(&self, value: f64) -> f64 {
        if self.log {
            libm::log10(value)
        } else {
            value.clamp(-1e300, 1e300)
        }
    }

    fn share(&self, value: f64) -> f64 {
        (self.scaled(value) - self.from) / (self.to - self.from)
    }

    fn title(&self, name: &str) -> String {
        if self.log {
            format!("{name} (log scale)")
        } else {
            name.to_owned()
        }
    }

    /// Three to six multiples of 1, 2 or 5 times a power of ten.
    fn multiples(&self) -> Vec<f64> {
        let least_step = (self.to - self.from) / 6.0;
        let power = libm::log10(least_step).floor() as i32;
        let fits = |digit: &f64| shift(*digit, power) >= least_step;
        let digit = [1.0, 2.0, 5.0].into_iter().find(fits).unwrap_or(10.0);
        let first = (self.from / shift(digit, power)).ceil();
        (0..7)
            .map(|n| shift((first + f64::from(n)) * digit, power))
            .collect()
    }

    /// Powers of ten: with round values between them if they are few, and not all if they are many.
    fn powers(&self) -> Vec<f64> {
        let decades = self.to - self.from;
        let digits: &[f64] = match decades {
            ..0.9 => &[1.0, 2.0, 3.0, 4.0, 6.0, 8.0],
            0.9..2.2 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let step = (decades / 6.0).ceil() as i32;
        let powers = (self.from.floor() as i32..=self.to.ceil() as i32).filter(|p| p % step == 0);
        let values = powers.flat_map(|power| digits.iter().map(move |digit| shift(*digit, power)));
        values.collect()
    }
}

/// All plain, or all with exponents where that is much shorter.
fn tick_labels(values: &[f64]) -> Vec<String> {
    let plain: Vec<String> = values.iter().map(|x| significant(*x, 15)).collect();
    let exponent = |x: &f64| {
        if *x == 0.0 || *x == 1.0 {
            significant(*x, 1)
        } else {
            format!("{x:e}")
        }
    };
    let short: Vec<String> = values.iter().map(exponent).collect();
    let longest = |labels: &[String]| labels.iter().map(String::len).max().unwrap_or(0);
    let is_mixed = plain.iter().any(|label| label.contains('e'));
    if is_mixed || longest(&plain) > longest(&short) + 2 {
        short
    } else {
        plain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: [f64; 2], log: bool) -> String {
        let axis = Axis::covering(values.into_iter(), log).unwrap();
        assert!(
            values
                .iter()
                .all(|value| (0.0..=1.0).contains(&axis.share(*value)))
        );
        let labels: Vec<String> = axis.ticks.into_iter().map(|(_, label)| label).collect();
        labels.join(" ")
    }

    #[test]
    fn ticks_are_round_whatever_the_range() {
        assert_eq!(labels([80.0, 120.0], false), "80 90 100 110 120");
        assert_eq!(labels([-0.1, 0.3], false), "-0.1 0 0.1 0.2 0.3");
        assert_eq!(labels([0.0, 0.0], false), "-1 -0.5 0 0.5 1");
        assert_eq!(labels([0.0, 5e-324], false), "-1 -0.5 0 0.5 1");
        assert_eq!(
            labels([f64::MIN, f64::MAX], false).split(' ').nth(2),
            Some("0")
        );
        assert_eq!(labels([1.0, 4.0], true), "1 2 3 4");
        assert_eq!(labels([1.0, 10.0], true), "1 2 5 10");
        assert_eq!(
            labels([1e-12, 0.1], true),
            "1e-12 1e-10 1e-8 1e-6 1e-4 1e-2"
        );
        assert_eq!(labels([0.0, 100.0], true), "0 20 40 60 80 100");
    }
}
