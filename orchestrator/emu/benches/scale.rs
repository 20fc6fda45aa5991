//! `make bench BENCH=scale`: how cost grows with a map's routers, with replicas, and with the
//! Interests that wait for one name. Also what it costs to refuse a map that is too large.

mod common;

use std::fmt::Write;

use common::harness::{EMU, Ran, Sandbox};
use common::table_head;
use nix::sys::resource::{UsageWho, getrusage};

const SHORT_RUN: &str = "workload={warmup: 0, requests: 100}";
const RUNS: usize = 5;

/// Of all children so far: processor seconds, and the most megabytes that one had.
fn usage() -> (f64, f64) {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
    let time = usage.user_time() + usage.system_time();
    (time.tv_sec() as f64 + time.tv_usec() as f64 / 1e6, usage.max_rss() as f64 / 1024.0)
}

/// The least of several runs, since whatever else the machine does can only add to it.
fn seconds(command: &str, lab: &str, setting: &str) -> f64 {
    let run = |_| {
        let (sandbox, before) = (Sandbox::new(lab), usage().0);
        sandbox.on_lab(&[command], &[setting]).succeeded();
        usage().0 - before
    };
    (0..RUNS).map(run).fold(f64::INFINITY, f64::min)
}

fn print_growth(job: &str, cost: impl Fn(usize) -> f64, size: usize) {
    let (small, large) = (cost(size), cost(10 * size));
    let growth = large / small;
    println!("| {job} | {size} | {small:.3} s | {large:.3} s | {growth:.1} |");
}

/// It comes first, since the peak memory is that of the largest child so far.
fn refuse_large_list() -> String {
    let sandbox = Sandbox::new("");
    let mut list = String::new();
    for link in 0..3_950_000 {
        writeln!(list, "a{} b{} 2.5", link / 2000, link % 2000).unwrap();
    }
    let megabytes = list.len() / 1_000_000;
    sandbox.write("large.txt", list);
    Ran::of(sandbox.command(EMU).args(["check", "large.txt"])).ended(2, &["100000 links"]);
    let (seconds, peak) = usage();
    format!("An edge list of {megabytes} MB is refused in {seconds:.2} s and {peak:.0} MB.")
}

fn main() {
    let refusal = refuse_large_list();
    table_head(&["job", "N", "at N", "at 10 N", "growth"]);
    for command in ["check", "sim"] {
        for kind in ["scale-free", "line"] {
            let lab =
                |routers| format!("topology: {{generate: {{kind: {kind}, routers: {routers}}}}}");
            // A request would cross thousands of a line's links, which is no cost of starting.
            if (command, kind) != ("sim", "line") {
                let job = format!("`emu {command}`, {kind} map of N routers");
                print_growth(&job, |it| seconds(command, &lab(it), SHORT_RUN), 2000);
            }
        }
    }
    let origins =
        "topology: {generate: {kind: scale-free, routers: 1000}}\norigins: {at: {random: 500}}";
    let replicated = |it| seconds("check", origins, &format!("origins.replicas={it}"));
    print_growth("`emu check`, 500 origins, N replicas", replicated, 50);
    let far = "topology: {links: [{a: a, b: b, delay: 1s}]}\nworkload: {catalog: 1, rate: 1e6, warmup: 0}";
    let waiting = |it| seconds("sim", far, &format!("workload.requests={it}"));
    print_growth("`emu sim`, N Interests wait for one name", waiting, 20_000);
    println!("\n{refusal}");
}
