//! A result folder, built from the consumers' records and the forwarders' logs.

mod distribution;
mod folder;
mod logs;
mod metrics;
mod owned_folder;
mod read;
mod recorder;
mod rows;
mod summary;
mod traffic;
mod verdict;

pub use distribution::Distribution;
pub use folder::{LINKS, NODES, REQUESTS, ResultFolder, SUMMARY};
pub use logs::log_name;
pub use owned_folder::OwnedFolder;
pub use read::{damaged, read_rows};
pub use recorder::{Ending, Recorder};
pub use rows::{Fate, LinkRow, NodeRow, RequestRow, Role};
pub use summary::{FORMAT, Seconds, Summary};
pub use verdict::Verdict;
