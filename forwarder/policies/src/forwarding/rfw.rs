//! Random-based forwarding: a short random walk in each layer of a hierarchy.

use emu_core::{
    AllNeeds, Context, Domain, Field, Forwarding, ForwardingInternals, Nack, Needs, NextHop,
    Parameter, Policy, PolicyInfo, PolicyResult, PolicySpec, Request, detour, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::placement::reinforced_counters::Reinforced;

impl Policy for Walking {
    const INFO: PolicyInfo = PolicyInfo {
        name: "rfw",
        rule: "An Interest makes `steps` random steps among the routers of its layer, then takes \
               the route to the layer above, and so on. Layers are bands of hops from the origin's \
               router, which alone is the top one. A walk visits no router twice: where it would, \
               a Nack returns, and it climbs from the router before. It brings \
               reinforced-counters.",
        source: Reinforced::INFO.source,
        parameters: &[
            Parameter {
                name: "steps",
                meaning: "T, the length of the walk in each layer",
                domain: Domain::Count { default: 2, least: 1, most: 255 },
            },
            Parameter {
                name: "layer_hops",
                meaning: "how many hops deep a layer is; with 1, a tree or grid has nowhere to walk",
                domain: Domain::Count { default: 2, least: 1, most: 255 },
            },
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { steps: spec.count("steps")?, layer_hops: spec.count("layer_hops")? })
    }

    fn needs(&self) -> Needs {
        Needs { other_routes: true, everywhere: true, ..detour::needs() }
    }
}

const LAYER: Field = Field::named("rfw.layer");
/// Those still to make in that layer.
const STEPS: Field = Field::named("rfw.steps");

#[derive(Serialize, Deserialize)]
pub struct Walking {
    steps: u64,
    layer_hops: u64,
}

impl Walking {
    fn layer(&self, hops: u32) -> u64 {
        u64::from(hops).div_ceil(self.layer_hops)
    }

    fn climb(&self, node: &Context, request: &mut Request) {
        if let Some(next_hop) = node.route(request.name) {
            request.header.set(LAYER, self.layer(next_hop.hops));
            request.header.set(STEPS, 0);
        }
        detour::resume(node, request);
    }

    /// Returns whether it made a step.
    fn walk(&self, node: &Context, request: &mut Request, layer: u64) -> bool {
        let is_new_layer = request.header.get(LAYER) != Some(layer);
        let steps = request.header.get(STEPS).filter(|_| !is_new_layer).unwrap_or(self.steps);
        let leads_within = |next_hop: &&NextHop| {
            next_hop.face != request.from
                && node.is_up(next_hop.face)
                && self.layer(next_hop.hops.max(1) - 1) == layer
        };
        let peers = node.next_hops(request.name).iter().filter(leads_within);
        let chosen = peers.clone().nth(node.draw("walk").below(peers.count()));
        let Some(face) = chosen.map(|next_hop| next_hop.face).filter(|_| steps > 0 && layer > 0)
        else {
            return false;
        };
        request.header.set(LAYER, layer);
        request.header.set(STEPS, steps - 1);
        node.explain("it takes a random step within its layer");
        if request.is_on_detour() {
            request.forward(face);
            return true;
        }
        detour::set_out(request, face, detour::own_leg(node, 0))
    }
}

impl Forwarding for Walking {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        if let Some(next_hop) = node.route(request.name)
            && !detour::is_circling(request)
            && !self.walk(node, request, self.layer(next_hop.hops))
        {
            self.climb(node, request);
        }
    }

    fn on_nack(&mut self, node: &Context, request: &mut Request, nack: Nack) {
        let may_climb =
            node.route(request.name).is_some_and(|next_hop| !request.has_asked(next_hop.face));
        if detour::has_failed(request, nack) || (request.is_on_detour() && may_climb) {
            self.climb(node, request);
        }
    }

    fn on_timer(&mut self, node: &Context, request: &mut Request) {
        self.climb(node, request);
    }

    fn internals(&mut self) -> Option<&mut dyn ForwardingInternals> {
        Some(self)
    }
}

impl ForwardingInternals for Walking {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds { placement: Some(&Reinforced::INFO), ..AllNeeds::default() }
    }
}
