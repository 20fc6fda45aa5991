//! `emu sim` against the results of other simulators.

use std::collections::HashMap;

use crate::harness::{Sandbox, assert_near};
use crate::public_maps::public_maps;

/// The README beside it gives the set-up.
const ICARUS: &str = include_str!("../reference/icarus.csv");

fn agrees_with_icarus_at(alpha: &str) {
    let Some(maps) = public_maps() else { return };
    let sandbox = Sandbox::new("extends: tiscali.yaml\norigins: {delay: 25ms}");
    let mut reader = csv::Reader::from_reader(ICARUS.as_bytes());
    let rows = reader.deserialize::<HashMap<String, String>>().map(Result::unwrap);
    let mut compared = 0;
    for row in rows.filter(|row| row["alpha"] == alpha) {
        let policy = match row["strategy"].as_str() {
            "NO_CACHE" => "cache.placement=none".to_owned(),
            "PROB_CACHE" => "cache.placement={name: probcache, form: icarus}".to_owned(),
            "RAND_BERNOULLI" => "cache.placement={name: fixed, p: 0.3}".to_owned(),
            "RAND_CHOICE" => "cache.placement=unicache".to_owned(),
            "NRR" => "forwarding=nrr".to_owned(),
            "HASHROUTING" => "forwarding={name: hash-routing, mode: symmetric}".to_owned(),
            same_name => format!("cache.placement={same_name}"),
        };
        let replacement = row["replacement"].replace("RAND", "random");
        let settings = [
            &policy,
            &format!("seed={}", row["seed"]),
            &format!("cache={{size: {}, replacement: {replacement}}}", row["cache_items"]),
            &format!(
                "workload={{rate: 1, catalog: {}, zipf: {alpha}, warmup: {}, requests: {}}}",
                row["catalog"], row["warmup"], row["measured"]
            ),
        ];
        let results =
            sandbox.run("sim", &["--maps", maps.to_str().unwrap()], &settings.map(String::as_str));
        let [hit_ratio, latency] =
            ["hit_ratio", "mean_rtt_ms"].map(|it| row[it].parse::<f64>().unwrap());
        println!("{settings:?}");
        assert_near(results.metric("hit_ratio"), hit_ratio, 0.01);
        assert_near(results.metric("latency_mean_ms"), latency, latency * 0.03);
        compared += 1;
    }
    assert!(compared >= 10);
}

#[test]
fn agrees_with_icarus_at_a_zipf_of_0_7() {
    agrees_with_icarus_at("0.7");
}

#[test]
fn agrees_with_icarus_at_a_zipf_of_1() {
    agrees_with_icarus_at("1.0");
}

/// The shares are the authors' stored results, from github.com/oascigil/efib. `docs/papers.md` has
/// their simulator's rules.
#[test]
fn efib_finds_what_its_authors_found() {
    let Some(maps) = public_maps() else { return };
    let sandbox = Sandbox::new("extends: tiscali-efib-authors.yaml\nworkload: {requests: 100000}");
    for (settings, shares) in [
        (&["forwarding=shortest-path", "cache.placement=probcache"][..], [0.232, 0.0, 0.768, 0.0]),
        (
            &["forwarding={name: efib-static, form: authors, follow: first, extra_budget: 10000}"],
            [0.254, 0.291, 0.454, 0.0],
        ),
        (&["forwarding=efib-stop-and-wait"], [0.597, 0.0, 0.403, 0.0]),
        (
            &["forwarding={name: efib-static, form: authors, follow: first}"],
            [0.254, 0.291, 0.455, 0.0],
        ),
        (&[], [0.441, 0.114, 0.357, 0.087]),
        (&["forwarding={name: nrr, origin: last}"], [0.606, 0.0, 0.394, 0.0]),
    ] {
        let results = sandbox.run("sim", &["--maps", maps.to_str().unwrap()], settings);
        println!("{settings:?}");
        for (find, share) in ["intra", "both", "inter", "failed"].into_iter().zip(shares) {
            assert_near(results.metric(&format!("discovery_{find}")), share, 0.05);
        }
    }
}
