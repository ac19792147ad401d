//! One batch shared among processes, and the search for the requests that crash them.
//!
//! A request is blamed for a crash only if a new process crashes on it alone. That holds for a
//! pricer that buffers or reorders its answers, and for any number of processes.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::exchange::End;
use super::worker::Worker;
use super::{Failure, Process, SUBJECT, Watch, concurrently, lock};
use crate::pricer::Fault;
use crate::value::{Answer, Refusal, Request};

/// A batch is given up if this many of its first requests all crash the pricer.
const MOST_AT_START: usize = 8;

/// The rest of a batch is given up once this many of its requests have crashed the pricer.
const MOST_CULPRITS: usize = 25;

/// Likewise, for crashes that no request causes alone.
const MOST_UNEXPLAINED: usize = 100;

struct Batch<'a> {
    process: &'a Process,
    requests: &'a [Request],
    watch: &'a Watch<'a>,
    /// [`MOST_AT_START`], or fewer.
    most_at_start: usize,
    answers: Mutex<Vec<Option<Answer>>>,
    /// The requests that crash a process alone, by index.
    culprits: Mutex<BTreeMap<usize, Fault>>,
    unexplained: AtomicUsize,
}

/// One answer per request, with a refusal wherever a fault has cost the answer.
pub(super) fn price(process: &Process, requests: &[Request], watch: &Watch) -> Vec<Answer> {
    let state = lock(&process.state);
    // A pricer that never answers is not tried at length for every batch.
    let is_hopeless = state.was_given_up && !state.has_answered;
    drop(state);
    let batch = Batch {
        process,
        requests,
        watch,
        most_at_start: if is_hopeless { 1 } else { MOST_AT_START }.min(requests.len()),
        answers: Mutex::new(vec![None; requests.len()]),
        culprits: Mutex::default(),
        unexplained: AtomicUsize::new(0),
    };
    let all: Vec<usize> = (0..requests.len()).collect();
    let shares = all.chunks(all.len().div_ceil(process.jobs.get()).max(1));
    concurrently(shares.collect(), |share| {
        process.with_vacancy(|used| batch.price_share(share, used));
    });
    batch.into_answers()
}

impl Batch<'_> {
    fn price_share(&self, share: &[usize], mut used: Option<Worker>) {
        // It ends before another starts, since a licence may allow no more than `jobs`.
        if let Some(worker) = used.take_if(|_| self.watch.is_afresh) {
            self.process.exchange(worker, [].into(), self.watch, true);
        }
        let was_used = used.is_some();
        let mut failure = self.ask(share, used, false);
        // A used process may have been on its way out, which is no fault of these requests.
        if let Some(End::Exited(status)) = failure.as_ref().and_then(|it| it.end)
            && was_used
            && self.pending(share).len() == share.len()
        {
            let first = std::mem::replace(&mut failure, self.ask(share, None, false));
            if failure.is_none() && !status.success() {
                (lock(&self.process.state).unreported).extend(first.map(|it| it.fault));
            }
        }
        if let Some(failure) = failure {
            self.recover(share, failure);
        }
    }

    /// Settles what `failure` left pending of `part`. Tells whether the checks will show why.
    fn recover(&self, part: &[usize], failure: Failure) -> bool {
        let pending = self.pending(part);
        if !failure.is_crash() || !self.watch.finds_culprits {
            self.fail(&pending, &failure.fault);
            return true;
        }
        if self.unexplained.load(Ordering::Relaxed) >= MOST_UNEXPLAINED {
            self.fail(&pending, &given_up(&format!("{MOST_UNEXPLAINED} times")));
            return true;
        }
        // The first is the culprit if the pricer answers in order and flushes. Halves find any other.
        let (first, rest) = pending.split_at(1);
        let (early, late) = rest.split_at(rest.len() / 2);
        let explained = [first, early, late].map(|part| self.retry(part));
        if !explained.contains(&true) {
            self.unexplained.fetch_add(1, Ordering::Relaxed);
            let mut fault = failure.fault;
            fault.message += ", but answered them when asked again";
            lock(&self.process.state).unreported.insert(fault);
        }
        explained.contains(&true)
    }

    /// Asks a new process for `part`. Tells whether some of it is still left without an answer.
    fn retry(&self, part: &[usize]) -> bool {
        let Some(&first) = part.first() else {
            return false;
        };
        if self.cutoff().is_some_and(|cutoff| first >= cutoff) {
            return true;
        }
        match self.ask(part, None, true) {
            None => false,
            Some(failure) if failure.is_crash() && part.len() == 1 => {
                lock(&self.culprits).insert(first, failure.fault);
                true
            }
            Some(failure) => self.recover(part, failure),
        }
    }

    /// Where the batch is given up. It depends on which requests crash, not on when they did.
    fn cutoff(&self) -> Option<usize> {
        let culprits = lock(&self.culprits);
        let nth = |count: usize| culprits.keys().nth(count.checked_sub(1)?).map(|it| it + 1);
        match nth(self.most_at_start) {
            Some(end) if end == self.most_at_start => Some(0),
            _ => nth(MOST_CULPRITS),
        }
    }

    fn ask(&self, part: &[usize], used: Option<Worker>, is_retry: bool) -> Option<Failure> {
        let requests = part.iter().map(|&index| self.requests[index].clone());
        let (answers, failure) = (self.process).ask(used, requests.collect(), self.watch, is_retry);
        let mut all = lock(&self.answers);
        std::iter::zip(part, answers).for_each(|(&index, answer)| all[index] = answer);
        failure
    }

    fn pending(&self, part: &[usize]) -> Vec<usize> {
        let answers = lock(&self.answers);
        let pending = part.iter().filter(|index| answers[**index].is_none());
        pending.copied().collect()
    }

    fn fail(&self, part: &[usize], fault: &Fault) {
        let refusal = self.process.attributed(fault.clone()).to_refusal();
        let mut answers = lock(&self.answers);
        (part.iter()).for_each(|&index| answers[index] = Some(Err(refusal.clone())));
    }

    fn into_answers(self) -> Vec<Answer> {
        let (cutoff, count) = (self.cutoff(), self.requests.len());
        let culprits = std::mem::take(&mut *lock(&self.culprits));
        for (&index, fault) in &culprits {
            let fault = self.process.attributed(fault.clone());
            lock(&self.answers)[index] = Some(Err(blame(&fault)));
        }
        if let Some(cutoff) = cutoff {
            let mut fault = given_up(&format!("on {MOST_CULPRITS} requests of one batch"));
            if let (0, Some(first)) = (cutoff, culprits.get(&0)) {
                lock(&self.process.state).was_given_up = true;
                fault = first.clone();
                if count > MOST_AT_START {
                    fault.message += "; it crashed on each request tried, so tieout gave up";
                }
            }
            self.fail(&Vec::from_iter(cutoff..count), &fault);
        }
        let answers = std::mem::take(&mut *lock(&self.answers));
        answers.into_iter().flatten().collect()
    }
}

fn given_up(how_often: &str) -> Fault {
    Fault::new(format!(
        "{SUBJECT} crashed {how_often}, so tieout gave up on the rest of the batch"
    ))
}

/// What the checks of a request that crashes the pricer say: the last line of standard error too.
fn blame(fault: &Fault) -> Refusal {
    let what = fault.message.trim_end_matches(" with requests unanswered");
    let stderr = fault.notes.last().filter(|it| it.starts_with("stderr"));
    let stderr = stderr.map(|line| format!("; {line}")).unwrap_or_default();
    let text = format!("{what} on this request{stderr}");
    Refusal::for_fault(text, &fault.message, &fault.notes)
}
