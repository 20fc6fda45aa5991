//! `emu sim`: its speed, and how its cost grows.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use nix::sys::resource::{UsageWho, getrusage};

use crate::common::harness::EMU;
use crate::common::{Bench, baseline, megabytes};
use crate::{Sample, row};

const RUNS: usize = 3;
pub const LIKE_ICARUS: [&str; 3] = [
    "origins.delay=25ms",
    "cache={size: 186, placement: lce}",
    "workload={catalog: 100000, rate: 1, warmup: 900000, requests: 100000}",
];

/// Of the children that have ended.
fn processor_seconds() -> f64 {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
    let time = usage.user_time() + usage.system_time();
    time.tv_sec() as f64 + time.tv_usec() as f64 / 1e6
}

/// The processor seconds of the whole command, and its peak megabytes.
pub fn cost_of(bench: &Bench, program: &str, lab: &str, settings: &[&str]) -> (f64, f64) {
    cost_with(bench, program, &[lab], settings)
}

pub fn cost_with(
    bench: &Bench,
    program: &str,
    lab_and_flags: &[&str],
    settings: &[&str],
) -> (f64, f64) {
    let _ = std::fs::remove_dir_all(bench.sandbox.path("cost"));
    let mut command = bench.sandbox.command(program);
    command.args(["sim", "--out", "cost"]).args(lab_and_flags).args(bench.flags());
    command.args(settings.iter().flat_map(|it| ["--set", it]));
    let (before, mut peak) = (processor_seconds(), 0.0);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let pid = nix::unistd::Pid::from_raw(child.id().cast_signed());
        peak = megabytes(pid, "status", "VmHWM:").unwrap_or(peak);
        sleep(Duration::from_millis(10));
    }
    assert!(child.wait().unwrap().success());
    (processor_seconds() - before, peak)
}

fn cost(bench: &Bench, settings: &[&str]) -> (f64, f64) {
    cost_of(bench, EMU, "lab.yaml", settings)
}

pub fn speed(bench: &Bench) {
    for (title, lab, settings) in [
        ("Tiscali as for Icarus, 10^6 requests", "tiscali.yaml", &LIKE_ICARUS[..]),
        ("`tiscali.yaml`", "tiscali.yaml", &[]),
        ("`tiscali-efib.yaml`", "tiscali-efib.yaml", &[]),
    ] {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..RUNS {
            ours.push(cost_of(bench, EMU, lab, settings));
            theirs.extend(baseline().map(|program| cost_of(bench, &program, lab, settings)));
        }
        let seconds = [&ours, &theirs].map(|runs| runs.iter().map(|it| it.0).collect());
        compare(&format!("`emu sim`, {title}, processor seconds"), seconds, 2);
        if lab.contains("efib") {
            let peaks = [&ours, &theirs].map(|runs| runs.iter().map(|it| it.1).collect());
            compare("its peak memory, MB", peaks, 0);
        }
    }
}

fn compare(measure: &str, [ours, theirs]: [Sample; 2], digits: usize) {
    if baseline().is_none() {
        return println!("| {measure} | {ours:.digits$} | EMU_BASELINE names none |");
    }
    let gain = theirs.median() / ours.median();
    let theirs = format!("{theirs:.digits$}, or {gain:.1} times that");
    row(measure, format!("{ours:.digits$}"), &theirs);
}

pub fn large_objects_memory(bench: &Bench) {
    let of = |chunks: u32| {
        let workload =
            format!("workload={{object_size: {chunks}, window: 8, warmup: 0, requests: 40}}");
        cost(
            bench,
            &[
                "topology.generate={kind: line, routers: 2}",
                "origins.at=[r1]",
                "cache.size=100",
                &workload,
            ],
        )
        .1
    };
    let (small, large) = (of(25_000), of(100_000));
    let measure = "memory of four times the chunks in each of 40 objects, MB";
    row(measure, format!("{large:.0}"), &format!("{small:.0}"));
}

pub fn growth(bench: &Bench) {
    let of = |routers: u32, requests: u32| {
        let topology = format!("topology.generate={{kind: isp, routers: {routers}}}");
        let workload = format!("workload={{warmup: 30000, requests: {requests}}}");
        cost(bench, &[&topology, "cache.size=100", &workload])
    };
    let (small, long, wide) = (of(200, 100_000), of(200, 1_000_000), of(2000, 100_000));
    let times = |ratio: f64| format!("{ratio:.1} times");
    let base = format!("200 routers, 10^5 requests: {:.1} s", small.0);
    row("time of ten times the requests", times(long.0 / small.0), &base);
    row("time of ten times the routers", times(wide.0 / small.0), "the same");
    let before = format!("{:.0}", small.1);
    row("memory of ten times the requests, MB", format!("{:.0}", long.1), &before);
}

pub fn at_its_largest(bench: &Bench) {
    let topology = "topology.generate={kind: isp, routers: 10000}";
    let (seconds, peak) =
        cost(bench, &[topology, "workload={catalog: 1e8, warmup: 0, requests: 1e7}"]);
    let measure = "simulating 10,000 routers, 10^8 objects and 10^7 requests";
    row(measure, format!("{:.1} GB, in {seconds:.0} s", peak / 1024.0), "");
}

/// The near site's consumers run far ahead of the others.
pub fn closed_loop_memory(bench: &Bench) {
    let of = |requests: u32| {
        let workload =
            format!("workload={{loop: closed, think: 0s, warmup: 0, requests: {requests}}}");
        let map = "topology.links=[{a: near, b: hub, delay: 1ms}, {a: far, b: hub, delay: 100ms}]";
        cost(bench, &[map, "origins={at: [hub], delay: 1ms}", "cache.size=0", &workload]).1
    };
    let (short, long) = (of(200_000), of(2_000_000));
    let measure = "the same in a closed loop, MB";
    row(measure, format!("{long:.0}"), &format!("{short:.0}"));
}
