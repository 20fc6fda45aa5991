//! The pending Interest table, keyed by name and leg.
//!
//! Entries lie in a slab and are used again with their vectors, so a steady run allocates nothing.

use std::iter::from_fn;
use std::ops::{Index, IndexMut};

use anyhow::Result;

use super::expiries::Expiries;
use super::{Downstream, Entry, prefetch};
use crate::ids::FaceId;
use crate::packet::{Interest, Leg, Name};
use crate::snapshot::Snapshot;
use crate::time::Time;

/// Bounds the table under a flood. It is far above what a lab that keeps time needs.
const MAX_DOWNSTREAMS: usize = 1 << 18;

/// Valid until the entry is removed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EntryId(u32);

pub struct Pit {
    slab: Vec<Entry>,
    /// The unused entries, linked by `Entry::next`.
    free: Option<EntryId>,
    /// By the name's hash: a list of entries from oldest to newest, likewise linked. There are a
    /// power of two of them, and at least twice as many as the slab has entries.
    buckets: Vec<Option<EntryId>>,
    expiries: Expiries,
    names: usize,
    downstreams: usize,
    /// Whether it has ever held an Interest that Data of another name may answer.
    pub has_had_inexact: bool,
}

impl Default for Pit {
    fn default() -> Self {
        let (slab, free, expiries, names, downstreams, has_had_inexact) = Default::default();
        Self { slab, free, buckets: vec![None; 8], expiries, names, downstreams, has_had_inexact }
    }
}

impl Index<EntryId> for Pit {
    type Output = Entry;

    #[inline]
    fn index(&self, id: EntryId) -> &Entry {
        &self.slab[id.0 as usize]
    }
}

impl IndexMut<EntryId> for Pit {
    #[inline]
    fn index_mut(&mut self, id: EntryId) -> &mut Entry {
        &mut self.slab[id.0 as usize]
    }
}

impl Pit {
    /// The table's size as NDN counts it, however many legs a name has.
    pub fn names(&self) -> usize {
        self.names
    }

    pub fn is_full(&self) -> bool {
        self.downstreams >= MAX_DOWNSTREAMS
    }

    /// In no particular order.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.slab.iter().filter(|entry| !entry.downstreams.is_empty())
    }

    /// `Time::NEVER` if the table is empty.
    #[inline]
    pub fn next_expiry(&self) -> Time {
        self.expiries.next()
    }

    /// What an Interest for `name` will read and write.
    #[inline(always)]
    pub fn prefetch_insertion(&self, name: &Name) {
        self.buckets.get(self.bucket_of(name)).inspect(|it| prefetch(*it));
        self.prefetch_entry(self.free);
    }

    /// What its Data will.
    #[inline(always)]
    pub fn prefetch_removal(&self, name: &Name) {
        self.prefetch_entry(self.buckets[self.bucket_of(name)]);
    }

    #[inline(always)]
    fn prefetch_entry(&self, id: Option<EntryId>) {
        if let Some(id) = id {
            self[id].prefetch();
            self.expiries.prefetch(id.0);
        }
    }

    #[inline(always)]
    fn bucket_of(&self, name: &Name) -> usize {
        name.stable_hash() as usize & self.buckets.len().wrapping_sub(1)
    }

    #[inline(always)]
    fn first_named(&self, name: &Name, mut from: Option<EntryId>) -> Option<EntryId> {
        while self[from?].interest.name != *name {
            from = self[from?].next;
        }
        from
    }

    #[inline(always)]
    pub fn oldest(&self, name: &Name) -> Option<EntryId> {
        self.first_named(name, self.buckets[self.bucket_of(name)])
    }

    /// The next entry of the same name.
    #[inline(always)]
    pub fn newer(&self, id: EntryId) -> Option<EntryId> {
        self.first_named(&self[id].interest.name, self[id].next)
    }

    /// `first` and the newer entries of its name.
    #[inline]
    pub fn chain(
        &self,
        mut first: Option<EntryId>,
    ) -> impl Iterator<Item = (EntryId, &Entry)> + Clone {
        from_fn(move || {
            let id = first?;
            first = self.newer(id);
            Some((id, &self[id]))
        })
    }

    /// The oldest entry of `name` that is `wanted`.
    #[inline]
    pub fn find(&self, name: &Name, wanted: impl Fn(&Entry) -> bool) -> Option<EntryId> {
        self.chain(self.oldest(name)).find(|(_, entry)| wanted(entry)).map(|(id, _)| id)
    }

    /// Makes the entry of a name and leg that has none, with `downstream` in the lead.
    #[inline(always)]
    pub fn insert(
        &mut self,
        now: Time,
        interest: &Interest,
        leg: Leg,
        downstream: Downstream,
    ) -> EntryId {
        let id = self.free.unwrap_or_else(|| self.grow(Entry::new(interest)));
        self.has_had_inexact |= interest.is_inexact();
        self.expiries.add(id.0, downstream.expiry);
        self.names += usize::from(self.oldest(&interest.name).is_none());
        let entry = &mut self.slab[id.0 as usize];
        self.free = entry.next.take();
        // Field by field, which is inlined.
        entry.interest =
            Interest { name: interest.name.clone(), extras: interest.extras.clone(), ..*interest };
        (entry.leg, entry.made, entry.lead, entry.led_since) = (leg, now, 0, now);
        entry.repeats = 0;
        entry.downstreams.start_with(downstream);
        self.downstreams += 1;
        self.link(self.bucket_of(&interest.name), id);
        id
    }

    /// Adds `downstream` to an entry, or renews it there. `led_since` gives it the lead.
    pub fn join(
        &mut self,
        id: EntryId,
        interest: &Interest,
        downstream: Downstream,
        led_since: Option<Time>,
    ) {
        self.has_had_inexact |= interest.is_inexact();
        if downstream.expiry > self.expiries.of(id.0) {
            self.expiries.remove(id.0);
            self.expiries.add(id.0, downstream.expiry);
        }
        let entry = &mut self.slab[id.0 as usize];
        entry.interest = interest.clone();
        let before = entry.downstreams.len();
        let position = entry.downstreams.record(downstream);
        self.downstreams += entry.downstreams.len() - before;
        if let Some(now) = led_since {
            (entry.lead, entry.led_since) = (position, now);
            entry.repeats = entry.repeats.saturating_add(1);
            entry.refused.clear();
        }
    }

    /// Adds an entry to the slab, and to no list.
    #[cold]
    fn grow(&mut self, entry: Entry) -> EntryId {
        self.slab.push(entry);
        self.expiries.grow();
        if self.buckets.len() < 2 * self.slab.len() {
            let used: Vec<EntryId> = self.by_bucket().collect();
            self.buckets = vec![None; 2 * self.buckets.len()];
            for id in used {
                self[id].next = None;
                self.link(self.bucket_of(&self[id].interest.name), id);
            }
        }
        EntryId(self.slab.len() as u32 - 1)
    }

    /// The entries of one name come in order of age.
    fn by_bucket(&self) -> impl Iterator<Item = EntryId> {
        self.buckets.iter().flat_map(|&first| std::iter::successors(first, |&id| self[id].next))
    }

    /// Sets the link of the bucket's list that leads to `from`, where `None` is the list's end.
    #[inline(always)]
    fn redirect(&mut self, bucket: usize, from: Option<EntryId>, to: Option<EntryId>) {
        let mut link = &mut self.buckets[bucket];
        while let Some(id) = link.filter(|&id| Some(id) != from) {
            link = &mut self.slab[id.0 as usize].next;
        }
        *link = to;
    }

    #[inline(always)]
    fn link(&mut self, bucket: usize, id: EntryId) {
        self.redirect(bucket, None, Some(id));
    }

    /// Removes the entry, and moves those who still wait at `now` to the end of `waiting`.
    #[inline(always)]
    pub fn remove(&mut self, id: EntryId, now: Time, waiting: &mut Vec<Downstream>) {
        self.redirect(self.bucket_of(&self[id].interest.name), Some(id), self[id].next);
        self.expiries.remove(id.0);
        self.names -= usize::from(self.oldest(&self[id].interest.name).is_none());
        let entry = &mut self.slab[id.0 as usize];
        self.downstreams -= entry.downstreams.len();
        entry.downstreams.move_to(waiting, now);
        entry.upstreams.clear();
        entry.refused.clear();
        (entry.timer, entry.next) = (None, self.free.replace(id));
    }

    /// Returns whether there was one.
    pub fn remove_one_expired(&mut self, now: Time) -> bool {
        let due = self.expiries.first().filter(|_| self.next_expiry() <= now);
        due.map(|id| self.remove(EntryId(id), now, &mut Vec::new())).is_some()
    }

    /// If another entry of its name is waiting for an answer from `face` on `leg`, the entry `own`
    /// now waits for it too. Returns whether it does.
    pub fn share(&mut self, now: Time, own: EntryId, face: FaceId, leg: Leg) -> bool {
        let others = self.chain(self.oldest(&self[own].interest.name)).filter(|it| it.0 != own);
        let sent = others.filter_map(|(_, entry)| Some(entry.upstreams[entry.asked(face, leg)?]));
        let shared = { sent }.find(|upstream| upstream.expiry > now);
        shared.map(|upstream| self[own].record_upstream(upstream)).is_some()
    }

    /// A neighbour takes a second Interest on one leg for a retransmission, and answers only that.
    /// So every entry that asked there must expect its nonce.
    pub fn supersede(&mut self, name: &Name, face: FaceId, leg: Leg, nonce: Option<u32>) {
        let mut current = self.oldest(name);
        while let Some(id) = current {
            let entry = &mut self[id];
            if let Some(index) = entry.asked(face, leg) {
                entry.upstreams[index].nonce = nonce;
            }
            current = self.newer(id);
        }
    }
}

impl Snapshot for Pit {
    fn save(&self, out: &mut Vec<u8>) -> Result<()> {
        let entries: Vec<_> =
            self.by_bucket().map(|id| (&self[id], self.expiries.of(id.0))).collect();
        *out = postcard::to_extend(&(entries, self.has_had_inexact), std::mem::take(out))?;
        Ok(())
    }

    fn restore(&mut self, bytes: &mut &[u8]) -> Result<()> {
        let (entries, has_had_inexact): (Vec<(Entry, Time)>, bool);
        ((entries, has_had_inexact), *bytes) = postcard::take_from_bytes(bytes)?;
        *self = Self { has_had_inexact, ..Self::default() };
        for (entry, expiry) in entries {
            self.downstreams += entry.downstreams.len();
            self.names += usize::from(self.oldest(&entry.interest.name).is_none());
            let id = self.grow(entry);
            self.expiries.add(id.0, expiry);
            self.link(self.bucket_of(&self[id].interest.name), id);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::draw::Draw;
    use crate::packet::PolicyHeader;

    #[test]
    fn it_acts_like_a_list_that_is_scanned() {
        let (mut pit, mut list) = (Pit::default(), Vec::<(Name, Leg, Time)>::new());
        for (now, draw) in (0..6000).map(|it| (Time(it), Draw::seeded(it))) {
            while pit.remove_one_expired(now) {}
            list.retain(|it| it.2 > now);
            let name = Name::of_chunk(0, draw.about("name").below(12) as u64, 0);
            let leg = Leg(draw.about("leg").below(3) as u16);
            let position = list.iter().position(|it| (&it.0, it.1) == (&name, leg));
            if draw.about("record").chance(0.5) {
                let expiry = Time(now.0 + (draw.about("life").unit().powi(4) * 900.0) as u64 + 1);
                let (face, header) = (FaceId(0), PolicyHeader::empty(0, leg));
                let downstream = Downstream {
                    face,
                    header,
                    expiry,
                    pit_token: None,
                    nonce: None,
                    tracking: None,
                };
                let interest = Interest::new(name.clone());
                match position.zip(pit.find(&name, |it| it.leg == leg)) {
                    Some((at, id)) => {
                        pit.join(id, &interest, downstream, None);
                        list[at].2 = list[at].2.max(expiry);
                    }
                    None => {
                        pit.insert(now, &interest, leg, downstream);
                        list.push((name.clone(), leg, expiry));
                    }
                }
            } else if let Some(at) = position {
                pit.remove(pit.find(&name, |it| it.leg == leg).unwrap(), now, &mut Vec::new());
                list.remove(at);
            }
            if draw.about("snapshot").chance(0.01) {
                let mut bytes = Vec::new();
                pit.save(&mut bytes).unwrap();
                pit.restore(&mut &bytes[..]).unwrap();
            }
            let legs = list.iter().filter(|it| it.0 == name).map(|it| it.1);
            assert!(pit.chain(pit.oldest(&name)).map(|it| it.1.leg).eq(legs));
            assert_eq!(pit.next_expiry(), list.iter().map(|it| it.2).min().unwrap_or(Time::NEVER));
            let names: HashSet<&Name> = list.iter().map(|it| &it.0).collect();
            assert_eq!((pit.names(), pit.entries().count()), (names.len(), list.len()));
        }
    }
}
