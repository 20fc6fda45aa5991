//! Copies that go stale. As in NDN, a copy's age counts from when this node stored it.

use super::Node;
use crate::journal::Eviction;
use crate::packet::Name;

impl Node {
    /// A stale copy keeps its place until it is asked for, or is a victim.
    pub(super) fn evict_if_stale(&mut self, name: &Name) {
        let Some(freshness) = self.freshness.filter(|_| name.is_lab_content()) else { return };
        let store = &self.context.content_store;
        if let Some(slot) = store.holder_of(name)
            && store.stored_since(slot).is_some_and(|it| self.context.now.since(it) >= freshness)
        {
            self.evict_slot(slot, || Eviction::Stale);
        }
    }
}
