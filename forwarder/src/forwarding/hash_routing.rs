//! Hash routing: a hash of its name makes one router responsible for each chunk.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Forwarding, Needs, Pending, Refusal, Request};
use crate::ids::FaceId;
use crate::packet::{Field, NackReason, Name, PolicyHeader};
use crate::policy::{Domain, NodeView, Parameter, PolicyInfo, Registration};

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "hash-routing",
        rule: "A hash of a chunk's name picks one of the routers with a cache, and only that one \
               keeps it. Every Interest goes there, and after a miss on to the origin. Symmetric: \
               the Data comes back the same way. Asymmetric: it takes the shortest path to the \
               consumer, and is kept only if the router lies on that. Multicast: as asymmetric, \
               but a copy branches off to the router. Where Data takes another path, a Nack \
               clears the Interest's.",
        source: "Saino, Psaras and Pavlou, \"Hash-routing schemes for information centric \
                 networking\", 2013",
        state: None,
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
    },
    build: |spec| {
        let (mode, by_number) = (spec.choice("mode")?, spec.choice("hash")? == "modulo");
        Ok(Box::new(Hashed {
            is_symmetric: mode == "symmetric",
            forks: mode == "multicast",
            by_number,
        }))
    },
};

/// On an Interest whose Data may be diverted: the consumer's router.
const RECEIVER: Field = Field::named("hash-routing.receiver");
/// On diverted Data: the router that is to get a copy.
const COPY_FOR: Field = Field::named("hash-routing.copy-for");

/// The two stages of an Interest may cross, so they have different legs: this bit marks the
/// second. The rest of the leg is 1, or 2 + the receiver where requests must be kept apart.
const TO_ORIGIN: u16 = 1 << 15;

#[derive(Serialize, Deserialize)]
struct Hashed {
    is_symmetric: bool,
    forks: bool,
    by_number: bool,
}

impl Hashed {
    fn responsible(&self, node: &NodeView, name: &Name) -> Option<u64> {
        let numbered = name.object().filter(|_| self.by_number);
        let key =
            numbered.map_or(name.stable_hash(), |it| it.wrapping_add(name.object_and_chunk().1));
        let caches = &node.facts.caching_routers;
        Some(caches[key.checked_rem(caches.len() as u64)? as usize].0.into())
    }
}

impl Forwarding for Hashed {
    fn needs(&self) -> Needs {
        Needs { router_routes: true, everywhere: true, places: true, ..Needs::default() }
    }

    /// Diverted Data reaches one receiver, so behind it nobody can wait.
    fn waits(&mut self, _: &NodeView, request: &Request, pending: &Pending) -> bool {
        request.header.leg == pending.header.leg && request.header.get(RECEIVER).is_none()
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        let mut way = self.responsible(node, request.name).and_then(|router| node.way_to(router));
        let header = &mut request.header;
        if header.leg == 0 {
            header.leg = 1;
            if !self.is_symmetric && way.is_some() {
                header.leg = 2 + node.id.0 as u16;
                header.set(RECEIVER, node.id.0.into());
            }
        }
        if way.is_none() || header.leg & TO_ORIGIN != 0 {
            (way, header.leg) = (node.route(request.name), header.leg | TO_ORIGIN);
        }
        way.into_iter().for_each(|way| request.forward(way.face));
    }

    fn on_nack(&mut self, _: &NodeView, request: &mut Request, refusal: Refusal) {
        if refusal.reason == NackReason::DIVERTED && request.header.leg == 0 {
            request.wake_after(request.lifetime.saturating_sub(request.age));
        }
    }

    fn keeps(&self, node: &NodeView, name: &Name) -> Option<bool> {
        Some(self.responsible(node, name) == Some(node.id.0.into()))
    }

    fn divert(&self, node: &NodeView, name: &Name, request: &PolicyHeader) -> Option<PolicyHeader> {
        let receiver = request.get(RECEIVER).filter(|_| request.leg & TO_ORIGIN != 0)?;
        if node.route(name).is_some_and(|way| way.hops > 0) {
            return None;
        }
        let mut header = PolicyHeader::default();
        header.set(PolicyHeader::BOUND_FOR, receiver);
        if self.forks {
            header.set(COPY_FOR, self.responsible(node, name)?);
        }
        Some(header)
    }

    fn relay(
        &self,
        node: &NodeView,
        header: &PolicyHeader,
    ) -> SmallVec<[(FaceId, PolicyHeader); 1]> {
        let mut sends = SmallVec::<[(FaceId, PolicyHeader); 1]>::new();
        for field in [PolicyHeader::BOUND_FOR, COPY_FOR] {
            let Some((router, way)) = header.get(field).and_then(|it| Some((it, node.way_to(it)?)))
            else {
                continue;
            };
            if sends.last().is_none_or(|(face, _)| *face != way.face) {
                let mut fresh = PolicyHeader::default();
                (fresh.leg, fresh.hops) = (header.leg, header.hops);
                sends.push((way.face, fresh));
            }
            sends.last_mut().into_iter().for_each(|(_, onward)| onward.set(field, router));
        }
        sends
    }
}
