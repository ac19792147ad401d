//! The ways in which people and programs write a date.

use jiff::civil::Date;

use crate::value::text::untypeset;

/// English, then German, French, Spanish, Italian, Portuguese and Dutch where they differ.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
/// What may follow a day's number: `1st`, `3rd of`, `1er`, `1 de`.
const FILLERS: [&str; 7] = ["st", "nd", "rd", "th", "of", "er", "de"];
const LONGEST: usize = 60;

/// The days that a text may mean. At least one order gives a day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spelling {
    /// If the day comes before the month. Both orders are alike where the text leaves no doubt.
    pub(super) dmy: Option<Date>,
    pub(super) mdy: Option<Date>,
    /// Whether the year may come first instead, as in `26/06/30`.
    pub(super) may_be_ymd: bool,
    pub(super) has_short_year: bool,
}

impl Spelling {
    pub(super) fn parse(text: &str) -> Option<Self> {
        if text.len() > LONGEST {
            return None;
        }
        let text = untypeset(text).to_lowercase();
        let mut words = words(without_midnight(&text)?)?;
        let is_weekday = |name: &&str| words.len() == 4 && abbreviates(words[0], name);
        let weekday = WEEKDAYS.iter().position(is_weekday);
        if weekday.is_some() {
            words.remove(0);
        }
        let mut spelling = Self::of_words(&words)?;
        let is_right = |date: &Date| {
            weekday.is_none_or(|it| date.weekday().to_monday_zero_offset() == it as i8)
        };
        (spelling.dmy, spelling.mdy) =
            (spelling.dmy.filter(is_right), spelling.mdy.filter(is_right));
        spelling.dmy.or(spelling.mdy).map(|_| spelling)
    }

    fn of_words(words: &[&str]) -> Option<Self> {
        let certain = |year: &str, month, day| {
            let date = date(year, month, day);
            Some(Self {
                dmy: date,
                mdy: date,
                may_be_ymd: false,
                has_short_year: year.len() == 2,
            })
        };
        let is_name = |word: &str| word.starts_with(char::is_alphabetic);
        match *words {
            [packed]
                if packed.len() == 8 && matches!(packed.get(..2), Some("19" | "20" | "21")) =>
            {
                certain(&packed[..4], &packed[4..6], &packed[6..])
            }
            [month, day, year] if is_name(month) => certain(year, month, day),
            [year, month, day] if year.len() == 4 => certain(year, month, day),
            [day, month, year] if is_name(month) => certain(year, month, day),
            [first, second, year] => Some(Self {
                dmy: date(year, second, first),
                mdy: date(year, first, second),
                may_be_ymd: year.len() == 2 && date(first, second, year).is_some(),
                has_short_year: year.len() == 2,
            }),
            _ => None,
        }
    }
}

fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse().ok()?) {
        (4, year @ 1..) => year,
        // The rule of POSIX.
        (2, year @ ..69) => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    let small = |word: &str| word.parse().ok().filter(|_| word.len() <= 2);
    Date::new(
        year,
        small(month).or_else(|| month_named(month))?,
        small(day)?,
    )
    .ok()
}

fn month_named(word: &str) -> Option<i8> {
    let is_named = |(names, _): &(&&str, i8)| names.split(' ').any(|name| abbreviates(word, name));
    let mut months = MONTHS.iter().zip(1..).filter(is_named);
    let (_, month) = months.next()?;
    months.next().is_none().then_some(month)
}

fn abbreviates(word: &str, name: &str) -> bool {
    word.chars().count() >= 3 && name.starts_with(word)
}

/// The runs of digits and of letters. `None` if anything else but separators stands between them.
fn words(mut text: &str) -> Option<Vec<&str>> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let is_alike = |c: char| match first.is_ascii_digit() {
            true => c.is_ascii_digit(),
            false => c.is_alphabetic(),
        };
        let (word, rest) = text.split_at(text.find(|c| !is_alike(c)).unwrap_or(text.len()));
        if word.is_empty() {
            return None;
        }
        if !FILLERS.contains(&word) {
            words.push(word);
        }
        text = rest.trim_start_matches([' ', '-', '–', '/', '.', ',', '\'', '’']);
    }
    Some(words)
}

/// Databases and data frames write a date as its midnight. Any other time is no date.
fn without_midnight(text: &str) -> Option<&str> {
    let Some((before, after)) = text.split_once(':') else {
        return Some(text);
    };
    let (date, hour) = before.rsplit_once([' ', 't'])?;
    let zone = after.trim_start_matches(['0', ':', '.']).trim_start();
    let is_offset = |rest: &str| {
        rest.bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b':')
    };
    let is_midnight = match hour {
        "0" | "00" => {
            matches!(zone, "" | "z" | "utc" | "gmt")
                || zone.strip_prefix(['+', '-']).is_some_and(is_offset)
        }
        _ => hour == "12" && zone == "am",
    };
    is_midnight.then_some(date)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_spellings_give_one_day() {
        for text in [
            "2026-06-30",
            "2026/6/30",
            "2026.06.30",
            "20260630",
            "30/06/2026",
            "6/30/2026",
            "30.6.2026",
            "30-Jun-26",
            "30JUN2026",
            "30. Juni 2026",
            "30 de junio de 2026",
            "June 30th, 2026",
            "Tue, 30 Jun 2026",
            "2026-Jun-30",
            "2026-06-30T00:00:00.000Z",
            "2026-06-30 00:00:00+02:00",
            "6/30/2026 12:00:00 AM",
            "30\u{a0}juin\u{a0}2026",
        ] {
            let Spelling { dmy, mdy, .. } = Spelling::parse(text).expect(text);
            assert_eq!(dmy.or(mdy).unwrap().to_string(), "2026-06-30", "{text}");
            assert!(dmy.is_none() || mdy.is_none() || dmy == mdy, "{text}");
        }
    }

    #[test]
    fn what_is_no_one_day_is_no_date() {
        for text in [
            "",
            "2026-02-30",
            "2026-30-06",
            "Jun-26",
            "30/06",
            "31/31/2026",
            "1 jui 2026",
            "5Y",
            "Mon, 30 Jun 2026",
            "2026-06-30 17:00",
            "2026-06-30 00:30",
            "6/30/2026 12:00",
            "-2026-06-30",
            "2026-06-30*",
            "1/2/345",
            "30062026",
        ] {
            assert_eq!(Spelling::parse(text), None, "{text}");
        }
    }
}
