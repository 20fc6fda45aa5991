//! Forwarding: where an Interest goes after a miss.

mod detour;
mod efib;
mod flood;
mod leads;
mod news;
mod request;
mod search;
mod silence;
mod stopwatch;

use smallvec::SmallVec;

use crate::ids::FaceId;
use crate::packet::{Message, Name, PolicyHeader};
use crate::placement::Delivery;
use crate::policy::{Needs, NodeView, Registration, registry};
use crate::snapshot::Snapshot;
use crate::time::Time;

pub use request::{Outbox, Pending, Refusal, Request, Wake};

registry! {
    dyn Forwarding:
    shortest_path,
    multipath,
    nrr,
    breadcrumbs,
    scoped_flooding,
    inrr_data,
    rfw,
    inform,
    stateful,
    pbr,
    scan,
    conic,
    hash_routing,
    ;
    search::INRR_PROBE,
    search::SEARCH_CNG,
    efib::MULTICAST,
    efib::STOP_AND_WAIT,
    efib::STATIC,
    efib::DYNAMIC,
}

pub const DEFAULT: Registration<dyn Forwarding> = shortest_path::POLICY;

/// A request that is left with no Interest upstream and no timer is refused with a Nack. So no
/// policy can leave a consumer waiting for its time-out by doing nothing.
///
/// An Interest that a policy sends on another leg than the request came on is a probe.
pub trait Forwarding: Snapshot {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// Whether a new `request` waits for the answer to one that is pending for the same name.
    fn waits(&mut self, _: &NodeView, request: &Request, pending: &Pending) -> bool {
        request.header.leg == pending.header.leg
            && (pending.is_sent_on || !detour::is_delayed(request))
    }

    /// An Interest that is new here and does not wait, or that is retransmitted.
    fn on_interest(&mut self, node: &NodeView, request: &mut Request);

    /// One of the Interests sent for `request` came back.
    fn on_nack(&mut self, _: &NodeView, _: &mut Request, _: Refusal) {}

    fn on_timer(&mut self, _: &NodeView, _: &mut Request) {}

    /// A Nack goes to `asker`, since nothing is left to try.
    fn on_give_up(&mut self, _: &NodeView, _: &Name, _asker: FaceId) {}

    /// Marks the header of Data that this node gives, after placement has.
    fn on_answer(&mut self, _: &NodeView, _: &Name, _to: FaceId, _reply: &mut PolicyHeader) {}

    /// Any Data, late or not, after placement has dealt with it.
    fn on_data(&mut self, _: &NodeView, _: &mut Delivery) {}

    /// The store has gained or lost a copy.
    fn on_stored(&mut self, _: &NodeView, _: &Name, _is_held: bool) {}

    /// The router has restarted, so this policy is new, though the others' are not.
    fn on_restart(&mut self) {}

    fn on_message(&mut self, _: &NodeView, _from: FaceId, _: &Message, _: &mut Outbox) {}

    /// When `on_tick` next has something to tell. Ticks rest while no requests are being made.
    fn next_tick(&self) -> Option<Time> {
        None
    }

    fn on_tick(&mut self, _: &NodeView, _: &mut Outbox) {}

    /// Whether this router keeps a copy, for a policy that leaves the placement no say.
    fn keeps(&self, _: &NodeView, _: &Name) -> Option<bool> {
        None
    }

    /// A header for `relay`, if the Data that this router is about to give to `request` is to go
    /// another way. A Nack then clears the Interest's path.
    fn divert(&self, _: &NodeView, _: &Name, _request: &PolicyHeader) -> Option<PolicyHeader> {
        None
    }

    /// Where Data on the leg `PUSHED` goes on to. If it is `BOUND_FOR` this router, it also
    /// answers the requests here.
    fn relay(&self, _: &NodeView, _: &PolicyHeader) -> SmallVec<[(FaceId, PolicyHeader); 1]> {
        SmallVec::new()
    }
}
