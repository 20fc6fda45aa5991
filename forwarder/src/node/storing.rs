//! Changes to the store, and who is told of them: the policies, the directory and the counters.

use std::time::Duration;

use super::{Node, Sends};
use crate::config::FaceKind;
use crate::draw::Draw;
use crate::ids::FaceId;
use crate::packet::{Body, Data, Packet, PolicyHeader};
use crate::placement::{Admission, Delivery};
use crate::replacement::Arrival;
use crate::tables::{Insertion, Stored};
use smallvec::SmallVec;

impl Node {
    pub(super) fn preload(&mut self, contents: &[Data]) {
        for data in contents {
            let arrival = self.arrival(data, &[], self.state.draw);
            if self.state.store.insert(&arrival, None) == Insertion::Added {
                self.forwarding.on_stored(&self.state.view(None, None), &data.name, true);
            }
        }
    }

    pub(super) fn admit(&mut self, admission: Admission, delivery: &Delivery, draw: Draw) {
        let victim = match admission {
            Admission::Skip => return,
            Admission::Store => None,
            Admission::Replace(victim) => Some(victim),
        };
        let faces: SmallVec<[FaceId; 4]> = delivery.requests.iter().map(|it| it.0).collect();
        let (hops, delay) = (delivery.header.hops, self.state.now.since(delivery.asked));
        let arrival = Arrival { hops, delay, ..self.arrival(delivery.data, &faces, draw) };
        match self.state.store.insert(&arrival, victim.as_ref()) {
            Insertion::Refused => return,
            Insertion::Added => {}
            Insertion::Replaced(old) => self.on_evicted(&old),
        }
        let name = &delivery.data.name;
        self.counters.insertions += 1;
        self.state.directory.iter().for_each(|directory| directory.add(name.stable_hash()));
        self.placement.on_insert(&self.state.view(None, None), name);
        self.forwarding.on_stored(&self.state.view(None, None), name, true);
    }

    pub(super) fn discard_expired(&mut self) {
        while let Some(name) = self.placement.take_expired(self.state.now) {
            if let Some(old) = self.state.store.remove(&name) {
                self.on_evicted(&old);
            }
        }
    }

    /// Sends `data` wherever the placement wants it, though nobody asked there.
    pub(super) fn push(&mut self, data: &Data, out: &mut Sends) {
        if !self.state.has_cache() {
            return;
        }
        for &face in self.placement.pushes(&self.state.view(None, None), &data.name) {
            let mut header = PolicyHeader::default();
            header.leg = PolicyHeader::PUSHED;
            out.push((face, Packet { header, ..Packet::bare(Body::Data(data.clone())) }));
        }
    }

    fn arrival<'a>(&self, data: &'a Data, faces: &'a [FaceId], draw: Draw) -> Arrival<'a> {
        let (now, capacity) = (self.state.now, self.state.store.capacity());
        let is_edge = self.state.faces.contains(&FaceKind::Application);
        Arrival { data, now, capacity, hops: 0, delay: Duration::ZERO, faces, is_edge, draw }
    }

    fn on_evicted(&mut self, Stored { data, since }: &Stored) {
        let (name, residence) = (&data.name, self.state.now.since(*since));
        self.counters.evictions += 1;
        self.counters.residence_s += residence.as_secs_f64();
        self.state.directory.iter().for_each(|directory| directory.remove(name.stable_hash()));
        self.placement.on_evict(name, residence);
        self.forwarding.on_stored(&self.state.view(None, None), name, false);
    }
}
