//! Label-based caching: each chunk has a label, and only routers with that label keep it.

use emu_core::{
    Admission, AllNeeds, Context, Delivery, Domain, Leg, Name, Needs, NodeId, Parameter, Placement,
    PlacementInternals, Policy, PolicyInfo, PolicyResult, PolicySpec, Request, policy_info,
};
use serde::{Deserialize, Serialize};

impl Policy for Labelled {
    const INFO: PolicyInfo = PolicyInfo {
        name: "label",
        rule: "Routers with a cache take the labels in turn, in order of name. A chunk's label \
               is a hash of its name, or its sequence number, modulo the number of labels. An \
               Interest makes a detour to the nearest router with that label, and goes on from \
               there to the origin. Each router with the label on the way back keeps a copy.",
        source: "Li and Simon, \"Time-shifted TV in content centric networks: the case for \
                 cooperative in-network caching\", 2011, as stated in Ioannou and Weber's survey",
        parameters: &[
            Parameter {
                name: "labels",
                meaning: "k, the number of labels; at most one for each cache is used",
                domain: Domain::Count { default: 4, least: 1, most: 1_000_000 },
            },
            Parameter {
                name: "key",
                meaning: "what a label is made from",
                domain: Domain::Choice(&["name", "sequence"]),
            },
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (labels, by_sequence) =
            (spec.count("labels")? as usize, spec.choice("key")? == "sequence");
        Ok(Self { labels, by_sequence, nearest: Vec::new() })
    }

    fn needs(&self) -> Needs {
        Needs { router_routes: true, everywhere: true, ..Needs::default() }
    }
}

/// An Interest travels on the leg of the router with its label, and from there on this one. It may
/// so pass a router twice, without waiting for itself.
const TO_ORIGIN: Leg = Leg::TO_OWNER.second_stage();

#[derive(Serialize, Deserialize)]
pub struct Labelled {
    labels: usize,
    by_sequence: bool,
    /// The nearest router with each label, once it has been worked out.
    nearest: Vec<NodeId>,
}

impl Labelled {
    fn responsible(&mut self, node: &Context, name: &Name) -> Option<NodeId> {
        let (caches, next_hops) =
            (&node.facts().caching_routers, &node.facts().next_hops_to_routers);
        if self.nearest.is_empty() {
            let distance =
                |router: &&NodeId| next_hops[router.index()].map(|next_hop| next_hop.round_trip);
            let nearest = |label| caches[label..].iter().step_by(self.labels).min_by_key(distance);
            self.nearest =
                (0..self.labels.min(caches.len())).filter_map(nearest).copied().collect();
        }
        let key = if self.by_sequence { name.chunk() } else { name.stable_hash() };
        Some(self.nearest[key.checked_rem(self.nearest.len() as u64)? as usize])
    }
}

impl Placement for Labelled {
    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let is_own = self.responsible(node, delivery.name) == Some(node.id);
        node.explain(if is_own { "it has the chunk's label" } else { "it has another label" });
        Admission::when(is_own)
    }

    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        Some(self)
    }
}

impl PlacementInternals for Labelled {
    fn internal_needs(&self) -> AllNeeds {
        let on_single_chunks = self.by_sequence.then_some("uses only its first label");
        AllNeeds { on_single_chunks, steers: true, ..AllNeeds::default() }
    }

    fn steer(&mut self, node: &Context, request: &mut Request) -> bool {
        let leg = &mut request.header.leg;
        if *leg == Leg::ROUTE {
            *leg = self.responsible(node, request.name).map_or(TO_ORIGIN, Leg::of_router);
        }
        let detour = leg.router().and_then(|router| node.next_hop_to(router));
        if detour.is_none() {
            *leg = TO_ORIGIN;
        }
        if let Some(next_hop) = detour.or(node.route(request.name)) {
            request.forward(next_hop.face);
        }
        true
    }
}
