//! Delays and rates that a map leaves out.

use emu_core::Draw;
use serde_json::{Value, json};

use super::samples::sample;
use super::{link_lines, sandbox_with};

fn light_ms([north_a, east_a]: [f64; 2], [north_b, east_b]: [f64; 2]) -> f64 {
    let [a, b, apart] = [north_a, north_b, east_a - east_b].map(f64::to_radians);
    (a.sin() * b.sin() + a.cos() * b.cos() * apart.cos()).min(1.0).acos() * 6371.0 / 200.0
}

/// Between all pairs of the routers `0`, `1`, …
fn least_delays<const N: usize>(lab: &Value) -> [[f64; N]; N] {
    let mut least = [[f64::INFINITY; N]; N];
    for link in lab["topology"]["links"].as_array().unwrap() {
        let [a, b]: [usize; 2] = ["a", "b"].map(|it| link[it].as_str().unwrap().parse().unwrap());
        let delay = link["delay"].as_str().unwrap().trim_end_matches("ms").parse().unwrap();
        (least[a][b], least[b][a]) = (delay, delay);
    }
    for (via, a, b) in (0..N * N * N).map(|it| (it / N / N, it / N % N, it % N)) {
        least[a][b] = least[a][b].min(least[a][via] + least[via][b]);
    }
    least
}

#[test]
fn no_path_between_placed_routers_beats_light() {
    const ROUTERS: usize = 14;
    for draw in (0..40).map(Draw::seeded) {
        let unit = |purpose, item: usize| draw.about(purpose).with(item as u64).unit();
        let place = |it| [unit("north", it) * 160.0 - 80.0, unit("east", it) * 360.0 - 180.0];
        let is_placed = |it| unit("placed", it) < 0.5;
        let nodes = (0..ROUTERS).map(|it| match is_placed(it) {
            true => json!({"id": it, "lat": place(it)[0], "lon": place(it)[1]}),
            false => json!({"id": it}),
        });
        // A tree and as many links again. A third state the delay between the true places.
        let links = (2..2 * ROUTERS).map(|link| {
            let (a, b) = (link / 2, (unit("end", link) * (link / 2) as f64) as usize);
            let delay = (unit("stated", link) < 0.3).then(|| light_ms(place(a), place(b)));
            json!({"source": a, "target": b, "delay_ms": delay})
        });
        let mut map = json!({"nodes": Value::from_iter(nodes), "edges": Value::from_iter(links)});
        let lab = sandbox_with("m.json", &map.to_string()).resolved(&[]);
        let least = least_delays::<ROUTERS>(&lab);
        let placed = || (0..ROUTERS).filter(|&it| is_placed(it));
        for (a, b) in placed().flat_map(|a| placed().map(move |b| (a, b))) {
            // A delay by coordinates is rounded to the microsecond.
            assert!(least[a][b] > light_ms(place(a), place(b)) - 0.005, "{a} to {b} in {map}");
        }
        ["nodes", "edges"].iter().for_each(|it| map[it].as_array_mut().unwrap().reverse());
        assert_eq!(
            link_lines(&sandbox_with("m.json", &map.to_string()).resolved(&[])),
            link_lines(&lab)
        );
    }
}

#[test]
fn a_link_with_nothing_to_go_by_takes_the_median_unless_the_lab_sets_a_default() {
    let sandbox = sandbox_with(
        "m.csv",
        "from,to,delay_ms,rate_mbps\na,b,4,10\nb,c,9,40\nc,d,30,100\nd,e,,\n",
    );
    sandbox.on_lab(&["check"], &[]).ended(0, &["1 link with no rate", "their median, 40Mbit"]);
    assert!(link_lines(&sandbox.resolved(&[])).ends_with("d e 9ms rate=40Mbit"));
    let own = ["link_defaults={delay: 1ms, rate: unlimited}"];
    assert!(link_lines(&sandbox.resolved(&own)).ends_with("c d 30ms rate=100Mbit, d e 1ms"));
    assert_eq!(
        [&sandbox.check(&[])["assumed_delays"], &sandbox.check(&own)["assumed_delays"]],
        [1, 0]
    );
}

#[test]
fn routers_without_coordinates_lie_between_their_neighbours_across_the_date_line_too() {
    let map = "graph [ node [ id a lat 0 lon 179 ] node [ id b ] node [ id c lat 0 lon -179 ] node [ id leaf ] \
               node [ id d lat 0 lon -170 ] edge [ source a target b ] edge [ source b target c ] \
               edge [ source c target d ] edge [ source d target leaf ] ]";
    // A degree of the equator is 111.2 km.
    let links = "a b 0.556ms, b c 0.556ms, c d 5.004ms, d leaf 5.004ms";
    assert_eq!(link_lines(&sandbox_with("m.gml", map).resolved(&[])), links);
}

#[test]
fn guessed_delays_are_named_counted_and_stored() {
    let sandbox = sample("unplaced-shortcut.gml");
    let printed = sandbox.on_lab(&["check"], &[]).succeeded().stdout;
    assert!(printed.contains("Boston to None, Dublin to None"), "{printed}");
    assert_eq!(
        sandbox.check(&[])["assumed_links"],
        json!([["Boston", "None"], ["Dublin", "None"]])
    );
    let short = "workload={warmup: 0, requests: 50}";
    let (guessed, set) = (sandbox.sim(&[short]), sandbox.sim(&[short, "link_defaults.delay=30ms"]));
    assert_eq!([&guessed.summary["assumed_delays"], &set.summary["assumed_delays"]], [2, 0]);
    let says_so = |run: &crate::harness::Results, plot| {
        run.text(&format!("plots/{plot}.svg")).contains("GUESSES")
    };
    assert!(says_so(&guessed, "latency-cdf") && !says_so(&guessed, "hit-ratio"));
    assert!(!says_so(&set, "latency-cdf"));
}
