//! The twin check: a run on real packets beside a simulation of the same requests.

use emu_core::Slowdown;
use emu_model::metrics::Metrics;
use emu_model::plan::Plan;
use emu_simulator::Totals;
use serde::{Deserialize, Serialize};

use super::MEAN_SHARE;

/// Of the difference of two independent samples. The runs share their requests, so chance alone
/// hardly ever takes them this far apart. An object's chunks fare alike, and count as one draw.
const STANDARD_ERRORS: f64 = 3.0;
/// For a lab whose latencies hardly vary, where any gap at all would be beyond their spread.
const LEAST_LATENCY_NOISE_SHARE: f64 = 0.005;
/// Of real time: converting the kernel's stamps, and the sender's system call on a link with a rate.
const LEAST_LATENCY_NOISE_MS: f64 = 0.05;
/// Two ways to count hits that differ by more are worth a warning.
const NOTABLE_HIT_GAP: f64 = 0.01;

#[derive(Serialize, Deserialize)]
pub struct Twin {
    pub metrics: Metrics,
    /// Whether every gap is within its noise.
    pub agrees: bool,
    /// Why the check has no part in this lab's verdict.
    pub only_advises: Option<String>,
    pub gaps: Vec<Gap>,
    /// Attempts that time out even on an infinitely fast machine.
    pub timeouts: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Gap {
    pub metric: String,
    pub emulated: f64,
    pub simulated: f64,
    /// The part of the difference that the measured excess accounts for. The verdict weighs that
    /// by limits of its own.
    pub excess: f64,
    pub noise: f64,
}

impl Gap {
    /// In units of the noise.
    pub fn size(&self) -> f64 {
        let unexplained = (self.emulated - self.simulated - self.excess).abs();
        if unexplained == 0.0 { 0.0 } else { unexplained / self.noise }
    }

    pub fn describe(&self) -> String {
        let Self { metric, emulated, simulated, excess, noise } = self;
        let besides =
            if *excess == 0.0 { "".into() } else { format!(" and {excess:.3} of excess") };
        format!(
            "{metric} is {emulated:.3} but {simulated:.3} in the simulated twin, which noise of \
             {noise:.3}{besides} cannot explain"
        )
    }

    fn of_shares(metric: &str, shares: [Option<f64>; 2], counts: [f64; 2]) -> Option<Self> {
        let (emulated, simulated) = (shares[0]?, shares[1]?);
        let pooled = (emulated + simulated) / 2.0;
        let variance: f64 = counts.iter().map(|&n| pooled * (1.0 - pooled) / n).sum();
        let noise = STANDARD_ERRORS * variance.sqrt();
        Some(Self { metric: metric.into(), emulated, simulated, excess: 0.0, noise })
    }

    fn of_latency(runs: [&Totals; 2], slowdown: Slowdown) -> Option<Self> {
        let [emulated, simulated] = runs.map(|run| run.metrics.latency_mean_ms);
        let (emulated, simulated) = (emulated?, simulated?);
        // The twin's spread stands for both, or a machine that stalls would widen its own limit.
        let variance =
            2.0 * runs[1].tally.latency.variance_of_mean() * runs[1].tally.chunks_per_object();
        let least =
            (simulated * LEAST_LATENCY_NOISE_SHARE).max(LEAST_LATENCY_NOISE_MS / slowdown.0);
        let noise = (STANDARD_ERRORS * variance.sqrt()).max(least);
        // An excess that is unknown may be as large as the verdict allows.
        let (excess, noise) = match runs[0].tally.known_excess() {
            Some(excess) => (excess.mean_ms()?, noise),
            None => (0.0, noise.max(simulated * MEAN_SHARE)),
        };
        Some(Self { metric: "latency_mean_ms".into(), emulated, simulated, excess, noise })
    }
}

impl Twin {
    pub fn compare(emulated: &Totals, simulated: &Totals, plan: &Plan, slowdown: Slowdown) -> Self {
        let runs = [emulated, simulated];
        let requests = runs.map(|run| run.tally.requests as f64 / run.tally.chunks_per_object());
        let satisfied =
            runs.map(|run| run.tally.latency.count() as f64 / run.tally.chunks_per_object());
        let hit_ratios = runs.map(|it| match emulated.tally.untraced {
            0 => it.metrics.hit_ratio,
            _ => it.tally.counted_hit_ratio(&it.nodes),
        });
        let gaps = [
            Gap::of_shares("satisfied_ratio", runs.map(|it| it.metrics.satisfied_ratio), requests),
            Gap::of_shares("hit_ratio", hit_ratios, satisfied),
            Gap::of_latency(runs, slowdown),
        ];
        let gaps: Vec<Gap> = gaps.into_iter().flatten().collect();
        Self {
            agrees: gaps.iter().all(|gap| gap.size() <= 1.0),
            only_advises: reason_to_differ(simulated, plan).map(str::to_owned),
            gaps,
            timeouts: simulated.tally.timeouts,
            metrics: simulated.metrics.clone(),
        }
    }

    /// The twin knows both the usual hit ratio and that of the counters, which is all that NFD gives.
    pub fn doubt_of_hit_ratio(&self) -> Option<String> {
        let counted = self.gaps.iter().find(|it| it.metric == "hit_ratio")?.simulated;
        let usual = self.metrics.hit_ratio.filter(|it| (it - counted).abs() > NOTABLE_HIT_GAP)?;
        Some(format!(
            "on NFD, hit_ratio is the routers' hits for each Interest of a consumer. In the twin that \
             is {counted:.3} where the usual hit ratio is {usual:.3}, so compare it only with other \
             runs on NFD"
        ))
    }
}

/// What makes two sound runs of a lab take different courses.
fn reason_to_differ(simulated: &Totals, plan: &Plan) -> Option<&'static str> {
    let reasons = [
        (plan.every_shape().any(|shape| shape.loss > 0.0), "links lose packets"),
        (plan.has_stops(), "routers lose packets as they stop"),
        (plan.every_shape().any(|shape| !shape.jitter.is_zero()), "links have jitter"),
        (simulated.traffic.configured_drops != Some(0), "queues overflow"),
        (simulated.tally.timeouts > 0, "round trips outlast the time-out"),
        (plan.workload.window.adapts(), "consumers adapt to what they measure"),
        (plan.steers_by_time, "forwarding steers by what it measures"),
    ];
    reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
}
