//! Request counts, with the stored copies kept in order of them. No change scans the store.

use std::collections::BTreeMap;

use emu_core::{Admission, Context, Name, PolicyResult, PolicySpec};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::NameTable;

pub const STATE: Option<&str> = Some("A count for each stored copy, and for up to `names` others.");

/// Copies are ordered within their class, by requests × weight.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Standing {
    pub class: u64,
    pub requests: u64,
    pub weight: f64,
}

impl Standing {
    pub fn score(&self) -> f64 {
        self.requests as f64 * self.weight
    }

    /// A score is not negative, so its bits sort as it does.
    fn key(&self, name: u64) -> (u64, u64, u64) {
        (self.class, self.score().to_bits(), name)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Demand {
    pub total: u64,
    stored: FxHashMap<u64, Standing>,
    lowest_first: BTreeMap<(u64, u64, u64), Name>,
    others: NameTable<u64>,
}

impl Demand {
    pub fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (stored, lowest_first) = Default::default();
        Ok(Self { total: 0, stored, lowest_first, others: NameTable::new(spec)? })
    }

    pub fn on_request(&mut self, name: &Name) {
        self.total += 1;
        if !self.change(name.stable_hash(), |standing| standing.requests += 1) {
            self.others.increment(name.stable_hash());
        }
    }

    pub fn requests(&self, name: &Name) -> u64 {
        let hash = name.stable_hash();
        self.stored.get(&hash).map_or_else(|| self.others.count(hash), |it| it.requests)
    }

    /// For a name that is not stored, in class 0 and with a weight of 1.
    pub fn newcomer(&self, name: &Name) -> Standing {
        Standing { class: 0, requests: self.others.count(name.stable_hash()), weight: 1.0 }
    }

    /// Returns whether the name is stored.
    pub fn change(&mut self, name: u64, edit: impl FnOnce(&mut Standing)) -> bool {
        let Some(standing) = self.stored.get_mut(&name) else {
            return false;
        };
        let old_key = standing.key(name);
        edit(standing);
        if let Some(whole_name) = self.lowest_first.remove(&old_key) {
            self.lowest_first.insert(standing.key(name), whole_name);
        }
        true
    }

    pub fn lowest_of_each_class(&self) -> impl Iterator<Item = (&Name, Standing)> {
        let from_class = |class| self.lowest_first.range((class, 0, 0)..).next();
        std::iter::successors(from_class(0), move |(key, _)| from_class(key.0 + 1))
            .map(|(key, name)| (name, self.stored[&key.2]))
    }

    /// Stores the name while there is room, and after that in place of `victim`, if there is one.
    pub fn admit(
        &mut self,
        node: &Context,
        name: &Name,
        standing: Standing,
        victim: impl FnOnce(&Self) -> Option<Name>,
    ) -> Admission {
        let admission = match (node.holds(name), node.has_room()) {
            (true, _) => Admission::Skip,
            (false, true) => {
                node.explain("the content store has room");
                Admission::Store
            }
            (false, false) => victim(self).map_or(Admission::Skip, Admission::Replace),
        };
        if !matches!(admission, Admission::Skip) {
            self.others.remove(name.stable_hash());
            self.stored.insert(name.stable_hash(), standing);
            self.lowest_first.insert(standing.key(name.stable_hash()), name.clone());
        }
        admission
    }

    pub fn on_evict(&mut self, name: &Name) {
        if let Some(standing) = self.stored.remove(&name.stable_hash()) {
            self.lowest_first.remove(&standing.key(name.stable_hash()));
            *self.others.note(name.stable_hash()) = standing.requests;
        }
    }
}
