//! The content store. It keeps the Data; its replacement policy only picks victims.

use anyhow::Result;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::signed::SignedIndex;
use crate::ids::FaceId;
use crate::packet::{Data, Interest, Name};
use crate::replacement::{Arrival, Replacement, Slot};
use crate::snapshot::Snapshot;
use crate::time::Time;
use crate::wire;

pub struct ContentStore {
    capacity: usize,
    slots: Vec<Option<Stored>>,
    free_slots: Vec<Slot>,
    slot_of: FxHashMap<Name, Slot>,
    signed: SignedIndex,
    replacement: Box<dyn Replacement>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Stored {
    pub data: Data,
    pub since: Time,
}

#[derive(Debug, PartialEq)]
pub enum Insertion {
    /// The store has that name already, or makes no room for it.
    Refused,
    Added,
    Replaced(Stored),
}

impl ContentStore {
    /// Memory is taken as the store fills, not up front.
    pub fn new(capacity: usize, replacement: Box<dyn Replacement>) -> Self {
        let (slots, free_slots, slot_of, signed) = Default::default();
        Self { capacity, slots, free_slots, slot_of, signed, replacement }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn count(&self) -> usize {
        self.slot_of.len()
    }

    pub fn has_room(&self) -> bool {
        self.count() < self.capacity
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.slots.iter().flatten().map(|it| &it.data.name)
    }

    pub fn holds(&self, name: &Name) -> bool {
        self.slot_of.contains_key(name)
    }

    /// Counts as a use for the replacement policy.
    pub fn lookup(&mut self, name: &Name, from: FaceId) -> Option<&Data> {
        self.note_use(self.slot_of.get(name).copied(), name, from)
    }

    /// Likewise, and heeds all that the Interest asks for.
    pub fn answer(&mut self, interest: &Interest, from: FaceId, now: Time) -> Option<&Data> {
        if !interest.must_be_fresh && !interest.is_inexact() {
            return self.lookup(&interest.name, from);
        }
        let has_digest = |slot: &Slot| {
            let digest = || self.slots[slot.index()].as_ref().map(|it| wire::digest(&it.data));
            interest
                .name
                .split_digest()
                .is_none_or(|(_, wanted)| digest().is_some_and(|it| it == wanted))
        };
        let exact =
            || self.slot_of.get(&interest.name).copied().filter(|_| !interest.must_be_fresh);
        let slot = self.signed.find(interest, now).filter(has_digest).or_else(exact);
        self.note_use(slot, &interest.name, from)
    }

    /// A program's newer Data takes the place of a stored copy of its name, and is fresh again.
    pub fn renew(&mut self, data: &Data, now: Time) {
        if let Some(&slot) = self.slot_of.get(&data.name)
            && let Some(stored) = &mut self.slots[slot.index()]
        {
            stored.data = data.clone();
            self.signed.add(data, slot, now);
        }
    }

    fn note_use(&mut self, slot: Option<Slot>, name: &Name, from: FaceId) -> Option<&Data> {
        let Some(slot) = slot else {
            self.replacement.on_miss(name);
            return None;
        };
        self.replacement.on_hit(slot, from);
        self.slots[slot.index()].as_ref().map(|it| &it.data)
    }

    /// A full store gives up `victim` if it holds it, and otherwise asks its replacement policy.
    pub fn insert(&mut self, arrival: &Arrival, victim: Option<&Name>) -> Insertion {
        if self.holds(&arrival.data.name) {
            return Insertion::Refused;
        }
        let mut insertion = Insertion::Added;
        if !self.has_room() {
            let named = victim.and_then(|name| self.slot_of.get(name).copied());
            let slot = named.or_else(|| self.replacement.victim(arrival));
            match slot.and_then(|slot| self.vacate(slot)) {
                Some(old) => insertion = Insertion::Replaced(old),
                None => return Insertion::Refused,
            }
        }
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(None);
            Slot(self.slots.len() as u32 - 1)
        });
        self.slots[slot.index()] = Some(Stored { data: arrival.data.clone(), since: arrival.now });
        self.slot_of.insert(arrival.data.name.clone(), slot);
        self.signed.add(arrival.data, slot, arrival.now);
        self.replacement.on_insert(slot, arrival);
        insertion
    }

    pub fn remove(&mut self, name: &Name) -> Option<Stored> {
        self.vacate(*self.slot_of.get(name)?)
    }

    fn vacate(&mut self, slot: Slot) -> Option<Stored> {
        let old = self.slots[slot.index()].take()?;
        self.replacement.on_remove(slot);
        self.slot_of.remove(&old.data.name);
        self.signed.remove(&old.data);
        self.free_slots.push(slot);
        Some(old)
    }
}

impl Snapshot for ContentStore {
    fn save(&self, out: &mut Vec<u8>) -> Result<()> {
        self.slots.save(out)?;
        self.free_slots.save(out)?;
        self.replacement.save(out)
    }

    fn restore(&mut self, bytes: &mut &[u8]) -> Result<()> {
        self.slots.restore(bytes)?;
        self.free_slots.restore(bytes)?;
        let held = self.slots.iter().zip(0..).filter_map(|(it, slot)| Some((it.as_ref()?, slot)));
        held.clone().for_each(|(it, slot)| self.signed.add(&it.data, Slot(slot), it.since));
        self.slot_of = held.map(|(it, slot)| (it.data.name.clone(), Slot(slot))).collect();
        self.replacement.restore(bytes)
    }
}
