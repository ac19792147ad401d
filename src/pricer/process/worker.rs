//! One running pricer. Each of its pipes has a thread, so that a full pipe blocks nothing else.

use std::collections::VecDeque;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::process::{ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::command::CommandLine;
use super::group::Group;
use super::lock;
use crate::pricer::reply::Reply;
use crate::pricer::wire::{self, Reading};
use crate::value::Request;

/// How much of the end of standard error is kept, in bytes.
pub(super) const STDERR_KEPT: usize = 64 << 10;

/// The longest that [`Worker::listen`] waits for news.
const TICK: Duration = Duration::from_millis(50);

/// How long the pricer's own children may hold its pipes after it has exited.
const STRAGGLING: Duration = Duration::from_millis(250);

/// How long to wait for a pipe that is held from outside the process group.
const ABANDON: Duration = Duration::from_secs(2);

pub(super) enum Event {
    /// The lines that have arrived, if any.
    Replies(Vec<Reply>),
    /// The output ended within this line, which is no answer.
    Unfinished(Reply),
    LineTooLong,
    /// The output has ended and the process has exited.
    Exited(ExitStatus),
    /// The output has ended, but the process did not exit in time.
    Lingering,
}

pub(super) struct Worker {
    group: Group,
    /// Dropping this closes standard input, once all that was sent is written.
    stdin: Option<Sender<Arc<[Request]>>>,
    stdout: Receiver<Event>,
    stderr: Arc<Mutex<VecDeque<u8>>>,
    stderr_reader: JoinHandle<()>,
    exit: Option<(ExitStatus, Instant)>,
    /// How many requests it has been sent, which is also the last id.
    pub(super) asked: u64,
}

impl Worker {
    pub(super) fn start(command_line: &CommandLine) -> io::Result<Self> {
        let mut command = command_line.command();
        let piped = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut group = Group::spawn(piped)?;
        let process = &mut group.process;
        let pipes = (
            process.stdin.take(),
            process.stdout.take(),
            process.stderr.take(),
        );
        let (Some(input), Some(output), Some(errors)) = pipes else {
            return Err(io::Error::other("its pipes are missing"));
        };

        let (stdin, unwritten) = mpsc::channel();
        // A failed write means that the pricer has gone, which its output shows as well.
        thread::Builder::new().spawn(move || write_requests(input, &unwritten))?;
        let (events, stdout) = mpsc::sync_channel(16);
        thread::Builder::new().spawn(move || read_replies(output, &events))?;
        let stderr = Arc::default();
        let tail = Arc::clone(&stderr);
        let stderr_reader = thread::Builder::new().spawn(move || keep_tail(errors, &tail))?;
        Ok(Self {
            group,
            stdin: Some(stdin),
            stdout,
            stderr,
            stderr_reader,
            exit: None,
            asked: 0,
        })
    }

    /// Sends `requests` under the next ids, without waiting for the pricer to read them.
    pub(super) fn send(&mut self, requests: Arc<[Request]>) {
        self.asked += requests.len() as u64;
        if let Some(stdin) = &self.stdin {
            let _ = stdin.send(requests);
        }
    }

    pub(super) fn close_input(&mut self) {
        self.stdin = None;
    }

    pub(super) fn takes_input(&self) -> bool {
        self.stdin.is_some()
    }

    /// What happens next. Once the output has ended, waits up to `grace` for the exit.
    pub(super) fn listen(&mut self, grace: Duration) -> Event {
        let replies = match self.stdout.recv_timeout(TICK) {
            Ok(Event::Replies(replies)) => replies,
            Ok(event) => return event,
            Err(RecvTimeoutError::Timeout) => Vec::new(),
            Err(RecvTimeoutError::Disconnected) => {
                self.close_input();
                wait_until(grace, || self.exit().is_some());
                return self
                    .exit
                    .map_or(Event::Lingering, |(status, _)| Event::Exited(status));
            }
        };
        let is_chatter = |reply: &Reply| matches!(reply, Reply::Chatter(_));
        if replies.iter().all(is_chatter)
            && let Some((status, noticed)) = self.exit()
        {
            if noticed.elapsed() > ABANDON {
                return Event::Exited(status);
            } else if noticed.elapsed() > STRAGGLING {
                self.group.kill();
            }
        }
        Event::Replies(replies)
    }

    /// Ends the process group, and returns the end of its standard error.
    pub(super) fn last_words(mut self) -> Vec<u8> {
        self.group.kill();
        wait_until(ABANDON, || self.stderr_reader.is_finished());
        std::mem::take(&mut *lock(&self.stderr)).into()
    }

    fn exit(&mut self) -> Option<(ExitStatus, Instant)> {
        if self.exit.is_none() {
            let status = self.group.process.try_wait().ok().flatten();
            self.exit = status.map(|status| (status, Instant::now()));
        }
        self.exit
    }
}

fn wait_until(limit: Duration, mut done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !done() && started.elapsed() < limit {
        thread::sleep((started.elapsed() / 4).clamp(Duration::from_micros(100), TICK));
    }
}

/// Each line is made only when the pipe has room for it, since inputs may be large and shared.
fn write_requests(input: impl Write, batches: &Receiver<Arc<[Request]>>) -> io::Result<()> {
    let mut input = BufWriter::with_capacity(1 << 15, input);
    let (mut line, mut id) = (Vec::new(), 0_u64);
    for batch in batches {
        for request in &*batch {
            id += 1;
            line.clear();
            wire::write_request(&mut line, id, request);
            input.write_all(&line)?;
        }
        input.flush()?;
    }
    Ok(())
}

fn read_replies(output: impl Read, events: &SyncSender<Event>) {
    let mut output = BufReader::with_capacity(1 << 16, output);
    let (mut line, mut replies) = (Vec::new(), Vec::new());
    loop {
        match wire::read_line(&mut output, &mut line) {
            Ok(Reading::Line) if wire::trim(&line).is_empty() => {}
            Ok(Reading::Line) => match Reply::read(wire::trim(&line)) {
                reply @ Reply::Malformed { .. } if !line.ends_with(b"\n") => {
                    let _ = events.send(Event::Unfinished(reply));
                }
                reply => replies.push(reply),
            },
            Ok(Reading::TooLong) => {
                let _ = events.send(Event::LineTooLong);
                return;
            }
            Ok(Reading::End) | Err(_) => return,
        }
        let may_block = !output.buffer().contains(&b'\n');
        if may_block
            && events
                .send(Event::Replies(std::mem::take(&mut replies)))
                .is_err()
        {
            return;
        }
    }
}

fn keep_tail(mut errors: impl Read, tail: &Mutex<VecDeque<u8>>) {
    let mut block = vec![0; STDERR_KEPT];
    loop {
        match errors.read(&mut block) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => return,
            Ok(length) => {
                let mut tail = lock(tail);
                tail.extend(&block[..length]);
                let excess = tail.len().saturating_sub(STDERR_KEPT);
                tail.drain(..excess);
            }
        }
    }
}
