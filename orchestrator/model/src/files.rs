//! The names of the files in a result folder.

use emu_core::NodeConfig;

use crate::words::file_stem;

/// A folder without it holds no results.
pub const SUMMARY: &str = "summary.json";
pub const LAB: &str = "lab.yaml";
pub const REQUESTS: &str = "requests.csv";
pub const NODES: &str = "nodes.csv";
pub const LINKS: &str = "links.csv";
/// The simulated twin's requests.
pub const TWIN: &str = "twin.csv";
pub const DOWNLOADS: &str = "downloads.csv";
pub const NODE_SERIES: &str = "timeseries.csv";
pub const LINK_SERIES: &str = "timeseries-links.csv";
pub const WARMUP: &str = "warmup.csv";
/// Where to draw the routers of a map that has coordinates.
pub const LAYOUT: &str = "layout.csv";
/// Copies of what the lab reads.
pub const TRACE: &str = "trace.csv";
pub const PLACEMENT: &str = "placement.csv";
/// Starts the name of a large trace that a sweep has parsed for its runs.
pub const PARSED_TRACE: &str = ".trace-";
pub const POLICIES: &str = "policies";
pub const LOGS: &str = "logs";
pub const PAGE: &str = "report.html";
pub const PLOTS: &str = "plots";
pub const PAPER: &str = "paper";

/// The number keeps apart names that differ only in what a file name cannot hold.
pub fn log_name(node: &NodeConfig) -> String {
    format!("{:03}-{}.jsonl", node.id.0, file_stem(&node.name))
}
