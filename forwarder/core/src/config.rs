//! What a node is told before it starts, whatever drives it.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::ids::{FaceId, NodeId};
use crate::packet::{Data, Name};
use crate::policy::PolicySpec;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NodeConfig {
    pub id: NodeId,
    pub name: String,
    pub seed: u64,
    pub faces: Vec<FaceKind>,
    /// The links that lead to some other forwarder, which drops this project's link headers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub foreign_faces: Vec<FaceId>,
    pub routes: Vec<Route>,
    pub facts: Facts,
    pub publication: Option<Publication>,
    pub cache_chunks: usize,
    /// The capacity of a store that keeps whole objects.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cache_bytes: Option<u64>,
    /// How long a stored copy answers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub freshness: Option<Duration>,
    /// The most names that may be pending.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pit_size: Option<usize>,
    /// How long a pending Interest for the lab's content holds others back. `None` for its whole
    /// lifetime.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suppression: Option<Duration>,
    /// The prefixes whose Interests go to every producer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub multicast: Vec<Name>,
    /// Whether NFD does its work on real packets.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_nfd: bool,
    /// Whether a policy asks when each object is next requested here.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub knows_future: bool,
    /// Whether it counts the requests for each name, for the metric `utility`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub counts_requests: bool,
    /// What the store holds from the start.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub preload: Vec<Data>,
    /// With `cache_bytes`, the size of the object of each of those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub preload_bytes: Vec<u64>,
    pub placement: PolicySpec,
    pub replacement: PolicySpec,
    pub forwarding: PolicySpec,
    /// In order of time, which counts from the start of the measurement.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<(Duration, NodeChange)>,
}

impl NodeConfig {
    /// In the order of `PolicyKind::ALL`.
    pub fn policies(&self) -> [&PolicySpec; 3] {
        [&self.placement, &self.replacement, &self.forwarding]
    }

    pub fn policies_mut(&mut self) -> [&mut PolicySpec; 3] {
        [&mut self.placement, &mut self.replacement, &mut self.forwarding]
    }

    /// Whether one of its policies is in Python.
    pub fn has_script(&self) -> bool {
        self.policies().iter().any(|it| it.script.is_some())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeChange {
    /// It loses all that it has stored and learnt, and ignores every packet.
    Stop,
    /// It loses the same, and runs.
    Restart,
    /// What a router's own hardware would tell it of a link.
    Link {
        face: FaceId,
        is_up: bool,
        incoming_rate: Option<u64>,
    },
    Reroute(Routes),
}

/// All that follows from the shape of the network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Routes {
    pub to_origins: Vec<Route>,
    pub to_routers: Arc<[Option<NextHop>]>,
    pub second_paths: Arc<[SecondHop]>,
}

/// What a router knows of the network without asking.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facts {
    /// The other facts are empty for an origin that is a node of its own.
    pub is_router: bool,
    /// Without them, `centrality` has only the degree.
    pub has_centralities: bool,
    pub centrality: Centrality,
    /// Of any router.
    pub highest_degree: usize,
    /// The faces that lead to other routers.
    pub neighbours: Vec<FaceId>,
    /// By face: the bits a second that can arrive there, if that has a limit.
    pub incoming_rates: Vec<Option<u64>>,
    /// By face: its link's round trip, as the lab starts.
    pub link_round_trips: Vec<Duration>,
    /// From an origin's router to the origin: 1, or 0 where routers publish.
    pub origin_hops: u32,
    /// The content of each of the lab's chunks.
    #[serde(default)]
    pub chunk_bytes: u16,
    /// By origin. This and the next three are empty unless a policy's `Needs` ask for them.
    pub reputations: Arc<[f64]>,
    /// By router, with `None` for this one and for those out of reach.
    pub next_hops_to_routers: Arc<[Option<NextHop>]>,
    pub caching_routers: Arc<[NodeId]>,
    /// In order of source, then of origin.
    pub second_paths: Arc<[SecondHop]>,
}

/// A step of the path from `source` to an origin that shares the fewest links with its route.
/// There are steps only from where the two part to where they join for good.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SecondHop {
    pub source: NodeId,
    /// As in `Name::origin`.
    pub origin: u32,
    pub face: FaceId,
}

/// How central a router is, by hops and among routers only. These are the values of
/// `emu check --json`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Centrality {
    /// Betweenness: the share of shortest paths through the router, averaged over other pairs.
    pub bc: f64,
    /// Closeness: 1 ÷ the sum of the distances to all others. `None` for a lone router.
    pub cc: Option<f64>,
    /// Degree.
    pub dc: usize,
    /// Eccentricity: the distance to the farthest router.
    pub ec: u32,
    /// Graph centrality: 1 ÷ `ec`.
    pub gc: Option<f64>,
    /// Stress: the number of shortest paths through the router.
    pub sc: f64,
}

#[doc(hidden)]
impl Centrality {
    pub const NAMES: [&str; 6] = ["dc", "bc", "cc", "ec", "gc", "sc"];
    /// The position of `dc` in `NAMES`.
    pub const DEGREE: usize = 0;

    /// In the order of `NAMES`.
    pub fn values(&self) -> [f64; 6] {
        let [cc, gc] = [self.cc, self.gc].map(Option::unwrap_or_default);
        [self.dc as f64, self.bc, cc, self.ec.into(), gc, self.sc]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FaceKind {
    /// Leads to another forwarder. Crossing it is a hop.
    Link,
    /// Leads to a consumer, or to a user's program. Crossing it is no hop.
    Application,
    /// Leads to an origin that counts as part of this router. Crossing it is no hop.
    Publisher,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Route {
    pub prefix: Name,
    #[serde(flatten)]
    pub next_hop: NextHop,
}

/// The first step of a route, and how long the whole of it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct NextHop {
    /// The face to send by.
    pub face: FaceId,
    /// The links to the route's last router. The link to an origin is not counted.
    pub hops: u32,
    /// The round trip to the route's end, by the links' configured delays.
    pub round_trip: Duration,
}

/// The origin role: the node answers every Interest under its prefixes itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Publication {
    /// The numbers in its prefixes, `/emu/<origin>`, in ascending order.
    pub origins: Vec<usize>,
    pub chunk_bytes: u16,
    /// Whether it logs the name of each.
    pub logs_names: bool,
}

impl Publication {
    #[inline]
    pub(crate) fn covers(&self, name: &Name) -> bool {
        name.origin().is_some_and(|origin| self.origins.binary_search(&origin).is_ok())
    }
}
