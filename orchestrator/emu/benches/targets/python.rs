//! The Python package, as `make wheel` has installed it for the tests.

use std::fs;
use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use crate::common::harness::EMU;
use crate::common::{Bench, megabytes};
use crate::simulator::{LIKE_ICARUS, cost_of};
use crate::{Sample, row};

const RUNS: usize = 3;
const NTH: &str = "cache.placement=mine.py:Nth";

/// Also writes the policy of `emu init`.
fn python_emu(bench: &Bench) -> String {
    bench.sandbox.emu(&["init", "--policy", "mine.py"]).succeeded();
    let target = Path::new(EMU).ancestors().nth(2).unwrap();
    target.join("test-python/bin/emu").display().to_string()
}

pub fn in_the_simulator(bench: &Bench) {
    let python = python_emu(bench);
    let with_nth = [&LIKE_ICARUS[..], &[NTH]].concat();
    let cases = [(EMU, &LIKE_ICARUS[..]), (&python, &LIKE_ICARUS), (&python, &with_nth)];
    let seconds = |(program, settings)| cost_of(bench, program, "tiscali.yaml", settings).0;
    let rounds: Vec<_> = (0..RUNS).map(|_| cases.map(seconds)).collect();
    let [plain, built_in, own]: [Sample; 3] =
        [0, 1, 2].map(|case| rounds.iter().map(|it| 1000.0 / it[case]).collect());
    row(
        "`lce` through the Python package, as for Icarus, thousand requests a processor second",
        format!("{built_in:.0}"),
        &format!("the binary: {plain:.0}"),
    );
    let measure = "the same with the placement of `emu init --policy`";
    row(measure, format!("{own:.0}"), "");
}

pub fn on_real_packets(bench: &Bench) {
    let sandbox = &bench.sandbox;
    let mut command = sandbox.command(python_emu(bench));
    command.args(["up", "lab.yaml", "--out", "real", "--set", NTH]).args(bench.flags());
    let log = fs::File::create(sandbox.path("real.log")).unwrap();
    let mut child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
    let mut peak = 0.0_f64;
    while child.try_wait().unwrap().is_none() {
        // Reading a process's map holds it up, so that is done seldom and one at a time.
        let size = |(pid, _)| {
            sleep(Duration::from_millis(50));
            megabytes(pid, "smaps_rollup", "Pss:")
        };
        peak = peak.max(sandbox.processes().into_iter().filter_map(size).sum());
    }
    assert!(child.wait().unwrap().success());
    let summary = sandbox.results("real").summary;
    let (timing, setup) = (&summary["timing"], summary["seconds"]["setup"].as_f64().unwrap());
    let measure = "`tiscali.yaml` with that placement on every router, up, s";
    row(measure, format!("{setup:.1}"), "");
    row("its processes, GB", format!("{:.1}", peak / 1024.0), "");
    let (real, twin) = (&summary["metrics"], &summary["twin"]["metrics"]);
    let [real, twin] = [real, twin].map(|it| it["hit_ratio"].as_f64().unwrap());
    row(
        "its hit ratio",
        format!(
            "{real:.4}, {} at slowdown {}",
            timing["verdict"].as_str().unwrap(),
            timing["slowdown"]
        ),
        &format!("its twin: {twin:.4}"),
    );
}
