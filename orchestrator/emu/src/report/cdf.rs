//! Cumulative distributions of latency, over one another.

use anyhow::Result;
use emu_simulator::Distribution;

use super::canvas::{Axis, Backend, Canvas, Point, Style};
use super::swatch::Swatch;

/// Steps finer than this share of either axis cannot be seen, and are merged.
const RESOLUTION: f64 = 0.001;

pub struct Curve<'a> {
    pub label: String,
    pub style: Style,
    pub width: f64,
    pub latency: &'a Distribution,
}

pub fn legend(curves: Vec<Curve>) -> Vec<(String, Swatch)> {
    curves.into_iter().map(|curve| (curve.label, Swatch::MarkedLine(curve.style))).collect()
}

/// Where a curve has its markers. Each curve has its own percentiles, so that they stay apart.
pub fn marked_percentiles(curve: usize, curves: usize) -> [usize; 3] {
    [0, 1, 2].map(|third| 5 + 30 * third + 30 * curve / curves.max(1))
}

pub fn draw<B: Backend>(canvas: &Canvas<B>, curves: &[Curve]) -> Result<()> {
    let ends = curves.iter().filter_map(|curve| curve.latency.percentile_ms(100));
    let longest_ms = ends.fold(0.0, f64::max);
    let x = Axis::up_to("Round-trip latency (ms)", longest_ms);
    let chart = canvas.chart(&x, &Axis::up_to("Share of answers at or below", 1.0))?;
    for (position, Curve { style, width, latency, .. }) in curves.iter().enumerate() {
        canvas.curve(&chart, &steps(latency, longest_ms), *style, *width)?;
        for percent in marked_percentiles(position, curves.len()) {
            let Some(millis) = latency.percentile_ms(percent as u64) else { continue };
            let at = canvas.position(&chart, (millis, percent as f64 / 100.0));
            Swatch::Marker(*style).draw(canvas, at)?;
        }
    }
    Ok(())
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
