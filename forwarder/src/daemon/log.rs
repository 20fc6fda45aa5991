//! A forwarder's log: JSON lines, from which the results are built.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;

use serde::{Deserialize, Serialize};

use super::control::{DaemonConfig, Phase};
use super::face::FaceCounters;
use crate::node::NodeCounters;
use crate::packet::Name;

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum LogLine {
    Start(Box<DaemonConfig>),
    /// The running counts of the current phase, at most once a second and only under traffic.
    Sample {
        phase_ms: u64,
        counters: NodeCounters,
        cached: usize,
        pending: usize,
    },
    /// A part of what the store holds at the end of the measurement.
    Cached {
        names: Vec<Name>,
    },
    PhaseEnd(PhaseTotals),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PhaseTotals {
    pub phase: Phase,
    pub counters: NodeCounters,
    pub faces: Vec<FaceCounters>,
    pub cached: usize,
    pub pending: usize,
    pub junk: u64,
}

/// Buffered, so that a disk is seldom in a packet's way.
pub struct Log(BufWriter<File>);

impl Log {
    pub fn to_standard_output() -> io::Result<Self> {
        Ok(Self(BufWriter::new(io::stdout().as_fd().try_clone_to_owned()?.into())))
    }

    pub fn write(&mut self, line: &LogLine) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, line)?;
        self.0.write_all(b"\n")
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
