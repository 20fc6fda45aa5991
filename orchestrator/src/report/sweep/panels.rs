//! Lines, grouped bars and stacked bars.

use anyhow::Result;

use super::chart::{Chart, Mark, Panel, colour};
use super::frame::{Frame, Titles};
use super::scale::Scale;
use crate::report::canvas::{Backend, Canvas, INK, Point, shortened};
use crate::report::swatch::Swatch;
use crate::sweep::{Interval, Kind};

/// Of the distance between two labels.
const GROUP_WIDTH: f64 = 0.8;
/// Up to this many values of x get a tick each.
const MOST_OWN_TICKS: usize = 10;

/// A mark where it is drawn.
struct Placed<'a> {
    mark: &'a Mark<'a>,
    x: f64,
    /// The top of the part below it, in a stacked bar.
    foot: f64,
    /// Counted from 0, not from the foot.
    top: Option<Interval>,
}

pub fn draw<B: Backend>(canvas: &Canvas<B>, chart: &Chart, panel: &Panel) -> Result<()> {
    let is_lines = chart.figure.kind == Kind::Lines;
    let numbers = chart.x.numbers().filter(|_| is_lines);
    let places = numbers
        .as_ref()
        .map_or_else(|| (0..chart.x.labels.len()).map(|it| it as f64).collect(), |it| it.0.clone());
    let labels = chart.x.labels.iter().map(|it| shortened(it, 20));
    let mut x = match (&numbers, chart.figure.log_x) {
        (None, _) => Scale::of_labels(labels.clone()),
        (Some(_), true) => Scale::log(places.iter().copied()),
        (Some(_), false) => Scale::linear(places.iter().copied(), false),
    };
    let mut x_title = chart.title_of(&chart.x.name);
    if places.len() <= MOST_OWN_TICKS {
        x.ticks = places.iter().copied().zip(labels).collect();
        x.ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
    } else if let Some((_, unit)) = numbers.as_ref().filter(|it| !it.1.is_empty()) {
        x_title += &format!(" ({unit})");
    }
    let titles = Titles { panel: &panel.title, x: &x_title, y: &panel.y_title };
    let frame = Frame::draw(canvas, x, y_scale(chart, panel, &places), &titles, numbers.is_none())?;
    let placed = place(chart, panel, &places);
    let simulated = placed.iter().filter(|it| !it.mark.is_overlay);
    if is_lines {
        (0..chart.series_count()).try_for_each(|series| line(&frame, simulated.clone(), series))?;
    } else {
        let half = bar_width(chart) * 0.46;
        for Placed { mark, x, foot, top } in simulated {
            top.map_or(Ok(()), |it| {
                frame.block((x - half, *foot), (x + half, it.mean), colour(mark.series))
            })?;
        }
    }
    placed.iter().try_for_each(|it| point(&frame, chart, it))
}

fn bar_width(chart: &Chart) -> f64 {
    GROUP_WIDTH / if chart.figure.kind == Kind::Bars { chart.series_count() as f64 } else { 1.0 }
}

/// Emulated marks come last, to lie on top.
fn place<'a>(chart: &Chart, panel: &'a Panel, places: &[f64]) -> Vec<Placed<'a>> {
    let kind = chart.figure.kind;
    let place = |mark: &'a Mark| {
        let is_below = |it: &&Mark| {
            kind == Kind::Stacked
                && (it.x, it.is_overlay) == (mark.x, mark.is_overlay)
                && it.series < mark.series
        };
        let foot: f64 =
            panel.marks.iter().filter(is_below).filter_map(|it| Some(it.interval?.mean)).sum();
        let slot = if kind == Kind::Bars {
            mark.series as f64 - (chart.series_count() - 1) as f64 / 2.0
        } else {
            0.0
        };
        let aside = match (kind, chart.has_overlay, mark.is_overlay) {
            (Kind::Lines, ..) | (_, false, _) => 0.0,
            (_, true, true) => 0.2,
            (_, true, false) => -0.2,
        };
        let top = mark.interval.map(|it| Interval { mean: foot + it.mean, ..it });
        Placed { mark, x: places[mark.x] + (slot + aside) * bar_width(chart), foot, top }
    };
    let mut placed: Vec<Placed> = panel.marks.iter().map(place).collect();
    placed.sort_by(|a, b| a.mark.is_overlay.cmp(&b.mark.is_overlay).then(a.x.total_cmp(&b.x)));
    placed
}

/// Bars of one quantity share their axis. Lines have their own, so that small values show.
fn y_scale(chart: &Chart, panel: &Panel, places: &[f64]) -> Scale {
    let is_lines = chart.figure.kind == Kind::Lines;
    let is_alike =
        |it: &&Panel| if is_lines { std::ptr::eq(*it, panel) } else { it.y_title == panel.y_title };
    let placed = chart.panels.iter().filter(is_alike).flat_map(|it| place(chart, it, places));
    let tops: Vec<Interval> = placed.filter_map(|it| it.top).collect();
    // No metric is negative, so no room is spent on an interval that is.
    let ends = tops.iter().flat_map(|it| it.ends()).map(|it| it.max(0.0));
    let [least, most] =
        ends.clone().fold([f64::INFINITY, 0.0], |[least, most], it| [least.min(it), it.max(most)]);
    match chart.figure.log_y {
        true if is_lines => Scale::log(ends.chain(tops.iter().map(|it| it.mean))),
        true => Scale::log(ends.chain(tops.iter().map(|it| it.mean / 3.0))),
        false => Scale::linear(ends, !is_lines || least < most / 2.0),
    }
}

/// A point with no value leaves a gap.
fn line<'a>(
    frame: &Frame<impl Backend>,
    placed: impl Iterator<Item = &'a Placed<'a>>,
    series: usize,
) -> Result<()> {
    let own = placed.filter(|it| it.mark.series == series);
    let points: Vec<Option<Point>> = own.map(|it| Some(frame.at(it.x, it.top?.mean))).collect();
    let mut pieces = points.windows(2).filter_map(|pair| Some([pair[0]?, pair[1]?]));
    pieces.try_for_each(|ends| frame.canvas.segment(ends, colour(series), 2.0))
}

fn point(
    frame: &Frame<impl Backend>,
    chart: &Chart,
    Placed { mark, x, foot, top }: &Placed,
) -> Result<()> {
    let (is_lines, own) = (chart.figure.kind == Kind::Lines, colour(mark.series));
    let centre = frame.at(*x, top.map_or(*foot, |it| it.mean));
    if let Some(top) = top {
        frame.whisker(
            top.ends().map(|end| frame.at(*x, end)),
            if is_lines && !mark.is_overlay { own } else { INK },
        )?;
        let is_empty_part = chart.figure.kind == Kind::Stacked && top.mean == *foot;
        match (mark.is_overlay, is_lines) {
            (true, _) if is_empty_part => {}
            (true, _) => Swatch::Ring(own).draw(frame.canvas, centre)?,
            (false, true) => Swatch::Marker(own, mark.series).draw(frame.canvas, centre)?,
            (false, false) => {}
        }
    }
    frame.signs(&mark.mean.sample.signs(), centre)
}
