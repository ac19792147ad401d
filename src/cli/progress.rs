//! Shows how far a run has come, and lets Ctrl-C end it in good order.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::console;
use crate::checker::Progress;

/// Set by Ctrl-C.
pub(super) static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

static LATEST: Mutex<Option<Progress>> = Mutex::new(None);

const TICK: Duration = Duration::from_millis(100);

/// Without a terminal, the wait for the first line. Each wait is twice the last, up to a minute.
const FIRST_WAIT: Duration = Duration::from_secs(10);
const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub(super) fn record(progress: Progress) {
    *LATEST.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
}

/// Runs `work`, and shows on standard error what it gives to [`record`].
pub(super) fn shown<T>(work: impl FnOnce() -> T) -> T {
    alongside(work, &|| ())
}

/// Like [`shown`]. Meanwhile Ctrl-C sets [`INTERRUPT`], and only a second one ends tieout.
pub(super) fn interruptible<T>(work: impl FnOnce() -> T) -> T {
    let is_fatal = Arc::new(AtomicBool::new(false));
    // Where these fail, Ctrl-C ends tieout as it does any program.
    let _ = flag::register_conditional_default(SIGINT, Arc::clone(&is_fatal))
        .and_then(|_| flag::register(SIGINT, Arc::clone(&INTERRUPT)));
    // Not at once, since a wrapper such as `timeout` delivers one signal twice.
    let arm = || is_fatal.store(INTERRUPT.load(Ordering::Relaxed), Ordering::Relaxed);
    let result = alongside(work, &arm);
    is_fatal.store(true, Ordering::Relaxed);
    result
}

fn alongside<T>(work: impl FnOnce() -> T, each_tick: &(dyn Fn() + Sync)) -> T {
    let (running, ended) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || show(&ended, each_tick));
        let _running = running;
        work()
    })
}

fn show(ended: &Receiver<()>, each_tick: &dyn Fn()) {
    let style = ProgressStyle::with_template("checking [{bar:30}] {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style.progress_chars("=> "));
    let (mut last_line, mut wait) = (Instant::now(), FIRST_WAIT);
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        each_tick();
        let Some(progress) = *LATEST.lock().unwrap_or_else(PoisonError::into_inner) else {
            continue;
        };
        bar.set_length(progress.total.max(1) as u64);
        bar.set_position(progress.done as u64);
        let status = status(progress, bar.eta());
        if bar.is_hidden() && last_line.elapsed() >= wait {
            console::remark(&format!("checking: {status}"));
            (last_line, wait) = (Instant::now(), LONGEST_WAIT.min(2 * wait));
        }
        bar.set_message(status);
    }
    bar.finish_and_clear();
}

fn status(progress: Progress, left: Duration) -> String {
    let percent = 100 * progress.done / progress.total.max(1);
    let mut status = format!(
        "{percent}%, {} answered",
        HumanCount(progress.answers as u64)
    );
    if (1..progress.total).contains(&progress.done) {
        status += &format!(", about {} left", HumanDuration(left));
    }
    status
}
