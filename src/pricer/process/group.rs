//! A process together with all that it starts, so that none of them outlives the run.

use std::io;
use std::process::{Child, Command, Stdio};

pub(super) struct Group {
    pub(super) process: Child,
    /// The group's leader, which only waits for tieout to go.
    #[cfg(unix)]
    watchdog: Option<Child>,
}

#[cfg(unix)]
impl Group {
    /// The watchdog's input is a pipe that closes when tieout ends in any way, even by SIGKILL,
    /// which no signal handler could promise. Nor does a library then take over its host's signals.
    const WATCHDOG: &str = "trap '' HUP INT QUIT TERM TSTP TTIN TTOU; read -r line; \
        kill -s TERM 0; sleep 1; kill -s KILL 0";

    pub(super) fn spawn(command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;

        let mut watchdog = Command::new("/bin/sh")
            .args(["-c", Self::WATCHDOG])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .ok();
        // Where there is no shell the pricer stays in our group, so that Ctrl-C still reaches it.
        if let Some(leader) = &watchdog {
            command.process_group(rustix::process::Pid::from_child(leader).as_raw_pid());
        }
        match command.spawn() {
            Ok(process) => Ok(Self { process, watchdog }),
            Err(error) => {
                Self::kill_led_by(&mut watchdog);
                Err(error)
            }
        }
    }

    fn kill_descendants(&mut self) {
        Self::kill_led_by(&mut self.watchdog);
    }

    fn kill_led_by(watchdog: &mut Option<Child>) {
        use rustix::process::{Pid, Signal, kill_process_group};

        // Until the leader is reaped, no other group can be given its number.
        if let Some(mut leader) = watchdog.take() {
            let _ = kill_process_group(Pid::from_child(&leader), Signal::KILL);
            let _ = leader.wait();
        }
    }
}

#[cfg(not(unix))]
impl Group {
    /// Windows sends Ctrl-C to every process of the console.
    pub(super) fn spawn(command: &mut Command) -> io::Result<Self> {
        command.spawn().map(|process| Self { process })
    }

    fn kill_descendants(&mut self) {
        if matches!(self.process.try_wait(), Ok(None)) {
            let _ = Command::new("taskkill")
                .args(["/T", "/F", "/PID", &self.process.id().to_string()])
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status();
        }
    }
}

impl Group {
    /// Ends whatever still runs. A failure means that there was nothing left to end.
    pub(super) fn kill(&mut self) {
        self.kill_descendants();
        if self.process.kill().is_ok() {
            let _ = self.process.wait();
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
    }
}
