//! Users' own programs as the workload.

use serde_json::{Value, json};

use crate::detached::Detached;
use crate::harness::{Results, Row, Sandbox, assert_near};

/// 30 ms from a to d, and a longer way round by e.
const NETWORK: &str = "\
topology:
  links:
    - {a: a, b: b, delay: 5ms}
    - {a: b, b: c, delay: 10ms}
    - {a: c, b: d, delay: 15ms}
    - {a: b, b: e, delay: 30ms}
    - {a: e, b: d, delay: 30ms}
cache: {size: 100}
";

pub fn producer() -> Value {
    json!({"at": "d", "run": ["python", "producer.py", "/app"], "serves": "/app"})
}

pub fn consumer(at: &str, interests: Value) -> Value {
    json!({"at": at, "run": ["python", "consumer.py", interests.to_string()]})
}

/// Each of ten names, this many times over.
pub fn rounds(count: usize) -> Value {
    (0..10 * count).map(|it| json!({"name": format!("/app/{}", it % 10)})).collect()
}

pub fn lab_with(programs: Value) -> Option<Sandbox> {
    let sandbox = Sandbox::privileged(&format!("{NETWORK}programs: {programs}\n"))?;
    sandbox.add_python_ndn().map(|()| sandbox)
}

/// A row's latency less what the consumer's own clock gave, for the row where they are closest.
/// That clock also counts the consumer's waits for a core, which beside other tests hit most rows.
pub fn gap_to_own_clock(results: &Results, consumer: &str, log: &str) -> f64 {
    let own: Value = serde_json::from_str(&results.text(&format!("logs/{log}.log"))).unwrap();
    let rows: Vec<Row> =
        results.requests().into_iter().filter(|it| &it["consumer"] == consumer).collect();
    assert_eq!(rows.len(), own.as_array().unwrap().len());
    let gap = |(row, own): (&Row, &Value)| {
        assert_eq!(row["name"], own["name"]);
        row.number("latency_ms") - own["ms"].as_f64().unwrap()
    };
    let mut gaps: Vec<f64> = rows.iter().zip(own.as_array().unwrap()).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    assert!(gaps[gaps.len() - 1] <= 0.0, "the forwarder cannot have waited longer: {gaps:?}");
    gaps[gaps.len() - 1]
}

#[test]
fn their_requests_become_rows_that_agree_with_their_own_clocks() {
    let steps: Value = (0..30).map(|it| json!({"fetch": format!("/app/js/{}", it % 10)})).collect();
    let ndnts = json!({"at": "c", "run": ["node", "client.mjs", steps.to_string()], "start": "1s"});
    let Some(lab) = lab_with(json!([producer(), consumer("a", rounds(3)), ndnts])) else { return };
    let Some(()) = lab.add_ndnts() else { return };
    let results = lab.up(&["expect={hit_ratio: 0.66..0.67}"]);
    assert!(gap_to_own_clock(&results, "program1-a", "program1-000-a") > -1.0);
    assert!(gap_to_own_clock(&results, "program2-c", "program2-002-c") > -1.0);
    for row in results.requests() {
        let hops = if &row["router"] == "a" { "3" } else { "1" };
        let source = if &row["outcome"] == "origin" { ["d", hops] } else { [&row["router"], "0"] };
        assert_eq!([&row["served_by"], &row["hops"]], source);
        assert_eq!([&row["origin"], &row["origin_hops"]], ["d", hops]);
        assert!(&row["router"] == "a" || row.number("sent_ms") >= 1000.0);
    }
    let shares = ["hit_ratio", "discovery_intra", "origin_load"].map(|it| results.metric(it));
    assert_eq!(shares, [40.0 / 60.0, 40.0 / 60.0, 20.0 / 60.0]);
    assert!(results.rows("nodes.csv").iter().all(|it| &it["role"] == "router"));
    let summary = &results.summary;
    assert_eq!([&summary["timing"]["unexplained_drops"], &summary["programs"]], [0, 3]);
    assert!(summary["twin"].is_null() && summary["metrics"]["object_hit_ratio"].is_null());
    assert!(results.text("logs/program0-003-d.log").starts_with("registered\nmade "));
    assert!(results.text("plots/served.svg").contains("66.7%") && lab.processes().is_empty());
    let again = lab.emu(&["up", "out0/lab.yaml", "--json"]).json();
    assert_eq!((&again["requests"], &again["warnings"]), (&60.into(), &json!([])));
}

#[test]
fn a_producers_time_is_latency_but_no_excess_and_each_failure_has_its_outcome() {
    let lost = json!({"name": "/app/skip%3D1", "lifetime": 300});
    let interests = json!([
        {"name": "/app/wait%3D400"}, lost, lost, {"name": "/none"}, {"name": "/app/p", "can_be_prefix": true},
        {"name": "/emu/0/7/seg=2"}, {"name": "/app/skip%3D9", "lifetime": 300},
    ]);
    let Some(lab) = lab_with(json!([producer(), consumer("a", interests)])) else { return };
    let rows = lab.up(&["origins={at: [c]}"]).requests();
    let ends: Vec<_> =
        rows.iter().map(|it| [&it["outcome"], &it["attempts"], &it["timeouts"]]).collect();
    let answered = ["origin", "1", "0"];
    assert_eq!(
        ends,
        [
            answered,
            ["origin", "2", "1"],
            ["nack", "1", "0"],
            answered,
            answered,
            ["timeout", "1", "1"]
        ]
    );
    assert!(rows[0].ideal_ms() >= 460.0 && rows[1].ideal_ms() >= 350.0);
    assert_eq!(
        ["origin", "served_by", "origin_hops", "chunk"].map(|it| &rows[4][it]),
        ["origin-c", "origin-c", "3", "2"]
    );
}

#[test]
fn one_that_fails_or_outlasts_its_limit_fails_the_run_and_is_named() {
    let Some(lab) = lab_with(json!([])) else { return };
    let asking = consumer("a", rounds(1));
    let cases = [
        (
            json!([{"at": "b", "run": ["sh", "-c", "echo no luck; exit 3"]}]),
            "on b failed: exit code 3; logs/program0-001-b.log ends in: no luck",
        ),
        (
            json!([{"at": "b", "run": ["sleep", "99"], "limit": "300ms"}]),
            "programs[0] (sleep 99) on b outlasted its limit of 300ms",
        ),
        (json!([{"at": "b", "run": "no-such-program"}]), "cannot run no-such-program"),
        (
            json!([{"at": "d", "run": "true", "serves": "/app"}, asking]),
            "ended before it registered /app",
        ),
        (
            json!([{"at": "d", "run": ["python", "producer.py", "/x"], "serves": "/app", "limit": "2s"}, asking]),
            "did not register /app within its limit of 2s",
        ),
        (json!([{"at": "b", "run": "true"}]), "the programs sent no Interest"),
    ];
    for (index, (programs, message)) in cases.iter().enumerate() {
        let out = format!("out{index}");
        lab.on_lab(&["up", "--out", &out], &[&format!("programs={programs}")]).ended(1, &[message]);
        assert_eq!(lab.results(&out).summary["complete"], false);
        assert!(lab.processes().is_empty());
    }
}

#[test]
fn what_cannot_go_with_programs_is_refused_with_the_fix() {
    let programs = "programs: [{at: a, run: [sleep, '1']}]\n";
    let lab = Sandbox::new(&format!("{NETWORK}{programs}"));
    lab.on_lab(&["sim"], &[]).ended(2, &["use `emu up`"]);
    lab.on_lab(&["up", "--slowdown", "2"], &[]).ended(2, &["read the real clock"]);
    for (setting, fix) in [
        ("programs[0].run=sleep 1", "write a list"),
        ("programs[0].serves=/app", "add one with no serves"),
        ("programs[0].at=x", "programs[0].at"),
        ("programs[0].folder=nowhere", "does not exist"),
        ("cache.size=1MB", "give cache.size in packets"),
        ("cache={total: 10%}", "give cache.size in packets"),
        ("cache.replacement=belady", "no policy can know"),
    ] {
        lab.on_lab(&["check"], &[setting]).ended(2, &[fix]);
    }
    assert_eq!(lab.listing(""), ["lab.yaml"]);
}

#[test]
fn built_in_consumers_are_background_load_for_as_long_as_the_programs_run() {
    let mut late = consumer("a", rounds(1));
    late["start"] = "1s".into();
    let Some(lab) = lab_with(json!([producer(), late])) else { return };
    let results = lab.up(&["workload={rate: 500, warmup: 2000}", "cache.size=20"]);
    let (background, seconds) =
        (&results.summary["unrecorded"], &results.summary["seconds"]["measure"]);
    assert_near(background.as_f64().unwrap() / seconds.as_f64().unwrap(), 450.0, 150.0);
    assert_eq!((results.requests().len(), results.metric("origin_load")), (10, 1.0));
    assert_eq!(&results.node("a")["cached_at_start"], "20");
    let short = lab.up(&["workload={warmup: 0, requests: 5}"]);
    assert!(short.summary["warnings"].to_string().contains("background load ended"));
}

#[test]
fn the_routes_to_a_producer_reconverge() {
    let mut late = consumer("a", rounds(1));
    late["start"] = "500ms".into();
    let Some(lab) = lab_with(json!([producer(), late])) else { return };
    let rows =
        lab.up(&["events=[{at: 100ms, link: [c, d], down: true}]", "reconverge=100ms"]).requests();
    assert!(rows.len() == 10 && rows.iter().all(|it| it.ideal_ms() >= 130.0));
}

#[test]
fn four_sync_peers_converge_under_the_labs_multicast() {
    let peers =
        json!([{"at": ["a", "c", "d", "e"], "run": ["python", "sync.py", "4"], "limit": "60s"}]);
    let Some(lab) = lab_with(peers) else { return };
    let results = lab.up(&["multicast=/sync"]);
    for log in ["000-a", "002-c", "003-d", "004-e"] {
        assert_eq!(results.text(&format!("logs/program0-{log}.log")), "/a /c /d /e\n");
    }
}

#[test]
fn a_sweep_over_cache_sizes_runs_on_real_packets_and_again_after_an_edit() {
    let Some(lab) = lab_with(json!([producer(), consumer("a", rounds(2))])) else { return };
    lab.write("experiment.yaml", "lab: lab.yaml\nvary: {cache.size: [0, 10]}\n");
    let sweep = || {
        lab.sweep("out", &[]).succeeded();
        assert_eq!(lab.column("out/runs.csv", "hit_ratio"), ["0", "0.5"]);
        assert_eq!(lab.column("out/runs.csv", "mode"), ["emulated"; 2]);
        lab.column("out/runs.csv", "run_dir")
    };
    let first = sweep();
    assert_eq!(sweep(), first);
    lab.write("consumer.py", lab.read("consumer.py") + "# An edit.\n");
    assert_ne!(sweep(), first);
}

#[test]
fn a_detached_lab_starts_them_for_each_run() {
    let Some(lab) = lab_with(json!([producer(), consumer("a", rounds(2))])).map(Detached) else {
        return;
    };
    lab.start_on("auto", &[]);
    for out in ["first", "second"] {
        lab.emu(&["run", "lab", "--out", out]).succeeded();
        let results = lab.results(out);
        assert_eq!((results.metric("hit_ratio"), &results.summary["warnings"]), (0.5, &json!([])));
    }
}
