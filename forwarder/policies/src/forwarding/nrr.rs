//! Nearest-replica routing: the bound on what any way of finding copies can reach.

use emu_core::{
    AllNeeds, Context, Domain, Forwarding, ForwardingInternals, Leg, Nack, Needs, Parameter,
    Policy, PolicyInfo, PolicyResult, PolicySpec, Request, policy_info,
};
use serde::{Deserialize, Serialize};

impl Policy for Nearest {
    const INFO: PolicyInfo = PolicyInfo {
        name: "nrr",
        rule: "Idealised: the consumer's router learns at no cost who holds a copy, and sends the \
               Interest to the holder with the shortest round trip, or to the origin if there is \
               none. If the copy is gone on arrival, a Nack returns and the origin is asked. It \
               works with any placement.",
        source: "Fayazbakhsh et al., \"Less pain, most of the gain: incrementally deployable \
                 ICN\", 2013",
        parameters: &[Parameter {
            name: "origin",
            meaning: "whether the origin is asked when it is nearer than every copy (if-nearer), \
                      or only when no router holds one (last), as in the EFIB paper",
            domain: Domain::Choice(&["if-nearer", "last"]),
        }],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { origin_competes: spec.choice("origin")? == "if-nearer" })
    }

    fn needs(&self) -> Needs {
        Needs { router_routes: true, everywhere: true, ..Needs::default() }
    }
}

/// An Interest for a router travels on that router's leg. Those of one leg follow one tree, so they can
/// never wait on each other in a circle.
#[derive(Serialize, Deserialize)]
pub struct Nearest {
    origin_competes: bool,
}

impl Nearest {
    fn choose_leg(&self, node: &Context, request: &Request) -> Option<Leg> {
        let holders = node.directory()?.holders(request.name.stable_hash());
        let distances = holders
            .into_iter()
            .filter_map(|holder| Some((node.next_hop_to(holder)?.round_trip, holder)));
        let (round_trip, holder) = distances.min()?;
        let origin = node.onward(request.name, request.from).filter(|_| self.origin_competes);
        let is_nearest = origin.is_none_or(|next_hop| round_trip <= next_hop.round_trip);
        is_nearest.then(|| Leg::of_router(holder))
    }
}

impl Forwarding for Nearest {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        if node.is_local(request.from) {
            request.header.leg = self.choose_leg(node, request).unwrap_or(Leg::ROUTE);
        }
        let Some(holder) = request.header.leg.router() else {
            return request.follow_route(node);
        };
        if let Some(next_hop) = node.next_hop_to(holder) {
            node.explain(format_args!(
                "the nearest copy is a round trip of {:?} away",
                next_hop.round_trip
            ));
            request.forward(next_hop.face);
        }
    }

    fn on_nack(&mut self, node: &Context, request: &mut Request, nack: Nack) {
        let has_asked_origin = request.asked().any(|(_, leg)| leg == Leg::ROUTE);
        if nack.leg != request.header.leg && !has_asked_origin {
            request.follow_route(node);
        }
    }

    fn internals(&mut self) -> Option<&mut dyn ForwardingInternals> {
        Some(self)
    }
}

impl ForwardingInternals for Nearest {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds { directory: true, ..AllNeeds::default() }
    }
}
