//! A node's tables. None is ever walked in the order of a hash map.

mod bloom;
mod downstreams;
mod efib;
mod fib;
mod nonces;
mod pit;
mod signed;
mod store;
mod timers;

pub use bloom::{CountingFilter, Filter, FilterPart};
pub use downstreams::Downstream;
pub use efib::{Efib, Trail};
pub use fib::Fib;
pub use nonces::NonceList;
pub use pit::{Entry, Pit, Upstream};
pub use store::{ContentStore, Insertion, Stored};
pub use timers::{Timer, TimerKey, Timers};
