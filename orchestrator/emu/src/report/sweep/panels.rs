//! Lines, grouped bars and stacked bars.

use anyhow::Result;

use super::chart::{Chart, Mark, Panel, style};
use super::frame::{Frame, Titles};
use super::scale::Scale;
use crate::report::canvas::{Backend, Canvas, INK, Point};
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
}

pub fn draw<B: Backend>(canvas: &Canvas<B>, chart: &Chart, panel: &Panel) -> Result<()> {
    let is_lines = chart.figure.kind == Kind::Lines;
    let numbers = chart.x.numbers().filter(|_| is_lines);
    let places = numbers
        .as_ref()
        .map_or_else(|| (0..chart.x.labels.len()).map(|it| it as f64).collect(), |it| it.0.clone());
    let labels =
        chart.shown(&chart.x.labels, 20, |x, it| numbers.is_none() && it.x == x).into_iter();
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
    let frame = Frame::draw(canvas, x, y_scale(chart, panel), &titles, numbers.is_none())?;
    let placed = place(chart, panel, &places);
    let simulated = placed.iter().filter(|it| !it.mark.is_overlay);
    if is_lines {
        (0..chart.series_count()).try_for_each(|series| line(&frame, simulated.clone(), series))?;
    } else {
        let half = bar_width(chart) * 0.46;
        for Placed { mark, x } in simulated {
            let block = |top: Interval| {
                frame.block((x - half, mark.foot), (x + half, top.mean), style(mark.series))
            };
            mark.interval.map_or(Ok(()), block)?;
        }
    }
    if panel.marks.iter().all(|it| it.interval.is_none()) {
        frame.remark("no value")?;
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
        let slot = if kind == Kind::Bars {
            mark.series as f64 - (chart.series_count() - 1) as f64 / 2.0
        } else {
            0.0
        };
        let aside = if mark.is_overlay && kind != Kind::Lines { 0.25 } else { 0.0 };
        Placed { mark, x: places[mark.x] + (slot + aside) * bar_width(chart) }
    };
    let mut placed: Vec<Placed> = panel.marks.iter().map(place).collect();
    placed.sort_by(|a, b| a.mark.is_overlay.cmp(&b.mark.is_overlay).then(a.x.total_cmp(&b.x)));
    placed
}

fn y_scale(chart: &Chart, panel: &Panel) -> Scale {
    let is_lines = chart.figure.kind == Kind::Lines;
    let marks = chart.scaled_with(panel).flat_map(|it| &it.marks);
    let tops: Vec<Interval> = marks.filter_map(|it| it.interval).collect();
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
    let points: Vec<Option<Point>> =
        own.map(|it| Some(frame.at(it.x, it.mark.interval?.mean))).collect();
    let mut pieces = points.split(Option::is_none).map(|it| it.iter().flatten().copied().collect());
    pieces.try_for_each(|piece: Vec<Point>| frame.canvas.path(&piece, style(series), 2.0))
}

fn point(frame: &Frame<impl Backend>, chart: &Chart, Placed { mark, x }: &Placed) -> Result<()> {
    let (kind, own) = (chart.figure.kind, style(mark.series));
    let is_on_line = kind == Kind::Lines && !mark.is_overlay;
    let signs = mark.mean.sample.signs();
    let Some(top) = mark.interval else {
        // On lines it would seem to belong to another series.
        return frame.signs(if kind == Kind::Lines { "" } else { &signs }, frame.at(*x, mark.foot));
    };
    let centre = frame.at(*x, top.mean);
    if kind == Kind::Stacked && mark.series > 0 && top.mean == mark.foot {
        return Ok(());
    }
    frame.canvas.whisker(
        top.ends().map(|end| frame.at(*x, end)),
        if is_on_line { own.colour } else { INK },
    )?;
    if mark.is_overlay {
        Swatch::Ring(own.colour).draw(frame.canvas, centre)?;
    } else if is_on_line {
        Swatch::Marker(own).draw(frame.canvas, centre)?;
    }
    frame.signs(&signs, centre)
}
