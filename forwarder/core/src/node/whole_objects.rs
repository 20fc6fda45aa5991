//! A node that keeps and evicts whole objects. Its placement and its replacement decide once for
//! each, at chunk 0. Its forwarding policy still deals in chunks.

use super::Node;
use super::storing::making_room;
use crate::journal::Decision;
use crate::packet::{Data, Name, Payload, PolicyHeader};
use crate::policy::{Admission, Delivery, PolicyKind, Slot};

impl Node {
    pub(super) fn look_up_later_chunk(&mut self, name: &Name) -> Option<Data> {
        let store = &self.context.content_store;
        let first = store.data_in(store.holder_of(name)?)?;
        self.counters.hits += 1;
        Some(Data { name: name.clone(), payload: first.payload.clone() })
    }

    /// Returns whether it is a later chunk, which is kept if its object is.
    pub(super) fn fill_object(&mut self, data: &Data) -> bool {
        let store = &mut self.context.content_store;
        let Some(first) = store.first_chunk(&data.name) else { return false };
        if let Some((slot, objects)) = store.slot_of(&first).zip(store.whole_objects.as_mut())
            && objects.fill(slot, data.name.chunk(), content_bytes(data))
        {
            self.announce(&data.name, true);
        }
        true
    }

    /// Decides on the object whose chunk 0 has come. A program's Data is an object of its own.
    pub(super) fn offer_object(&mut self, data: &Data, delivery: &mut Delivery) {
        let headers = delivery.requests.iter().map(|it| &it.header).chain([&*delivery.header]);
        let stated = headers.filter_map(|it| it.get(PolicyHeader::OBJECT_BYTES)).next();
        delivery.size = stated.unwrap_or(content_bytes(data)).max(1);
        // To an object that can never fit, this is a router with no cache.
        if delivery.size > self.context.space() {
            self.context
                .lent_to(PolicyKind::Placement)
                .explain("the object is larger than the cache");
            return self.context.note(|| Decision::Declined(data.name.clone()));
        }
        self.expect_object(delivery.size);
        let mut admission = self.decide(delivery);
        if admission != Admission::Skip && !self.context.holds(&data.name) {
            while !self.context.has_room()
                && let Some(victim) = self.choose_victim(&admission, delivery)
            {
                self.evict_slot(victim, || making_room(&admission, &data.name));
                // If a placement's own victim was too small, the replacement names the rest.
                admission = Admission::Store;
            }
            if self.context.has_room() {
                let slot = self.context.content_store.insert(data, self.context.now);
                let context = self.context.lent_to(PolicyKind::Replacement);
                self.policies.replacement.on_insert(context, slot, delivery);
                self.on_inserted(delivery);
            } else {
                self.context.note(|| Decision::KeptOut(data.name.clone()));
            }
        }
        self.expect_object(1);
    }

    /// `has_room` is then about an object of this size.
    pub(super) fn expect_object(&self, bytes: u64) {
        self.context.content_store.whole_objects.iter().for_each(|it| it.newcomer.set(bytes));
    }

    /// Before the object in `slot` goes.
    pub(super) fn later_chunks(&self, slot: Slot) -> Vec<Name> {
        let is_of_use = self.context.directory.is_some() || self.policies.has_forwarding_internals;
        self.context.content_store.later_chunks(slot).take_while(|_| is_of_use).collect()
    }
}

fn content_bytes(data: &Data) -> u64 {
    match &data.payload {
        Payload::Generated { content_bytes } => (*content_bytes).into(),
        Payload::Signed(packet) => packet.len() as u64,
    }
}
