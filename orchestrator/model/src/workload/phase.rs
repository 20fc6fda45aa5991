//! How a phase of the workload went, whichever driver played it.

use std::time::Duration;

use emu_core::{FaceCounters, Phase, Sent};
use serde::{Deserialize, Serialize};

/// What the forwarders' logs cannot know of a phase.
#[derive(Serialize, Deserialize)]
pub struct PhaseReport {
    pub phase: Phase,
    /// Until the last request ended. This and the next two are real time, unless it was simulated.
    pub duration: Duration,
    /// From then until the network was quiet.
    pub drain: Duration,
    /// From then until every log was written.
    pub logging: Duration,
    /// Why the phase was cut short.
    pub stopped: Option<Stop>,
    /// Requests that were under way then, or newer than one that was, and those with which a closed
    /// loop kept up its load to the end.
    pub unrecorded: usize,
    /// Of the processor time, by a hypervisor.
    pub stolen_share: Option<f64>,
    /// The most that a change of a link came late, in lab time. Only netem's can.
    pub latest_link_change: Duration,
    pub consumers: Vec<FaceCounters>,
    /// What each direction of each link dropped by its loss or queue. `None` if the network did
    /// not fall quiet, so that lost packets cannot be told from travelling ones.
    pub configured_drops: Option<Vec<u64>>,
    /// In order of time.
    pub line_samples: Vec<LineSample>,
}

/// The links at the end of a time step.
#[derive(Serialize, Deserialize)]
pub struct LineSample {
    pub phase_ms: u64,
    /// What each consumer has sent so far.
    pub consumers: Vec<Sent>,
    /// Lines with a rate, each with the frames in its queue.
    pub queued: Vec<(usize, u32)>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Stop {
    /// By a signal, or because a process failed.
    Asked,
    /// Requests could not even be sent in time, so going on would only waste it.
    Overloaded,
    /// A closed loop's requests took no time, so virtual time stood still.
    Stalled,
}

impl Stop {
    /// In the words of a summary. `None` if whoever asked for the stop knows better.
    pub fn cause(self) -> Option<&'static str> {
        match self {
            Self::Asked => None,
            Self::Overloaded => Some("the machine fell far behind the rate"),
            Self::Stalled => Some(
                "the closed loop's requests take no time, so its duration would never pass; set \
                 workload.think or consumers.delay",
            ),
        }
    }
}
