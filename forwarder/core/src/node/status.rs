//! A look into a node's tables. Looking changes nothing, and counts as nothing.

use serde::{Deserialize, Serialize};

use super::Node;
use crate::config::NextHop;
use crate::ids::FaceId;
use crate::packet::Name;
use crate::tables::Entry;

#[derive(Serialize, Deserialize)]
pub struct Tables {
    pub capacity: usize,
    pub cached: usize,
    pub pending: usize,
    pub prefixes: usize,
    pub fib: Vec<(Name, Vec<NextHop>)>,
    pub pit: Vec<PendingName>,
    pub store: Vec<Name>,
}

#[derive(Serialize, Deserialize)]
pub struct PendingName {
    pub name: Name,
    pub from: Vec<FaceId>,
    pub to: Vec<FaceId>,
}

impl Node {
    pub fn fib(&self) -> Vec<(Name, Vec<NextHop>)> {
        self.context.fib.entries().map(|(prefix, next_hops)| (prefix, next_hops.to_vec())).collect()
    }

    /// Whether `face` leads to consumers or a program.
    pub fn is_local(&self, face: FaceId) -> bool {
        self.context.is_local(face)
    }

    /// With at most `rows` of each, so that a large store does not hold the packets up.
    pub fn tables(&self, rows: usize) -> Tables {
        let pending = |entry: &Entry| PendingName {
            name: entry.interest.name.clone(),
            from: entry.downstreams.iter().map(|it| it.face).collect(),
            to: entry.upstreams.iter().map(|it| it.face).collect(),
        };
        let routes =
            self.context.fib.entries().map(|(prefix, next_hops)| (prefix, next_hops.to_vec()));
        Tables {
            capacity: self.context.content_store.capacity(),
            cached: self.cached(),
            pending: self.pending(),
            prefixes: self.context.fib.count(),
            fib: routes.take(rows).collect(),
            pit: self.pit.entries().take(rows).map(pending).collect(),
            store: self.cached_names().take(rows).cloned().collect(),
        }
    }
}
