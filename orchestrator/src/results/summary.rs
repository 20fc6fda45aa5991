//! `summary.json`. Field names are keys, and are promised to users.

use std::fs;

use serde::{Deserialize, Serialize};

use super::metrics::Metrics;
use super::verdict::Timing;
use crate::emulator::Backend;
use crate::words::counted;

pub const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    pub name: String,
    pub mode: String,
    pub link_backend: Backend,
    pub complete: bool,
    /// Why the run is not complete.
    pub stopped_by: Option<String>,
    pub stand_in: bool,
    pub routers: usize,
    pub links: usize,
    pub requests: u64,
    pub satisfied: u64,
    /// Requests that an early end left without a row. Node and link counts include them.
    pub unrecorded: usize,
    pub metrics: Metrics,
    pub timing: Timing,
    pub seconds: Seconds,
    pub seed: u64,
    pub map: String,
    pub map_sha256: String,
    /// The lab in a few lines, for reports.
    pub description: Vec<[String; 2]>,
    pub warnings: Vec<String>,
    pub version: String,
    #[serde(flatten)]
    pub machine: Machine,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Seconds {
    pub setup: f64,
    pub warmup: f64,
    pub measure: f64,
    /// Waiting for the network to fall quiet, after both phases.
    pub drain: f64,
    pub teardown: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Machine {
    pub kernel: String,
    pub processor: String,
    pub cores: usize,
}

impl Machine {
    pub fn this() -> Self {
        let kernel = fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or("unknown".into());
        let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = cpuinfo.lines().find_map(|it| it.strip_prefix("model name")?.split_once(':'));
        Self {
            kernel: kernel.trim().to_owned(),
            processor: model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).to_owned(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
        }
    }
}

impl Summary {
    /// The headline results, for a terminal or a page.
    pub fn headlines(&self) -> Vec<[String; 2]> {
        let (metrics, timing) = (&self.metrics, &self.timing);
        let shown = |value: Option<f64>, digits: usize, unit: &str| {
            value.map_or("n/a".into(), |value| format!("{value:.digits$}{unit}"))
        };
        let (ratio, ms) = (|value| shown(value, 3, ""), |value| shown(value, 2, " ms"));
        let latencies = [metrics.latency_mean_ms, metrics.latency_p50_ms, metrics.latency_p95_ms];
        let ([mean, p50, p95], p99) = (latencies.map(ms), ms(metrics.latency_p99_ms));
        let (satisfied, requests) = (self.satisfied, self.requests);
        let again = counted(metrics.retransmissions, "retransmission");
        let left_out =
            (self.unrecorded > 0).then(|| format!("; {} more have no row", self.unrecorded));
        let left_out = left_out.unwrap_or_default();
        let (excess, tail) = (ms(timing.excess_p50_ms), ms(timing.excess_p99_ms));
        [
            ("satisfied", format!("{satisfied} of {requests} requests, with {again}{left_out}")),
            (
                "hit ratio",
                format!(
                    "{} ({} per lookup)",
                    ratio(metrics.hit_ratio),
                    ratio(metrics.node_hit_ratio)
                ),
            ),
            ("latency", format!("mean {mean}, median {p50}, 95th {p95}, 99th {p99}")),
            (
                "hops",
                format!(
                    "mean {}, stretch {}",
                    shown(metrics.hops_mean, 2, ""),
                    ratio(metrics.stretch)
                ),
            ),
            ("diversity", ratio(metrics.diversity)),
            ("timing", format!("{} (excess: median {excess}, 99th {tail})", timing.verdict.name())),
        ]
        .map(|(label, value)| [label.to_owned(), value])
        .into()
    }
}
