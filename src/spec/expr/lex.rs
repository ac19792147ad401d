//! Splits an expression into tokens.

use crate::value::date;
use crate::value::printed::parse_number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Text(&'a str),
    /// A name or keyword, with its dots.
    Word(&'a str),
    /// The names after a bracket, without the first dot: `flows[0].amount`.
    Fields(&'a str),
    Symbol(&'static str),
}

/// Longer symbols first. Typeset signs read as their plain forms.
const SYMBOLS: [(&str, &str); 26] = [
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("~=", "~="),
    ("==", "=="),
    ("!=", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("≈", "~="),
    ("×", "*"),
    ("·", "*"),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("/", "/"),
    ("^", "^"),
    ("(", "("),
    (")", ")"),
    ("[", "["),
    ("]", "]"),
    (",", ","),
    (":", ":"),
    ("{", "{"),
    ("}", "}"),
];

/// The tokens of `text`, each with the text that it came from.
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, &str)>, String> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (token, length) = next(rest)?;
        tokens.push((token, &rest[..length]));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn next(rest: &str) -> Result<(Token<'_>, usize), String> {
    if let Some((written, plain)) = SYMBOLS
        .iter()
        .find(|(written, _)| rest.starts_with(written))
    {
        return Ok((Token::Symbol(plain), written.len()));
    }
    match rest.chars().next().unwrap_or_default() {
        '.' if rest[1..].starts_with(|c: char| c.is_alphabetic() || c == '_') => {
            let length = span_of(rest, |c| is_word(c) || c == '.');
            Ok((Token::Fields(&rest[1..length]), length))
        }
        '0'..='9' | '.' => date_literal(rest).unwrap_or_else(|| number(rest)),
        quote @ ('"' | '\'') => match rest[1..].split_once(quote) {
            Some((text, _)) => Ok((Token::Text(text), text.len() + 2)),
            None => Err(format!("the quote {quote} is never closed")),
        },
        first if first.is_alphabetic() || first == '_' => {
            let length = span_of(rest, |c| is_word(c) || c == '.');
            Ok((Token::Word(&rest[..length]), length))
        }
        '=' => Err("`=` compares nothing: write `~=`, or `==` for an exact match".to_owned()),
        '&' | '|' | '!' => Err("logic is written `and`, `or` and `not`".to_owned()),
        other => Err(format!("`{other}` has no meaning in an expression")),
    }
}

/// Digits in the form of a date that no user would mean as one, as `1000-10-10`, are subtracted.
fn date_literal(rest: &str) -> Option<Result<(Token<'_>, usize), String>> {
    let (text, after) = rest
        .split_at_checked(10)
        .filter(|it| date::has_iso_form(it.0))?;
    if after.starts_with(|c| is_word(c) || c == '.' || c == '%') {
        return None;
    }
    match (date::parse(text), &text[..2]) {
        (Some(date), _) if date.year() >= 1600 => Some(Ok((Token::Text(text), text.len()))),
        (None, "19" | "20" | "21") => Some(Err(format!(
            "`{text}` is no day of the calendar; to subtract, put spaces around `-`"
        ))),
        _ => None,
    }
}

fn number(rest: &str) -> Result<(Token<'_>, usize), String> {
    let mut length = span_of(rest, |c| c.is_ascii_digit() || c == '.');
    if let Some(exponent) = rest[length..].strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        length = rest.len() - digits.len() + span_of(digits, |c| c.is_ascii_digit());
    }
    let after = rest[length..].trim_start();
    let word = &after[..span_of(after, is_word)];
    if after.starts_with('%') {
        length = rest.len() - after.len() + 1;
    } else if matches!(word, "bp" | "bps") {
        length = rest.len() - after.len() + word.len();
    }
    let text = &rest[..length];
    let number = parse_number(text).ok_or_else(|| format!("`{text}` is not a number"))?;
    Ok((Token::Number(number), length))
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn span_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}
