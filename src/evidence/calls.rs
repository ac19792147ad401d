//! `calls.jsonl`: every request of a run with its answer, written down and played back.
//!
//! Lines are sorted, so threads leave no trace. A request that was asked again has one line if the
//! answer was always the same, and otherwise a line for each time, in order.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::io::{self, BufReader, Read, Write};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::plan::Described;
use crate::pricer::{Fault, Identity, Pricer};
use crate::value::{Answer, Inputs, Outputs, Refusal, Request, Signature};

/// Room for the line of a call with a few inputs, in bytes.
const USUAL_LINE: usize = 256;

/// How a request ended.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Reply<O = Outputs> {
    Outputs(O),
    Error(String),
    /// The pricer broke on the batch that held the request.
    Fault(String),
}

#[derive(Serialize)]
struct Question<'a> {
    pricer: &'a str,
    model: &'a str,
    inputs: &'a Inputs,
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
            inputs: &request.inputs,
            seed: request.seed,
            outputs: request.outputs.as_deref(),
        }
    }

    fn key(&self) -> [u8; 32] {
        let mut text = Vec::with_capacity(USUAL_LINE);
        append(&mut text, self);
        Sha256::digest(text).into()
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
                    Err(refusal) => Reply::Error(refusal.to_string()),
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

/// The answers in a `calls.jsonl`, by the hash of their question.
#[derive(Default)]
pub(super) struct Transcript(Mutex<HashMap<[u8; 32], VecDeque<Reply>>>);

impl Transcript {
    pub(super) fn read(lines: &mut dyn Read) -> io::Result<Self> {
        let mut replies: HashMap<_, VecDeque<_>> = HashMap::new();
        for call in serde_json::Deserializer::from_reader(BufReader::new(lines)).into_iter() {
            let call: Call = call?;
            let question = Question {
                pricer: &call.pricer,
                model: &call.model,
                inputs: &call.inputs,
                seed: call.seed,
                outputs: call.outputs.as_deref(),
            };
            let known = replies.entry(question.key());
            (known.or_insert_with(|| VecDeque::with_capacity(1))).push_back(call.answer);
        }
        Ok(Self(Mutex::new(replies)))
    }

    /// The next reply to `question`; the last one stands for ever.
    fn next(&self, question: &Question) -> Option<Reply> {
        let key = question.key();
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let replies = all.get_mut(&key)?;
        match replies.len() {
            1 => replies.front().cloned(),
            _ => replies.pop_front(),
        }
    }
}

/// Answers as the pricer called `name` did.
pub(super) struct Playback<'a> {
    pub(super) name: &'a str,
    pub(super) identity: &'a Identity,
    pub(super) models: &'a BTreeMap<String, Described>,
    pub(super) transcript: &'a Transcript,
}

impl Pricer for Playback<'_> {
    fn identity(&self) -> Identity {
        self.identity.clone()
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        Some(self.models.get(model)?.signature(model))
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let answer = |request| match self.transcript.next(&Question::new(self.name, request)) {
            Some(Reply::Outputs(outputs)) => Ok(Ok(outputs)),
            Some(Reply::Error(reason)) => Ok(Err(Refusal::new(reason))),
            Some(Reply::Fault(message)) => Err(Fault::new(message)),
            None => Ok(Err(Refusal::new("the pack records no such call"))),
        };
        // Every request takes its reply, even after one of them has met a fault.
        let answers: Vec<_> = requests.iter().map(answer).collect();
        answers.into_iter().collect()
    }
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
