//! Exact quantiles of times, in memory that is bounded by their range, not by their number.

use std::collections::BTreeMap;

/// Whole microseconds, as in the result files.
#[derive(Default)]
pub struct Distribution {
    counts: BTreeMap<i64, u64>,
    total: u64,
    sum: i128,
}

impl Distribution {
    pub fn add_ms(&mut self, millis: f64) {
        let micros = super::nearest(millis * 1e3);
        *self.counts.entry(micros).or_default() += 1;
        self.total += 1;
        self.sum += i128::from(micros);
    }

    pub fn count(&self) -> u64 {
        self.total
    }

    pub fn mean_ms(&self) -> Option<f64> {
        (self.total > 0).then(|| self.sum as f64 / self.total as f64 / 1e3)
    }

    /// The variance of the mean, in ms², if the values were independent.
    pub fn variance_of_mean(&self) -> f64 {
        let mean = self.mean_ms().unwrap_or(0.0);
        let square =
            |(micros, count): (&i64, &u64)| (*micros as f64 / 1e3 - mean).powi(2) * *count as f64;
        self.counts.iter().map(square).sum::<f64>() / (self.total.max(1) as f64).powi(2)
    }

    /// By nearest rank: the least value that `percent` of all are at or below.
    pub fn percentile_ms(&self, percent: u64) -> Option<f64> {
        let rank = (self.total * percent).div_ceil(100);
        self.cumulative().find(|(_, count)| *count >= rank).map(|(millis, _)| millis)
    }

    /// From the 1st to the 100th, or none.
    pub fn percentiles_ms(&self) -> Vec<f64> {
        let mut all = Vec::new();
        for (millis, count) in self.cumulative() {
            all.resize((100 * count / self.total) as usize, millis);
        }
        all
    }

    /// Each distinct value in milliseconds, with how many are at or below it.
    pub fn cumulative(&self) -> impl Iterator<Item = (f64, u64)> {
        self.counts.iter().scan(0, |below, (micros, count)| {
            *below += count;
            Some((*micros as f64 / 1e3, *below))
        })
    }
}
