//! Replacement: which copy a full store gives up.

mod fifo;
mod lfu;
mod lru;
mod random;
#[cfg(test)]
mod tests;

use crate::draw::Draw;
use crate::policy::Registration;

pub const REGISTRY: &[Registration<dyn Replacement>] =
    &[lru::POLICY, fifo::POLICY, random::POLICY, lfu::POLICY];

pub const DEFAULT: Registration<dyn Replacement> = lru::POLICY;

/// A place in the store. Slots are handed out from 0 up, and reused after an eviction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u32);

impl Slot {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub trait Replacement {
    fn on_insert(&mut self, slot: Slot);

    fn on_hit(&mut self, _slot: Slot) {}

    /// Picks a victim and forgets it. `None` only if it knows no slot.
    fn evict(&mut self, draw: Draw) -> Option<Slot>;
}
