//! What NFD does not tell stays empty.

use emu_model::metrics::Metrics;

use super::rows::NodeRow;

/// It counts Interests, hits, Data and what it holds.
pub fn of_nfd(row: NodeRow) -> NodeRow {
    let NodeRow {
        node,
        role,
        interests,
        hits,
        misses,
        data,
        cached,
        cached_at_start,
        capacity,
        log,
        ..
    } = row;
    let published = interests.map(|_| 0);
    NodeRow {
        node,
        role,
        interests,
        hits,
        misses,
        data,
        cached,
        cached_at_start,
        capacity,
        log,
        published,
        ..NodeRow::default()
    }
}

/// Those that need the tables of every router.
pub fn without_tables(metrics: Metrics) -> Metrics {
    Metrics { diversity: None, redundancy: None, pit_max: None, ..metrics }
}

/// Only the metrics that hold though some answers have no known source.
pub fn without_sources(metrics: Metrics) -> Metrics {
    Metrics {
        hit_ratio: None,
        byte_hit_ratio: None,
        object_hit_ratio: None,
        unpolluted_hit_ratio: None,
        server_hit_ratio: None,
        aggregated_ratio: None,
        cache_latency_ms: None,
        cache_latency_high_ms: None,
        cache_latency_low_ms: None,
        hops_mean: None,
        stretch: None,
        ..metrics
    }
}
