//! Random replacement.

use super::{Replacement, Slot};
use crate::draw::Draw;
use crate::policy::{PolicyInfo, Registration};

pub const POLICY: Registration<dyn Replacement> = Registration {
    info: PolicyInfo {
        name: "random",
        rule: "Evicts any stored copy with equal probability.",
        source: "Classic",
        parameters: &[],
    },
    build: |_| Ok(Box::new(Random::default())),
};

#[derive(Default)]
struct Random {
    slots: Vec<Slot>,
}

impl Replacement for Random {
    fn on_insert(&mut self, slot: Slot) {
        self.slots.push(slot);
    }

    fn evict(&mut self, draw: Draw) -> Option<Slot> {
        let index = draw.about("random").below(self.slots.len());
        (!self.slots.is_empty()).then(|| self.slots.swap_remove(index))
    }
}
