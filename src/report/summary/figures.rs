//! A cell's numbers, in the unit and style in which the source prints it.

use super::with_commas;
use crate::run::{Check, Kind, Verdict};
use crate::value::printed::{Printed, Unit};
use crate::value::{Value, number_text};

/// The share of its tolerance that a cell uses, if it has a number to compare.
pub(in crate::report) fn share(check: &Check) -> Option<f64> {
    let gap = check.gap()?.abs();
    let share = if gap == 0.0 {
        0.0
    } else {
        gap / check.tolerance?
    };
    (!share.is_nan()).then_some(share)
}

/// How much a check deserves a place in a report that has no room for all, most first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::report) enum Telling {
    Red,
    /// Neither red nor a passing cell.
    Noted,
    Pass,
}

/// A key that sorts checks by [`Telling`], then by falling share of tolerance.
pub(in crate::report) fn most_telling(check: &Check) -> (Telling, u64) {
    let (class, unmeasured) = match (check.verdict, check.kind) {
        (verdict, _) if verdict.is_red() => (Telling::Red, f64::INFINITY),
        (Verdict::Pass, Kind::Cell) => (Telling::Pass, 0.0),
        _ => (Telling::Noted, f64::INFINITY),
    };
    // The bits of floats that are not negative sort as the floats do.
    (class, !share(check).unwrap_or(unmeasured).to_bits())
}

/// A cell's numbers, divided by its unit.
pub(in crate::report) struct Figures {
    pub(in crate::report) computed: Option<f64>,
    pub(in crate::report) target: Option<f64>,
    pub(in crate::report) gap: Option<f64>,
    pub(in crate::report) tolerance: Option<f64>,
}

impl Figures {
    pub(in crate::report) fn of(check: &Check) -> Self {
        let typed = |number: f64| number / check.unit.unwrap_or(1.0);
        Self {
            computed: check.actual.as_ref().and_then(Value::as_number).map(typed),
            target: check.target.map(typed),
            gap: check.gap().map(typed),
            tolerance: check.tolerance.map(typed),
        }
    }
}

/// How an expected number is typed.
pub(in crate::report) struct Typed<'a> {
    /// The digits' value, without any unit.
    pub(in crate::report) number: f64,
    /// Negative where an exponent puts the last digit left of the point.
    pub(in crate::report) decimals: i32,
    /// The cell's own `%` or `bp`.
    pub(in crate::report) suffix: &'a str,
    pub(in crate::report) scientific: bool,
    grouped: bool,
}

impl<'a> Typed<'a> {
    pub(in crate::report) fn read(text: &'a str) -> Option<Self> {
        let digits =
            text.trim_end_matches(|c: char| c == '%' || c.is_alphabetic() || c.is_whitespace());
        let printed = Printed::parse(digits)?;
        Some(Self {
            number: printed.value(Unit::ONE),
            decimals: -magnitude(printed.last_digit(Unit::ONE) * 2.0),
            suffix: &text[digits.len()..],
            scientific: digits.contains(['e', 'E']),
            grouped: digits.contains(','),
        })
    }

    /// The decimals that show where a computed value lies within `tolerance`.
    pub(in crate::report) fn decimals_within(&self, tolerance: Option<f64>) -> i32 {
        match tolerance.filter(|tolerance| *tolerance > 0.0) {
            Some(tolerance) => self.decimals.max(2 - magnitude(tolerance * 1.001)),
            None => self.decimals + 2,
        }
    }

    /// `number` in the same style, to at most `decimals` places.
    pub(in crate::report) fn show(&self, number: f64, decimals: i32) -> String {
        if !number.is_finite() {
            return number_text(number);
        }
        let size = if number == 0.0 { 0 } else { magnitude(number) };
        let decimals = decimals.min(16 - size);
        let mut text = if number != 0.0 && (self.scientific || size >= 16 || decimals > 20) {
            format!("{number:.*e}", (size + decimals).max(0) as usize)
        } else {
            format!("{:.*}", decimals.max(0) as usize, number + 0.0)
        };
        if self.grouped {
            let start = usize::from(text.starts_with('-'));
            let end = text.find(['.', 'e']).unwrap_or(text.len());
            text.replace_range(start..end, &with_commas(&text[start..end]));
        }
        text + self.suffix
    }
}

/// The power of ten of a number's first digit.
fn magnitude(number: f64) -> i32 {
    libm::log10(number.abs()).floor().clamp(-400.0, 400.0) as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_computed_value_takes_the_style_of_the_printed_one() {
        for (printed, tolerance, computed, shown) in [
            ("1.406", 0.001, 1.406_123_4, "1.40612"),
            ("12.01%", 0.01, 12.014_99, "12.0150%"),
            ("25 bp", 1.0, 25.254, "25.25 bp"),
            ("-2,058,433", 1.0, -2_058_433.126, "-2,058,433.13"),
            ("1.2e-7", 1e-8, 1.234_56e-7, "1.235e-7"),
            ("1.123456789", 1e-4, 1.123_456_789_1, "1.123456789"),
            ("2", 1e-6, 2.000_000_51, "2.00000051"),
            ("1.5", 0.1, 1e300, "1.0000000000000001e300"),
            ("1.5", 0.1, f64::NAN, "NaN"),
            ("0", 1e-300, 0.0, "0.0000000000000000"),
        ] {
            let typed = Typed::read(printed).unwrap();
            let decimals = typed.decimals_within(Some(tolerance));
            assert_eq!(typed.show(computed, decimals), shown, "{printed}");
        }
    }
}
