//! The plots of a comparison. Every curve and bar says whether it was emulated or simulated.

use anyhow::Result;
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

    fn printed_height_of_bars(&self, columns: Columns) -> f64 {
        bars::printed_height(self.entries.iter().map(Entry::plot_label), columns)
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

/// A plot with one bar for each run.
pub trait MetricBars {
    const NAME: &str;
    const TITLE: &str;
    const METRIC: &str;
    const AXIS: &str;
    const DECIMALS: usize;
}

impl MetricBars for MeanLatency {
    const NAME: &str = "mean-latency";
    const TITLE: &str = "Mean latency, with 95% intervals";
    const METRIC: &str = "latency_mean_ms";
    const AXIS: &str = "Round-trip latency (ms)";
    const DECIMALS: usize = 1;
}

impl MetricBars for HitRatio {
    const NAME: &str = "hit-ratio";
    const TITLE: &str = "Hit ratio, with 95% intervals";
    const METRIC: &str = "hit_ratio";
    const AXIS: &str = "Hit ratio";
    const DECIMALS: usize = 3;
}

impl MetricBars for ByteHitRatio {
    const NAME: &str = "byte-hit-ratio";
    const TITLE: &str = "Byte hit ratio";
    const METRIC: &str = "byte_hit_ratio";
    const AXIS: &str = "Byte hit ratio";
    const DECIMALS: usize = 3;
}

impl<P: MetricBars> Plot<Comparison> for P {
    const NAME: &str = P::NAME;
    const TITLE: &str = P::TITLE;

    fn height(&self, runs: &Comparison) -> u32 {
        runs.height_of_bars()
    }

    fn printed_height(&self, runs: &Comparison, columns: Columns) -> f64 {
        runs.printed_height_of_bars(columns)
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, runs: &Comparison) -> Result<()> {
        let bar = |(position, entry): (usize, &Entry)| {
            let summary = &entry.run.summary;
            let value = summary.metrics.get(P::METRIC);
            Bar {
                label: entry.plot_label(),
                parts: Vec::from_iter(value.map(|it| (it, runs.style(position)))),
                interval: summary.intervals.of(P::METRIC),
                note: Some(shown(value, P::DECIMALS, "")),
            }
        };
        bars::draw(canvas, P::AXIS, &Vec::from_iter(runs.entries.iter().enumerate().map(bar)))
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
            let note = parts.is_empty().then(|| "n/a".into());
            Bar { label: entry.plot_label(), parts, interval: None, note }
        };
        bars::draw(canvas, "Share of requests", &runs.entries.iter().map(bar).collect::<Vec<_>>())
    }
}
