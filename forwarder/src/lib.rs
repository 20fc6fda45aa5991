//! Everything that runs inside a node of an `emu` lab.
//!
//! The core (`node`, `tables` and the policies) owns no clock, socket or random source. The
//! `daemon` drives it with real ones. The supported interface is the `emu` command: this crate
//! has no public Rust API.

mod config;
mod daemon;
mod directory;
mod draw;
mod forwarding;
mod ids;
mod log;
mod node;
mod packet;
mod placement;
mod policy;
#[cfg(test)]
#[path = "../../orchestrator/tests/it/prerequisites.rs"]
#[allow(dead_code)]
mod prerequisites;
mod replacement;
mod snapshot;
mod tables;
mod time;
mod wire;

/// What the `emu` package needs. Private to this workspace: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::config::{
        Centrality, FaceKind, Facts, NodeChange, NodeConfig, Publication, Route, Routes, SecondHop,
        Way,
    };
    pub use crate::daemon::control::{Command, Control, DaemonConfig, Phase, Traffic};
    pub use crate::daemon::face::{FRAME_HEADER_BYTES, FaceSocket, Faces, PORT, Scratch, Transit};
    pub use crate::daemon::privilege::drop_capabilities;
    pub use crate::daemon::programs::rib::{Claim, Ruling};
    pub use crate::daemon::programs::status::Status;
    pub use crate::daemon::slowdown::Slowdown;
    pub use crate::daemon::{clock, run_daemon};
    pub use crate::directory::{Replicas, directory_address, serve_directory};
    pub use crate::draw::Draw;
    pub use crate::forwarding::Forwarding;
    pub use crate::ids::{FaceId, NodeId};
    pub use crate::log::{FaceCounters, LogLine, PhaseTotals};
    pub use crate::node::{Node, NodeCounters, Popularity, Sends, Served, Source};
    pub use crate::packet::{
        Body, Data, Interest, NackReason, Name, Packet, Payload, PitToken, PolicyHeader, Trace,
    };
    pub use crate::placement::Placement;
    pub use crate::policy::{
        Domain, NO_FILE, Needs, Parameter, PolicyInfo, PolicyKind, PolicySpec, Value,
    };
    pub use crate::time::Time;
    pub use crate::wire::{MAX_CONTENT_BYTES, datagram_lengths, postpone_departure};
}
