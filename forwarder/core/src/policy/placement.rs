//! Placement: which routers on the way back keep a copy.

use std::time::Duration;

use super::{Context, Delivery, PlacementInternals};
use crate::ids::FaceId;
use crate::packet::{Name, PolicyHeader};
use crate::snapshot::Snapshot;

/// Decides whether a router keeps a copy of the Data that passes through it.
///
/// Only [`on_data`](Self::on_data) must be written. The hooks are in the order in which a request
/// meets them. On a node with no cache, only `on_answer` and `on_tick` are called.
#[expect(unused_variables, reason = "the names document the hooks")]
pub trait Placement: Snapshot {
    /// An Interest has arrived by the face `from`. The content store has not been asked yet.
    fn on_request(&mut self, node: &Context, name: &Name, from: FaceId) {}

    /// The content store had no copy. What is put in `onward` travels upstream with the Interest.
    fn on_miss(&mut self, node: &Context, name: &Name, onward: &mut PolicyHeader) {}

    /// This node answers, from its content store or as the origin. `asked` came with the Interest,
    /// and what is put in `reply` travels downstream with the Data.
    fn on_answer(
        &mut self,
        node: &Context,
        name: &Name,
        asked: &PolicyHeader,
        reply: &mut PolicyHeader,
    ) {
    }

    /// Data has arrived that at least one Interest waits for. Returns whether to keep a copy.
    fn on_data(&mut self, node: &Context, data: &mut Delivery) -> Admission;

    /// A copy was evicted, after being stored for the time `residence`.
    fn on_evict(&mut self, node: &Context, name: &Name, residence: Duration) {}

    /// The copy was stored. This does not follow every [`Admission::Store`], since the replacement
    /// policy may keep a newcomer out.
    fn on_insert(&mut self, node: &Context, data: &Delivery) {}

    /// The time has come that was given to [`Context::schedule_tick`].
    fn on_tick(&mut self, node: &Context) {}

    #[doc(hidden)]
    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        None
    }
}

/// What a [`Placement`] wants done with arriving Data.
#[derive(Clone, Debug, PartialEq)]
pub enum Admission {
    /// Pass it on, and keep no copy.
    Skip,
    /// Keep a copy. If the content store is full, the replacement policy picks the victim.
    Store,
    /// Keep a copy. If the content store is full, evict the copy of this name, which must be stored.
    Replace(Name),
}

impl Admission {
    /// `Store` if `keeps_copy`, and otherwise `Skip`.
    #[inline]
    pub fn when(keeps_copy: bool) -> Self {
        if keeps_copy { Self::Store } else { Self::Skip }
    }

    /// `Store` with this probability, and otherwise `Skip`.
    #[inline]
    pub fn by_chance(node: &Context, probability: f64) -> Self {
        Self::when(node.chance("admission", probability))
    }
}
