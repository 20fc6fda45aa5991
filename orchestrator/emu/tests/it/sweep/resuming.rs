//! A sweep that is killed, split up or changed.

use std::fs;

use nix::sys::signal::{Signal, kill};

use super::{EXPERIMENT, arguments, with_experiment};
use crate::harness::{EMU, Ran, Sandbox, wait_until};

/// Long enough for a run to be caught under way.
const SLOW: [&str; 4] = ["--set", "workload.warmup=40000", "--jobs", "2"];
const ENDLESS: &str = "{lab: lab.yaml, vary: {workload.warmup: [0, 1000000000, 1]}}";

fn finished(sandbox: &Sandbox, out: &str) -> usize {
    let runs = fs::read_dir(sandbox.path(out).join("runs")).into_iter().flatten().flatten();
    runs.filter(|it| it.path().join("summary.json").exists()).count()
}

#[test]
fn killed_and_resumed_it_gives_the_tables_of_an_unbroken_sweep() {
    let sandbox = with_experiment(EXPERIMENT);
    sandbox.sweep("whole", &SLOW).succeeded();
    for wanted in [0, 2, 5] {
        let sweep = sandbox.spawn("broken", &arguments("broken", &SLOW));
        wait_until("runs are under way", || {
            sandbox.path("broken/jobs").exists() && finished(&sandbox, "broken") >= wanted
        });
        kill(sweep.id(), Signal::SIGKILL).unwrap();
        sweep.wait();
    }
    let done = finished(&sandbox, "broken");
    sandbox.sweep("broken", &SLOW).succeeded();
    assert!(done >= 5);
    for table in ["runs.csv", "summary.csv"] {
        assert_eq!(
            sandbox.read(&format!("broken/{table}")),
            sandbox.read(&format!("whole/{table}"))
        );
    }
    assert_eq!(sandbox.listing("broken"), sandbox.listing("whole"));
    // As if killed between putting a run in place and clearing up.
    sandbox.write(&format!("broken/jobs/{}/log", sandbox.listing("broken/runs")[0]), "");
    sandbox.sweep("broken", &SLOW).ended(0, &["8 done already"]);
    assert_eq!(sandbox.listing("broken"), sandbox.listing("whole"));
}

#[test]
fn shards_merged_or_sharing_a_folder_give_the_same_runs() {
    let sandbox = with_experiment(EXPERIMENT);
    sandbox.sweep("whole", &[]).succeeded();
    let shards = ["1/3", "2/3", "3/3", "3/3"];
    let together = shards.map(|it| sandbox.spawn(&it[..1], &arguments("shared", &["--shard", it])));
    together.into_iter().for_each(|it| drop(it.wait().succeeded()));
    assert_eq!(sandbox.read("shared/runs.csv"), sandbox.read("whole/runs.csv"));

    for (out, shard) in [("one", "1/2"), ("two", "2/2")] {
        assert!(
            sandbox.sweep(out, &["--shard", shard]).succeeded().stdout.contains("4 ok, 4 missing")
        );
        Ran::of(sandbox.command("cp").args(["-r", &format!("{out}/."), "merged"])).succeeded();
    }
    sandbox.emu(&["report", "merged"]).succeeded();
    assert_eq!(sandbox.read("merged/runs.csv"), sandbox.read("whole/runs.csv"));
}

#[test]
fn a_changed_lab_file_or_program_reuses_no_stale_run() {
    let sandbox = with_experiment("{lab: lab.yaml, vary: {cache.size: [1, 2]}}");
    let map = ["--set", "topology.file=map.intra"];
    sandbox.write("map.intra", "r1 r2 5\nr2 r3 10\n");
    sandbox.sweep("out", &map).ended(0, &["0 done already"]);
    let latencies = sandbox.column("out/runs.csv", "latency_p99_ms");

    let relabelled = "{lab: lab.yaml, vary: {cache.size: [2, 3]}, expect: {hit_ratio: 0..1}, figures: [{y: stretch}]}";
    sandbox.write("experiment.yaml", relabelled);
    sandbox.sweep("out", &map).ended(0, &["1 done already", "their tables are now in"]);
    let [earlier] = sandbox.listing("out/earlier").try_into().unwrap();
    assert_eq!(
        sandbox.column(&format!("out/earlier/{earlier}/runs.csv"), "cache.size"),
        ["1", "2"]
    );
    sandbox.emu(&["report", "out"]).ended(0, &["left out 1 run"]);
    assert_eq!(
        sandbox.listing("out/plots"),
        [
            "latency-cdf.csv",
            "latency-cdf.png",
            "latency-cdf.svg",
            "stretch.csv",
            "stretch.png",
            "stretch.svg"
        ]
    );

    sandbox.write("map.intra", "r1 r2 6\nr2 r3 10\n");
    sandbox.sweep("out", &map).ended(0, &["0 done already"]);
    assert_eq!(
        (latencies, sandbox.column("out/runs.csv", "latency_p99_ms")),
        (vec!["70".into(); 2], vec!["72".into(); 2])
    );

    // By a shell, since a file that this process has open for writing may not be run.
    Ran::of(sandbox.command("sh").args(["-c", "cp \"$0\" other && echo >> other", EMU]))
        .succeeded();
    let other = || Ran::of(sandbox.command(sandbox.path("other")).args(arguments("out", &map)));
    other().ended(0, &["0 done already"]);
    other().ended(0, &["2 done already"]);
}

#[test]
fn one_failed_run_loses_no_other_and_is_tried_again() {
    let sandbox = with_experiment(ENDLESS);
    let start = || sandbox.spawn("out", &arguments("out", &["--jobs", "1"]));
    let endless_run = || {
        wait_until("the second run starts", || {
            finished(&sandbox, "out") >= 1 && !sandbox.listing("out/jobs").is_empty() && {
                let job = sandbox.listing("out/jobs").pop().unwrap_or_default();
                fs::read_to_string(sandbox.path(&format!("out/jobs/{job}/log")))
                    .is_ok_and(|it| it.contains("of 1000000000"))
            }
        });
    };
    let sweep = start();
    endless_run();
    kill(sandbox.process(&sandbox.listing("out/jobs")[0]), Signal::SIGKILL).unwrap();
    sweep.wait().ended(1, &["workload.warmup=1000000000", "killed", "1 run did not finish"]);
    assert_eq!(sandbox.column("out/runs.csv", "status"), ["ok", "failed", "ok"]);
    assert_eq!(sandbox.column("out/runs.csv", "hit_ratio")[1], "");
    assert!(sandbox.read("out/report.html").contains("lack of memory"));
    assert!(sandbox.read("out/plots/hit_ratio.svg").contains("RUNS ARE MISSING"));

    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let mut sweep = start();
        sweep.await_output("2 done already");
        wait_until("it runs again", || sandbox.processes().len() == 2);
        endless_run();
        kill(sweep.id(), signal).unwrap();
        assert_eq!(sweep.wait().code, (signal == Signal::SIGTERM).then_some(143));
        wait_until("no run outlives its sweep", || sandbox.processes().is_empty());
    }
    assert_eq!(sandbox.column("out/runs.csv", "status"), ["ok", "incomplete", "ok"]);
    assert_eq!(sandbox.column("out/runs.csv", "retransmissions"), ["0", "", "0"]);
}

#[test]
fn a_folder_with_other_results_is_left_alone() {
    let sandbox = with_experiment(EXPERIMENT);
    let before = (sandbox.sim(&[]), sandbox.listing("out0")).1;
    sandbox.sweep("out0", &[]).ended(2, &["not overwritten"]);
    assert_eq!(sandbox.listing("out0"), before);
    sandbox.sweep("out", &["--shard", "1/8"]).succeeded();
    sandbox.sweep("out", &["--set", "name=another"]).ended(2, &["holds the sweep experiment"]);
    sandbox.on_lab(&["sim", "--out", "out"], &[]).ended(2, &["not overwritten"]);
}
