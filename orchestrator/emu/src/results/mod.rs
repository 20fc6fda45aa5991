//! A result folder, built from the consumers' records and the forwarders' logs.

mod checks;
mod folder;
mod headlines;
mod ledger;
mod logs;
pub mod node_table;
mod own_policy;
mod pace;
mod read;
mod recorder;
mod rounding;
mod series;
mod summary;
mod twin;
mod verdict;

pub use checks::{Check, Outcome};
pub use folder::{
    ResultFolder, claim_with, create_file, folder_for_report, folder_of_file, fresh_folder,
    refuse_files_but,
};
pub use headlines::{DRIFTING, LOST_MANY, TIMEOUTS_DIFFER, side_by_side};
pub use ledger::Ledger;
pub use logs::write_log;
pub use pace::is_saturated;
pub use read::{damaged, read_json, read_rows};
pub use recorder::{Ending, Measured, Recorder, store_lab};
pub use rounding::{decimals_for, shown, shown_apart_from, shown_with_ends, shown_with_margin};
pub use series::{LayoutRow, write_warmup_and_layout};
pub use summary::{Mode, Seconds, Summary, Warmup};
pub use verdict::{Attempt, MEAN_SHARE, TAIL_SHARE, Verdict};
