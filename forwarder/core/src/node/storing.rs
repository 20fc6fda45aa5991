//! Changes to the content store, and who is told of them: the policies, the directory and the
//! counters.

use std::fmt::Debug;

use super::Node;
use crate::config::NodeConfig;
use crate::ids::FaceId;
use crate::journal::{Decision, Eviction};
use crate::packet::{Data, Name, Payload, PolicyHeader};
use crate::policy::{Admission, Delivery, PolicyKind, Slot};
use crate::tables::Stored;
use crate::time::Time;

fn unasked<'a>(name: &'a Name, header: &'a mut PolicyHeader, now: Time, size: u64) -> Delivery<'a> {
    Delivery { name, from: FaceId(0), header, requests: &[], asked: now, size, estimate: None }
}

pub(super) fn making_room(admission: &Admission, newcomer: &Name) -> Eviction {
    let chosen_by = match admission {
        Admission::Replace(_) => PolicyKind::Placement,
        _ => PolicyKind::Replacement,
    };
    Eviction::MakingRoom { newcomer: newcomer.clone(), chosen_by }
}

impl Node {
    #[inline]
    pub(super) fn has_cache(&self) -> bool {
        self.context.content_store.capacity() > 0
    }

    pub(super) fn preload(&mut self, config: &NodeConfig) {
        for (position, data @ Data { name, .. }) in config.preload.iter().enumerate() {
            if self.fill_object(data) {
                continue;
            }
            let size = config.preload_bytes.get(position).copied().unwrap_or(1);
            self.expect_object(size);
            let store = &mut self.context.content_store;
            if store.has_room() && store.slot_of(name).is_none() {
                let (now, header) = (self.context.now, &mut PolicyHeader::default());
                let (slot, delivery) = (store.insert(data, now), unasked(name, header, now, size));
                let context = self.context.draw_for(None, None).lent_to(PolicyKind::Replacement);
                self.policies.replacement.on_insert(context, slot, &delivery);
                self.announce(name, true);
            }
        }
        self.expect_object(1);
    }

    /// For `Context::place`.
    #[cold]
    pub(super) fn place(&mut self, name: Name, admission: &Admission) {
        let payload = Payload::Generated { content_bytes: self.context.facts.chunk_bytes };
        let (data, header) = (Data { name, payload }, &mut PolicyHeader::default());
        let delivery = unasked(&data.name, header, self.context.now, 1);
        if let Some(slot) = self.context.slot_of(&data.name) {
            let context = self.context.lent_to(PolicyKind::Replacement);
            self.policies.replacement.on_remove(context, slot);
            self.policies.replacement.on_insert(context, slot, &delivery);
        } else if self.has_cache() {
            self.admit(admission, &data, &delivery);
        }
    }

    #[inline(always)]
    pub(super) fn admit(&mut self, admission: &Admission, data: &Data, delivery: &Delivery) {
        let (store, now) = (&mut self.context.content_store, self.context.now);
        if matches!(admission, Admission::Skip) || store.slot_of(&data.name).is_some() {
            return;
        }
        let (slot, evicted) = if store.has_room() {
            (store.insert(data, now), None)
        } else if let Some(victim) = self.choose_victim(admission, delivery) {
            self.policies
                .replacement
                .on_remove(self.context.lent_to(PolicyKind::Replacement), victim);
            (victim, self.context.content_store.replace(victim, data, now))
        } else {
            return self.context.note(|| Decision::KeptOut(data.name.clone()));
        };
        let context = self.context.lent_to(PolicyKind::Replacement);
        self.policies.replacement.on_insert(context, slot, delivery);
        if let Some(evicted) = &evicted {
            self.policies
                .replacement
                .likely_victim()
                .inspect(|&it| context.content_store.prefetch(it));
            self.on_evicted(evicted, || making_room(admission, &data.name));
        }
        self.on_inserted(delivery);
    }

    #[inline(always)]
    pub(super) fn on_inserted(&mut self, delivery: &Delivery) {
        self.counters.insertions += 1;
        self.context.note(|| Decision::Stored(delivery.name.clone()));
        self.tell_directory(delivery.name, true);
        self.policies.placement.on_insert(self.context.lent_to(PolicyKind::Placement), delivery);
        self.tell_forwarding(delivery.name, true);
    }

    /// A slot that is in use, or `None` to keep the newcomer out.
    #[inline(always)]
    pub(super) fn choose_victim(
        &mut self,
        admission: &Admission,
        newcomer: &Delivery,
    ) -> Option<Slot> {
        let store = &self.context.content_store;
        if let Admission::Replace(name) = admission {
            return store.slot_of(name).or_else(|| self.no_victim(PolicyKind::Placement, name));
        }
        let context = self.context.lent_to(PolicyKind::Replacement);
        let slot = self.policies.replacement.victim(context, newcomer)?;
        store.data_in(slot).map(|_| slot).or_else(|| self.no_victim(PolicyKind::Replacement, &slot))
    }

    #[cold]
    fn no_victim(&self, caller: PolicyKind, chosen: &dyn Debug) -> Option<Slot> {
        self.context
            .lent_to(caller)
            .fail(format!("chose {chosen:?} as its victim, which is not stored"));
        None
    }

    pub(super) fn evict(&mut self, name: &Name, caller: PolicyKind) {
        if let Some(slot) = self.context.content_store.holder_of(name) {
            self.evict_slot(slot, || Eviction::AskedBy(caller));
        }
    }

    pub(super) fn evict_slot(&mut self, slot: Slot, cause: impl FnOnce() -> Eviction) {
        let later_chunks = self.later_chunks(slot);
        self.policies.replacement.on_remove(self.context.lent_to(PolicyKind::Replacement), slot);
        self.context.content_store.remove(slot).inspect(|evicted| self.on_evicted(evicted, cause));
        later_chunks.iter().for_each(|name| self.announce(name, false));
    }

    #[inline(always)]
    fn on_evicted(&mut self, Stored { data, since }: &Stored, cause: impl FnOnce() -> Eviction) {
        let (name, residence) = (&data.name, self.context.now.since(*since));
        self.counters.evictions += 1;
        self.context.note(|| Decision::Evicted { name: name.clone(), residence, cause: cause() });
        self.counters.residence_s += residence.as_secs_f64();
        self.tell_directory(name, false);
        self.policies.placement.on_evict(
            self.context.lent_to(PolicyKind::Placement),
            name,
            residence,
        );
        self.tell_forwarding(name, false);
    }

    /// To those who look for copies.
    pub(super) fn announce(&mut self, name: &Name, is_held: bool) {
        self.tell_directory(name, is_held);
        self.tell_forwarding(name, is_held);
    }

    #[inline(always)]
    fn tell_directory(&self, name: &Name, is_held: bool) {
        match &self.context.directory {
            Some(directory) if is_held => directory.add(name.stable_hash()),
            Some(directory) => directory.remove(name.stable_hash()),
            None => {}
        }
    }

    #[inline(always)]
    fn tell_forwarding(&mut self, name: &Name, is_held: bool) {
        if let Some(forwarding) = self.policies.forwarding_internals() {
            forwarding.on_stored(self.context.lent_to(PolicyKind::Forwarding), name, is_held);
        }
    }
}
