//! Works out the metrics. Each is a function of the CSV files and the logs.

use emu_model::metrics::Metrics;
use emu_model::workload;

use super::Distribution;
use super::downloads::Downloads;
use super::network_metrics::{of_network, over_routers};
use super::rows::{Fate, NodeRow, RequestRow};
use super::traffic::Traffic;

/// Sums over requests, so that no row needs keeping.
#[derive(Default)]
pub struct Tally {
    pub requests: u64,
    /// Requests with no row, whose packets the nodes and links counted all the same.
    pub unrecorded: u64,
    /// Satisfied requests whose Data came through an NFD.
    pub untraced: u64,
    objects: u64,
    pub retransmissions: u64,
    /// Of attempts.
    pub timeouts: u64,
    pub latency: Distribution,
    pub excess: Distribution,
    pub lateness: Distribution,
    pub downloads: Downloads,
    /// Of the requests that caches answered: their count and their sum, for high and low reputation.
    cache_latency: [(u64, f64); 2],
    /// Satisfied requests that are no pollution, and the hits among them.
    unpolluted: (u64, u64),
    /// Requests that ended so.
    timed_out: u64,
    refused: u64,
    aggregated: u64,
    hops: u64,
    origin_hops: u64,
}

pub fn ratio(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

impl Tally {
    pub fn add(&mut self, row: &RequestRow) {
        self.requests += 1;
        self.objects += u64::from(row.chunk == 0);
        self.retransmissions += u64::from(row.attempts.saturating_sub(1));
        self.timeouts += u64::from(row.timeouts);
        self.timed_out += u64::from(row.outcome == Fate::Timeout);
        self.refused += u64::from(row.outcome == Fate::Nack);
        self.lateness.add_ms(row.late_ms);
        self.untraced += u64::from(row.outcome == Fate::Answered);
        row.latency_ms.into_iter().for_each(|it| self.latency.add_ms(it));
        if let (Some(latency), Some(excess), Some(hops)) = (row.latency_ms, row.excess_ms, row.hops)
        {
            self.excess.add_ms(excess);
            let is_hit = row.outcome == Fate::Cache;
            if is_hit {
                let (count, sum) =
                    &mut self.cache_latency[usize::from(row.reputation != Some(1.0))];
                (*count, *sum) = (*count + 1, *sum + latency);
            }
            if row.traffic != workload::Traffic::Pollution {
                self.unpolluted = (self.unpolluted.0 + 1, self.unpolluted.1 + u64::from(is_hit));
            }
            self.aggregated += u64::from(row.aggregated == Some(true));
            self.hops += u64::from(hops);
            self.origin_hops += u64::from(row.origin_hops);
        }
    }

    /// The mean latency of an infinitely fast machine. It is 0 with no answer.
    pub fn ideal_mean_ms(&self) -> f64 {
        self.latency.mean_ms().unwrap_or(0.0)
            - self.known_excess().and_then(Distribution::mean_ms).unwrap_or(0.0)
    }

    /// `None` unless every answer has one.
    pub fn known_excess(&self) -> Option<&Distribution> {
        (self.untraced == 0).then_some(&self.excess)
    }

    /// The routers' hits for each Interest that consumers sent. It needs no answer's source.
    pub fn counted_hit_ratio(&self, nodes: &[NodeRow]) -> Option<f64> {
        ratio(
            over_routers(nodes, |it| it.hits)?,
            self.requests + self.retransmissions + self.unrecorded,
        )
    }

    pub fn chunks_per_object(&self) -> f64 {
        ratio(self.requests, self.objects).unwrap_or(1.0)
    }

    pub fn metrics(
        &self,
        nodes: &[NodeRow],
        distinct_cached: usize,
        traffic: &Traffic,
        discovery: Metrics,
    ) -> Metrics {
        let satisfied = self.latency.count();
        let over_routers = |count: fn(&NodeRow) -> Option<u64>| over_routers(nodes, count);
        let lookups = over_routers(|it| it.hits).zip(over_routers(|it| it.misses));
        let cached = over_routers(|it| it.cached.map(|count| count as u64));
        let probes = over_routers(|it| it.probes_answered).zip(over_routers(|it| it.probes));
        let diversity = cached.and_then(|cached| ratio(distinct_cached as u64, cached));
        let ([high, low], downloads) = (self.cache_latency, self.downloads.times());
        let cache_hits = high.0 + low.0;
        let mean = |(count, sum): (u64, f64)| (count > 0).then(|| sum / count as f64);
        let control: Option<u64> = traffic.links.iter().map(|link| link.control).sum();
        let published: Option<u64> = nodes.iter().map(|node| node.published).sum();
        let per_request = |count: Option<u64>| ratio(count?, self.requests + self.unrecorded);
        Metrics {
            satisfied_ratio: ratio(satisfied, self.requests),
            retransmissions: self.retransmissions,
            hit_ratio: ratio(cache_hits, satisfied),
            server_hit_ratio: ratio(satisfied - cache_hits, satisfied),
            node_hit_ratio: lookups.and_then(|(hits, misses)| ratio(hits, hits + misses)),
            aggregated_ratio: ratio(self.aggregated, satisfied),
            latency_mean_ms: self.latency.mean_ms(),
            latency_p50_ms: self.latency.percentile_ms(50),
            latency_p95_ms: self.latency.percentile_ms(95),
            latency_p99_ms: self.latency.percentile_ms(99),
            hops_mean: ratio(self.hops, satisfied),
            stretch: ratio(self.hops, self.origin_hops),
            diversity,
            trail_success: probes.and_then(|(answered, all)| ratio(answered, all)),
            interest_hops: per_request(traffic.inner_interests),
            download_mean_ms: downloads.and_then(Distribution::mean_ms),
            download_p50_ms: downloads.and_then(|it| it.percentile_ms(50)),
            download_p95_ms: downloads.and_then(|it| it.percentile_ms(95)),
            cache_latency_ms: mean((cache_hits, high.1 + low.1)),
            cache_latency_high_ms: mean(high),
            cache_latency_low_ms: mean(low),
            unpolluted_hit_ratio: ratio(self.unpolluted.1, self.unpolluted.0),
            redundancy: diversity.map(|diversity| 1.0 - diversity),
            timeout_ratio: ratio(self.timed_out, self.requests),
            nack_ratio: ratio(self.refused, self.requests),
            control_hops: per_request(control),
            control_traffic_bytes: traffic.links.iter().map(|link| link.control_bytes).sum(),
            origin_load: per_request(published),
            ..of_network(nodes, traffic, discovery)
        }
    }
}
