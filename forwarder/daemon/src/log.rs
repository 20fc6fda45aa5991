//! The file of a node's log.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::{AsFd, OwnedFd};

use anyhow::{Context, Result};
use emu_core::{DaemonConfig, LogLine};
use nix::unistd::{dup2_stdin, dup2_stdout};

pub const LOG_FAILURE: &str = "cannot write its log";

/// Buffered, so that a disk is seldom in a packet's way.
pub type Log = BufWriter<File>;

/// Returns the log's file. A policy that prints or reads must not reach the log or the orders.
pub fn free_standard_streams() -> Result<OwnedFd> {
    let log = io::stdout().as_fd().try_clone_to_owned()?;
    dup2_stdout(io::stderr())?;
    dup2_stdin(File::open("/dev/null")?)?;
    Ok(log)
}

pub fn start_log(file: OwnedFd, config: DaemonConfig) -> Result<Log> {
    let mut log = BufWriter::new(File::from(file));
    LogLine::start(config).write_to(&mut log).context(LOG_FAILURE)?;
    log.flush().context(LOG_FAILURE)?;
    Ok(log)
}
