//! `make bench BENCH=policies`: each placement's speed in the simulator, and what Max-Utility's
//! free parameters do.

mod common;

use common::harness::Results;
use common::{Bench, table_head};

const REQUESTS: f64 = 720_000.0 + 100_000.0;
const MEASURED: &str = "workload.requests=100000";

fn speed(results: &Results) -> f64 {
    let seconds = |phase: &str| results.summary["seconds"][phase].as_f64().unwrap();
    REQUESTS / (seconds("setup") + seconds("warmup") + seconds("measure"))
}

fn main() {
    let bench = Bench::of("tiscali.yaml");
    let lce = speed(&bench.sim(&[MEASURED]));
    table_head(&["placement", "hit ratio", "mean latency", "requests/s", "of `lce`'s"]);
    for setting in bench.sandbox.every_policy(&["placement"]) {
        let results = bench.sim(&[MEASURED, &setting]);
        let (own, name) = (speed(&results), setting.split_once('=').unwrap().1);
        let [hits, latency] = ["hit_ratio", "latency_mean_ms"].map(|it| results.metric(it));
        println!(
            "| `{name}` | {hits:.3} | {latency:.1} ms | {:.0},000 | {:.2} |",
            own / 1e3,
            own / lce
        );
    }

    let metrics = ["hit_ratio", "diversity", "cache_latency_high_ms", "cache_latency_low_ms"];
    table_head(&[
        "lambda, beta, gamma",
        "reputations",
        "hit ratio",
        "diversity",
        "cache latency, high",
        "low",
    ]);
    let lab =
        ["workload={catalog: 16000, zipf: 0.8, warmup: 200000}", "origins.shares=equal", MEASURED];
    for ([lambda, beta, gamma], reputations) in [
        ([1.0, 1.0, 1.0], "[1, 0.5]"),
        ([1.0, 1.0, 1.0], "[1, 0.9]"),
        ([1.0, 1.0, 1.0], "[1, 0.1]"),
        ([1.0, 0.01, 0.01], "[1, 0.5]"),
        ([1.0, 0.0, 0.0], "[1, 0.5]"),
        ([0.0, 1.0, 0.0], "[1, 0.5]"),
        ([0.0, 0.0, 1.0], "[1, 0.5]"),
    ] {
        let placement = format!(
            "cache.placement={{name: max-utility, lambda: {lambda}, beta: {beta}, gamma: {gamma}}}"
        );
        let results = bench
            .sim(&[&lab[..], &[&placement, &format!("origins.reputation={reputations}")]].concat());
        let [hits, diversity, high, low] = metrics.map(|it| results.metric(it));
        println!(
            "| {lambda}, {beta}, {gamma} | {reputations} | {hits:.3} | {diversity:.3} | {high:.1} ms | {low:.1} ms |"
        );
    }
}
