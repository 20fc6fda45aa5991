//! `forwarder: nfd`. The tests that need NFD itself are skipped where it is not installed.

use nix::sys::signal::{Signal, kill};
use serde_json::json;

use crate::harness::{EMU, GRID, LINE, ONE_CACHE, Ran, Sandbox, assert_near, wait_until};
use crate::programs::{consumer, gap_to_own_clock, lab_with, producer, rounds};

fn with_nfd(lab: &str) -> Option<Sandbox> {
    let sandbox = Sandbox::privileged(&format!("{lab}forwarder: nfd\n"))?;
    sandbox.add_nfd().map(|()| sandbox)
}

#[test]
fn what_nfd_lacks_is_refused_with_the_fix() {
    let lab = Sandbox::new(&format!("{LINE}forwarder: nfd\n"));
    for (setting, fix) in [
        (
            "cache.placement=lcd",
            "r1 runs NFD, which has no placement lcd; use lce, or forwarder: emu",
        ),
        (
            "nodes.r2.cache.replacement=arc",
            "r2 runs NFD, which has no replacement arc; use lru or fifo",
        ),
        ("forwarding=multipath", "use shortest-path"),
        ("pit.size=5", "pit.size"),
        ("pit.suppression=0ms", "1ms or more"),
        ("workload.chunk_size=9KB", "8600B"),
        ("origins.attach=local", "attach: cached"),
        ("events=[{at: 100ms, router: r2, stop: true}]", "cannot stop"),
    ] {
        lab.on_lab(&["check"], &[setting]).ended(2, &["lab.yaml:", fix]);
    }
    for command in [&["up"][..], &["up", "--detach"]] {
        Ran::of(lab.command(EMU).env("PATH", lab.path("bin")).args(command).arg("lab.yaml"))
            .ended(2, &["nfd is not on the PATH", "forwarder: emu"]);
    }
    lab.on_lab(&["up", "--slowdown", "2"], &[]).ended(2, &["read the real clock"]);
    assert_eq!(lab.listing(""), ["lab.yaml"]);
    let stored = lab.resolved(&["nodes.r2.forwarder=emu"]);
    assert_eq!([&stored["forwarder"], &stored["nodes"]["r2"]["forwarder"]], ["nfd", "emu"]);
    assert_eq!(stored["workload"]["warmup_mode"], "live");
}

/// One name, asked for 1,000 times a second, whose Data takes 200 ms.
#[test]
fn suppression_doubles_from_its_first_interval_and_is_off_for_the_built_in_workload() {
    let lab = Sandbox::new(ONE_CACHE);
    let forwarded = |setting| {
        let load = "workload={catalog: 1, rate: 1000, warmup: 0, duration: 190ms}";
        let results = lab.sim(&["origins.delay=100ms", load, setting]);
        assert_eq!(results.metric("satisfied_ratio"), 1.0);
        (results.link("r0", "origin-r0").number("interests"), results.requests().len() as f64)
    };
    assert_eq!(forwarded("seed=1").0, 1.0);
    // At 0 ms, and soon after 10, 30, 70 and 150.
    assert_eq!([forwarded("pit.suppression=10ms").0, forwarded("forwarder=nfd").0], [5.0; 2]);
    assert_eq!(forwarded("nodes.r0.pit.suppression=100ms").0, 2.0);
    let (all, requests) = forwarded("pit.suppression=0ms");
    assert_eq!(all, requests);
}

#[test]
fn a_lab_of_nfds_agrees_with_its_twin_and_leaves_empty_what_they_do_not_tell() {
    let Some(lab) = with_nfd(GRID) else { return };
    let results = lab.up(&["workload.warmup=1000", "workload.requests=2000"]);
    assert_eq!(
        (results.metric("satisfied_ratio"), &results.summary["timing"]["unexplained_drops"]),
        (1.0, &0.into())
    );
    // The routers' counters give NFD's hit ratio, so the twin's is counted in the same way.
    let gap = &results.summary["twin"]["gaps"][1];
    assert_eq!(gap["metric"], "hit_ratio");
    assert_near(results.metric("hit_ratio"), gap["simulated"].as_f64().unwrap(), 0.01);
    assert_near(results.metric("origin_load"), results.twin_metric("origin_load"), 0.01);
    assert!(results.metric("latency_mean_ms") > results.twin_metric("latency_mean_ms") * 0.99);
    for row in results.requests() {
        let unknown =
            ["excess_ms", "served_by", "hops", "aggregated", "off_path"].map(|it| &row[it]);
        assert_eq!((&row["outcome"], unknown), ("answered", [""; 5]));
    }
    let router = results.node("r5");
    assert_eq!(
        ["cached_at_start", "cached", "insertions", "aggregated"].map(|it| &router[it]),
        ["8", "8", "", ""]
    );
    let metrics =
        ["hops_mean", "diversity", "evictions", "aggregated_ratio", "discovery_intra", "pit_max"];
    assert!(metrics.iter().all(|it| results.summary["metrics"][it].is_null()));
    assert!(results.text("plots/latency-cdf.svg").contains("on NFD"));
}

#[test]
fn some_routers_may_run_nfd_and_its_routes_reconverge() {
    let Some(lab) = with_nfd(GRID) else { return };
    let results = lab.up(&[
        "forwarder=emu",
        "nodes={r1: {forwarder: nfd}, r4: {forwarder: nfd, cache: {replacement: fifo}}}",
        "workload.warmup=500",
        "events=[{at: 300ms, link: [r0, r1], down: true}]",
        "reconverge=100ms",
    ]);
    assert_eq!(results.metric("satisfied_ratio"), 1.0);
    let outcomes: Vec<String> = results.requests().iter().map(|it| it["outcome"].into()).collect();
    assert!(["cache", "origin", "answered"].iter().all(|it| outcomes.contains(&it.to_string())));
    assert_near(results.metric("origin_load"), results.twin_metric("origin_load"), 0.03);
}

#[test]
fn programs_are_measured_on_nfd_too() {
    let Some(lab) = lab_with(json!([producer(), consumer("a", rounds(3))])) else { return };
    let Some(()) = lab.add_nfd() else { return };
    let results = lab.up(&["forwarder=nfd"]);
    assert!(gap_to_own_clock(&results, "program1-a", "program1-000-a") > -1.0);
    assert_eq!(
        (results.metric("hit_ratio"), &results.summary["timing"]["verdict"]),
        (20.0 / 30.0, &"degraded".into())
    );
}

#[test]
fn a_stalled_nfds_socket_drops_count_and_a_dead_one_fails_the_run() {
    let Some(lab) = with_nfd(LINE) else { return };
    let load = ["workload={rate: 2000, warmup: 0, duration: 3s, catalog: 100000}"];
    let nfd = || lab.process("/1/nfd.conf");
    let mut running = lab.start("stalled", &[], &load);
    running.await_output("measuring");
    kill(nfd(), Signal::SIGSTOP).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    kill(nfd(), Signal::SIGCONT).unwrap();
    running.wait().ended(0, &["got lost, not by any link's setting"]);
    assert!(lab.results("stalled").link("r1", "r2").number("unexplained_drops") > 0.0);

    let mut running = lab.start("dead", &[], &load);
    running.await_output("measuring");
    kill(nfd(), Signal::SIGKILL).unwrap();
    running.wait().ended(1, &["the forwarder of r2 failed: NFD died"]);
}

#[test]
fn killing_emu_leaves_no_nfd_behind() {
    let Some(lab) = with_nfd(LINE) else { return };
    let mut running = lab.start("out", &[], &["workload.duration=100s"]);
    running.await_output("measuring");
    assert_eq!(lab.processes().iter().filter(|it| it.1.starts_with("nfd ")).count(), 3);
    kill(running.id(), Signal::SIGKILL).unwrap();
    wait_until("every process has gone", || lab.processes().is_empty());
}
