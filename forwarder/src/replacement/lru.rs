//! Least recently used.

use super::{Replacement, Slot};
use crate::draw::Draw;
use crate::policy::{PolicyInfo, Registration};

pub const POLICY: Registration<dyn Replacement> = Registration {
    info: PolicyInfo {
        name: "lru",
        rule: "Evicts the copy whose last hit, or else its arrival, is longest ago.",
        source: "Classic",
        parameters: &[],
    },
    build: |_| Ok(Box::new(Lru { ring: vec![Neighbours::default()] })),
};

/// The ring's own element: the newest slot comes before it, and the oldest after it.
const ANCHOR: u32 = 0;

#[derive(Clone, Copy, Default)]
struct Neighbours {
    before: u32,
    after: u32,
}

/// A doubly linked ring, in which slot n is element n + 1.
struct Lru {
    ring: Vec<Neighbours>,
}

impl Lru {
    fn at(&mut self, element: u32) -> &mut Neighbours {
        &mut self.ring[element as usize]
    }

    fn unlink(&mut self, element: u32) {
        let Neighbours { before, after } = *self.at(element);
        self.at(before).after = after;
        self.at(after).before = before;
    }

    fn link_as_newest(&mut self, element: u32) {
        let before = std::mem::replace(&mut self.at(ANCHOR).before, element);
        self.at(before).after = element;
        *self.at(element) = Neighbours { before, after: ANCHOR };
    }
}

impl Replacement for Lru {
    fn on_insert(&mut self, slot: Slot) {
        if slot.index() + 1 == self.ring.len() {
            self.ring.push(Neighbours::default());
        }
        self.link_as_newest(slot.0 + 1);
    }

    fn on_hit(&mut self, slot: Slot) {
        self.unlink(slot.0 + 1);
        self.link_as_newest(slot.0 + 1);
    }

    fn evict(&mut self, _: Draw) -> Option<Slot> {
        let oldest = self.at(ANCHOR).after;
        (oldest != ANCHOR).then(|| {
            self.unlink(oldest);
            Slot(oldest - 1)
        })
    }
}
