//! `summary.json`. Field names are keys, and are promised to users.

use std::fs;
use std::path::Path;

use emu_emulator::Backend;
use emu_model::error::{BadInput, Checked};
use emu_model::files::SUMMARY;
use emu_model::metrics::Metrics;
use emu_model::plan::Mark;
use emu_simulator::Intervals;
use serde::{Deserialize, Serialize};

use super::checks::Check;
use super::own_policy::OwnPolicy;
use super::read_json;
use super::twin::Twin;
use super::verdict::Timing;

pub const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    pub name: String,
    pub mode: Mode,
    /// `None` for a simulation.
    pub link_backend: Option<Backend>,
    /// Where NFD ran.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nfd_version: Option<String>,
    /// How many of the user's programs ran. Their requests are then the measured ones.
    #[serde(default)]
    pub programs: usize,
    pub complete: bool,
    /// Why the run is not complete.
    pub stopped_by: Option<String>,
    pub stand_in: bool,
    /// How many links have a delay that is a guess.
    #[serde(default)]
    pub assumed_delays: usize,
    /// Whether routers knew what no real ones could, and what that was.
    pub idealised: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub idealised_because: Option<String>,
    /// Whether the folder has the logs, and a row for each request.
    pub records: bool,
    pub routers: usize,
    pub links: usize,
    pub requests: u64,
    pub satisfied: u64,
    /// Requests without a row, as `PhaseReport` counts them. Node and link counts include them.
    pub unrecorded: usize,
    /// `None` in a folder from before warm-ups were judged, as is `timeout_ms`.
    pub warmup: Option<Warmup>,
    pub timeout_ms: Option<f64>,
    pub metrics: Metrics,
    #[serde(default)]
    pub intervals: Intervals,
    /// From the 1st to the 100th, so that a sweep needs no rows for its latency CDF.
    #[serde(default)]
    pub latency_percentiles_ms: Vec<f64>,
    pub timing: Timing,
    /// `None` for a simulation, for programs, and for a run that was cut short.
    pub twin: Option<Twin>,
    pub events: Vec<Mark>,
    pub expect: Vec<Check>,
    pub seconds: Seconds,
    pub seed: u64,
    pub map: String,
    pub map_sha256: String,
    /// The lab in a few lines, for reports.
    pub description: Vec<[String; 2]>,
    pub warnings: Vec<String>,
    pub version: String,
    #[serde(default)]
    pub own_policies: Vec<OwnPolicy>,
    #[serde(flatten)]
    pub machine: Machine,
}

impl Summary {
    pub fn read(folder: &Path) -> Checked<Self> {
        let path = folder.join(SUMMARY);
        if !path.exists() {
            let problem =
                format!("has no {SUMMARY}; name a folder that `emu up` or `emu sim` has finished");
            return Err(BadInput::at(folder.display(), problem));
        }
        read_json(&path, FORMAT)
    }

    /// Whether over 1% of the requests failed, which flatters the figures of the answered ones.
    pub fn has_lost_many(&self) -> bool {
        self.requests.saturating_sub(self.satisfied) > self.requests / 100
    }

    /// `None` for a simulation.
    pub fn slowdown(&self) -> Option<f64> {
        self.link_backend.map(|_| self.timing.slowdown.0)
    }

    /// A cold start is meant to drift.
    pub fn is_drifting(&self) -> bool {
        self.warmup.is_some_and(|it| it.requests > 0 && !it.steady)
    }

    /// Why no `expect` line can pass. It follows the name of a metric.
    pub fn unfit_for_checks(&self) -> Option<&'static str> {
        let ended_early = (!self.complete).then_some("is of a run that ended early");
        ended_early.or(self.stand_in.then_some("is of a stand-in map; run `emu maps fetch`"))
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Warmup {
    /// For objects.
    pub requests: u64,
    /// Whether the results had stopped drifting.
    pub steady: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    Emulated,
    Simulated,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Emulated => "emulated",
            Self::Simulated => "simulated",
        }
    }
}

/// Of real time, in a simulation too.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Seconds {
    pub setup: f64,
    pub warmup: f64,
    pub measure: f64,
    /// Waiting for the network to fall quiet, after both phases.
    pub drain: f64,
    pub teardown: f64,
    pub twin: f64,
    /// The processor time of a simulated measurement.
    pub processor: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Machine {
    pub kernel: String,
    pub processor: String,
    pub cores: usize,
}

impl Machine {
    pub fn describe(&self) -> String {
        format!("{}, {} cores, Linux {}", self.processor, self.cores, self.kernel)
    }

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
