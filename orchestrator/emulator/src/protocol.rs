//! What `emu` and a lab's supervisor tell each other.

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::time::Duration;

use emu_core::{Phase, Slowdown};
use emu_daemon::Control;
use emu_model::plan::Plan;
use emu_model::trace::Parsed;
use emu_model::workload::{PhaseReport, Record};
use serde::{Deserialize, Serialize};

use crate::Invoker;
use crate::OwnedFolder;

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
    /// The order's files follow.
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
    pub slowdown: Slowdown,
    /// For the logs.
    pub folder: OsString,
    pub owner: Option<Invoker>,
}

impl Order {
    /// The folder of the logs, and any trace. Their paths may lead elsewhere by now, or nowhere.
    pub(super) fn send_files(&self, channel: &Control, logs: &OwnedFolder) -> anyhow::Result<()> {
        channel.send_descriptor(logs.handle()?)?;
        let mut traces = self.plan.workload.trace.iter();
        Ok(traces.try_for_each(|it| channel.send_descriptor(it.parsed().handle()?))?)
    }

    /// Returns the folder of the logs.
    pub(super) fn receive_files(&mut self, channel: &mut Control) -> io::Result<OwnedFolder> {
        let logs = channel.receive_descriptor()?;
        if let Some(trace) = &mut self.plan.workload.trace {
            trace.attach(Parsed::open(channel.receive_descriptor()?.into())?);
        }
        Ok(OwnedFolder::adopt(logs, Path::new(&self.folder), self.owner))
    }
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
    /// Programs that are not the lab's sent this many packets during the run.
    Disturbed(u64),
    /// The background load ran out after this time, while programs still ran.
    BackgroundEnded(Duration),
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
