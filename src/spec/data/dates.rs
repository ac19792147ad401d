//! Rewrites a file's dates as ISO text, holding each column to one order of day and month.

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::Deserialize;

use super::date_spelling::Spelling;
use super::header::quoted;
use crate::value::printed::parse_number;
use crate::value::{Diagnostic, Place, date};

/// The order of day and month in a date such as `05/03/2029`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
}

/// An order, and the line and date that prove it; none if the spec says so.
pub(super) type Settled = (DateOrder, Option<(usize, String)>);

/// One column of a file that holds dates, or may.
pub(super) struct DateColumn<'a> {
    shown: &'a str,
    /// Whether it must hold dates, so that `20260630` and `46203` are no numbers.
    is_certain: bool,
    settled: Option<Settled>,
    /// The first assumption that had to be made.
    pub(super) warning: Option<Diagnostic>,
}

impl DateOrder {
    fn words(self) -> &'static str {
        match self {
            Self::Dmy => "day first",
            Self::Mdy => "month first",
        }
    }

    fn proved_by(spelling: Spelling) -> Option<Self> {
        match (spelling.dmy, spelling.mdy) {
            (Some(_), None) => Some(Self::Dmy),
            (None, Some(_)) => Some(Self::Mdy),
            _ => None,
        }
    }
}

/// The order that the date on a line proves, if it proves one.
pub(super) fn proof(line: usize, text: &str) -> Option<Settled> {
    let order = DateOrder::proved_by(Spelling::parse(text).filter(|it| !it.may_be_ymd)?)?;
    Some((order, Some((line, quoted(text)))))
}

/// Whether `text` is some spelling of the day whose number is `day`.
pub(crate) fn may_spell(text: &str, day: f64) -> bool {
    let serial = parse_number(text).and_then(|serial| from_serial(serial, false));
    let spelt = Spelling::parse(text).map_or([None; 2], |it| [it.dmy, it.mdy]);
    date::from_day_number(day).is_some_and(|day| serial == Some(day) || spelt.contains(&Some(day)))
}

/// The day of a spreadsheet's serial number. Those of five digits run from 1927 to 2173.
pub(super) fn from_serial(serial: f64, counts_from_1904: bool) -> Option<Date> {
    let serial_of_1970 = if counts_from_1904 { 24_107.0 } else { 25_569.0 };
    date::from_day_number(serial - serial_of_1970).filter(|_| (1e4..1e5).contains(&serial))
}

impl<'a> DateColumn<'a> {
    pub(super) fn new(shown: &'a str, is_certain: bool, stated: Option<DateOrder>) -> Self {
        Self {
            shown,
            is_certain,
            settled: stated.map(|order| (order, None)),
            warning: None,
        }
    }

    /// Rewrites `text` if it is a date; other text is the caller's to refuse.
    ///
    /// `look_ahead` finds the column's first [`proof`]. It is called once at most.
    pub(super) fn rewrite(
        &mut self,
        line: usize,
        text: &mut String,
        look_ahead: impl FnOnce() -> Result<Option<Settled>, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        // Nearly every number of a large file ends here.
        let is_decimal = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if date::has_iso_form(text) || !self.is_certain && is_decimal(whole) && is_decimal(fraction)
        {
            return Ok(());
        }
        let number = parse_number(text);
        if number.is_some() && !self.is_certain {
            return Ok(());
        }
        if let Some(day) = number.and_then(|serial| from_serial(serial, false)) {
            self.assume(line, text, day, "a spreadsheet's serial number");
            *text = day.to_string();
        } else if let Some(spelling) = Spelling::parse(text) {
            if self.settled.is_none() && spelling.dmy != spelling.mdy {
                self.settled = proof(line, text).map_or_else(look_ahead, |it| Ok(Some(it)))?;
            }
            let day = self.day(text, spelling);
            let day = day.map_err(|fault| fault.at(Place::line(self.shown, line)))?;
            if spelling.has_short_year && !(2000..2050).contains(&day.year()) {
                self.assume(line, text, day, "a year of two digits");
            }
            *text = day.to_string();
        }
        Ok(())
    }

    fn day(&self, text: &str, spelling: Spelling) -> Result<Date, Diagnostic> {
        let Spelling { dmy, mdy, .. } = spelling;
        let ask = |doubt: String| {
            let message = format!("`{text}` {doubt}: nothing in its column settles the order");
            Diagnostic::new(message).help(
                "write dates as 2026-06-30, or in a spec add `dates: dmy` or `dates: mdy` beside `file`",
            )
        };
        match (&self.settled, dmy.zip(mdy)) {
            (None, _) if spelling.may_be_ymd => Err(ask("may start or end with its year".into())),
            (_, Some((dmy, mdy))) if dmy == mdy => Ok(dmy),
            (None, both) => {
                let days = both.map(|(dmy, mdy)| format!("may be {dmy} or {mdy}"));
                Err(ask(days.unwrap_or_default()))
            }
            (Some((order, proof)), _) => {
                let day = if *order == DateOrder::Dmy { dmy } else { mdy };
                day.ok_or_else(|| {
                    let source = match proof {
                        Some((line, proof)) => format!("`{proof}` in row {line}"),
                        None => "`dates`".to_owned(),
                    };
                    let order = order.words();
                    Diagnostic::new(format!(
                        "`{text}` is no date with the {order}, as {source} has it"
                    ))
                    .help("use one order throughout the column")
                })
            }
        }
    }

    fn assume(&mut self, line: usize, text: &str, day: Date, what: &str) {
        self.warning.get_or_insert_with(|| {
            Diagnostic::new(format!("`{text}` is read as {day}, from {what}"))
                .at(Place::line(self.shown, line))
                .help("write dates as 2026-06-30 to leave no doubt")
        });
    }
}
