//! The days on which calendars, day counts and schedules go wrong. All are day numbers.

use jiff::civil::{Date, Weekday};

use super::rng::SearchRng;
use crate::value::date::{add_months, day_number, from_day_number};

/// How many draws may fall outside a range before it is taken to hold no such day.
const ATTEMPTS: usize = 12;

/// A day from `from` to `to` that is special in its own right.
pub(super) fn special(rng: &mut SearchRng, from: f64, to: f64) -> Option<f64> {
    let mut draw = || {
        let near = from_day_number(rng.whole(from, to))?;
        let (year, month) = (near.year(), near.month());
        let day = |year, month, day| Date::new(year, month, day).ok().map(day_number);
        let quarter_month = (month + 2) / 3 * 3;
        let beside = rng.pick(&[0.0, 0.0, 0.0, -1.0, 1.0]);
        match rng.below(20) {
            0..=3 => Some(day_number(near.last_of_month())),
            4..=6 => day(year, month, 30),
            7 => day(year, month, 31),
            8 => day(year, month, rng.pick(&[1, 1, 2, 28, 29])),
            9..=11 => day(year - year % 4 + rng.pick(&[0, 4]), 2, 29),
            12 => day(year, 2, 28),
            // 1900 and 2100 are no leap years, and 2000 is one.
            13 if rng.chance(0.5) => {
                Some(day((year + 50) / 100 * 100, 3, 1)? - rng.whole(0.0, 1.0))
            }
            13 => Some(day(year, 2, 28)? + rng.pick(&[-1.0, 1.0, 2.0])),
            14 | 15 => Some(day(year, 12, 31)? + rng.pick(&[0.0, 0.0, 1.0, 1.0, -1.0, 2.0])),
            16 => {
                let saturday = near.nth_weekday(1, Weekday::Saturday).ok()?;
                Some(day_number(saturday) + rng.pick(&[0.0, 0.0, 1.0, 1.0, -1.0, 2.0]))
            }
            17 => Some(day(year, quarter_month, 20)? + beside),
            18 => {
                let first = Date::new(year, quarter_month, 1).ok()?;
                let third = first.nth_weekday_of_month(3, Weekday::Wednesday).ok()?;
                Some(day_number(third) + beside)
            }
            _ => Some(rng.pick(&[from, to])),
        }
    };
    (0..ATTEMPTS).find_map(|_| draw().filter(|day| (from..=to).contains(day)))
}

/// A day from `from` to `to` that is `anchor`, is close to it, or is whole months away from it.
pub(super) fn related(rng: &mut SearchRng, anchor: f64, from: f64, to: f64) -> Option<f64> {
    let start = from_day_number(anchor)?;
    let mut draw = || {
        let months = match rng.below(10) {
            0 | 1 => return Some(anchor),
            2..=4 => return Some(anchor + rng.sign() * rng.pick(&[1.0, 1.0, 1.0, 2.0, 3.0])),
            5 => return Some(anchor + rng.sign() * rng.whole(2.0, 16.0)),
            6 => rng.sign() * rng.pick(&[1.0, 2.0, 3.0, 6.0, 12.0, 12.0, 24.0]),
            _ => {
                let period = rng.pick(&[1.0, 3.0, 6.0, 12.0, 12.0]);
                ((rng.whole(from, to) - anchor) * 12.0 / 365.25 / period).round() * period
            }
        };
        let date = add_months(start, months)?;
        Some(match rng.below(8) {
            0 | 1 if start == start.last_of_month() => day_number(date.last_of_month()),
            2 | 3 => day_number(date) + rng.sign() * rng.pick(&[1.0, 1.0, 1.0, 2.0, 3.0]),
            _ => day_number(date),
        })
    };
    (0..ATTEMPTS).find_map(|_| draw().filter(|day| (from..=to).contains(day)))
}

/// A day from `from` to `to` that is special, or is related to `anchor`.
pub(super) fn after(rng: &mut SearchRng, anchor: f64, from: f64, to: f64) -> Option<f64> {
    match rng.chance(0.75) {
        true => related(rng, anchor, from, to),
        false => special(rng, from, to),
    }
}
