//! Label-based caching: each chunk has a label, and only routers with that label keep it.

use serde::{Deserialize, Serialize};

use super::{Admission, Delivery, Placement};
use crate::forwarding::Request;
use crate::ids::NodeId;
use crate::packet::{Name, PolicyHeader};
use crate::policy::{Domain, Needs, NodeView, Parameter, PolicyInfo, Registration};

pub const POLICY: Registration<dyn Placement> = Registration {
    info: PolicyInfo {
        name: "label",
        rule: "Routers with a cache take the labels in turn, in order of name. A chunk's label \
               is a hash of its name, or its sequence number, modulo the number of labels. An \
               Interest makes a detour to the nearest router with that label, and goes on from \
               there to the origin. Each router with the label on the way back keeps a copy.",
        source: "Li and Simon, \"Time-shifted TV in content centric networks: the case for \
                 cooperative in-network caching\", 2011, as stated in Ioannou and Weber's survey",
        state: None,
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
    },
    build: |spec| {
        let (labels, by_sequence) =
            (spec.count("labels")? as usize, spec.choice("key")? == "sequence");
        Ok(Box::new(Labelled { labels, by_sequence, nearest: Vec::new() }))
    },
};

/// An Interest for router n travels on leg n + 1, and from there on this one. It may so pass a
/// router twice, without waiting for itself.
const TO_ORIGIN: u16 = PolicyHeader::PUSHED - 1;

#[derive(Serialize, Deserialize)]
struct Labelled {
    labels: usize,
    by_sequence: bool,
    /// The nearest router with each label, once it has been worked out.
    nearest: Vec<NodeId>,
}

impl Labelled {
    fn responsible(&mut self, node: &NodeView, name: &Name) -> Option<NodeId> {
        let (caches, ways) = (&node.facts.caching_routers, &node.facts.ways_to_routers);
        if self.nearest.is_empty() {
            let distance = |router: &&NodeId| ways[router.index()].map(|way| way.round_trip);
            let nearest = |label| caches[label..].iter().step_by(self.labels).min_by_key(distance);
            self.nearest =
                (0..self.labels.min(caches.len())).filter_map(nearest).copied().collect();
        }
        let key = if self.by_sequence { name.object_and_chunk().1 } else { name.stable_hash() };
        Some(self.nearest[key.checked_rem(self.nearest.len() as u64)? as usize])
    }
}

impl Placement for Labelled {
    fn needs(&self) -> Needs {
        let on_single_chunks = self.by_sequence.then_some("uses only its first label");
        Needs {
            on_single_chunks,
            router_routes: true,
            steers: true,
            everywhere: true,
            ..Needs::default()
        }
    }

    fn steer(&mut self, node: &NodeView, request: &mut Request) -> bool {
        let leg = &mut request.header.leg;
        if *leg == 0 {
            *leg = self.responsible(node, request.name).map_or(TO_ORIGIN, |it| it.0 as u16 + 1);
        }
        let detour = node.way_to((*leg - 1).into());
        if detour.is_none() {
            *leg = TO_ORIGIN;
        }
        if let Some(way) = detour.or(node.route(request.name)) {
            request.forward(way.face);
        }
        true
    }

    fn on_data(&mut self, node: &NodeView, delivery: &mut Delivery) -> Admission {
        Admission::when(self.responsible(node, &delivery.data.name) == Some(node.id))
    }
}
