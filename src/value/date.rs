//! Dates. A value holds one as ISO text; arithmetic and sampling count days from 1970-01-01.

use jiff::civil::{Date, date};
use jiff::{SignedDuration, Span};

use super::Value;

const EPOCH: Date = date(1970, 1, 1);

/// Whether `text` has the form `YYYY-MM-DD`, be it a day of the calendar or not.
pub(crate) fn has_iso_form(text: &str) -> bool {
    let fits = |(index, byte): (usize, u8)| match index {
        4 | 7 => byte == b'-',
        _ => byte.is_ascii_digit(),
    };
    text.len() == 10 && text.bytes().enumerate().all(fits)
}

/// The date written as `YYYY-MM-DD`, and in no other way.
pub(crate) fn parse(text: &str) -> Option<Date> {
    has_iso_form(text).then(|| text.parse().ok())?
}

pub(crate) fn day_number(date: Date) -> f64 {
    (date.duration_since(EPOCH).as_hours() / 24) as f64
}

/// `None` for a fraction of a day, and outside the years 1 to 9999.
pub(crate) fn from_day_number(day: f64) -> Option<Date> {
    let is_usable = day.fract() == 0.0 && day.abs() < 1e7;
    let since = is_usable.then(|| SignedDuration::from_hours(day as i64 * 24))?;
    EPOCH.checked_add(since).ok().filter(|it| it.year() > 0)
}

/// The ISO text of a day number; NaN where [`from_day_number`] has no date.
pub(crate) fn value(day: f64) -> Value {
    from_day_number(day).map_or(Value::Number(f64::NAN), |it| Value::Text(it.to_string()))
}

/// The same day of another month, or that month's last day if it is shorter.
pub(crate) fn add_months(date: Date, months: f64) -> Option<Date> {
    let months = (months.fract() == 0.0).then(|| Span::new().try_months(months as i64))?;
    date.checked_add(months.ok()?).ok()
}

impl Value {
    /// The day number, if this is a date.
    pub(crate) fn as_day(&self) -> Option<f64> {
        parse(self.as_text()?).map(day_number)
    }

    /// Where this lies along an axis: a number as it is, a date by its day number.
    pub(crate) fn position(&self) -> Option<f64> {
        self.as_number().or_else(|| self.as_day())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn day_numbers_and_iso_text_correspond() {
        for (text, day) in [
            ("1970-01-01", 0.0),
            ("1969-12-31", -1.0),
            ("2024-02-29", 19782.0),
            ("0001-01-01", -719162.0),
            ("9999-12-31", 2932896.0),
        ] {
            assert_eq!(Value::from(text).as_day(), Some(day));
            assert_eq!(value(day), text.into());
        }
        for day in [0.5, -719163.0, 2932897.0, 1e300, f64::NAN] {
            assert_eq!(from_day_number(day), None);
        }
        for text in ["2023-02-29", "20230228", "2023-2-28", "2023-02-28T00:00"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
