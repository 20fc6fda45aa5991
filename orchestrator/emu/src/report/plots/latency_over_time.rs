//! The latency of answered requests, by when they were sent.

use anyhow::Result;

use crate::report::canvas::{Axis, Backend, CACHE_BLUE, Canvas, GREY};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

pub struct LatencyOverTime;

impl Plot for LatencyOverTime {
    const NAME: &str = "latency-over-time";
    const TITLE: &str = "Latency over time";

    fn legend(&self, run: &Run) -> Vec<(String, Swatch)> {
        let width = run.timeline.width_ms / 1e3;
        vec![
            (format!("mean of each {width} s"), Swatch::Line(CACHE_BLUE.into())),
            ("slowest".into(), Swatch::Line(GREY.into())),
        ]
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let slowest = run.timeline.windows.iter().map(|it| it.slowest_ms).fold(0.0, f64::max);
        let area = run.below_labels(canvas);
        let chart =
            area.chart(&run.time_axis(), &Axis::up_to("Latency of answers (ms)", slowest * 1.05))?;
        for (span, window) in run.timeline.spans().filter(|it| it.1.answered > 0) {
            let mean = window.latency_sum_ms / window.answered as f64;
            canvas.curve(&chart, &span.map(|time| (time, window.slowest_ms)), GREY, 2.0)?;
            canvas.curve(&chart, &span.map(|time| (time, mean)), CACHE_BLUE, 3.0)?;
        }
        run.mark_events(canvas, &chart)
    }
}
