//! The content store. It keeps the Data; its replacement policy only picks victims.

use rustc_hash::FxHashMap;

use crate::draw::Draw;
use crate::packet::{Data, Name};
use crate::replacement::{Replacement, Slot};

pub struct ContentStore {
    capacity: usize,
    slots: Vec<Data>,
    slot_of: FxHashMap<Name, Slot>,
    replacement: Box<dyn Replacement>,
}

#[derive(Debug, PartialEq)]
pub enum Insertion {
    /// The store has no room at all, or has that name already.
    Refused,
    Added,
    Replaced(Data),
}

impl ContentStore {
    /// Memory is taken as the store fills, not up front.
    pub fn new(capacity: usize, replacement: Box<dyn Replacement>) -> Self {
        Self { capacity, slots: Vec::new(), slot_of: FxHashMap::default(), replacement }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn contents(&self) -> &[Data] {
        &self.slots
    }

    /// Counts as a use for the replacement policy.
    pub fn lookup(&mut self, name: &Name) -> Option<&Data> {
        let slot = *self.slot_of.get(name)?;
        self.replacement.on_hit(slot);
        Some(&self.slots[slot.index()])
    }

    pub fn insert(&mut self, data: &Data, draw: Draw) -> Insertion {
        if self.capacity == 0 || self.slot_of.contains_key(&data.name) {
            return Insertion::Refused;
        }
        let (slot, insertion) = if self.slots.len() < self.capacity {
            self.slots.push(data.clone());
            (Slot(self.slots.len() as u32 - 1), Insertion::Added)
        } else {
            let slot = self.replacement.evict(draw).expect("a full store has a victim");
            let victim = std::mem::replace(&mut self.slots[slot.index()], data.clone());
            self.slot_of.remove(&victim.name);
            (slot, Insertion::Replaced(victim))
        };
        self.slot_of.insert(data.name.clone(), slot);
        self.replacement.on_insert(slot);
        insertion
    }
}
