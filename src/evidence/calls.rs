//! `calls.jsonl`: every request of a run with its answer, written down and read back.
//!
//! Lines are sorted, so threads leave no trace. A request that was asked again has one line if the
//! answer was always the same, and otherwise a line for each time, in order.

use std::borrow::Cow;
use std::io::{self, BufReader, Read, Write};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::sorted_lines::SortedLines;
use crate::pricer::{Ask, Fault, Identity, Pricer};
use crate::value::{Answer, Inputs, Key, Outputs, Request, Signature, Value};

/// How much a recorder hands on at a time.
const BYTES_AT_ONCE: usize = 1 << 18;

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

pub(super) fn append(text: &mut Vec<u8>, value: &impl Serialize) {
    serde_json::to_writer(text, value).expect("records have text keys, and memory is writable");
}

/// What the recorders of a run write down, or why they could not.
pub(super) struct Calls(Mutex<io::Result<SortedLines>>);

/// A pricer whose calls are written down.
pub(super) struct Recorder<'a> {
    pub(super) name: &'a str,
    pub(super) inner: &'a dyn Pricer,
    pub(super) calls: &'a Calls,
}

impl Recorder<'_> {
    fn pass_on(&self, requests: &[Request], ask: Ask) -> Result<Vec<Answer>, Fault> {
        let answers = ask(self.inner, requests);
        let mut lines = Vec::new();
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
            append(&mut lines, &Question::new(self.name, request));
            lines.pop();
            // JSON holds no tab of its own.
            lines.extend_from_slice(b"\t,\"answer\":");
            append(&mut lines, &reply);
            lines.extend_from_slice(b"}\n");
            if lines.len() >= BYTES_AT_ONCE || index + 1 == requests.len() {
                self.calls.add(&lines);
                lines.clear();
            }
        }
        answers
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
        self.pass_on(requests, |pricer, requests| pricer.price(requests))
    }

    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.pass_on(requests, |pricer, requests| pricer.price_afresh(requests))
    }
}

impl Calls {
    pub(super) fn new() -> Self {
        Self(Mutex::new(Ok(SortedLines::default())))
    }

    fn add(&self, lines: &[u8]) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(Err(error)) = all.as_mut().map(|all| all.add(lines)) {
            *all = Err(error);
        }
    }

    /// Writes `calls.jsonl`.
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let all = all.as_ref().map_err(|error| {
            io::Error::other(format!(
                "{error}, in the temporary folder that TMPDIR names"
            ))
        })?;
        let mut flush = |question: &[u8], answers: &mut Vec<Vec<u8>>| {
            if answers.iter().all(|answer| *answer == answers[0]) {
                answers.truncate(1);
            }
            (answers.drain(..)).try_for_each(|it| out.write_all(question).and(out.write_all(&it)))
        };
        let (mut question, mut answers) = (Vec::new(), Vec::new());
        all.read(|next, answer| {
            if next != question {
                flush(&question, &mut answers)?;
                next.clone_into(&mut question);
            }
            answers.push(answer.to_vec());
            Ok(())
        })?;
        flush(&question, &mut answers)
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
