//! The NDN forwarder that runs in each node of a lab: packets, tables, the pipeline, and the traits
//! that policies implement.
//!
//! It owns no clock, socket or random source, so real sockets and the simulator drive the same
//! code. Depend on `emu` instead of this crate: only what that re-exports is promised.

mod config;
mod directory;
mod draw;
mod ids;
mod journal;
mod launch;
mod log;
mod node;
mod packet;
mod policy;
#[cfg(test)]
#[path = "../../../orchestrator/emu/tests/it/prerequisites.rs"]
#[allow(dead_code)]
mod prerequisites;
mod sampling;
mod slowdown;
mod snapshot;
mod tables;
mod time;
pub mod wire;

pub use config::{
    Centrality, FaceKind, Facts, NextHop, NodeChange, NodeConfig, Publication, Route, Routes,
    SecondHop,
};
pub use directory::{ReplicaDirectory, Replicas};
pub use draw::Draw;
pub use ids::{FaceId, NodeId};
pub use journal::{Decision, Eviction, Journal};
pub use launch::{DaemonConfig, FaceSocket, Transit};
pub use log::{FaceCounters, LogLine, Phase, PhaseTotals, ProgramAnswer, ProgramRequest};
pub use node::{
    NFD_SUPPRESSION, Node, NodeCounters, Popularity, Sends, Served, Source, Strategy, Tables,
};
pub use packet::{
    Body, Data, Field, Interest, InterestExtras, Leg, Message, NackReason, Name, Packet, Payload,
    PitToken, PolicyHeader, Tracking,
};
pub use policy::*;
pub use sampling::{Sample, SampleClock, Sampling, Sent};
pub use slowdown::Slowdown;
pub use snapshot::Snapshot;
pub use tables::{Downstream, HashIndex, Inheritance, prefetch};
pub use time::Time;
pub use wire::{FRAME_HEADER_BYTES, MAX_CONTENT_BYTES, datagram_lengths};
