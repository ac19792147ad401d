//! The pricers of a replay: each answers from `calls.jsonl`, or prices afresh and is held to it.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use serde::Deserialize;

use super::calls::{self, Reply};
use super::diff::change;
use super::mismatch::first_mismatch;
use super::plan::ModelDescription;
use crate::pricer::{Ask, Builtin, Fault, Identity, Pricer};
use crate::run::Change;
use crate::value::{Allowance, Answer, Key, Refusal, Request, Signature};

/// The answers in a `calls.jsonl`.
#[derive(Default)]
pub(super) struct RecordedCalls {
    /// By pricer, its lines in the order of their keys, and then of the file.
    lines: BTreeMap<String, Vec<Line>>,
    /// Every reply as JSON, which is a fraction of its size once parsed.
    replies: Vec<u8>,
}

struct Line {
    key: Key,
    reply: usize,
    /// On the first line with a key: how often the replay has asked for it.
    times_asked: AtomicUsize,
}

fn has_unasked(same: &[Line]) -> bool {
    (same.first()).is_some_and(|first| first.times_asked.load(Ordering::Relaxed) < same.len())
}

impl RecordedCalls {
    pub(super) fn read(lines: &mut dyn Read) -> io::Result<Self> {
        let mut all = Self::default();
        calls::read(lines, |pricer, request, reply| {
            all.lines.entry(pricer).or_default().push(Line {
                key: request.key(),
                reply: all.replies.len(),
                times_asked: AtomicUsize::new(0),
            });
            calls::append(&mut all.replies, &reply);
        })?;
        for lines in all.lines.values_mut() {
            lines.sort_unstable_by_key(|line| (line.key, line.reply));
        }
        Ok(all)
    }

    fn lines(&self, pricer: &str, request: &Request) -> &[Line] {
        let (all, key) = (self.lines.get(pricer), calls::recorded_key(request));
        let all = all.map_or(&[][..], Vec::as_slice);
        let rest = &all[all.partition_point(|line| line.key < key)..];
        &rest[..rest.iter().take_while(|line| line.key == key).count()]
    }

    fn reply(&self, line: &Line) -> Option<Reply> {
        let mut json = serde_json::Deserializer::from_slice(&self.replies[line.reply..]);
        Reply::deserialize(&mut json).ok()
    }

    /// Whether any line is left that the replay did not ask for.
    pub(super) fn has_unasked(&self) -> bool {
        let mut keys = (self.lines.values()).flat_map(|it| it.chunk_by(|a, b| a.key == b.key));
        keys.any(has_unasked)
    }

    /// Those lines' pricers and requests. Only keys are held, so the `lines` are read again.
    pub(super) fn unasked(&self, lines: &mut dyn Read) -> io::Result<Vec<(String, Request)>> {
        let mut unasked = Vec::new();
        calls::read(lines, |pricer, request, _| {
            if has_unasked(self.lines(&pricer, &request)) {
                unasked.push((pricer, request));
            }
        })?;
        Ok(unasked)
    }
}

/// Stands in for the pricer called `name`.
pub(super) struct Playback<'a> {
    pub(super) name: &'a str,
    pub(super) identity: &'a Identity,
    pub(super) models: &'a BTreeMap<String, ModelDescription>,
    pub(super) calls: &'a RecordedCalls,
    /// The pricer to ask in place of the record.
    pub(super) fresh: Option<&'a dyn Pricer>,
    /// How far its answers may be from the recorded ones.
    pub(super) drift: Allowance,
    /// Whether the record must hold every request.
    pub(super) is_complete: bool,
    pub(super) differences: &'a Mutex<Vec<Change>>,
}

impl Playback<'_> {
    fn note(&self, request: &Request, what: &str, sides: [Option<String>; 2]) {
        let difference = call_difference(self.name, request, what, sides);
        let mut all = (self.differences.lock()).unwrap_or_else(PoisonError::into_inner);
        all.push(difference);
    }

    /// The recorded lines, and how often they were asked for before.
    fn ask(&self, request: &Request) -> (&[Line], usize) {
        let lines = self.calls.lines(self.name, request);
        if lines.is_empty() && self.is_complete {
            self.note(request, "not recorded", [None, None]);
        }
        let count = |first: &Line| first.times_asked.fetch_add(1, Ordering::Relaxed);
        (lines, lines.first().map_or(0, count))
    }

    /// The next recorded reply; the last one stands for ever.
    fn recorded_answer(&self, request: &Request) -> Answer {
        let (lines, turn) = self.ask(request);
        match (lines.get(turn).or(lines.last())).and_then(|line| self.calls.reply(line)) {
            Some(Reply::Outputs(outputs)) => Ok(outputs),
            Some(Reply::Error(reason)) => Err(Refusal::new(reason)),
            Some(Reply::Fault(message)) => Err(Fault::new(message).to_refusal()),
            None => Err(Refusal::new("the pack records no such call")),
        }
    }

    fn compare(&self, request: &Request, recorded: &Reply, answer: &Answer) {
        match (recorded, answer) {
            (Reply::Outputs(was), Ok(now)) if was != now => {
                // Another pricer may add what it likes to an answer, such as the time that it took.
                let is_judged = |name: &str| is_builtin(self.identity) || request.wants(name);
                let names = was.iter().map(|(name, _)| name).filter(|it| is_judged(it));
                let differs =
                    |name| first_mismatch(name, &was.get(name), &now.get(name), self.drift);
                if let Some(it) = names.chain(request.output_names()).find_map(differs) {
                    self.note(request, &it.what, [Some(it.before), Some(it.after)]);
                }
            }
            (Reply::Outputs(_), Err(refusal)) => {
                self.note(request, "now unanswered", [None, Some(refusal.to_string())]);
            }
            (Reply::Error(reason) | Reply::Fault(reason), Ok(_)) => {
                self.note(request, "now answered", [Some(reason.clone()), None]);
            }
            // The wording of a refusal may change.
            _ => {}
        }
    }
}

pub(super) fn is_builtin(identity: &Identity) -> bool {
    identity.name == Builtin::NAME && identity.command.is_none()
}

/// How one call differs from its record.
pub(super) fn call_difference(
    pricer: &str,
    request: &Request,
    what: &str,
    [before, after]: [Option<String>; 2],
) -> Change {
    let id = format!("call/{pricer}/{} {}", request.model, request.inputs);
    change(&id, what, before, after)
}

impl Playback<'_> {
    fn pass_on(&self, requests: &[Request], ask: Ask) -> Result<Vec<Answer>, Fault> {
        let Some(pricer) = self.fresh else {
            return Ok(requests.iter().map(|it| self.recorded_answer(it)).collect());
        };
        let answers = ask(pricer, requests)?;
        for (request, answer) in requests.iter().zip(&answers) {
            for recorded in (self.ask(request).0.iter()).filter_map(|it| self.calls.reply(it)) {
                self.compare(request, &recorded, answer);
            }
        }
        Ok(answers)
    }
}

impl Pricer for Playback<'_> {
    fn identity(&self) -> Identity {
        (self.fresh).map_or_else(|| self.identity.clone(), Pricer::identity)
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        match self.fresh {
            Some(pricer) => pricer.describe(model),
            None => Some(self.models.get(model)?.signature(model)),
        }
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.pass_on(requests, |pricer, requests| pricer.price(requests))
    }

    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.pass_on(requests, |pricer, requests| pricer.price_afresh(requests))
    }
}
