//! Windows that adapt, and PITs of a limited size.

use crate::harness::{GRID, LINE, Results, Sandbox, assert_near};

/// Two consumers, each of which fetches one large object over the same slow link.
const BOTTLENECK: &str = "\
topology:
  links:
    - {a: a, b: hub, delay: 2ms}
    - {a: b, b: hub, delay: 2ms}
    - {a: hub, b: far, delay: 10ms, rate: 8Mbit, queue: 50}
origins: {at: [far], delay: 2ms}
consumers: {at: [a, b]}
cache: {size: 0}
workload: {trace: t.csv, object_size: 1500, chunk_size: 4KB}
";
const BOTH_AT_ONCE: &str = "time_s,router,object\n0,a,1\n0.001,b,2\n";

fn assert_full_and_fair(results: &Results) {
    assert_eq!(results.metric("satisfied_ratio"), 1.0);
    let [goodput, fairness] = ["goodput_mbps", "goodput_fairness"].map(|it| results.metric(it));
    assert!((0.85 * 8.0..8.0).contains(&goodput) && fairness > 0.9, "{goodput}, {fairness}");
    assert!(results.link("far", "hub").number("drops") > 0.0, "the window never met the limit");
}

#[test]
fn two_consumers_fill_a_bottleneck_and_share_it() {
    let sandbox = Sandbox::new(BOTTLENECK);
    sandbox.write("t.csv", BOTH_AT_ONCE);
    for rule in ["aimd", "cubic"] {
        let results = sandbox.sim(&[&format!("workload.window={rule}")]);
        assert_full_and_fair(&results);
        let times: Vec<f64> =
            results.rows("downloads.csv").iter().map(|it| it.number("download_ms")).collect();
        let last = times[0].max(times[1] + 1.0);
        assert_near(results.metric("goodput_mbps"), 2.0 * 1500.0 * 4096.0 * 8.0 / last / 1e3, 1e-3);
        let jain = (1.0 / times[0] + 1.0 / times[1]).powi(2)
            / 2.0
            / (times[0].powi(-2) + times[1].powi(-2));
        assert_near(results.metric("goodput_fairness"), jain, 1e-6);
    }
    assert!(sandbox.sim(&["workload.window=1"]).metric("goodput_mbps") < 3.0);
}

#[test]
fn they_do_so_on_real_packets_too() {
    let Some(sandbox) = Sandbox::privileged(BOTTLENECK) else { return };
    sandbox.write("t.csv", BOTH_AT_ONCE);
    for rule in ["aimd", "cubic"] {
        assert_full_and_fair(&sandbox.up(&[&format!("workload.window={rule}")]));
    }
}

#[test]
fn a_lost_chunk_is_asked_for_again_after_the_measured_round_trips_timer() {
    let lossy = ["cache.size=0", "origins.loss=1%"];
    let workload =
        "workload={object_size: 500, window: aimd, timeout: 20s, warmup: 0, requests: 2}";
    let results = Sandbox::new(LINE).sim(&[lossy[0], lossy[1], workload]);
    let again: Vec<_> =
        results.requests().into_iter().filter(|row| &row["attempts"] == "2").collect();
    assert!(
        again.len() > 5
            && again.iter().all(|row| (200.0..1500.0).contains(&row.number("latency_ms")))
    );
    assert_eq!(results.metric("satisfied_ratio"), 1.0);
}

#[test]
fn every_request_of_an_adaptive_closed_loop_ends_even_on_a_dead_link() {
    let workload = "workload={object_size: 20, window: cubic, loop: closed, think: 0s, warmup: 5, requests: 30}";
    for (loss, is_dead) in [("20%", false), ("100%", true)] {
        let settings = [
            workload,
            "consumers.per_router=3",
            "workload.retries=3",
            &format!("origins.loss={loss}"),
        ];
        let results = Sandbox::new(LINE).sim(&settings);
        assert_eq!(results.summary["requests"], 600);
        assert_eq!(results.metric("satisfied_ratio") == 0.0, is_dead);
    }
}

/// With no retries, a PIT is Erlang's loss system.
#[test]
fn a_full_pit_refuses_the_share_that_erlangs_formula_gives() {
    let sandbox = Sandbox::new(
        "topology: {generate: {kind: line, routers: 1}}\norigins: {at: all, delay: 50ms}\ncache: {size: 0}\n\
         workload: {catalog: 1e9, zipf: 0, rate: 100, retries: 0, warmup: 0, requests: 20000}",
    );
    let results = sandbox.sim(&["pit.size=8"]);
    let erlang = (1..=8)
        .fold(1.0, |blocked: f64, places| 10.0 * blocked / (f64::from(places) + 10.0 * blocked));
    assert_near(results.metric("nack_ratio"), erlang, 0.015);
    assert_eq!(results.metric("pit_nacks"), (results.metric("nack_ratio") * 20000.0).round());
    assert_eq!(results.metric("pit_max"), 8.0);
    assert!(sandbox.sim(&[]).metric("pit_max") > 15.0);
    let aggregated = sandbox.sim(&["pit.size=50", "nodes.r0.pit.size=1", "workload.catalog=1"]);
    assert_eq!((aggregated.metric("satisfied_ratio"), aggregated.metric("pit_max")), (1.0, 1.0));
    sandbox.write("lab.yaml", "extends: out2/lab.yaml");
    assert_eq!(sandbox.sim(&["workload.catalog=1e9"]).metric("pit_max"), 1.0);
}

#[test]
fn a_pit_counts_a_name_once_however_many_searches_ask_for_it() {
    let sandbox = Sandbox::new(GRID);
    for forwarding in ["forwarding=multipath", "forwarding=scoped-flooding"] {
        assert_eq!(sandbox.sim(&[forwarding, "pit.size=3"]).metric("pit_max"), 3.0);
        let two_names = ["workload={catalog: 2, warmup: 0}", "cache.size=0", "pit.size=2"];
        let results = sandbox.sim(&[&[forwarding], &two_names[..]].concat());
        assert_eq!((results.metric("pit_max"), results.metric("pit_nacks")), (2.0, 0.0));
    }
}

#[test]
fn an_adaptive_consumer_gets_every_chunk_through_a_small_pit_on_real_packets() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let workload = "workload={object_size: 150, window: aimd, warmup: 0, requests: 1}";
    let results = sandbox.up(&[workload, "pit.size=10", "origins.delay=5ms"]);
    assert_eq!((results.metric("satisfied_ratio"), results.metric("pit_max")), (1.0, 10.0));
    assert!(results.metric("pit_nacks") > 0.0);
}
