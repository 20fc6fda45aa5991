//! What `emu` and a lab's supervisor tell each other.

use std::ffi::OsString;
use std::time::Duration;

use emu_forwarder::internal::{FaceCounters, Phase};
use serde::{Deserialize, Serialize};

use crate::invoker::Invoker;
use crate::plan::Plan;
use crate::workload::Record;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Backend {
    Netem,
    Relay,
}

impl Backend {
    pub fn name(self) -> &'static str {
        match self {
            Self::Netem => "netem",
            Self::Relay => "relay",
        }
    }
}

/// The first message to the supervisor. Any later one asks it to stop early.
#[derive(Serialize, Deserialize)]
pub struct Order {
    pub plan: Plan,
    /// `None` picks netem if the kernel has it.
    pub backend: Option<Backend>,
    pub logs: OsString,
    pub owner: Option<Invoker>,
}

#[derive(Serialize, Deserialize)]
pub enum Event {
    /// Every link is up, and every process has answered.
    Ready(Backend),
    PhaseStarted(Phase),
    Records(Vec<Record>),
    /// Every request has ended, but packets are still under way after some time.
    SlowDrain,
    PhaseEnded(PhaseReport),
    /// The first reason that the run cannot be completed.
    Failed(String),
    /// Nothing follows.
    Finished,
}

/// What the forwarders' logs cannot know of a phase.
#[derive(Serialize, Deserialize)]
pub struct PhaseReport {
    pub phase: Phase,
    /// Until the last request ended.
    pub duration: Duration,
    /// From then until the network was quiet.
    pub drain: Duration,
    /// From then until every log was written.
    pub logging: Duration,
    /// Whether the phase was cut short.
    pub stopped: bool,
    /// Requests that were under way then, or newer than one that was.
    pub unrecorded: usize,
    /// Of the processor time, by a hypervisor.
    pub stolen_share: Option<f64>,
    pub consumers: Vec<FaceCounters>,
    /// What each direction of each link dropped by its loss or queue. `None` if the network did
    /// not fall quiet, so that lost packets cannot be told from travelling ones.
    pub configured_drops: Option<Vec<u64>>,
}
