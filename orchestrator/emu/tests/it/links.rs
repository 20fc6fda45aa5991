//! Each property of a link, on both back ends. `scripts/test-netem` runs the ignored half.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{LINE, Ran, Results, Row, Sandbox, assert_near};
use crate::prerequisites::tool;

/// One link, with every request crossing it once each way.
pub const PAIR: &str = "\
topology: {links: [{a: near, b: far, delay: 10ms}]}
origins: {at: [far], attach: local}
consumers: {at: [near]}
cache: {size: 0}
workload: {catalog: 1e9, zipf: 0, rate: 200, warmup: 0, requests: 200, retries: 0, timeout: 5s}
";

macro_rules! on_both_back_ends {
    ($($test:ident),*) => {
        mod relay {
            $(#[test]
            fn $test() {
                super::$test("relay");
            })*
        }
        mod netem {
            $(#[test]
            #[ignore = "needs netem; scripts/test-netem runs it"]
            fn $test() {
                super::$test("netem");
            })*
        }
    };
}
pub(crate) use on_both_back_ends;

on_both_back_ends!(
    each_direction_has_its_own_delay,
    an_access_link_is_delay_but_no_hop,
    loss_is_binomial_and_explained,
    jitter_spreads_the_delay_and_is_no_excess,
    a_rate_spaces_frames_and_its_queue_overflows,
    large_jitter_is_even,
    packets_in_flight_do_not_fill_the_queue,
    links_carry_nothing_but_the_labs_packets
);

pub fn run(backend: &str, settings: &[&str]) -> Option<Results> {
    let results = Sandbox::privileged(PAIR)?.up_with(&["--link-backend", backend], settings);
    assert_eq!(results.summary["link_backend"], backend);
    assert_eq!(results.summary["timing"]["unexplained_drops"], 0);
    Some(results)
}

fn answered(results: &Results) -> Vec<Row> {
    results.requests().into_iter().filter(Row::is_first_try_alone).collect()
}

fn assert_round_trips(results: &Results, count: usize, millis: f64) {
    let rows = answered(results);
    assert_eq!(rows.len(), count);
    for row in rows {
        assert!(row.number("latency_ms") >= millis, "request {} was too fast", &row["id"]);
        assert_near(row.ideal_ms(), millis, 0.002);
    }
}

fn each_direction_has_its_own_delay(backend: &str) {
    let Some(results) = run(backend, &["topology.links.0.back.delay=30ms"]) else { return };
    assert_round_trips(&results, 200, 40.0);
    assert_eq!(
        [&results.link("near", "far")["delay_ms"], &results.link("far", "near")["delay_ms"]],
        ["10.0", "30.0"]
    );
}

fn an_access_link_is_delay_but_no_hop(backend: &str) {
    let Some(results) = run(backend, &["consumers.delay=2.5ms"]) else { return };
    assert_round_trips(&results, 200, 25.0);
    assert_eq!(
        (results.metric("hops_mean"), &results.link("consumer-near", "near")["interests"]),
        (1.0, "200")
    );
}

fn loss_is_binomial_and_explained(backend: &str) {
    let lossy = [
        "topology.links.0={loss: 30%, back: {loss: 0%}}",
        "workload={requests: 1000, rate: 400, timeout: 2s}",
    ];
    let Some(results) = run(backend, &lossy) else { return };
    let drops = results.link("near", "far").number("drops");
    // Five standard deviations, since an older kernel's netem takes no seed.
    assert_near(drops, 300.0, 73.0);
    assert_eq!(&results.link("far", "near")["drops"], "0");
    assert_eq!(results.link("far", "near").number("data"), 1000.0 - drops);
}

fn jitter_spreads_the_delay_and_is_no_excess(backend: &str) {
    let Some(results) =
        run(backend, &["topology.links.0={delay: 100ms, jitter: 80ms, back: {jitter: 0ms}}"])
    else {
        return;
    };
    let rows = answered(&results);
    assert!(
        rows.len() == 200
            && rows.iter().all(|it| it.ideal_ms() >= 119.9 && it.number("excess_ms") > 0.0)
    );
    let share_below =
        |millis| rows.iter().filter(|it| it.ideal_ms() < millis).count() as f64 / 200.0;
    for (millis, share) in [(160.0, 0.25), (200.0, 0.5), (240.0, 0.75)] {
        assert_near(share_below(millis), share, 0.18);
    }
}

fn large_jitter_is_even(backend: &str) {
    // Left to its own arithmetic, netem would make the mean of this one 240 ms too short.
    let wide = "topology.links.0={delay: 1500ms, jitter: 1430ms, back: {delay: 0ms, jitter: 0ms}}";
    let Some(results) = run(backend, &[wide, "workload={requests: 1000, rate: 400}"]) else {
        return;
    };
    // Five standard errors.
    assert_near(answered(&results).iter().map(Row::ideal_ms).sum::<f64>() / 1000.0, 1500.0, 130.0);
}

fn a_rate_spaces_frames_and_its_queue_overflows(backend: &str) {
    // The burst is over long before the first frame has been sent.
    let slow = "topology.links.0.back={rate: 80kbit, queue: 3}";
    let Some(results) =
        run(backend, &[slow, "workload={requests: 10, rate: 1e5, chunk_size: 8KB}"])
    else {
        return;
    };
    let link = results.link("far", "near");
    let sending_ms = link.number("bytes") / link.number("data") * 8.0 / 80.0;
    let rows = answered(&results);
    assert_eq!((rows.len(), &link["drops"]), (4, "6"));
    let steps = results.rows("timeseries-links.csv").into_iter().filter(|it| &it["from"] == "far");
    let mut queued: Vec<u32> = steps.filter_map(|it| it["queued"].parse().ok()).collect();
    queued.dedup();
    assert!(queued.ends_with(&[3, 2, 1, 0]), "{queued:?}");
    for (frames, row) in (1..).zip(&rows) {
        let expected = 20.0 + f64::from(frames) * sending_ms;
        assert!(row.number("latency_ms") >= expected - 1.0);
        assert_near(row.ideal_ms(), expected, sending_ms / 4.0);
    }
}

fn packets_in_flight_do_not_fill_the_queue(backend: &str) {
    // Over 1,000 at once, which is netem's own limit.
    let long = "topology.links.0={delay: 2s, back: {delay: 1s, rate: 1Gbit, queue: 200}}";
    let Some(results) = run(backend, &[long, "workload={requests: 1500, rate: 800, timeout: 20s}"])
    else {
        return;
    };
    assert_eq!(results.metric("satisfied_ratio"), 1.0);
}

fn links_carry_nothing_but_the_labs_packets(backend: &str) {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    // Its one request is minutes away, so any frame at all is ARP or IPv6.
    let mut idle = sandbox.start(
        "out",
        &["--link-backend", backend],
        &["workload={rate: 0.001, requests: 1}"],
    );
    idle.await_output("measuring");
    let file =
        |name| fs::read_to_string(format!("/proc/{}/net/{name}", sandbox.process("forwarder r2")));
    let devices = file("dev").unwrap();
    let links: Vec<&str> = devices.lines().filter(|it| it.contains("link")).collect();
    assert!(
        links.len() == 2 && links.iter().all(|it| it.split_whitespace().skip(1).all(|n| n == "0")),
        "{devices}"
    );
    assert!(!file("if_inet6").unwrap_or_default().contains("link"));
    assert_eq!(file("arp").unwrap().matches(" 0x6 ").count(), 2, "neighbours are not permanent");
    idle.signal(Signal::SIGKILL);
}

#[test]
fn auto_says_what_it_picked_and_netem_is_never_faked() {
    let (Some(sandbox), Some(tc)) = (Sandbox::privileged(LINE), tool("tc")) else { return };
    let probe = format!("{} qdisc add dev lo root netem", tc.display());
    let has_netem = ["-n", "-rn"].iter().any(|flags| {
        Ran::of(sandbox.command("unshare").arg(flags).args(probe.split(' '))).code == Some(0)
    });
    let picked = if has_netem {
        "back end: netem"
    } else {
        "back end: relay, since this kernel has no netem"
    };
    sandbox.on_lab(&["up", "--out", "auto"], &[]).ended(0, &[picked]);
    let forced = sandbox.on_lab(&["up", "--link-backend", "netem", "--out", "new/out"], &[]);
    if has_netem {
        forced.succeeded();
    } else {
        forced.ended(1, &["sch_netem", "--link-backend relay"]);
        assert_eq!(sandbox.listing(""), ["auto", "lab.yaml"]);
    }
}

#[test]
#[ignore = "needs netem; scripts/test-netem runs it"]
fn under_netem_the_starter_lab_is_what_tc_shows() {
    let Some(sandbox) = Sandbox::privileged("extends: starter.yaml") else { return };
    let (Some(tc), Some(nsenter)) = (tool("tc"), tool("nsenter")) else { return };
    let shaped = "topology.links.0={rate: 10Mbit, loss: 1%, queue: 50}";
    let settings =
        [shaped, "topology.links.1.jitter=2ms", "workload={warmup: 0, rate: 100, requests: 500}"];
    let mut running = sandbox.start("out", &["--link-backend", "netem"], &settings);
    running.await_output("back end: netem");
    let pid = sandbox.process("forwarder r2").to_string();
    let mut enter = sandbox.command(nsenter);
    enter.args(["--target", &pid, "--net"]);
    if !nix::unistd::geteuid().is_root() {
        enter.args(["--user", "--preserve-credentials"]);
    }
    let shown = Ran::of(enter.arg(tc).args(["qdisc", "show"])).succeeded().stdout;
    for parts in [
        ["link0b root", "delay 5ms loss 1%"],
        ["link0b parent 1:1", "limit 51 rate 10Mbit"],
        ["link1a root", "delay 10ms  2ms"],
    ] {
        assert!(
            shown.lines().any(|line| parts.iter().all(|it| line.contains(it))),
            "{parts:?}:\n{shown}"
        );
    }
    running.wait().succeeded();
    let results = sandbox.results("out");
    let rows = answered(&results);
    assert!(rows.len() > 400);
    for row in rows {
        let shortest = [0.0, 10.0, 26.0, 66.0][row.number("hops") as usize];
        assert!(row.number("latency_ms") >= shortest, "request {} was too fast", &row["id"]);
    }
    assert_round_trips(
        &sandbox.up(&[
            "cache.size=0",
            "workload={warmup: 0, rate: 100, requests: 200, catalog: 1e9, zipf: 0}",
        ]),
        200,
        70.0,
    );
}
