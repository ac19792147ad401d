//! A number as decimal digits, so that rounding and shifting it add no binary noise.

/// A spreadsheet shows no more significant digits than this.
const SHOWN_DIGITS: usize = 15;
/// Nor more decimals than this.
pub(super) const MOST_DECIMALS: i32 = 30;

pub(super) struct DigitString {
    negative: bool,
    /// Empty for zero.
    digits: String,
    /// The power of ten of the last digit.
    place: i32,
}

impl DigitString {
    /// Every digit of `number`, times ten to the `shift`.
    pub(super) fn exact(number: f64, shift: i32) -> Self {
        Self::parse(&format!("{number:e}"), shift)
    }

    /// Like [`Self::exact`], with no more digits than a spreadsheet ever shows.
    pub(super) fn displayable(number: f64, shift: i32) -> Self {
        let exact = Self::exact(number, shift);
        if exact.digits.len() <= SHOWN_DIGITS {
            return exact;
        }
        Self::parse(&format!("{number:.*e}", SHOWN_DIGITS - 1), shift)
    }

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

    pub(super) fn last_place(&self) -> i32 {
        self.place
    }

    pub(super) fn first_place(&self) -> i32 {
        self.place + self.digits.len().max(1) as i32 - 1
    }

    /// Rounds half away from zero, as spreadsheets do. There are at most fifteen digits.
    pub(super) fn round_to(&mut self, place: i32) {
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
    pub(super) fn spell(&self, last: i32, scientific: bool) -> String {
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
        let exponent = if scientific || last < -MOST_DECIMALS {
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
        [sign, whole, point, fraction, &exponent].concat()
    }
}
