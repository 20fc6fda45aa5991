//! Sums over consecutive requests. Neighbouring requests fare alike, but long batches of them are
//! nearly independent, so the spread between batches measures the noise of a run.

use super::{Outcome, Record};
use crate::statistics::Estimate;
use crate::units::millis;

#[derive(Clone, Copy, Default)]
pub struct Batch {
    satisfied: u64,
    hits: u64,
    latency_sum_ms: f64,
}

impl Batch {
    pub fn add(&mut self, record: &Record) {
        if let Outcome::Answered(answer) = &record.outcome {
            self.satisfied += 1;
            self.hits += u64::from(answer.is_hit());
            self.latency_sum_ms += millis(answer.latency);
        }
    }

    pub fn joined(self, other: Self) -> Self {
        Self {
            satisfied: self.satisfied + other.satisfied,
            hits: self.hits + other.hits,
            latency_sum_ms: self.latency_sum_ms + other.latency_sum_ms,
        }
    }

    /// The hit ratio and the latency in milliseconds. `None` if no request was answered.
    pub fn means(self) -> Option<(f64, f64)> {
        let count = self.satisfied as f64;
        (self.satisfied > 0).then(|| (self.hits as f64 / count, self.latency_sum_ms / count))
    }

    pub fn hit_ratio(batches: &[Self]) -> Option<Estimate> {
        Estimate::of_batches(batches.iter().map(|it| (it.hits as f64, it.satisfied as f64)))
    }

    pub fn latency_ms(batches: &[Self]) -> Option<Estimate> {
        Estimate::of_batches(batches.iter().map(|it| (it.latency_sum_ms, it.satisfied as f64)))
    }
}
