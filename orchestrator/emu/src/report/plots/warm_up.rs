//! How the hit ratio approached its steady state.

use anyhow::Result;

use crate::report::canvas::{Axis, Backend, CACHE_BLUE, Canvas, INK, Style};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

const MEASURED: Style = Style { colour: INK, pattern: 1 };
const COUNTS: [(f64, &str); 3] = [
    (1e6, "Requests of the warm-up (millions)"),
    (1e3, "Requests of the warm-up (thousands)"),
    (1.0, "Requests of the warm-up"),
];

pub struct WarmUp;

impl Plot for WarmUp {
    const NAME: &str = "warm-up";
    const TITLE: &str = "Hit ratio during the warm-up";

    fn legend(&self, run: &Run) -> Vec<(String, Swatch)> {
        let measured = format!("measurement ({})", run.summary.mode.name());
        vec![
            ("warm-up (simulated)".into(), Swatch::MarkedLine(CACHE_BLUE.into())),
            (measured, Swatch::Line(MEASURED)),
        ]
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let length = run.warmup.last().map_or(0.0, |it| it.requests as f64);
        let (unit, title) = *COUNTS.iter().find(|it| length >= 2.0 * it.0).unwrap_or(&COUNTS[2]);
        // A stretch's mean belongs at its middle.
        let starts = std::iter::once(0).chain(run.warmup.iter().map(|it| it.requests));
        let middles = starts.zip(&run.warmup).filter_map(|(start, row)| {
            Some(((start as f64 + row.requests as f64) / 2.0 / unit, row.hit_ratio?))
        });
        let (points, measured) = (middles.collect::<Vec<_>>(), run.summary.metrics.hit_ratio);
        let highest = points.iter().map(|it| it.1).chain(measured).fold(0.0, f64::max);
        let y = Axis::up_to("Share of answers from caches", (highest * 1.3).min(1.0));
        let chart = canvas.chart(&Axis::up_to(title, length / unit), &y)?;
        canvas.curve(&chart, &points, CACHE_BLUE, 1.0)?;
        for &point in &points {
            Swatch::Marker(CACHE_BLUE.into()).draw(canvas, canvas.position(&chart, point))?;
        }
        let level =
            |ratio| canvas.curve(&chart, &[(0.0, ratio), (length / unit, ratio)], MEASURED, 2.0);
        measured.map_or(Ok(()), level)
    }
}
