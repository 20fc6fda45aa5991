//! The distribution of latency, with the twin's over it.

use anyhow::Result;
use emu_simulator::Distribution;

use crate::report::canvas::{Backend, CACHE_BLUE, Canvas, INK, ORIGIN_ORANGE, PURPLE, Style};
use crate::report::cdf::{self, Curve};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

pub struct LatencyCdf;

fn curves(run: &Run) -> Vec<Curve<'_>> {
    let [caches, origins] = &run.latency_by_source;
    // The first curve is wider, so that it shows where another covers it.
    let own = [
        ("all answers", INK, 4.0, &run.latency),
        ("from caches", CACHE_BLUE, 2.0, caches),
        ("from origins", ORIGIN_ORANGE, 2.0, origins),
    ];
    let twin = run.twin_latency.as_ref().map(|it| ("all in the simulated twin", PURPLE, 2.0, it));
    let curve = |(pattern, (label, colour, width, latency))| {
        let label = format!("{label} ({})", Distribution::count(latency));
        Curve { label, style: Style { colour, pattern }, width, latency }
    };
    own.into_iter()
        .take(if run.has_sources() { own.len() } else { 1 })
        .chain(twin)
        .enumerate()
        .map(curve)
        .collect()
}

impl Plot for LatencyCdf {
    const NAME: &str = "latency-cdf";
    const TITLE: &str = "Latency";

    fn legend(&self, run: &Run) -> Vec<(String, Swatch)> {
        cdf::legend(curves(run))
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        cdf::draw(canvas, &curves(run))
    }
}
