//! A sweep's latency CDF, and the numbers beside its axes.

use super::{EXPERIMENT, with_experiment};

#[test]
fn a_cdf_comes_unasked_and_passes_through_the_percentiles_of_the_summary() {
    let sandbox = with_experiment(EXPERIMENT);
    sandbox.sweep("out", &["--no-records"]).succeeded();
    let (points, summary) =
        (sandbox.table("out/plots/latency-cdf.csv"), sandbox.table("out/summary.csv"));
    assert_eq!(points.len(), 4 * 99);
    let key = |row: &crate::harness::Row| {
        ["cache.size", "scheme", "metric", "mean", "ci_high"].map(|it| row[it].to_owned())
    };
    let shared = summary.iter().filter(|it| it["metric"].starts_with("latency_p"));
    assert_eq!(shared.filter(|row| points.iter().any(|it| key(it) == key(row))).count(), 4 * 3);
    let svg = sandbox.read("out/plots/latency-cdf.svg");
    assert!(svg.contains("everywhere") && svg.contains("cache.size: 10"));
}

#[test]
fn a_listed_cdf_replaces_it_and_takes_no_metric() {
    let sandbox = with_experiment(&format!(
        "{EXPERIMENT}figures: [{{name: own, kind: cdf, series: cache.size, where: {{scheme: down}}, log: x}}]"
    ));
    sandbox.sweep("out", &[]).succeeded();
    assert_eq!(sandbox.listing("out/plots"), ["own.csv", "own.png", "own.svg"]);
    assert_eq!(sandbox.table("out/plots/own.csv").len(), 2 * 99);
    sandbox
        .sweep("bad", &["--set", "figures=[{kind: cdf, y: hit_ratio}]"])
        .ended(2, &["remove x and y"]);
}

#[test]
fn an_axis_with_units_has_its_numbers_beside_it() {
    let sandbox = with_experiment(
        "lab: lab.yaml\nvary: {origins.delay: [500us, 0.1s], origins.rate: [1Gbit], origins.loss: [0%], cache.size: [10, 1MB], workload.zipf: [0.5]}",
    );
    sandbox.sweep("out", &[]).succeeded();
    assert_eq!(sandbox.column("out/runs.csv", "origins.delay_ms"), ["0.5", "0.5", "100", "100"]);
    // The first counts chunks.
    assert_eq!(sandbox.column("out/runs.csv", "cache.size_bytes")[..2], ["", "1048576"]);
    for table in ["runs.csv", "summary.csv", "plots/hit_ratio.csv"] {
        let columns = "origins.rate,origins.rate_mbps,origins.loss,origins.loss_share,cache.size,cache.size_bytes,workload.zipf,";
        assert!(sandbox.read(&format!("out/{table}")).contains(columns));
        assert_eq!(sandbox.column(&format!("out/{table}"), "origins.rate_mbps")[0], "1000");
    }
}
