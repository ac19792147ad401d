//! Splits an expression into tokens.

use crate::value::printed::parse_number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Text(&'a str),
    /// A name or keyword, with its dots.
    Word(&'a str),
    Symbol(&'static str),
}

/// Longer symbols first. Typeset signs read as their plain forms.
const SYMBOLS: [(&str, &str); 23] = [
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
        '0'..='9' | '.' => number(rest),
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
