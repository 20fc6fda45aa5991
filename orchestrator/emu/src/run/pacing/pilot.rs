//! The first seconds of an attempt, which show whether it is worth going on.

use std::time::{Duration, Instant};

use emu_model::workload::{Answer, Outcome, Record};
use emu_simulator::Distribution;

use super::MEAN_BY_MEDIAN;
use crate::results::{MEAN_SHARE, TAIL_SHARE};

const LEAST_TIME: Duration = Duration::from_millis(1500);
const LEAST_ANSWERS: u64 = 30;

pub struct Pilot {
    /// The lab's mean, on an infinitely fast machine.
    latency_ms: f64,
    start: Option<Instant>,
    excess: Distribution,
    is_over: bool,
}

impl Pilot {
    /// How long it may take to break an attempt off.
    pub const MOST_SECONDS: f64 = 15.0;

    pub fn new(latency_ms: f64) -> Self {
        Self {
            latency_ms,
            start: None,
            excess: Distribution::default(),
            is_over: latency_ms == 0.0,
        }
    }

    /// Takes the measurement's latest records. It judges once, and passes over any single stall.
    pub fn wants_to_break_off(&mut self, records: &[Record]) -> bool {
        let elapsed = self.start.get_or_insert_with(Instant::now).elapsed();
        if self.is_over || elapsed.as_secs_f64() > Self::MOST_SECONDS * 2.0 / 3.0 {
            return false;
        }
        for record in records {
            if let Outcome::Answered(Answer { journey: Some(journey), .. }) = &record.outcome {
                self.excess.add_ms(journey.excess_nanos as f64 / 1e6);
            }
        }
        self.is_over = elapsed >= LEAST_TIME && self.excess.count() >= LEAST_ANSWERS;
        let exceeds = |percent, share: f64| {
            let limit = self.latency_ms * share;
            self.excess.percentile_ms(percent).is_some_and(|it| it > limit)
        };
        self.is_over && (exceeds(50, MEAN_SHARE / MEAN_BY_MEDIAN) || exceeds(95, TAIL_SHARE))
    }
}
