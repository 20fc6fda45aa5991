//! Whether a warm-up's results still drift. `docs/workloads.md` states this rule for users.
//!
//! Some policies gain a little each time that the warm-up doubles, and do so for a long time. So
//! the windows that are compared double too: the last half, the quarter before it, and the eighth
//! before that.

use serde::{Deserialize, Serialize};

use super::{Batch, Record};
use crate::plan::Plan;
use crate::statistics::Estimate;

/// Batches grow with the warm-up, so that a window always has this many.
const WINDOW: usize = 16;
const BATCHES_BETWEEN_CHECKS: usize = 4;
/// Either is enough to see a drift of the size of the tolerances.
const ENOUGH_OBJECTS: u64 = 200_000;
const ENOUGH_CHUNKS: u64 = 2_000_000;
/// Without caches, only forwarding can learn, and it does so quickly.
const ENOUGH_OBJECTS_WITHOUT_CACHES: u64 = 2_000;
const HIT_RATIO_TOLERANCE: f64 = 0.004;
/// Shares of the latest value. The first matters for a low hit ratio.
const HIT_RATIO_TOLERANCE_SHARE: f64 = 0.02;
const LATENCY_TOLERANCE_SHARE: f64 = 0.01;
/// Below this hit ratio, caches that are filling may show no drift yet.
const FEW_HITS: f64 = 0.01;
/// Caches are filling if their copies grew by this share in the warm-up's last quarter.
const FILLING: f64 = 0.05;
/// In standard errors: how far beyond a tolerance a change must be to prove a drift.
const PROOF: f64 = 2.5;
const TOLERANCE_WITHIN_MEASUREMENT: f64 = 0.01;
/// The first batches are single requests, and are joined into rows of at least this share.
const LEAST_ROW_SHARE: f64 = 0.01;

/// A stretch of the warm-up: a row of `warmup.csv`.
#[derive(Default, Serialize, Deserialize)]
pub struct WarmupRow {
    /// For objects, from the start until the stretch's end.
    pub requests: u64,
    /// Its cells may be empty, but a file without the column is damaged.
    #[serde(deserialize_with = "Option::deserialize")]
    pub hit_ratio: Option<f64>,
    pub latency_mean_ms: Option<f64>,
    /// In all caches, at the stretch's end.
    pub cached: usize,
}

/// Follows the records of a warm-up.
pub struct Drift {
    batches: Vec<Batch>,
    /// The copies in all caches at the end of each batch.
    copies: Vec<usize>,
    /// The objects until then.
    ends: Vec<u64>,
    current: Batch,
    chunks: u64,
    enough_objects: u64,
    /// A trace's results change by themselves, so only its caches are judged.
    is_trace: bool,
    pub objects: u64,
    pub has_settled: bool,
}

/// Of one metric between two stretches of a run.
struct Change {
    size: f64,
    standard_error: f64,
    latest: f64,
}

impl Drift {
    pub fn new(plan: &Plan) -> Self {
        let has_caches = plan.nodes.iter().any(|node| node.cache_chunks > 0);
        Self {
            batches: Vec::new(),
            copies: Vec::new(),
            ends: Vec::new(),
            current: Batch::default(),
            chunks: 0,
            enough_objects: if has_caches { ENOUGH_OBJECTS } else { ENOUGH_OBJECTS_WITHOUT_CACHES },
            is_trace: plan.workload.trace.is_some(),
            objects: 0,
            has_settled: false,
        }
    }

    /// Records must come in order of id.
    pub fn add(&mut self, record: &Record, count_copies: impl FnOnce() -> usize) {
        self.current.add(record);
        self.chunks += 1;
        self.objects += u64::from(record.ends_download());
        let batch_size = 1 << (self.objects / WINDOW as u64).max(1).ilog2();
        if record.ends_download() && self.objects.is_multiple_of(batch_size) {
            self.batches.push(std::mem::take(&mut self.current));
            self.copies.push(count_copies());
            self.ends.push(self.objects);
            let is_due = self.batches.len().is_multiple_of(BATCHES_BETWEEN_CHECKS);
            self.has_settled |= is_due && self.is_flat();
        }
    }

    /// A warm-up that is too short to settle is given the benefit of the doubt, unless it shows a
    /// drift. A cold start is never steady.
    pub fn is_steady(&self) -> bool {
        self.has_settled || (self.objects > 0 && !self.is_filling() && !self.has_moved())
    }

    /// `cached` is the number of copies at the end.
    pub fn rows(&self, cached: usize) -> Vec<WarmupRow> {
        let ends = self.ends.iter().copied().zip(self.copies.iter().copied());
        let rest = (self.ends.last() < Some(&self.objects))
            .then_some((&self.current, (self.objects, cached)));
        let (mut rows, mut stretch, mut start) = (Vec::new(), Batch::default(), 0);
        for (batch, (requests, cached)) in self.batches.iter().zip(ends).chain(rest) {
            stretch = stretch.joined(*batch);
            if (requests - start) as f64 > self.objects as f64 * LEAST_ROW_SHARE {
                let (hit_ratio, latency_mean_ms) = std::mem::take(&mut stretch).means().unzip();
                rows.push(WarmupRow { requests, hit_ratio, latency_mean_ms, cached });
                start = requests;
            }
        }
        rows
    }

    fn windows(&self) -> impl Iterator<Item = &[Batch]> {
        self.batches.rchunks_exact(WINDOW)
    }

    fn is_flat(&self) -> bool {
        let is_long = self.objects >= self.enough_objects || self.chunks >= ENOUGH_CHUNKS;
        let [last, middle, first] = self.windows().take(3).collect::<Vec<_>>()[..] else {
            return false;
        };
        let is_flat_since = |earlier: &[Batch]| {
            let hits = Change::of(Batch::hit_ratio, earlier, last).is_none_or(|it| {
                let noise =
                    (2.0 * it.standard_error).min(HIT_RATIO_TOLERANCE).max(it.standard_error);
                it.size <= hit_ratio_tolerance(it.latest).max(noise)
                    && (it.latest >= FEW_HITS || !self.is_filling())
            });
            hits && Change::of(Batch::latency_ms, earlier, last).is_none_or(|it| {
                it.size <= (it.latest * LATENCY_TOLERANCE_SHARE).max(2.0 * it.standard_error)
            })
        };
        is_long && is_flat_since(middle) && is_flat_since(first)
    }

    /// Over one doubling, and so by half the tolerances.
    fn has_moved(&self) -> bool {
        let [last, middle] = self.windows().take(2).collect::<Vec<_>>()[..] else {
            return false;
        };
        let hits = Change::of(Batch::hit_ratio, middle, last);
        let latency = Change::of(Batch::latency_ms, middle, last);
        !self.is_trace
            && (hits.is_some_and(|it| it.exceeds(hit_ratio_tolerance(it.latest) / 2.0))
                || latency.is_some_and(|it| it.exceeds(it.latest * LATENCY_TOLERANCE_SHARE / 2.0)))
    }

    fn is_filling(&self) -> bool {
        let count = self.copies.len();
        let (earlier, _) =
            self.copies.split_at((count * 3 / 4).max(count.saturating_sub(WINDOW / 2)));
        let [before, now] =
            [earlier, &self.copies].map(|it| it.last().copied().unwrap_or(0) as f64);
        now > before * (1.0 + FILLING)
    }
}

fn hit_ratio_tolerance(hit_ratio: f64) -> f64 {
    HIT_RATIO_TOLERANCE.min(hit_ratio * HIT_RATIO_TOLERANCE_SHARE)
}

/// Whether the two halves of a measurement differ in their hit ratio, beyond doubt.
pub fn moves_within(batches: &[Batch]) -> bool {
    let (first, second) = batches.split_at(batches.len() / 2);
    let change = Change::of(Batch::hit_ratio, first, second).filter(|_| batches.len() >= WINDOW);
    // Every run is put to this test, so it asks for one standard error more.
    change.is_some_and(|it| it.exceeds(TOLERANCE_WITHIN_MEASUREMENT + it.standard_error))
}

impl Change {
    /// `None` if either stretch has no answer.
    fn of(
        metric: fn(&[Batch]) -> Option<Estimate>,
        earlier: &[Batch],
        later: &[Batch],
    ) -> Option<Self> {
        let (earlier, later) = (metric(earlier)?, metric(later)?);
        Some(Self {
            size: (later.mean - earlier.mean).abs(),
            standard_error: later.standard_error.hypot(earlier.standard_error),
            latest: later.mean,
        })
    }

    fn exceeds(&self, tolerance: f64) -> bool {
        self.size > tolerance + PROOF * self.standard_error
    }
}
