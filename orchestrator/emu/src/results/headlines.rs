//! A summary in a few lines, for a terminal or a page.

use emu_model::metrics::{Metrics, Unit};
use emu_model::words::counted;

use super::rounding::{shown, shown_with_ends};
use super::twin::Twin;
use super::{Check, Summary, Warmup};

/// How figures and tables mark a run.
pub const LOST_MANY: &str = "OVER 1% OF REQUESTS FAILED";
pub const DRIFTING: &str = "STILL DRIFTING";
pub const TIMEOUTS_DIFFER: &str = "TIME-OUTS DIFFER";
/// From this share on, the hit ratio alone misleads as to what the origins were spared.
const NOTABLE_AGGREGATION: f64 = 0.05;

fn ratio(value: Option<f64>) -> String {
    shown(value, 3, "")
}

fn ms(value: Option<f64>) -> String {
    shown(value, 2, " ms")
}

fn with_interval(value: Option<f64>, ends: Option<[f64; 2]>, usual: usize, unit: &str) -> String {
    value.zip(ends).map_or(shown(value, usual, unit), |(value, ends)| {
        let [value, low, high] = shown_with_ends(value, ends, usual);
        format!("{value}{unit} (95% interval {low} to {high})")
    })
}

impl Summary {
    /// Where the figures come from.
    pub fn source(&self) -> String {
        let source = match self.link_backend {
            Some(backend) => {
                format!("emulated ({} links, slowdown {})", backend.name(), self.timing.slowdown)
            }
            None => "simulated".into(),
        };
        let nfd = self.nfd_version.as_ref().map(|it| format!(", on NFD {it}"));
        source + &nfd.unwrap_or_default() + if self.idealised { ", idealised" } else { "" }
    }

    /// What a reader must know before relying on the figures.
    pub fn doubts(&self) -> Vec<String> {
        let verdict = self.timing.verdict.name();
        let stop = self.stopped_by.iter().map(|cause| format!("The run ended early: {cause}."));
        let timing =
            self.timing.reasons.iter().map(|why| format!("The timing is {verdict}: {why}."));
        let cautions = self.cautions().map(|[label, text]| format!("{label}: {text}."));
        stop.chain(cautions).chain(timing).chain(self.warnings.clone()).collect()
    }

    /// What makes the figures other than those of a sound network in its steady state.
    pub fn cautions(&self) -> impl Iterator<Item = [String; 2]> + use<> {
        let lost = self.has_lost_many().then(|| {
            let percent = 100.0 * (1.0 - self.satisfied as f64 / self.requests as f64);
            let text = "failed, and hit ratios and latencies cover only the rest";
            ["LOST REQUESTS".into(), format!("{percent:.1}% {text}")]
        });
        let drifting = self.is_drifting().then(|| {
            let text = "the results had not settled; raise workload.warmup, or leave it to auto";
            [DRIFTING.into(), text.into()]
        });
        lost.into_iter().chain(drifting)
    }

    pub fn has_much_aggregation(&self) -> bool {
        self.metrics.aggregated_ratio.is_some_and(|share| share >= NOTABLE_AGGREGATION)
    }

    pub fn headlines(&self) -> Vec<[String; 2]> {
        let metrics = &self.metrics;
        let mean = with_interval(metrics.latency_mean_ms, self.intervals.latency_mean_ms, 2, " ms");
        let [p50, p95, p99] =
            [metrics.latency_p50_ms, metrics.latency_p95_ms, metrics.latency_p99_ms].map(ms);
        let (hops, stretch) = (shown(metrics.hops_mean, 2, ""), ratio(metrics.stretch));
        let per_lookup = ratio(metrics.node_hit_ratio);
        let hits = match metrics.hit_ratio.is_some() && metrics.server_hit_ratio.is_none() {
            true => ratio(metrics.hit_ratio) + " (by the routers' counters)",
            false => with_interval(metrics.hit_ratio, self.intervals.hit_ratio, 3, ""),
        };
        let goodput = || shown(metrics.goodput_mbps, 2, " Mbit/s");
        let lines = [
            ("warm-up", self.warmup.map(|it| self.describe_warmup(it))),
            ("satisfied", Some(self.satisfaction())),
            ("hit ratio", Some(format!("{hits}, {per_lookup} per lookup"))),
            ("by size", metrics.sizes_matter().then(|| self.by_size())),
            (
                "full PITs",
                metrics
                    .pit_nacks
                    .filter(|&it| it > 0)
                    .map(|it| format!("gave {}", counted(it, "Nack"))),
            ),
            (
                "aggregated",
                self.has_much_aggregation().then(|| {
                    let [share, load] = [metrics.aggregated_ratio, metrics.origin_load].map(ratio);
                    format!("{share} waited for another request's Data; origin load {load}")
                }),
            ),
            ("latency", Some(format!("mean {mean}, median {p50}, 95th {p95}, 99th {p99}"))),
            (
                "download",
                (self.programs == 0 && metrics.download_mean_ms != metrics.latency_mean_ms).then(
                    || {
                        let [mean, p95] =
                            [metrics.download_mean_ms, metrics.download_p95_ms].map(ms);
                        format!("mean {mean}, 95th {p95}, goodput {}", goodput())
                    },
                ),
            ),
            ("goodput", (self.programs > 0 && metrics.goodput_mbps.is_some()).then(goodput)),
            ("rank error", metrics.rank_error.map(|_| self.rank_error())),
            ("hops", Some(format!("mean {hops}, stretch {stretch}"))),
            ("diversity", Some(ratio(metrics.diversity))),
            ("utility", metrics.utility.map(|it| shown(Some(it), 1, ""))),
            ("discovery", metrics.trail_success.map(|_| self.discovery())),
            ("overhead", metrics.trail_success.map(|_| self.overhead())),
            (
                "control",
                metrics.control_hops.filter(|&hops| hops > 0.0).map(|hops| {
                    let bytes =
                        metrics.control_traffic_bytes.unwrap_or(0) as f64 / self.requests as f64;
                    let [hops, bytes] = [shown(Some(hops), 2, ""), shown(Some(bytes), 0, " B")];
                    format!("{hops} messages and {bytes} on links for each request")
                }),
            ),
            ("idealised", self.idealised_because.clone()),
            ("timing", Some(self.trust())),
            ("twin", self.twin.as_ref().map(Twin::headline)),
            ("expect", Check::tally(self.expect.iter())),
        ];
        lines.into_iter().filter_map(|(label, value)| Some([label.to_owned(), value?])).collect()
    }

    fn describe_warmup(&self, Warmup { requests, steady }: Warmup) -> String {
        let state = if steady { "steady" } else { "still drifting" };
        match requests {
            0 => "none: a cold start".into(),
            _ => {
                format!("{} in {:.1} s, {state}", counted(requests, "request"), self.seconds.warmup)
            }
        }
    }

    fn satisfaction(&self) -> String {
        let Self { satisfied, requests, unrecorded, .. } = self;
        let again = counted(self.metrics.retransmissions, "retransmission");
        let role = match (self.complete, self.programs) {
            (false, _) => "have no row",
            (true, 0) => "kept up the load to the end",
            (true, _) => "were background load, or were pending at the end",
        };
        let left_out = (*unrecorded > 0).then(|| format!("; {unrecorded} more {role}"));
        let failures =
            [(self.metrics.timeout_ratio, "timed out"), (self.metrics.nack_ratio, "got a Nack")];
        let failures = failures.into_iter().filter_map(|(share, how)| {
            Some(format!("; {:.0} {how}", share.filter(|&it| it > 0.0)? * *requests as f64))
        });
        let remarks: String = failures.chain(left_out).collect();
        format!("{satisfied} of {requests} requests, with {again}{remarks}")
    }

    fn by_size(&self) -> String {
        let [objects, bytes] =
            [self.metrics.object_hit_ratio, self.metrics.byte_hit_ratio].map(ratio);
        format!("object hit ratio {objects}, byte hit ratio {bytes}")
    }

    fn rank_error(&self) -> String {
        let metrics = &self.metrics;
        let ranks = shown(metrics.rank_error, 1, " ranks");
        let [share, relative] =
            [metrics.rank_error_share, metrics.rank_error_vs_constant].map(ratio);
        format!("{ranks}, {share} of the chunks, {relative} of a constant estimate's")
    }

    fn discovery(&self) -> String {
        let [intra, both, inter, failed] = self.metrics.discovery_shares().map(ratio);
        format!("caches only {intra}, both {both}, origin only {inter}, failed {failed}")
    }

    fn overhead(&self) -> String {
        let metrics = &self.metrics;
        let [copies, hops] =
            [metrics.data_copies, metrics.interest_hops].map(|it| shown(it, 2, ""));
        let success = ratio(metrics.trail_success);
        format!("{copies} Data copies and {hops} Interest hops a request; probe success {success}")
    }

    fn trust(&self) -> String {
        let timing = &self.timing;
        let [mean, tail] =
            [timing.excess_mean_ms, timing.excess_p99_ms].map(|it| shown(it, 3, " ms"));
        match self.link_backend {
            Some(_) => {
                let (verdict, slowdown) = (timing.verdict.name(), timing.slowdown);
                let attempts = match timing.attempts.len() {
                    ..2 => String::new(),
                    count => format!(", of {count} attempts"),
                };
                format!(
                    "{verdict} at slowdown {slowdown}{attempts} (excess: mean {mean}, 99th {tail})"
                )
            }
            None => "simulated: virtual time, and no real packets".into(),
        }
    }
}

/// A row of column names, then one for each metric.
pub fn side_by_side(columns: &[(&str, &Metrics)]) -> Vec<Vec<String>> {
    let mut rows = vec![vec!["metric".to_owned()]];
    rows.extend(Metrics::names().into_iter().map(|name| vec![name]));
    for (label, metrics) in columns {
        let values = metrics.values().map(|(metric, value)| match metric.unit {
            Unit::Count => shown(value, 0, ""),
            Unit::Milliseconds => shown(value, 2, ""),
            Unit::Number | Unit::Ratio => shown(value, 4, ""),
        });
        let cells = std::iter::once((*label).to_owned()).chain(values);
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    }
    rows
}

impl Twin {
    pub fn findings(&self) -> Vec<String> {
        let gaps = self.gaps.iter().filter(|gap| gap.size() > 1.0).map(|gap| gap.describe() + ".");
        let agreement = self.agrees.then(|| {
            "The two agree within sampling noise, once the measured excess is counted.".to_owned()
        });
        let caveat = self.only_advises.iter().map(|why| format!("This only advises, since {why}."));
        gaps.chain(agreement).chain(caveat).collect()
    }

    fn headline(&self) -> String {
        let (hits, latency) = (ratio(self.metrics.hit_ratio), ms(self.metrics.latency_mean_ms));
        let finding = if self.agrees { "agrees" } else { "differs" };
        let caveat = self.only_advises.as_ref().map(|why| format!("; only advice, since {why}"));
        let caveat = caveat.unwrap_or_default();
        format!("{finding} (simulated: hit ratio {hits}, mean latency {latency}){caveat}")
    }
}
