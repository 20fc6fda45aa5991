//! The metrics that count bytes and whole objects.

use std::time::Duration;

use emu_model::metrics::Metrics;
use emu_model::plan::Plan;
use emu_model::workload::{Outcome, Record};

use super::tally::ratio;

pub struct Volume {
    chunk_bytes: u64,
    /// Of satisfied requests, and of those that caches answered. A chunk that stands for its object
    /// counts as all of it.
    bytes: (u128, u128),
    /// Whole downloads, and those that caches gave.
    objects: (u64, u64),
    /// The first request, and the last Data.
    span: Option<(Duration, Duration)>,
    /// By site, then by member: the bytes that came, and the time spent on downloads.
    by_consumer: Vec<Vec<(u64, Duration)>>,
    current: Download,
}

#[derive(Default)]
struct Download {
    start: Duration,
    end: Duration,
    bytes: u64,
    answers: u64,
    hits: u64,
}

impl Volume {
    pub fn new(plan: &Plan) -> Self {
        let (bytes, objects, span, current) = Default::default();
        let by_consumer =
            plan.consumers.iter().map(|it| vec![Default::default(); it.count]).collect();
        Self {
            chunk_bytes: plan.workload.chunk_bytes.into(),
            bytes,
            objects,
            span,
            by_consumer,
            current,
        }
    }

    /// Records must come in order of id.
    pub fn add(&mut self, record @ Record { download, chunk, due, .. }: &Record) {
        if *chunk == 0 {
            self.current = Download { start: *due, end: *due, ..Download::default() };
        }
        let current = &mut self.current;
        if let Outcome::Answered(answer) = &record.outcome {
            let rest = download.bytes - chunk * self.chunk_bytes;
            let is_last = record.ends_download() && !download.is_cut;
            let weight = u128::from(if is_last { rest } else { self.chunk_bytes });
            self.bytes =
                (self.bytes.0 + weight, self.bytes.1 + weight * u128::from(answer.is_hit()));
            current.bytes += rest.min(self.chunk_bytes);
            current.end = current.end.max(*due + answer.latency);
            current.answers += 1;
            current.hits += u64::from(answer.is_hit());
        }
        if record.ends_download() {
            self.objects.0 += u64::from(current.answers == download.chunks && !download.is_cut);
            self.objects.1 += u64::from(current.hits == download.chunks && !download.is_cut);
            let (first, last) = self.span.unwrap_or((current.start, current.end));
            self.span = Some((first, last.max(current.end)));
            let (bytes, time) = &mut self.by_consumer[download.site][download.member];
            (*bytes, *time) = (*bytes + current.bytes, *time + (current.end - current.start));
        }
    }

    pub fn add_to(&self, others: Metrics) -> Metrics {
        let consumers = || self.by_consumer.iter().flatten();
        let bytes = consumers().map(|it| it.0).sum();
        Metrics {
            byte_hit_ratio: (self.bytes.0 > 0).then(|| self.bytes.1 as f64 / self.bytes.0 as f64),
            object_hit_ratio: ratio(self.objects.1, self.objects.0),
            goodput_mbps: self
                .span
                .and_then(|(first, last)| megabits_a_second(bytes, last - first)),
            goodput_fairness: fairness(
                consumers().filter_map(|&(bytes, time)| megabits_a_second(bytes, time)),
            ),
            ..others
        }
    }
}

pub fn megabits_a_second(bytes: u64, time: Duration) -> Option<f64> {
    (!time.is_zero()).then(|| bytes as f64 / time.as_secs_f64() * 8.0 / 1e6)
}

/// Jain's index.
pub fn fairness(rates: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum, squares) = rates.fold((0.0, 0.0, 0.0), |(count, sum, squares), it| {
        (count + 1.0, sum + it, squares + it * it)
    });
    (squares > 0.0).then(|| sum * sum / (count * squares))
}
