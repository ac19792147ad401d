//! The digits that an xlsx number format shows. A workbook stores 1.5 where its user sees 1.500.
//!
//! Formatting crates give the text in a cell, but not the size of its last digit, and they guess
//! where spreadsheets disagree. Codes are those of ECMA-376, part 1, sections 18.8.30 and 18.8.31.

use std::cmp::Ordering;
use std::sync::Arc;

use super::digit_string::{DigitString, MOST_DECIMALS};
use super::{Field, Precision};

/// A format code: up to three sections, of which a number's sign or size selects one.
#[derive(Clone, Debug)]
pub(super) struct NumberFormat {
    code: Arc<str>,
    sections: Vec<Section>,
}

#[derive(Clone, Debug)]
struct Section {
    /// `[<=1]`: how a number may compare with the bound, and the bound.
    condition: Option<(&'static [Ordering], f64)>,
    style: Style,
    /// One character for each part of the code; see [`tokenize`].
    tokens: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Style {
    notation: Notation,
    /// The power of ten by which the stored number is multiplied to go with `unit`.
    shift: i32,
    unit: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Notation {
    General,
    /// Negative where the number is shown in thousands.
    Fixed {
        decimals: i32,
    },
    /// The exponent is a multiple of `step`: 3 in engineering notation.
    Scientific {
        decimals: i32,
        step: i32,
    },
    /// A fraction, text in place of the number, or a trick such as a literal point.
    Unreadable,
}

const UNREADABLE: Style = Style {
    notation: Notation::Unreadable,
    shift: 0,
    unit: "",
};

impl NumberFormat {
    /// The format of a cell's style. A workbook gives a built-in format by its number alone.
    pub(super) fn of(stored: Option<&calamine::NumberFormat>) -> Self {
        let Some(stored) = stored else {
            return Self::parse("General");
        };
        // The parser calls a built-in format General if its code depends on the locale.
        match (&*stored.format_code, stored.format_id) {
            ("General" | "", Some(5 | 6)) => Self::parse("$#,##0"),
            ("General" | "", Some(7 | 8)) => Self::parse("$#,##0.00"),
            ("General" | "", Some(id @ 9..=81)) => Self {
                code: format!("built-in {id}").into(),
                sections: Vec::new(),
            },
            ("", _) => Self::parse("General"),
            (code, _) => Self::parse(code),
        }
    }

    pub(super) fn parse(code: &str) -> Self {
        let mut rest = code.chars();
        let mut sections = Vec::new();
        let mut has_more = true;
        while has_more && sections.len() < 3 {
            // An empty section after the last `;` counts: it hides the number.
            let is_empty = rest.as_str().is_empty();
            sections.push(Section::parse(&mut rest));
            has_more = !is_empty && (!rest.as_str().is_empty() || code.ends_with(';'));
        }
        // A section for text applies to numbers only if it stands alone.
        if sections.len() > 1 {
            sections.pop_if(|last| last.tokens.contains('@'));
        }
        let code = code.into();
        Self { code, sections }
    }

    /// The section that shows `number`, unless spreadsheets differ on which one does.
    fn section(&self, number: f64) -> Option<&Section> {
        let is_conditional = |section: &Section| section.condition.is_some();
        let chosen = if self.sections.iter().any(is_conditional) {
            let mut open = self.sections.iter().filter(|it| it.admits(number));
            let first = open.next()?;
            (is_conditional(first) || open.all(|it| it.style == first.style)).then_some(first)
        } else {
            let index = match number {
                0.0 => 2,
                ..0.0 => 1,
                _ => 0,
            };
            self.sections.get(index).or(self.sections.first())
        }?;
        if number == 0.0 && !chosen.tokens.contains(['0', 'G']) {
            // Accountants show zero as a dash. It is still a zero, and is checked as one.
            return self.sections.first();
        }
        let reverses_sign = ["-0", "-#"].iter().any(|it| chosen.tokens.starts_with(it));
        (number <= 0.0 || !reverses_sign).then_some(chosen)
    }

    pub(super) fn write(&self, number: f64, field: &mut Field) {
        if !number.is_finite() {
            field.text = number.to_string();
            return;
        }
        let style = self.section(number).map_or(UNREADABLE, |it| it.style);
        field.precision = match style.notation {
            Notation::General => Precision::General,
            Notation::Unreadable => Precision::Unreadable(self.code.clone()),
            Notation::Fixed { .. } | Notation::Scientific { .. } => Precision::Shown,
        };
        let last_place = |shown: &DigitString| match style.notation {
            Notation::Fixed { decimals } => -decimals,
            Notation::Scientific { .. } if number == 0.0 => 0,
            Notation::Scientific { decimals, step } => {
                shown.first_place().div_euclid(step) * step - decimals
            }
            Notation::General | Notation::Unreadable => shown.last_place().min(0),
        };
        let mut shown = DigitString::displayable(number, style.shift);
        shown.round_to(last_place(&shown));
        // Rounding may carry into the exponent, as from 9.996 to 1.00E+01.
        let last = last_place(&shown);
        shown.round_to(last);
        let scientific = matches!(style.notation, Notation::Scientific { .. });
        let spell = |digits: &DigitString| digits.spell(last, scientific) + style.unit;
        field.text = spell(&DigitString::exact(number, style.shift));
        field.rounded = Some(spell(&shown)).filter(|rounded| *rounded != field.text);
    }

    /// An identifier that is stored as a number, as it is shown: 7 in the format `000` is `007`.
    ///
    /// `None` if the format decorates it, or if a spreadsheet would have dropped some of its digits.
    pub(super) fn identifier(&self, number: f64) -> Option<String> {
        let tokens = &self.section(number)?.tokens;
        let is_padded = number.fract() == 0.0 && tokens.bytes().all(|token| token == b'0');
        let width = tokens.len();
        (number.abs() < 1e15 && (is_padded || tokens == "G" || tokens == "@"))
            .then(|| format!("{number:0width$}"))
    }
}

impl Section {
    /// Reads up to the next `;`.
    fn parse(code: &mut std::str::Chars) -> Self {
        let (tokens, literal, bracket) = tokenize(code);
        let condition = bracket.as_deref().map(condition);
        let style = style(&tokens, &literal).filter(|_| condition != Some(None));
        Self {
            condition: condition.flatten(),
            style: style.unwrap_or(UNREADABLE),
            tokens,
        }
    }

    fn admits(&self, number: f64) -> bool {
        self.condition.is_none_or(|(allowed, bound)| {
            (number.partial_cmp(&bound)).is_some_and(|order| allowed.contains(&order))
        })
    }
}

/// One section's tokens, its literal text, and its condition.
///
/// The tokens `0 . , % / @` stand for themselves, `#` for an optional digit, `E` for an exponent
/// and `G` for General. In literal text `d` is a digit, `p` a point, `c` a comma, `-` a minus sign
/// and `x` anything else.
fn tokenize(code: &mut std::str::Chars) -> (String, String, Option<String>) {
    let (mut tokens, mut literal, mut condition) = (String::new(), String::new(), None);
    while let Some(character) = code.next() {
        let (rest, known) = (code.as_str(), literal.len());
        let is_general = || (rest.get(..6)).is_some_and(|it| it.eq_ignore_ascii_case("eneral"));
        match character {
            ';' => break,
            '0' | '#' | '.' | ',' | '%' | '/' | '@' => tokens.push(character),
            '?' => tokens.push('#'),
            'e' | 'E' if rest.starts_with(['+', '-']) => {
                tokens.push('E');
                code.next();
            }
            'g' | 'G' if is_general() => {
                tokens.push('G');
                code.nth(5);
            }
            '"' => literal.extend(code.by_ref().take_while(|&c| c != '"')),
            '\\' => literal.extend(code.next()),
            '_' | '*' => drop(code.next()),
            '[' => {
                let inside: String = code.by_ref().take_while(|&c| c != ']').collect();
                if let Some(currency) = inside.strip_prefix('$') {
                    literal.extend(currency.split('-').next());
                } else if inside.contains(['<', '>', '=']) {
                    condition = Some(inside);
                }
            }
            other => literal.push(other),
        }
        tokens.extend(literal[known..].chars().map(|character| match character {
            '0'..='9' => 'd',
            '.' => 'p',
            ',' => 'c',
            '-' | '−' => '-',
            _ => 'x',
        }));
    }
    (tokens, literal, condition)
}

fn condition(text: &str) -> Option<(&'static [Ordering], f64)> {
    use Ordering::{Equal, Greater, Less};
    let bound = text.trim_start_matches(['<', '>', '=', ' ']);
    let allowed: &[Ordering] = match text[..text.len() - bound.len()].trim() {
        "<" => &[Less],
        "<=" => &[Less, Equal],
        "=" => &[Equal],
        "<>" => &[Less, Greater],
        ">=" => &[Greater, Equal],
        ">" => &[Greater],
        _ => return None,
    };
    Some((allowed, bound.trim().parse().ok()?))
}

/// `None` if not even the unit is certain.
fn style(tokens: &str, literal: &str) -> Option<Style> {
    let tokens = tokens.replace('#', "0");
    let count = |token: char| tokens.matches(token).take(10).count() as i32;
    // Each comma after the digits, or just before the point, shows the number in thousands.
    let commas = |text: &str| text.chars().take_while(|&c| c == ',').take(10).count() as i32;
    let after_digits = tokens.rsplit_once('0').map_or("", |(_, after)| after);
    let whole = tokens.split_once(".0").map_or("", |(whole, _)| whole);
    let thousands = commas(after_digits.trim_start_matches('.'))
        + commas(whole.rsplit_once('0').map_or("", |(_, after)| after));
    let is_bp = |word: &str| ["bp", "bps"].iter().any(|it| word.eq_ignore_ascii_case(it));
    let says_bp = literal.split(|c: char| !c.is_alphabetic()).any(is_bp);
    // A `%` multiplies by 100; in quotes it is only a label on the stored number.
    let (unit, shift) = match (count('%'), literal.contains('%'), says_bp) {
        (0, false, false) => ("", 0),
        (0, true, false) if thousands == 0 => ("%", 0),
        (0, false, true) if thousands == 0 => ("bp", 0),
        (0, ..) => return None,
        (1, ..) => ("%", 2),
        _ => ("bp", 4),
    };
    let scale = 2 * count('%') - shift - 3 * thousands;
    let notation = notation(&tokens, scale).unwrap_or(Notation::Unreadable);
    Some(Style {
        notation,
        shift,
        unit,
    })
}

/// `scale` is the power of ten from the number in its unit to the number shown.
fn notation(tokens: &str, scale: i32) -> Option<Notation> {
    let has = |parts: &[&str]| parts.iter().any(|part| tokens.contains(part));
    // Literal commas may group digits, as in India, but may not stand for a decimal mark.
    let after_comma = tokens.rsplit_once("0c0").map(|(_, after)| after);
    if has(&["0/", "/0", "/d", "d0", "0d", "0p0", "dG", "Gd"])
        || after_comma.is_some_and(|after| !after.starts_with("00"))
        || tokens.matches('.').count() > 1
    {
        return None;
    }
    if has(&["G", "@"]) {
        return (!has(&["0"])).then_some(Notation::General);
    }
    let (mantissa, exponent) = tokens.split_once('E').unzip();
    let mantissa = mantissa.unwrap_or(tokens);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = |part: &str| part.matches('0').take(MOST_DECIMALS as usize).count() as i32;
    let (step, decimals) = (digits(whole), digits(fraction));
    match exponent {
        None if step + decimals > 0 => Some(Notation::Fixed {
            decimals: decimals + scale,
        }),
        // Spreadsheets agree on one digit before the point, and on three.
        Some(_) if scale == 0 && (step == 1 || step == 3) => {
            Some(Notation::Scientific { decimals, step })
        }
        _ => None,
    }
}
