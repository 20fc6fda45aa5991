//! The processes that a supervisor starts. None needs killing: they end with its PID namespace.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use emu_daemon::{Control, LastWords};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::namespace::Namespace;

pub const PATIENCE: Duration = Duration::from_secs(15);

/// Gives the child a control channel as its standard input.
pub fn spawn_with_control(command: &mut Command) -> io::Result<(Child, Control)> {
    let (ours, theirs) = UnixStream::pair()?;
    let child = command.stdin(OwnedFd::from(theirs)).spawn();
    // The command holds their end, which must close with the child.
    command.stdin(Stdio::null());
    Ok((child?, Control::new(ours)))
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Reply<T> {
    Failed(LastWords),
    Given(T),
}

pub struct Process {
    /// Such as "the forwarder of r1".
    title: String,
    pid: Pid,
    control: Control,
    patience: Duration,
    /// Once set, the process is never waited for again.
    failure: Option<String>,
}

impl Process {
    pub fn start(title: String, mut command: Command, namespace: &Namespace) -> Result<Self> {
        let spawned = namespace.enter(|| Ok(spawn_with_control(&mut command)?));
        let (child, control) = spawned.with_context(|| format!("cannot start {title}"))?;
        let pid = Pid::from_raw(child.id().cast_signed());
        let mut process = Self { title, pid, control, patience: PATIENCE, failure: None };
        process.set_patience(PATIENCE).map(|()| process)
    }

    pub fn set_patience(&mut self, patience: Duration) -> Result<()> {
        self.patience = patience;
        self.control.socket().set_read_timeout(Some(patience))?;
        Ok(self.control.socket().set_write_timeout(Some(patience))?)
    }

    /// A failure shows in the `reply`.
    pub fn tell(&self, message: &impl Serialize) {
        if self.failure.is_none() {
            let _ = self.control.send(message);
        }
    }

    pub fn tell_bytes(&self, bytes: &[u8]) {
        if self.failure.is_none() {
            let _ = self.control.send_bytes(bytes);
        }
    }

    pub fn tell_descriptor(&self, descriptor: impl AsFd) {
        if self.failure.is_none() {
            let _ = self.control.send_descriptor(descriptor);
        }
    }

    pub fn reply<T: DeserializeOwned>(&mut self) -> Result<T> {
        if self.failure.is_none() {
            self.failure = Some(match self.control.receive() {
                Ok(Some(Reply::Given(reply))) => return Ok(reply),
                Ok(Some(Reply::Failed(words))) => self.quote(words),
                Ok(None) => {
                    let status = waitpid(self.pid, None)?;
                    self.cause_of_death(status)
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    format!("{} has not answered for {} s", self.title, self.patience.as_secs())
                }
                Err(error) => format!("{} cannot be reached: {error}", self.title),
            });
        }
        Err(anyhow!(self.failure.clone().unwrap_or_default()))
    }

    fn quote(&self, LastWords { failure }: LastWords) -> String {
        format!("{} failed: {failure}", self.title)
    }

    fn cause_of_death(&mut self, status: WaitStatus) -> String {
        if let Ok(Some(words)) = self.control.receive() {
            return self.quote(words);
        }
        format!("{} died: {}", self.title, ending(status))
    }
}

pub fn ending(status: WaitStatus) -> String {
    match status {
        WaitStatus::Signaled(_, signal, _) => format!("killed by {signal}"),
        WaitStatus::Exited(_, code) => format!("exit code {code}"),
        other => format!("{other:?}"),
    }
}

/// Fails if one of `processes` has ended, at the cost of one system call. It also buries what users'
/// commands have left to the lab's first process, and returns how each process ended.
pub fn check_alive<'a>(
    processes: impl Iterator<Item = &'a mut Process>,
) -> Result<Vec<WaitStatus>> {
    let next = || waitpid(None, Some(WaitPidFlag::WNOHANG)).ok().filter(|it| it.pid().is_some());
    let ended: Vec<WaitStatus> = std::iter::from_fn(next).collect();
    let mut first = Ok(());
    for process in processes.take_while(|_| !ended.is_empty()) {
        if let Some(&status) = ended.iter().find(|it| it.pid() == Some(process.pid)) {
            let cause = process.failure.take().unwrap_or_else(|| process.cause_of_death(status));
            first = first.and(Err(anyhow!(process.failure.insert(cause).clone())));
        }
    }
    first.map(|()| ended)
}
