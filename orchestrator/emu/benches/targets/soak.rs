//! Ten minutes on real packets: memory stays flat, and every request is accounted for.

use std::thread::sleep;
use std::time::Duration;

use crate::common::{Bench, megabytes};
use crate::row;

pub fn ten_minutes(bench: &Bench) {
    let sandbox = &bench.sandbox;
    let settings = ["cache.size=100", "workload={rate: 300, warmup: 50000, duration: 600s}"];
    let mut running = sandbox.start("soak", &bench.flags(), &settings);
    running.await_output("measuring");
    let megabytes_after = |seconds| -> f64 {
        sleep(Duration::from_secs(seconds));
        sandbox
            .processes()
            .into_iter()
            .filter_map(|it| megabytes(it.0, "smaps_rollup", "Pss_Anon:"))
            .sum()
    };
    let [early, middle, late] = [195; 3].map(megabytes_after);
    running.wait().succeeded();
    let measured = format!("{middle:.0}, then {late:.0}");
    let measure = "ten minutes of Tiscali: MB of all processes, after each third";
    row(measure, format!("{early:.0}, {measured}"), "");

    let results = sandbox.results("soak");
    let in_order = results
        .requests()
        .iter()
        .zip(0..)
        .filter(|(row, id)| row.number("id") == f64::from(*id))
        .count();
    let (summary, issued) = (&results.summary, results.rows("twin.csv").len());
    row("its requests that were answered", &summary["satisfied"], &format!("{issued} in its twin"));
    assert!(late < 1.05 * early, "the memory grew");
    assert_eq!((in_order, &summary["satisfied"]), (issued, &issued.into()));
    assert_eq!(summary["timing"]["unexplained_drops"], 0);
}
