//! A pricer in any language: child processes that speak JSON Lines.

mod command;
mod exchange;
mod group;
#[cfg(all(test, unix))]
mod tests;
mod worker;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

pub(crate) use self::command::{CommandLine, hash_file};
use self::exchange::{End, Exchange, Waits, fault, seconds};
use self::worker::Worker;
use super::{Fault, Identity, Pricer};
use crate::value::{Answer, Diagnostic, Request, Signature};

/// The words that open the message of every fault.
const SUBJECT: &str = "the pricer";

const WAITS: Waits = Waits {
    answer: Duration::from_secs(600),
    flush: Duration::from_secs(10),
    exit: Duration::from_secs(10),
};

/// A command that answers the pricer protocol on its standard input and output.
///
/// Processes start when they are first needed. Some failures show only in [`Pricer::finish`], which
/// a [`Checker`](crate::Checker) calls for you.
///
/// ```no_run
/// use tieout::{Inputs, Pricer, Process, Request};
///
/// let pricer = Process::new("python3 pricer.py")?;
/// let answers = pricer.price(&[Request::new("black", Inputs::new().with("spot", 99.0))])?;
/// pricer.finish()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Process {
    identity: Identity,
    command: CommandLine,
    jobs: NonZeroUsize,
    waits: Waits,
    /// Whether it flushes each answer, if the user has said so.
    flushes: Option<bool>,
    state: Mutex<State>,
    vacancy: Condvar,
}

/// A batch has its process to itself, so that a crash is laid at the door of no other batch.
#[derive(Default)]
struct State {
    idle: Vec<Worker>,
    busy: usize,
    /// The fault of a pricer that has hung. It is asked no more, so that the wait is paid once.
    hung: Option<Fault>,
    /// Whether it was seen to hold answers back until its input was closed.
    buffers: bool,
    chatters: bool,
    /// Faults that no batch has reported. Sorted, so that timing does not choose among them.
    unreported: BTreeSet<Fault>,
}

impl Process {
    /// A pricer that runs `command`, which is split into words as by a shell but run without one.
    ///
    /// # Errors
    /// The command is empty, has an unclosed quote, or needs a shell.
    pub fn new(command: &str) -> Result<Self, Diagnostic> {
        Ok(Self::named(command, CommandLine::parse(command)?))
    }

    /// A pricer called `name`.
    pub(crate) fn named(name: &str, command: CommandLine) -> Self {
        Self {
            identity: Identity {
                command: Some(command.text.clone()),
                files: command.hashes(),
                ..Identity::new(name)
            },
            command,
            jobs: NonZeroUsize::MIN,
            waits: WAITS,
            flushes: None,
            state: Mutex::default(),
            vacancy: Condvar::new(),
        }
    }

    /// Allows up to `jobs` processes at once, rather than one.
    #[must_use]
    pub fn with_jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs, ..self }
    }

    /// Sets the longest wait for the next answer, rather than 600 s.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.waits.answer = timeout;
        // A pricer that never flushes must get its chance before the time is up.
        self.waits.flush = WAITS.flush.min(timeout / 2);
        self
    }

    /// States whether the pricer flushes each answer, so that no silence is needed to find out.
    #[must_use]
    pub(crate) fn with_flushing(self, flushes: Option<bool>) -> Self {
        Self { flushes, ..self }
    }

    /// Sets those of the limits that are given.
    #[must_use]
    pub(crate) fn with_limits(self, jobs: Option<NonZeroUsize>, timeout: Option<Duration>) -> Self {
        let (jobs, timeout) = (
            jobs.unwrap_or(self.jobs),
            timeout.unwrap_or(self.waits.answer),
        );
        self.with_jobs(jobs).with_timeout(timeout)
    }

    /// Whether the program can be found.
    pub(crate) fn exists(&self) -> bool {
        self.command.locate().is_some()
    }

    /// Habits that did no harm but should be mended. Complete after [`Pricer::finish`].
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let (state, subject) = (lock(&self.state), self.subject());
        // Quoting the chatter would bring its clock times and process ids into the result.
        let chatter = state.chatters.then(|| {
            Diagnostic::new(format!(
                "skipped chatter: {subject} wrote lines that are no answers"
            ))
            .help("write only answers to standard output, and banners and logs to standard error")
        });
        let buffering = state.buffers.then(|| {
            Diagnostic::new(format!(
                "{subject} was silent for {}, so its input was closed and it was restarted for \
                 each later batch",
                seconds(self.waits.flush)
            ))
            .help(
                "flush standard output after each answer (in Python, `print(…, flush=True)`); \
                 if it does and is just slow, set `flushes: true` in tieout.yaml",
            )
        });
        chatter.into_iter().chain(buffering).collect()
    }

    /// How messages call this pricer. One with a name may be among several.
    fn subject(&self) -> String {
        let Identity { name, command, .. } = &self.identity;
        if command.as_ref() == Some(name) {
            SUBJECT.to_owned()
        } else {
            format!("{SUBJECT} `{name}`")
        }
    }

    fn attributed(&self, mut fault: Fault) -> Fault {
        if let Some(predicate) = fault.message.strip_prefix(SUBJECT) {
            fault.message = self.subject() + predicate;
        }
        fault
    }

    /// Prices `requests` on one process, as soon as one is free.
    fn price_share(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let is_full = |state: &mut State| state.busy == self.jobs.get();
        let mut state = (self.vacancy.wait_while(lock(&self.state), is_full))
            .unwrap_or_else(PoisonError::into_inner);
        state.busy += 1;
        let (hung, used) = (state.hung.clone(), state.idle.pop());
        drop(state);
        let priced = match (hung, used) {
            (Some(fault), _) => Err(fault),
            (None, Some(used)) => self.reuse(used, requests),
            (None, None) => self.price_afresh(requests),
        };
        lock(&self.state).busy -= 1;
        self.vacancy.notify_one();
        priced
    }

    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let worker = Worker::start(&self.command).map_err(|error| {
            let program = &self.command.program;
            let message = format!("{SUBJECT} cannot start: `{program}`: {error}");
            fault(message, [self.command.hint()])
        })?;
        self.exchange(worker, requests)
            .map_err(|failure| failure.fault)
    }

    /// A used process may have been on its way out, which is no fault of these requests.
    fn reuse(&self, used: Worker, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.exchange(used, requests).or_else(|failure| {
            let Some(status) = failure.exit_before_any_answer else {
                return Err(failure.fault);
            };
            let answers = self.price_afresh(requests)?;
            if !status.success() {
                lock(&self.state).unreported.insert(failure.fault);
            }
            Ok(answers)
        })
    }

    fn exchange(&self, mut worker: Worker, requests: &[Request]) -> Result<Vec<Answer>, Failure> {
        let mut waits = self.waits;
        let mut exchange = Exchange::begin(&mut worker, requests);
        match self.flushes {
            Some(true) => waits.flush = Duration::MAX,
            None if !lock(&self.state).buffers => {}
            Some(false) | None => worker.close_input(),
        }
        let end = exchange.run(&mut worker, waits);
        let (ready, fault) = match end {
            End::Ready => (Some(worker), None),
            _ => (None, exchange.fault(end, waits, worker)),
        };

        let mut state = lock(&self.state);
        state.idle.extend(ready);
        state.buffers |= exchange.needed_closing();
        state.chatters |= exchange.chatter.is_some();
        state.unreported.extend(exchange.breach.clone());
        match fault {
            Some(fault) if !exchange.is_complete() => {
                if end == End::TimedOut {
                    state.hung.get_or_insert_with(|| fault.clone());
                }
                let exit_before_any_answer = match end {
                    End::Exited(status) if exchange.is_unanswered() => Some(status),
                    _ => None,
                };
                return Err(Failure {
                    fault,
                    exit_before_any_answer,
                });
            }
            late => state.unreported.extend(late),
        }
        drop(state);
        Ok(exchange.into_answers())
    }
}

struct Failure {
    fault: Fault,
    exit_before_any_answer: Option<std::process::ExitStatus>,
}

impl Pricer for Process {
    fn identity(&self) -> Identity {
        self.identity.clone()
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let share = requests.len().div_ceil(self.jobs.get()).max(1);
        let shares = requests.chunks(share).collect();
        let mut answers = Vec::with_capacity(requests.len());
        for priced in concurrently(shares, |share| self.price_share(share)) {
            answers.extend(priced.map_err(|fault| self.attributed(fault))?);
        }
        Ok(answers)
    }

    /// Closes each process's input, reads its output to the end, and waits for it to exit.
    /// It fails if one broke the protocol, failed after its last answer, or would not exit.
    fn finish(&self) -> Result<(), Fault> {
        let idle = std::mem::take(&mut lock(&self.state).idle);
        concurrently(idle, |mut worker| {
            worker.close_input();
            // With nothing to answer, every fault goes to the unreported ones.
            let _ = self.exchange(worker, &[]);
        });
        let first = lock(&self.state).unreported.first().cloned();
        first.map_or(Ok(()), |fault| Err(self.attributed(fault)))
    }
}

/// Maps `items` in order, each on a thread of its own.
///
/// Callers are rayon's threads and the work is waiting, so rayon's pool could deadlock here.
fn concurrently<T: Send, R: Send>(mut items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let last = items.pop();
    thread::scope(|scope| {
        let spawn = |item| scope.spawn(|| work(item));
        let threads: Vec<_> = items.into_iter().map(spawn).collect();
        let last = last.map(&work);
        let results = threads
            .into_iter()
            .map(|thread| (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        results.chain(last).collect()
    })
}

/// No update here can be left half done, so the data of a poisoned lock is still good.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
