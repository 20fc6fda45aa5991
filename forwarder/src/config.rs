//! What a node is told before it starts, whatever drives it.

use serde::{Deserialize, Serialize};

use crate::ids::{FaceId, NodeId};
use crate::packet::Name;
use crate::policy::PolicySpec;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NodeConfig {
    pub id: NodeId,
    pub name: String,
    pub seed: u64,
    pub faces: Vec<FaceKind>,
    pub routes: Vec<Route>,
    pub publication: Option<Publication>,
    pub cache_chunks: usize,
    pub placement: PolicySpec,
    pub replacement: PolicySpec,
    pub forwarding: PolicySpec,
    /// Among the routers of the map, from 0 to 1.
    pub betweenness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FaceKind {
    /// Leads to another forwarder. Crossing it is a hop.
    Link,
    /// Leads to a consumer. Crossing it is no hop.
    Application,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Route {
    pub prefix: Name,
    pub face: FaceId,
}

/// The origin role: the node answers every Interest under `prefix` itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Publication {
    pub prefix: Name,
    pub chunk_bytes: u16,
}
