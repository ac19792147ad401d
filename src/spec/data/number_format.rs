//! The digits that an xlsx number format shows. A workbook stores 1.5 where its user sees 1.500.

use super::Cell;

/// A spreadsheet shows no more significant digits than this.
const SHOWN_DIGITS: usize = 15;
/// Nor more decimals than this.
const MOST_DECIMALS: i32 = 30;

/// As much of a format code as bears on a number's digits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct NumberFormat {
    /// None for General, and for formats such as fractions that fix no decimal.
    decimals: Option<i32>,
    scientific: bool,
    /// The power of ten by which the stored number is multiplied to go with `unit`.
    shift: i32,
    unit: &'static str,
}

impl NumberFormat {
    pub(super) fn parse(code: &str) -> Self {
        let (pattern, literal) = first_section(code);
        let (mantissa, exponent) = pattern.split_once(['e', 'E']).unzip();
        let mantissa = mantissa.unwrap_or(&pattern);
        let is_digit = |c: char| matches!(c, '0' | '#' | '?');
        let (unit, shift) = match literal.trim().to_lowercase().as_str() {
            _ if pattern.contains('%') => ("%", 2),
            "%" => ("%", 0),
            "bp" | "bps" => ("bp", 0),
            _ => ("", 0),
        };
        // A condition such as `[<1]` makes the decimals depend on the number.
        let fixed = !pattern.contains(['/', '<', '>', '=']);
        let decimals = mantissa.rfind(is_digit).filter(|_| fixed).map(|last| {
            let after_point = mantissa.split_once('.').map_or("", |(_, after)| after);
            let decimals = after_point.matches(is_digit).take(MOST_DECIMALS as usize);
            // Each comma after the digits shows the number in thousands.
            let thousands = mantissa[last..].matches(',').take(10);
            decimals.count() as i32 - 3 * thousands.count() as i32
        });
        Self {
            decimals,
            scientific: decimals.is_some() && exponent.is_some(),
            shift,
            unit,
        }
    }

    pub(super) fn write(&self, number: f64, cell: &mut Cell) {
        cell.digits_known = self.decimals.is_some();
        if !number.is_finite() {
            cell.text = number.to_string();
            return;
        }
        let exact = Decimal::parse(&format!("{number:e}"), self.shift);
        let mut shown = if exact.digits.len() > SHOWN_DIGITS {
            Decimal::parse(&format!("{number:.*e}", SHOWN_DIGITS - 1), self.shift)
        } else {
            exact.clone()
        };
        let last = match self.decimals {
            Some(decimals) if self.scientific => shown.first_place() - decimals,
            Some(decimals) => -decimals,
            None => shown.place.min(0),
        };
        shown.round_to(last);
        cell.text = exact.spell(last, self);
        cell.rounded = Some(shown.spell(last, self)).filter(|rounded| *rounded != cell.text);
    }
}

/// The format for positive numbers, split into its pattern and its literal text.
fn first_section(code: &str) -> (String, String) {
    let (mut pattern, mut literal) = (String::new(), String::new());
    let mut characters = code.chars();
    while let Some(character) = characters.next() {
        match character {
            ';' => break,
            '"' => literal.extend(characters.by_ref().take_while(|&c| c != '"')),
            '\\' => literal.extend(characters.next()),
            '_' | '*' => drop(characters.next()),
            '[' => {
                let inside = characters.by_ref().take_while(|&c| c != ']');
                pattern.extend(inside.filter(|c| matches!(c, '<' | '>' | '=')));
            }
            other => pattern.push(other),
        }
    }
    (pattern, literal)
}

/// A number as decimal digits, so that rounding and shifting it add no binary noise.
#[derive(Clone)]
struct Decimal {
    negative: bool,
    /// Empty for zero.
    digits: String,
    /// The power of ten of the last digit.
    place: i32,
}

impl Decimal {
    /// Reads Rust's own `-1.5e3`, times ten to the `shift`.
    fn parse(scientific: &str, shift: i32) -> Self {
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
        let mut digits = mantissa.replace(['-', '.'], "");
        digits.truncate(digits.trim_end_matches('0').len());
        let first = exponent.parse::<i32>().unwrap_or(0) + shift;
        Self {
            negative: mantissa.starts_with('-'),
            place: if digits.is_empty() {
                0
            } else {
                first + 1 - digits.len() as i32
            },
            digits,
        }
    }

    fn first_place(&self) -> i32 {
        self.place + self.digits.len().max(1) as i32 - 1
    }

    /// Rounds half away from zero, as spreadsheets do. There are at most fifteen digits.
    fn round_to(&mut self, place: i32) {
        let Ok(dropped @ 1..) = u32::try_from(place - self.place) else {
            return;
        };
        let whole: u64 = self.digits.parse().unwrap_or(0);
        let scale = 10_u64.checked_pow(dropped);
        self.digits = match scale.map_or(0, |scale| (whole + scale / 2) / scale) {
            0 => String::new(),
            kept => kept.to_string(),
        };
        self.place = place;
    }

    /// Every digit, padded with zeros down to the power of ten `last`.
    fn spell(&self, last: i32, format: &NumberFormat) -> String {
        let last = last.min(self.place);
        let zeros = if self.digits.is_empty() {
            0
        } else {
            self.place - last
        };
        let digits = format!("{}{}", self.digits, "0".repeat(zeros as usize));
        let sign = if self.negative && !digits.is_empty() {
            "-"
        } else {
            ""
        };
        let exponent = if format.scientific || last < -MOST_DECIMALS {
            self.first_place()
        } else {
            last.max(0)
        };
        let decimals = (exponent - last) as usize;
        let digits = format!("{digits:0>width$}", width = decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        let point = if decimals > 0 { "." } else { "" };
        let exponent = if exponent == 0 {
            String::new()
        } else {
            format!("e{exponent}")
        };
        [sign, whole, point, fraction, &exponent, format.unit].concat()
    }
}
