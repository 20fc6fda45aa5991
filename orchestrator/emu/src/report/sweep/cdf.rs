//! Latency CDFs. Each point is one percentile's mean over the seeds.

use std::ops::RangeInclusive;

use anyhow::Result;

use super::chart::{Chart, Mark, Panel, style};
use super::frame::{Frame, Titles};
use super::scale::Scale;
use crate::report::canvas::{Backend, Canvas, Point};
use crate::report::cdf::marked_percentiles;
use crate::report::swatch::Swatch;

/// The slowest request of a run is mostly chance, and would squeeze the rest.
pub const PERCENTS: RangeInclusive<usize> = 1..=99;

pub fn percent(mark: &Mark) -> usize {
    PERCENTS.start() + mark.x
}

pub fn draw<B: Backend>(canvas: &Canvas<B>, chart: &Chart, panel: &Panel) -> Result<()> {
    let marks = chart.scaled_with(panel).flat_map(|it| &it.marks);
    let latencies = marks.filter_map(|it| Some(it.interval?.mean));
    let x = if chart.figure.log_x { Scale::log(latencies) } else { Scale::linear(latencies, true) };
    let titles = Titles { panel: &panel.title, x: "latency (ms)", y: &panel.y_title };
    let frame = Frame::draw(canvas, x, Scale::linear([1.0].into_iter(), true), &titles, false)?;
    let place = |mark: &Mark| Some(frame.at(mark.interval?.mean, percent(mark) as f64 / 100.0));
    for series in 0..chart.series_count() {
        let own = panel.marks.iter().filter(|it| it.series == series && !it.is_overlay);
        canvas.path(&own.filter_map(place).collect::<Vec<Point>>(), style(series), 2.0)?;
    }
    for (mark, at) in panel.marks.iter().filter_map(|it| Some((it, place(it)?))) {
        let marked = marked_percentiles(mark.series, chart.series_count());
        if marked.contains(&percent(mark)) {
            let own = style(mark.series);
            if mark.is_overlay { Swatch::Ring(own.colour) } else { Swatch::Marker(own) }
                .draw(canvas, at)?;
        }
        if percent(mark) == marked[1] {
            frame.signs(&mark.mean.sample.signs(), at)?;
        }
    }
    match panel.marks.iter().all(|it| it.interval.is_none()) {
        true => frame.remark("no value"),
        false => Ok(()),
    }
}
