//! Loop detection: the Interests that a node has seen lately.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::ids::FaceId;
use crate::packet::{Name, PolicyHeader};
use crate::time::Time;

/// Longer than any loop takes, and independent of the PIT, whose entry may be gone by then.
const MEMORY: Duration = Duration::from_secs(6);
const MAX_REMEMBERED: usize = 1 << 18;

type Key = (u64, u16, u32);

#[derive(Default, Serialize, Deserialize)]
pub struct NonceList {
    /// The face, and the hops.
    first_way: FxHashMap<Key, (FaceId, u16)>,
    oldest_first: VecDeque<(Time, Key)>,
}

impl NonceList {
    /// Remembers an Interest that starts here. It is a loop by whichever face it returns.
    /// Tells whether it has passed here already, as another branch of a flood.
    pub fn note_launch(&mut self, now: Time, name: &Name, leg: u16, nonce: u32) -> bool {
        self.came_otherwise(now, (FaceId(u32::MAX), 0), (name.stable_hash(), leg, nonce))
    }

    /// Remembers an Interest, and tells whether it came before by another way.
    pub fn is_loop(
        &mut self,
        now: Time,
        face: FaceId,
        name: &Name,
        header: &PolicyHeader,
        nonce: u32,
    ) -> bool {
        // A router that restarts lets a probe round a circle once more, and then each router of it
        // sees the same face as before. Routes have no circles, but have paths that merge.
        let hops = if header.leg == 0 { 0 } else { header.hops };
        self.came_otherwise(now, (face, hops), (name.stable_hash(), header.leg, nonce))
    }

    fn came_otherwise(&mut self, now: Time, way: (FaceId, u16), key: Key) -> bool {
        while let Some(&(seen, key)) = self.oldest_first.front()
            && (now.since(seen) > MEMORY || self.oldest_first.len() >= MAX_REMEMBERED)
        {
            self.first_way.remove(&key);
            self.oldest_first.pop_front();
        }
        match self.first_way.entry(key) {
            Entry::Occupied(first) => *first.get() != way,
            Entry::Vacant(unseen) => {
                unseen.insert(way);
                self.oldest_first.push_back((now, key));
                false
            }
        }
    }
}
