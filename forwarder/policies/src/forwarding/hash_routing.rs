//! Hash routing: a hash of its name makes one router responsible for each chunk.

use emu_core::{
    AllNeeds, Context, Domain, FaceId, Field, Forwarding, ForwardingInternals, Leg, Nack,
    NackReason, Name, Needs, NodeId, Parameter, Pending, Policy, PolicyHeader, PolicyInfo,
    PolicyResult, PolicySpec, Request, policy_info,
};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

impl Policy for Hashed {
    const INFO: PolicyInfo = PolicyInfo {
        name: "hash-routing",
        rule: "A hash of a chunk's name picks one of the routers with a cache, and only that one \
               keeps it. Every Interest goes there, and after a miss on to the origin. Symmetric: \
               the Data comes back the same way. Asymmetric: it takes the shortest path to the \
               consumer, and is kept only if the router lies on that. Multicast: as asymmetric, \
               but a copy branches off to the router. Where Data takes another path, a Nack \
               clears the Interest's.",
        source: "Saino, Psaras and Pavlou, \"Hash-routing schemes for information centric \
                 networking\", 2013",
        parameters: &[
            Parameter {
                name: "mode",
                meaning: "how Data returns from the origin",
                domain: Domain::Choice(&["symmetric", "asymmetric", "multicast"]),
            },
            Parameter {
                name: "hash",
                meaning: "the object's number plus the chunk's, modulo the caches in order of name, as \
                      in the authors' simulator; or a hash of the whole name (mixed), which \
                      sends the most popular objects to other routers with each seed",
                domain: Domain::Choice(&["modulo", "mixed"]),
            },
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (mode, by_number) = (spec.choice("mode")?, spec.choice("hash")? == "modulo");
        Ok(Self { is_symmetric: mode == "symmetric", forks: mode == "multicast", by_number })
    }

    fn needs(&self) -> Needs {
        Needs { router_routes: true, everywhere: true, ..Needs::default() }
    }
}

/// On an Interest whose Data may be diverted: the consumer's router.
const RECEIVER: Field = Field::named("hash-routing.receiver");
/// On diverted Data: the router that is to get a copy.
const COPY_FOR: Field = Field::named("hash-routing.copy-for");

/// The two stages of an Interest may cross, so they have different legs. Where requests must be kept
/// apart, those are the legs of the receiver.
#[derive(Serialize, Deserialize)]
pub struct Hashed {
    is_symmetric: bool,
    forks: bool,
    by_number: bool,
}

impl Hashed {
    fn responsible(&self, node: &Context, name: &Name) -> Option<NodeId> {
        let numbered = name.object().filter(|_| self.by_number);
        let key = numbered.map_or(name.stable_hash(), |it| it.wrapping_add(name.chunk()));
        let caches = &node.facts().caching_routers;
        Some(caches[key.checked_rem(caches.len() as u64)? as usize])
    }
}

impl Forwarding for Hashed {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        let mut next_hop =
            self.responsible(node, request.name).and_then(|router| node.next_hop_to(router));
        let header = &mut request.header;
        if header.leg == Leg::ROUTE {
            header.leg = Leg::TO_OWNER;
            if !self.is_symmetric && next_hop.is_some() {
                header.leg = Leg::of_router(node.id);
                header.set(RECEIVER, node.id.0.into());
            }
        }
        if next_hop.is_none() || header.leg.is_second_stage() {
            (next_hop, header.leg) = (node.route(request.name), header.leg.second_stage());
        } else {
            node.explain("the chunk's own router lies that way");
        }
        if let Some(next_hop) = next_hop {
            request.forward(next_hop.face);
        }
    }

    fn on_nack(&mut self, _: &Context, request: &mut Request, nack: Nack) {
        if nack.reason == NackReason::DIVERTED && request.header.leg == Leg::ROUTE {
            request.start_timer(request.lifetime.saturating_sub(request.age));
        }
    }

    /// The diverted Data never came, so the request ends with a Nack.
    fn on_timer(&mut self, _: &Context, _: &mut Request) {}

    fn internals(&mut self) -> Option<&mut dyn ForwardingInternals> {
        Some(self)
    }
}

impl ForwardingInternals for Hashed {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds { places: true, ..AllNeeds::default() }
    }

    /// Diverted Data reaches one receiver, so behind it nobody can wait.
    fn waits(&mut self, _: &Context, request: &Request, pending: &Pending) -> bool {
        request.header.leg == pending.header.leg && request.header.get(RECEIVER).is_none()
    }

    fn keeps(&self, node: &Context, name: &Name) -> Option<bool> {
        let is_own = self.responsible(node, name) == Some(node.id);
        node.explain(if is_own {
            "the hash picks this router"
        } else {
            "the hash picks another router"
        });
        Some(is_own)
    }

    fn divert(&self, node: &Context, name: &Name, request: &PolicyHeader) -> Option<PolicyHeader> {
        let receiver = request.get(RECEIVER).filter(|_| request.leg.is_second_stage())?;
        if node.route(name).is_some_and(|next_hop| next_hop.hops > 0) {
            return None;
        }
        let mut header = PolicyHeader::default();
        header.set(PolicyHeader::BOUND_FOR, receiver);
        if self.forks {
            header.set(COPY_FOR, self.responsible(node, name)?.0.into());
        }
        Some(header)
    }

    fn relay(
        &self,
        node: &Context,
        header: &PolicyHeader,
    ) -> SmallVec<[(FaceId, PolicyHeader); 1]> {
        let mut sends = SmallVec::<[(FaceId, PolicyHeader); 1]>::new();
        for field in [PolicyHeader::BOUND_FOR, COPY_FOR] {
            let Some((router, next_hop)) =
                header.get(field).and_then(|it| Some((it, node.next_hop_to(NodeId(it as u32))?)))
            else {
                continue;
            };
            if sends.last().is_none_or(|(face, _)| *face != next_hop.face) {
                sends.push((next_hop.face, PolicyHeader::empty(header.hops, header.leg)));
            }
            if let Some((_, onward)) = sends.last_mut() {
                onward.set(field, router);
            }
        }
        sends
    }
}
