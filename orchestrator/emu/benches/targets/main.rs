//! `make bench`: speed and memory on this machine, as medians of repeated runs.
//!
//! Arguments name the parts to run. `large` and `soak` take ten minutes or more, and run only then.

#[path = "../common/mod.rs"]
mod common;
mod emulator;
mod forwarder;
mod mininet;
mod nfd;
mod one_link;
mod processor_time;
mod python;
mod simulator;
mod soak;
mod trace;

use std::fmt;

use common::{Bench, Part, run_parts, table_head};

const PARTS: [Part; 15] = [
    ("tiscali", true, emulator::without_caches),
    ("cost", true, processor_time::of_a_request),
    ("forwarder", true, forwarder::against_bare_sockets),
    ("nfd", true, nfd::one_forwarder),
    ("nfd-up", true, nfd::on_every_router),
    ("scale", true, emulator::large_maps),
    ("simulator", true, simulator::speed),
    ("growth", true, simulator::growth),
    ("closed-loop", true, simulator::closed_loop_memory),
    ("objects", true, simulator::large_objects_memory),
    ("python", true, python::in_the_simulator),
    ("python-up", true, python::on_real_packets),
    ("trace", true, trace::replay),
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

pub fn row(measure: &str, measured: impl fmt::Display, baseline: &str) {
    println!("| {measure} | {measured} | {baseline} |");
}

fn main() {
    let bench = Bench::of("tiscali.yaml");
    let summary = bench.up(&["workload={warmup: 0, requests: 1}"]).summary;
    let text = |key: &str| summary[key].as_str().unwrap();
    println!("{}, {} links", text("map"), text("link_backend"));
    println!("{}, {} cores, Linux {}", text("processor"), summary["cores"], text("kernel"));
    table_head(&["measure", "median (range)", "beside it"]);
    run_parts(&PARTS);
}
