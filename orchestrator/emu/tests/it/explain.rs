//! `emu explain`.

use std::fs;

use serde_json::Value;

use crate::harness::{GRID, LINE, Ran, Results, Sandbox, assert_near};

/// Rows have whole microseconds, and steps have nanoseconds.
const ROUNDING_MS: f64 = 0.00051;

fn explain(lab: &Sandbox, results: &Results, flags: &[&str]) -> Ran {
    lab.emu(&[&["explain", results.folder.to_str().unwrap()], flags].concat())
}

fn explained(lab: &Sandbox, results: &Results, flags: &[&str]) -> Vec<Value> {
    let printed = explain(lab, results, &[flags, &["--json"]].concat()).succeeded().stdout;
    printed.lines().map(|it| serde_json::from_str(it).unwrap()).collect()
}

fn steps(explanation: &Value) -> impl Iterator<Item = &Value> {
    explanation["steps"].as_array().unwrap().iter()
}

/// Returns the explanations.
fn assert_all_add_up(lab: &Sandbox, settings: &[&str]) -> Vec<Value> {
    let results = lab.sim(settings);
    let (rows, all) = (results.requests(), explained(lab, &results, &["--request", "all"]));
    assert_eq!(rows.len(), all.len());
    for (row, explanation) in rows.iter().zip(&all).filter(|it| !it.0["latency_ms"].is_empty()) {
        let sum: f64 = steps(explanation).map(|it| it["duration_ms"].as_f64().unwrap()).sum();
        assert!(
            (sum - row.number("latency_ms")).abs() < ROUNDING_MS,
            "{settings:?}: {sum} in {explanation:#}"
        );
    }
    all
}

fn spent(all: &[Value], key: &str) -> f64 {
    all.iter().map(|it| it["spent_ms"][key].as_f64().unwrap()).sum()
}

#[test]
fn the_steps_of_every_request_in_the_congested_lab_add_up_to_its_latency() {
    let lab = Sandbox::new("extends: congestion.yaml");
    let all = assert_all_add_up(&lab, &[]);
    assert!(
        ["link", "queue", "transmission", "wait_for_another"]
            .iter()
            .all(|it| spent(&all, it) > 0.0)
    );
    let overflowing = assert_all_add_up(&lab, &["forwarding=shortest-path", "cache.placement=lce"]);
    assert!(spent(&overflowing, "timeout") > 0.0);
}

#[test]
fn steps_add_up_under_every_policy_with_loss_and_queues() {
    let lab = Sandbox::new(GRID);
    let links = "link_defaults={delay: 2ms, jitter: 1ms, loss: 1%, rate: 3Mbit, queue: 8}";
    for policy in lab.every_policy(&["placement", "forwarding"]) {
        assert_all_add_up(&lab, &[links, "workload={warmup: 1000, requests: 200}", &policy]);
    }
}

#[test]
fn a_request_names_each_node_and_each_policys_reason() {
    let lab = Sandbox::new(LINE);
    let results = lab.sim(&["cache.placement=lcd", "workload.rate=1"]);
    let [first] = explained(&lab, &results, &["--request", "0"]).try_into().unwrap();
    let at = |event: &str| -> Vec<&str> {
        steps(&first)
            .filter(|it| it["event"] == event)
            .map(|it| it["node"].as_str().unwrap())
            .collect()
    };
    assert_eq!((at("miss"), at("published")), (vec!["r1", "r2", "r3"], vec!["origin-r3"]));
    assert_eq!((at("stored"), at("not_stored")), (vec!["r3"], vec!["r2", "r1"]));
    assert_eq!(first["spent_ms"]["link"], 70.0);
    let text = explain(&lab, &results, &["--request", "0"]).succeeded().stdout;
    assert!(
        text.contains("Time spent: 70.000 ms in links' delays.") && text.contains("\nlcd: "),
        "{text}"
    );
}

#[test]
fn an_objects_copies_have_the_hits_of_its_rows_and_name_what_evicted_them() {
    let lab = Sandbox::new(LINE);
    let results = lab.sim(&["workload={rate: 1, requests: 500}"]);
    let [story] =
        explained(&lab, &results, &["--object", "3", "--router", "r1"]).try_into().unwrap();
    let hits = results
        .requests()
        .into_iter()
        .filter(|it| [&it["object"], &it["served_by"]] == ["3", "r1"]);
    let told = steps(&story).filter(|it| it["event"] == "hit");
    let [rows, told]: [Vec<f64>; 2] = [
        hits.map(|it| it.number("sent_ms")).collect(),
        told.map(|it| it["time_ms"].as_f64().unwrap()).collect(),
    ];
    assert!(rows.len() > 2 && rows.len() == told.len());
    rows.iter().zip(told).for_each(|(&row, step)| assert_near(step, row, ROUNDING_MS));
    let eviction = steps(&story).find(|it| it["event"] == "evicted").unwrap()["detail"].to_string();
    assert!(eviction.contains("lru") && eviction.matches("object ").count() == 2, "{eviction}");
}

#[test]
fn a_replay_that_differs_from_the_rows_explains_nothing() {
    let lab = Sandbox::new(LINE);
    let results = lab.sim(&[]);
    let edited = results.text("lab.yaml").replace("10ms", "11ms");
    fs::write(results.folder.join("lab.yaml"), edited).unwrap();
    for flags in [["--request", "5"], ["--object", "1"]] {
        let ran = explain(&lab, &results, &flags).ended(1, &["does not match the stored rows"]);
        assert_eq!(ran.stdout, "");
    }
}

#[test]
fn a_wrong_request_router_or_folder_is_refused_with_the_fix() {
    let lab = Sandbox::new(LINE);
    let results = lab.sim(&[]);
    explain(&lab, &results, &["--request", "100"]).ended(2, &["ids run from 0 to 99"]);
    explain(&lab, &results, &["--object", "1", "--router", "r11"])
        .ended(2, &["did you mean \"r1\""]);
    let bare = lab.run("sim", &["--no-records"], &[]);
    explain(&lab, &bare, &["--request", "0"]).ended(2, &["has no rows"]);
}

#[test]
fn a_real_request_is_explained_by_its_twin_with_its_own_latency_beside() {
    let Some(lab) = Sandbox::privileged(LINE) else { return };
    let results = lab.up(&[]);
    let [first] = explained(&lab, &results, &["--request", "0"]).try_into().unwrap();
    assert_eq!((&first["source"], &first["latency_ms"]), (&"twin".into(), &70.0.into()));
    assert_eq!(first["real"]["latency_ms"], results.requests()[0].number("latency_ms"));
    assert_eq!(first["real"]["hops"], 3);
    let text = explain(&lab, &results, &["--request", "slowest"]).succeeded().stdout;
    assert!(text.contains("On real packets it was") && text.contains("are the twin's"), "{text}");
}

/// Without the machine's delays, the twin's near consumer takes far more of the requests.
#[test]
fn requests_that_a_closed_loops_twin_never_made_do_not_keep_the_others_from_being_explained() {
    let Some(lab) = Sandbox::privileged(LINE) else { return };
    let results = lab.up(&[
        "topology.links=[{a: r1, b: r3, delay: 1ms}]",
        "origins={at: [r3], delay: 5us}",
        "consumers.at=[r1, r3]",
        "cache.size=0",
        "workload={loop: closed, think: 0s, requests: 2000}",
    ]);
    let of_r1 =
        |file| Vec::from_iter(results.rows(file).into_iter().filter(|it| &it["router"] == "r1"));
    let (real, simulated) = (of_r1("requests.csv"), of_r1("twin.csv"));
    assert!(real.len() > simulated.len());
    let ran =
        explain(&lab, &results, &["--request", "all", "--json"]).ended(0, &["did not get to"]);
    assert_eq!(ran.stdout.lines().count(), 2000 - (real.len() - simulated.len()));
    explain(&lab, &results, &["--request", &real[simulated.len()]["id"]])
        .ended(1, &["an earlier one"]);
}
