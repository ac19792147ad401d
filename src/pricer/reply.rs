//! What a line from a pricer means.

use serde::Deserialize;
use serde_json::Value as Json;

use super::wire::{self};
use crate::value::{Answer, Outputs, Refusal};

#[derive(Debug, PartialEq)]
pub(super) enum Reply {
    Answer {
        id: Json,
        answer: Answer,
    },
    /// Meant as an answer. It has an id if that much can be read.
    Malformed {
        id: Option<Json>,
        line: String,
        reason: String,
    },
    /// A banner or a log line.
    Chatter(String),
}

impl Reply {
    /// Reads a line that is trimmed and not empty.
    pub(super) fn read(line: &[u8]) -> Self {
        #[derive(Deserialize)]
        struct Line {
            id: Option<Json>,
            outputs: Option<Outputs>,
            error: Option<Json>,
        }
        let malformed = |id, reason: &str| Self::Malformed {
            id,
            line: wire::quote(line),
            reason: reason.to_owned(),
        };
        if !line.starts_with(b"{") {
            return Self::Chatter(wire::quote(line));
        } else if line.starts_with(b"{'") {
            return malformed(None, "JSON takes double quotes: print `json.dumps(answer)`");
        }
        let Line { id, outputs, error } = match wire::parse(line) {
            Ok(fields) => fields,
            Err(reason) => return malformed(wire::id_of(line), &reason),
        };
        let answer = match error.filter(is_stated) {
            Some(Json::String(error)) => Some(Err(Refusal::new(error))),
            Some(error) => Some(Err(Refusal::new(error.to_string()))),
            None => outputs.map(Ok),
        };
        match (id, answer) {
            (Some(id), Some(answer)) => Self::Answer { id, answer },
            (None, Some(_)) => malformed(None, "it lacks the request's `id`"),
            (id @ Some(_), None) => malformed(id, "it has neither `outputs` nor `error`"),
            (None, None) => Self::Chatter(wire::quote(line)),
        }
    }
}

/// Reads any line as the process pricer would, for the fuzzer.
#[cfg(any(test, fuzzing))]
pub(crate) fn read_reply(line: &[u8]) {
    if let Reply::Answer { id, .. } = Reply::read(wire::trim(line)) {
        id_number(&id);
    }
}

/// Typed languages write every field, and leave an unused `error` empty.
fn is_stated(error: &Json) -> bool {
    error != ""
}

/// The whole number in an id, which some languages can only echo as `1.0` or `"1"`.
pub(super) fn id_number(id: &Json) -> Option<u64> {
    match id {
        Json::String(text) => text.parse().ok(),
        _ => id.as_u64().or_else(|| {
            let whole = id.as_f64().filter(|x| x.fract() == 0.0 && *x >= 0.0)?;
            Some(whole as u64)
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meaning(line: &[u8]) -> String {
        match Reply::read(line) {
            Reply::Answer { id, answer } => {
                let answer = answer.map_or_else(|no| format!("no, {no}"), |yes| yes.to_string());
                format!("{}: {answer}", id_number(&id).unwrap())
            }
            Reply::Malformed { reason, .. } => format!("malformed: {reason}"),
            Reply::Chatter(_) => "chatter".to_owned(),
        }
    }

    #[test]
    fn each_kind_of_line_has_its_meaning() {
        let lines: [(&[u8], &str); 11] = [
            (br#"{"id": 1.0, "outputs": {"x": 2}, "ms": 3}"#, "1: x=2"),
            (
                br#"{"id": "1", "outputs": {"x": 2}, "error": ""}"#,
                "1: x=2",
            ),
            (
                br#"{"id": 1, "outputs": {"x": 2}, "error": "y"}"#,
                "1: no, y",
            ),
            (b"{\"id\": 1, \"error\": \"d\xe9j\xe0\"}", "1: no, déjà"),
            (
                br#"{"id": 1, "error": {"code": 4}}"#,
                r#"1: no, {"code":4}"#,
            ),
            (
                br#"{"id": 1, "put": 2}"#,
                "malformed: it has neither `outputs` nor `error`",
            ),
            (
                br#"{"id": 1, "outputs": {"x": 2, "x": 3}}"#,
                "malformed: `x` is given twice",
            ),
            (
                br#"{"outputs": {"x": 2}}"#,
                "malformed: it lacks the request's `id`",
            ),
            (
                b"{'id': 1}",
                "malformed: JSON takes double quotes: print `json.dumps(answer)`",
            ),
            (br#"{"level": "info"}"#, "chatter"),
            (b"[info] ready", "chatter"),
        ];
        for (line, expected) in lines {
            assert_eq!(meaning(line), expected);
        }
    }
}
