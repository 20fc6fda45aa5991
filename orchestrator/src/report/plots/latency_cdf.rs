//! The distribution of latency.

use anyhow::Result;
use plotters::prelude::*;

use crate::report::canvas::{Axis, Backend, CACHE_BLUE, Canvas, INK, ORIGIN_ORANGE, Point};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::results::Distribution;

/// Steps finer than this share of either axis cannot be seen, and are merged.
const RESOLUTION: f64 = 0.001;

pub struct LatencyCdf;

fn curves(run: &Run) -> [(&'static str, RGBColor, &Distribution); 3] {
    let [caches, origins] = &run.latency_by_source;
    [
        ("all answers", INK, &run.latency),
        ("from caches", CACHE_BLUE, caches),
        ("from origins", ORIGIN_ORANGE, origins),
    ]
}

fn steps(latency: &Distribution, longest_ms: f64) -> Vec<Point> {
    let mut points = vec![(0.0, 0.0)];
    let (mut drawn, mut below) = ((0.0, 0.0), 0.0);
    for (millis, count) in latency.cumulative() {
        let share = count as f64 / latency.count() as f64;
        if share - drawn.1 >= RESOLUTION
            || millis - drawn.0 >= RESOLUTION * longest_ms
            || share == 1.0
        {
            points.extend([(millis, below), (millis, share)]);
            drawn = (millis, share);
        }
        below = share;
    }
    points
}

impl Plot for LatencyCdf {
    const NAME: &str = "latency-cdf";
    const TITLE: &str = "Latency";

    fn legend(&self, run: &Run) -> Vec<(String, RGBColor)> {
        let entry = |(label, colour, latency): (_, _, &Distribution)| {
            (format!("{label} ({})", latency.count()), colour)
        };
        curves(run).map(entry).into()
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let longest_ms = run.latency.percentile_ms(100).unwrap_or(0.0);
        let x = Axis::up_to("Round-trip latency (ms)", longest_ms);
        let chart = canvas.chart(&x, &Axis::up_to("Share of answers at or below", 1.0))?;
        // The first curve is wider, so that it shows where another covers it.
        for ((_, colour, latency), width) in curves(run).into_iter().zip([4.0, 2.0, 2.0]) {
            canvas.curve(&chart, &steps(latency, longest_ms), colour, width)?;
        }
        Ok(())
    }
}
