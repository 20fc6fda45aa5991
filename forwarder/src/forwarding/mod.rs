//! Forwarding: where an Interest goes after a miss.

mod shortest_path;

use smallvec::SmallVec;

use crate::ids::FaceId;
use crate::packet::{NackReason, Name, PolicyHeader};
use crate::policy::{NodeView, Registration};

pub const REGISTRY: &[Registration<dyn Forwarding>] = &[shortest_path::POLICY];

pub const DEFAULT: Registration<dyn Forwarding> = shortest_path::POLICY;

/// After either call, a request that nobody upstream is working on is refused with a Nack. So no
/// policy can leave a consumer waiting for its time-out by sending nothing.
pub trait Forwarding {
    /// An Interest that is new here, or retransmitted.
    fn on_interest(&mut self, node: &NodeView, request: &mut Request);

    /// One of the Interests sent for `request` came back.
    fn on_nack(&mut self, _: &NodeView, _: &mut Request, _from: FaceId, _: NackReason) {}
}

/// A pending Interest, and what the policy has decided for it so far.
pub struct Request<'a> {
    pub name: &'a Name,
    pub from: FaceId,
    pub header: PolicyHeader,
    pub(crate) sends: SmallVec<[(FaceId, PolicyHeader); 1]>,
}

impl Request<'_> {
    /// Sends the Interest with the header as it stands. It may be called for several faces.
    pub fn forward(&mut self, face: FaceId) {
        self.sends.push((face, self.header.clone()));
    }
}
