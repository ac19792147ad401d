//! `calls.jsonl`: every request of a run with its answer, written down and read back.
//!
//! Lines are sorted, so threads leave no trace. A request that was asked again has one line if the
//! answer was always the same, and otherwise a line for each time, in order.

use std::borrow::Cow;
use std::io::{self, BufReader, Read, Write};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::pricer::{Fault, Identity, Pricer};
use crate::value::{Answer, Inputs, Key, Outputs, Request, Signature, Value};

/// Room for the line of a call with a few inputs, in bytes.
const USUAL_LINE: usize = 256;

/// How a request ended.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Reply<O = Outputs> {
    Outputs(O),
    Error(String),
    /// The pricer broke before it answered.
    Fault(String),
}

#[derive(Serialize)]
struct Question<'a> {
    pricer: &'a str,
    model: &'a str,
    inputs: Cow<'a, Inputs>,
    seed: u64,
    outputs: Option<&'a [String]>,
}

#[derive(Deserialize)]
struct Call {
    pricer: String,
    model: String,
    inputs: Inputs,
    seed: u64,
    outputs: Option<Vec<String>>,
    answer: Reply,
}

impl<'a> Question<'a> {
    fn new(pricer: &'a str, request: &'a Request) -> Self {
        Self {
            pricer,
            model: &request.model,
            inputs: recorded_inputs(request),
            seed: request.seed,
            outputs: request.outputs.as_deref(),
        }
    }
}

/// The pack holds market data as a file, so a call has only its name and a hash of its value.
fn recorded_inputs(request: &Request) -> Cow<'_, Inputs> {
    request.inputs.abridged(|name, value| {
        let mut alone = Inputs::new();
        alone.insert_shared("", value);
        let hash = u128::from_be_bytes(Request::new("", alone).key().0);
        Value::Text(format!("={name} #{hash:032x}"))
    })
}

/// The key that `request` has once it is written down and read back.
pub(super) fn recorded_key(request: &Request) -> Key {
    match recorded_inputs(request) {
        Cow::Borrowed(_) => request.key(),
        Cow::Owned(inputs) => Request {
            inputs: inputs.into(),
            ..request.clone()
        }
        .key(),
    }
}

fn append(text: &mut Vec<u8>, value: &impl Serialize) {
    serde_json::to_writer(text, value).expect("records have text keys, and memory is writable");
}

/// The lines of one batch, and where the question and the line of each end.
struct Batch {
    text: Vec<u8>,
    ends: Vec<(usize, usize)>,
}

/// A pricer whose calls are written down.
pub(super) struct Recorder<'a> {
    pub(super) name: String,
    inner: &'a dyn Pricer,
    batches: Mutex<Vec<Batch>>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(name: &str, inner: &'a dyn Pricer) -> Self {
        Self {
            name: name.to_owned(),
            inner,
            batches: Mutex::default(),
        }
    }
}

impl Pricer for Recorder<'_> {
    fn identity(&self) -> Identity {
        self.inner.identity()
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        self.inner.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let answers = self.inner.price(requests);
        let mut batch = Batch {
            text: Vec::with_capacity(USUAL_LINE * requests.len()),
            ends: Vec::with_capacity(requests.len()),
        };
        for (index, request) in requests.iter().enumerate() {
            let reply = match &answers {
                Err(fault) => Reply::Fault(fault.message.clone()),
                Ok(answers) if answers.len() != requests.len() => {
                    Reply::Fault("the pricer gave too few or too many answers".to_owned())
                }
                Ok(answers) => match &answers[index] {
                    Ok(outputs) => Reply::Outputs(outputs),
                    Err(refusal) => match Fault::behind(refusal) {
                        Some(fault) => Reply::Fault(fault.message),
                        None => Reply::Error(refusal.to_string()),
                    },
                },
            };
            append(&mut batch.text, &Question::new(&self.name, request));
            batch.text.pop();
            let question_end = batch.text.len();
            batch.text.extend_from_slice(b",\"answer\":");
            append(&mut batch.text, &reply);
            batch.text.extend_from_slice(b"}\n");
            batch.ends.push((question_end, batch.text.len()));
        }
        let mut batches = self.batches.lock().unwrap_or_else(PoisonError::into_inner);
        batches.push(batch);
        answers
    }
}

/// What some recorders wrote down.
pub(super) struct Calls(Vec<Batch>);

struct Line<'a> {
    question: &'a [u8],
    whole: &'a [u8],
    /// The bytes of the question on which it is being sorted.
    key: u128,
}

impl Calls {
    pub(super) fn of<'a>(recorders: impl IntoIterator<Item = Recorder<'a>>) -> Self {
        let batches = recorders.into_iter().map(|it| it.batches.into_inner());
        let batches = batches.flat_map(|it| it.unwrap_or_else(PoisonError::into_inner));
        Self(batches.collect())
    }

    /// Writes `calls.jsonl`.
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut lines = Vec::with_capacity(self.0.iter().map(|batch| batch.ends.len()).sum());
        for Batch { text, ends } in &self.0 {
            let mut start = 0;
            for &(question_end, end) in ends {
                lines.push(Line {
                    question: &text[start..question_end],
                    whole: &text[start..end],
                    key: 0,
                });
                start = end;
            }
        }
        sort(&mut lines);
        for asked in lines.chunk_by(|a, b| a.key == b.key && a.question == b.question) {
            let is_steady = asked[1..].iter().all(|line| line.whole == asked[0].whole);
            for line in &asked[..if is_steady { 1 } else { asked.len() }] {
                out.write_all(line.whole)?;
            }
        }
        Ok(())
    }
}

/// A stable sort by question that follows few pointers, though questions start alike.
///
/// Lines are sorted on the first 16 bytes that they do not all share, and so is each run of ties.
fn sort(lines: &mut [Line]) {
    let mut unsorted = vec![(lines, 0)];
    while let Some((lines, known)) = unsorted.pop() {
        let Some(first) = lines.first() else { continue };
        let mut shared = &first.question[known..];
        for rest in lines.iter().map(|line| &line.question[known..]) {
            if !rest.starts_with(shared) {
                shared = &shared[..shared.iter().zip(rest).take_while(|(a, b)| a == b).count()];
            }
        }
        let start = known + shared.len();
        for line in &mut *lines {
            // JSON holds no zero byte, so padding makes no tie.
            let (rest, mut key) = (&line.question[start..], [0; 16]);
            let length = rest.len().min(key.len());
            key[..length].copy_from_slice(&rest[..length]);
            line.key = u128::from_be_bytes(key);
        }
        lines.sort_by_key(|line| line.key);
        let ties = lines.chunk_by_mut(|a, b| a.key == b.key);
        let ties = ties.filter(|tied| tied.len() > 1 && tied[0].key != 0);
        unsorted.extend(ties.map(|tied| (tied, start)));
    }
}

/// Gives `each` the pricer's name, the request and the reply of every line.
pub(super) fn read(
    lines: &mut dyn Read,
    mut each: impl FnMut(String, Request, Reply),
) -> io::Result<()> {
    for call in serde_json::Deserializer::from_reader(BufReader::new(lines)).into_iter() {
        let call: Call = call?;
        let mut request = Request::new(&call.model, call.inputs).with_seed(call.seed);
        request.outputs = call.outputs.map(Into::into);
        each(call.pricer, request, call.answer);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_come_out_as_a_plain_stable_sort_leaves_them() {
        let parts = ["", "a", "b", "aaaaaaaaaaaaaaa", "aaaaaaaaaaaaaaaaa"];
        let question = |n: usize| [n, n / 5, n / 25, n / 125].map(|it| parts[it % 5]).concat();
        let texts: Vec<_> = (0..2000)
            .map(|n| (question(n * 7), n.to_string()))
            .collect();
        let mut lines: Vec<Line> = (texts.iter())
            .map(|(question, whole)| Line {
                question: question.as_bytes(),
                whole: whole.as_bytes(),
                key: 0,
            })
            .collect();
        sort(&mut lines);
        let mut plain = texts.clone();
        plain.sort_by(|a, b| a.0.cmp(&b.0));
        let plain = plain.iter().map(|(_, whole)| whole.as_bytes());
        assert!(lines.iter().map(|line| line.whole).eq(plain));
    }
}
