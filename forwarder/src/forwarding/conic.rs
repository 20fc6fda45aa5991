//! CONIC: copies stay with the consumers, and routers on the way index them.

use serde::{Deserialize, Serialize};

use super::{Forwarding, Needs, Refusal, Request, detour};
use crate::packet::Field;
use crate::placement::{Delivery, edge};
use crate::policy::{NAMES, NameTable, NodeView, PolicyInfo, Registration};

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "conic",
        rule: "A router that passes Data on notes the consumer's router as a holder, with \
               probability y / x: its hops from the node that answered, over the whole path's. It \
               redirects a later request to that holder if this is nearer than the origin, and \
               not back the way it came. A Nack erases the entry. The cache of the consumer's \
               router stands for the consumer's own, so it brings edge with `lookup: path`.",
        source: "Zhu, Chen and Nakao, \"CONIC: content-oriented network with indexed caching\", \
                 2010, as stated in Ioannou and Weber's survey",
        state: Some("The latest holder of up to `names` names."),
        parameters: &[NAMES],
    },
    build: |spec| Ok(Box::new(Indexed { holders: NameTable::new(spec)? })),
};

const REQUESTER: Field = Field::named("conic.requester");
const HOLDER: Field = Field::named("conic.holder");

#[derive(Serialize, Deserialize)]
struct Indexed {
    holders: NameTable<u64>,
}

impl Indexed {
    fn give_up_on_holder(&mut self, node: &NodeView, request: &mut Request) {
        self.holders.remove(request.name.stable_hash());
        sign(node, request);
        detour::resume(node, request);
    }
}

fn sign(node: &NodeView, request: &mut Request) {
    if request.header.hops == 0 {
        request.header.set(REQUESTER, node.id.0.into());
    }
}

impl Forwarding for Indexed {
    fn needs(&self) -> Needs {
        Needs {
            placement: Some(&edge::POLICY.info),
            placement_choices: &[("lookup", "path")],
            router_routes: true,
            everywhere: true,
            ..Needs::default()
        }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        if let Some(holder) = request.header.get(HOLDER) {
            return detour::follow(node, request, node.way_to(holder).map(|way| way.face));
        }
        sign(node, request);
        if let Some(&holder) = self.holders.get(request.name.stable_hash())
            && let Some(way) = node.way_to(holder)
            && way.face != request.from
            && node.route(request.name).is_none_or(|origin| way.round_trip < origin.round_trip)
        {
            request.header.set(HOLDER, holder);
            if detour::set_out(request, way.face, detour::own_leg(node, 0)) {
                return;
            }
            request.header.remove(HOLDER);
        }
        detour::resume(node, request);
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        if detour::has_failed(request, refusal) {
            self.give_up_on_holder(node, request);
        }
    }

    fn on_timer(&mut self, node: &NodeView, request: &mut Request) {
        self.give_up_on_holder(node, request);
    }

    fn on_data(&mut self, node: &NodeView, delivery: &mut Delivery) {
        if let Some(requester) = delivery.requests.first().and_then(|it| it.1.get(REQUESTER)) {
            let (x, y) = delivery.x_and_y();
            if node.draw.about("index").chance(y / x) {
                self.holders.insert(delivery.data.name.stable_hash(), requester);
            }
        }
    }
}
