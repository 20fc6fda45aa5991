//! `emu sim`: its files, its determinism, and its model of a link.

use nix::sys::signal::Signal;

use crate::harness::{GRID, LINE, Row, Sandbox, assert_near};
use crate::links::PAIR;

const ROUGH_LINKS: &str = "link_defaults={jitter: 1ms, loss: 1%, rate: 2Mbit, queue: 2}";

#[test]
fn one_seed_gives_the_same_bytes_under_every_policy() {
    let sandbox = Sandbox::new(GRID);
    for policy in sandbox.every_policy(&["placement", "replacement", "forwarding"]) {
        let [first, again] = [0; 2].map(|_| sandbox.sim(&[&policy, ROUGH_LINKS]));
        for file in ["requests.csv", "nodes.csv", "links.csv"] {
            assert!(first.text(file) == again.text(file), "{policy}: {file}");
        }
    }
    assert_ne!(sandbox.sim(&["seed=2"]).stream(), sandbox.sim(&[]).stream());
}

#[test]
fn both_drivers_issue_the_same_requests_and_write_the_same_files() {
    let Some(sandbox) = Sandbox::privileged(GRID) else { return };
    let (emulated, simulated) = (sandbox.up(&[]), sandbox.run("sim", &[], &[]));
    assert_eq!(emulated.stream(), simulated.stream());
    assert_eq!(emulated.text("lab.yaml"), simulated.text("lab.yaml"));
    for file in ["requests.csv", "nodes.csv", "links.csv"] {
        assert_eq!(emulated.text(file).lines().next(), simulated.text(file).lines().next());
    }
    for folder in ["logs", "plots"] {
        let [a, b] = ["out0", "out1"].map(|out| sandbox.listing(&format!("{out}/{folder}")));
        assert_eq!(a, b);
    }
    let bare = sandbox.run("sim", &["--no-plots"], &[]);
    assert!(!bare.folder.join("plots").exists());
    assert_eq!(bare.text("requests.csv"), simulated.text("requests.csv"));
}

#[test]
fn a_simulation_is_never_labelled_as_emulated() {
    let results = Sandbox::new(LINE).sim(&[]);
    assert_eq!(results.summary["mode"], "simulated");
    assert!(results.summary["link_backend"].is_null() && results.summary["twin"].is_null());
    assert!(results.text("plots/latency-cdf.svg").contains("100 requests, simulated"));
    assert!(!results.text("report.html").contains("emulated"));
}

#[test]
fn latency_is_exactly_the_links_delays() {
    let results =
        Sandbox::new(PAIR).sim(&["topology.links.0.back.delay=30ms", "consumers.delay=1ms"]);
    for row in results.requests() {
        assert_eq!((&row["latency_ms"], &row["excess_ms"], &row["hops"]), ("42.0", "0.0", "1"));
    }
}

#[test]
fn loss_is_binomial_and_a_retry_costs_one_time_out() {
    let lossy = "topology.links.0={loss: 30%, back: {loss: 0%}}";
    let results = Sandbox::new(PAIR).sim(&[lossy, "workload={requests: 20000, retries: 15}"]);
    let link = results.link("near", "far");
    assert_near(link.number("drops") / link.number("interests"), 0.3, 0.01);
    assert_eq!(link.number("drops"), results.metric("retransmissions"));
    for row in results.requests() {
        assert_eq!(row.number("latency_ms"), 20.0 + 5000.0 * row.number("timeouts"));
    }
}

#[test]
fn jitter_is_uniform() {
    let jittery = "topology.links.0={delay: 100ms, jitter: 80ms, back: {jitter: 0ms}}";
    let rows = Sandbox::new(PAIR).sim(&[jittery, "workload.requests=20000"]).requests();
    for (millis, share) in [(120.0, 0.0), (160.0, 0.25), (200.0, 0.5), (280.001, 1.0)] {
        let below = rows.iter().filter(|it| it.number("latency_ms") < millis).count();
        assert_near(below as f64 / 20000.0, share, 0.01);
    }
}

#[test]
fn a_rate_spaces_frames_and_its_queue_overflows() {
    let slow = "topology.links.0.back={rate: 80kbit, queue: 3}";
    let results = Sandbox::new(PAIR).sim(&[slow, "workload={requests: 10, rate: 1e7}"]);
    let link = results.link("far", "near");
    let sending_ms = link.number("bytes") / link.number("data") * 8.0 / 80.0;
    let rows: Vec<Row> = results.requests().into_iter().filter(Row::is_first_try_alone).collect();
    assert_eq!((rows.len(), &link["drops"]), (4, "6"));
    for (frames, row) in (1..).zip(&rows) {
        assert_near(row.number("latency_ms"), 20.0 + f64::from(frames) * sending_ms, 0.3);
    }
}

#[test]
fn a_loaded_link_waits_as_an_m_d_1_queue_does() {
    let shaped = ["topology.links.0.back.rate=10Mbit", "workload={requests: 200000, rate: 600}"];
    let results = Sandbox::new(PAIR).sim(&shaped);
    let link = results.link("far", "near");
    let service_ms = link.number("bytes") / link.number("data") * 8.0 / 1e4;
    let load = 0.6 * service_ms;
    // Pollaczek and Khinchine.
    let wait_ms = load * service_ms / (2.0 * (1.0 - load));
    assert_near(results.metric("latency_mean_ms") - 20.0 - service_ms, wait_ms, wait_ms * 0.05);
}

#[test]
fn frames_have_the_size_of_real_ones() {
    let Some(sandbox) = Sandbox::privileged(PAIR) else { return };
    let policies = ["forwarding=efib-static", "cache.size=5"];
    assert_eq!(sandbox.up(&policies).text("links.csv"), sandbox.sim(&policies).text("links.csv"));
}

#[test]
fn an_interrupt_saves_what_was_simulated() {
    let sandbox = Sandbox::new(LINE);
    let mut running = sandbox
        .spawn("out", &["sim", "lab.yaml", "--out", "out", "--set", "workload.requests=1e9"]);
    running.await_output("simulating");
    running.signal(Signal::SIGINT);
    running.wait().ended(130, &["INCOMPLETE"]);
    let results = sandbox.results("out");
    assert_eq!(results.summary["complete"], false);
    assert_eq!(results.summary["requests"], results.requests().len());
}
