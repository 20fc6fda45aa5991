//! `make bench`: what this machine makes of each target, as medians of repeated runs.
//!
//! Arguments name the parts to run. `large` and `soak` take ten minutes or more, and run only then.

#[path = "../common/mod.rs"]
mod common;
mod emulator;
mod forwarder;
mod mininet;
mod simulator;
mod soak;

use std::fmt;

use common::{Bench, table_head};

type Part = (&'static str, bool, fn(&Bench));

const PARTS: [Part; 9] = [
    ("tiscali", true, emulator::without_caches),
    ("rate", true, emulator::highest_trusted_rate),
    ("forwarder", true, forwarder::against_bare_sockets),
    ("scale", true, emulator::large_maps),
    ("simulator", true, simulator::speed),
    ("growth", true, simulator::growth),
    ("closed-loop", true, simulator::closed_loop_memory),
    ("large", false, simulator::at_its_largest),
    ("soak", false, soak::ten_minutes),
];

/// Repeated measurements.
pub struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<T: IntoIterator<Item = f64>>(values: T) -> Self {
        let mut sorted = Vec::from_iter(values);
        sorted.sort_by(f64::total_cmp);
        Self(sorted)
    }
}

impl Sample {
    pub fn median(&self) -> f64 {
        self.0[self.0.len() / 2]
    }
}

/// The median, and the range.
impl fmt::Display for Sample {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, last) = (out.precision().unwrap_or(2), self.0.len() - 1);
        write!(
            out,
            "{:.digits$} ({:.digits$} to {:.digits$})",
            self.median(),
            self.0[0],
            self.0[last]
        )
    }
}

pub fn row(measure: &str, measured: impl fmt::Display, baseline: &str, target: &str, is_met: bool) {
    let outcome = if is_met { "met" } else { "**missed**" };
    println!("| {measure} | {measured} | {baseline} | {target}: {outcome} |");
}

fn main() {
    let bench = Bench::of("tiscali.yaml");
    let summary = bench.up(&["workload={warmup: 0, requests: 1}"]).summary;
    let text = |key: &str| summary[key].as_str().unwrap();
    println!("{}, {} links", text("map"), text("link_backend"));
    println!("{}, {} cores, Linux {}", text("processor"), summary["cores"], text("kernel"));
    table_head(&["measure", "median (range)", "baseline", "target"]);
    let wanted: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    assert!(
        wanted.iter().all(|name| PARTS.iter().any(|it| it.0 == name)),
        "use {:?}",
        PARTS.map(|it| it.0)
    );
    for (name, is_usual, run) in PARTS {
        if wanted.iter().any(|it| it == name) || (wanted.is_empty() && is_usual) {
            run(&bench);
        }
    }
}
