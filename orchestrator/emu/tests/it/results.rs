//! The result folder: its files, their agreement with each other, and the verdict.

use std::collections::HashSet;
use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};

use crate::harness::{EMU, LINE, Row, Sandbox, assert_near};
use crate::labs::EVERYTHING;

const PLOTS: [&str; 5] = ["busiest-links", "hit-ratio", "latency-cdf", "map", "served"];

fn sum<'a>(rows: impl IntoIterator<Item = &'a Row>, column: &str) -> f64 {
    rows.into_iter().map(|row| row.number(column)).sum()
}

fn stall(process: Pid) {
    kill(process, Signal::SIGSTOP).unwrap();
    sleep(Duration::from_millis(600));
    kill(process, Signal::SIGCONT).unwrap();
}

#[test]
fn the_folder_has_every_promised_file_and_column() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let printed = sandbox.on_lab(&["up"], &[]).ended(0, &["measuring: 0 of 100"]).stdout;
    let out = format!("results/{}", sandbox.listing("results")[0]);
    assert!(out.starts_with("results/lab-20") && printed.contains(&format!("{out}/report.html")));
    let files = "lab.yaml links.csv logs nodes.csv plots report.html requests.csv summary.json \
         timeseries-links.csv timeseries.csv twin.csv";
    assert_eq!(sandbox.listing(&out).join(" "), files);
    let results = sandbox.results(&out);
    for (file, columns) in [
        (
            "requests.csv",
            "id,consumer,router,object,chunk,origin,origin_hops,sent_ms,latency_ms,excess_ms,served_by,hops,attempts,aggregated,outcome",
        ),
        ("nodes.csv", "node,role,interests,hits,misses,insertions,evictions,cached,"),
        ("links.csv", "from,to,delay_ms,interests,data,bytes,drops"),
    ] {
        assert!(results.text(file).starts_with(columns), "{file}");
    }
    let summary = &results.summary;
    assert_eq!(
        [&summary["format"], &summary["mode"], &summary["routers"]],
        [&json!(1), &json!("emulated"), &json!(3)]
    );
    for key in "/version /kernel /processor /map_sha256 /timing/verdict /timing/reasons /seconds/setup /seconds/warmup /seconds/measure /seconds/teardown".split(' ') {
        assert!(summary.pointer(key).is_some_and(|it| !it.is_null()), "{key}");
    }
    for plot in PLOTS {
        roxmltree::Document::parse(&results.text(&format!("plots/{plot}.svg"))).unwrap();
        let file = fs::read(results.folder.join(format!("plots/{plot}.png"))).unwrap();
        let mut image = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
        let mut pixels = vec![0; image.output_buffer_size().unwrap()];
        let row_bytes = image.next_frame(&mut pixels).unwrap().line_size;
        assert!(
            pixels[..70 * row_bytes].iter().filter(|&&it| it < 100).count() > 1000,
            "{plot} has no title"
        );
    }
    let page = results.text("report.html");
    assert!(
        page.matches("<svg").count() == PLOTS.len()
            && !page.contains("src=")
            && !page.contains("href=")
    );
}

#[test]
fn the_summary_follows_from_the_rows_and_the_logs() {
    let grid = "topology: {generate: {kind: grid, rows: 3, columns: 3}}\norigins: {at: [r0, r8], delay: 2ms..9ms}\n\
                cache: {size: 15}\nworkload: {catalog: 200, rate: 1000, warmup: 500, requests: 1000, timeout: 10s}";
    let Some(sandbox) = Sandbox::privileged(grid) else { return };
    let results = sandbox.up(&[]);
    let (requests, nodes, links) =
        (results.requests(), results.rows("nodes.csv"), results.rows("links.csv"));
    assert!(requests.iter().map(|it| it.number("id")).eq((0..1000).map(f64::from)));
    let mut latencies: Vec<f64> = requests.iter().map(|it| it.number("latency_ms")).collect();
    latencies.sort_by(f64::total_cmp);
    let hit_ratio = requests.iter().filter(|it| &it["outcome"] == "cache").count() as f64 / 1000.0;
    let logs = nodes.iter().map(|node| results.text(&node["log"])).collect::<String>();
    let lines = logs.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let cached: HashSet<Value> =
        lines.filter_map(|it| it["names"].as_array().cloned()).flatten().collect();
    for (metric, expected) in [
        ("hit_ratio", hit_ratio),
        ("server_hit_ratio", 1.0 - hit_ratio),
        ("node_hit_ratio", sum(&nodes, "hits") / (sum(&nodes, "hits") + sum(&nodes, "misses"))),
        ("latency_mean_ms", sum(&requests, "latency_ms") / 1000.0),
        ("latency_p50_ms", latencies[499]),
        ("latency_p95_ms", latencies[949]),
        ("latency_p99_ms", latencies[989]),
        ("hops_mean", sum(&requests, "hops") / 1000.0),
        ("stretch", sum(&requests, "hops") / sum(&requests, "origin_hops")),
        ("diversity", cached.len() as f64 / sum(&nodes, "cached")),
    ] {
        assert!(expected > 0.0, "{metric}");
        assert_near(results.metric(metric), expected, 1e-9);
    }
    for node in &nodes {
        let name = &node["node"];
        let own = requests.iter().filter(|it| &it["router"] == name).count() as f64;
        let arrived = sum(links.iter().filter(|it| &it["to"] == name), "interests");
        let left = sum(links.iter().filter(|it| &it["from"] == name), "interests");
        let served =
            requests.iter().filter(|it| &it["served_by"] == name && &it["aggregated"] == "false");
        assert_eq!(node.number("interests"), own + arrived, "{name}");
        assert_eq!(node.number("misses") - node.number("aggregated"), left, "{name}");
        assert_eq!(node.number("hits") + node.number("published"), served.count() as f64, "{name}");
    }
}

#[test]
fn the_stored_lab_reruns_by_itself_and_the_report_redraws() {
    let Some(sandbox) = Sandbox::privileged(EVERYTHING) else { return };
    let first = sandbox.up(&[]);
    let again = Sandbox::new(&first.text("lab.yaml")).up(&[]);
    assert_eq!((again.stream(), again.text("lab.yaml")), (first.stream(), first.text("lab.yaml")));
    assert_eq!(again.summary["map_sha256"], first.summary["map_sha256"]);

    let page = first.text("report.html");
    fs::remove_file(first.folder.join("report.html")).unwrap();
    sandbox.emu(&["report", "out0"]).succeeded();
    assert_eq!(first.text("report.html"), page);
    sandbox.emu(&["report", "."]).ended(2, &["has no summary.json"]);
}

#[test]
fn users_names_stay_text() {
    let names = [
        "<script>&\"",
        "=1+1",
        "../../x",
        "-rf",
        "Prague,+CzechRepublic257",
        "Prague,+CzechRepublic258",
        "東京",
    ];
    let links: Vec<Value> = names.windows(2).map(|it| json!({"a": it[0], "b": it[1]})).collect();
    let lab = json!({"name": "../<script>", "topology": {"links": links}, "workload": {"requests": 100, "rate": 500, "catalog": 10}});
    let Some(sandbox) = Sandbox::privileged(&lab.to_string()) else { return };
    sandbox.on_lab(&["up"], &[]).succeeded();
    assert_eq!(sandbox.listing(""), ["lab.yaml", "results"]);
    let out = format!("results/{}", sandbox.listing("results")[0]);
    let results = sandbox.results(&out);
    assert_eq!(sandbox.listing(&format!("{out}/logs")).len(), 8);
    for name in ["<script>&\"", "'=1+1", "../../x", "'-rf", names[4], names[5], "東京"] {
        assert!(results.node(name).number("interests") > 0.0);
    }
    assert!(!results.text("report.html").contains("<script"));
    let svg = results.text("plots/busiest-links.svg");
    let plot = roxmltree::Document::parse(&svg).unwrap();
    assert!(
        plot.descendants().filter_map(|it| it.text()).any(|it| it.trim() == "=1+1 → <script>&\"")
    );
}

#[test]
fn other_results_are_never_overwritten() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let results = sandbox.up(&[]);
    let before = results.text("requests.csv");
    sandbox.write("notes/requests.csv", "mine");
    for (out, problem) in [
        ("out0", "out0 already holds"),
        ("notes", "notes already holds"),
        ("lab.yaml/x", "cannot open lab.yaml"),
    ] {
        sandbox.on_lab(&["up", "--out", out], &[]).ended(2, &[problem, "--out"]);
    }
    assert_eq!((results.text("requests.csv"), sandbox.listing("notes").len()), (before, 1));
}

#[test]
fn a_stalled_forwarder_makes_the_run_untrusted() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let mut running =
        sandbox.start("out", &["--strict"], &["cache.size=0", "workload.requests=1200"]);
    running.await_output("measuring");
    stall(sandbox.process("forwarder r2"));
    running
        .wait()
        .ended(4, &["the timing is untrusted", "99th percentile of excess", "workload.rate="]);
    let results = sandbox.results("out");
    assert!(results.summary["timing"]["excess_p99_ms"].as_f64().unwrap() > 200.0);
    assert!(results.text("plots/latency-cdf.svg").contains("UNTRUSTED TIMING"));
}

#[test]
fn a_stalled_relay_shows_as_excess_even_on_links_with_rate_and_jitter() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let shaped = [
        "link_defaults={rate: 1Gbit, jitter: 1ms}",
        "workload={requests: 1200, catalog: 1e9, zipf: 0}",
    ];
    let mut running = sandbox.start("out", &["--link-backend", "relay"], &shaped);
    running.await_output("measuring");
    stall(sandbox.process("lab-relay"));
    running.wait().succeeded();
    let results = sandbox.results("out");
    assert_eq!(results.summary["timing"]["verdict"], "untrusted");
    results
        .requests()
        .iter()
        .filter(|it| it.is_first_try_alone())
        .for_each(|it| assert_near(it.ideal_ms(), 70.0, 100.0));
    assert!(results.summary["timing"]["excess_p99_ms"].as_f64().unwrap() > 200.0);
}

#[test]
fn a_closed_output_does_not_stop_a_run() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let mut command = sandbox.command(EMU);
    command.args(["up", "lab.yaml", "--out", "out"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop((child.stdout.take(), child.stderr.take()));
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.results("out").summary["complete"], true);
}

#[test]
fn a_long_queue_is_waited_for_aloud_and_is_no_teardown() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    // 40 chunks take 3.8 s to leave the origin, and their requests give up after 0.5 s.
    let workload = "workload={catalog: 1e9, zipf: 0, requests: 40, timeout: 500ms, retries: 0}";
    let ran = sandbox.on_lab(&["up", "--json"], &["origins.rate=100kbit", workload]);
    let summary = ran.ended(0, &["waiting for the links' queues"]).json();
    assert!(summary["seconds"]["drain"].as_f64().unwrap() > 2.0);
    assert_eq!(summary["timing"]["unexplained_drops"], 0);
}
