//! Asking a pricer what it consists of, where its command line does not show it.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::command::CommandLine;
use super::exchange::{exit_text, fault, seconds, stderr_notes};
use super::group::Group;
use super::worker::STDERR_KEPT;
use crate::pricer::{Fault, Identity, wire};

/// Set for the one process that is asked. It gets no requests.
const VARIABLE: &str = "TIEOUT_IDENTIFY";

const POLL: Duration = Duration::from_millis(5);

/// What a pricer says of itself.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Contents {
    files: BTreeMap<String, String>,
    packages: BTreeMap<String, String>,
    arguments: BTreeMap<String, String>,
    pub(super) flushes: Option<bool>,
}

impl Contents {
    /// A hash that tieout took itself is kept.
    pub(super) fn add_to(&self, identity: &mut Identity) {
        for (file, hash) in self.files.clone() {
            identity.files.entry(file).or_insert(hash);
        }
        identity.packages.clone_from(&self.packages);
        identity.arguments.clone_from(&self.arguments);
    }
}

/// Runs `command` once, for the line that identifies it.
pub(super) fn ask(command: &CommandLine, timeout: Duration) -> Result<Contents, Fault> {
    run(command, timeout).unwrap_or_else(|error| Err(command.start_fault(&error)))
}

fn run(line: &CommandLine, timeout: Duration) -> io::Result<Result<Contents, Fault>> {
    #[derive(Deserialize)]
    struct Line {
        identity: Contents,
    }
    // Files never fill up as pipes do, so no thread has to drain them.
    let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut command = line.command();
    command.env(VARIABLE, "1").stdin(Stdio::null());
    command.stdout(output.try_clone()?);
    let mut group = Group::spawn(command.stderr(errors.try_clone()?))?;
    let start = Instant::now();
    while group.process.try_wait()?.is_none() && start.elapsed() < timeout {
        thread::sleep(POLL);
    }
    let status = group.process.try_wait()?;
    drop(group);

    let problem = match status {
        None => format!("timed out: it had not loaded after {}", seconds(timeout)),
        Some(status) if !status.success() => format!("{} as it loaded", exit_text(status)),
        Some(_) => {
            output.rewind()?;
            let (mut output, mut text) = (BufReader::new(output), Vec::new());
            while wire::read_line(&mut output, &mut text)? == wire::Reading::Line {
                if let Ok(Line { identity }) = wire::parse(wire::trim(&text)) {
                    return Ok(Ok(identity));
                }
            }
            format!("wrote no line with its `identity` when {VARIABLE} was set")
        }
    };
    let skipped = errors.metadata()?.len().saturating_sub(STDERR_KEPT as u64);
    errors.seek(SeekFrom::Start(skipped))?;
    let mut tail = Vec::new();
    errors.take(STDERR_KEPT as u64).read_to_end(&mut tail)?;
    let message = format!("the pricer {problem}");
    Ok(Err(fault(message, stderr_notes(&tail))))
}
