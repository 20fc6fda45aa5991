//! Labs on real packets.

use nix::sys::signal::Signal;

use crate::common::harness::Results;
use crate::common::{Bench, megabytes};
use crate::{Sample, mininet, row};

const RUNS: usize = 5;

fn figure(results: &Results, pointer: &str) -> f64 {
    results.summary.pointer(pointer).unwrap().as_f64().unwrap()
}

pub fn without_caches(bench: &Bench) {
    let settings = ["cache.placement=none", "workload={rate: 1000, warmup: 1000, duration: 8s}"];
    let runs: Vec<Results> = (0..RUNS).map(|_| bench.up(&settings)).collect();
    let each = |pointer| runs.iter().map(|it| figure(it, pointer)).collect::<Sample>();
    let ours: Sample = runs
        .iter()
        .map(|it| figure(it, "/seconds/setup") + figure(it, "/seconds/teardown"))
        .collect();
    let measure = "Tiscali up and down, s";
    match mininet::seconds(bench, &runs[0]) {
        Some(theirs) => {
            let baseline = format!("Mininet, the bare map: {theirs:.1}");
            row(measure, &ours, &baseline);
        }
        None => println!("| {measure} | {ours} | Mininet needs root and Debian's package |"),
    }
    let (latency, median) =
        (each("/metrics/latency_mean_ms").median(), each("/timing/excess_p50_ms"));
    let (baseline, worst) =
        (format!("a mean latency of {latency:.0}"), each("/timing/excess_p99_ms"));
    let measure = "excess at 1,000 requests/s with no caches and no slowdown, ms";
    row(&format!("{measure}: median"), &median, &baseline);
    row("the same, 99th percentile", &worst, "");
    let idle = idle_megabytes(bench);
    row("idle forwarder, proportional set size, MB", &idle, "");
}

fn idle_megabytes(bench: &Bench) -> Sample {
    let sandbox = &bench.sandbox;
    let mut idle =
        sandbox.start("idle", &bench.flags(), &["workload={warmup: 0, rate: 0.001, requests: 1}"]);
    idle.await_output("measuring");
    let forwarders =
        sandbox.processes().into_iter().filter(|(_, args)| args.contains("emu-forwarder"));
    let sizes = forwarders.filter_map(|(pid, _)| megabytes(pid, "smaps_rollup", "Pss:")).collect();
    idle.signal(Signal::SIGINT);
    idle.wait();
    sizes
}

pub fn large_maps(bench: &Bench) {
    for (name, topology) in [
        (
            "Sprint",
            "topology={map: 'rocketfuel:1239', stand_in: {kind: isp, routers: 315, links: 972}}",
        ),
        ("a generated ISP", "topology.generate={kind: isp, routers: 1000}"),
    ] {
        let run = |_| bench.up(&[topology, "workload={warmup: 0, rate: 100, requests: 20}"]);
        let runs: Vec<Results> = (0..3).map(run).collect();
        assert!(runs.iter().all(|it| it.metric("satisfied_ratio") == 1.0));
        let setup: Sample = runs.iter().map(|it| figure(it, "/seconds/setup")).collect();
        let stand_in = if runs[0].summary["stand_in"] == true { "'s stand-in" } else { "" };
        let measure = format!("{name}{stand_in}, {} routers, up, s", runs[0].summary["routers"]);
        row(&measure, &setup, "");
    }
}
