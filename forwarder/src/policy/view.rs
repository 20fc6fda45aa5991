//! What a policy may know of its node.

use crate::config::{FaceKind, Facts, Way};
use crate::directory::ReplicaDirectory;
use crate::draw::Draw;
use crate::ids::{FaceId, NodeId};
use crate::packet::Name;
use crate::tables::{ContentStore, Fib};
use crate::time::Time;

/// Measurement fields are absent on purpose: a real router would not have them.
pub struct NodeView<'a> {
    pub id: NodeId,
    pub now: Time,
    /// By `FaceId`.
    pub faces: &'a [FaceKind],
    /// Those whose links have no carrier.
    pub down_faces: &'a [FaceId],
    pub fib: &'a Fib,
    pub facts: &'a Facts,
    /// Only there for a policy whose `Needs` ask for it.
    pub directory: Option<&'a dyn ReplicaDirectory>,
    pub store: &'a ContentStore,
    /// Unique to this node and the request being handled. Narrow it with `Draw::about`.
    pub draw: Draw,
}

impl NodeView<'_> {
    pub fn is_up(&self, face: FaceId) -> bool {
        !self.down_faces.contains(&face)
    }

    /// The faces toward other routers, without those that are down.
    pub fn neighbours(&self) -> impl Iterator<Item = FaceId> {
        self.facts.neighbours.iter().copied().filter(|&face| self.is_up(face))
    }

    /// The bits a second that can arrive by `face`, or `unlimited` if its link has no rate.
    pub fn incoming_rate(&self, face: FaceId, unlimited: f64) -> f64 {
        let rate = self.facts.incoming_rates.get(face.index()).copied().flatten();
        rate.map_or(unlimited, |bits| bits as f64)
    }

    /// The first step of the least-cost route to the origin of `name`.
    pub fn route(&self, name: &Name) -> Option<Way> {
        self.fib.next_hops(name).first().copied()
    }

    /// `None` for this router, and for one out of reach.
    pub fn way_to(&self, router: u64) -> Option<Way> {
        *self.facts.ways_to_routers.get(usize::try_from(router).ok()?)?
    }
}
