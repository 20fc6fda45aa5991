//! A node's tables. None is ever walked in the order of a hash map.

mod content_store;
mod downstreams;
mod expiries;
mod fib;
mod hash_index;
mod nonces;
mod pit;
mod pit_entry;
mod prefetch;
mod signed;
mod timers;
mod whole_objects;

pub use content_store::{ContentStore, Stored};
pub use downstreams::Downstream;
pub use fib::{Fib, Inheritance};
pub use hash_index::HashIndex;
pub use nonces::NonceList;
pub use pit::{EntryId, Pit};
pub use pit_entry::{Entry, Upstream};
pub use prefetch::prefetch;
pub use timers::{Timer, TimerKey, Timers};
