//! The metrics of a run, each declared once, in the order of `summary.json`.

use serde::{Deserialize, Serialize};

/// What tables, figures and `expect` need to know of a metric.
#[derive(Clone, Copy)]
pub struct Metric {
    pub name: &'static str,
    pub about: &'static str,
    pub unit: Unit,
    /// Whether failed requests are left out, so that failing can improve it.
    pub covers_only_answers: bool,
    /// Whether less is better.
    pub is_cost: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Number,
    /// A whole number.
    Count,
    /// From 0 to 1. `expect` takes it in percent too.
    Ratio,
    Milliseconds,
}

const NUMBER: Metric =
    Metric { name: "", about: "", unit: Unit::Number, covers_only_answers: false, is_cost: false };
const COUNT: Metric = Metric { unit: Unit::Count, ..NUMBER };
const RATIO: Metric = Metric { unit: Unit::Ratio, ..NUMBER };
const LATENCY: Metric = Metric { unit: Unit::Milliseconds, ..NUMBER }.of_answers().cost();

impl Metric {
    pub fn named(name: &str) -> Option<&'static Self> {
        Metrics::ALL.iter().find(|it| it.name == name)
    }

    const fn of_answers(self) -> Self {
        Self { covers_only_answers: true, ..self }
    }

    const fn cost(self) -> Self {
        Self { is_cost: true, ..self }
    }
}

macro_rules! metrics {
    ($($(#[doc = $doc:literal])+ $name:ident: $type:ty = $traits:expr,)*) => {
        /// The metrics of a run, as `summary.json` has them.
        ///
        /// A request is for one chunk, and it is satisfied if it got Data. A metric that is
        /// undefined is `None`, never zero. Hit ratios, latencies and hops leave out the requests
        /// that failed, so read them beside [`satisfied_ratio`](Self::satisfied_ratio).
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        pub struct Metrics {
            $($(#[doc = $doc])+ pub $name: $type,)*
        }

        impl Metrics {
            #[doc(hidden)]
            pub const ALL: &[Metric] =
                &[$(Metric { name: stringify!($name), about: concat!($($doc),+), ..$traits },)*];

            /// Each metric with its value, in order.
            #[doc(hidden)]
            pub fn values(&self) -> impl Iterator<Item = (&'static Metric, Option<f64>)> + use<> {
                Self::ALL.iter().zip([$(self.$name.number(),)*])
            }
        }
    };
}

metrics! {
    /// The share of requests that got Data.
    satisfied_ratio: Option<f64> = RATIO,
    /// The attempts after the first, summed over all requests.
    retransmissions: u64 = COUNT.cost(),
    /// The share of satisfied requests that a cache answered.
    hit_ratio: Option<f64> = RATIO.of_answers(),
    /// The share of satisfied requests that an origin answered.
    server_hit_ratio: Option<f64> = RATIO.of_answers().cost(),
    /// The share of lookups in routers' content stores that were hits.
    node_hit_ratio: Option<f64> = RATIO.of_answers(),
    /// The share of satisfied requests that waited for the Data of another request.
    aggregated_ratio: Option<f64> = RATIO.of_answers(),
    /// The mean time from a request until its Data came.
    latency_mean_ms: Option<f64> = LATENCY,
    /// The median time from a request until its Data came.
    latency_p50_ms: Option<f64> = LATENCY,
    /// The 95th percentile of the time from a request until its Data came.
    latency_p95_ms: Option<f64> = LATENCY,
    /// The 99th percentile of the time from a request until its Data came.
    latency_p99_ms: Option<f64> = LATENCY,
    /// The mean number of links from the node that answered to the consumer's router.
    hops_mean: Option<f64> = NUMBER.of_answers().cost(),
    /// The hops that answers took, divided by the hops of the routes to their nearest origins.
    stretch: Option<f64> = NUMBER.of_answers().cost(),
    /// The distinct chunks in all caches at the end, divided by all cached chunks.
    diversity: Option<f64> = NUMBER,
    /// The share of first attempts that only caches answered. This and the next three add up to 1.
    discovery_intra: Option<f64> = RATIO,
    /// The share of first attempts that both a cache and an origin answered.
    discovery_both: Option<f64> = RATIO,
    /// The share of first attempts that only an origin answered.
    discovery_inter: Option<f64> = RATIO,
    /// The share of first attempts that nobody answered.
    discovery_failed: Option<f64> = RATIO.cost(),
    /// The share of first attempts that a cache answered after the Interest had left the route.
    discovery_off_path: Option<f64> = RATIO,
    /// The mean number of answers given for a satisfied request, by any node and to any attempt.
    data_copies: Option<f64> = NUMBER.of_answers().cost(),
    /// The share of probes that brought Data back. A probe is an Interest that a router starts
    /// by itself, to look for a copy.
    trail_success: Option<f64> = NUMBER,
    /// The Interests sent from router to router, divided by the requests.
    interest_hops: Option<f64> = NUMBER.cost(),
    /// The mean time from the request for an object's first chunk until all its chunks had come.
    download_mean_ms: Option<f64> = LATENCY,
    /// The median time to download a whole object.
    download_p50_ms: Option<f64> = LATENCY,
    /// The 95th percentile of the time to download a whole object.
    download_p95_ms: Option<f64> = LATENCY,
    /// The mean latency of the requests that caches answered.
    cache_latency_ms: Option<f64> = LATENCY,
    /// The mean latency of cache hits on objects whose origin has the highest reputation.
    cache_latency_high_ms: Option<f64> = LATENCY,
    /// The mean latency of cache hits on objects whose origin has a lower reputation.
    cache_latency_low_ms: Option<f64> = LATENCY,
    /// The hit ratio without the requests that the workload's `pollution` adds.
    unpolluted_hit_ratio: Option<f64> = RATIO.of_answers(),
    /// The share of cached chunks that are further copies: 1 − `diversity`.
    redundancy: Option<f64> = NUMBER.cost(),
    /// Jain's index of the Interests and Data that each router received. It is 1 for an even load.
    load_fairness: Option<f64> = NUMBER,
    /// The busiest router's share of all Interests and Data that routers received.
    load_share_max: Option<f64> = NUMBER.cost(),
    /// The most bytes that any link carried in one direction, in whole Ethernet frames.
    link_traffic_max_bytes: Option<u64> = COUNT.cost(),
    /// The bytes sent over all links.
    network_traffic_bytes: Option<u64> = COUNT.cost(),
    /// The bytes sent over the origins' links.
    origin_traffic_bytes: Option<u64> = COUNT.cost(),
    /// The copies that routers evicted from their content stores.
    evictions: Option<u64> = COUNT.cost(),
    /// The hits for each copy that a router held at the start or stored later.
    caching_efficiency: Option<f64> = NUMBER,
    /// The copies that routers stored, divided by the Data packets that they received.
    caching_frequency: Option<f64> = NUMBER,
    /// The mean time in seconds that the evicted copies had been stored, warm-up included.
    absorption_s: Option<f64> = NUMBER,
    /// The mean distance between a chunk's rank by the mean over all routers of their estimates of
    /// its popularity, and its rank by the Interests that reached an origin. It needs the placement
    /// `popularity` with `mode: observe`.
    rank_error: Option<f64> = NUMBER.cost(),
    /// `rank_error` divided by the number of ranked chunks.
    rank_error_share: Option<f64> = NUMBER.cost(),
    /// The share of requests whose last attempt timed out.
    timeout_ratio: Option<f64> = RATIO.cost(),
    /// The share of requests whose last attempt got a Nack.
    nack_ratio: Option<f64> = RATIO.cost(),
    /// The policies' control messages sent over links, divided by the requests.
    control_hops: Option<f64> = NUMBER.cost(),
    /// The control messages' part of `network_traffic_bytes`.
    control_traffic_bytes: Option<u64> = COUNT.cost(),
    /// The answers that origins gave, divided by the requests.
    origin_load: Option<f64> = NUMBER.cost(),
    /// The share of the satisfied requests' bytes that caches gave.
    byte_hit_ratio: Option<f64> = RATIO.of_answers(),
    /// The share of whole downloads of which caches gave every chunk.
    object_hit_ratio: Option<f64> = RATIO.of_answers(),
    /// The objects' bytes that reached consumers, in Mbit/s, from the first request to the last Data.
    goodput_mbps: Option<f64> = NUMBER,
    /// Jain's index of each consumer's goodput while it was downloading. It is 1 if all are equal.
    goodput_fairness: Option<f64> = NUMBER.of_answers(),
    /// The most names that were pending in any router's PIT at once.
    pit_max: Option<u64> = COUNT.cost(),
    /// The Interests that routers answered with a Nack, since their PITs were full.
    pit_nacks: Option<u64> = COUNT.cost(),
    /// `rank_error` divided by that of an estimate that is the same for all chunks.
    rank_error_vs_constant: Option<f64> = NUMBER.cost(),
    /// `rank_error` divided by that of ranking the chunks by how many routers saw them.
    rank_error_vs_reach: Option<f64> = NUMBER.cost(),
    /// The value of all copies at the end, by equation 4 of the Max-Utility paper. It needs the lab
    /// key `utility`, or the placement `max-utility`.
    utility: Option<f64> = NUMBER,
    /// The share of first attempts that a cache on the route answered.
    discovery_on_path: Option<f64> = RATIO,
    /// The routers on a request's route that had a trail for it, as a mean over the requests.
    trails_met: Option<f64> = NUMBER,
    /// The mean budget spent on a probe that brought Data back.
    trail_cost_success: Option<f64> = NUMBER,
    /// The mean budget spent on a probe that did not.
    trail_cost_failure: Option<f64> = NUMBER,
    /// The off-path share as the EFIB authors' simulator has it. The cache must not be on the route.
    /// A first attempt that an origin answered too counts twice in the divisor, and a failed one not.
    efib_off_path: Option<f64> = RATIO,
    /// The latency as that simulator has it under a budget, from the routes' delays. It is no round
    /// trip: a cache's answer counts 0, and an origin's only its way back and the origin's link.
    efib_latency_ms: Option<f64> = NUMBER.cost(),
}

impl Metrics {
    /// The metric with this key in `summary.json`. `None` if it is undefined, or if there is none.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values().find(|(metric, _)| metric.name == name)?.1
    }

    /// Every metric under its key, in the order of `summary.json`.
    pub fn named(&self) -> Vec<(String, Option<f64>)> {
        self.values().map(|(metric, value)| (metric.name.into(), value)).collect()
    }

    #[doc(hidden)]
    pub fn defined(&self) -> impl Iterator<Item = (String, f64)> + use<> {
        self.values().filter_map(|(metric, value)| Some((metric.name.into(), value?)))
    }

    #[doc(hidden)]
    pub fn names() -> Vec<String> {
        Self::ALL.iter().map(|it| it.name.into()).collect()
    }

    #[doc(hidden)]
    pub fn covers_only_answers(name: &str) -> bool {
        Metric::named(name).is_some_and(|it| it.covers_only_answers)
    }

    /// Whether the hit ratio by objects or by bytes differs from that by chunks.
    #[doc(hidden)]
    pub fn sizes_matter(&self) -> bool {
        [self.object_hit_ratio, self.byte_hit_ratio]
            .iter()
            .any(|it| it.is_some() && *it != self.hit_ratio)
    }

    /// Intra, both, inter and failed.
    #[doc(hidden)]
    pub fn discovery_shares(&self) -> [Option<f64>; 4] {
        [self.discovery_intra, self.discovery_both, self.discovery_inter, self.discovery_failed]
    }
}

/// The types that a metric may have.
trait AsNumber {
    fn number(self) -> Option<f64>;
}

impl AsNumber for Option<f64> {
    fn number(self) -> Option<f64> {
        self
    }
}

impl AsNumber for Option<u64> {
    fn number(self) -> Option<f64> {
        self?.number()
    }
}

impl AsNumber for u64 {
    fn number(self) -> Option<f64> {
        Some(self as f64)
    }
}
