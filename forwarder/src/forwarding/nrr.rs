//! Nearest-replica routing: the bound on what any way of finding copies can reach.

use serde::{Deserialize, Serialize};

use super::{Forwarding, Needs, Refusal, Request};
use crate::config::FaceKind;
use crate::policy::{Domain, NodeView, Parameter, PolicyInfo, Registration};

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "nrr",
        rule: "Idealised: the consumer's router learns at no cost who holds a copy, and sends the \
               Interest to the holder with the shortest round trip, or to the origin if there is \
               none. If the copy is gone on arrival, a Nack returns and the origin is asked. It \
               works with any placement.",
        source: "Fayazbakhsh et al., \"Less pain, most of the gain: incrementally deployable \
                 ICN\", 2013",
        state: None,
        parameters: &[Parameter {
            name: "origin",
            meaning: "whether the origin is asked when it is nearer than every copy (if-nearer), \
                      or only when no router holds one (last), as in the EFIB paper",
            domain: Domain::Choice(&["if-nearer", "last"]),
        }],
    },
    build: |spec| Ok(Box::new(Nearest { origin_competes: spec.choice("origin")? == "if-nearer" })),
};

/// An Interest for router n travels on leg n + 1. Those of one leg follow one tree, so they can
/// never wait on each other in a circle.
#[derive(Serialize, Deserialize)]
struct Nearest {
    origin_competes: bool,
}

impl Nearest {
    fn choose_leg(&self, node: &NodeView, request: &Request) -> Option<u16> {
        let holders = node.directory?.holders(request.name.stable_hash());
        let distances = holders
            .into_iter()
            .filter_map(|holder| Some((node.way_to(holder.0.into())?.round_trip, holder.0)));
        let (round_trip, holder) = distances.min()?;
        let origin = node.fib.onward(request.name, request.from).filter(|_| self.origin_competes);
        let is_nearest = origin.is_none_or(|way| round_trip <= way.round_trip);
        u16::try_from(holder + 1).ok().filter(|_| is_nearest)
    }
}

impl Forwarding for Nearest {
    fn needs(&self) -> Needs {
        Needs { directory: true, router_routes: true, everywhere: true, ..Needs::default() }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        if node.faces[request.from.index()] == FaceKind::Application {
            request.header.leg = self.choose_leg(node, request).unwrap_or(0);
        }
        let Some(holder) = request.header.leg.checked_sub(1) else {
            return request.follow_route(node);
        };
        if let Some(way) = node.way_to(holder.into()) {
            request.forward(way.face);
        }
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        let has_asked_origin = request.asked().any(|(_, leg)| leg == 0);
        if refusal.leg != request.header.leg && !has_asked_origin {
            request.follow_route(node);
        }
    }
}
