//! The hidden command that is started in a node, makes mounts that only it sees, and becomes a
//! user's command.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use clap::Args;
use nix::sched::{CloneFlags, unshare};
use nix::sys::prctl::set_pdeathsig;
use nix::sys::signal::{SigSet, Signal};
use nix::unistd::{Pid, getpgrp, sethostname, setpgid, tcsetpgrp};

use super::LabFolder;
use super::mounts::furnish;
use crate::{GUEST, Invoker, Programs, priority};

#[derive(Args)]
pub struct Options {
    sockets: PathBuf,
    hosts_file: PathBuf,
    hostname: String,
    #[arg(long)]
    takes_terminal: bool,
    /// For one of the lab's programs, which the supervisor starts
    #[arg(long)]
    folder: Option<PathBuf>,
    #[arg(long)]
    user: Option<Invoker>,
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

/// It still lacks any flags, `--` and the user's command.
pub(crate) fn command(
    programs: &Programs,
    folder: &LabFolder,
    sockets: &Path,
    [node, hostname]: [&str; 2],
) -> Command {
    let mut command = programs.helper(GUEST);
    command.args([sockets, &folder.hosts_file()]).arg(hostname);
    command.envs([("EMU_NODE", node), ("NDN_CLIENT_TRANSPORT", "unix:///run/nfd/nfd.sock")]);
    command
}

/// Puts this process's group in the foreground.
pub(crate) fn take_terminal() -> nix::Result<()> {
    SigSet::from(Signal::SIGTTOU).thread_block()?;
    tcsetpgrp(io::stdin(), getpgrp())
}

/// Returns only if the command cannot be run, with why, and a shell's exit code for that.
pub fn settle(options @ Options { command, .. }: &Options) -> Result<(String, u8)> {
    match options.folder {
        // It must not compete with the forwarders at the supervisor's priority.
        Some(_) => priority::raise(0),
        None => set_pdeathsig(Signal::SIGKILL)?,
    }
    if options.takes_terminal {
        setpgid(Pid::this(), Pid::this()).and_then(|()| take_terminal())?;
    }
    SigSet::all().thread_unblock()?;
    unshare(CloneFlags::CLONE_NEWNS | CloneFlags::CLONE_NEWUTS)?;
    sethostname(&options.hostname)?;
    furnish(&options.sockets, &options.hosts_file).context("cannot mount the node's own files")?;
    let mut own = Command::new(&command[0]);
    if let Some(user) = options.user {
        own.envs(user.variables());
        user.become_them()?;
    }
    if let Some(folder) = &options.folder {
        std::env::set_current_dir(folder)
            .with_context(|| format!("cannot enter {}", folder.display()))?;
    }
    let error = own.args(&command[1..]).exec();
    let cause = format!("cannot run {}: {error}", command[0].display());
    Ok((cause, if error.kind() == ErrorKind::NotFound { 127 } else { 126 }))
}
