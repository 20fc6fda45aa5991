//! Which runs an experiment makes, and what its tables say of them.

use super::{EXPERIMENT, with_experiment};
use crate::harness::{LINE, Sandbox, assert_near};

#[test]
fn each_run_is_the_lab_that_its_row_names_and_policies_get_the_same_requests() {
    let sandbox = with_experiment(EXPERIMENT);
    sandbox.sweep("out", &["--set", "workload.zipf=1.2"]).succeeded();
    let columns = "run_dir,status,verdict,stand_in,mode,seed,scheme,cache.size,satisfied_ratio,";
    assert!(sandbox.read("out/runs.csv").starts_with(columns));
    let rows = sandbox.table("out/runs.csv");
    assert_eq!(rows.len(), 8);
    let mut streams = Vec::new();
    for row in &rows {
        let placement = if &row["scheme"] == "down" { "lcd" } else { "lce" };
        let alone = sandbox.sim(&[
            &format!("cache={{size: {}, placement: {placement}}}", &row["cache.size"]),
            &format!("seed={}", &row["seed"]),
            "workload.zipf=1.2",
        ]);
        let run = sandbox.results(&format!("out/{}", &row["run_dir"]));
        assert_eq!(run.text("requests.csv"), alone.text("requests.csv"));
        assert_eq!(row.number("hit_ratio"), alone.metric("hit_ratio"));
        assert_eq!([&row["status"], &row["mode"], &row["trail_success"]], ["ok", "simulated", ""]);
        streams.push(run.stream());
    }
    assert_ne!(streams[0], streams[1]);
    assert!(streams.chunks(2).all(|seeds| *seeds == streams[..2]));
}

#[test]
fn an_interval_is_students_t_over_the_seeds_and_one_seed_gives_none() {
    let sandbox = with_experiment("{lab: lab.yaml, seeds: [3, 5, 8]}");
    let printed = sandbox.sweep("out", &["--json"]).json();
    assert_eq!(sandbox.column("out/runs.csv", "seed"), ["3", "5", "8"]);
    let values: Vec<f64> =
        sandbox.table("out/runs.csv").iter().map(|it| it.number("hops_mean")).collect();
    let mean = values.iter().sum::<f64>() / 3.0;
    let deviation = (values.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    assert!(deviation > 0.01);
    assert!(sandbox.read("out/summary.csv").starts_with("metric,n,mean,ci_low,ci_high,"));
    let row = |out: &str| {
        sandbox
            .table(&format!("{out}/summary.csv"))
            .into_iter()
            .find(|it| &it["metric"] == "hops_mean")
            .unwrap()
    };
    // SciPy's stats.t.ppf(0.975, 2).
    let margin = 4.302_652_729_7 * deviation / 3_f64.sqrt();
    assert_near(row("out").number("ci_low"), mean - margin, 1e-9);
    assert_near(row("out").number("ci_high"), mean + margin, 1e-9);
    let in_json =
        printed["summary"].as_array().unwrap().iter().find(|it| it["metric"] == "hops_mean");
    assert_eq!(in_json.unwrap()["ci_low"], row("out").number("ci_low"));

    sandbox.sweep("one", &["--set", "seeds=1"]).succeeded();
    assert_eq!(["n", "ci_low", "ci_high"].map(|it| row("one")[it].to_owned()), ["1", "", ""]);
}

#[test]
fn a_small_sweep_prints_the_means_of_its_summary() {
    let sandbox = with_experiment(EXPERIMENT);
    let printed = sandbox.sweep("out", &[]).succeeded().stdout;
    let means = sandbox.table("out/summary.csv").into_iter();
    let hit_ratios: Vec<_> = means.filter(|it| &it["metric"] == "hit_ratio").collect();
    assert_eq!(hit_ratios.len(), 4);
    for (row, line) in hit_ratios.iter().zip(printed.lines().skip(2)) {
        let cells: Vec<&str> = line.split_whitespace().collect();
        assert_eq!(cells[..3], [&row["scheme"], &row["cache.size"], "simulated"], "{printed}");
        assert_near(cells[3].parse().unwrap(), row.number("mean"), 0.0005);
    }
}

#[test]
fn studies_share_runs_and_a_case_can_do_without_a_varied_key() {
    let sandbox = with_experiment(
        "\
lab: lab.yaml
quick: {set: {workload.requests: 20}, vary: {cache.placement.p: [0.5]}}
studies:
  plain: {set: {workload.requests: 50}}
  chance:
    set: {workload.requests: 50}
    vary: {cache.placement.p: [0.2, 0.5]}
    cases:
      scheme:
        fixed: {cache.placement: fixed}
        all: {cache.placement: lce, cache.placement.p: null}
",
    );
    sandbox.sweep("out", &[]).ended(0, &["3 runs"]);
    assert_eq!(
        sandbox.column("out/runs.csv", "study"),
        ["plain", "chance", "chance", "chance", "chance"]
    );
    assert_eq!(
        sandbox.column("out/runs.csv", "cache.placement.p"),
        ["", "0.2", "0.5", "0.2", "0.5"]
    );
    let folders = sandbox.column("out/runs.csv", "run_dir");
    assert_eq!([&folders[3], &folders[4]], [&folders[0]; 2]);
    assert!(sandbox.read(&format!("out/{}/lab.yaml", folders[1])).contains("p: 0.2"));

    sandbox.sweep("out", &["--quick"]).ended(2, &["holds the sweep experiment", "--out"]);
    let quick = sandbox.sweep("quick", &["--quick", "--study", "chance"]).ended(0, &["2 runs"]);
    assert!(quick.stdout.contains("quick form"));
    let first =
        sandbox.results(&format!("quick/{}", sandbox.column("quick/runs.csv", "run_dir")[0]));
    assert_eq!(first.summary["requests"], 20);
}

#[test]
fn a_dry_run_lists_what_is_left_and_writes_nothing() {
    let sandbox = with_experiment(EXPERIMENT);
    let listed = sandbox.sweep("out", &["--dry-run"]).succeeded().stdout;
    assert!(listed.contains("scheme=down, cache.size=10, mode=simulated, seed 2"), "{listed}");
    assert!(listed.contains("8 runs to do") && !sandbox.path("out").exists());
    sandbox.sweep("out", &["--shard", "1/4"]).succeeded();
    assert!(sandbox.sweep("out", &["--dry-run"]).stdout.contains("6 runs to do"));
    let real = sandbox.sweep(
        "out",
        &["--dry-run", "--json", "--mode", "emulated", "--set", "workload.duration=60s"],
    );
    assert!((480.0..600.0).contains(&real.json()["estimated_s"].as_f64().unwrap()));
}

#[test]
fn leaving_out_the_records_changes_no_figure() {
    let sandbox = with_experiment("{lab: lab.yaml, set: {workload.object_size: 3}}");
    sandbox.sweep("full", &[]).succeeded();
    sandbox.sweep("lean", &["--no-records"]).succeeded();
    assert_eq!(sandbox.read("lean/summary.csv"), sandbox.read("full/summary.csv"));
    let run =
        |out: &str| format!("{out}/{}", sandbox.column(&format!("{out}/runs.csv"), "run_dir")[0]);
    assert_eq!(
        sandbox.listing(&run("lean")),
        ["lab.yaml", "links.csv", "nodes.csv", "summary.json"]
    );
    sandbox.emu(&["report", &run("lean")]).ended(2, &["without per-request records"]);
    sandbox.emu(&["report", &run("full")]).succeeded();
}

#[test]
fn both_modes_give_rows_of_their_own_and_real_packets_run_alone() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    sandbox.write(
        "experiment.yaml",
        "{lab: lab.yaml, mode: both, records: no, vary: {cache.size: [0, 10]}}",
    );
    let mut sweeps =
        ["a", "b"].map(|out| sandbox.spawn(out, &super::arguments(out, &["--jobs", "4"])));
    while !sweeps.iter_mut().all(|it| it.has_ended()) {
        // Whatever is in both lists was running when the first ended.
        let (earlier, mut running) = (sandbox.processes(), sandbox.processes());
        running.retain(|it| earlier.contains(it));
        let count = |role: &str| running.iter().filter(|it| it.1.contains(role)).count();
        assert!(count("lab-relay") == 0 || count("sweep-job") == 1, "{running:?}");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    sweeps.into_iter().for_each(|it| drop(it.wait().succeeded()));
    for row in sandbox.table("a/runs.csv") {
        let summary = sandbox.results(&format!("a/{}", &row["run_dir"])).summary;
        assert_eq!(summary["mode"], row["mode"]);
        assert_eq!(summary["link_backend"].is_string(), &row["mode"] == "emulated");
        assert_eq!(summary["metrics"]["latency_mean_ms"], row.number("latency_mean_ms"));
    }
    assert_eq!(
        sandbox.column("a/runs.csv", "mode"),
        ["simulated", "emulated", "simulated", "emulated"]
    );
    assert!(sandbox.read("a/plots/hit_ratio.svg").contains("emulated, on real packets"));
}

#[test]
fn the_command_line_goes_over_a_study_and_its_quick_form() {
    let study =
        "{seeds: 3, vary: {cache.size: [1, 2]}, quick: {seeds: 2, vary: {cache.size: [3]}}}";
    let sandbox = with_experiment(&format!("{{lab: lab.yaml, studies: {{a: {study}}}}}"));
    sandbox
        .sweep("out", &["--quick", "--set", "seeds=[9]", "--set", "vary.'cache.size'=[4, 5]"])
        .succeeded();
    assert_eq!(sandbox.column("out/runs.csv", "seed"), ["9", "9"]);
    assert_eq!(sandbox.column("out/runs.csv", "cache.size"), ["4", "5"]);
    assert_eq!(sandbox.column("out/runs.csv", "quick"), ["true", "true"]);
    let figure = sandbox.read("out/plots/a-hit_ratio.svg");
    assert!(figure.contains("QUICK FORM") && figure.contains("--set seeds=[9]"));
}
