//! Progress of a phase: a bar on a terminal, and a plain line now and then in a log.

use std::time::Instant;

use emu_forwarder::internal::Phase;
use indicatif::ProgressBar;

use crate::console::{self, LINE_INTERVAL};
use crate::lab::Workload;

pub struct Progress {
    label: &'static str,
    total: u64,
    done: u64,
    bar: Option<ProgressBar>,
    last_line: Instant,
}

impl Progress {
    /// `label` names the measurement. `None` for a phase with no requests.
    pub fn of_phase(label: &'static str, phase: Phase, workload: &Workload) -> Option<Self> {
        let (label, total) = match phase {
            Phase::Warmup => ("warm-up", workload.warmup),
            Phase::Measure => (label, workload.expected_requests()),
        };
        (total > 0).then(|| Self::start(label, total))
    }

    fn start(label: &'static str, total: u64) -> Self {
        let template = "{prefix:10} {wide_bar} {pos}/{len} requests, {eta} left";
        let bar = console::bar(total, template).map(|bar| bar.with_prefix(label));
        let progress = Self { label, total, done: 0, bar, last_line: Instant::now() };
        progress.show();
        progress
    }

    pub fn advance(&mut self, requests: usize) {
        self.done += requests as u64;
        if self.bar.is_some() || self.last_line.elapsed() >= LINE_INTERVAL {
            self.last_line = Instant::now();
            self.show();
        }
    }

    fn show(&self) {
        match &self.bar {
            Some(bar) => bar.set_position(self.done),
            None => {
                console::note(format!("{}: {} of {} requests", self.label, self.done, self.total))
            }
        }
    }
}
