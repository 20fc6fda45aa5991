//! Forwarding: where an Interest goes after a miss.

mod shortest_path;

use std::time::Duration;

use smallvec::SmallVec;

use crate::ids::FaceId;
use crate::packet::{NackReason, Name, PolicyHeader};
use crate::placement::Delivery;
use crate::policy::{NodeView, Registration};

pub const REGISTRY: &[Registration<dyn Forwarding>] = &[shortest_path::POLICY];

pub const DEFAULT: Registration<dyn Forwarding> = shortest_path::POLICY;

/// A request that is left with no Interest upstream and no timer is refused with a Nack. So no
/// policy can leave a consumer waiting for its time-out by doing nothing.
pub trait Forwarding {
    /// An Interest that is new here, or retransmitted.
    fn on_interest(&mut self, node: &NodeView, request: &mut Request);

    /// One of the Interests sent for `request` came back.
    fn on_nack(&mut self, _: &NodeView, _: &mut Request, _from: FaceId, _: NackReason) {}

    fn on_timer(&mut self, _: &NodeView, _: &mut Request) {}

    /// Any Data, late or not, after placement has dealt with it.
    fn on_data(&mut self, _: &NodeView, _: &mut Delivery) {}
}

/// A pending Interest, and what the policy has decided for it so far.
pub struct Request<'a> {
    pub name: &'a Name,
    pub from: FaceId,
    pub header: PolicyHeader,
    pub(crate) sends: SmallVec<[(FaceId, PolicyHeader); 1]>,
    pub(crate) timer: Option<Duration>,
}

impl<'a> Request<'a> {
    pub(crate) fn new(name: &'a Name, from: FaceId, header: PolicyHeader) -> Self {
        Self { name, from, header, sends: SmallVec::new(), timer: None }
    }

    /// Calls `on_timer` then, unless the request has ended. It replaces an earlier timer.
    pub fn wake_after(&mut self, span: Duration) {
        self.timer = Some(span);
    }

    /// Sends the Interest with the header as it stands. It may be called for several faces.
    pub fn forward(&mut self, face: FaceId) {
        self.sends.push((face, self.header.clone()));
    }
}
