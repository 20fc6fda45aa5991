//! CONIC: copies stay with the consumers, and routers on the way index them.

use emu_core::{
    AllNeeds, Context, Delivery, Field, Forwarding, ForwardingInternals, Nack, Needs, NodeId,
    Policy, PolicyInfo, PolicyResult, PolicySpec, Request, detour, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::placement::edge::Edge;
use crate::{NAMES, NameTable};

impl Policy for Indexed {
    const INFO: PolicyInfo = PolicyInfo {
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
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { holders: NameTable::new(spec)? })
    }

    fn needs(&self) -> Needs {
        Needs { router_routes: true, everywhere: true, ..Needs::default() }
    }
}

const REQUESTER: Field = Field::named("conic.requester");
const HOLDER: Field = Field::named("conic.holder");

#[derive(Serialize, Deserialize)]
pub struct Indexed {
    holders: NameTable<u64>,
}

impl Indexed {
    fn give_up_on_holder(&mut self, node: &Context, request: &mut Request) {
        self.holders.remove(request.name.stable_hash());
        sign(node, request);
        detour::resume(node, request);
    }
}

fn sign(node: &Context, request: &mut Request) {
    if request.header.hops == 0 {
        request.header.set(REQUESTER, node.id.0.into());
    }
}

impl Forwarding for Indexed {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        if let Some(holder) = request.header.get(HOLDER) {
            return request.detour(
                node,
                node.next_hop_to(NodeId(holder as u32)).map(|next_hop| next_hop.face),
            );
        }
        sign(node, request);
        if let Some(&holder) = self.holders.get(request.name.stable_hash())
            && let Some(next_hop) = node.next_hop_to(NodeId(holder as u32))
            && next_hop.face != request.from
            && node.route(request.name).is_none_or(|origin| next_hop.round_trip < origin.round_trip)
        {
            request.header.set(HOLDER, holder);
            if detour::set_out(request, next_hop.face, detour::own_leg(node, 0)) {
                return node.explain("its index names a holder that is nearer than the origin");
            }
            request.header.remove(HOLDER);
        }
        detour::resume(node, request);
    }

    fn on_nack(&mut self, node: &Context, request: &mut Request, nack: Nack) {
        if detour::has_failed(request, nack) {
            self.give_up_on_holder(node, request);
        }
    }

    fn on_timer(&mut self, node: &Context, request: &mut Request) {
        self.give_up_on_holder(node, request);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) {
        if let Some(requester) = delivery.requests.first().and_then(|it| it.header.get(REQUESTER)) {
            let (x, y) = delivery.x_and_y();
            if node.draw("index").chance(y / x) {
                self.holders.insert(delivery.name.stable_hash(), requester);
            }
        }
    }

    fn internals(&mut self) -> Option<&mut dyn ForwardingInternals> {
        Some(self)
    }
}

impl ForwardingInternals for Indexed {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds {
            placement: Some(&Edge::INFO),
            placement_choices: &[("lookup", "path")],
            ..AllNeeds::default()
        }
    }
}
