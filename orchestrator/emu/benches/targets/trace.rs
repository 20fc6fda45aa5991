//! A long trace through one cache.

use std::fs::File;
use std::io::{BufWriter, Write};

use emu_core::Draw;

use crate::common::Bench;
use crate::common::harness::{EMU, ONE_CACHE};
use crate::row;
use crate::simulator::cost_with;

const ROWS: u64 = 100_000_000;
const OBJECTS: u64 = 10_000_000;

/// Every tenth row goes through all objects in turn. The others are skewed as by Zipf 0.8.
fn write_trace(file: File) {
    let mut out = BufWriter::new(zstd::Encoder::new(file, 1).unwrap().auto_finish());
    for at in 0..ROWS {
        let skewed = || (Draw::seeded(at).unit().powi(5) * OBJECTS as f64) as u64;
        let rank = if at % 10 == 0 { at / 10 % OBJECTS } else { skewed() };
        let id = rank * 2_654_435_761 % 1_000_000_007;
        writeln!(out, "{} {id} {}", at / 1000, 100 + rank % 50_000).unwrap();
    }
    out.flush().unwrap();
}

pub fn replay(bench: &Bench) {
    write_trace(File::create(bench.sandbox.path("long.tr.zst")).unwrap());
    bench.sandbox.write("one.yaml", ONE_CACHE);
    let settings = ["workload.trace={file: long.tr.zst, sizes: ignore}", "cache.size=100000"];
    let (seconds, peak) = cost_with(bench, EMU, &["one.yaml", "--no-records"], &settings);
    let millions = ROWS as f64 / seconds / 1e6;
    let measure = "A packed trace of 10^8 rows and 10^7 objects, through one cache of 10^5, \
                   million rows a processor second";
    row(measure, format!("{millions:.2}"), "");
    row("its peak memory, MB", format!("{peak:.0}"), "");
}
