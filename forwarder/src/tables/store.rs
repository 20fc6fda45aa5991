//! The content store. It keeps the Data; its replacement policy only picks victims.

use anyhow::Result;
use hashbrown::HashTable;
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
    /// By the hash of the name in each, which is not kept twice.
    taken_slots: HashTable<Slot>,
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
        let (slots, free_slots, taken_slots, signed) = Default::default();
        Self { capacity, slots, free_slots, taken_slots, signed, replacement }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn count(&self) -> usize {
        self.taken_slots.len()
    }

    pub fn has_room(&self) -> bool {
        self.count() < self.capacity
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.slots.iter().flatten().map(|it| &it.data.name)
    }

    pub fn holds(&self, name: &Name) -> bool {
        self.slot_of(name).is_some()
    }

    fn slot_of(&self, name: &Name) -> Option<Slot> {
        let has_it = |slot: &Slot| name_in(&self.slots, *slot) == Some(name);
        self.taken_slots.find(name.stable_hash(), has_it).copied()
    }

    fn note_taken(&mut self, slot: Slot) {
        let hash = |slot: &Slot| name_in(&self.slots, *slot).map_or(0, Name::stable_hash);
        self.taken_slots.insert_unique(hash(&slot), slot, hash);
    }

    /// Counts as a use for the replacement policy.
    pub fn lookup(&mut self, name: &Name, from: FaceId) -> Option<&Data> {
        self.note_use(self.slot_of(name), name, from)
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
        let exact = || self.slot_of(&interest.name).filter(|_| !interest.must_be_fresh);
        let slot = self.signed.find(interest, now).filter(has_digest).or_else(exact);
        self.note_use(slot, &interest.name, from)
    }

    /// A program's newer Data takes the place of a stored copy of its name, and is fresh again.
    pub fn renew(&mut self, data: &Data, now: Time) {
        if let Some(slot) = self.slot_of(&data.name)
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
            let named = victim.and_then(|name| self.slot_of(name));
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
        self.note_taken(slot);
        self.signed.add(arrival.data, slot, arrival.now);
        self.replacement.on_insert(slot, arrival);
        insertion
    }

    pub fn remove(&mut self, name: &Name) -> Option<Stored> {
        self.vacate(self.slot_of(name)?)
    }

    fn vacate(&mut self, slot: Slot) -> Option<Stored> {
        let old = self.slots[slot.index()].take()?;
        self.replacement.on_remove(slot);
        if let Ok(taken) =
            self.taken_slots.find_entry(old.data.name.stable_hash(), |it| *it == slot)
        {
            taken.remove();
        }
        self.signed.remove(&old.data);
        self.free_slots.push(slot);
        Some(old)
    }
}

fn name_in(slots: &[Option<Stored>], slot: Slot) -> Option<&Name> {
    slots[slot.index()].as_ref().map(|it| &it.data.name)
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
        self.taken_slots.clear();
        for slot in (0..self.slots.len() as u32).map(Slot) {
            if let Some(Stored { data, since }) = &self.slots[slot.index()] {
                self.signed.add(data, slot, *since);
                self.note_taken(slot);
            }
        }
        self.replacement.restore(bytes)
    }
}
