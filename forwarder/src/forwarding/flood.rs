//! Flooding an Interest from the consumer's router, within so many hops.
//!
//! All branches share a leg, so a router passes on the first to arrive and refuses the others.

use super::{Request, detour};
use crate::packet::Field;
use crate::policy::{Domain, NodeView, Parameter};

/// The leg of the flood that a request has started.
const LEG: Field = Field::named("flood.leg");

pub const fn scope(default: u64) -> Parameter {
    Parameter {
        name: "scope",
        meaning: "the most hops that a flood makes",
        domain: Domain::Count { default, least: 1, most: 255 },
    }
}

pub fn start(node: &NodeView, request: &mut Request) {
    request.header.set(LEG, detour::own_leg(node, 0).into());
}

pub fn is_flooded(request: &Request) -> bool {
    request.header.get(LEG).is_some()
}

/// Asks the neighbours, and leaves the origin for when they have all refused.
pub fn start_and_wait(node: &NodeView, request: &mut Request) {
    start(node, request);
    let leg = detour::own_leg(node, 0);
    if node.neighbours().filter(|&face| detour::set_out(request, face, leg)).count() == 0 {
        request.header.remove(LEG);
        detour::resume(node, request);
    }
}

/// Passes a flood on while it is in scope. The branch along the route goes on to the origin.
pub fn spread(node: &NodeView, request: &mut Request, scope: u64) {
    let (is_aside, from) = (detour::is_aside(request), request.from);
    let route = node.route(request.name).map(|way| way.face).filter(|_| !is_aside);
    let is_in_scope = u64::from(request.header.hops) < scope && !detour::is_circling(request);
    if let Some(leg) = request.header.get(LEG).filter(|_| is_in_scope) {
        for face in node.neighbours().filter(|&face| face != from && Some(face) != route) {
            detour::branch(request, face, leg as u16);
        }
    }
    if !is_aside {
        detour::resume(node, request);
    }
}
