//! Random-based forwarding: a short random walk in each layer of a hierarchy.

use serde::{Deserialize, Serialize};

use super::{Forwarding, Needs, Refusal, Request, detour};
use crate::config::Way;
use crate::packet::Field;
use crate::placement::reinforced_counters;
use crate::policy::{Domain, NodeView, Parameter, PolicyInfo, Registration};

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "rfw",
        rule: "An Interest makes `steps` random steps among the routers of its layer, then takes \
               the route to the layer above, and so on. Layers are bands of hops from the origin's \
               router, which alone is the top one. A walk visits no router twice: where it would, \
               a Nack returns, and it climbs from the router before. It brings \
               reinforced-counters.",
        source: reinforced_counters::POLICY.info.source,
        state: None,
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
    },
    build: |spec| {
        Ok(Box::new(Walking { steps: spec.count("steps")?, layer_hops: spec.count("layer_hops")? }))
    },
};

const LAYER: Field = Field::named("rfw.layer");
/// Those still to make in that layer.
const STEPS: Field = Field::named("rfw.steps");

#[derive(Serialize, Deserialize)]
struct Walking {
    steps: u64,
    layer_hops: u64,
}

impl Walking {
    fn layer(&self, hops: u32) -> u64 {
        u64::from(hops).div_ceil(self.layer_hops)
    }

    fn climb(&self, node: &NodeView, request: &mut Request) {
        if let Some(way) = node.route(request.name) {
            request.header.set(LAYER, self.layer(way.hops));
            request.header.set(STEPS, 0);
        }
        detour::resume(node, request);
    }

    /// Returns whether it made a step.
    fn walk(&self, node: &NodeView, request: &mut Request, layer: u64) -> bool {
        let is_new_layer = request.header.get(LAYER) != Some(layer);
        let steps = request.header.get(STEPS).filter(|_| !is_new_layer).unwrap_or(self.steps);
        let leads_within = |way: &&Way| {
            way.face != request.from
                && node.is_up(way.face)
                && self.layer(way.hops.max(1) - 1) == layer
        };
        let peers = node.fib.next_hops(request.name).iter().filter(leads_within);
        let chosen = peers.clone().nth(node.draw.about("walk").below(peers.count()));
        let Some(face) = chosen.map(|way| way.face).filter(|_| steps > 0 && layer > 0) else {
            return false;
        };
        request.header.set(LAYER, layer);
        request.header.set(STEPS, steps - 1);
        if detour::is_aside(request) {
            request.forward(face);
            return true;
        }
        detour::set_out(request, face, detour::own_leg(node, 0))
    }
}

impl Forwarding for Walking {
    fn needs(&self) -> Needs {
        let placement = Some(&reinforced_counters::POLICY.info);
        Needs { placement, other_routes: true, everywhere: true, ..detour::needs() }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        if let Some(way) = node.route(request.name)
            && !detour::is_circling(request)
            && !self.walk(node, request, self.layer(way.hops))
        {
            self.climb(node, request);
        }
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        let may_climb = node.route(request.name).is_some_and(|way| !request.has_asked(way.face));
        if detour::has_failed(request, refusal) || (detour::is_aside(request) && may_climb) {
            self.climb(node, request);
        }
    }

    fn on_timer(&mut self, node: &NodeView, request: &mut Request) {
        self.climb(node, request);
    }
}
