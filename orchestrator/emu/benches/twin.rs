//! `make bench BENCH=twin`: what a warm start costs, and how it compares with a live warm-up.

mod common;

use std::collections::HashMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use common::harness::Results;
use common::{Bench, megabytes, table_head};

const SCHEMES: [&str; 6] = [
    "cache.placement=lce",
    "cache.placement=lcd",
    "forwarding=efib-multicast",
    "forwarding=efib-stop-and-wait",
    "forwarding=efib-static",
    "forwarding=efib-dynamic",
];
const METRICS: [&str; 2] = ["hit_ratio", "latency_mean_ms"];

fn row(scheme: &str, results: &Results, [other_hits, other_latency]: [f64; 2]) {
    let [hits, latency] = METRICS.map(|name| results.metric(name));
    let (hit_gap, latency_gap) = (hits - other_hits, (latency / other_latency - 1.0) * 100.0);
    println!(
        "| `{}` | {hits:.4} | {hit_gap:+.4} | {latency:.1} ms | {latency_gap:+.1}% |",
        scheme.split_once('=').unwrap().1
    );
}

/// The memory is the sum of every process's peak, so it is an upper bound.
fn cost_of_the_efib_lab() {
    let bench = Bench::of("tiscali-efib.yaml");
    let start = Instant::now();
    let mut running = bench.sandbox.start("out", &bench.flags(), &[]);
    let mut peaks = HashMap::new();
    while !running.has_ended() {
        let processes = bench.sandbox.processes().into_iter();
        peaks.extend(
            processes.filter_map(|(pid, _)| Some((pid, megabytes(pid, "status", "VmHWM:")?))),
        );
        sleep(Duration::from_millis(200));
    }
    let (seconds, gigabytes) =
        (start.elapsed().as_secs_f64(), peaks.values().sum::<f64>() / 1024.0);
    running.wait().succeeded();
    let summary = bench.sandbox.results("out").summary;
    let warmup = summary["seconds"]["warmup"].as_f64().unwrap();
    println!(
        "tiscali-efib.yaml on {}: {seconds:.0} s, {warmup:.0} s of it warm-up; {gigabytes:.2} GB",
        summary["map"]
    );
}

fn main() {
    cost_of_the_efib_lab();
    let bench = Bench::of("tiscali.yaml");
    let other = "against a warm start";
    table_head(&["scheme", "hit ratio", other, "mean latency", other]);
    for scheme in SCHEMES {
        let short = "workload={rate: 500, catalog: 10000, warmup: 20000, requests: 15000}";
        let warm = bench.up(&[scheme, short]);
        let live = bench.up(&[scheme, short, "workload.warmup_mode=live"]);
        row(scheme, &live, METRICS.map(|name| warm.metric(name)));
    }
}
