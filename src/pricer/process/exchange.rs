//! One batch of requests to one process, and all that can go wrong with it.

use std::process::ExitStatus;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::Value as Json;

use super::Watch;
use super::worker::{Event, Worker};
use crate::pricer::Fault;
use crate::pricer::reply::{Reply, id_number};
use crate::pricer::wire::{self, LONGEST_LINE};
use crate::value::text::visible;
use crate::value::{Answer, Refusal, Request};

/// How many of the last lines of standard error a fault shows.
const STDERR_SHOWN: usize = 20;

/// How many characters of a line of standard error, or of a request, a fault shows.
const NOTE_WIDTH: usize = 1000;

/// How many pending requests are shown for a pricer that hangs.
const PENDING_SHOWN: usize = 3;

/// How long a pricer may take. Only an answer ends a wait: chatter does not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waits {
    /// For the next answer.
    pub(super) answer: Duration,
    /// For the next answer, before standard input is closed to force out buffered ones.
    pub(super) flush: Duration,
    /// For the exit, once standard input is closed and all is answered.
    pub(super) exit: Duration,
}

/// Why an exchange is over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// All is answered, and the process is ready for more.
    Ready,
    Exited(ExitStatus),
    TimedOut,
    Lingered,
    LineTooLong,
    Interrupted,
}

pub(super) struct Exchange<'a> {
    requests: Arc<[Request]>,
    watch: &'a Watch<'a>,
    first_id: u64,
    pub(super) answers: Vec<Option<Answer>>,
    pending: usize,
    /// How many requests were pending when silence made us close standard input.
    pending_at_close: Option<usize>,
    /// How long after that the next answer came.
    pub(super) delay_after_close: Option<Duration>,
    /// The first line that broke the protocol.
    pub(super) breach: Option<Fault>,
    /// The last line of chatter.
    pub(super) chatter: Option<String>,
}

impl<'a> Exchange<'a> {
    pub(super) fn begin(worker: &mut Worker, requests: Arc<[Request]>, watch: &'a Watch) -> Self {
        let first_id = worker.asked + 1;
        worker.send(Arc::clone(&requests));
        Self {
            watch,
            first_id,
            answers: vec![None; requests.len()],
            pending: requests.len(),
            pending_at_close: None,
            delay_after_close: None,
            breach: None,
            chatter: None,
            requests,
        }
    }

    /// Collects answers. Once standard input is closed, reads to the end of the output.
    pub(super) fn run(&mut self, worker: &mut Worker, waits: Waits) -> End {
        let (mut last_answer, mut unfinished) = (Instant::now(), None);
        while self.pending > 0 || !worker.takes_input() {
            let pending = self.pending;
            match worker.listen(waits.exit) {
                Event::Replies(replies) => replies.into_iter().for_each(|reply| self.take(reply)),
                Event::LineTooLong => return End::LineTooLong,
                Event::Unfinished(reply) => unfinished = Some(reply),
                Event::Exited(status) => {
                    // A line that a crash cut short is no breach of its own.
                    if let Some(reply) = unfinished.filter(|_| status.success()) {
                        self.take(reply);
                    }
                    return End::Exited(status);
                }
                Event::Lingering => return End::Lingered,
            }
            if self.breach.is_some() {
                // The line may have stood for an answer, which it is no use waiting for.
                worker.close_input();
            }
            if self.pending < pending {
                if self.pending_at_close == Some(pending) {
                    self.delay_after_close =
                        Some(last_answer.elapsed().saturating_sub(waits.flush));
                }
                last_answer = Instant::now();
            }
            let silence = last_answer.elapsed();
            if self.pending == 0 {
                if silence > waits.exit {
                    return End::Lingered;
                }
            } else if self.watch.is_interrupted() {
                return End::Interrupted;
            } else if silence > waits.answer {
                return End::TimedOut;
            } else if silence > waits.flush && worker.takes_input() {
                worker.close_input();
                self.pending_at_close = Some(self.pending);
            }
        }
        End::Ready
    }

    fn take(&mut self, reply: Reply) {
        let breach = match reply {
            Reply::Answer { id, answer } => self.record(&id, answer).err(),
            Reply::Malformed {
                id: Some(id),
                reason,
                ..
            } => {
                let refusal = Refusal::new(format!("malformed answer: {reason}"));
                self.record(&id, Err(refusal)).err()
            }
            Reply::Malformed { line, reason, .. } => Some(fault(
                "the pricer wrote a malformed answer",
                [format!("the line: {line}"), reason],
            )),
            Reply::Chatter(line) => {
                self.chatter = Some(line);
                None
            }
        };
        self.breach = self.breach.take().or(breach);
    }

    fn record(&mut self, id: &Json, answer: Answer) -> Result<(), Fault> {
        const REPEATED: &str = "the pricer repeated an id: it answered a request twice";
        let sent = 1..self.first_id + self.requests.len() as u64;
        let Some(number) = id_number(id).filter(|number| sent.contains(number)) else {
            let id = wire::quote(id.to_string().as_bytes());
            return Err(fault(
                "the pricer answered an unknown id",
                [format!(
                    "no request has the id {id}: copy each request's `id` to its answer"
                )],
            ));
        };
        let Some(index) = number.checked_sub(self.first_id) else {
            return Err(Fault::new(REPEATED));
        };
        let slot = &mut self.answers[index as usize];
        let is_repeated = slot.is_some();
        let answer = slot.insert(match is_repeated {
            true => Err(Refusal::new(REPEATED)),
            false => answer,
        });
        (self.watch.on_answer)(&self.requests[index as usize], answer);
        if is_repeated {
            return Err(Fault::new(REPEATED));
        }
        self.pending -= 1;
        Ok(())
    }

    pub(super) fn is_complete(&self) -> bool {
        self.pending == 0
    }

    pub(super) fn is_unanswered(&self) -> bool {
        self.pending == self.requests.len()
    }

    /// One answer per request, with a refusal where a breach has taken an answer's place.
    pub(super) fn into_answers(self) -> Vec<Option<Answer>> {
        let cause = self.breach.map(|breach| breach.message).unwrap_or_default();
        let lost = || Err(Refusal::new(format!("no answer: {cause}")));
        let answers = self.answers.into_iter();
        answers
            .map(|answer| Some(answer.unwrap_or_else(lost)))
            .collect()
    }

    /// What is wrong with the way that the exchange ended, apart from any breach.
    pub(super) fn fault(&self, end: End, waits: Waits, worker: Worker) -> Option<Fault> {
        let excused = self.is_complete() || self.breach.is_some();
        let message = match end {
            End::Ready => return None,
            End::Interrupted => return Some(Fault::interrupted()),
            End::Exited(status) if status.success() && excused => return None,
            End::Exited(status) if self.is_complete() => {
                format!("the pricer {} after answering", exit_text(status))
            }
            End::Exited(status) => {
                format!("the pricer {} with requests unanswered", exit_text(status))
            }
            End::TimedOut => format!(
                "the pricer timed out: no answer for {}; if it needs longer, raise `--timeout`",
                seconds(waits.answer)
            ),
            End::Lingered if self.is_complete() => format!(
                "the pricer did not exit within {} of the end of its input",
                seconds(waits.exit)
            ),
            End::Lingered => "the pricer closed its output with requests unanswered".to_owned(),
            End::LineTooLong => format!(
                "the pricer wrote a line longer than the limit of {} MiB",
                LONGEST_LINE >> 20
            ),
        };
        // What follows the first pending request depends on how the batch was split.
        let shown = if end == End::TimedOut {
            PENDING_SHOWN
        } else {
            1
        };
        let notes = self.pending_notes(shown).chain(self.hints(end));
        Some(fault(
            message,
            notes.chain(stderr_notes(&worker.last_words())),
        ))
    }

    fn pending_notes(&self, shown: usize) -> impl Iterator<Item = String> {
        std::iter::zip(&*self.requests, &self.answers)
            .filter(|(_, answer)| answer.is_none())
            .map(|(request, _)| format!("pending: {} {}", request.model, request.inputs))
            .take(shown)
    }

    fn hints(&self, end: End) -> impl Iterator<Item = String> {
        let gave_up_early = self.pending_at_close.is_some() && matches!(end, End::Exited(_));
        let closed = gave_up_early.then(|| {
            "its input was closed after a silence; it must still answer all that it has read".into()
        });
        let chatter = self.chatter.as_ref().filter(|_| !self.is_complete());
        let chatter = chatter.map(|line| format!("it wrote a line that is no answer: {line}"));
        closed.into_iter().chain(chatter)
    }
}

/// A fault whose notes are cut to a readable width and cannot steer a terminal.
pub(super) fn fault(message: impl Into<String>, notes: impl IntoIterator<Item = String>) -> Fault {
    let shown = |note: String| {
        let cut = note.char_indices().nth(NOTE_WIDTH);
        let note = cut.map_or(note.clone(), |(end, _)| format!("{}…", &note[..end]));
        visible(&note).into_owned()
    };
    Fault {
        message: message.into(),
        notes: notes.into_iter().map(shown).collect(),
    }
}

pub(super) fn seconds(wait: Duration) -> String {
    format!("{} s", wait.as_secs_f64())
}

pub(super) fn stderr_notes(stderr: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(stderr);
    let lines = text.lines().rev().filter(|line| !line.trim().is_empty());
    let mut notes: Vec<String> = lines
        .take(STDERR_SHOWN)
        .map(|line| format!("stderr: {line}"))
        .collect();
    notes.reverse();
    notes
}

pub(super) fn exit_text(status: ExitStatus) -> String {
    match status.code() {
        Some(code) => format!("exited with status {code}"),
        None => format!("was ended by {}", status.to_string().replacen(':', "", 1)),
    }
}
