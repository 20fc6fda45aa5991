//! The plots of a comparison. Every curve and bar says whether it was emulated or simulated.

use anyhow::Result;
use emu_model::metrics::Metrics;
use plotters::prelude::*;

use super::{Comparison, Entry};
use crate::report::bars::{self, Bar};
use crate::report::canvas::{
    ALERT_RED, Backend, CACHE_BLUE, Canvas, GREEN, GREY, INK, ORIGIN_ORANGE, PURPLE, SKY_BLUE,
    Style, shortened,
};
use crate::report::cdf::{self, Curve};
use crate::report::figure::Plot;
use crate::report::paper::Columns;
use crate::report::swatch::Swatch;
use crate::results::shown;

const PALETTE: [RGBColor; 8] =
    [CACHE_BLUE, ORIGIN_ORANGE, GREEN, PURPLE, INK, SKY_BLUE, ALERT_RED, GREY];
const FINDS: [(&str, Style); 4] = [
    ("caches only", Style { colour: CACHE_BLUE, pattern: 0 }),
    ("a cache and an origin", Style { colour: GREEN, pattern: 3 }),
    ("origin only", Style { colour: ORIGIN_ORANGE, pattern: 1 }),
    ("failed", Style { colour: GREY, pattern: 7 }),
];

pub struct LatencyCdfs;
pub struct MeanLatency;
pub struct HitRatio;
pub struct ByteHitRatio;
pub struct Discovery;

impl Entry {
    fn plot_label(&self) -> String {
        format!("{} ({})", shortened(&self.label, 32), self.standing())
    }
}

impl Comparison {
    /// Of the run at this position. More runs than the palette has get evenly spaced hues.
    fn colour(&self, position: usize) -> RGBColor {
        if self.entries.len() <= PALETTE.len() {
            return PALETTE[position];
        }
        let lightness = if position.is_multiple_of(2) { 0.35 } else { 0.55 };
        let hue = position as f64 / self.entries.len() as f64;
        let (red, green, blue) = HSLColor(hue, 0.8, lightness).rgb();
        RGBColor(red, green, blue)
    }

    fn style(&self, position: usize) -> Style {
        Style { colour: self.colour(position), pattern: position }
    }

    fn curves(&self) -> Vec<Curve<'_>> {
        let positioned = self.entries.iter().enumerate();
        positioned
            .map(|(position, entry)| Curve {
                label: entry.plot_label(),
                style: self.style(position),
                width: 2.0,
                latency: &entry.run.latency,
            })
            .collect()
    }

    fn bars(&self, digits: usize, metric: fn(&Metrics) -> Option<f64>) -> Vec<Bar> {
        let bar = |(position, entry): (usize, &Entry)| {
            let value = metric(&entry.run.summary.metrics);
            let parts = value.map(|value| (value, self.style(position))).into_iter().collect();
            Bar { label: entry.plot_label(), parts, note: Some(shown(value, digits, "")) }
        };
        self.entries.iter().enumerate().map(bar).collect()
    }

    fn printed_height_of_bars(&self, columns: Columns) -> f64 {
        bars::printed_height(&self.bars(0, |_| None), columns)
    }

    fn height_of_bars(&self) -> u32 {
        190 + 34 * self.entries.len() as u32
    }
}

impl Plot<Comparison> for LatencyCdfs {
    const NAME: &str = "latency-cdf";
    const TITLE: &str = "Latency";

    fn height(&self, runs: &Comparison) -> u32 {
        500 + 23 * runs.entries.len() as u32
    }

    fn legend(&self, runs: &Comparison) -> Vec<(String, Swatch)> {
        cdf::legend(runs.curves())
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, runs: &Comparison) -> Result<()> {
        cdf::draw(canvas, &runs.curves())
    }
}

impl Plot<Comparison> for MeanLatency {
    const NAME: &str = "mean-latency";
    const TITLE: &str = "Mean latency";

    fn height(&self, runs: &Comparison) -> u32 {
        runs.height_of_bars()
    }

    fn printed_height(&self, runs: &Comparison, columns: Columns) -> f64 {
        runs.printed_height_of_bars(columns)
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, runs: &Comparison) -> Result<()> {
        bars::draw(canvas, "Round-trip latency (ms)", &runs.bars(1, |it| it.latency_mean_ms))
    }
}

impl Plot<Comparison> for HitRatio {
    const NAME: &str = "hit-ratio";
    const TITLE: &str = "Hit ratio";

    fn height(&self, runs: &Comparison) -> u32 {
        runs.height_of_bars()
    }

    fn printed_height(&self, runs: &Comparison, columns: Columns) -> f64 {
        runs.printed_height_of_bars(columns)
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, runs: &Comparison) -> Result<()> {
        bars::draw(canvas, "Hit ratio", &runs.bars(3, |it| it.hit_ratio))
    }
}

impl Plot<Comparison> for ByteHitRatio {
    const NAME: &str = "byte-hit-ratio";
    const TITLE: &str = "Byte hit ratio";

    fn height(&self, runs: &Comparison) -> u32 {
        runs.height_of_bars()
    }

    fn printed_height(&self, runs: &Comparison, columns: Columns) -> f64 {
        runs.printed_height_of_bars(columns)
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, runs: &Comparison) -> Result<()> {
        bars::draw(canvas, "Byte hit ratio", &runs.bars(3, |it| it.byte_hit_ratio))
    }
}

impl Plot<Comparison> for Discovery {
    const NAME: &str = "discovery";
    const TITLE: &str = "What first attempts found";

    fn height(&self, runs: &Comparison) -> u32 {
        runs.height_of_bars()
    }

    fn printed_height(&self, runs: &Comparison, columns: Columns) -> f64 {
        runs.printed_height_of_bars(columns)
    }

    fn legend(&self, _: &Comparison) -> Vec<(String, Swatch)> {
        FINDS.map(|(label, style)| (label.into(), Swatch::Block(style))).into()
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, runs: &Comparison) -> Result<()> {
        let bar = |entry: &Entry| {
            let shares = entry.run.summary.metrics.discovery_shares().into_iter().zip(FINDS);
            let parts: Vec<_> = shares.filter_map(|(share, find)| Some((share?, find.1))).collect();
            Bar { label: entry.plot_label(), note: parts.is_empty().then(|| "n/a".into()), parts }
        };
        bars::draw(canvas, "Share of requests", &runs.entries.iter().map(bar).collect::<Vec<_>>())
    }
}
