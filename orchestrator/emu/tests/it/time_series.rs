//! The time series, and the plots of the warm-up, the queues and a map with coordinates.

use std::collections::HashMap;

use crate::harness::{GRID, LINE, Results, Row, Sandbox, assert_near};

/// Twice what the link carries, for a second.
const OVERLOADED: &str = "\
topology: {links: [{a: near, b: far, delay: 2ms, rate: 1Mbit, queue: 30}]}
origins: {at: [far], delay: 1ms}
consumers: {at: [near], delay: 1ms}
cache: {size: 0}
workload: {catalog: 1e6, zipf: 0, rate: 220, warmup: 0, duration: 1s, retries: 0}
time_step: 100ms
";

fn sums(rows: &[Row], keys: &[&str], column: &str) -> HashMap<Vec<String>, f64> {
    let mut sums = HashMap::new();
    for row in rows {
        *sums.entry(keys.iter().map(|it| row[it].to_owned()).collect()).or_default() +=
            row.number(column);
    }
    sums
}

fn assert_adds_up(results: &Results) {
    let [nodes, node_steps, links, link_steps] =
        ["nodes.csv", "timeseries.csv", "links.csv", "timeseries-links.csv"]
            .map(|it| results.rows(it));
    for column in ["interests", "hits", "misses", "insertions", "evictions"] {
        assert_eq!(
            sums(&node_steps, &["node"], column),
            sums(&nodes, &["node"], column),
            "{column}"
        );
    }
    for column in ["interests", "data", "bytes"] {
        assert_eq!(
            sums(&link_steps, &["from", "to"], column),
            sums(&links, &["from", "to"], column),
            "{column}"
        );
    }
    let (last, sent) =
        (&node_steps[node_steps.len() - nodes.len()..], sums(&links, &["from"], "bytes"));
    assert_eq!(sums(last, &["node"], "cached"), sums(&nodes, &["node"], "cached"));
    assert!(sums(&node_steps, &["node"], "bytes").iter().all(|(node, bytes)| sent[node] == *bytes));
    assert!(node_steps.len() >= 5 * nodes.len());
    assert!(node_steps.iter().any(|it| it.number("pending") > 0.0));
}

fn assert_shows_the_queue(results: &Results) {
    let steps = results.rows("timeseries-links.csv");
    let queue = |from: &str| -> Vec<f64> {
        let own =
            steps.iter().filter(|it| &it["from"] == from && ["near", "far"].contains(&&it["to"]));
        own.filter_map(|it| it["queued"].parse().ok()).collect()
    };
    assert!(
        (25.0..=30.0).contains(&queue("far").into_iter().fold(0.0, f64::max)),
        "{:?}",
        queue("far")
    );
    assert_eq!(queue("far").last(), Some(&0.0));
    assert!(results.text("plots/queues.svg").contains("far → near"));
}

#[test]
fn simulated_series_add_up_to_the_totals() {
    assert_adds_up(&Sandbox::new("extends: congestion.yaml").sim(&[]));
    assert_adds_up(&Sandbox::new("extends: diamond-failure.yaml").sim(&[]));
    let restart = "events=[{at: 500ms, router: r5, restart: true}]";
    assert_adds_up(&Sandbox::new(GRID).sim(&["consumers.delay=1ms", "forwarding=scan", restart]));
    assert_shows_the_queue(&Sandbox::new(OVERLOADED).sim(&[]));
}

#[test]
fn series_of_real_packets_add_up_to_the_totals() {
    let Some(lab) = Sandbox::privileged(GRID) else { return };
    assert_adds_up(&lab.up(&["consumers.delay=1ms"]));
    assert_adds_up(
        &lab.up_with(&["--slowdown", "2"], &["workload={warmup: 200, warmup_mode: live}"]),
    );
    lab.write("lab.yaml", OVERLOADED);
    let results = lab.up(&[]);
    assert_adds_up(&results);
    assert_shows_the_queue(&results);
}

#[test]
fn hits_fall_in_the_step_in_which_they_happened() {
    let results = Sandbox::new(LINE).sim(&["time_step=50ms"]);
    let hits: Vec<Row> =
        results.requests().into_iter().filter(|it| &it["served_by"] == "r1").collect();
    assert!(hits.len() > 5);
    for step in results.rows("timeseries.csv").iter().filter(|it| &it["node"] == "r1") {
        let span = step.number("time_ms") - 50.0..step.number("time_ms");
        assert_eq!(
            step.number("hits"),
            hits.iter().filter(|it| span.contains(&it.number("sent_ms"))).count() as f64
        );
    }
    Sandbox::new(LINE)
        .on_lab(&["check"], &["time_step=1500us"])
        .ended(2, &["whole number of milliseconds"]);
    Sandbox::new(LINE)
        .on_lab(&["check"], &["time_step=1ms", "workload.duration=9s"])
        .ended(2, &["use 9ms or more"]);
}

#[test]
fn the_warm_up_rises_to_the_measured_hit_ratio() {
    let results = Sandbox::new(LINE)
        .sim(&["cache.size=2000", "workload={catalog: 5000, warmup: 100000, requests: 20000}"]);
    let rows = results.rows("warmup.csv");
    let (first, last) = (&rows[0], &rows[rows.len() - 1]);
    assert!(first.number("hit_ratio") < 0.5 * results.metric("hit_ratio"));
    assert_near(last.number("hit_ratio"), results.metric("hit_ratio"), 0.03);
    assert_eq!((last.number("requests"), last.number("cached")), (100_000.0, 6000.0));
    assert!(results.text("plots/warm-up.svg").contains("warm-up (simulated)"));

    let (sandbox, plot, table) =
        (Sandbox::new(""), results.text("plots/warm-up.svg"), results.text("warmup.csv"));
    let redraw = |table: String| {
        std::fs::write(results.folder.join("warmup.csv"), table).unwrap();
        sandbox.emu(&["report", results.folder.to_str().unwrap()])
    };
    redraw(table.replace(',', ", ")).succeeded();
    assert_eq!(results.text("plots/warm-up.svg"), plot);
    redraw(table.replace("hit_ratio", "hit ratio")).ended(2, &["warmup.csv", "hit_ratio"]);
}

#[test]
fn a_map_with_coordinates_is_drawn_by_them_also_from_its_stored_lab() {
    let lab = Sandbox::new("topology: {file: map.gml}\nworkload: {warmup: 0}");
    let node = |(id, (name, lon, lat))| {
        format!("node [ id {id} label \"{name}\" Longitude {lon} Latitude {lat} ]")
    };
    let places =
        [("Oslo", 10.7, 59.9), ("Lisbon", -9.1, 38.7), ("Kyiv", 30.5, 50.4), ("Rome", 12.5, 41.9)];
    let nodes: String = places.into_iter().enumerate().map(node).collect();
    let edges: String =
        (0..3).map(|it| format!("edge [ source {it} target {} ]", it + 1)).collect();
    lab.write("map.gml", format!("graph [ {nodes} {edges} ]"));
    lab.sim(&[]);
    lab.emu(&["sim", "out0/lab.yaml", "--out", "again"]).succeeded();
    let svg = lab.read("again/plots/map.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let at = |name: &str, axis: &str| -> f64 {
        let label = svg
            .descendants()
            .find(|it| it.has_tag_name("text") && it.text().unwrap().trim() == name);
        label.unwrap().attribute(axis).unwrap().parse().unwrap()
    };
    assert!(["Lisbon", "Oslo", "Rome", "Kyiv"].map(|it| at(it, "x")).is_sorted());
    assert!(["Oslo", "Kyiv", "Rome", "Lisbon"].map(|it| at(it, "y")).is_sorted());
}
