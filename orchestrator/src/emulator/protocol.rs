//! What `emu` and a lab's supervisor tell each other.

use std::ffi::OsString;

use emu_forwarder::internal::Phase;
use serde::{Deserialize, Serialize};

use crate::invoker::Invoker;
use crate::plan::Plan;
use crate::workload::{PhaseReport, Record};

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

/// The first message to the supervisor.
#[derive(Serialize, Deserialize)]
pub enum Assignment<O> {
    Run(O),
    /// Keep the lab up, with its state in the order's `folder`. The descriptor of its lock follows.
    Stay(O),
    Probe,
}

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub plan: Plan,
    /// `None` picks netem if the kernel has it.
    pub backend: Option<Backend>,
    /// For the logs.
    pub folder: OsString,
    pub owner: Option<Invoker>,
}

/// Any later message to the supervisor.
#[derive(Serialize, Deserialize)]
pub enum Instruction {
    StopEarly,
    /// The next node's warm state follows as bytes.
    WarmState,
    /// Outlive the launcher and this channel.
    Detach,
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
    /// Users' programs sent this many packets during the run.
    Disturbed(u64),
    Probed(Abilities),
    /// The first reason that the run cannot be completed.
    Failed(String),
    /// Nothing follows.
    Finished,
}

/// What works inside a lab's namespaces, or why it does not.
#[derive(Serialize, Deserialize)]
pub struct Abilities {
    pub veth: Result<(), String>,
    pub netem: bool,
    pub relay: Result<(), String>,
    pub ip_forwarding: Result<(), String>,
}
