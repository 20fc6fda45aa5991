//! What a node counts.

use serde::{Deserialize, Serialize};

use crate::policy::TrailCounts;

/// `interests` = `hits` + `misses` + `published` + `refused`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NodeCounters {
    pub interests: u64,
    /// Interests answered from the store.
    pub hits: u64,
    /// Interests that the store did not answer, for whatever reason.
    pub misses: u64,
    /// Interests answered in the origin role.
    pub published: u64,
    /// Interests that looped, or had no hop left.
    pub refused: u64,
    /// Misses that waited for an Interest already sent.
    pub aggregated: u64,
    pub insertions: u64,
    pub evictions: u64,
    /// How long the evicted copies had been stored, summed.
    pub residence_s: f64,
    /// Data packets that arrived.
    pub data: u64,
    /// PIT entries that nobody answered.
    pub expired: u64,
    /// Data and Nacks that nobody waited for.
    pub unsolicited: u64,
    /// Interests that this node launched on a leg of their own.
    pub probes: u64,
    /// Those of them that brought Data back, in time or not.
    pub probes_answered: u64,
    /// Packets that came while it was stopped.
    pub ignored: u64,
    /// Copies that it lost by stopping or restarting. They are no evictions.
    pub wiped: u64,
    /// The most names that were pending at once.
    #[serde(default)]
    pub pit_max: usize,
    /// Misses that it answered with a Nack, since its PIT was full.
    #[serde(default)]
    pub pit_nacks: u64,
    /// If it counts requests: the share of them that were for what it holds at the end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stored_popularity: Option<f64>,
    /// If its forwarding follows trails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trails: Option<TrailCounts>,
}
