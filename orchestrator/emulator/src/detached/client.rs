//! A command's end of a detached lab.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use emu_daemon::{Control, Status};
use emu_model::error::BadInput;
use emu_model::files::LAB;
use emu_model::lab::LinkChange;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sched::{CloneFlags, setns};
use nix::sys::socket::{getsockopt, sockopt};
use rustix::process::{Pid, PidfdFlags, Signal, pidfd_open, pidfd_send_signal};

use super::Description;
use super::reception::{Answer, Refusal, Request};
use crate::Order;
use crate::OwnedFolder;
use crate::guests::LabFolder;

/// For what the reception answers by itself.
const PATIENCE: Duration = Duration::from_secs(5);
const KEEPERS_PATIENCE: Duration = Duration::from_secs(120);
const END_PATIENCE_MS: u16 = 20_000;

pub struct DetachedLab {
    pub name: String,
    pub(super) folder: LabFolder,
}

impl DetachedLab {
    /// With every default and the whole map.
    pub fn lab_file(&self) -> PathBuf {
        self.folder.0.join(LAB)
    }

    pub(super) fn connect(&self) -> Result<UnixStream> {
        let socket = UnixStream::connect(self.folder.control_socket());
        socket.map_err(|_| anyhow!("{} is still starting, or is just ending", self.name))
    }

    fn ask(&self, request: &Request, patience: Duration) -> Result<Control> {
        let channel = Control::new(self.connect()?);
        channel.socket().set_read_timeout(Some(patience))?;
        channel.send(request)?;
        Ok(channel)
    }

    fn silence(&self) -> String {
        format!(
            "{} does not answer, or another version of emu built it; `emu down` removes it",
            self.name
        )
    }

    pub fn describe(&self) -> Result<Description> {
        let described = self.ask(&Request::Describe, PATIENCE)?.receive::<Description>();
        let is_ours = |it: &Description| it.version == env!("CARGO_PKG_VERSION");
        described.ok().flatten().filter(is_ours).with_context(|| self.silence())
    }

    pub fn status(&self, host: usize, rows: u64) -> io::Result<Status> {
        Status::ask(&self.folder.programs_socket(host), rows)
    }

    fn ask_keeper(&self, request: &Request) -> Result<Control> {
        let mut channel = self.ask(request, KEEPERS_PATIENCE)?;
        match channel.receive::<Answer>().ok().flatten().with_context(|| self.silence())? {
            Ok(()) => Ok(channel),
            Err(Refusal::BadInput(problem)) => Err(BadInput::at(&self.name, problem).into()),
            Err(Refusal::Failed(cause)) => bail!("{}: {cause}", self.name),
        }
    }

    pub fn change_link(&self, change: LinkChange) -> Result<()> {
        self.ask_keeper(&Request::Link(change)).map(drop)
    }

    /// The channel then carries the run.
    pub(crate) fn start_run(&self, order: &Order, logs: &OwnedFolder) -> Result<Control> {
        let channel = self.ask_keeper(&Request::Run)?;
        channel.socket().set_read_timeout(None)?;
        channel.send(order)?;
        order.send_files(&channel, logs)?;
        Ok(channel)
    }

    /// Moves this process, which must have one thread, into a host's network. Its children will be
    /// processes of the lab, and end with it.
    pub(super) fn enter(&self, host: usize) -> Result<()> {
        let mut channel = self.ask(&Request::Enter(host), PATIENCE)?;
        let mut next =
            || channel.receive_descriptor().map(File::from).with_context(|| self.silence());
        let (user, processes, network) = (next()?, next()?, next()?);
        let failure = || format!("cannot enter {}", self.name);
        if user.metadata()?.ino() != fs::metadata("/proc/self/ns/user")?.ino() {
            setns(user, CloneFlags::CLONE_NEWUSER).with_context(failure)?;
        }
        setns(processes, CloneFlags::CLONE_NEWPID).with_context(failure)?;
        setns(network, CloneFlags::CLONE_NEWNET).with_context(failure)
    }

    /// Kills the supervisor, which the kernel names as the owner of the control socket. That works
    /// even if it is stopped, and the kernel then removes all else.
    pub fn end(&self) -> Result<()> {
        let channel = self.connect()?;
        let pid = getsockopt(&channel, sockopt::PeerCredentials)?.pid();
        let pid = Pid::from_raw(pid).filter(|it| !it.is_init());
        let pid = pid.context("a lab cannot be removed from inside, nor from another container")?;
        let supervisor = pidfd_open(pid, PidfdFlags::empty())?;
        // If it has died meanwhile, its number may be another process's by now.
        self.connect()?;
        pidfd_send_signal(&supervisor, Signal::KILL)?;
        let ended = PollFd::new(supervisor.as_fd(), PollFlags::POLLIN);
        let has_ended = poll(&mut [ended], PollTimeout::from(END_PATIENCE_MS))? > 0;
        // The kernel also waits for a stopped `emu exec` to collect its command, which is dead.
        ensure!(
            has_ended || self.connect().is_err(),
            "{} was killed, but has not ended yet",
            self.name
        );
        Ok(())
    }
}
