//! Placement: which routers on the way back keep a copy.

mod cl4m;
mod edge;
mod fixed;
mod lcd;
mod lce;
mod none;
mod probcache;

use crate::packet::PolicyHeader;
use crate::policy::{NodeView, Registration};

pub const REGISTRY: &[Registration<dyn Placement>] = &[
    none::POLICY,
    lce::POLICY,
    lcd::POLICY,
    fixed::POLICY,
    edge::POLICY,
    probcache::POLICY,
    cl4m::POLICY,
];

pub const DEFAULT: Registration<dyn Placement> = lce::POLICY;

/// A router whose cache has size 0 never calls its placement.
pub trait Placement {
    /// Whether the store may answer an Interest with this header.
    fn looks_up(&self, _request: &PolicyHeader) -> bool {
        true
    }

    /// Marks the header of an Interest that missed here and travels on.
    fn on_miss(&mut self, _node: &NodeView, _onward: &mut PolicyHeader) {}

    /// Whether to keep a copy of Data that someone waits for.
    fn admits(&mut self, node: &NodeView, delivery: &mut Delivery) -> bool;
}

/// Data on its way back through a router.
pub struct Delivery<'a> {
    /// The Data's own header. It goes on downstream with any change.
    pub header: &'a mut PolicyHeader,
    /// The headers that the waiting Interests arrived with, oldest first. Never empty.
    pub requests: &'a [&'a PolicyHeader],
}
