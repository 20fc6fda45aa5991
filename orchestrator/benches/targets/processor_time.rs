//! What a request costs the whole machine, beside the `emu` that `EMU_BASELINE` names.

use std::fs;
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, SysconfVar, sysconf};

use crate::common::harness::{EMU, wait_until};
use crate::common::{Bench, REST};
use crate::{Sample, row};

const RATE: f64 = 4000.0;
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

fn microseconds_a_request(bench: &Bench, program: &str) -> f64 {
    sleep(REST);
    let sandbox = &bench.sandbox;
    let _ = fs::remove_dir_all(sandbox.path("cost"));
    let mut command = sandbox.command(program);
    let help = sandbox.command(program).args(["up", "--help"]).output().unwrap().stdout;
    let workload = format!("workload={{rate: {RATE}, duration: 20s}}");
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
    let cost = (busy_seconds(start) - before) / (start.elapsed().as_secs_f64() * RATE);
    kill(Pid::from_raw(child.id().cast_signed()), Signal::SIGINT).unwrap();
    child.wait().unwrap();
    cost * 1e6
}

pub fn of_a_request(bench: &Bench) {
    let measure = "processor time for a request at 4,000 a second, µs";
    let Some(baseline) = std::env::var("EMU_BASELINE").ok().filter(|it| !it.is_empty()) else {
        let ours: Sample = (0..5).map(|_| microseconds_a_request(bench, EMU)).collect();
        return println!("| {measure} | {ours:.0} | EMU_BASELINE names none | |");
    };
    let pairs: Vec<[f64; 2]> =
        (0..5).map(|_| [EMU, &baseline].map(|it| microseconds_a_request(bench, it))).collect();
    let [ours, theirs] = [0, 1].map(|side| pairs.iter().map(|it| it[side]).collect::<Sample>());
    let is_met = ours.median() <= 0.75 * theirs.median();
    row(measure, format!("{ours:.0}"), &format!("{theirs:.0}"), "25% less", is_met);
}
