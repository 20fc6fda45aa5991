//! What a request costs the whole machine, beside the `emu` that `EMU_BASELINE` names.

use std::fs;
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::unistd::{SysconfVar, sysconf};

use crate::common::harness::{EMU, wait_until};
use crate::common::{Bench, REST, baseline};
use crate::{Sample, row};

const RUNS: usize = 3;
const SETTLING: Duration = Duration::from_secs(1);
const WINDOW: Duration = Duration::from_secs(5);

/// Of all cores, in all processes and the kernel. The kernel counts idle time exactly, and only
/// samples the rest.
fn busy_seconds(since: Instant) -> f64 {
    let stat = fs::read_to_string("/proc/stat").unwrap();
    let cores = stat.lines().filter(|it| it.starts_with("cpu")).count() - 1;
    let ticks: Vec<f64> = stat.split_whitespace().skip(1).map_while(|it| it.parse().ok()).collect();
    let (idle, waiting) = (ticks[3], ticks[4]);
    let tick_rate = sysconf(SysconfVar::CLK_TCK).unwrap().unwrap() as f64;
    cores as f64 * since.elapsed().as_secs_f64() - (idle + waiting) / tick_rate
}

fn microseconds_a_request(bench: &Bench, program: &str, rate: u32) -> f64 {
    sleep(REST);
    let sandbox = &bench.sandbox;
    let _ = fs::remove_dir_all(sandbox.path("cost"));
    let mut command = sandbox.command(program);
    let help = sandbox.command(program).args(["up", "--help"]).output().unwrap().stdout;
    let workload = format!("workload={{rate: {rate}, warmup: 100000, duration: 8s}}");
    command.args(["up", "lab.yaml", "--out", "cost", "--set", &workload]).args(bench.flags());
    if String::from_utf8_lossy(&help).contains("--slowdown") {
        command.args(["--slowdown", "1"]);
    }
    let log = fs::File::create(sandbox.path("cost.log")).unwrap();
    let mut child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
    wait_until("it measures", || {
        fs::read_to_string(sandbox.path("cost.log")).unwrap().contains("measuring")
    });
    sleep(SETTLING);
    let start = Instant::now();
    let before = busy_seconds(start);
    sleep(WINDOW);
    let busy_cores = (busy_seconds(start) - before) / start.elapsed().as_secs_f64();
    assert!(child.wait().unwrap().success());
    // A machine that falls behind takes longer than the schedule.
    let summary = sandbox.results("cost").summary;
    let [seconds, requests] =
        [&summary["seconds"]["measure"], &summary["requests"]].map(|it| it.as_f64().unwrap());
    busy_cores * seconds / requests * 1e6
}

pub fn of_a_request(bench: &Bench) {
    let baseline = baseline();
    for rate in [1000, 4000] {
        let measure = format!("processor time for a request at {rate} a second, no slowdown, µs");
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..RUNS {
            ours.push(microseconds_a_request(bench, EMU, rate));
            theirs.extend(baseline.iter().map(|it| microseconds_a_request(bench, it, rate)));
        }
        let [ours, theirs] = [ours, theirs].map(Sample::from_iter);
        if baseline.is_some() {
            row(&measure, format!("{ours:.0}"), &format!("{theirs:.0}"));
        } else {
            println!("| {measure} | {ours:.0} | EMU_BASELINE names none |");
        }
    }
}
