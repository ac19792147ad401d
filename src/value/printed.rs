//! Numbers as a source prints them: the value, and the place of the last digit.

use super::text::untypeset;

/// The longest text that can be a number. It bounds the work done on a hostile cell.
const LONGEST: usize = 400;

/// A number as typed. `1.500` and `1.5` differ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Printed {
    /// The digits' value, before any unit.
    digits: f64,
    /// The power of ten of the last digit, before any unit: -3 for `1.406`.
    place: i32,
    /// The power of ten that the number's own `%` or `bp` stands for.
    suffix: Option<i32>,
}

/// What the numbers of a column must be multiplied by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    /// Applied to the decimal digits, so that `3%` is exactly the number `0.03`.
    PowerOfTen(i32),
    Factor(f64),
}

impl Unit {
    pub(crate) const ONE: Self = Self::PowerOfTen(0);

    /// Reads `%`, `bp` or a positive factor.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let ("", Some(power)) = split_suffix(text.trim()) {
            return Some(Self::PowerOfTen(power));
        }
        let factor = Printed::parse(text)?.value(Self::ONE);
        let power = libm::log10(factor).round() as i32;
        (factor > 0.0).then(|| {
            if shift(1.0, power) == factor {
                Self::PowerOfTen(power)
            } else {
                Self::Factor(factor)
            }
        })
    }

    pub(crate) fn apply(self, number: f64) -> f64 {
        match self {
            Self::PowerOfTen(power) => shift(number, power),
            Self::Factor(factor) => number * factor,
        }
    }
}

impl Printed {
    /// Reads `1.406`, `-.5`, `1e-6`, `4 %`, `25bp` or `1,234.50`, and nothing doubtful.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if text.len() > LONGEST {
            return None;
        }
        Self::parse_plain(text).or_else(|| Self::parse_any(text))
    }

    /// Digits and at most a sign and a point, as nearly every cell of a large file is.
    fn parse_plain(text: &str) -> Option<Self> {
        let (mut whole, mut count, mut point) = (0_u64, 0, None);
        for byte in text.strip_prefix('-').unwrap_or(text).bytes() {
            match byte {
                // Fifteen digits are exact in a float, so the shift below rounds once.
                b'0'..=b'9' if count < 15 => {
                    (whole, count) = (whole * 10 + u64::from(byte - b'0'), count + 1)
                }
                b'.' if point.is_none() => point = Some(count),
                _ => return None,
            }
        }
        let place = point.map_or(0, |point| point - count);
        let size = shift(whole as f64, place);
        let digits = if text.starts_with('-') {
            0.0 - size
        } else {
            size
        };
        (count > 0).then_some(Self {
            digits,
            place,
            suffix: None,
        })
    }

    fn parse_any(text: &str) -> Option<Self> {
        let text = untypeset(text);
        let (number, suffix) = split_suffix(text.trim());
        let number = match number.strip_prefix('–') {
            Some(magnitude) => format!("-{magnitude}").into(),
            None => std::borrow::Cow::Borrowed(number),
        };
        let number = if number.contains(',') {
            ungroup(&number)?.into()
        } else {
            number
        };
        let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((&number, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, after)| after.len());
        let power = i32::from(exponent.parse::<i16>().ok()?);
        // `inf` and `nan` parse as floats, and so does a number too large to hold.
        let digits = number.parse::<f64>().ok().filter(|x| x.is_finite())? + 0.0;
        // A scientific format writes zero as `0.00E+00`, however small its neighbours are.
        let is_formatted_zero = digits == 0.0 && power == 0 && mantissa.len() < number.len();
        let place = if is_formatted_zero {
            0
        } else {
            power - decimals as i32
        };
        Some(Self {
            digits,
            place,
            suffix,
        })
    }

    /// The number. Its own `%` or `bp` replaces the column's unit, so it is scaled once.
    pub(crate) fn value(&self, column: Unit) -> f64 {
        self.unit(column).apply(self.digits)
    }

    /// The size of one unit of the last digit.
    pub(crate) fn last_digit(&self, column: Unit) -> f64 {
        self.unit(column).apply(shift(1.0, self.place))
    }

    /// The size of one unit of the given decimal, or of the last digit if that is finer.
    pub(crate) fn digit_at(&self, decimals: i32, column: Unit) -> f64 {
        self.unit(column)
            .apply(shift(1.0, self.place.min(-decimals)))
    }

    /// The size of one unit of the `count`th significant digit; 0 for zero.
    pub(crate) fn significant_digit(&self, count: i32, column: Unit) -> f64 {
        let place = self.significant_place(count);
        place.map_or(0.0, |place| self.unit(column).apply(shift(1.0, place)))
    }

    /// The same value, taken to be printed with at most `count` significant digits.
    pub(crate) fn with_at_most(self, count: i32) -> Self {
        let place = self
            .place
            .max(self.significant_place(count).unwrap_or(i32::MIN));
        Self { place, ..self }
    }

    fn significant_place(&self, count: i32) -> Option<i32> {
        (self.digits != 0.0).then(|| libm::log10(self.digits.abs()).floor() as i32 + 1 - count)
    }

    /// Whether this is `0` without decimals, which says nothing of its precision.
    pub(crate) fn is_bare_zero(&self) -> bool {
        self.digits == 0.0 && self.place == 0
    }

    /// The unit that applies to this number.
    pub(crate) fn unit(&self, column: Unit) -> Unit {
        self.suffix.map_or(column, Unit::PowerOfTen)
    }
}

/// The value of a printed number that stands in no column.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    Printed::parse(text).map(|printed| printed.value(Unit::ONE))
}

/// Whether `text` looks like a code that would lose something as a number: leading zeros, the last
/// digits of a long integer, or a letter `E` that is taken for an exponent.
pub(crate) fn is_numeric_code(text: &str) -> bool {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    match text.as_bytes() {
        [b'0', b'0'..=b'9', ..] => parse_number(text).is_some(),
        // Nearly every cell of a large file ends here.
        short if short.len() < 6 => false,
        _ => match text.split_at(text.bytes().take_while(u8::is_ascii_digit).count()) {
            (whole, "") => {
                whole.len() > 15 && parse_number(whole).is_some_and(|x| format!("{x:.0}") != whole)
            }
            (whole, rest) => {
                // Nobody types `12345E107` or `1234E5` for an amount, as they do `250e6`.
                let exponent = rest.strip_prefix(['e', 'E']).filter(|it| is_digits(it));
                exponent.is_some_and(|it| whole.len() > 3 || it.len() > 2)
                    && parse_number(text).is_some()
            }
        },
    }
}

/// `number` times ten to the `power`, rounded once, as if it had been typed that way.
pub(crate) fn shift(number: f64, power: i32) -> f64 {
    // Powers of ten up to 1e22 are exact, so one operation on a whole number rounds once.
    const EXACT: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    if power == 0 || !number.is_finite() {
        return number;
    }
    match EXACT.get(power.unsigned_abs() as usize) {
        Some(scale) if number.fract() == 0.0 && number.abs() < 1e15 => {
            if power < 0 {
                number / scale
            } else {
                number * scale
            }
        }
        _ => {
            let text = format!("{number:e}");
            let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            let exponent = i64::from(power) + exponent.parse::<i64>().unwrap_or(0);
            format!("{mantissa}e{exponent}").parse().unwrap_or(f64::NAN)
        }
    }
}

fn split_suffix(text: &str) -> (&str, Option<i32>) {
    for (suffix, power) in [("%", -2), ("bps", -4), ("bp", -4)] {
        let start = text.len().saturating_sub(suffix.len());
        if let Some((number, end)) = text.split_at_checked(start)
            && end.eq_ignore_ascii_case(suffix)
        {
            return (number.trim_end(), Some(power));
        }
    }
    (text, None)
}

/// Drops thousands commas, where they cannot be a decimal mark: `1,234` could be either.
fn ungroup(number: &str) -> Option<String> {
    let (whole, fraction) = number.split_once('.').unzip();
    let whole = whole.unwrap_or(number).trim_start_matches(['-', '+']);
    let (first, rest) = whole.split_once(',')?;
    let grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.split(',').all(|group| group.len() == 3)
        && fraction.map_or(rest.contains(','), |after| !after.contains(','));
    grouped.then(|| number.replace(',', ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, column: Unit) -> (f64, f64) {
        let printed = Printed::parse(text).unwrap();
        (printed.value(column), printed.last_digit(column))
    }

    #[test]
    fn the_last_digit_is_the_one_typed() {
        for (text, value, digit) in [
            ("1.500", 1.5, 0.001),
            ("1.5", 1.5, 0.1),
            ("−1.5", -1.5, 0.1),
            ("–1.5", -1.5, 0.1),
            (".5", 0.5, 0.1),
            ("1e-6", 1e-6, 1e-6),
            ("1.20E3", 1200.0, 10.0),
            ("4\u{a0}%", 0.04, 0.01),
            ("12.01%", 0.1201, 0.0001),
            ("25bp", 0.0025, 0.0001),
            ("2,058,433", 2_058_433.0, 1.0),
            ("-1,234.50", -1234.5, 0.01),
        ] {
            assert_eq!(read(text, Unit::ONE), (value, digit), "{text}");
        }
    }

    #[test]
    fn the_quick_reading_is_the_general_one() {
        for text in [
            "0",
            "-0.0",
            "7.",
            ".25",
            "-1.406",
            "0.1",
            "123456789.012345",
            "0.00000000000007",
        ] {
            assert_eq!(
                Printed::parse_plain(text),
                Printed::parse_any(text),
                "{text}"
            );
        }
    }

    #[test]
    fn a_percent_in_a_percent_column_is_scaled_once() {
        let percent = Unit::parse("%").unwrap();
        assert_eq!(read("4%", percent), (0.04, 0.01));
        assert_eq!(read("4", percent), (0.04, 0.01));
        assert_eq!(read("3.49", Unit::parse("1e6").unwrap()), (3.49e6, 1e4));
    }

    #[test]
    fn doubtful_text_is_no_number() {
        for text in [
            "",
            ".",
            "%",
            "1.406*",
            "1.4O6",
            "(0.02)",
            "#N/A",
            "1,234",
            "0,123.4",
            "1.234,5",
            "99 1.406",
            "inf",
            "nan",
            "1e999",
            "1.4²",
            "0x10",
            "1_000",
            "2024-01-02",
            "--1",
        ] {
            assert_eq!(Printed::parse(text), None, "{text}");
        }
    }
}
