//! Runs a user's command in a node. `emu exec` stays outside, and waits; its child is in the lab.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use anyhow::Result;
use nix::libc::SI_KERNEL;
use nix::sys::signal::{SigSet, Signal, kill, raise};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::unistd::{Pid, getpgrp, tcgetpgrp};

use super::{Description, DetachedLab, state};
use crate::Programs;
use crate::guests::entry::{self, take_terminal};

const PASSED_ON: [Signal; 6] = [
    Signal::SIGHUP,
    Signal::SIGINT,
    Signal::SIGQUIT,
    Signal::SIGTERM,
    Signal::SIGUSR1,
    Signal::SIGUSR2,
];

/// Returns the command's exit code, as a shell would give it.
pub fn run(
    programs: &Programs,
    lab: &DetachedLab,
    description: &Description,
    host: usize,
    command: &[OsString],
) -> Result<u8> {
    lab.enter(host)?;
    let watched: SigSet = PASSED_ON.into_iter().chain([Signal::SIGCHLD]).collect();
    watched.thread_block()?;
    let signals = SignalFd::with_flags(&watched, SfdFlags::SFD_CLOEXEC)?;
    let has_terminal = tcgetpgrp(io::stdin()) == Ok(getpgrp());
    // A shell wants to go back to the group that it began in, and cannot see ours from in there.
    let is_shell = matches!(command, [only] if only.as_encoded_bytes().ends_with(b"sh"));
    let names = [&*description.hosts[host].name, &description.hosts[host].hostname];
    let mut child = entry::command(programs, &lab.folder, &lab.folder.of_host(host), names)
        .stdout(Stdio::inherit())
        .args((has_terminal && is_shell).then_some("--takes-terminal"))
        .arg("--")
        .args(command)
        .envs(lab.folder.0.parent().map(|it| (state::VARIABLE, it)))
        .env("EMU_LAB", &lab.name)
        .spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            if has_terminal {
                let _ = take_terminal();
            }
            if status.signal() == Some(Signal::SIGINT as i32) {
                // Only this tells a calling shell to leave its loop.
                watched.thread_unblock().and_then(|()| raise(Signal::SIGINT))?;
            }
            return Ok(status.code().or(status.signal().map(|it| 128 + it)).unwrap_or(1) as u8);
        }
        // What the terminal sends has reached the command already.
        let sent = signals.read_signal()?.filter(|it| it.ssi_code != SI_KERNEL);
        let signal = sent.and_then(|it| Signal::try_from(it.ssi_signo as i32).ok());
        if let Some(signal) = signal.filter(|it| PASSED_ON.contains(it)) {
            let _ = kill(Pid::from_raw(child.id().cast_signed()), signal);
        }
    }
}
