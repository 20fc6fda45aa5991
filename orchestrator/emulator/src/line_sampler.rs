//! Samples the queues and the consumers' traffic, which no forwarder sees.

use std::time::Duration;

use anyhow::Result;
use emu_core::{SampleClock, Time};
use emu_daemon::clock;
use emu_model::plan::Plan;
use emu_model::workload::LineSample;

use crate::lab_clock::LabClock;
use crate::player::Player;
use crate::setup::Running;

/// netem is asked one node at a time, and the consumers get this long in between.
const PAUSE: Duration = Duration::from_micros(300);

pub struct LineSampler {
    lab: LabClock,
    clock: SampleClock,
    lines_with_queues: Vec<usize>,
    /// Those that the latest sample still lacks.
    unread: Vec<usize>,
    pub samples: Vec<LineSample>,
}

impl LineSampler {
    pub fn new(plan: &Plan, lab: LabClock) -> Self {
        let clock = SampleClock::new(plan.sampling, lab.start);
        let (unread, samples) = Default::default();
        Self { lab, clock, lines_with_queues: plan.lines_with_queues(), unread, samples }
    }

    /// By the machine's clock.
    pub fn next_deadline(&self) -> Time {
        let due = self.lab.reading_at(self.clock.due());
        if self.unread.is_empty() { due } else { due.min(clock::now() + PAUSE) }
    }

    pub fn attend(&mut self, player: &Player, running: &mut Running) -> Result<()> {
        while self.clock.due() <= self.lab.now() {
            let consumers = player.counters().map(|it| it.sent()).collect();
            self.samples.push(LineSample {
                phase_ms: self.clock.phase_ms,
                consumers,
                queued: Vec::new(),
            });
            self.unread.clone_from(&self.lines_with_queues);
            self.clock.advance();
        }
        if let Some((sample, &line)) = self.samples.last_mut().zip(self.unread.last()) {
            let read = running.queues_near(line)?;
            let length = |line: &usize| read.get(line).map(|&length| (*line, length));
            sample.queued.extend(self.unread.iter().filter_map(length));
            self.unread.retain(|it| *it != line && !read.contains_key(it));
        }
        Ok(())
    }
}
