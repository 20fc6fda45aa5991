//! Placement: which routers on the way back keep a copy.

mod demand;
pub mod recent;

use std::time::Duration;

use crate::forwarding::Request;
use crate::ids::FaceId;
use crate::packet::{Data, Field, Name, PolicyHeader};
use crate::policy::{Needs, NodeView, Registration, registry};
use crate::snapshot::Snapshot;
use crate::time::Time;

registry! {
    dyn Placement:
    none,
    lce,
    lcd,
    fixed,
    unicache,
    edge,
    probcache,
    probcache_plus,
    hpc,
    probpd,
    oc,
    crcache,
    cac,
    wave,
    pcp,
    centrality,
    cl4m,
    label,
    cacheshield,
    mpc,
    pblru,
    reinforced_counters,
    magic,
    max_utility,
    popularity,
    cache_once,
    pinned,
}

pub const DEFAULT: Registration<dyn Placement> = lce::POLICY;

/// The hooks are in the order in which a request meets them. A node with no cache looks nothing
/// up and stores nothing, so of those it calls only `aggregates`, `steer` and `on_answer`.
pub trait Placement: Snapshot {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// Any Interest, before the store is asked.
    fn on_request(&mut self, _: &NodeView, _: &Name, _from: FaceId) {}

    /// Whether the store may answer an Interest with this header.
    fn looks_up(&self, _request: &PolicyHeader) -> bool {
        true
    }

    /// Marks the header of an Interest that missed here and may travel on.
    fn on_miss(&mut self, _: &NodeView, _: &Name, _onward: &mut PolicyHeader) {}

    /// Whether an Interest may wait for an earlier one's answer.
    fn aggregates(&self) -> bool {
        true
    }

    /// Returns whether it has routed the Interest, in the forwarding policy's place.
    fn steer(&mut self, _: &NodeView, _: &mut Request) -> bool {
        false
    }

    /// Marks the header of Data that this node gives, from its store or as the origin.
    fn on_answer(
        &mut self,
        _: &NodeView,
        _: &Name,
        _request: &PolicyHeader,
        _reply: &mut PolicyHeader,
    ) {
    }

    /// Data that at least one request waits for.
    fn on_data(&mut self, node: &NodeView, delivery: &mut Delivery) -> Admission;

    /// Data that nobody waits for: late, or pushed by a neighbour.
    fn on_unsolicited(&mut self, _: &NodeView, _: &mut Delivery) -> Admission {
        Admission::Skip
    }

    fn on_evict(&mut self, _: &Name, _residence: Duration) {}

    fn on_insert(&mut self, _: &NodeView, _: &Name) {}

    /// The faces that get Data which this node has just given or passed on, without asking.
    fn pushes<'a>(&mut self, _: &NodeView<'a>, _: &Name) -> &'a [FaceId] {
        &[]
    }

    /// When `take_expired` next gives a name.
    fn next_deadline(&self) -> Option<Time> {
        None
    }

    /// A copy to evict now, though no other wants its place.
    fn take_expired(&mut self, _now: Time) -> Option<Name> {
        None
    }
}

/// Data on its way back through a router.
pub struct Delivery<'a> {
    pub data: &'a Data,
    pub from: FaceId,
    /// The Data's own header. It goes on downstream with any change.
    pub header: &'a mut PolicyHeader,
    /// The faces and headers that the waiting Interests arrived with, oldest first.
    pub requests: &'a [(FaceId, &'a PolicyHeader)],
    /// When the first of them came.
    pub asked: Time,
    /// The chunk's popularity, from a policy whose estimates are to be judged.
    pub estimate: Option<f64>,
}

impl Delivery<'_> {
    /// The survey's x and y: the hops from the node that answered to the first request's router,
    /// and to this one.
    pub fn x_and_y(&self) -> (f64, f64) {
        let y = f64::from(self.header.hops);
        (y + f64::from(self.requests[0].1.hops), y)
    }

    /// Whether no cache since the node that answered has asked this. A mark, not a hop count, so
    /// that routers with no cache are passed over.
    pub fn is_first_cache(&mut self) -> bool {
        let is_first = self.header.get(PASSED_A_CACHE).is_none();
        self.header.set(PASSED_A_CACHE, 1);
        is_first
    }
}

pub enum Admission {
    Skip,
    Store,
    /// Store, and if the store is full, evict this instead of the replacement policy's victim.
    Replace(Name),
}

impl Admission {
    pub fn when(keeps_copy: bool) -> Self {
        if keeps_copy { Self::Store } else { Self::Skip }
    }

    pub fn by_chance(node: &NodeView, probability: f64) -> Self {
        Self::when(node.draw.about("admission").chance(probability))
    }
}

const PASSED_A_CACHE: Field = Field::named("path.passed-a-cache");
const CACHES_BELOW: Field = Field::named("path.caches-below");

/// How many caches have called `count_cache` on this Interest.
fn caches_below(request: &PolicyHeader) -> u64 {
    request.get(CACHES_BELOW).unwrap_or(0)
}

fn count_cache(onward: &mut PolicyHeader) {
    onward.set(CACHES_BELOW, caches_below(onward).saturating_add(1));
}
