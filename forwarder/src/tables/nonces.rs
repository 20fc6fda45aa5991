//! Loop detection: the Interests that a node has seen lately.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::ids::FaceId;
use crate::packet::Name;
use crate::time::Time;

/// Longer than any loop takes, and independent of the PIT, whose entry may be gone by then.
const MEMORY: Duration = Duration::from_secs(6);
const MAX_REMEMBERED: usize = 1 << 18;

type Key = (u64, u16, u32);

#[derive(Default, Serialize, Deserialize)]
pub struct NonceList {
    first_face: FxHashMap<Key, FaceId>,
    oldest_first: VecDeque<(Time, Key)>,
}

impl NonceList {
    /// Remembers an Interest that starts here. It is a loop by whichever face it returns.
    /// Tells whether it has passed here already, as another branch of a flood.
    pub fn note_launch(&mut self, now: Time, name: &Name, leg: u16, nonce: u32) -> bool {
        self.is_loop(now, FaceId(u32::MAX), name, leg, nonce)
    }

    /// Remembers an Interest, and tells whether it came before by another face.
    pub fn is_loop(&mut self, now: Time, face: FaceId, name: &Name, leg: u16, nonce: u32) -> bool {
        while let Some(&(seen, key)) = self.oldest_first.front()
            && (now.since(seen) > MEMORY || self.oldest_first.len() >= MAX_REMEMBERED)
        {
            self.first_face.remove(&key);
            self.oldest_first.pop_front();
        }
        let key = (name.stable_hash(), leg, nonce);
        match self.first_face.entry(key) {
            Entry::Occupied(first) => *first.get() != face,
            Entry::Vacant(unseen) => {
                unseen.insert(face);
                self.oldest_first.push_back((now, key));
                false
            }
        }
    }
}
