//! What a line from a pricer means.

use serde::Deserialize;
use serde_json::Value as Json;

use super::wire::{self, Answer};
use crate::value::{Outputs, Refusal};

#[derive(Debug, PartialEq)]
pub(super) enum Reply {
    /// An answer. One that is malformed but names its request is a refusal of that request.
    Answer { id: Json, answer: Answer },
    /// Meant as an answer, but to no request that can be told.
    Malformed { line: String, reason: String },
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
        if !line.starts_with(b"{") {
            return Self::Chatter(wire::quote(line));
        }
        let (id, answer) = match wire::parse::<Line>(line) {
            Ok(Line { id, outputs, error }) => match (id, error.filter(is_stated), outputs) {
                (id, Some(Json::String(error)), _) => (id, Ok(Err(Refusal::new(error)))),
                (id, Some(error), _) => (id, Ok(Err(Refusal::new(error.to_string())))),
                (id, None, Some(outputs)) => (id, Ok(Ok(outputs))),
                (None, None, None) => return Self::Chatter(wire::quote(line)),
                (id, None, None) => (id, Err("it has neither `outputs` nor `error`".to_owned())),
            },
            Err(reason) => (wire::id_of(line).filter(|id| !id.is_null()), Err(reason)),
        };
        let Some(id) = id else {
            let reason = match answer {
                Err(_) if line.starts_with(b"{'") => {
                    "JSON takes double quotes: print `json.dumps(answer)`".to_owned()
                }
                Err(reason) => reason,
                Ok(_) => "it lacks the request's `id`".to_owned(),
            };
            let line = wire::quote(line);
            return Self::Malformed { line, reason };
        };
        let answer = answer
            .unwrap_or_else(|reason| Err(Refusal::new(format!("malformed answer: {reason}"))));
        Self::Answer { id, answer }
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
                "1: no, malformed answer: it has neither `outputs` nor `error`",
            ),
            (
                br#"{"id": 1, "outputs": {"x": 2, "x": 3}}"#,
                "1: no, malformed answer: `x` is given twice",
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
