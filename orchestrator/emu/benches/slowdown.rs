//! `make bench BENCH=slowdown`: whether demanding labs are trusted with the default flags, and at
//! which factor. Arguments name the parts to run.

mod common;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Instant;

use common::harness::{EMU, Ran, SHORT_LINKS};
use common::{Bench, REST, run_parts, table_head};
use serde_json::Value;

const REPEATS: usize = 3;
const AS_NOBODY: [&str; 6] =
    ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "--", "./emu"];
/// Frames of 1,180 bytes fill 80% of the link.
const GIGABIT: &str = "\
topology: {links: [{a: near, b: far, delay: 100us, rate: 1Gbit}]}
origins: {at: [far], attach: local}
consumers: {at: [near]}
cache: {size: 0}
workload: {catalog: 1e9, zipf: 0, rate: 84750, warmup: 0, requests: 20000}
";

struct Run {
    summary: Value,
    seconds: f64,
}

impl Run {
    fn of(bench: &Bench, program: &[&str], flags: &[&str]) -> Self {
        thread::sleep(REST);
        let _ = fs::remove_dir_all(bench.sandbox.path("out"));
        let (mut command, start) = (bench.sandbox.command(program[0]), Instant::now());
        command.args(&program[1..]).args(["up", "lab.yaml", "--json", "--out", "out"]);
        let summary = Ran::of(command.args(bench.flags()).args(flags)).json();
        Self { summary, seconds: start.elapsed().as_secs_f64() }
    }

    fn figure(&self, pointer: &str) -> f64 {
        self.summary.pointer(pointer).unwrap().as_f64().unwrap()
    }
}

fn row(label: &str, runs: &[Run]) {
    let span = |digits: usize, value: &dyn Fn(&Run) -> f64| {
        let [least, most] = [f64::min, f64::max]
            .map(|pick| format!("{:.digits$}", runs.iter().map(value).reduce(pick).unwrap()));
        if least == most { least } else { format!("{least} to {most}") }
    };
    let latency = |run: &Run| run.figure("/metrics/latency_mean_ms");
    println!(
        "| {label} | {} of {} | {} | {} | {} | {} | {} |",
        runs.iter().filter(|it| it.summary["timing"]["verdict"] == "trusted").count(),
        runs.len(),
        span(1, &|it| it.figure("/timing/slowdown")).replace(".0", ""),
        span(3, &latency),
        span(2, &|it| 100.0 * (latency(it) / it.figure("/twin/metrics/latency_mean_ms") - 1.0)),
        span(2, &|it| 100.0 * it.figure("/timing/excess_p50_ms") / latency(it)),
        span(0, &|it| it.seconds),
    );
}

fn repeat(label: &str, bench: &Bench, program: &[&str]) {
    row(label, &Vec::from_iter((0..REPEATS).map(|_| Run::of(bench, program, &[]))));
}

fn once(label: &str, lab: &str, flags: &[&str]) {
    row(label, &[Run::of(&Bench::with(lab), &[EMU], flags)]);
}

fn on_a_quiet_host(tiscali: &Bench) {
    repeat("`tiscali.yaml`", tiscali, &[EMU]);
}

fn beside_a_busy_core(tiscali: &Bench) {
    static IS_OVER: AtomicBool = AtomicBool::new(false);
    thread::spawn(|| {
        while !IS_OVER.load(Ordering::Relaxed) {
            std::hint::black_box(())
        }
    });
    repeat("the same, beside a busy core", tiscali, &[EMU]);
    IS_OVER.store(true, Ordering::Relaxed);
}

fn without_root(tiscali: &Bench) {
    let sandbox = &tiscali.sandbox;
    fs::set_permissions(sandbox.path(""), Permissions::from_mode(0o777)).unwrap();
    Ran::of(sandbox.command("cp").args([EMU, env!("CARGO_BIN_EXE_emu-forwarder"), "."]))
        .succeeded();
    repeat("the same, without root", tiscali, &AS_NOBODY);
}

fn at_the_extremes(_: &Bench) {
    let (tiscali, quick) = ("extends: tiscali.yaml", "workload={rate: 20000, requests: 40000}");
    once("`tiscali.yaml`, 40,000 requests at 20,000 a second", tiscali, &["--set", quick]);
    once("`tiscali.yaml` with `--slowdown 10`", tiscali, &["--slowdown", "10"]);
}

fn with_short_links(_: &Bench) {
    once("six links of 50 µs", SHORT_LINKS, &["--set", "workload.requests=1000"]);
    once("the same, with `--slowdown 1`", SHORT_LINKS, &["--slowdown", "1"]);
}

fn with_a_quick_link(_: &Bench) {
    once("1 Gbit/s over 100 µs, 80% full", GIGABIT, &[]);
}

fn with_efib(_: &Bench) {
    for strategy in ["efib-multicast", "efib-stop-and-wait", "efib-static", "efib-dynamic"] {
        let label = format!("`tiscali-efib.yaml`, `{strategy}`");
        once(&label, "extends: tiscali-efib.yaml", &["--set", &format!("forwarding={strategy}")]);
    }
}

fn main() {
    table_head(&[
        "lab",
        "trusted",
        "slowdown",
        "mean latency, ms",
        "over the twin's, %",
        "median excess, % of it",
        "whole command, s",
    ]);
    run_parts(&[
        ("quiet", true, on_a_quiet_host),
        ("busy", true, beside_a_busy_core),
        ("rootless", true, without_root),
        ("extremes", true, at_the_extremes),
        ("short", true, with_short_links),
        ("gigabit", true, with_a_quick_link),
        ("efib", true, with_efib),
    ]);
}
