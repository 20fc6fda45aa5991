//! A node's log: JSON lines, from which the results are built, whichever driver ran the node.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::ids::NodeId;
use crate::launch::DaemonConfig;
use crate::node::{Node, NodeCounters, Popularity, Served};
use crate::packet::{Body, Name, Packet, Tracking};
use crate::policy::PolicyNumbers;
use crate::sampling::Sample;

const ITEMS_PER_LINE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    Warmup,
    Measure,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[expect(clippy::large_enum_variant, reason = "lines are written and read one at a time")]
pub enum LogLine {
    Start(Box<DaemonConfig>),
    Sample(Box<Sample>),
    /// Some of the answers that the node gave.
    Served {
        answers: Vec<Served>,
    },
    Popularity {
        notes: Vec<Popularity>,
    },
    /// Some of the requests that the lab's programs made here.
    Requests {
        requests: Vec<ProgramRequest>,
    },
    /// A part of what the store holds at the end of the measurement.
    Cached {
        names: Vec<Name>,
    },
    PhaseEnd(PhaseTotals),
}

/// A program's Interest and its retransmissions, as their first forwarder saw them.
#[derive(Debug, Serialize, Deserialize)]
pub struct ProgramRequest {
    pub serial: u64,
    /// A position in the plan's programs.
    pub program: u32,
    pub name: Name,
    /// From the start of the measurement.
    pub sent: Duration,
    pub attempts: u8,
    pub timeouts: u8,
    /// Whether the last attempt got a Nack.
    pub was_refused: bool,
    /// The nearest node whose program had registered the name, and the hops to it.
    pub producer: Option<(NodeId, u32)>,
    pub answer: Option<ProgramAnswer>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ProgramAnswer {
    pub latency: Duration,
    pub content_bytes: u64,
    /// With the real arrival less the ideal one, in nanoseconds. `None` if it came through an NFD.
    pub tracking: Option<(Tracking, i64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PhaseTotals {
    pub phase: Phase,
    pub counters: NodeCounters,
    pub faces: Vec<FaceCounters>,
    pub cached: usize,
    pub pending: usize,
    pub junk: u64,
    #[serde(default, skip_serializing_if = "PolicyNumbers::is_empty")]
    pub policy_numbers: PolicyNumbers,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FaceCounters {
    pub interests_sent: u64,
    pub data_sent: u64,
    pub nacks_sent: u64,
    /// Data that nobody asked for. It is not in `data_sent`.
    pub pushes_sent: u64,
    pub control_sent: u64,
    /// Their share of `bytes_sent`.
    pub control_bytes_sent: u64,
    /// Whole Ethernet frames, as a link's rate sees them.
    pub bytes_sent: u64,
    /// A large packet takes several.
    pub frames_sent: u64,
    pub frames_received: u64,
}

impl FaceCounters {
    #[inline(always)]
    pub fn count_packet(&mut self, packet: &Packet) {
        *match packet.body {
            Body::Interest(_) => &mut self.interests_sent,
            Body::Data(_) if packet.header.is_unasked() => &mut self.pushes_sent,
            Body::Data(_) => &mut self.data_sent,
            Body::Nack(..) => &mut self.nacks_sent,
            Body::Control(_) => &mut self.control_sent,
        } += 1;
    }

    #[inline(always)]
    pub fn count_frame(&mut self, of: &Packet, bytes: usize) {
        if let Body::Control(_) = of.body {
            self.control_bytes_sent += bytes as u64;
        }
        self.frames_sent += 1;
        self.bytes_sent += bytes as u64;
    }
}

impl LogLine {
    /// Without the text of Python policies, which a result folder holds once.
    pub fn start(mut config: DaemonConfig) -> Self {
        config.node.policies_mut().into_iter().for_each(|policy| policy.script = None);
        Self::Start(Box::new(DaemonConfig { nfd_folder: None, ..config }))
    }

    /// Takes the node's latest answers or notes, once they fill a line.
    #[inline]
    pub fn when_full(node: &mut Node) -> Option<Self> {
        if Self::is_due(node) { Self::take(node, ITEMS_PER_LINE) } else { None }
    }

    #[inline(always)]
    pub fn is_due(node: &Node) -> bool {
        node.served.len() >= ITEMS_PER_LINE || node.popularity.len() >= ITEMS_PER_LINE
    }

    fn take(node: &mut Node, least: usize) -> Option<Self> {
        if node.served.len() >= least {
            return Some(Self::Served { answers: std::mem::take(&mut node.served) });
        }
        (node.popularity.len() >= least)
            .then(|| Self::Popularity { notes: std::mem::take(&mut node.popularity) })
    }

    /// The last lines of a phase. The node's counters start again from zero.
    pub fn ending(phase: Phase, node: &mut Node, faces: Vec<FaceCounters>, junk: u64) -> Vec<Self> {
        let mut lines = Vec::from_iter(std::iter::from_fn(|| Self::take(node, 1)));
        if phase == Phase::Measure {
            let names: Vec<Name> = node.cached_names().cloned().collect();
            lines.extend(
                names.chunks(ITEMS_PER_LINE).map(|part| Self::Cached { names: part.into() }),
            );
        }
        let (cached, pending) = (node.cached(), node.pending());
        let counters = node.take_counters();
        let policy_numbers = node.take_policy_numbers();
        let totals = PhaseTotals { phase, counters, faces, cached, pending, junk, policy_numbers };
        lines.push(Self::PhaseEnd(totals));
        lines
    }

    pub fn write_to(&self, mut out: impl std::io::Write) -> std::io::Result<()> {
        serde_json::to_writer(&mut out, self)?;
        out.write_all(b"\n")
    }
}
