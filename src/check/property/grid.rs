//! Turns a whole-number position in a dimension into a value.
//!
//! Floats barely shrink, so samples are drawn as integers: a position, and a fineness that says
//! how many digits of the value to keep.

use crate::value::printed::shift;
use crate::value::{Dimension, Scale, Value, date};

/// The positions in a continuous range.
const POSITIONS: u32 = (1 << 20) + 1;

/// The fineness of a fresh sample: about this many digits of the range's width.
pub(super) const FINEST: u32 = 6;

/// How many values a dimension has, if they are few enough for each to have a position.
pub(super) fn size(dimension: &Dimension) -> Option<u32> {
    match dimension {
        Dimension::Choices(choices) => u32::try_from(choices.len()).ok(),
        Dimension::Range { from, to, scale } => {
            let count = to - from + 1.0;
            (scale.is_integer() && !scale.is_log() && count <= f64::from(POSITIONS))
                .then_some(count as u32)
        }
    }
}

pub(super) fn positions(dimension: &Dimension) -> u32 {
    size(dimension).unwrap_or(POSITIONS)
}

/// The positions that corners take: both ends of a range, and every choice.
pub(super) fn corners(dimension: &Dimension) -> Vec<u32> {
    match dimension {
        Dimension::Choices(_) => (0..positions(dimension)).collect(),
        Dimension::Range { .. } => vec![0, positions(dimension) - 1],
    }
}

/// The position that is nearest to `share` of the way from the first to the last.
pub(super) fn nearest(dimension: &Dimension, share: f64) -> u32 {
    (share.clamp(0.0, 1.0) * f64::from(positions(dimension) - 1)).round() as u32
}

/// The value for which `number` stands.
pub(super) fn value(dimension: &Dimension, number: f64) -> Value {
    match dimension {
        Dimension::Choices(choices) => choices[number as usize].clone(),
        Dimension::Range { scale, .. } => scale.value(number),
    }
}

/// The number or day number at a position, or the index of the choice there.
pub(super) fn number(dimension: &Dimension, position: u32, fineness: u32) -> f64 {
    let (from, to, scale) = match dimension {
        Dimension::Choices(_) => return position.into(),
        Dimension::Range { from, to, scale } => (*from, *to, *scale),
    };
    let share = f64::from(position) / f64::from(positions(dimension) - 1);
    if share == 0.0 || share == 1.0 {
        return if share == 0.0 { from } else { to };
    }
    let (exact, width) = if scale.is_log() {
        let exact = libm::exp(libm::log(from) + (libm::log(to) - libm::log(from)) * share);
        (exact, exact.min(to - from))
    } else {
        (from + (to - from) * share, to - from)
    };
    if scale == Scale::Date {
        return round_day(exact.round(), fineness).clamp(from, to);
    }
    let place = libm::log10(width).floor() as i32 + 1 - fineness as i32;
    let place = match scale.is_integer() {
        true if fineness == FINEST => 0,
        true => place.max(0),
        false => place,
    };
    shift(rounded_shift(exact, -place), place).clamp(from, to) + 0.0
}

/// The roundest dates open a year, and the next roundest a month.
fn round_day(day: f64, fineness: u32) -> f64 {
    match (date::from_day_number(day), fineness) {
        (Some(date), 0) => date::day_number(date.first_of_year()),
        (Some(date), 1) => date::day_number(date.first_of_month()),
        _ => day,
    }
}

/// `shift(number, power).round()`. Shifting a fraction goes through text, which only a near tie needs.
fn rounded_shift(number: f64, power: i32) -> f64 {
    let rough = number * shift(1.0, power);
    let from_tie = (rough.abs().fract() - 0.5).abs();
    if number.is_normal() && power.abs() < 300 && from_tie > 1e-14 * rough.abs() {
        rough.round()
    } else {
        shift(number, power).round()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(from: f64, to: f64, scale: Scale, position: u32, fineness: u32) -> f64 {
        let dimension = Dimension::Range { from, to, scale };
        number(&dimension, position, fineness)
    }

    #[test]
    fn less_fineness_gives_rounder_values_inside_the_range() {
        let values =
            [6, 3, 2, 1, 0].map(|fineness| at(80.0, 120.0, Scale::Linear, 350_000, fineness));
        assert_eq!(values, [93.3514, 93.4, 93.0, 90.0, 100.0]);
        assert_eq!(at(0.01, 0.5, Scale::Linear, 1, 0), 0.01);
    }

    #[test]
    fn the_quick_rounding_is_the_decimal_one() {
        let ties = (-3000..3000).map(|count| f64::from(count) / 1000.0);
        let others = (1..2000).map(|count| libm::exp(f64::from(count) / 7.0 - 140.0));
        for number in ties.chain(others).chain([5e-324, 1e308]) {
            for power in [-310, -25, -1, 0, 1, 2, 6, 15, 25, 330] {
                let expected = shift(number, power).round();
                assert_eq!(rounded_shift(number, power), expected, "{number} {power}");
            }
        }
    }

    #[test]
    fn a_log_range_is_even_in_ratios_and_an_integer_range_has_every_value() {
        assert_eq!(at(1e-8, 1.0, Scale::Log, POSITIONS / 2, FINEST), 1e-4);
        let all: Vec<f64> = (0..4)
            .map(|position| at(3.0, 6.0, Scale::Integer, position, FINEST))
            .collect();
        assert_eq!(all, [3.0, 4.0, 5.0, 6.0]);
    }
}
