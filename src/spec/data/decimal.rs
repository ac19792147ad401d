//! Numbers typed with a decimal point or comma and grouped digits, and which mark a file uses.

use super::DecimalMark::{self, Comma, Point};
use super::header::quoted;
use crate::value::text::untypeset;
use crate::value::{Diagnostic, Place};

impl DecimalMark {
    fn of(character: char) -> Option<Self> {
        match character {
            '.' => Some(Point),
            ',' => Some(Comma),
            _ => None,
        }
    }

    fn other(self) -> Self {
        if self == Point { Comma } else { Point }
    }

    fn name(self) -> &'static str {
        if self == Point { "point" } else { "comma" }
    }
}

/// What a number says about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
enum MarkHint {
    /// `99`, `1 000`
    Nothing,
    /// `0,5` and `1.000.000` both prove the comma.
    Proves(DecimalMark),
    /// `1,234` holds this mark, either before decimals or before thousands.
    Doubtful(DecimalMark),
}

/// A number in three parts: `-`, `1.234,5` and ` %`.
struct Numeral<'a> {
    sign: &'a str,
    digits: &'a str,
    suffix: &'a str,
    hint: MarkHint,
}

fn is_spacer(character: char) -> bool {
    matches!(character, ' ' | '\'' | '’')
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `whole` is digits in groups of three, or the Indian twos and a three.
fn is_grouped(whole: &str, between: char) -> bool {
    let groups: Vec<&str> = whole.split(between).collect();
    let [first, middle @ .., last] = &groups[..] else {
        return false;
    };
    let size = middle.first().map_or(3, |group| group.len());
    (size == 3 || size == 2 && between == ',')
        && (1..=size).contains(&first.len())
        && !first.starts_with('0')
        && middle.iter().all(|group| group.len() == size)
        && last.len() == 3
        && groups.iter().all(|group| all_digits(group))
}

/// Whether this may follow the digits: an exponent, a unit, both or neither.
fn is_suffix(text: &str) -> bool {
    let unit = match text.strip_prefix(['e', 'E']) {
        None => text,
        Some(exponent) => {
            let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            let unit = exponent.trim_start_matches(|c: char| c.is_ascii_digit());
            if unit.len() == exponent.len() {
                return false;
            }
            unit
        }
    };
    let known = |name: &&str| unit.trim_start().eq_ignore_ascii_case(name);
    ["", "%", "bp", "bps"].iter().any(known)
}

impl<'a> Numeral<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+', '–']).unwrap_or(text);
        let in_digits = |c: char| c.is_ascii_digit() || c == '.' || c == ',' || is_spacer(c);
        let end = unsigned.find(|c| !in_digits(c)).unwrap_or(unsigned.len());
        let digits = unsigned[..end].trim_end_matches(' ');
        let suffix = &unsigned[digits.len()..];
        if !digits.bytes().any(|byte| byte.is_ascii_digit()) || !is_suffix(suffix) {
            return None;
        }
        let hint = match Self::hint(digits)? {
            // Nobody groups the digits before an exponent.
            MarkHint::Doubtful(mark) if suffix.starts_with(['e', 'E']) => MarkHint::Proves(mark),
            hint => hint,
        };
        Some(Self {
            sign: &text[..text.len() - unsigned.len()],
            digits,
            suffix,
            hint,
        })
    }

    fn hint(digits: &str) -> Option<MarkHint> {
        let mut marks = digits.char_indices().filter(|(_, c)| !c.is_ascii_digit());
        let Some((_, first)) = marks.next() else {
            return Some(MarkHint::Nothing);
        };
        let Some((at, last)) = marks.next_back() else {
            let (whole, rest) = digits.split_once(first)?;
            let thousands =
                rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            return match DecimalMark::of(first) {
                Some(mark) if thousands => Some(MarkHint::Doubtful(mark)),
                Some(mark) => Some(MarkHint::Proves(mark)),
                None => thousands.then_some(MarkHint::Nothing),
            };
        };
        if first == last {
            let hint =
                DecimalMark::of(first).map_or(MarkHint::Nothing, |m| MarkHint::Proves(m.other()));
            is_grouped(digits, first).then_some(hint)
        } else {
            let mark = DecimalMark::of(last)?;
            is_grouped(&digits[..at], first).then_some(MarkHint::Proves(mark))
        }
    }

    fn write(&self, mark: DecimalMark, out: &mut String) {
        out.push_str(if self.sign == "–" { "-" } else { self.sign });
        for character in self.digits.chars() {
            if character.is_ascii_digit() {
                out.push(character);
            } else if DecimalMark::of(character) == Some(mark) {
                out.push('.');
            }
        }
        out.push_str(self.suffix);
    }
}

/// Whether the text is a number with either decimal mark.
pub(super) fn is_number(text: &str) -> bool {
    Numeral::parse(&untypeset(text)).is_some()
}

/// A decimal mark, and what settled it.
#[derive(Clone, Debug)]
struct Settled {
    mark: DecimalMark,
    /// The line and the number that prove it; none if the spec says so.
    proof: Option<(usize, String)>,
}

/// What a look through the whole file says about its decimal mark.
#[derive(Debug, Default)]
pub(super) struct MarkSurvey {
    settled: Option<Settled>,
    /// The marks met in columns that are not read. Those may be anything, such as section numbers.
    elsewhere: Vec<DecimalMark>,
}

impl MarkSurvey {
    /// Takes one cell of a column that is `wanted` or not, and says whether to go on.
    pub(super) fn see(&mut self, line: usize, text: &str, wanted: bool) -> bool {
        if let Some(MarkHint::Proves(mark)) = Numeral::parse(&untypeset(text)).map(|n| n.hint) {
            if wanted {
                let proof = Some((line, quoted(text)));
                self.settled = Some(Settled { mark, proof });
            } else if !self.elsewhere.contains(&mark) {
                self.elsewhere.push(mark);
            }
        }
        self.settled.is_none()
    }
}

/// Normalizes the numbers of one file, holding them all to one decimal mark.
pub(super) struct NumberNormalizer<'a> {
    shown: &'a str,
    settled: Option<Settled>,
    /// The mark that goes with the file's separator.
    usual: DecimalMark,
    /// Looks ahead. It is called at most once, for a doubtful number that comes before any proof.
    survey: &'a dyn Fn() -> MarkSurvey,
    elsewhere: Option<Vec<DecimalMark>>,
}

impl<'a> NumberNormalizer<'a> {
    pub(super) fn new(
        shown: &'a str,
        stated: Option<DecimalMark>,
        usual: DecimalMark,
        survey: &'a dyn Fn() -> MarkSurvey,
    ) -> Self {
        Self {
            shown,
            settled: stated.map(|mark| Settled { mark, proof: None }),
            usual,
            survey,
            elsewhere: None,
        }
    }

    /// Appends a cell to `out`: a number with a point and no grouping, and other text as it is.
    pub(super) fn write(
        &mut self,
        line: usize,
        text: &str,
        out: &mut String,
    ) -> Result<(), Diagnostic> {
        // Once the point is settled, nearly every cell of a large file is right as it stands.
        if self.settled.as_ref().is_some_and(|it| it.mark == Point) {
            let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
            let mut marks = unsigned.iter().filter(|byte| !byte.is_ascii_digit());
            if matches!((marks.next(), marks.next()), (None | Some(b'.'), None)) {
                out.push_str(text);
                return Ok(());
            }
        }
        let plain = untypeset(text);
        let Some(numeral) = Numeral::parse(&plain) else {
            out.push_str(text);
            return Ok(());
        };
        let mark = match numeral.hint {
            MarkHint::Nothing => Ok(Point),
            MarkHint::Proves(mark) => self.hold_to(mark, line, text),
            MarkHint::Doubtful(mark) => self.resolve(mark, text),
        };
        let mark = mark.map_err(|fault| fault.at(Place::line(self.shown, line)))?;
        numeral.write(mark, out);
        Ok(())
    }

    fn hold_to(
        &mut self,
        mark: DecimalMark,
        line: usize,
        text: &str,
    ) -> Result<DecimalMark, Diagnostic> {
        let settled = self.settled.get_or_insert_with(|| Settled {
            mark,
            proof: Some((line, quoted(text))),
        });
        if settled.mark == mark {
            return Ok(mark);
        }
        let (needs, other) = (mark.name(), settled.mark.name());
        let against = match &settled.proof {
            Some((line, proof)) => format!("`{proof}` in row {line} needs a decimal {other}"),
            None => format!("the table says `decimal: {other}`"),
        };
        let text = quoted(text);
        Err(
            Diagnostic::new(format!("`{text}` needs a decimal {needs}, but {against}"))
                .help("use one decimal mark throughout the file"),
        )
    }

    /// The file's decimal mark, given a number such as `1,234` that holds `mark`.
    fn resolve(&mut self, mark: DecimalMark, text: &str) -> Result<DecimalMark, Diagnostic> {
        if self.settled.is_none() && self.elsewhere.is_none() {
            let survey = (self.survey)();
            (self.settled, self.elsewhere) = (survey.settled, Some(survey.elsewhere));
        }
        if let Some(settled) = &self.settled {
            return Ok(settled.mark);
        }
        // Hints may show that a mark is decimal. Only proof makes a number a thousand times larger.
        let likely = match self.elsewhere.as_deref() {
            Some(&[only]) => only,
            _ => self.usual,
        };
        if likely == mark {
            return Ok(mark);
        }
        let (small, large) = (text.replace(',', "."), text.replace(['.', ','], ""));
        let (decimal, grouping) = (mark.name(), mark.other().name());
        Err(Diagnostic::new(format!(
            "`{text}` may be {small} or {large}: nothing in the file settles the decimal mark"
        ))
        .help(format!(
            "give the table `decimal: {decimal}` for {small}, or `decimal: {grouping}` for {large}"
        )))
    }
}
