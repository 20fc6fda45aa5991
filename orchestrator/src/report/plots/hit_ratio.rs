//! The hit ratio over time. A trend shows that the warm-up was too short.

use anyhow::Result;
use plotters::prelude::*;

use crate::report::canvas::{Axis, Backend, CACHE_BLUE, Canvas, INK};
use crate::report::figure::Plot;
use crate::report::run::Run;

pub struct HitRatio;

impl Plot for HitRatio {
    const NAME: &str = "hit-ratio";
    const TITLE: &str = "Hit ratio over time";

    fn legend(&self, run: &Run) -> Vec<(String, RGBColor)> {
        let window = run.summary.requests / run.windows.len() as u64;
        vec![(format!("each {window} requests"), CACHE_BLUE), ("since the start".into(), INK)]
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let (mut each, mut so_far) = (Vec::new(), Vec::new());
        let (mut hits, mut answered) = (0.0, 0.0);
        for window in run.windows.iter().filter(|window| window.answered > 0) {
            (hits, answered) = (hits + window.hits as f64, answered + window.answered as f64);
            each.push((window.end_seconds, window.hits as f64 / window.answered as f64));
            so_far.push((window.end_seconds, hits / answered));
        }
        let highest = each.iter().map(|point| point.1).fold(0.0, f64::max);
        let end = run.windows.iter().map(|window| window.end_seconds).fold(0.0, f64::max);
        let x = Axis::up_to("Time since the warm-up (s)", end);
        let y = Axis::up_to("Share of answers from caches", (highest * 1.3).min(1.0));
        let chart = canvas.chart(&x, &y)?;
        canvas.curve(&chart, &each, CACHE_BLUE, 1.0)?;
        for &point in &each {
            chart.plotting_area().draw(&Circle::new(
                point,
                canvas.pixels(3.0),
                CACHE_BLUE.filled(),
            ))?;
        }
        canvas.curve(&chart, &so_far, INK, 2.0)
    }
}
