//! The JSON Lines protocol: how requests and answers are written and read.

use std::io::{self, BufRead, Read};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::value::text::decode;
use crate::value::{Answer, Inputs, Outputs, Request};

/// The most bytes that one line may hold.
pub(super) const LONGEST_LINE: usize = 64 << 20;

/// How many characters of a line a message quotes.
const QUOTED: usize = 200;

/// What [`read_line`] found.
#[derive(Debug, PartialEq)]
pub(super) enum Reading {
    Line,
    /// The line is longer than [`LONGEST_LINE`]; its rest is still unread.
    TooLong,
    End,
}

/// Reads the next line into `line`, in bounded memory.
pub(super) fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<Reading> {
    line.clear();
    let limit = LONGEST_LINE as u64 + 1;
    Ok(match input.take(limit).read_until(b'\n', line)? {
        0 => Reading::End,
        length if length > LONGEST_LINE && !line.ends_with(b"\n") => Reading::TooLong,
        _ => Reading::Line,
    })
}

/// A line without its byte-order mark and the space around it.
pub(super) fn trim(line: &[u8]) -> &[u8] {
    let bare = line.strip_prefix("\u{feff}".as_bytes());
    bare.unwrap_or(line).trim_ascii()
}

/// The start of a line, for a message.
pub(super) fn quote(line: &[u8]) -> String {
    let text = String::from_utf8_lossy(&line[..line.len().min(4 * QUOTED + 4)]);
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into_owned(),
    }
}

pub(super) fn write_request(lines: &mut Vec<u8>, id: impl Serialize, request: &Request) {
    #[derive(Serialize)]
    struct Line<'a, Id> {
        id: Id,
        model: &'a str,
        inputs: &'a Inputs,
        seed: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        outputs: Option<&'a [String]>,
    }
    let line = Line {
        id,
        model: &request.model,
        inputs: &request.inputs,
        seed: request.seed,
        outputs: request.outputs.as_deref(),
    };
    write_line(lines, &line);
}

pub(super) fn write_answer(lines: &mut Vec<u8>, id: &Json, answer: &Answer) {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum Line<'a> {
        Priced { id: &'a Json, outputs: &'a Outputs },
        Refused { id: &'a Json, error: String },
    }
    let line = match answer {
        Ok(outputs) => Line::Priced { id, outputs },
        Err(refusal) => {
            let error = refusal.to_string();
            Line::Refused { id, error }
        }
    };
    write_line(lines, &line);
}

pub(super) fn write_line(lines: &mut Vec<u8>, line: &impl Serialize) {
    serde_json::to_writer(&mut *lines, line)
        .expect("records have text keys, and memory is writable");
    lines.push(b'\n');
}

/// A request's id, which is null if it has none, and the request or what is wrong with it.
pub(super) fn read_request(line: &[u8]) -> (Json, Result<Request, String>) {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Line {
        #[serde(default)]
        id: Json,
        model: String,
        #[serde(default)]
        inputs: Inputs,
        seed: Option<u64>,
        outputs: Option<Vec<String>>,
    }
    match parse::<Line>(line) {
        Ok(line) => {
            let request = Request {
                model: line.model.into(),
                inputs: line.inputs.into(),
                seed: line.seed.unwrap_or(0),
                outputs: line.outputs.map(Into::into),
            };
            (line.id, Ok(request))
        }
        Err(reason) => (id_of(line).unwrap_or_default(), Err(reason)),
    }
}

/// The id of a line whose other fields may be at fault.
pub(super) fn id_of(line: &[u8]) -> Option<Json> {
    #[derive(Deserialize)]
    struct Line {
        id: Option<Json>,
    }
    parse::<Line>(line).ok()?.id
}

/// Reads a JSON object, also as other languages write one: with a bare `NaN`, or in Windows-1252.
pub(super) fn parse<T: DeserializeOwned>(line: &[u8]) -> Result<T, String> {
    // Serde would read a list as the fields in order.
    if !line.starts_with(b"{") {
        return Err("expected a JSON object".to_owned());
    }
    serde_json::from_slice(line)
        .or_else(|_| serde_json::from_str(&quote_non_finite(&decode(line))))
        .map_err(|error| {
            let position = format!(" at line {} column {}", error.line(), error.column());
            let reason = error.to_string();
            quote(reason.trim_end_matches(&position).as_bytes())
        })
}

/// Turns the words that Python, C and R print for NaN and infinity into the protocol's texts.
fn quote_non_finite(line: &str) -> String {
    let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.');
    let mut json = String::with_capacity(line.len());
    let mut rest = line;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => string_length(rest),
            _ if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        json.push_str(match token.parse::<f64>() {
            Ok(f64::INFINITY) => r#""Infinity""#,
            Ok(f64::NEG_INFINITY) => r#""-Infinity""#,
            Ok(number) if number.is_nan() => r#""NaN""#,
            _ => token,
        });
    }
    json
}

/// The length of the JSON string that opens `text`, quotes included.
fn string_length(text: &str) -> usize {
    let mut escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !escaped {
            return index + 1;
        }
        escaped = byte == b'\\' && !escaped;
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bare_nan_and_infinity_are_read_but_not_inside_text() {
        let line = br#"{"a": NaN, "b": [-Infinity, inf, -nan, 1e999, 1e-3], "c": "x\" NaN \\"}"#;
        assert_eq!(
            parse::<Outputs>(line).unwrap().to_string(),
            r#"a=NaN b=[-Infinity, Infinity, NaN, Infinity, 0.001] c=x" NaN \"#
        );
    }

    #[test]
    fn a_request_survives_the_wire() {
        let inputs = Inputs::new().with("vol", 0.1 + 0.2).with("kind", "put");
        let request = Request::new("black", inputs)
            .with_seed(7)
            .with_outputs(["put"]);
        let mut line = Vec::new();
        write_request(&mut line, 1, &request);
        assert_eq!(read_request(trim(&line)), (1.into(), Ok(request)));
    }
}
