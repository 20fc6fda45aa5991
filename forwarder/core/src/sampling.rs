//! A node's counts at regular times of the measurement, from which the time series are built.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::log::FaceCounters;
use crate::node::{Node, NodeCounters};
use crate::time::Time;

/// The times of the samples. The step doubles whenever the measurement outlasts `most_steps` of
/// them, so the later times are always among the earlier step's.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sampling {
    pub step_ms: u64,
    /// An even number.
    pub most_steps: u64,
}

impl Sampling {
    /// The step of a measurement that lasts until `end_ms`.
    pub fn step_until(self, end_ms: u64) -> u64 {
        self.step_ms * end_ms.div_ceil(self.step_ms * self.most_steps).next_power_of_two()
    }
}

/// The end of the current time step.
#[derive(Clone, Copy)]
pub struct SampleClock {
    sampling: Sampling,
    start: Time,
    pub phase_ms: u64,
}

impl SampleClock {
    pub fn new(sampling: Sampling, start: Time) -> Self {
        Self { sampling, start, phase_ms: sampling.step_ms }
    }

    #[inline]
    pub fn due(&self) -> Time {
        self.start + Duration::from_millis(self.phase_ms)
    }

    pub fn advance(&mut self) {
        self.phase_ms += self.sampling.step_until(self.phase_ms + 1);
    }
}

/// The counts from the start of the measurement until `phase_ms`, and the tables' sizes then.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub phase_ms: u64,
    pub counters: NodeCounters,
    pub cached: usize,
    pub pending: usize,
    /// By face.
    pub sent: Vec<Sent>,
}

/// Interests, Data packets and bytes.
pub type Sent = [u64; 3];

impl FaceCounters {
    pub fn sent(&self) -> Sent {
        [self.interests_sent, self.data_sent, self.bytes_sent]
    }
}

impl Sample {
    /// Becomes the sample of the step that `clock` ends. The node must have had no input since that
    /// end. Returns whether anything has changed, since only such samples are logged.
    pub fn update(&mut self, clock: &SampleClock, node: &Node, faces: &[FaceCounters]) -> bool {
        let new = Self {
            phase_ms: self.phase_ms,
            counters: node.counters,
            cached: node.cached(),
            pending: node.pending_at(clock.due()),
            sent: faces.iter().map(FaceCounters::sent).collect(),
        };
        let has_changed = new != *self;
        *self = Self { phase_ms: clock.phase_ms, ..new };
        has_changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_times_so_far_include_every_multiple_of_the_latest_step() {
        let sampling = Sampling { step_ms: 5, most_steps: 4 };
        let mut clock = SampleClock::new(sampling, Time(0));
        let mut times = Vec::new();
        for _ in 0..10 {
            times.push(clock.phase_ms);
            clock.advance();
        }
        assert_eq!(times, [5, 10, 15, 20, 30, 40, 60, 80, 120, 160]);
        assert_eq!([0, 20, 21, 80].map(|it| sampling.step_until(it)), [5, 5, 10, 20]);
    }
}
