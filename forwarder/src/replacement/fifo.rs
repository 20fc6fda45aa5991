//! First in, first out.

use std::collections::VecDeque;

use super::{Replacement, Slot};
use crate::draw::Draw;
use crate::policy::{PolicyInfo, Registration};

pub const POLICY: Registration<dyn Replacement> = Registration {
    info: PolicyInfo {
        name: "fifo",
        rule: "Evicts the copy that was stored first. Hits change nothing.",
        source: "Classic",
        parameters: &[],
    },
    build: |_| Ok(Box::new(Fifo::default())),
};

#[derive(Default)]
struct Fifo {
    oldest_first: VecDeque<Slot>,
}

impl Replacement for Fifo {
    fn on_insert(&mut self, slot: Slot) {
        self.oldest_first.push_back(slot);
    }

    fn evict(&mut self, _: Draw) -> Option<Slot> {
        self.oldest_first.pop_front()
    }
}
