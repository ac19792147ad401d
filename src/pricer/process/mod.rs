//! A pricer in any language: child processes that speak JSON Lines.

mod batch;
mod command;
mod exchange;
mod group;
mod identify;
#[cfg(all(test, unix))]
mod tests;
mod worker;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

pub(crate) use self::command::{CommandLine, hash_file};
use self::exchange::{End, Exchange, Waits, seconds};
use self::identify::Contents;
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

/// Answers that were held back come within this time of the end of the input.
const PROMPT: Duration = Duration::from_secs(1);

/// How the caller of a batch follows and steers it.
pub(crate) struct Watch<'a> {
    /// Told of each answer as it arrives, and again if a repeated id voids it.
    pub(crate) on_answer: &'a (dyn Fn(&Request, &Answer) + Sync),
    /// Once this is set, nothing more is asked or waited for.
    pub(crate) interrupt: &'a AtomicBool,
    /// Whether to find the requests that cause a crash. If not, a crash fails the whole batch.
    pub(crate) finds_culprits: bool,
    /// Whether only processes that have priced nothing may answer.
    pub(crate) is_afresh: bool,
}

impl Default for Watch<'_> {
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            on_answer: &|_, _| (),
            interrupt: &NEVER,
            finds_culprits: true,
            is_afresh: false,
        }
    }
}

impl Watch<'_> {
    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }
}

/// A command that answers the pricer protocol on its standard input and output.
///
/// Processes start when they are first needed. Some failures show only in [`Pricer::finish`], which
/// a [`Checker`](crate::Checker) calls for you. A request that crashes the pricer gets a
/// [`Refusal`](crate::Refusal) that says so, and a new process answers the others.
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
    /// Whether it can be asked what it consists of, and what it said.
    identifies: bool,
    contents: OnceLock<Contents>,
    state: Mutex<State>,
    vacancy: Condvar,
}

/// A batch has its process to itself, so that a crash fails only that batch.
#[derive(Default)]
struct State {
    idle: Vec<Worker>,
    busy: usize,
    /// The fault of a pricer that has hung or could not be identified. It is asked no more.
    hung: Option<Fault>,
    /// Whether it was seen to hold answers back until its input was closed.
    buffers: bool,
    /// A longer wait before its input is closed, for one that may only be slow to start.
    patience: Option<Duration>,
    chatters: bool,
    has_answered: bool,
    /// Whether it has crashed on every request tried of some batch.
    was_given_up: bool,
    /// Whether it wrote a line that answers no request, or failed after its last answer.
    has_broken_the_protocol: bool,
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
            identifies: command.runs_an_adapter(),
            contents: OnceLock::new(),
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

    /// States whether the pricer can say what it consists of, which its command may not show.
    #[must_use]
    pub(crate) fn with_identifying(self, identifies: Option<bool>) -> Self {
        let identifies = identifies.unwrap_or(self.identifies);
        Self { identifies, ..self }
    }

    /// What the pricer says of itself. One that fails to say it gives no prices, since they would
    /// be cached and recorded under an identity that does not show its code.
    fn contents(&self) -> Option<&Contents> {
        let ask = || {
            identify::ask(&self.command, self.waits.answer).unwrap_or_else(|fault| {
                lock(&self.state).hung = Some(fault);
                Contents::default()
            })
        };
        self.identifies.then(|| self.contents.get_or_init(ask))
    }

    pub(crate) fn has_broken_the_protocol(&self) -> bool {
        lock(&self.state).has_broken_the_protocol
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

    /// As [`Pricer::price`], under `watch`.
    pub(crate) fn price_watched(
        &self,
        requests: &[Request],
        watch: &Watch,
    ) -> Result<Vec<Answer>, Fault> {
        let answers = batch::price(self, requests, watch);
        let mut refusals = answers.iter().filter_map(|answer| answer.as_ref().err());
        let is_uniform = answers.windows(2).all(|pair| pair[0] == pair[1]);
        match refusals.find_map(Fault::behind) {
            Some(fault) if is_uniform || !watch.finds_culprits => Err(fault),
            _ => Ok(answers),
        }
    }

    /// The fault of a pricer that has hung, and is asked no more.
    pub(crate) fn hung(&self) -> Option<Fault> {
        let fault = lock(&self.state).hung.clone();
        fault.map(|fault| self.attributed(fault))
    }

    /// Waits until one more process may work, and gives `work` an idle one if there is any.
    fn with_vacancy(&self, work: impl FnOnce(Option<Worker>)) {
        let is_full = |state: &mut State| state.busy == self.jobs.get();
        let mut state = (self.vacancy.wait_while(lock(&self.state), is_full))
            .unwrap_or_else(PoisonError::into_inner);
        state.busy += 1;
        let used = state.idle.pop();
        drop(state);
        work(used);
        lock(&self.state).busy -= 1;
        self.vacancy.notify_one();
    }

    /// Asks the `used` process or a new one, which ends afterwards if this `is_last`.
    fn ask(
        &self,
        used: Option<Worker>,
        requests: Arc<[Request]>,
        watch: &Watch,
        is_last: bool,
    ) -> Exchanged {
        let start = || Worker::start(&self.command).map_err(|it| self.command.start_fault(&it));
        let hung = lock(&self.state).hung.clone();
        let obstacle = hung.or_else(|| watch.is_interrupted().then(Fault::interrupted));
        match obstacle.map_or_else(|| used.map_or_else(start, Ok), Err) {
            Ok(worker) => self.exchange(worker, requests, watch, is_last),
            Err(fault) => (Vec::new(), Some(Failure { fault, end: None })),
        }
    }

    fn exchange(
        &self,
        mut worker: Worker,
        requests: Arc<[Request]>,
        watch: &Watch,
        is_last: bool,
    ) -> Exchanged {
        let (mut waits, patience) = (self.waits, lock(&self.state).patience);
        waits.flush = patience.unwrap_or(waits.flush);
        let mut exchange = Exchange::begin(&mut worker, requests, watch);
        match self.flushes.or_else(|| self.contents.get()?.flushes) {
            Some(true) => waits.flush = Duration::MAX,
            None if !is_last && !lock(&self.state).buffers => {}
            Some(false) | None => worker.close_input(),
        }
        let mut end = exchange.run(&mut worker, waits);
        if is_last && end == End::Ready {
            worker.close_input();
            end = exchange.run(&mut worker, waits);
        }
        let (ready, fault) = match end {
            End::Ready => (Some(worker), None),
            _ => (None, exchange.fault(end, waits, worker)),
        };

        let mut state = lock(&self.state);
        state.idle.extend(ready);
        match exchange.delay_after_close {
            // A search has many batches, and a slow start must not be paid for each of them.
            Some(delay) if delay > PROMPT && patience.is_none() => {
                state.patience = Some((2 * (waits.flush + delay)).min(waits.answer / 2));
            }
            delay => state.buffers |= delay.is_some(),
        }
        state.chatters |= exchange.chatter.is_some();
        state.has_answered |= !exchange.is_unanswered();
        state.has_broken_the_protocol |= exchange.breach.is_some();
        state.unreported.extend(exchange.breach.clone());
        match fault {
            Some(fault) if !exchange.is_complete() => {
                if end == End::TimedOut {
                    state.hung.get_or_insert_with(|| fault.clone());
                }
                let end = Some(end);
                (exchange.answers, Some(Failure { fault, end }))
            }
            late => {
                state.has_broken_the_protocol |= late.is_some();
                state.unreported.extend(late);
                drop(state);
                (exchange.into_answers(), None)
            }
        }
    }
}

/// The answers that came, by request, and why the others did not.
type Exchanged = (Vec<Option<Answer>>, Option<Failure>);

struct Failure {
    fault: Fault,
    /// Absent if no process was asked.
    end: Option<End>,
}

impl Failure {
    /// Whether asking again is quick, and might succeed.
    fn is_crash(&self) -> bool {
        matches!(self.end, Some(End::Exited(_) | End::LineTooLong))
    }
}

impl Pricer for Process {
    fn identity(&self) -> Identity {
        let mut identity = self.identity.clone();
        if let Some(contents) = self.contents() {
            contents.add_to(&mut identity);
        }
        identity
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.price_watched(requests, &Watch::default())
    }

    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let watch = Watch {
            is_afresh: true,
            ..Watch::default()
        };
        self.price_watched(requests, &watch)
    }

    /// Closes each process's input, reads its output to the end, and waits for it to exit.
    /// It fails if one broke the protocol, failed after its last answer, or would not exit.
    fn finish(&self) -> Result<(), Fault> {
        let idle = std::mem::take(&mut lock(&self.state).idle);
        // With nothing to answer, every fault goes to the unreported ones.
        concurrently(idle, |worker| {
            self.exchange(worker, Arc::new([]), &Watch::default(), true)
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
