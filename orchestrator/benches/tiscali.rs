//! `make bench`: what Tiscali costs on this machine, as medians of repeated runs.
//!
//! It uses the map in `EMU_MAPS`, and otherwise the stand-in.

#[path = "../tests/it/harness.rs"]
#[allow(dead_code)]
mod harness;
#[path = "../tests/it/prerequisites.rs"]
#[allow(dead_code)]
mod prerequisites;

use std::time::Duration;
use std::{env, fs, thread};

use harness::Sandbox;
use nix::sys::signal::Signal;
use serde_json::Value;

const RUNS: usize = 5;
/// The kernel frees a lab's namespaces in the background, which would disturb the next run.
const REST: Duration = Duration::from_secs(2);

fn row(measure: &str, mut values: Vec<f64>, unit: &str, target: Option<f64>) {
    values.sort_by(f64::total_cmp);
    let (least, median, most) = (values[0], values[values.len() / 2], values[values.len() - 1]);
    let outcome =
        |limit| format!("under {limit} {unit}: {}", if median < limit { "met" } else { "MISSED" });
    let target = target.map(outcome).unwrap_or_default();
    println!("| {measure} | {median:.2} {unit} | {least:.2} to {most:.2} | {target} |");
}

fn figures(summaries: &[Value], keys: &[&str]) -> Vec<f64> {
    let total = |summary: &Value| {
        keys.iter().map(|key| summary.pointer(key).unwrap().as_f64().unwrap()).sum()
    };
    summaries.iter().map(total).collect()
}

fn idle_megabytes(sandbox: &Sandbox, flags: &[&str]) -> Vec<f64> {
    let mut idle =
        sandbox.start("idle", flags, &["workload={warmup: 0, rate: 0.001, requests: 1}"]);
    idle.await_output("measuring");
    let forwarders =
        sandbox.processes().into_iter().filter(|(_, args)| args.contains("emu-forwarder"));
    let proportional_size = |(pid, _)| {
        let sizes = fs::read_to_string(format!("/proc/{pid}/smaps_rollup")).unwrap();
        let kilobytes = sizes.lines().find_map(|line| line.strip_prefix("Pss:")).unwrap();
        kilobytes.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
    };
    let sizes = forwarders.map(proportional_size).collect();
    idle.signal(Signal::SIGINT);
    idle.wait();
    sizes
}

fn main() {
    let sandbox = Sandbox::privileged("extends: tiscali.yaml").expect("no lab can be built here");
    let maps = env::var("EMU_MAPS").ok().filter(|it| !it.is_empty());
    let flags: Vec<&str> = maps.iter().flat_map(|folder| ["--maps", folder]).collect();
    let series = |rate: u32| -> Vec<Value> {
        let workload = format!("workload={{rate: {rate}, warmup: {rate}, duration: 8s}}");
        let run = |_| {
            thread::sleep(REST);
            sandbox.up_with(&flags, &["cache.placement=none", &workload]).summary
        };
        (0..RUNS).map(run).collect()
    };
    let runs = [500, 1000, 2000].map(|rate| (rate, series(rate)));
    let first = &runs[0].1[0];
    let text = |key: &str| first[key].as_str().unwrap();
    println!("{}, {} links", text("map"), text("link_backend"));
    println!("{}, {} cores, Linux {}\n", text("processor"), first["cores"], text("kernel"));
    println!("| measure | median | range | target |\n| --- | --- | --- | --- |");
    row(
        "setup plus teardown",
        figures(&runs[0].1, &["/seconds/setup", "/seconds/teardown"]),
        "s",
        Some(3.0),
    );
    row("idle forwarder, proportional set size", idle_megabytes(&sandbox, &flags), "MB", Some(2.0));
    for (rate, summaries) in &runs {
        let trusted = summaries.iter().filter(|it| it["timing"]["verdict"] == "trusted").count();
        let excess = |key| figures(summaries, &[key]);
        let target = (*rate == 500).then_some(1.5);
        row(
            &format!("{rate} requests/s: median excess"),
            excess("/timing/excess_p50_ms"),
            "ms",
            target,
        );
        row(
            &format!("{rate} requests/s: 99th percentile"),
            excess("/timing/excess_p99_ms"),
            "ms",
            None,
        );
        let stolen = figures(summaries, &["/timing/stolen_share"]).into_iter().map(|it| it * 100.0);
        row(&format!("{rate} requests/s: time stolen by the host"), stolen.collect(), "%", None);
        println!("| {rate} requests/s: trusted runs | {trusted} of {RUNS} | | |");
    }
}
